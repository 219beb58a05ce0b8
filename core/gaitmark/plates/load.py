"""A plate's load above its baseline, and the periods in which it passes the threshold."""

from dataclasses import dataclass
from typing import Final

import numpy as np
import scipy  # It loads its parts when they are first used.

from gaitmark.plates.baseline import find_drift
from gaitmark.profile import PlateSettings
from gaitmark.signals.geometry import length, mask_of, median, quantile, robust_sd, runs
from gaitmark.trial import GRAVITY_M_S2, Floats, Mask, Plate

_MIN_PEAK_N: Final = 60.0
_MIN_CONTACT_S: Final = 0.1
"""A lighter or briefer load is a brush against the plate, and no contact."""
_MAX_DIP_S: Final = 0.05
_BASELINE_BAND_N: Final = 15.0
_MIN_QUIET_S: Final = 0.05
NOISE_MARGIN: Final = 2.5
"""A threshold must be this many times the noise at rest."""
_LIGHT_KG: Final = 20.0
"""Below this mass, 20 N is over a tenth of the weight, and would shorten each contact."""
_DENOISING_S: Final = 0.006
_DROP_SHARE: Final = 0.45
_MAX_DROPOUT_S: Final = 0.6


@dataclass(frozen=True, eq=False)
class Load:
    """A plate's force, upwards positive and zero at rest."""

    plate: Plate
    force_n: Floats
    noise_n: float
    dropped: Mask
    """Samples that the device did not deliver."""
    centre_m: Floats | None = None
    """The centre of pressure in the floor plane, shape (samples, 2)."""
    span: tuple[int, int] | None = None
    """The first sample that was recorded, and the one after the last."""

    @property
    def recorded(self) -> tuple[int, int]:
        """`span`, or else all the samples. Forces may begin later than the markers, and end earlier."""
        return self.span or (0, len(self.force_n))


@dataclass(frozen=True)
class LoadPeriod:
    """Samples from the first at or above the threshold to the first below it."""

    start: int
    end: int
    peak_n: float
    threshold_n: float
    broken: bool
    """The force fell away and came back within it."""


def load_of(plate: Plate, settings: PlateSettings) -> Load:
    """Remove a plate's baseline and find which sign means load, since files often state it wrongly."""
    raw = _shifted(np.asarray(plate.force_n, dtype=np.float64), plate.rate_hz, settings.shift_ms)
    dropped = ~(np.abs(raw[:, 2]) < 1e7)
    span = (int(np.argmin(dropped)), len(dropped) - int(np.argmin(dropped[::-1]))) if len(dropped) else None
    dropped |= _dropouts(np.where(dropped, 0.0, raw[:, 2]), plate.rate_hz)
    if dropped.any():
        raw = np.where(dropped[:, None], np.nan, raw)
    every = max(1, round(plate.rate_hz / 250))
    sparse = raw[::every]
    low, high = quantile(sparse[:, 2], 0.005), quantile(sparse[:, 2], 0.995)
    sign = _load_sign(sparse[:, 2], low, high)
    upwards = sign * sparse[:, 2]
    quiet = _quiet(upwards, min(sign * low, sign * high))
    level = median(upwards[quiet])
    baseline: Floats | float = level
    if np.count_nonzero(quiet) < _MIN_QUIET_S * plate.rate_hz / every:
        baseline = level if abs(level) < _BASELINE_BAND_N else 0.0
    elif drift := find_drift(upwards, plate.rate_hz / every):
        places, levels, quiet = drift
        baseline = np.interp(np.arange(len(raw)), every * places, levels)
    force = sign * raw[:, 2] - baseline
    noise = robust_sd(force[::every][quiet])
    if NOISE_MARGIN * noise > settings.threshold_n and plate.rate_hz * _DENOISING_S >= 1:
        # Unlike an average, a running median leaves a rising or falling edge where it is.
        force = scipy.ndimage.median_filter(np.nan_to_num(force), 2 * round(_DENOISING_S * plate.rate_hz) + 1)
        noise = robust_sd(force[::every][quiet])
    if settings.force == "resultant":
        shear = raw[:, :2] - [median(sparse[quiet, 0]), median(sparse[quiet, 1])]
        force = np.hypot(np.maximum(force, 0), length(np.nan_to_num(shear, posinf=0, neginf=0)))
    centre = plate.centre_of_pressure_m
    centre = (
        None if centre is None or len(centre) != len(raw) else _shifted(centre[:, :2], plate.rate_hz, settings.shift_ms)
    )
    return Load(plate, np.where(np.isnan(force), 0.0, force), 0.0 if np.isnan(noise) else noise, dropped, centre, span)


def _shifted(samples: Floats, rate_hz: float, shift_ms: float) -> Floats:
    """Samples moved in time. Those that move in from beyond the recording are unknown."""
    count = round(shift_ms * rate_hz / 1000)
    if not count:
        return samples
    moved = np.roll(samples, count, axis=0)
    moved[slice(count) if count > 0 else slice(count, None)] = np.nan
    return moved


def _dropouts(force: Floats, rate_hz: float) -> Mask:
    """Where a force falls from a full load to exactly zero, which is how some systems store a lost sample."""
    zeros = runs(force == 0)
    if not len(zeros) or len(force) < 2:
        return np.zeros(len(force), dtype=bool)
    size = np.abs(np.r_[0.0, force, 0.0])
    before, after = size[zeros[:, 0]], size[zeros[:, 1] + 1]
    heavy = max(_MIN_PEAK_N, _DROP_SHARE * size.max())
    brief = zeros[:, 1] - zeros[:, 0] < _MAX_DROPOUT_S * rate_hz
    lost = zeros[(before > heavy) | (brief & (np.minimum(before, after) > max(_MIN_PEAK_N, heavy / 3)))]
    return mask_of(
        np.stack([lost[:, 0], np.minimum(lost[:, 1], lost[:, 0] + round(_MAX_DROPOUT_S * rate_hz))], 1), len(force)
    )


def _load_sign(force: Floats, low: float, high: float) -> float:
    """The plate is unloaded at the end of its range that has the most samples, or else at the end nearer zero."""
    band = 0.04 * (high - low)
    at_low, at_high = np.count_nonzero(force < low + band), np.count_nonzero(force > high - band)
    if min(abs(low), abs(high)) > 0.25 * (high - low) and max(at_low, at_high) > 3 * min(at_low, at_high):
        return 1.0 if at_low > at_high else -1.0
    return 1.0 if abs(high) >= abs(low) else -1.0


def _quiet(force: Floats, lowest: float) -> Mask:
    """The samples at which the plate is unloaded, found by starting from the lowest ones."""
    quiet = force < lowest + 4 * _BASELINE_BAND_N
    for _ in range(2):
        centre = median(force[quiet])
        quiet = np.abs(force - centre) <= max(_BASELINE_BAND_N, 3 * robust_sd(force[quiet]))
    return quiet


def find_load_periods(load: Load, settings: PlateSettings, body_mass_kg: float | None) -> list[LoadPeriod]:
    """Each period of real load. Noise that crosses the threshold by itself is none."""
    force, rate_hz = load.force_n, load.plate.rate_hz
    firm = force >= max(_MIN_PEAK_N, 6 * load.noise_n)
    if load.dropped.any():
        # A dropout within a stance does not part it into two contacts.
        lost = runs(load.dropped)
        lost = lost[(lost[:, 0] > 0) & (lost[:, 1] < len(force))]
        firm |= mask_of(lost[firm[lost[:, 0] - 1] & firm[lost[:, 1]]], len(force))
    dips = runs(~firm)
    dips = dips[(dips[:, 1] - dips[:, 0] < _MAX_DIP_S * rate_hz) & (dips[:, 0] > 0) & (dips[:, 1] < len(force))]
    cores = runs(firm | mask_of(dips, len(force)))
    cores = cores[cores[:, 1] - cores[:, 0] >= _MIN_CONTACT_S * rate_hz].tolist()
    periods: list[LoadPeriod] = []
    for (start, end), stop in zip(cores, [*(core[0] for core in cores[1:]), len(force)]):
        peak = float(force[start:end].max())
        threshold = threshold_n(settings, peak, body_mass_kg)
        if settings.threshold == "auto":
            threshold = max(threshold, min(settings.threshold_n, 2 * NOISE_MARGIN * load.noise_n))
        above = np.flatnonzero(force[start:end] >= threshold) + start
        if not len(above):
            continue
        floor = periods[-1].end if periods else 0
        before = np.flatnonzero(force[floor : above[0]] < threshold)
        after = np.flatnonzero(force[above[-1] : stop] < threshold)
        period = LoadPeriod(
            start=floor + int(before[-1]) + 1 if len(before) else floor,
            end=int(above[-1] + after[0]) if len(after) else stop,
            peak_n=peak,
            threshold_n=threshold,
            broken=_falls_away(force[start:end], peak, threshold),
        )
        if periods and period.start <= periods[-1].end:
            # The force never fell below the threshold between two loads, so they are one.
            first = periods.pop()
            period = LoadPeriod(
                first.start, period.end, max(first.peak_n, peak), threshold, first.broken or period.broken
            )
        periods.append(period)
    return periods


def _falls_away(force: Floats, peak_n: float, threshold_n: float) -> bool:
    heavy = np.flatnonzero(force > 0.6 * peak_n)
    return bool(np.any(force[heavy[0] : heavy[-1]] < threshold_n / 2))


def threshold_n(settings: PlateSettings, peak_n: float, body_mass_kg: float | None) -> float:
    """The threshold in newtons; a share of body weight falls back on newtons where the mass is unknown."""
    if settings.threshold == "peak":
        return settings.peak_share * peak_n
    if settings.threshold == "body_weight" and body_mass_kg:
        return settings.body_weight_share * body_mass_kg * GRAVITY_M_S2
    if settings.threshold == "auto" and body_mass_kg:
        return settings.threshold_n * min(1.0, body_mass_kg / _LIGHT_KG) ** 2
    return settings.threshold_n
