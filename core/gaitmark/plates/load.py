"""A plate's load above its baseline, and the periods in which it passes the threshold."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.profile import PlateSettings
from gaitmark.signals.geometry import length, mask_of, median, quantile, robust_sd, runs
from gaitmark.trial import GRAVITY_M_S2, Floats, Mask, Plate

_MIN_PEAK_N: Final = 60.0
_MIN_CONTACT_S: Final = 0.1
_MAX_DIP_S: Final = 0.05
_BASELINE_BAND_N: Final = 15.0
_MIN_QUIET_S: Final = 0.05


@dataclass(frozen=True, eq=False)
class Load:
    """A plate's force, upwards positive and zero at rest."""

    plate: Plate
    force_n: Floats
    noise_n: float
    dropped: Mask
    """Samples that the device did not deliver."""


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
    """Remove the baseline and find which sign is load: vendors differ, and often misstate it."""
    raw = np.asarray(plate.force_n, dtype=np.float64)
    dropped = ~(np.abs(raw[:, 2]) < 1e7)
    if dropped.any():
        raw = np.where(dropped[:, None], np.nan, raw)
    every = max(1, round(plate.rate_hz / 250))
    sparse = raw[::every]
    low, high = quantile(sparse[:, 2], 0.005), quantile(sparse[:, 2], 0.995)
    sign = _load_sign(sparse[:, 2], low, high)
    quiet = _quiet(sign * sparse[:, 2], min(sign * low, sign * high))
    baseline = median(sparse[quiet, 2])
    if np.count_nonzero(quiet) < _MIN_QUIET_S * plate.rate_hz / every:
        baseline = baseline if abs(baseline) < _BASELINE_BAND_N else 0.0
    force = sign * (raw[:, 2] - baseline)
    if settings.force == "resultant":
        shear = raw[:, :2] - [median(sparse[quiet, 0]), median(sparse[quiet, 1])]
        force = np.hypot(np.maximum(force, 0), length(np.nan_to_num(shear, posinf=0, neginf=0)))
    noise = robust_sd(sparse[quiet, 2])
    return Load(plate, np.where(np.isnan(force), 0.0, force), 0.0 if np.isnan(noise) else noise, dropped)


def _load_sign(force: Floats, low: float, high: float) -> float:
    """Rest is the end at which the samples crowd; where neither is crowded, the end nearer zero."""
    band = 0.04 * (high - low)
    at_low, at_high = np.count_nonzero(force < low + band), np.count_nonzero(force > high - band)
    if min(abs(low), abs(high)) > 0.25 * (high - low) and max(at_low, at_high) > 3 * min(at_low, at_high):
        return 1.0 if at_low > at_high else -1.0
    return 1.0 if abs(high) >= abs(low) else -1.0


def _quiet(force: Floats, lowest: float) -> Mask:
    """The samples at rest: a band that starts from the lowest ones and settles on their crowd."""
    quiet = force < lowest + 4 * _BASELINE_BAND_N
    for _ in range(2):
        centre = median(force[quiet])
        quiet = np.abs(force - centre) <= max(_BASELINE_BAND_N, 3 * robust_sd(force[quiet]))
    return quiet


def find_load_periods(load: Load, settings: PlateSettings, body_mass_kg: float | None) -> list[LoadPeriod]:
    """Each period of real load. Noise that crosses the threshold by itself is none."""
    force, rate_hz = load.force_n, load.plate.rate_hz
    firm = force >= max(_MIN_PEAK_N, 6 * load.noise_n)
    dips = runs(~firm)
    dips = dips[(dips[:, 1] - dips[:, 0] < _MAX_DIP_S * rate_hz) & (dips[:, 0] > 0) & (dips[:, 1] < len(force))]
    cores = runs(firm | mask_of(dips, len(force)))
    cores = cores[cores[:, 1] - cores[:, 0] >= _MIN_CONTACT_S * rate_hz].tolist()
    periods: list[LoadPeriod] = []
    for (start, end), stop in zip(cores, [*(core[0] for core in cores[1:]), len(force)]):
        peak = float(force[start:end].max())
        threshold = threshold_n(settings, peak, body_mass_kg)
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
    return settings.threshold_n
