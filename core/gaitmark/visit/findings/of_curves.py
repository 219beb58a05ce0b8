"""What a condition's mean curves show: plain facts, and where they leave the reference."""

from collections.abc import Iterator
from typing import Final

import numpy as np

from gaitmark.events import SIDES, Side
from gaitmark.gait.curve_kinds import CURVES, POINTS, Curve
from gaitmark.gait.key_angles import FLEXIONS
from gaitmark.signals.geometry import runs
from gaitmark.study.norms import TypicalCurve
from gaitmark.study.reference import reach_sd
from gaitmark.trial import Floats
from gaitmark.visit.conditions import Condition
from gaitmark.visit.findings.finding import Finding, Weight, listed, with_unit
from gaitmark.visit.parameters import number

_STEP_PCT: Final = 100 // (POINTS - 1)
_LEAST_PART_PCT: Final = 10
_MARGIN_DEG: Final = 3.0
"""A curve has many instants, and a typical one touches the band's edge at some. Placing the markers moves it too."""
_MARGIN_OF_SCALE: Final = 0.04
"""The same for moments, powers and forces, as a share of the range over which they are drawn."""
_BENT_KNEE_DEG: Final = 20
_STIFF_KNEE_DEG: Final = 40
_OVERSTRETCHED_KNEE_DEG: Final = -10
_BENT_HIP_DEG: Final = 5


def plain_facts(condition: Condition) -> Iterator[Finding]:
    """What needs no reference to be said of hip, knee and ankle."""
    for curve in reversed(FLEXIONS):
        for side in SIDES:
            if spread := condition.curves.spread(curve, side):
                least, most = round(float(np.nanmin(spread[1]))), round(float(np.nanmax(spread[1])))
                for fact in _facts(curve.name, least, most):
                    text = f"The {side} {curve.signal} {fact}."
                    yield Finding(condition.condition, side, "curve", curve.name, text, Weight.STIFF_JOINT)


def _facts(name: str, least: int, most: int) -> Iterator[str]:
    if name == "ankle_dorsiflexion" and most < 0:
        yield f"never reaches neutral: its mean curve stays between {-most}° and {-least}° of plantarflexion"
    if name == "ankle_dorsiflexion" and least > 0:
        yield f"never points down: its mean curve stays between {least}° and {most}° of dorsiflexion"
    if name == "knee_flexion" and least >= _BENT_KNEE_DEG:
        yield f"never straightens: its mean curve keeps at least {least}° of flexion"
    if name == "knee_flexion" and least <= _OVERSTRETCHED_KNEE_DEG:
        yield f"extends {-least}° beyond straight"
    if name == "knee_flexion" and most <= _STIFF_KNEE_DEG:
        yield f"bends no further than {number(most, 0)}°"
    if name == "hip_flexion" and least >= _BENT_HIP_DEG:
        yield f"never extends to neutral: its mean curve keeps at least {least}° of flexion"


def outside_band(condition: Condition) -> Iterator[Finding]:
    """For each side's curve that clearly leaves the reference for a tenth of the cycle."""
    typical = condition.reference.group.curves if condition.reference.group else {}
    for curve in (each for each in CURVES if each.name in typical):
        for side in SIDES:
            spread = condition.curves.spread(curve, side)
            if spread and (parts := _parts_outside(curve, spread[1], typical[curve.name])):
                yield _finding(condition, curve, side, parts)


def _parts_outside(curve: Curve, mean: Floats, typical: TypicalCurve) -> list[str]:
    margin = _MARGIN_DEG if curve.unit == "deg" else _MARGIN_OF_SCALE * (curve.scale[1] - curve.scale[0])
    above = np.nan_to_num(curve.drawn_sign * (mean - typical.mean))
    reach = reach_sd(typical.people) * np.array(typical.sd)
    parts = []
    for sign, word, way in zip((-1, 1), ("below", "above"), curve.ways):
        beyond = sign * above - reach
        spans = [
            (start, end)
            for start, end in runs(beyond > 0).tolist()
            if _STEP_PCT * np.count_nonzero(beyond[start:end] > margin) >= _LEAST_PART_PCT
        ]
        if spans:
            most = max(float(np.abs(above[start:end]).max()) for start, end in spans)
            size = with_unit(number(most, 0), "°") if curve.unit == "deg" else with_unit(number(most, 1), curve.unit)
            towards = f" ({way})" if way and curve not in FLEXIONS else ""
            parts.append(f"up to {size} {word} the reference's mean{towards} {_in_the_cycle(spans)}")
    return parts


def _in_the_cycle(spans: list[tuple[int, int]]) -> str:
    if spans == [(0, POINTS)]:
        return "throughout the cycle, from 0 to 100%"
    return f"from {listed([f'{_STEP_PCT * start} to {_STEP_PCT * (end - 1)}%' for start, end in spans])} of the cycle"


def _finding(condition: Condition, curve: Curve, side: Side, parts: list[str]) -> Finding:
    text = f"{side.title()} {curve.title.lower().replace(',', '')} is {', and '.join(parts)}."
    weight = Weight.FLEXION if curve in FLEXIONS else Weight.OTHER_CURVE
    return Finding(condition.condition, side, "curve", curve.name, text, weight)
