"""A treadmill belt's velocity, read from the foot that stands on it."""

from typing import Final

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitmark.signals.filters import derivative
from gaitmark.signals.geometry import length, median, seen, unit
from gaitmark.trial import Floats

_WINDOW_S: Final = 2.5
_FLAT_SHARE: Final = 0.2
_MIN_BELT_M_S: Final = 0.08
_MIN_TRACK_S: Final = 1.0


def estimate_belt(heel_velocity: Floats, toe_velocity: Floats, rate_hz: float) -> Floats | None:
    """The belt's velocity in each frame, shape (frames, 3), or None where the foot walks on the floor.

    A flat foot neither turns nor accelerates, so in the calmest frames of each window it moves with
    the ground. A treadmill is ground that moves while the walker stays put.
    """
    unrest = length(heel_velocity - toe_velocity) + 0.05 * length(derivative(toe_velocity, rate_hz))
    frames = np.flatnonzero(seen(unrest))
    if len(frames) < _MIN_TRACK_S * rate_hz:
        return None
    size = min(len(frames), round(_WINDOW_S * rate_hz))
    starts = np.unique(np.linspace(0, len(frames) - size, 1 + 4 * (len(frames) - size) // size).astype(int))
    windows = sliding_window_view(frames, size)[starts]
    count = max(1, int(_FLAT_SHARE * size))
    calmest = np.take_along_axis(windows, np.argpartition(unrest[windows], count, axis=1)[:, :count], axis=1)
    ground = np.sort(toe_velocity[calmest, :2], axis=1)[:, count // 4 : count - count // 4].mean(axis=1)
    speed = length(ground)
    moving = speed > _MIN_BELT_M_S
    if moving.mean() < 0.25:
        return None
    direction = unit(ground[moving].sum(axis=0))
    along = ground @ direction
    drift = float(toe_velocity[windows[moving], :2].mean(axis=(0, 1)) @ direction)
    if median(along[moving] / speed[moving]) < 0.9 or abs(drift) > 0.6 * median(speed[moving]):
        return None
    return _along(direction, np.interp(np.arange(len(unrest)), windows.mean(axis=1), along))


def stated_belt(speed_m_s: float, estimate: Floats | None, pointing: Floats) -> Floats | None:
    """A belt at a given speed: along the estimated one, or else against the way the feet point."""
    if not speed_m_s:
        return None
    direction = unit(-np.nansum(pointing, axis=0) if estimate is None else estimate.sum(axis=0)[:2])
    return _along(direction, np.full(len(pointing), speed_m_s))


def _along(direction: Floats, speed_m_s: Floats) -> Floats:
    return np.asarray(speed_m_s[:, None] * [*direction, 0.0])
