"""A heel or a toe that has no marker, carried along by the points that the foot does have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.feet_by_motion.cloud import UnsureError, usual
from gaitmark.feet_by_motion.legs import Walker
from gaitmark.feet_by_motion.shape import TOO_FEW, FootShape
from gaitmark.signals.filters import smooth
from gaitmark.signals.geometry import length, unit
from gaitmark.signals.repair import blank_invalid
from gaitmark.trial import FOREFOOT_PARTS, Floats

USUAL_FOOT_M: Final = 0.18
_ANKLE_OUTSIDE_HEEL: Final = 0.25
_OFF_LINE_M: Final = 0.025


@dataclass(frozen=True, eq=False)
class DerivedPoint:
    """A point that is fixed among two or three of a recording's points."""

    carriers: tuple[int, ...]
    offset: Floats
    """From the first carrier, in their own axes and the recording's unit."""

    def track(self, load: Callable[[int], Floats], axis: str, rate_hz: float) -> Floats:
        """Its track in the recording's unit and axes, of which `axis` is up."""
        carriers = [blank_invalid(load(at)) for at in self.carriers]
        up = np.eye(3)["xyz".index(axis[1])] * (1 if axis[0] == "+" else -1)
        return np.asarray(carriers[0] + np.einsum("fij,i->fj", _axes(carriers, up, rate_hz), self.offset))


def derive_missing(
    walker: Walker, shape: FootShape, parts: Mapping[str, int], foot_m: float, metres_per_unit: float
) -> dict[str, DerivedPoint]:
    """The heel, the toe or both, where `parts` has none, for a foot of the given length."""
    fronts = [parts[part] for part in FOREFOOT_PARTS if part in parts]
    if fronts and "heel" in parts:
        return {}
    place = np.stack([shape.along, shape.outward, shape.height], axis=1)
    if fronts:
        toe = place[fronts[:1] if "toe" in parts else fronts[:2]].mean(axis=0)
    else:
        ball_m = np.median(np.nan_to_num(shape.along + shape.behind_ball_m, nan=foot_m))
        ahead_m = foot_m if "heel" in parts else np.clip(ball_m, shape.along.max(), max(foot_m, shape.along.max()))
        toe = np.array([ahead_m, shape.outward.mean(), shape.height.min()])
    heel = np.array([min(toe[0] - foot_m, -0.1 * foot_m if fronts else 0.0), shape.outward.mean(), toe[2]])
    if fronts and -toe[2] > 0.01 and toe[0] > 0.45 * foot_m and len(place) == 2:
        # The rear point is the outer ankle, so the line from the toe through it passes outside the heel.
        heel[1] -= _ANKLE_OUTSIDE_HEEL * foot_m
    missing = ({} if fronts else {"toe": toe}) | ({} if "heel" in parts else {"heel": heel})

    cloud, flat = walker.cloud, walker.legs[shape.side].flat
    carriers = shape.points[_carriers(walker, shape, place)]
    tracks = [cloud.place[:, at] for at in carriers]
    axes = _axes(tracks, np.array([0.0, 0.0, 1.0]), cloud.rate_hz)[flat]
    forward = (walker.heading[flat] @ [1, 1j]) * (shape.pointing @ [1, 1j])
    derived = {}
    for part, (along, outward, height) in missing.items():
        level = forward * (along + 1j * outward * (1 if shape.side == "left" else -1))
        offset = np.stack([level.real, level.imag, np.full(len(level), height)], axis=1)
        local = usual(np.einsum("fij,fj->fi", axes, offset))
        if np.isnan(local).any():
            raise UnsureError(TOO_FEW, 4)
        derived[part] = DerivedPoint(tuple(cloud.ids[carriers].tolist()), local / metres_per_unit)
    return derived


def _carriers(walker: Walker, shape: FootShape, place: Floats) -> list[int]:
    """The rear point, one far from it, and if there is one a third that is well off their line and as firmly tied."""
    stretch = walker.cloud.stretch[np.ix_(shape.points, shape.points)]
    seen = walker.cloud.seen_share[shape.points]
    second = int(np.argmax(shape.reach * seen - 5 * stretch[shape.rear] - np.maximum(shape.height - 0.05, 0)))
    if shape.reach[second] < _OFF_LINE_M:
        second = int(np.argmax(shape.reach))
    off_line = length(np.cross(place, unit(place[second])))
    firm = np.maximum(stretch[shape.rear], stretch[second]) < 0.2 * off_line
    fits = firm & (off_line > _OFF_LINE_M) & (seen >= 0.95 * seen[[shape.rear, second]].min()) & (shape.height < 0.07)
    return [shape.rear, second, *([int(np.argmax(off_line * fits))] if fits.any() else [])]


def _axes(carriers: Sequence[Floats], up: Floats, rate_hz: float) -> Floats:
    """Three axes in each frame, shape (frames, axis, 3). With two points, the foot is taken not to roll sideways."""
    first = unit(carriers[1] - carriers[0])
    aside = carriers[2] - carriers[0] if len(carriers) > 2 else np.cross(up, smooth(first, rate_hz, 0.25))
    third = unit(np.cross(first, aside))
    return np.stack([first, np.cross(third, first), third], axis=1)
