"""Which points step, which way is up and forward, and which foot is the left one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import Side
from gaitmark.feet_by_motion.cloud import Cloud, UnsureError, quantiles, usual
from gaitmark.signals.axes import AXES, turn_to_z_up
from gaitmark.signals.filters import derivative, smooth
from gaitmark.signals.geometry import cross, dot, length, mean_of_seen, median, quantile, seen, unit
from gaitmark.trial import Floats, Indices, Mask

_SWING_M_S: Final = (0.15, 12.0)
_MIN_RANGE_M: Final = 0.12
_NEIGHBOUR_M: Final = (0.025, 0.33)
_FLOOR_BAND_M: Final = 0.2
_MIN_BELT_M_S: Final = 0.08
_REST_SHARE: Final = 0.15
"""A foot rests while it moves over the ground at less than this share of its top speed."""
_MIN_STANCE_SHARE: Final = 0.1
_MIN_WIDTH_M: Final = 0.03
_NO_STEPS: Final = "no two groups of points take steps in turn, so it seems to hold no walk"


@dataclass(frozen=True, eq=False)
class Leg:
    """The points that swing with one foot."""

    points: Indices
    lowest: Indices
    """The few of them that are nearest to the floor."""
    centre: Floats
    velocity: Floats
    """Of the centre, over the ground."""
    stance: Mask
    flat: Mask
    """The calmest frames of stance, in which the foot is as flat as it gets."""


@dataclass(frozen=True, eq=False)
class Walker:
    """Two legs in a cloud that is in metres, with Z up."""

    cloud: Cloud
    axis: str
    legs: dict[Side, Leg]
    heading: Floats
    """The way of travel over the ground in each frame, shape (frames, 2)."""

    def seen_from(self, origin: Floats, points: Indices) -> Floats:
        """Points as forward, leftward and upward of a moving origin, shape (frames, points, 3)."""
        offset = self.cloud.place[:, points] - origin[:, None]
        heading = self.heading[:, None]
        return np.stack([dot(offset[..., :2], heading), cross(heading, offset), offset[..., 2]], axis=-1)


def find_walker(cloud: Cloud) -> Walker:
    """The two legs among points in metres. Raises `UnsureError` unless exactly two feet take steps in turn."""
    groups = _swinging_groups(cloud)
    if len(groups) < 2:
        raise UnsureError(_NO_STEPS)
    axis = _vertical_axis(cloud, groups[:2])
    cloud = cloud.turned(axis)
    height = usual(cloud.place[cloud.active, :, 2])
    floor = max(height[group].min() for group in groups[:2])
    legs = [_leg(cloud, group) for group in groups if height[group].min() < floor + _FLOOR_BAND_M]
    stepping = [leg for leg in legs if leg is not None]
    # A cluster on the shank may be a group of its own, but it swings with a foot that is lower.
    stepping.sort(key=lambda leg: height[leg.lowest].min())
    stepping = [leg for at, leg in enumerate(stepping) if not any(_same_leg(cloud, leg, o) for o in stepping[:at])]
    if len(stepping) > 2:
        raise UnsureError("more than two groups of points take steps, as with two people or a walking aid", 2)
    if len(stepping) < 2 or not _alternate(cloud, *stepping):
        raise UnsureError(_NO_STEPS, 1)
    first, second = stepping
    travel = np.nan_to_num(mean_of_seen([first.velocity, second.velocity])[:, :2])
    # A marker that jumps about at the edge of the cameras' view must not steer the heading.
    travel = unit(travel) * np.minimum(length(travel), np.quantile(length(travel[cloud.active]), 0.8))[:, None]
    heading = unit(smooth(travel, cloud.rate_hz, 0.35))
    left, right = (first, second) if _is_left(cloud, first, second, heading) else (second, first)
    return Walker(cloud, axis, {"left": left, "right": right}, heading)


def _swinging_groups(cloud: Cloud) -> list[Indices]:
    """Groups of points that keep their distances and swing widely, the widest first. Feet swing more than hands."""
    from scipy.sparse.csgraph import connected_components

    low, high = quantiles(cloud.place[cloud.active], 0.02, 0.98)
    swing = cloud.swing_m_s
    moving = (length(high - low) > _MIN_RANGE_M) & (swing > _SWING_M_S[0]) & (swing < _SWING_M_S[1])
    tied = (cloud.distance < _NEIGHBOUR_M[1]) & (cloud.stretch < 0.012 + 0.15 * cloud.distance)
    tied &= moving & moving[:, None] & (cloud.in_step > 0.4)
    paired = (tied & (cloud.distance > _NEIGHBOUR_M[0])).any(axis=1)
    if not paired.any():
        return []
    wide = np.flatnonzero(paired & (swing > 0.4 * swing[paired].max()))
    count, group_of = connected_components(tied[np.ix_(wide, wide)], directed=False)
    groups = [wide[group_of == number] for number in range(count)]
    return sorted((group for group in groups if len(group) > 1), key=lambda group: -swing[group].max())


def _vertical_axis(cloud: Cloud, groups: Sequence[Indices]) -> str:
    """The axis along which both feet rise from one floor, and along which the rest of the body stands above them."""
    place = cloud.place[cloud.active]
    feet = [group[np.argsort(-cloud.swing_m_s[group])[:4]] for group in groups]
    between = np.mean([mean_of_seen(list(place[:, foot].transpose(1, 0, 2))) for foot in feet], axis=0)
    low, offset, high = quantiles(place - between[:, None], 0.1, 0.5, 0.9)
    carried = (length(high - low) < 0.6) & (cloud.swing_m_s > 0.02) & (length(offset) < 2.0)

    def score(axis: str) -> float:
        lifts, floors = [], []
        for foot in feet:
            lowest, resting, highest = quantiles(turn_to_z_up(place[:, foot], axis)[..., 2], 0.02, 0.2, 0.98)
            lifts.append(np.mean(np.minimum(highest - resting, 0.2) - 4 * (resting - lowest)))
            floors.append(lowest.min())
        body = turn_to_z_up(offset[carried], axis)
        above = np.count_nonzero((body[:, 2] > 0.3) & (length(body[:, :2]) < 0.4 * body[:, 2]))
        return max(float(np.mean(lifts) - np.ptp(floors)), -0.1) + 0.1 * min(int(above), 3)

    return max(AXES, key=score)


def _leg(cloud: Cloud, group: Indices) -> Leg | None:
    """A group as a leg, if its lowest points rest on the floor or on a belt between their swings."""
    share = cloud.seen_share[group]
    steady = group[share >= np.minimum(0.8 * share.max(), np.sort(share)[-2])]
    height = quantiles(cloud.place[cloud.active][:, steady, 2], 0.2)[0]
    lowest = steady[np.argsort(height)[: max(2, min(4, np.count_nonzero(height < height.min() + 0.05)))]]
    velocities = cloud.velocity[:, lowest]
    velocity = velocities.mean(axis=1)
    turning = length(velocities - velocity[:, None]).max(axis=1)
    unrest = 2 * turning + 2 * np.abs(velocity[:, 2]) + 0.05 * length(derivative(velocity, cloud.rate_hz))
    usable = cloud.active & seen(unrest)
    if np.count_nonzero(usable) < 0.4 * cloud.rate_hz:
        return None
    ground = usual(velocity[usable & (unrest <= quantile(unrest[usable], 0.15))]) * [1, 1, 0]
    # A belt is ground that moves while the walker stays in place.
    if length(ground) < _MIN_BELT_M_S or length(velocity[usable].mean(axis=0)) > 0.6 * length(ground):
        ground = np.zeros(3)
    slowest = length(velocities - ground).min(axis=1)
    stance = usable & (slowest < _REST_SHARE * quantile(slowest[usable], 0.95))
    if np.count_nonzero(stance) < max(2, _MIN_STANCE_SHARE * np.count_nonzero(usable)):
        return None
    unrest = unrest + length(velocity - ground)
    flat = stance & (unrest <= quantile(unrest[stance], 0.4))
    return Leg(group, lowest, cloud.place[:, lowest].mean(axis=1), velocity - ground, stance, flat)


def _same_leg(cloud: Cloud, first: Leg, second: Leg) -> bool:
    pairs = np.ix_(first.lowest, second.lowest)
    return bool(np.any((cloud.in_step[pairs] > 0.6) & (cloud.stretch[pairs] < 0.08) & (cloud.distance[pairs] < 0.4)))


def _alternate(cloud: Cloud, first: Leg, second: Leg) -> bool:
    """Whether two feet stay together and swing one at a time, the same way."""
    both = cloud.active & seen(first.velocity) & seen(second.velocity)
    if np.count_nonzero(both) < 0.4 * cloud.rate_hz or not median(length(first.centre - second.centre)[both]) < 1.2:
        return False
    speeds = np.stack([length(leg.velocity[both, :2]) for leg in (first, second)])
    paths = speeds.sum(axis=1) / cloud.rate_hz
    if paths.min() < max(0.15, 0.25 * paths.max()) or speeds.std(axis=1).min() < 0.05:
        return False
    # Stepping on the spot and kicking go back and forth; walking makes headway.
    travel = np.where(both[:, None], first.velocity[:, :2] + second.velocity[:, :2], 0.0)
    headway = length(smooth(travel, cloud.rate_hz, 0.35)).sum() / cloud.rate_hz
    return bool(np.asarray(np.corrcoef(speeds))[0, 1] < -0.05 and headway > 0.6 * paths.sum())


def _is_left(cloud: Cloud, first: Leg, second: Leg, heading: Floats) -> bool:
    """Feet may land on one line or across it, but each passes the other on its own side."""
    apart = first.centre - second.centre
    ahead = np.where(cloud.active, np.abs(dot(apart[:, :2], heading)), np.nan)
    width = cross(heading, apart)[ahead <= quantile(ahead, 0.2)]
    typical = median(width)
    if not abs(typical) > _MIN_WIDTH_M or np.mean(width * typical > 0) < 0.85:
        raise UnsureError("the feet do not keep to their own sides, so left cannot be told from right", 3)
    return typical > 0
