"""Where each point sits on a foot that stands flat, and how the foot rolls."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import Side
from gaitmark.feet_by_motion.cloud import UnsureError, quantiles, usual
from gaitmark.feet_by_motion.legs import Walker
from gaitmark.signals.filters import derivative
from gaitmark.signals.geometry import cross, length, median, quantile, unit
from gaitmark.trial import Floats, Indices

_HIGHEST_M: Final = 0.16
_WIDEST_M: Final = 0.12
_SHORTEST_M: Final = 0.04
_POINTING_M: Final = 0.08
"""Points must be this far apart along the foot to show which way it points."""
_HEEL_RISE_DEG: Final = (8.0, 30.0)
_FOREFOOT_HEIGHT_M: Final = 0.07
_MAX_ROCKING: Final = 0.09
TOO_FEW: Final = "a foot has too few points to show how it rolls"
_NOT_A_FOOT: Final = "the lowest points that step do not roll over the floor as a foot does"


@dataclass(frozen=True, eq=False)
class FootShape:
    """The points on and just above one foot. Places are in metres from the rear point, with the foot flat."""

    side: Side
    points: Indices
    """Positions in the cloud. `rear` and `front` are positions in this array."""
    rear: int
    front: int
    along: Floats
    outward: Floats
    height: Floats
    pointing: Floats
    """The foot's direction, as forward and leftward of the way of travel."""
    behind_ball_m: Floats
    """How far each point is behind the place on which the foot rolls, judged by how it rises with the heel."""
    toes_up_deg: float
    """How far the foot tilts back from flat, as it does at a heel strike."""
    heel_up_deg: float
    rocking: float
    """How fast it still turns when it is calmest, as a share of its fastest turning."""

    @property
    def reach(self) -> Floats:
        """Each point's distance from the rear one."""
        return length(np.stack([self.along, self.outward, self.height], axis=1))


def shape_of(walker: Walker, side: Side) -> FootShape:
    """One foot's shape. Raises `UnsureError` if it does not move like a foot."""
    cloud, leg = walker.cloud, walker.legs[side]
    points, place = _members(walker, side)
    rear = _rear(place)
    place = place - place[rear]
    front = int(np.argmax(place[:, 0] - 0.8 * place[:, 2]))
    # A cluster on the heel may be taller than it is long, and any two of its points show how the foot tilts.
    lever = front if place[front, 0] > _POINTING_M else int(np.argmax(length(place[:, [0, 2]])))
    if length(place[lever, [0, 2]]) < _SHORTEST_M:
        raise UnsureError(TOO_FEW, 4)
    pointing = unit(place[front, :2]) if place[front, 0] > _POINTING_M else np.array([1.0, 0.0])

    bar = walker.seen_from(cloud.place[:, points[rear]], points[[lever]])[:, 0]
    bar_m = length(bar)
    if lever == front and place[front, 0] > _POINTING_M:
        tilt = np.arcsin(np.clip(-bar[:, 2] / np.maximum(bar_m, 1e-9), -1, 1))
    else:
        tilt = np.arctan2(-bar[:, 2], bar[:, 0])
    intact = cloud.active & (np.abs(bar_m - median(bar_m)) < 0.2 * median(bar_m))
    pitch = np.where(intact, (np.degrees(tilt - median(tilt[leg.flat])) + 180) % 360 - 180, np.nan)
    toes_up, heel_up = -quantile(pitch, 0.02), quantile(pitch, 0.98)
    if not max(heel_up, toes_up) > _HEEL_RISE_DEG[0]:
        raise UnsureError(_NOT_A_FOOT, 4)

    rising = (pitch > _HEEL_RISE_DEG[0]) & (pitch < _HEEL_RISE_DEG[1])
    lift = cloud.place[:, points, 2] - usual(cloud.place[leg.flat][:, points, 2])
    spin = np.abs(derivative(pitch, cloud.rate_hz))
    return FootShape(
        side,
        points,
        rear,
        front,
        along=place[:, :2] @ pointing,
        outward=cross(pointing, place) * (1 if side == "left" else -1),
        height=place[:, 2],
        pointing=pointing,
        behind_ball_m=quantiles(lift[rising] / np.sin(np.radians(pitch[rising, None])), 0.2)[0],
        toes_up_deg=toes_up,
        heel_up_deg=heel_up,
        rocking=median(spin[leg.flat]) / max(quantile(spin, 0.95), 1e-9),
    )


def check_forwards(feet: Collection[FootShape]) -> None:
    """Front and back are taken from the way of travel, so walking backwards would exchange left and right.

    In any gait the heels rise further than the toes do, and the forefoot is not the high end of a foot.
    """
    heels_rise = sum(foot.heel_up_deg for foot in feet) > 1.3 * sum(foot.toes_up_deg for foot in feet)
    if not heels_rise or any(f.height[f.front] > 0.45 * f.along[f.front] > 0.45 * _POINTING_M for f in feet):
        raise UnsureError("the person may be walking backwards, so left cannot be told from right", 5)


def check_is_foot(walker: Walker, shape: FootShape, parts: Collection[str]) -> None:
    """Points that are not plainly a whole foot may be on the shank, which steps too.

    A foot lies still for a moment in each stance while a shank keeps turning, and it does not move as one with a knee.
    """
    steep = -shape.height[shape.front] > 0.45 * shape.along[shape.front]
    if "heel" in parts and (not steep or "hallux" in parts):
        return
    cloud = walker.cloud
    far = cloud.distance[shape.points[shape.front]] > 0.25
    with_knee = np.any(far & (cloud.stretch[shape.points].max(axis=0) < 0.012))
    # Someone who walks on their toes may never hold the foot still, but it is not upright as a shank is.
    on_toes = "heel" in parts and -shape.height[shape.front] < shape.along[shape.front]
    # Labs put their origin on the floor, and no marker on a shank comes this near to it.
    front_m = median(cloud.place[walker.legs[shape.side].flat, shape.points[shape.front], 2])
    if with_knee or not (shape.rocking < _MAX_ROCKING or on_toes or 0 < front_m < _FOREFOOT_HEIGHT_M):
        raise UnsureError(_NOT_A_FOOT, 4)


def _rear(place: Floats) -> int:
    """The rearmost point; where that is a wand or sits high on the shoe, the one that is straight below it."""
    rear = int(np.argmin(place[:, 0] + 0.4 * place[:, 2]))
    offset = place - place[rear]
    below = (offset[:, 2] < -0.03) & (offset[:, 0] < -0.7 * offset[:, 2]) & (offset[:, 0] < 0.25 * offset[:, 0].max())
    below &= np.abs(offset[:, 1]) < 0.03
    return int(np.argmin(np.where(below, offset[:, 0], np.inf))) if below.any() else rear


def _members(walker: Walker, side: Side) -> tuple[Indices, Floats]:
    """The points that go with a foot, and their places as forward, leftward and upward."""
    cloud, leg = walker.cloud, walker.legs[side]
    tied = ((cloud.stretch[leg.lowest] < 0.045) & (cloud.in_step[leg.lowest] > 0.5)).any(axis=0)
    points = np.flatnonzero(tied & (cloud.seen_share >= 0.5 * cloud.seen_share[leg.lowest].min()))
    place = usual(walker.seen_from(leg.centre, points)[leg.flat])
    near = (place[:, 2] < _HIGHEST_M) & (length(place) < 0.33)
    if np.count_nonzero(near) > 2:
        near &= np.abs(place[:, 1] - np.median(place[near, 1])) < _WIDEST_M
    if np.count_nonzero(near) < 2:
        raise UnsureError(TOO_FEW, 4)
    return points[near], place[near]
