"""Where a foot's sole lies on a plate."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import cross, length, quantile, unit
from gaitmark.trial import Floats, Indices, Mask, Plate

# The sole in lengths of the line from heel marker to toe marker.
_HEEL_PAD: Final = 0.17
_TOE_TIP: Final = 0.22
_HALF_WIDTH: Final = 0.15
_HEEL_RAISED_DEG: Final = -17.0
_MAX_HEIGHT_M: Final = 0.13
_MAX_TILT: Final = 0.5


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


def sole(foot: Foot, frames: Indices) -> Floats:
    """Heel pad, both sides of the ball, and toe tip, in the floor plane: shape (frames, 4, 2)."""
    heel, toe = foot.heel[frames, :2], foot.toe[frames, :2]
    ahead = foot.pointing[frames] * foot.length_m
    across = _HALF_WIDTH * ahead[:, ::-1] * [-1, 1]
    raised = (foot.pitch_deg[frames] < _HEEL_RAISED_DEG) & foot.has_heel
    pad = np.where(raised[:, None], toe, heel + (_HEEL_PAD if foot.has_heel else -0.1) * ahead)
    ball = toe - _TOE_TIP * ahead if foot.parts.get("hallux") is foot.toe else toe
    return np.stack([pad, ball + across, ball - across, ball + _TOE_TIP * ahead], axis=1)


def place(foot: Foot, plate: Plate, frames: Indices) -> Placement:
    """A foot's place on a plate in the given frames."""
    corners = plate.corners_m[:, :2]
    edges = unit(np.roll(corners, -1, axis=0) - corners)
    inward = np.sign(cross(edges[0], edges[1]))
    depth = (inward * cross(edges, sole(foot, frames)[:, :, None] - corners)).min(axis=2)
    return Placement(
        foot.planted[frames],
        foot.tracked[frames],
        depth.min(axis=1),
        depth.max(axis=1),
        depth[:, 1:].min(axis=1),
    )


def why_misplaced(plate: Plate, feet: list[Foot]) -> str | None:
    """Why a plate's corners cannot be where the markers walk, if they cannot."""
    corners = plate.corners_m
    if not np.all(np.abs(corners) < 1e3):
        return "its corners are not valid"
    normal = np.cross(corners[2] - corners[0], corners[3] - corners[1])
    if not 0.02 < length(normal) < 100:
        return "its corners enclose no plate, or are in other units than the markers"
    if abs(unit(normal)[2]) < np.cos(_MAX_TILT):
        return "its corners do not lie in the markers' floor; the two use different axes"
    if corners[:, 2].min() > max(quantile(foot.toe[:, 2], 0.99) for foot in feet) + _MAX_HEIGHT_M:
        return "its corners lie above the feet"
    return None
