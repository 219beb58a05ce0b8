"""A muscle's envelope, and what is wrong with its channel."""

from collections.abc import Callable
from functools import wraps
from typing import Final, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from gaitmark.signals.filters import butterworth
from gaitmark.trial import Emg, Floats

HIGH_PASS_HZ: Final = 20.0
ENVELOPE_HZ: Final = 6.0
HUM: Final = "ridden with mains hum"
_FAST_SHARE: Final = 0.1
_CLIPPED_SHARE: Final = 0.005
_MAINS_SHARE: Final = 0.5
_BURST: Final = 2.0
_FEW_LEVELS: Final = 4

_Value = TypeVar("_Value")


def _once(work_out: Callable[[Emg], _Value]) -> Callable[[Emg], _Value]:
    """Keeps a result as long as its channel lives, so that edits are quick and a batch's memory stays flat."""
    known = WeakKeyDictionary[Emg, _Value]()

    @wraps(work_out)
    def remembered(channel: Emg) -> _Value:
        if channel not in known:
            known[channel] = work_out(channel)
        return known[channel]

    return remembered


def _spectrum(signal: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    return np.fft.rfftfreq(len(signal), 1 / rate_hz), np.abs(np.fft.rfft(signal - signal.mean())) ** 2


def is_raw(signal: Floats, rate_hz: float) -> bool:
    """Whether a signal swings quickly to both sides, as EMG does before it is rectified."""
    hertz, power = _spectrum(signal, rate_hz)
    return bool(power[hertz > HIGH_PASS_HZ].sum() > _FAST_SHARE * power.sum() and signal.min() < 0)


def is_switch(signal: Floats) -> bool:
    """Whether a signal rests at two levels, and seldom between them."""
    low, high = signal.min(), signal.max()
    at_low, at_high = (np.mean(np.abs(signal - end) < 0.1 * (high - low)) for end in (low, high))
    return bool(
        at_low + at_high > 0.9 and at_high > 0.02 and np.mean(np.abs(np.diff(signal)) > (high - low) / 2) < 0.02
    )


@_once
def fault_of(channel: Emg) -> str:
    """`flat`, `clipped`, `ridden with mains hum` or `nearly constant`; empty for a sound channel."""
    signal = channel.microvolts
    some = signal[:: max(1, len(signal) // 2000)]
    if len(np.unique(some.clip(*np.percentile(some, [0.5, 99.5], method="nearest")))) <= _FEW_LEVELS:
        return "flat"
    # An envelope rests at its lowest value, which is no clipping.
    ends = (signal.max(), signal.min()) if signal.min() < 0 else (signal.max(),)
    if sum(np.count_nonzero(signal == end) for end in ends) > max(2 * _FEW_LEVELS, _CLIPPED_SHARE * len(signal)):
        return "clipped"
    hertz, power = _spectrum(signal, channel.rate_hz)
    fast = hertz > HIGH_PASS_HZ
    hum = max(power[fast & (np.abs((hertz + 1) % mains - 1) <= 1) & (hertz < 3.5 * mains)].sum() for mains in (50, 60))
    if hum > _MAINS_SHARE * power[fast].sum() and hum > _FAST_SHARE * power.sum():
        return HUM
    # An input with nothing attached looks like this, but so may a muscle that never rests. So it is only marked.
    resting, working = np.percentile(envelope_of(channel), [20, 95])
    return "nearly constant" * bool(working < _BURST * resting)


@_once
def envelope_of(channel: Emg) -> Floats:
    """High-passed, rectified and low-passed, all without lag. An envelope is only smoothed."""
    signal = np.asarray(channel.microvolts, dtype=float)
    if is_raw(signal, channel.rate_hz):
        signal = butterworth(signal, channel.rate_hz, HIGH_PASS_HZ, kind="high")
    # Unless it is mirrored, the envelope's end would hang on the one last sample.
    reach = round(3 * channel.rate_hz / ENVELOPE_HZ) + 1
    smoothed = butterworth(np.pad(np.abs(signal), reach, "reflect"), channel.rate_hz, ENVELOPE_HZ)
    return np.maximum(smoothed[reach:-reach], 0.0)
