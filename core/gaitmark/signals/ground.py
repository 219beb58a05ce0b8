"""What the footfalls show of the ground: level, a slope, or steps."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Final

import numpy as np

from gaitmark.events import Context, Side, other
from gaitmark.signals.foot import Foot, Footfall
from gaitmark.signals.geometry import length, unit
from gaitmark.trial import Floats

_MIN_SLOPE_DEG: Final = 2.5
GENTLE_SLOPE_DEG: Final = 10.0
"""Nobody builds stairs that rise evenly by less than this."""
_MAX_SLOPE_DEG: Final = 22.0
_UNEVEN_M: Final = 0.022
"""By how much a footfall on even ground may seem to lie above or below it, for an adult."""


def _strides(foot: Foot) -> list[tuple[Footfall, Footfall]]:
    return [(a, b) for a, b in zip(foot.footfalls, foot.footfalls[1:]) if b.follows and a.is_settled and b.is_settled]


def _grade_deg(travel: Floats) -> float:
    return float(np.degrees(np.arctan2(travel[2], length(travel[:2]))))


def _is_ramp(grade_deg: float, footfalls: Sequence[Footfall], *, equal_rises: bool = True) -> bool:
    """Whether ground that rises evenly is a ramp, and not stairs, with equal risers and level treads."""
    stairs = equal_rises and abs(np.median([footfall.pitch_deg for footfall in footfalls])) < abs(grade_deg) / 2
    return _MIN_SLOPE_DEG <= abs(grade_deg) <= (GENTLE_SLOPE_DEG if stairs else _MAX_SLOPE_DEG)


def uphill(feet: Mapping[Side, Foot]) -> Floats | None:
    """The unit vector up the slope, if all of the trial is on one."""
    strides, size = [each for foot in feet.values() for each in _strides(foot)], max(f.size for f in feet.values())
    travel = np.reshape([after.place_m - before.place_m for before, after in strides], (-1, 3))
    if length(travel).sum() < 0.5 * size:
        return None
    # A straight walk says nothing of the slope across it, which is then taken as none.
    gradient = np.linalg.lstsq(travel[:, :2], travel[:, 2], rcond=0.2)[0]
    slope = unit(np.array([*unit(gradient), length(gradient)]))
    off_m = travel[:, 2] - travel[:, :2] @ gradient
    # A toe walker's foot may lie level on a ramp too, but there a longer stride rises further.
    even, equal_rises = np.abs(off_m).max() < 1.5 * _UNEVEN_M * size, np.abs(travel[:, 2]).std() < off_m.std() + 0.001
    return slope if even and _is_ramp(_grade_deg(slope), [b for _, b in strides], equal_rises=equal_rises) else None


def rises(feet: Mapping[Side, Foot], side: Side) -> Iterator[tuple[Footfall, Footfall, Context]]:
    """Each pair of a foot's footfalls between which it changes its level, and whether by a slope or a step."""
    foot, opposite = feet[side], feet.get(other(side))
    strides, uneven_m, heel_m = _strides(foot), _UNEVEN_M * foot.size, (foot.heel - foot.belt_travel)[:, 2]
    travels = [after.place_m - before.place_m for before, after in strides]
    for at, ((before, after), travel) in enumerate(zip(strides, travels)):
        if min(abs(travel[2]), abs(heel_m[after.rest] - heel_m[before.rest])) < 1.5 * uneven_m:
            continue
        # On even ground the other foot lands part of the way up, or the next stride rises alike.
        others = travels[max(at - 1, 0) : at] + travels[at + 1 : at + 2]
        if opposite:
            between = (
                each for each in opposite.footfalls_between(before.end, after.start) if each.start > before.start
            )
            others += [opposite.toe[each.rest] - foot.belt_travel[each.rest] - before.place_m for each in between]
        off_m = [abs(way[2] - travel[2] * (way[:2] @ travel[:2]) / (travel[:2] @ travel[:2] + 1e-9)) for way in others]
        even = min(off_m, default=0.0) < min(0.3 * abs(travel[2]), 2 * uneven_m)
        if even and _is_ramp(_grade_deg(travel), (before, after)):
            yield before, after, "slope"
        elif abs(_grade_deg(travel)) > _MIN_SLOPE_DEG if even else abs(travel[2]) > 2 * uneven_m:
            yield before, after, "step"
