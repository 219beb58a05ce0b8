"""From unlabelled points to marker roles."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from gaitmark.events import SIDES, other
from gaitmark.feet_by_motion.cloud import Cloud, UnsureError, cloud_of
from gaitmark.feet_by_motion.derive import USUAL_FOOT_M, DerivedPoint, derive_missing
from gaitmark.feet_by_motion.legs import find_walker
from gaitmark.feet_by_motion.parts import parts_of
from gaitmark.feet_by_motion.pelvis import FOOT_PER_HEIGHT, find_pelvis
from gaitmark.feet_by_motion.shape import check_forwards, check_is_foot, shape_of
from gaitmark.trial import FOOT_PARTS, Floats

_METRES_PER_UNIT: Final = (0.001, 1.0, 0.01, 0.0254)
_WHOLE_FOOT_M: Final = 0.1


@dataclass(frozen=True, eq=False)
class FoundFeet:
    """What the motion shows."""

    points: dict[str, int]
    """The recording's point for each role."""
    derived: dict[str, DerivedPoint]
    """The heels and toes that have no point of their own."""
    vertical_axis: str


def find_feet(
    ids: Sequence[int],
    load: Callable[[int], Floats],
    rate_hz: float,
    metres_per_unit: float | None,
    named: Mapping[str, int],
) -> FoundFeet:
    """The feet and pelvis of one walker among some points. Raises `UnsureError`, with the reason, if in doubt.

    `load` gives a point's track. `metres_per_unit` is what the recording states, and `named` are the roles that
    labels have settled already.
    """
    cloud = cloud_of(ids, load, rate_hz)
    doubts: list[UnsureError] = []
    for scale in dict.fromkeys(filter(None, (metres_per_unit, *_METRES_PER_UNIT))):
        try:
            found = _in_unit(cloud.scaled(scale), scale, named)
        except UnsureError as doubt:
            doubts.append(doubt)
            continue
        # Only a foot whose own length was measured is evidence against the stated unit.
        if not found.derived or metres_per_unit in (None, scale):
            return found
    raise doubts[0] if metres_per_unit and doubts[0].progress else max(doubts, key=lambda doubt: doubt.progress)


def _in_unit(cloud: Cloud, scale: float, named: Mapping[str, int]) -> FoundFeet:
    walker = find_walker(cloud)
    shapes = {side: shape_of(walker, side) for side in SIDES}
    check_forwards(shapes.values())
    span_m = max(shape.reach[shape.front] for shape in shapes.values())
    pelvis, height_m = find_pelvis(walker, span_m if span_m > _WHOLE_FOOT_M else None)
    expected_m = FOOT_PER_HEIGHT * height_m if height_m else None
    points = {role: int(cloud.ids[at]) for role, at in pelvis.items()}
    derived: dict[str, DerivedPoint] = {}
    for side, shape in shapes.items():
        own = cloud.ids[shape.points].tolist()
        if any(named.get(f"{other(side)}_{part}") in own for part in FOOT_PARTS):
            raise UnsureError("the labels and the motion disagree on which foot is the left one", 6)
        settled = {part: own.index(at) for part in FOOT_PARTS if (at := named.get(f"{side}_{part}")) in own}
        parts = parts_of(shape, expected_m, settled)
        check_is_foot(walker, shape, parts)
        missing = derive_missing(walker, shape, parts, expected_m or USUAL_FOOT_M, scale)
        points |= {f"{side}_{part}": own[at] for part, at in parts.items()}
        derived |= {f"{side}_{part}": point for part, point in missing.items()}
    return FoundFeet(points, derived, walker.axis)
