"""What the footfalls show of the ground: level, a slope, or steps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Final

import numpy as np

from gaitmark.events import Context, Side, other
from gaitmark.signals.foot import Foot, Footfall
from gaitmark.signals.geometry import length, unit
from gaitmark.trial import Floats

_MIN_SLOPE_DEG: Final = 2.5
GENTLE_SLOPE_DEG: Final = 10.0
"""No calibration is tilted by more than this."""
_MAX_SLOPE_DEG: Final = 22.0
_UNEVEN_M: Final = 0.022
"""By how much a footfall on even ground may seem to lie above or below it, for an adult."""
_LOWEST_STEPS_DEG: Final = 4.0
_AS_LIKELY_DEG: Final = 7.0
"""Below this grade ramps are far more common than steps."""
_LEVEL_PITCH_DEG: Final = -0.8
_ANY_FOOT_DEG: Final = 3.0
"""How the line from heel to toe marker lies in a foot that rests on the level, and how that differs between people."""
_SAME_FOOT_DEG: Final = 1.5
_RISER_M: Final = 0.001
_LEAST_GRADE: Final = 0.0015
"""A few footfalls cannot tell less than this from none. It moves a toe's clearance by under a millimetre."""

_Stride = tuple[Footfall, Footfall]


def _strides(foot: Foot) -> list[_Stride]:
    return [(a, b) for a, b in zip(foot.footfalls, foot.footfalls[1:]) if b.follows and a.is_settled and b.is_settled]


def _grade_deg(travel: Floats) -> float:
    return float(np.degrees(np.arctan2(travel[2], length(travel[:2]))))


def _unlikeliness(off: float, scale: float) -> float:
    """Of a deviation, as a negative log-likelihood whose tails allow for a toe walker."""
    return 3 * math.log1p((off / scale) ** 2 / 5)


def _is_ramp(feet: Mapping[Side, Foot], rising: Sequence[_Stride]) -> bool:
    """Whether the ground under some strides that all rise, or all fall, is a ramp and not steps.

    On steps a foot rests as it does on the level, and every riser is alike. On a ramp the foot tilts with the ground,
    and a longer stride rises further. Neither shows for certain, so the two are weighed together.
    """
    travel = np.array([after.place_m - before.place_m for before, after in rising])
    # A stride onto a ramp, or off it, rises by less than the ramp does.
    runs_m, grade_deg = length(travel[:, :2]), sorted(map(_grade_deg, travel), key=abs)[3 * len(travel) // 4]
    if not _MIN_SLOPE_DEG <= abs(grade_deg) <= _MAX_SLOPE_DEG:
        return False
    # A stair climber is far steeper than this, and a tilted belt is common.
    if abs(grade_deg) < GENTLE_SLOPE_DEG and any(foot.belt_velocity is not None for foot in feet.values()):
        return True
    on_it = {footfall for stride in rising for footfall in stride}
    tilts_deg, knows_the_level = [], []
    for foot in feet.values():
        level = {each for stride in _strides(foot) if not _changes_level(foot, stride) for each in stride}
        level -= on_it if abs(grade_deg) < _LOWEST_STEPS_DEG else set()
        usual_deg = np.median([each.pitch_deg for each in level]) if level else _LEVEL_PITCH_DEG
        own = on_it.intersection(foot.footfalls) - level
        tilts_deg += [each.pitch_deg - usual_deg for each in own]
        knows_the_level += [bool(level)] * len(own)
    if not tilts_deg:
        return abs(grade_deg) < _AS_LIKELY_DEG
    tilt_deg, scale_deg = float(np.median(tilts_deg)), _SAME_FOOT_DEG if any(knows_the_level) else _ANY_FOOT_DEG
    for_a_ramp = _unlikeliness(tilt_deg, scale_deg) - _unlikeliness(tilt_deg - grade_deg, scale_deg)
    for_a_ramp += min(max(_AS_LIKELY_DEG - abs(grade_deg), 0.0), 4.0) ** 2 / 2
    if len(rising) > 2 and not any(knows_the_level):
        rises_m = np.array([_height_m(feet, after) - _height_m(feet, before) for before, after in rising])
        as_risers = np.var(rises_m)
        as_a_plane = np.mean((rises_m - runs_m * (runs_m @ rises_m) / (runs_m @ runs_m)) ** 2)
        for_a_ramp += (len(rising) - 1) / 2 * math.log((as_risers + _RISER_M**2) / (as_a_plane + _RISER_M**2))
    return bool(for_a_ramp > 0)


def _height_m(feet: Mapping[Side, Foot], footfall: Footfall) -> float:
    """Of the middle of a foot while it rests, which its rocking hardly moves."""
    foot = next(each for each in feet.values() if footfall in each.footfalls)
    return float(
        (foot.heel[footfall.rest, 2] + 3 * foot.toe[footfall.rest, 2]) / 4 - foot.belt_travel[footfall.rest, 2]
    )


def _changes_level(foot: Foot, stride: _Stride) -> bool:
    before, after = stride
    heel_m = (foot.heel[[before.rest, after.rest]] - foot.belt_travel[[before.rest, after.rest]])[:, 2]
    return bool(
        min(abs(after.place_m[2] - before.place_m[2]), abs(heel_m[1] - heel_m[0])) >= 1.5 * _UNEVEN_M * foot.size
    )


def floor_gradient(feet: Mapping[Side, Foot]) -> Floats:
    """By how much the floor rises for each metre along X and along Y, as the footfalls show it."""
    # The toe marker rises as the heel does, so its lowest point shows the floor best.
    pairs = ((foot, each) for foot in feet.values() for stride in _strides(foot) for each in stride)
    places = [
        foot.toe[each.start : each.end] if foot.belt_velocity is None else each.place_m[None] for foot, each in pairs
    ]
    travel = np.diff(np.reshape([own[np.nanargmin(own[:, 2])] for own in places], (-1, 2, 3)), axis=1)[:, 0]
    if len(travel):
        # A step up to a platform says nothing of the floor around it.
        grades = np.abs(travel[:, 2]) / np.maximum(length(travel[:, :2]), 0.1)
        travel = travel[grades <= np.median(grades) + 0.02]
    if length(travel[:, :2]).sum() < 0.5 * max(foot.size for foot in feet.values()):
        return np.zeros(2)
    gradient = np.linalg.lstsq(travel[:, :2], travel[:, 2], rcond=0.2)[0]
    return np.asarray(gradient * (length(gradient) > _LEAST_GRADE))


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
    is_even = np.abs(off_m).max() < 1.5 * _UNEVEN_M * size
    if not is_even or not _MIN_SLOPE_DEG <= _grade_deg(slope) <= _MAX_SLOPE_DEG:
        return None
    rising = [each for each, way in zip(strides, travel) if abs(_grade_deg(way)) > _grade_deg(slope) / 2]
    main = max(_up_and_down(rising), key=len)
    return slope if not main or _grade_deg(slope) < _LOWEST_STEPS_DEG or _is_ramp(feet, main) else None


def _up_and_down(strides: Sequence[_Stride]) -> list[list[_Stride]]:
    return [[each for each in strides if (each[1].place_m[2] > each[0].place_m[2]) == up] for up in (False, True)]


def rises(feet: Mapping[Side, Foot], side: Side) -> Iterator[tuple[Footfall, Footfall, Context]]:
    """Each pair of a foot's footfalls between which it changes its level, and whether by a slope or a step."""
    foot, opposite = feet[side], feet.get(other(side))
    strides, uneven_m = _strides(foot), _UNEVEN_M * foot.size
    rising = [stride for each in feet.values() for stride in _strides(each) if _changes_level(each, stride)]
    is_ramp = [bool(own) and _is_ramp(feet, own) for own in _up_and_down(rising)]
    travels = [after.place_m - before.place_m for before, after in strides]
    for at, ((before, after), travel) in enumerate(zip(strides, travels)):
        if not _changes_level(foot, (before, after)):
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
        if even and is_ramp[int(travel[2] > 0)] and _MIN_SLOPE_DEG <= abs(_grade_deg(travel)) <= _MAX_SLOPE_DEG:
            yield before, after, "slope"
        elif abs(_grade_deg(travel)) > _MIN_SLOPE_DEG if even else abs(travel[2]) > 2 * uneven_m:
            yield before, after, "step"
