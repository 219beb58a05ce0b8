"""EMG over the gait cycle."""

from collections.abc import Iterator, Sequence
from typing import Final

import numpy as np

from gaitmark.containers import grouped
from gaitmark.events import SIDES, Side
from gaitmark.gait.curve_kinds import EMG, NO_SIDE, POINTS, cycles_shown
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.signals.emg import activity_of, fault_of
from gaitmark.signals.geometry import at_indices
from gaitmark.trial import Emg, Floats, Trial

_RAW_COLUMNS: Final = 100
_MIN_RAW_RATE_HZ: Final = 500.0
"""Surface EMG has most of its power below 250 Hz."""


def _signal_of(channel: Emg) -> str:
    return EMG + channel.name + NO_SIDE * (channel.side is None)


def _places(trial: Trial, channel: Emg, strides: Sequence[Stride], points: int) -> Floats:
    times_s = np.linspace([s.start_s for s in strides], [s.end_s for s in strides], points, axis=1)
    return np.asarray((times_s + channel.delay_s - trial.start_s) * channel.rate_hz)


def _is_shown(channel: Emg) -> bool:
    return bool(channel.name) and activity_of(channel).envelope is not None


def _by_side(trial: Trial, strides: Sequence[Stride]) -> Iterator[tuple[Emg, Side, list[Stride]]]:
    """A channel of unknown side is laid over the cycles of both."""
    for channel in (each for each in trial.emg if strides and _is_shown(each)):
        for side in SIDES:
            if channel.side in (None, side) and (own := [each for each in strides if each.side == side]):
                yield channel, side, own


def envelopes(
    trial: Trial, strides: Sequence[Stride], notices: list[Notice]
) -> Iterator[tuple[str, list[Stride], Floats]]:
    """Each channel's envelope in the shape (strides, instants, 1)."""
    for channel, _, own in _by_side(trial, strides):
        envelope = activity_of(channel).envelope
        assert envelope is not None
        cycles = at_indices(envelope, _places(trial, channel, own, POINTS))
        whole = np.flatnonzero(np.isfinite(cycles).all(axis=1))
        yield _signal_of(channel), [own[at] for at in whole], cycles[whole, :, None]
    notices += _remarks(trial.emg) if strides else ()


def _remarks(channels: Sequence[Emg]) -> Iterator[Notice]:
    def labels(own: Sequence[Emg]) -> str:
        return ", ".join(each.label for each in own)

    for fault, own in sorted(grouped((each for each in channels if each.name), fault_of).items()):
        if fault:
            yield notice(
                "emg_faulty", labels=labels(own), what=fault if _is_shown(own[0]) else f"{fault}, and left out"
            )
    if unnamed := [each for each in channels if not each.name and activity_of(each).is_raw and not fault_of(each)]:
        yield notice("emg_unnamed", labels=labels(unnamed))
    shown = list(filter(_is_shown, channels))
    if slow := [each.rate_hz for each in shown if each.rate_hz < _MIN_RAW_RATE_HZ and activity_of(each).is_raw]:
        yield notice("emg_slow", rate_hz=min(slow))
    if any(not each.side for each in shown):
        yield notice("emg_without_side")


def raw_strides(trial: Trial, strides: Sequence[Stride]) -> dict[str, tuple[str, list[float]]]:
    """For each key of the sums, its channel's fault and the highest and lowest values through one stride, in turns."""
    found, (shown, ending) = {}, cycles_shown(strides)
    for channel, side, own in _by_side(trial, shown):
        edges = np.round(_places(trial, channel, [own[len(own) // 2]], _RAW_COLUMNS + 1)[0]).astype(int)
        if edges[0] >= 0 and edges[0] < edges[-1] < len(channel.microvolts):
            signal = channel.microvolts[edges[0] : edges[-1] + 1].astype(float)
            ends = [each.reduceat(signal - signal.mean(), edges[:-1] - edges[0]) for each in (np.maximum, np.minimum)]
            values = np.round(np.ravel(ends, "F"), 1).tolist()
            found[f"{side} {_signal_of(channel)}{ending} 0"] = fault_of(channel), values
    return found
