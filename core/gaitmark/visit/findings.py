"""What the numbers say, in a clinician's words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Final

from gaitmark.events import SIDES, Context
from gaitmark.study.compare import TrialGroup, difference
from gaitmark.study.norms import Band
from gaitmark.study.profile_score import SMALLEST_THAT_MATTERS_DEG, ProfileScore
from gaitmark.visit.parameters import Parameter, number


@dataclass(frozen=True)
class _Words:
    """For a low value and for a high one."""

    plain: tuple[str, str]
    compared: tuple[str, str]
    has_sides: bool = True


_LOW: Final = _Words(("low", "high"), ("lower", "higher"))
_SHORT: Final = _Words(("short", "long"), ("shorter", "longer"))
WORDS: Final = {
    "speed_m_s": _Words(_LOW.plain, _LOW.compared, has_sides=False),
    "cadence_steps_min": _Words(_LOW.plain, _LOW.compared, has_sides=False),
    "step_length_m": _SHORT,
    "stride_width_m": _Words(("narrow", "wide"), ("narrower", "wider"), has_sides=False),
    "foot_off_pct": _Words(("early", "late"), ("earlier", "later")),
    "single_support_pct": _SHORT,
    "double_support_pct": _Words(_SHORT.plain, _SHORT.compared, has_sides=False),
    "contact_time_s": _SHORT,
    "flight_time_s": _SHORT,
    "foot_progression_deg": _Words(("turned in", "turned out"), ("more turned in", "more turned out")),
    "min_toe_clearance_m": _LOW,
}
"""The other parameters follow from these, and would only repeat them."""
_UNEVEN: Final = {"step_length_m": 0.08, "single_support_pct": 0.06, "contact_time_s": 0.06}
"""The share of their mean by which the sides must differ to be worth a sentence."""


def _on(sides: Sequence[str], words: _Words) -> str:
    return "" if not words.has_sides else f" on the {sides[0]}" if len(sides) == 1 else " on both sides"


def _amount(parameter: Parameter, value: float) -> str:
    unit = parameter.difference_unit
    return number(abs(value), parameter.decimals) + (unit if unit == "°" else f" {unit}")


def outside(group: TrialGroup, context: Context, bands: Mapping[Parameter, Band]) -> Iterator[str]:
    """A clause for each parameter that lies beyond 2 SD of its reference."""
    for each, words in ((each, WORDS[each.name]) for each in bands if each.name in WORDS):
        low, *_, high = (round(edge, each.decimals) for edge in bands[each])
        means = {
            side: mean for side in SIDES if (mean := group.summary.spread(each.name, side, context).mean) is not None
        }
        if means and not words.has_sides:
            means = dict.fromkeys(means, fmean(means.values()))
        for word, is_out in zip(words.plain, (low.__gt__, high.__lt__)):
            if sides := [side for side, mean in means.items() if is_out(round(mean, each.decimals))]:
                yield f"{each.label.lower()} is {word}{_on(sides, words)}"


def uneven(group: TrialGroup, context: Context, parameters: Sequence[Parameter]) -> Iterator[str]:
    """A sentence for each main parameter in which the sides differ by much, and by more than the trials do."""
    for each in (each for each in parameters if each.name in _UNEVEN):
        found = difference(*(group.trial_means(each.name, side, context) for side in SIDES))
        index = group.summary.symmetry_pct(each.name, context)
        if found and index and abs(index) >= 100 * _UNEVEN[each.name] and (found.is_clear or not found.interval):
            unsure = "" if found.interval else ", in too few trials to be sure"
            yield f"{each.label} is {_amount(each, found.value)} shorter on the {SIDES[found.value < 0]}{unsure}."


def changed(parameter: Parameter, base: TrialGroup, other: TrialGroup, context: Context) -> str:
    """A sentence on a parameter's clear differences between two groups; empty if it has none."""
    if (words := WORDS.get(parameter.name)) is None:
        return ""
    found = {
        side or "both": difference(*(group.trial_means(parameter.name, side, context) for group in (base, other)))
        for side in (SIDES if words.has_sides else [None])
    }
    clear = {side: each.value for side, each in found.items() if each and each.is_clear}
    changes = {
        side: f"{_amount(parameter, value)} {words.compared[value > 0]}"
        for side, value in clear.items()
        if round(value, parameter.decimals)
    }
    if len(set(changes.values())) == 1:
        return f"{parameter.label} is {min(changes.values())}{_on(list(changes), words)}."
    both = " and ".join(f"{change} on the {side}" for side, change in changes.items())
    return both and f"{parameter.label} is {both}."


def score_changed(base: Sequence[ProfileScore], other: Sequence[ProfileScore]) -> str:
    """A sentence on the change of the Gait Profile Score; empty unless both have one."""
    changes = [
        f"{number(after.score_deg - before.score_deg, 1, signed=True)}° on the {side}"
        for side, before, after in zip(SIDES, base, other)
        if before.score_deg is not None and after.score_deg is not None
    ]
    least = f"lower is nearer the reference, and {SMALLEST_THAT_MATTERS_DEG}° is the least that matters"
    return f"The Gait Profile Score changes by {' and '.join(changes)} ({least})." if changes else ""
