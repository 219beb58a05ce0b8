"""The main parameters of a patient's visits side by side, for the record and the page."""

from dataclasses import dataclass
from statistics import fmean
from typing import Final

from gaitmark.visit.findings import WORDS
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

    @classmethod
    def of(cls, visit: Visit) -> "OverTime | None":
        """Those of a visit's plainest condition. An earlier visit without that condition shows its own plainest."""
        content = visit.content
        briefs = [*content.earlier, content.brief]
        if len(briefs) < _LEAST_VISITS or visit.task != "straight":
            return None
        shown = [_condition_in(each, content.brief.conditions[0].name) for each in briefs]
        return cls(
            [Column(brief.label, condition.name) for brief, condition in zip(briefs, shown)],
            [
                Row(each.label, each.unit, [_cell(each, condition) for condition in shown])
                for each in parameters_of("straight")
                if each.name in _MAIN
            ],
        )


def _condition_in(visit: VisitBrief, name: str) -> ConditionMeans:
    return next((each for each in visit.conditions if each.name.casefold() == name.casefold()), visit.conditions[0])


def _cell(parameter: Parameter, condition: ConditionMeans) -> list[str]:
    sides = condition.means.get(parameter.name, (None, None))
    if WORDS[parameter.name].has_sides:
        return [number(each, parameter.decimals) for each in sides]
    known = [each for each in sides if each is not None]
    return [number(fmean(known) if known else None, parameter.decimals)]
