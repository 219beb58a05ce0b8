"""The main parameters of a patient's visits side by side, for the record and the page."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Final

from gaitmark.study.body_scale import DIMENSIONLESS, body_unit
from gaitmark.visit.comparison import Growth
from gaitmark.visit.findings.finding import WORDS
from gaitmark.visit.findings.of_changes import DIMENSIONLESS_DECIMALS
from gaitmark.visit.parameters import Parameter, number, parameters_of
from gaitmark.visit.patient import ConditionMeans, VisitBrief
from gaitmark.visit.visit import Visit

_MAIN: Final = ("speed_m_s", "cadence_steps_min", "step_length_m", "single_support_pct")
_LEAST_VISITS: Final = 3


@dataclass(frozen=True)
class Column:
    """A visit, and the condition that stands for it."""

    label: str
    condition: str


@dataclass(frozen=True)
class Row:
    """A parameter. Each cell has one number, or the left and the right."""

    label: str
    unit: str
    cells: list[list[str]]


@dataclass(frozen=True)
class OverTime:
    """The oldest visit comes first."""

    columns: list[Column]
    rows: list[Row]
    has_grown: bool = False

    @classmethod
    def of(cls, visit: Visit) -> "OverTime | None":
        """Those of a visit's baseline. An earlier visit without that condition shows its own baseline."""
        content = visit.content
        briefs = [*content.earlier, content.brief]
        if len(briefs) < _LEAST_VISITS or visit.task != "straight":
            return None
        shown = [_condition_in(each, content.brief.conditions[0].name) for each in briefs]
        legs_m, rows = _growing_legs_m(briefs), []
        for each in (each for each in parameters_of("straight") if each.name in _MAIN):
            rows.append(Row(each.label, each.unit, [_cell(each, own, 1.0, each.decimals) for own in shown]))
            if legs_m and each.name in DIMENSIONLESS:
                units = (body_unit(each.name, leg_m) for leg_m in legs_m)
                cells = [_cell(each, own, unit, DIMENSIONLESS_DECIMALS) for own, unit in zip(shown, units)]
                rows.append(Row(each.label, "dimensionless", cells))
        return cls([Column(brief.label, own.name) for brief, own in zip(briefs, shown)], rows, bool(legs_m))


def _growing_legs_m(briefs: Sequence[VisitBrief]) -> list[float]:
    """Each visit's leg length, if the person has grown and all are known."""
    first, last = briefs[0], briefs[-1]
    if not (growth := Growth.between(first.details, last.details, first.marker_leg_m, last.marker_leg_m)):
        return []
    pairs = ((each.details.leg_length_m, each.marker_leg_m) for each in briefs)
    legs_m = [(seen or stated) if growth.is_estimated else (stated or seen) for stated, seen in pairs]
    return [each for each in legs_m if each] if all(legs_m) else []


def _condition_in(visit: VisitBrief, name: str) -> ConditionMeans:
    return next((each for each in visit.conditions if each.name.casefold() == name.casefold()), visit.conditions[0])


def _cell(parameter: Parameter, condition: ConditionMeans, unit: float, decimals: int) -> list[str]:
    sides = [None if each is None else each / unit for each in condition.means.get(parameter.name, (None, None))]
    if WORDS[parameter.name].has_sides:
        return [number(each, decimals) for each in sides]
    known = [each for each in sides if each is not None]
    return [number(fmean(known) if known else None, decimals)]
