"""A treadmill belt's velocity, read from the footfalls: a forefoot that rests moves with its ground."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitmark.signals.filters import derivative, smooth, widen
from gaitmark.signals.geometry import length, mask_of, median, quantile, robust_sd, runs, seen, unit
from gaitmark.trial import Floats, Mask

_WINDOW_S: Final = 2.5
_MIN_BELT_M_S: Final = 0.08
_RESTING_SHARE: Final = 0.25
"""The forefoot rests for at least this share of the time in which the foot moves with the belt, also in a sprint."""
_READING_S: Final = 0.15
_TREND_READINGS: Final = 9
ALIKE_SHARE: Final = 0.04
ABRUPT_SHARE: Final = 0.11
"""Two speeds are the same, or clearly are not, if they differ by these shares."""


@dataclass(frozen=True, eq=False)
class BeltReadings:
    """The belt's speed whenever a forefoot rests on it."""

    direction: Floats
    frames: Floats
    speeds_m_s: Floats
    fastest_m_s: Floats
    """In each frame, how fast any forefoot on this belt moves along it."""

    def joined(self, others: "BeltReadings") -> "BeltReadings":
        """The readings of both feet on one belt."""
        frames, speeds = np.r_[self.frames, others.frames], np.r_[self.speeds_m_s, others.speeds_m_s]
        order, fastest = np.argsort(frames), np.fmax(self.fastest_m_s, others.fastest_m_s)
        return BeltReadings(unit(self.direction + others.direction), frames[order], speeds[order], fastest)

    @property
    def usual_m_s(self) -> float:
        """The speed while the belt runs."""
        return float(np.fmax(median(self.speeds_m_s[self.speeds_m_s > _MIN_BELT_M_S]), _MIN_BELT_M_S))

    @cached_property
    def noise_m_s(self) -> float:
        """By how much a reading may differ from its neighbours on a steady belt."""
        running = self.speeds_m_s[self.speeds_m_s > _MIN_BELT_M_S]
        scatter = 3 * robust_sd(np.diff(running)) if len(running) > _TREND_READINGS else 0.0
        return max(ALIKE_SHARE * self.usual_m_s, scatter)

    @cached_property
    def _cleaned_m_s(self) -> Floats:
        """Each reading averaged with those nearby that are alike, so that noise goes and a real change stays."""
        near = sliding_window_view(np.pad(self.speeds_m_s, _TREND_READINGS // 2, "edge"), _TREND_READINGS)
        middle = np.median(near, axis=1)
        trend = np.mean(near, axis=1, where=np.abs(near - middle[:, None]) <= self.noise_m_s)
        return np.where(np.abs(self.speeds_m_s - trend) < self.noise_m_s, trend, self.speeds_m_s)

    @cached_property
    def velocity(self) -> Floats:
        """The belt's velocity in each frame."""
        return np.outer(np.interp(np.arange(len(self.fastest_m_s)), self.frames, self._cleaned_m_s), self.direction)

    @property
    def unsteady(self) -> Mask:
        """The frames in which the belt's travel is unknown: its speed jumps, or a foot outruns what was read."""
        changes, limit = np.diff(self._cleaned_m_s), max(ABRUPT_SHARE * self.usual_m_s, self.noise_m_s)
        steady = np.nan_to_num(median(changes / np.maximum(np.diff(self.frames), 1)))
        jumps = np.flatnonzero(np.abs(changes - steady * np.diff(self.frames)) > limit)
        spans = np.stack([self.frames[jumps], self.frames[jumps + 1] + 1], axis=1).astype(int)
        ahead = self.fastest_m_s - self.velocity @ self.direction
        return mask_of(spans, len(ahead)) | (ahead > limit)


def read_belt(heel_velocity: Floats, toe_velocity: Floats, rate_hz: float) -> BeltReadings | None:
    """What one foot shows of its belt, or None where it walks on the floor."""
    unrest = 0.03 * length(derivative(toe_velocity, rate_hz)) + 0.8 * length(heel_velocity - toe_velocity)
    direction = _belt_direction(unrest + np.abs(toe_velocity[:, 2]), toe_velocity, rate_hz)
    if direction is None:
        return None
    carried = toe_velocity @ direction
    unrest += length(toe_velocity - carried[:, None] * direction)
    # The marker sits above the sole, so it tips forwards as the heel rises.
    carried += 0.1 * np.clip((heel_velocity - toe_velocity)[:, 2], 0, None)
    # Between two forward swings lies a footfall, and its calmest frames and all between them show the belt.
    stances = runs(carried > -_MIN_BELT_M_S)
    usual_unrest = quantile(unrest[carried > _MIN_BELT_M_S], _RESTING_SHARE)
    ends, pieces = np.r_[False, seen(carried), False], []
    for start, end in stances[np.diff(stances)[:, 0] > 0.3 * np.median(np.diff(stances))].tolist():
        own_unrest = quantile(unrest[start:end], _RESTING_SHARE) if ends[start] and ends[end + 1] else 0.0
        if len(calm := start + np.flatnonzero(unrest[start:end] <= max(usual_unrest, own_unrest))):
            pieces += np.array_split(np.arange(calm[0], calm[-1] + 1), 1 + int(np.ptp(calm) / (_READING_S * rate_hz)))
    frames, speeds = np.reshape([(piece.mean(), carried[piece].mean()) for piece in pieces], (-1, 2)).T
    return BeltReadings(direction, frames, speeds, smooth(carried, rate_hz, _READING_S / 3)) if pieces else None


def _belt_direction(unrest: Floats, toe_velocity: Floats, rate_hz: float) -> Floats | None:
    """A treadmill is ground that moves while the walker stays put. Each window's calmest frames show the ground."""
    frames = np.flatnonzero(seen(unrest) & widen(length(toe_velocity) > _MIN_BELT_M_S, round(_READING_S * rate_hz)))
    if len(frames) < 0.4 * _WINDOW_S * rate_hz:
        return None
    size = min(len(frames), round(_WINDOW_S * rate_hz))
    windows = sliding_window_view(frames, size)[:: size // 4]
    calmest = np.take_along_axis(windows, np.argsort(unrest[windows], axis=1)[:, : size // 5], axis=1)
    ground = np.median(toe_velocity[calmest], axis=1)
    moving = length(ground[:, :2]) > _MIN_BELT_M_S
    if moving.sum() < min(3, len(moving) / 4):
        return None
    direction, speeds = unit(ground[moving].sum(axis=0)), length(ground[moving])
    carried = toe_velocity[windows[moving]] @ direction
    if median(ground[moving] @ direction / speeds) < 0.9 or abs(carried.sum()) > 0.5 * np.abs(carried).sum():
        return None
    # The forefoot sinks or rises a little under load, which must not tilt a level belt.
    return unit(direction * [1, 1, abs(direction[2]) > 0.02])


def running_speed(belt_velocity: Floats) -> float:
    """A belt's usual speed, without the time in which it stands."""
    speeds = length(belt_velocity)
    return median(speeds[speeds >= 0.25 * quantile(speeds, 0.98)])
