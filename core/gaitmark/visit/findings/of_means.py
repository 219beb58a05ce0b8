"""How the feet land, which means lie outside the reference, and where left and right differ."""

from collections.abc import Iterator
from statistics import fmean
from typing import Final

from gaitmark.events import SIDES, Context
from gaitmark.visit.conditions import Condition
from gaitmark.visit.findings.finding import WORDS, Finding, Sides, Weight, amount, listed, on, with_unit
from gaitmark.visit.parameters import Parameter, number, parameters_of

_UNEVEN: Final = {"step_length_m": 0.08, "single_support_pct": 0.06, "contact_time_s": 0.06}
"""The share of their mean by which the sides must differ to be worth a sentence."""
_LANDINGS: Final = {"forefoot": "on the forefoot", "midfoot": "flat"}
_LEAST_SHARE_OF_STEPS: Final = 0.1


def main_parameters(condition: Condition, context: Context) -> list[Parameter]:
    """Those that findings speak of, as far as a condition has them."""
    return [each for each in parameters_of(context) if each.name in WORDS and condition.side_means(each.name, context)]


def landings(condition: Condition) -> Iterator[Finding]:
    """For each foot that does not land on its heel. One flat step among others happens to anyone."""
    if not condition.landings:
        return
    for side in SIDES:
        counts = {kind: condition.landings[f"{side} {kind}"] for kind in ("heel", *_LANDINGS)}
        steps = sum(counts.values())
        unusual = steps - counts["heel"]
        is_by_chance = unusual == counts["midfoot"] == 1 and steps > 2
        if unusual and unusual >= _LEAST_SHARE_OF_STEPS * steps and not is_by_chance:
            kinds = sorted((kind for kind in _LANDINGS if counts[kind]), key=lambda kind: -counts[kind])
            how = listed([f"{_LANDINGS[kind]} in {counts[kind]}" for kind in kinds])
            text = f"The {side} foot lands {how} of {steps} step{'s' if steps > 1 else ''}."
            weight = Weight.FOREFOOT if kinds[0] == "forefoot" else Weight.FLAT_FOOT
            yield Finding(condition.condition, side, "contact", "", text, weight)


def outside_reference(condition: Condition) -> Iterator[Finding]:
    """For each main parameter of straight walking that lies where only one typical person in twenty does."""
    for parameter in main_parameters(condition, "straight"):
        if band := condition.usual(parameter.name):
            sides = condition.side_means(parameter.name)
            means: dict[Sides, float] = {"both": fmean(sides.values())}
            if WORDS[parameter.name].has_sides:
                means = {side: sides[side] for side in SIDES if side in sides}
            low, *_, high = (round(edge, parameter.decimals) for edge in band)
            below = {side: mean for side, mean in means.items() if round(mean, parameter.decimals) < low}
            above = {side: mean for side, mean in means.items() if round(mean, parameter.decimals) > high}
            for word, own in zip(WORDS[parameter.name].plain, (below, above)):
                if own:
                    yield _outside(condition, parameter, word, own, (low, high))


def _outside(
    condition: Condition, parameter: Parameter, word: str, means: dict[Sides, float], edges: tuple[float, float]
) -> Finding:
    words, side = WORDS[parameter.name], next(iter(means)) if len(means) == 1 else "both"
    subject = "The walking" if parameter.name == "speed_m_s" else parameter.label
    where = f" {on(side)}" if words.has_sides else ""
    values = with_unit(" and ".join(number(mean, parameter.decimals) for mean in means.values()), parameter.unit)
    usual = " to ".join(number(edge, parameter.decimals) for edge in edges)
    at_this_speed = condition.reference.same_speed_band(parameter.name)
    fits_speed = at_this_speed and all(at_this_speed[0] <= mean <= at_this_speed[-1] for mean in means.values())
    ending = ", as in typical children at this speed" if fits_speed else ""
    text = f"{subject} is {word}{where} ({values}; reference {usual}){ending}."
    return Finding(condition.condition, side, "outside_reference", parameter.name, text, words.weight)


def uneven(condition: Condition, context: Context) -> Iterator[Finding]:
    """For each main parameter in which the sides differ by much, and by more than the trials do."""
    for each in (each for each in main_parameters(condition, context) if each.name in _UNEVEN):
        if estimate := condition.estimate(each.name, {"left": -1.0, "right": 1.0}, context):
            found, mean = estimate.less(), condition.mean(each.name, context) or 0.0
            # Two single steps of a typical child can differ by as much as the limit.
            least = _UNEVEN[each.name] * abs(mean) * (1 if found.interval else 2)
            is_large = abs(found.value) >= least and round(found.value, each.decimals)
            if is_large and (found.is_clear or not found.interval):
                side, unsure = SIDES[found.value < 0], "" if found.interval else ", in too few trials to be sure"
                text = f"{each.label} is {amount(each, found.value)} shorter on the {side}{unsure}."
                yield Finding(condition.condition, side, "uneven", each.name, text, Weight.UNEVEN)
