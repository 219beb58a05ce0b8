"""What could not be judged, and what would allow it."""

from collections.abc import Iterator, Sequence

from gaitmark.containers import grouped
from gaitmark.events import SIDES, Context
from gaitmark.gait.key_angles import FLEXIONS
from gaitmark.study.reference import is_a_child
from gaitmark.visit.comparison import Comparison
from gaitmark.visit.conditions import Condition
from gaitmark.visit.findings.finding import Finding, Sides, listed, names_of
from gaitmark.visit.findings.of_means import main_parameters
from gaitmark.visit.parameters import Parameter

_PACES = {
    "slow": "the walking was meant to be slow",
    "fast": "the walking was meant to be fast",
    "treadmill": "a treadmill sets the speed",
}


def _said(condition: Condition, text: str, side: Sides = "both") -> Finding:
    return Finding(condition.condition, side, "not_assessed", "", text)


def gaps(condition: Condition, context: Context) -> Iterator[Finding]:
    """Those of one condition."""
    if context == "straight":
        yield from (_said(condition, text) for text in _without_reference(condition))
    else:
        yield _said(condition, "Nothing is compared with a reference, because the norms are for straight walking.")
    walked = condition.side_means("stride_time_s", context)
    for side in (each for each in SIDES if each not in walked):
        text = f"The {side} side has no counted stride, so the sides are not compared. A longer walk would allow it."
        yield _said(condition, text, side)
    if condition.mean("speed_m_s", context) is None:
        yield _said(condition, "Speed and lengths are not measured. That takes markers whose scale is known.")
    if context == "straight":
        yield from _of_landings(condition)
        yield from _of_curves(condition)


def _are(parameters: Sequence[Parameter]) -> str:
    return f"{names_of(parameters)} {'are' if len(parameters) > 1 else 'is'}"


def _without_reference(condition: Condition) -> Iterator[str]:
    reference, age = condition.reference, condition.facts.age_years
    measured = main_parameters(condition, "straight")
    missing = [each for each in measured if not reference.band(each.name)]
    if not missing:
        return
    what = "Nothing is" if missing == measured else ""
    if condition.pace:
        what = what or f"{_are(missing)} not"
        yield f"{what} compared with a reference for the preferred speed, because {_PACES[condition.pace]}."
    elif what and not reference.group and age is None:
        yield "Nothing is compared with a reference, because the age is not known. Give the age or the date of birth."
    elif what and not reference.group and is_a_child(age):
        yield "Nothing is compared with a reference, because none fits this age. The lab's own norms would allow it."
    else:
        if unscaled := [each for each in missing if reference.needs_leg_length(each.name)]:
            yield f"{_are(unscaled)} not compared with the reference. Give the leg length to allow it."
        if others := [each for each in missing if each not in unscaled]:
            yield f"{_are(others)} not compared with a reference. That takes norms of the lab's own which have them."


def _of_landings(condition: Condition) -> Iterator[Finding]:
    if condition.landings is None:
        return
    walked = condition.side_means("stride_time_s")
    unknown = [side for side in walked if not any(key.startswith(side) for key in condition.landings)]
    if unknown:
        feet = "the feet land" if len(unknown) > 1 else f"the {unknown[0]} foot lands"
        text = f"How {feet} is not assessed. That takes a marker on the heel and one on the forefoot."
        yield _said(condition, text, "both" if len(unknown) > 1 else unknown[0])


def _of_curves(condition: Condition) -> Iterator[Finding]:
    walked = condition.side_means("stride_time_s")
    missing = [(curve, side) for curve in FLEXIONS for side in walked if not condition.curves.spread(curve, side)]
    typical = condition.reference.group.curves if condition.reference.group else {}
    if len(missing) == len(FLEXIONS) * len(walked):
        yield _said(condition, "Joint angles are not assessed. That takes recordings with a model's usable angles.")
        return
    if missing:
        by_joint = grouped(missing, lambda each: each[0].signal)
        joints = listed([joint if len(own) > 1 else f"{own[0][1]} {joint}" for joint, own in by_joint.items()])
        yield _said(condition, f"The {joints} angles are not assessed. That takes a model which gives them.")
    drawn = [curve for curve in FLEXIONS if curve in condition.curves.curves]
    if unmatched := [curve.signal for curve in drawn if curve.name not in typical]:
        joints = listed(unmatched)
        remedy = "The norms are for the preferred speed" if condition.pace else "That takes norms with curves"
        yield _said(condition, f"The {joints} angles are not compared with a reference. {remedy}.")


def gaps_between(comparison: Comparison, base_name: str) -> Iterator[Finding]:
    """Those of a comparison with what is called `base_name`."""
    base, other = comparison.base, comparison.other
    if comparison.has_too_few_trials:
        text = f"There are too few trials to be sure of any change from {base_name}."
        yield _said(other, f"{text} That takes {comparison.least_trials} in each.")
    elif (
        comparison.is_across_visits
        and is_a_child(base.facts.age_years)
        and not (base.leg_length_m and other.leg_length_m)
    ):
        yield _said(other, "Growth since the last visit is not allowed for. Give the leg length of both visits.")
