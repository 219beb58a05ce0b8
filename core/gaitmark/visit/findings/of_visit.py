"""All findings of a visit, in the order in which the record gives them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from gaitmark.events import Context
from gaitmark.visit.comparison import Comparison
from gaitmark.visit.conditions import Condition
from gaitmark.visit.findings import not_assessed, of_curves, of_means
from gaitmark.visit.findings.finding import Finding
from gaitmark.visit.findings.of_changes import changes


def findings_of(conditions: Sequence[Condition], comparisons: Sequence[Comparison], context: Context) -> list[Finding]:
    """Each condition's own, the baseline's first. Then the changes, and last what was not assessed."""
    found = [each for condition in conditions for each in _by_weight(_of_condition(condition, context))]
    found += [each for comparison in comparisons for each in _by_weight(changes(comparison))]
    gaps = [each for condition in conditions for each in not_assessed.gaps(condition, context)]
    for each in comparisons:
        base_name = "the last visit" if each.is_across_visits else "the baseline"
        gaps += not_assessed.gaps_between(each, base_name)
    return found + _shared_once(gaps, len(conditions))


def _by_weight(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda each: each.weight)


def _of_condition(condition: Condition, context: Context) -> Iterator[Finding]:
    yield from of_means.uneven(condition, context)
    if context == "straight":
        yield from of_means.landings(condition)
        yield from of_means.outside_reference(condition)
        yield from of_curves.plain_facts(condition)
        yield from of_curves.outside_band(condition)


def _shared_once(gaps: Sequence[Finding], conditions: int) -> list[Finding]:
    """What holds for each of several conditions is said of the visit."""
    texts = [each.text for each in gaps]
    said = (replace(each, condition="") if texts.count(each.text) == conditions > 1 else each for each in gaps)
    return list(dict.fromkeys(said))
