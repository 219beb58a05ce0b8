"""What can be wrong with a force itself, whichever foot made it."""

from collections.abc import Sequence
from typing import Final

import numpy as np

from gaitmark.plates.load import NOISE_MARGIN, Load, LoadPeriod
from gaitmark.signals.geometry import runs
from gaitmark.signals.motion import Motion
from gaitmark.trial import GRAVITY_M_S2, Floats

_LOOK_RATE_HZ: Final = 250.0
_MIN_BANDWIDTH_HZ: Final = 17.5
"""About what a filter at 25 Hz leaves. A lower cut-off moves an initial contact by over 8 ms."""
_FLAT_TOP_S: Final = 0.04
_ZEROED_N: Final = 18.0
_MAX_LOOKED_AT: Final = 12
_PEAK_IN_BODY_WEIGHTS: Final = (0.35, 4.2)
"""The range takes in crutches and sprints."""
_MAX_PEAK_N: Final = 5000.0
_SHOULDER_S: Final = 0.012
ZEROED: Final = "small forces were set to zero, also above the threshold"
FILTERED: Final = "the force was low-pass filtered, which makes each contact look longer than it was"


def why_noisy(period: LoadPeriod, load: Load) -> str | None:
    """Why a contact's force cannot be followed, if it cannot."""
    if NOISE_MARGIN * load.noise_n > period.threshold_n:
        return f"too noisy: {load.noise_n:.0f} N at rest, against a threshold of {period.threshold_n:.0f} N"
    first, stop = load.recorded
    if period.broken or load.dropped[max(period.start - 1, first) : min(period.end + 1, stop)].any():
        return "the force drops out during the contact"
    return None


def why_untimed(periods: Sequence[LoadPeriod], load: Load) -> str | None:
    """Why the moments at which a plate's force passes the threshold are not those of the foot, if they are not."""
    rate_hz = load.plate.rate_hz
    whole = [period for period in periods if period.end - period.start > 0.15 * rate_hz][:_MAX_LOOKED_AT]
    forces = [load.force_n[period.start : period.end] for period in whole]
    if not forces:
        return None
    if any(_has_flat_top(force, rate_hz) for force in forces):
        return "the force is clipped at its top, so the plate or its amplifier is out of range"
    if np.median([_last_load_before_zero(period, load) - period.threshold_n for period in whole]) > _ZEROED_N:
        return ZEROED
    if np.median([bandwidth_hz(force, rate_hz) for force in forces]) < min(_MIN_BANDWIDTH_HZ, rate_hz / 10):
        return FILTERED
    return None


def bandwidth_hz(force: Floats, rate_hz: float) -> float:
    """The frequency of the finest detail within a contact. In a raw force that is the plate's own noise."""
    loaded = np.flatnonzero(force > 0.2 * force.max())
    size = max(1, int(rate_hz / _LOOK_RATE_HZ))
    force = force[loaded[0] : loaded[0] + (loaded[-1] - loaded[0]) // size * size].reshape(-1, size).mean(axis=1)
    bends = np.diff(force, 2)
    if len(bends) < 8 or not bends.any():
        return np.inf
    ratio = np.sqrt(np.mean(np.diff(bends) ** 2) / np.mean(bends**2))
    return float(rate_hz / size / np.pi * np.arcsin(min(1.0, ratio / 2)))


def _has_flat_top(force: Floats, rate_hz: float) -> bool:
    top = runs(force >= force.max() - 1e-3)
    return bool((top[:, 1] - top[:, 0]).max() >= max(4, _FLAT_TOP_S * rate_hz))


def _last_load_before_zero(period: LoadPeriod, load: Load) -> float:
    """By how much more than its own pace the force falls in its last sample; nothing unless it then stays level."""
    force, end = load.force_n, period.end
    if end + 4 > load.recorded[1] or np.ptp(force[end : end + 4]) > 1e-3:
        return 0.0
    return float(force[end - 1] - 2 * abs(force[end - 4] - force[end - 1]) / 3)


def why_other_units(peak_n: float, body_mass_kg: float | None, motion: Motion, *, whole: bool) -> str | None:
    """Why a plate's peak cannot be in newtons, if it cannot. Only if a `whole` foot stood on it can it be too low."""
    low_n, high_n = np.multiply(_PEAK_IN_BODY_WEIGHTS, GRAVITY_M_S2 * (body_mass_kg or motion.scale.likely_mass_kg))
    # Where the foot markers sit moves a size that only they show by up to a half.
    if whole * low_n <= peak_n <= min(high_n * (2 if motion.pelvis is None and not body_mass_kg else 1), _MAX_PEAK_N):
        return None
    whose = f"a person of {body_mass_kg:.0f} kg" if body_mass_kg else "this person"
    return f"a peak of {peak_n:,.0f} N cannot be a step of {whose}, so check the forces' units and calibration"


def has_shoulder(period: LoadPeriod, load: Load) -> bool:
    """Whether the falling force rests on a low level before it ends, as when a cane stays on the plate."""
    size = max(2, round(_SHOULDER_S * load.plate.rate_hz))
    force = load.force_n[period.start : period.end]
    tail = force[np.flatnonzero(force > 0.4 * period.peak_n)[-1] :]
    falls = (tail[:-size] - tail[size:])[tail[size:] > 1.5 * period.threshold_n] if len(tail) > size else tail[:0]
    return bool(len(falls) and falls.min() < 0.12 * falls.max())
