"""Where a foot's sole lies on a plate."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final

import numpy as np

from gaitmark.signals.foot import Foot, Footfall
from gaitmark.signals.geometry import cross, dot, length, quantile, unit
from gaitmark.trial import Floats, Indices, Mask, Plate

# The sole in lengths of the line from heel marker to toe marker.
_HEEL_PAD: Final = 0.17
_TOE_TIP: Final = 0.22
_TOES: Final = 0.31
"""Toes reach at least this far beyond the toe marker, and the last load is at their tip."""
_MIN_TOES_M: Final = 0.045
_SEAM_M: Final = 0.012
_UNDER_THE_FOOT_M: Final = 0.09
_HALF_WIDTH: Final = 0.15
_HEEL_RAISED_DEG: Final = -17.0
_MAX_HEIGHT_M: Final = 0.13
_RAISED_M: Final = 0.06
_MAX_TILT: Final = 0.5
OTHER_AXES: Final = "its corners do not lie in the markers' floor; the two use different axes"


@dataclass(frozen=True, eq=False)
class Placement:
    """For some frames, how far inside a plate's edge a foot is; negative outside."""

    planted: Mask
    seen: Mask
    least_m: Floats
    """Of the part of the sole that is furthest out."""
    most_m: Floats
    """Of the part that is furthest in."""
    forefoot_m: Floats
    """Of the part of the forefoot that is furthest out."""
    tip_m: Floats = field(default_factory=lambda: np.empty(0))
    """Of the tip of the toes, which is the hallux marker where there is one."""
    first_m: Floats = field(default_factory=lambda: np.empty(0))
    """Of the part that lands first: the heel, or with the heel raised the forefoot."""


def sole(foot: Foot, frames: Indices) -> Floats:
    """Heel pad, both sides of the ball, and toe tip, in the floor plane: shape (frames, 4, 2)."""
    heel, toe = foot.heel[frames, :2], foot.toe[frames, :2]
    ahead = foot.pointing[frames] * foot.length_m
    across = _HALF_WIDTH * ahead[:, ::-1] * [-1, 1]
    raised = (foot.pitch_deg[frames] < _HEEL_RAISED_DEG) & foot.has_heel
    pad = np.where(raised[:, None], toe, heel + (_HEEL_PAD if foot.has_heel else -0.1) * ahead)
    ball = toe - _TOE_TIP * ahead if foot.parts.get("hallux") is foot.toe else toe
    return np.stack([pad, ball + across, ball - across, ball + _TOE_TIP * ahead], axis=1)


def place(foot: Foot, plate: Plate, frames: Indices, neighbours: Sequence[Plate] = ()) -> Placement:
    """A foot's place in the given frames, on a plate or on it and its neighbours taken as one."""
    outline = sole(foot, frames)
    beside = (outline[:, 1] - outline[:, 2]) * 0.4
    points = np.concatenate(
        [outline, np.stack([_tip(foot, frames), outline[:, 0] + beside, outline[:, 0] - beside], 1)], 1
    )
    depth = depth_m(plate, points)
    for each in (depth_m(neighbour, points) for neighbour in neighbours):
        depth = np.where(np.minimum(depth, each) > -_SEAM_M, 0.05, np.maximum(depth, each))
    heel_first = foot.has_heel and foot.pitch_deg[frames[0]] > 0
    return Placement(
        foot.planted[frames],
        foot.tracked[frames],
        depth[:, :4].min(axis=1),
        depth[:, :4].max(axis=1),
        depth[:, 1:4].min(axis=1),
        depth[:, 4],
        depth[:, [0, 5, 6] if heel_first else [0, 1, 2, 3]].min(axis=1),
    )


def _tip(foot: Foot, frames: Indices) -> Floats:
    tip = foot.toe[frames, :2] + foot.pointing[frames] * max(_TOES * foot.length_m, _MIN_TOES_M)
    hallux = foot.parts.get("hallux")
    if hallux is None:
        return np.asarray(tip)
    return np.where(np.isnan(hallux[frames, :2]), tip, hallux[frames, :2])


def depth_m(plate: Plate, points: Floats) -> Floats:
    """How far inside a plate's edge some points of the floor lie."""
    corners = plate.corners_m[:, :2]
    edges = unit(corners[[1, 2, 3, 0]] - corners)
    return np.asarray((np.sign(cross(edges[0], edges[1])) * cross(edges, points[..., None, :] - corners)).min(axis=-1))


def is_under(foot: Foot, centres_m: Floats, frames: Indices) -> Mask:
    """Whether each centre of pressure lies near the line between a foot's heel and its toe tip."""
    heel, ahead = foot.heel[frames, :2], foot.pointing[frames]
    along = np.clip(dot(centres_m - heel, ahead), 0, (1 + _TOES) * foot.length_m)
    return np.asarray(length(centres_m - heel - along[:, None] * ahead) < _UNDER_THE_FOOT_M + 0.2 * foot.length_m)


def is_above(foot: Foot, footfall: Footfall, plate: Plate) -> bool:
    """Whether a foot stands on something higher than a plate's surface."""
    top, (lowest, highest) = plate.corners_m[:, 2].max(), foot.levels_m
    # On one level the feet show where the surface is, also if a belt or a mat lies over the plate.
    shows_surface = top < lowest and (lowest < top + _MAX_HEIGHT_M or highest - lowest < _RAISED_M)
    limit_m = lowest + _RAISED_M if shows_surface else top + _MAX_HEIGHT_M
    return bool(foot.toe[footfall.rest, 2] > limit_m + (0 if footfall.is_settled else _RAISED_M))


def why_misplaced(plate: Plate, feet: list[Foot]) -> str | None:
    """Why a plate's corners cannot be where the markers walk, if they cannot."""
    corners = plate.corners_m
    if not np.all(np.abs(corners) < 1e3):
        return "the recording does not say where it lies" if np.isnan(corners).all() else "its corners are not valid"
    normal = np.cross(corners[2] - corners[0], corners[3] - corners[1])
    if not 0.02 < length(normal) < 100:
        return "its corners enclose no plate, or are in other units than the markers"
    if abs(unit(normal)[2]) < np.cos(_MAX_TILT):
        return OTHER_AXES
    if corners[:, 2].min() > max(quantile(foot.toe[:, 2], 0.99) for foot in feet) + _MAX_HEIGHT_M:
        return "its corners lie above the feet"
    return None
