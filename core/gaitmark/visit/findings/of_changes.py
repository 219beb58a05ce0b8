"""How a condition differs from the baseline, or from the last visit."""

from collections.abc import Iterator, Mapping
from statistics import fmean

from gaitmark.events import SIDES, Side
from gaitmark.study.compare import Difference
from gaitmark.study.profile_score import SMALLEST_THAT_MATTERS_DEG
from gaitmark.study.reference import is_a_child
from gaitmark.visit.comparison import Comparison
from gaitmark.visit.findings.finding import WORDS, Finding, Kind, Sides, Weight, amount, on, with_unit
from gaitmark.visit.parameters import Parameter, number, parameters_of

DIMENSIONLESS_DECIMALS = 3
_LEAST_DIMENSIONLESS_SHARE = 0.02
"""A leg length is not known more exactly than this, and so neither is a dimensionless value."""


def changes(comparison: Comparison) -> Iterator[Finding]:
    """One finding for each clear change of a main parameter, and one for the Gait Profile Score."""
    for parameter in parameters_of(comparison.context):
        if parameter.name in WORDS:
            yield from _of_parameter(comparison, parameter)
    if comparison.context == "straight":
        yield from _of_score(comparison)


def _kind_of(comparison: Comparison) -> Kind:
    return "since_last_visit" if comparison.is_across_visits else "between_conditions"


def is_clear(comparison: Comparison, parameter: Parameter, change: Difference | None) -> bool:
    """Whether a judged change is more than the trials' scatter, and more than its measurement can show."""
    if not (change and change.is_clear):
        return False
    if not comparison.is_dimensionless(parameter):
        return bool(round(change.value, parameter.decimals))
    mean = comparison.other.mean(parameter.name, comparison.context) or 0.0
    in_own_unit = change.value * comparison.units(parameter)[1]
    return abs(in_own_unit) > _LEAST_DIMENSIONLESS_SHARE * abs(mean) and bool(round(in_own_unit, parameter.decimals))


def _of_parameter(comparison: Comparison, parameter: Parameter) -> Iterator[Finding]:
    words = WORDS[parameter.name]
    of_sides = {side: change for side, change in zip(SIDES, comparison.judged_sides(parameter)) if change}

    def finding(side: Sides, sides: list[Side], change: Difference, ending: str = "") -> Finding:
        where = f" {on(side)}" if words.has_sides else ""
        text = _sentence(comparison, parameter, sides, change, where) + ending + "."
        return Finding(comparison.other.condition, side, _kind_of(comparison), parameter.name, text, words.weight)

    if words.has_sides and not _changed_alike(comparison, parameter, of_sides):
        clear = {side: change for side, change in of_sides.items() if is_clear(comparison, parameter, change)}
        for side, change in clear.items():
            others = [each for each in of_sides if each not in clear]
            yield finding(side, [side], change, f", with no clear change on the {others[0]}" if others else "")
    elif of_sides:
        together = comparison.judged(parameter, dict.fromkeys(of_sides, 1 / len(of_sides)))
        if together and is_clear(comparison, parameter, together):
            yield finding("both", list(of_sides), together)


def _changed_alike(comparison: Comparison, parameter: Parameter, of_sides: Mapping[Side, Difference]) -> bool:
    """One side's change can be clear and the other's not, although both are the same. So their difference decides."""
    if len(of_sides) < 2 or of_sides["left"].value * of_sides["right"].value < 0:
        return False
    return not is_clear(comparison, parameter, comparison.judged(parameter, {"left": 1.0, "right": -1.0}))


def _sentence(comparison: Comparison, parameter: Parameter, sides: list[Side], change: Difference, where: str) -> str:
    word = WORDS[parameter.name].compared[change.value > 0]
    if not comparison.is_dimensionless(parameter):
        return f"{parameter.label} is {amount(parameter, change.value)} {word}{where}"
    means = [
        fmean(each.side_means(parameter.name, comparison.context)[side] for side in sides)
        for each in (comparison.base, comparison.other)
    ]
    scaled = " to ".join(
        number(mean / unit, DIMENSIONLESS_DECIMALS) for mean, unit in zip(means, comparison.units(parameter))
    )
    plain = with_unit(" to ".join(number(mean, parameter.decimals) for mean in means), parameter.unit)
    return f"For the child's size, {parameter.label.lower()} is {word}{where} (dimensionless {scaled}; {plain})"


def _of_score(comparison: Comparison) -> Iterator[Finding]:
    base, other = comparison.base, comparison.other
    pairs: dict[Sides, tuple[float | None, float | None]] = {
        "both": (base.overall_score_deg, other.overall_score_deg),
        **{side: (base.profile_score_deg[side], other.profile_score_deg[side]) for side in SIDES},
    }
    known = {side: after - before for side, (before, after) in pairs.items() if before and after}
    if known:
        (side, change), *others = ((side, f"{number(change, 1, signed=True)}°") for side, change in known.items())
        text = f"The Gait Profile Score changes by {change} {'for both sides together' if others else on(side)}"
        text += f" ({', '.join(f'{own} {deg}' for own, deg in others)})." if others else "."
        text += " Lower is nearer the reference"
        if is_a_child(other.facts.age_years):
            text += f", and in children {SMALLEST_THAT_MATTERS_DEG}° is the least that matters"
        yield Finding(other.condition, side, _kind_of(comparison), "", f"{text}.", Weight.FLEXION)
