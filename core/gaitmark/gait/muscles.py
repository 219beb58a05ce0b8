"""EMG over the gait cycle."""

from collections.abc import Iterator, Sequence
from typing import Final

import numpy as np

from gaitmark.events import SIDES, Side
from gaitmark.gait.curve_kinds import EMG, NO_SIDE, POINTS, cycles_shown
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice, notice
from gaitmark.signals.emg import envelope_of, fault_of
from gaitmark.signals.geometry import at_indices
from gaitmark.trial import Emg, Floats, Trial

_RAW_COLUMNS: Final = 100


def _signal_of(channel: Emg) -> str:
    return EMG + channel.name + NO_SIDE * (channel.side is None)


def _places(trial: Trial, channel: Emg, strides: Sequence[Stride], points: int) -> Floats:
    times_s = np.linspace([s.start_s for s in strides], [s.end_s for s in strides], points, axis=1)
    return np.asarray((times_s + channel.delay_s - trial.start_s) * channel.rate_hz)


def _by_side(trial: Trial, strides: Sequence[Stride]) -> Iterator[tuple[Emg, Side, list[Stride]]]:
    """A channel of unknown side is laid over the cycles of both."""
    for channel in (each for each in trial.emg if strides and fault_of(each) != "flat"):
        for side in SIDES:
            if channel.side in (None, side) and (own := [each for each in strides if each.side == side]):
                yield channel, side, own


def envelopes(
    trial: Trial, strides: Sequence[Stride], notices: list[Notice]
) -> Iterator[tuple[str, list[Stride], Floats]]:
    """Each channel's envelope in the shape (strides, instants, 1)."""
    for channel, _, own in _by_side(trial, strides):
        cycles = at_indices(envelope_of(channel), _places(trial, channel, own, POINTS))
        whole = np.flatnonzero(np.isfinite(cycles).all(axis=1))
        yield _signal_of(channel), [own[at] for at in whole], cycles[whole, :, None]
    faults = {channel: fault_of(channel) for channel in trial.emg if strides}
    for fault in sorted(set(faults.values()) - {""}):
        labels = ", ".join(channel.label for channel, own in faults.items() if own == fault)
        notices.append(notice("emg_faulty", labels=labels, what=fault + ", and so left out" * (fault == "flat")))
    notices += [notice("emg_without_side")] * any(not each.side and fault != "flat" for each, fault in faults.items())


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
