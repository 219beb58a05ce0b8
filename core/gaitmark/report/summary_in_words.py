"""A visit's findings as the paragraphs of its record."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

from gaitmark.events import Context
from gaitmark.visit.comparison import Comparison
from gaitmark.visit.conditions import Condition
from gaitmark.visit.findings.finding import Finding, Weight, names_of
from gaitmark.visit.findings.of_means import main_parameters
from gaitmark.visit.parameters import number
from gaitmark.visit.visit import Visit


@dataclass(frozen=True)
class Paragraph:
    """The findings of one condition or comparison, between the plain facts that frame them."""

    title: str
    findings: list[Finding]
    opening: str = ""
    closing: str = ""

    @property
    def sentences(self) -> list[str]:
        """All of it but the title and the opening."""
        return [*(each.text for each in self.findings), *filter(None, [self.closing])]

    def without(self, findings: Collection[Finding]) -> "Paragraph":
        """This paragraph, saying how many of its findings the appendix has."""
        kept = [each for each in self.findings if each not in findings]
        count = len(self.findings) - len(kept)
        pointer = f"The appendix has {count} further finding{'s' if count > 1 else ''}." if count else ""
        return replace(self, findings=kept, closing=f"{self.closing} {pointer}".strip())


def paragraphs_of(visit: Visit, label: Callable[[Condition], str]) -> Iterator[Paragraph]:
    """Those of a visit that has a task. `label` names a condition of the last visit."""
    assert visit.task
    conditions = visit.conditions_with(visit.task)

    def name_of(condition: Condition) -> str:
        return condition.condition or ("no condition given" if len(conditions) > 1 else "")

    def found(condition: Condition, *kinds: str) -> list[Finding]:
        return [each for each in visit.findings if each.condition == condition.condition and each.kind in kinds]

    for each in conditions:
        own = found(each, "contact", "outside_reference", "uneven", "curve")
        yield Paragraph(name_of(each), own, _pace_of(each, visit.task), _closing(each, own, visit.task))
    for pair in visit.comparisons(visit.task):
        title = f"{name_of(pair.other)}, compared with {name_of(pair.base)}"
        yield from _of_comparison(title, pair, found(pair.other, "between_conditions"))
    for pair in visit.changes_since_last_visit:
        title = ", ".join(filter(None, [name_of(pair.other), f"since {label(pair.base)}"]))
        yield from _of_comparison(title, pair, found(pair.other, "since_last_visit"))
    gaps = [each for each in visit.findings if each.kind == "not_assessed"]
    for condition in dict.fromkeys(each.condition for each in gaps):
        where = f" ({condition})" if condition and len(conditions) > 1 else ""
        yield Paragraph(f"Not assessed{where}", [each for each in gaps if each.condition == condition])


def _pace_of(condition: Condition, context: Context) -> str:
    speed, cadence = (condition.mean(name, context) for name in ("speed_m_s", "cadence_steps_min"))
    beginning = "The cadence is" if speed is None else f"The speed is {number(speed)} m/s, at"
    return f"{beginning} {number(cadence, 0)} steps a minute."


def _closing(condition: Condition, findings: Collection[Finding], context: Context) -> str:
    """It names what was compared, so that it cannot reassure about anything else."""
    outside = {each.parameter for each in findings if each.kind == "outside_reference"}
    compared = (each for each in main_parameters(condition, context) if condition.reference_in(context).band(each.name))
    within = [each for each in compared if each.name not in outside]
    said = [f"{names_of(within)} {'lie' if len(within) > 1 else 'lies'} within the reference."] if within else []
    if pauses_s := condition.summary.pauses_s:
        pauses = f"1 pause of {number(pauses_s[0], 1)} s"
        if len(pauses_s) > 1:
            pauses = (
                f"{len(pauses_s)} pauses, {number(sum(pauses_s), 1)} s in all, the longest {number(max(pauses_s), 1)} s"
            )
        said.append(f"The walking was interrupted by {pauses}. The means leave that out.")
    return " ".join(said)


def _of_comparison(title: str, comparison: Comparison, findings: list[Finding]) -> Iterator[Paragraph]:
    opening = closing = ""
    if growth := comparison.growth:
        opening = f"The legs are {growth.pct:.0f}% longer{', by the markers' if growth.is_estimated else ''}."
    if not comparison.has_too_few_trials and not any(each.parameter for each in findings):
        closing = f"There is no clear difference in the main parameters{' beyond growth' if growth else ''}."
    if findings or opening or closing:
        yield Paragraph(title, findings, opening, closing)


def least_important(visit: Visit, letters: float) -> list[Finding]:
    """The findings to give up for some room. What was not assessed always stays, and so does what matters most."""
    spare = (each for each in visit.findings if each.kind != "not_assessed" and each.weight > Weight.SPEED)
    in_order = sorted(spare, key=lambda each: each.weight + 2 * (each.condition != visit.baseline))
    given_up = []
    for each in reversed(in_order):
        if letters > 0:
            given_up.append(each)
            letters -= len(each.text) + 1
    return given_up
