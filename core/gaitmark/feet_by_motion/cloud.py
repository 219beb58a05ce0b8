"""A recording's points without their labels, thinned out to what is needed to tell the parts of a body apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final

import numpy as np

from gaitmark.signals.axes import turn_to_z_up
from gaitmark.signals.filters import derivative, smooth
from gaitmark.signals.geometry import length, seen, unit
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import Floats, Indices, Mask

_RATE_HZ: Final = 50.0
_WINDOW_S: Final = 30.0
_MIN_SEEN_S: Final = 0.4
_MAX_POINTS: Final = 400
_PAIR_FRAMES: Final = 100
_ACTIVE_SHARE: Final = 0.4
_SAME_LENGTH_SHARE: Final = 0.005


class UnsureError(Exception):
    """Why the motion does not show which points are the feet. `progress` is how many checks were passed before."""

    def __init__(self, reason: str, progress: int = 0) -> None:
        super().__init__(reason)
        self.progress = progress


def quantiles(values: Floats, *shares: float) -> Floats:
    """Quantiles along the first axis with gaps left out, one row for each share; NaN where all is a gap."""
    if not len(values):
        return np.full((len(shares), *values.shape[1:]), np.nan)
    last = np.maximum(np.count_nonzero(~np.isnan(values), axis=0) - 1, 0)
    ranks = np.rint(np.multiply.outer(shares, last)).astype(int)
    return np.take_along_axis(np.sort(values, axis=0), ranks, axis=0)


def usual(values: Floats) -> Floats:
    """The median along the first axis, with gaps left out."""
    return np.asarray(quantiles(values, 0.5)[0])


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points at about 50 Hz, over the half minute in which they move most."""

    rate_hz: float
    ids: Indices
    """What the recording calls each point."""
    place: Floats
    """Shape (frames, points, 3)."""
    velocity: Floats
    active: Mask
    """The frames in which the body is in motion."""
    distance: Floats
    """The usual distance between each two points, shape (points, points)."""
    stretch: Floats
    """By how much that distance varies."""

    @cached_property
    def seen_share(self) -> Floats:
        """For each point, the share of the active frames in which it is seen."""
        return np.asarray(np.mean(~np.isnan(self.place[self.active, :, 0]), axis=0))

    @cached_property
    def _surge(self) -> Floats:
        """Each point's velocity about its own steady progress, in the active frames."""
        surges = [each - smooth(each, self.rate_hz, 0.6) for each in self.velocity.transpose(1, 0, 2)]
        return np.stack(surges, axis=1)[self.active]

    @cached_property
    def swing_m_s(self) -> Floats:
        """How fast each point swings back and forth."""
        return np.asarray(np.nan_to_num(quantiles(length(self._surge), 0.95)[0]))

    @cached_property
    def in_step(self) -> Floats:
        """The correlation of each two points' swinging, shape (points, points)."""
        surge = np.nan_to_num(self._surge).transpose(1, 0, 2).reshape(len(self.ids), -1)
        return np.asarray(unit(surge) @ unit(surge).T)

    def scaled(self, factor: float) -> "Cloud":
        """The same points in another unit."""
        lengths = {name: getattr(self, name) * factor for name in ("place", "velocity", "distance", "stretch")}
        return replace(self, **lengths)

    def turned(self, axis: str) -> "Cloud":
        """The same points with `axis` as Z."""
        return replace(self, place=turn_to_z_up(self.place, axis), velocity=turn_to_z_up(self.velocity, axis))


def cloud_of(ids: Sequence[int], load: Callable[[int], Floats], rate_hz: float) -> Cloud:
    """The points that are seen for long enough, in the recording's own unit and axes."""
    step = max(1, round(rate_hz / _RATE_HZ))
    rate_hz /= step
    tracks = {at: blank_invalid(load(at)[::step]).copy() for at in ids}
    counts = {at: np.count_nonzero(seen(track)) for at, track in tracks.items()}
    kept = sorted((at for at in ids if counts[at] >= _MIN_SEEN_S * rate_hz), key=lambda at: -counts[at])[:_MAX_POINTS]
    if len(kept) < 4:
        raise UnsureError("fewer than four points have data")
    place = np.stack([tracks[at] for at in kept], axis=1)
    velocity = np.stack([smooth(derivative(tracks[at], rate_hz), rate_hz, 0.015) for at in kept], axis=1)
    speed = length(velocity)
    # Each point counts by its own top speed, so that angles and moments among the points do not outweigh markers.
    effort = np.nan_to_num(np.minimum(speed / np.maximum(quantiles(speed, 0.95)[0], 1e-12), 1.0)).mean(axis=1)
    effort = smooth(effort, rate_hz, 0.3)
    size = min(len(effort), round(_WINDOW_S * rate_hz))
    total = np.concatenate([[0.0], np.cumsum(effort)])
    start = int(np.argmax(total[size:] - total[: len(total) - size]))
    place, velocity, effort = (each[start : start + size] for each in (place, velocity, effort))
    active = effort >= _ACTIVE_SHARE * np.quantile(effort, 0.95)
    frames = np.flatnonzero(active)
    sample = place[frames[np.linspace(0, len(frames) - 1, min(len(frames), _PAIR_FRAMES)).astype(int)]]
    distance, stretch = _pairs(sample)
    real = np.flatnonzero(~_axis_tips(sample, distance))
    pairs = np.ix_(real, real)
    return Cloud(
        rate_hz, np.array(kept)[real], place[:, real], velocity[:, real], active, distance[pairs], stretch[pairs]
    )


def _pairs(sample: Floats) -> tuple[Floats, Floats]:
    count = sample.shape[1]
    distance, stretch = np.empty((2, count, count))
    for at in range(count):
        apart = length(sample - sample[:, at, None])
        low, middle, high = quantiles(apart, 0.05, 0.5, 0.95)
        enough = np.count_nonzero(~np.isnan(apart), axis=0) >= 0.2 * len(sample)
        distance[at], stretch[at] = np.where(enough, middle, np.inf), np.where(enough, high - low, np.inf)
    return distance, stretch


def _axis_tips(sample: Floats, distance: Floats) -> Mask:
    """The points by which a model draws a segment's axes: in every frame they form a triangle of equal sides."""
    tips = np.zeros(len(distance), dtype=bool)
    sides = np.where(np.isfinite(distance) & (distance > 0), distance, np.nan)
    for first, own in enumerate(sides):
        tolerance = _SAME_LENGTH_SHARE * own[:, None]
        equal = (np.abs(own[:, None] - own) < tolerance) & (np.abs(own[:, None] - sides) < tolerance)
        for second, third in np.argwhere(np.triu(equal))[:20]:
            corners = sample[:, [first, second, third]]
            lengths = length(corners - np.roll(corners, 1, axis=1))
            if quantiles(np.ptp(lengths, axis=1), 0.9)[0] < tolerance[second, 0]:
                tips[[first, second, third]] = True
    return tips
