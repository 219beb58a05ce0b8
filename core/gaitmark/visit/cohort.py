"""A study's table: one row for each person, visit and condition of straight walking."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any

from gaitmark.events import SIDES, Side, other
from gaitmark.study.recording import Stated
from gaitmark.visit.columns import COHORT_DETAILS, COHORT_PARAMETERS
from gaitmark.visit.conditions import Condition
from gaitmark.visit.visit import Visit


def own_headings(stated: Iterable[Stated]) -> list[str]:
    """The trial table's own columns, in its order."""
    return list(dict.fromkeys(heading for each in stated for heading, _ in each.own_columns or ()))


def cohort_rows(visit: Visit, own: Sequence[str]) -> Iterator[list[Any]]:
    """A visit's rows. `own` are the headings of the trial table's own columns."""
    affected = next((side for side in SIDES if side == visit.details.affected_side), None)
    for condition in visit.conditions_with("straight"):
        details = vars(visit.details) | condition.key._asdict()
        details["estimated_leg_length_m"] = visit.estimated_leg_length_m
        yield [
            *(details[name] for name in COHORT_DETAILS),
            *("; ".join(condition.own_cells.get(heading, ())) or None for heading in own),
            *(mean for name in COHORT_PARAMETERS for mean in _means(condition, name, affected)),
            condition.trials,
            *(condition.summary.spread("stride_time_s", side).count for side in SIDES),
        ]


def _means(condition: Condition, name: str, affected: Side | None) -> list[float | None]:
    """Both sides, left, right, affected and other."""
    if name == "gait_profile_score_deg":
        sides, both = condition.profile_score_deg, condition.overall_score_deg
    else:
        means = condition.side_means(name)
        sides, both = {side: means.get(side) for side in SIDES}, fmean(means.values()) if means else None
    by_role = (sides[affected], sides[other(affected)]) if affected else (None, None)
    return [both, sides["left"], sides["right"], *by_role]
