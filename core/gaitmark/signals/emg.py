"""A muscle's envelope, and what is wrong with its channel."""

from dataclasses import dataclass
from typing import Final
from weakref import WeakKeyDictionary

import numpy as np
import scipy  # It loads its parts when they are first used.

from gaitmark.signals.filters import butterworth
from gaitmark.trial import Emg, Floats

HIGH_PASS_HZ: Final = 20.0
ENVELOPE_HZ: Final = 6.0
HUM: Final = "ridden with mains hum"
_LEAST_IN_BAND: Final = 0.005
"""Of the signal's whole SD. Less than this is rounding."""
_LOWEST_PITCH_HZ: Final = 32.0
"""What smoothing leaves above the high-pass lies just above it. Raw EMG centres on 80 Hz or more."""
_UNDERSHOOT: Final = 0.1
_IN_STEP: Final = 0.8
_CLIPPED_SHARE: Final = 0.005
_MAINS_SHARE: Final = 0.5
_BURST: Final = 2.0
_FEW_LEVELS: Final = 4


@dataclass(frozen=True, eq=False)
class Activity:
    """What a channel holds. Without an envelope it shows no muscle, and `fault` says why."""

    fault: str = ""
    envelope: Floats | None = None
    is_raw: bool = False


_KNOWN: Final = WeakKeyDictionary[Emg, Activity]()


def activity_of(channel: Emg) -> Activity:
    """It is kept as long as its channel lives, so that edits are quick and a batch's memory stays flat."""
    if channel not in _KNOWN:
        _KNOWN[channel] = _activity_in(np.asarray(channel.microvolts, dtype=float), channel.rate_hz)
    return _KNOWN[channel]


def fault_of(channel: Emg) -> str:
    """What is wrong with a channel, in words; empty for a sound one."""
    return activity_of(channel).fault


def _activity_in(signal: Floats, rate_hz: float) -> Activity:
    """Raw EMG is known by its own band, so that an offset or a movement artefact below that changes nothing."""
    some = _thinned(signal)
    low, high = np.percentile(some, [0.5, 99.5], method="nearest")
    if len(np.unique(some.clip(low, high))) <= _FEW_LEVELS:
        return Activity("flat")
    if _is_switch(signal):
        return Activity("like a switch")
    band = butterworth(signal, rate_hz, HIGH_PASS_HZ, kind="high")
    is_raw = band.std() > _LEAST_IN_BAND * signal.std() and _pitch_hz(band, rate_hz) > _LOWEST_PITCH_HZ
    is_positive = low > -_UNDERSHOOT * high
    envelope = _smoothed(np.abs(band), rate_hz)
    if not (is_raw or is_positive):
        return Activity("too slow to be a muscle's")
    if not is_raw or (is_positive and low < high / _BURST):
        level = _smoothed(signal, rate_hz)
        # The level of an envelope or a rectified signal rests near zero. Its band is even noise, or follows the level.
        if not (is_raw and _has_bursts(envelope)) or np.corrcoef(level, envelope)[0, 1] > _IN_STEP:
            is_raw, envelope = False, level
    if _is_clipped(signal, is_raw=is_raw):
        fault = "clipped"
    elif is_raw and _has_hum(band, rate_hz):
        fault = HUM
    else:
        # An input with nothing attached looks like this, but so may a muscle that never rests. So it is only marked.
        fault = "" if _has_bursts(envelope) else "nearly constant"
    return Activity(fault, envelope, is_raw)


def _thinned(signal: Floats) -> Floats:
    return signal[:: max(1, len(signal) // 2000)]


def _is_switch(signal: Floats) -> bool:
    """Whether a signal rests at two levels, and seldom between them."""
    low, high = signal.min(), signal.max()
    at_low, at_high = (np.mean(np.abs(signal - end) < 0.1 * (high - low)) for end in (low, high))
    is_steady = np.mean(np.abs(np.diff(signal)) > (high - low) / 2) < 0.02
    return bool(at_low + at_high > 0.9 and min(at_low, at_high) > 0.02 and is_steady)


def _pitch_hz(band: Floats, rate_hz: float) -> float:
    """The frequency of a sine that changes as quickly."""
    return float(rate_hz / np.pi * np.arcsin(min(1.0, np.diff(band).std() / band.std() / 2)))


def _smoothed(size: Floats, rate_hz: float) -> Floats:
    """Unless it is mirrored, the envelope's end would hang on the one last sample."""
    reach = round(3 * rate_hz / ENVELOPE_HZ) + 1
    return np.maximum(butterworth(np.pad(size, reach, "reflect"), rate_hz, ENVELOPE_HZ)[reach:-reach], 0.0)


def _has_bursts(envelope: Floats) -> bool:
    resting, working = np.percentile(_thinned(envelope), [20, 95])
    return bool(working >= _BURST * resting)


def _is_clipped(signal: Floats, *, is_raw: bool) -> bool:
    """An envelope or a rectified signal rests at its lowest value, which is no clipping."""
    ends = (signal.max(), signal.min()) if is_raw and signal.min() != 0 else (signal.max(),)
    at_ends = sum(np.count_nonzero(signal == end) for end in ends)
    return bool(at_ends > max(2 * _FEW_LEVELS, _CLIPPED_SHARE * len(signal)))


def _has_hum(band: Floats, rate_hz: float) -> bool:
    size = scipy.fft.next_fast_len(len(band), real=True)
    hertz, power = np.fft.rfftfreq(size, 1 / rate_hz), np.abs(scipy.fft.rfft(band, size)) ** 2
    hum = (power[(np.abs((hertz + 1) % mains - 1) <= 1) & (hertz < 3.5 * mains)].sum() for mains in (50, 60))
    return bool(max(hum) > _MAINS_SHARE * power.sum())
