"""A treadmill belt's velocity, read from the foot that stands on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitmark.signals.filters import derivative
from gaitmark.signals.geometry import length, mask_of, median, quantile, robust_sd, runs, seen, unit
from gaitmark.trial import Floats, Mask

_WINDOW_S: Final = 2.5
_FLAT_SHARE: Final = 0.2
_MIN_BELT_M_S: Final = 0.08
_MIN_TRACK_S: Final = 1.0
_RUNNING_M_S: Final = 2.0
_SURE_WINDOWS: Final = 3
_LEVEL: Final = 0.02
_FLAT_SLACK: Final = 1.15
_MIN_FLAT_S: Final = 0.04
_READING_S: Final = 0.15
_TREND_READINGS: Final = 9
_NOISE_SHARE: Final = 0.04
_ABRUPT_NOISES: Final = 1.9
_ABRUPT_S: Final = 0.016
"""Travel that may be missed, in seconds of the belt's running."""


@dataclass(frozen=True, eq=False)
class BeltReadings:
    """The belt's speed whenever a foot lies flat on it."""

    direction: Floats
    frames: Floats
    speeds_m_s: Floats

    def joined(self, others: "BeltReadings") -> "BeltReadings":
        """The readings of both feet on one belt."""
        frames, speeds = np.r_[self.frames, others.frames], np.r_[self.speeds_m_s, others.speeds_m_s]
        order = np.argsort(frames)
        return BeltReadings(unit(self.direction + others.direction), frames[order], speeds[order])

    @property
    def usual_m_s(self) -> float:
        """The speed while the belt runs."""
        return float(np.fmax(median(self.speeds_m_s[self.speeds_m_s > _MIN_BELT_M_S]), _MIN_BELT_M_S))

    @cached_property
    def _noise_m_s(self) -> float:
        """By how much a reading may differ from its neighbours on a steady belt."""
        running = self.speeds_m_s[self.speeds_m_s > _MIN_BELT_M_S]
        scatter = 3 * robust_sd(np.diff(running)) if len(running) > _TREND_READINGS else 0.0
        return max(_NOISE_SHARE * self.usual_m_s, scatter)

    def velocity(self, frames: int) -> Floats:
        """The belt's velocity in each frame. A reading's own noise is averaged out, and a real change is followed."""
        trend = self._trend()
        speeds = np.where(np.abs(self.speeds_m_s - trend) < self._noise_m_s, trend, self.speeds_m_s)
        return np.asarray(np.interp(np.arange(frames), self.frames, speeds)[:, None] * self.direction)

    def _trend(self) -> Floats:
        near = sliding_window_view(np.pad(self.speeds_m_s, _TREND_READINGS // 2, "edge"), _TREND_READINGS)
        middle = np.median(near, axis=1, keepdims=True)
        alike = np.abs(near - middle) <= self._noise_m_s
        return np.asarray((near * alike).sum(axis=1) / alike.sum(axis=1))

    def unsteady(self, frames: int, rate_hz: float) -> Mask:
        """The frames between readings that differ by more than a steady change explains, so that travel is unknown."""
        if len(self.frames) < 3:
            return np.zeros(frames, dtype=bool)
        steps_s = np.maximum(np.diff(self.frames), 1) / rate_hz
        changes = np.diff(self.speeds_m_s)
        rates = np.median(sliding_window_view(np.pad(changes / steps_s, 2, "constant"), 5), axis=1)
        surprise = np.abs(changes - rates * steps_s)
        abrupt = np.flatnonzero(
            (surprise > _ABRUPT_NOISES * self._noise_m_s) & (surprise * steps_s > _ABRUPT_S * self.usual_m_s)
        )
        return mask_of(np.stack([self.frames[abrupt], self.frames[abrupt + 1] + 1], axis=1).astype(int), frames)


def read_belt(heel_velocity: Floats, toe_velocity: Floats, rate_hz: float) -> BeltReadings | None:
    """What one foot shows of its belt, or None where it walks on the floor.

    A flat foot neither turns nor accelerates, so in the calmest frames of each window it moves with
    the ground. A treadmill is ground that moves while the walker stays put.
    """
    jolts = 0.05 * length(derivative(toe_velocity, rate_hz))
    readings = _readings(length(heel_velocity - toe_velocity) + jolts, toe_velocity, rate_hz, _FLAT_SHARE)
    if readings and readings.usual_m_s > _RUNNING_M_S:
        # A runner's foot is hardly ever flat, but its forefoot rests.
        unrest = np.where(
            toe_velocity @ readings.direction > 0.7 * readings.usual_m_s, np.abs(toe_velocity[:, 2]) + jolts, 1e3
        )
        return _readings(np.where(seen(jolts), unrest, np.nan), toe_velocity, rate_hz, _FLAT_SHARE / 2) or readings
    return readings


def _readings(unrest: Floats, toe_velocity: Floats, rate_hz: float, calm_share: float) -> BeltReadings | None:
    frames = np.flatnonzero(seen(unrest))
    if len(frames) < _MIN_TRACK_S * rate_hz:
        return None
    size = min(len(frames), round(_WINDOW_S * rate_hz))
    starts = np.unique(np.linspace(0, len(frames) - size, 1 + 4 * (len(frames) - size) // size).astype(int))
    windows = sliding_window_view(frames, size)[starts]
    count = max(1, int(calm_share * size))
    calmest = np.take_along_axis(windows, np.argpartition(unrest[windows], count, axis=1)[:, :count], axis=1)
    ground = np.sort(toe_velocity[calmest], axis=1)[:, count // 4 : count - count // 4].mean(axis=1)
    speed = length(ground[:, :2])
    moving = speed > _MIN_BELT_M_S
    if moving.sum() < min(_SURE_WINDOWS, 0.25 * len(moving)) or not moving.any():
        return None
    direction = unit(ground[moving].sum(axis=0))
    if abs(direction[2]) < _LEVEL:
        direction = unit(direction * [1, 1, 0])
    along = ground @ direction
    drift = float(toe_velocity[windows[moving]].mean(axis=(0, 1)) @ direction)
    if median(along[moving] / length(ground[moving])) < 0.9 or abs(drift) > 0.6 * median(speed[moving]):
        return None

    # Standing is far calmer than any stance, so it must not set the standard for the steps beside it.
    limits = unrest[calmest].max(axis=1)
    limit = np.interp(np.arange(len(unrest)), windows.mean(axis=1), np.maximum(limits, median(limits[moving])))
    carried = toe_velocity @ direction
    flat = runs((unrest <= _FLAT_SLACK * limit) & (carried > -_MIN_BELT_M_S))
    flat = flat[flat[:, 1] - flat[:, 0] >= max(2, _MIN_FLAT_S * rate_hz)]
    if not len(flat):
        return BeltReadings(direction, windows.mean(axis=1), along)
    pieces = np.maximum(1, np.round((flat[:, 1] - flat[:, 0]) / (_READING_S * rate_hz))).astype(int)
    edges = [np.linspace(start, end, number + 1).round().astype(int) for (start, end), number in zip(flat, pieces)]
    first, last = np.concatenate([each[:-1] for each in edges]), np.concatenate([each[1:] for each in edges])
    travel = np.r_[0, np.nancumsum(carried)]
    return BeltReadings(direction, (first + last - 1) / 2, (travel[last] - travel[first]) / (last - first))


def estimate_belt(heel_velocity: Floats, toe_velocity: Floats, rate_hz: float) -> Floats | None:
    """The belt's velocity in each frame, shape (frames, 3), from one foot alone; None on the floor."""
    readings = read_belt(heel_velocity, toe_velocity, rate_hz)
    return None if readings is None else readings.velocity(len(toe_velocity))


def running_speed(belt_velocity: Floats) -> float:
    """A belt's usual speed, without the time in which it stands."""
    speeds = length(belt_velocity)
    return median(speeds[speeds >= 0.25 * quantile(speeds, 0.98)])


def stated_belt(speed_m_s: float, estimate: Floats | None, pointing: Floats) -> Floats | None:
    """A belt at a given speed, which starts and stops with the estimated one; without one, against the feet."""
    if not speed_m_s:
        return None
    if estimate is None:
        return np.tile([*unit(-np.nansum(pointing, axis=0)) * speed_m_s, 0.0], (len(pointing), 1))
    shares = length(estimate) / running_speed(estimate)
    return np.asarray(
        unit(estimate.sum(axis=0)) * speed_m_s * np.where(np.abs(shares - 1) < _NOISE_SHARE, 1, shares)[:, None]
    )
