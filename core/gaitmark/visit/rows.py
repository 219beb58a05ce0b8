"""The rows that a trial and a visit add to each table, as values in the order of its columns."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from statistics import fmean
from typing import Any, Final, NamedTuple

from gaitmark.analysis.result import Result
from gaitmark.events import SIDES, Side
from gaitmark.gait.summary import Summary
from gaitmark.notice_kinds import TRUE_IF_ASKED
from gaitmark.study.grouping import Grouping
from gaitmark.study.keys import ConditionKey
from gaitmark.visit.columns import (
    FILE_COLUMNS,
    FINDING_COLUMNS,
    NOTICE_COLUMNS,
    SUMMARY_COLUMNS,
    TRIAL_TABLES,
    VISIT_COLUMNS,
)
from gaitmark.visit.conditions import Condition
from gaitmark.visit.notices import VisitNotice
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit

_MAX_DOUBTS: Final = 20


def _row(columns: Sequence[str], values: Mapping[str, Any]) -> list[Any]:
    return [values[name] for name in columns]


def trial_rows(name: str, result: Result) -> dict[str, list[tuple[Any, ...]]]:
    """Rows by table."""
    rate_hz = result.trial.rate_hz
    of_the_trial = {"file": name, "subject": result.trial.subject, **result.grouping.key._asdict()}
    values: dict[str, Iterable[dict[str, Any]]] = {
        "events": (vars(e) | {"event": e.kind, "frame": e.frame(rate_hz)} for e in result.events),
        "strides": (vars(s) | {"counted": s.counted, "pause_s": sum(s.pauses_s) or None} for s in result.strides),
        "contacts": (vars(c) | {"events_used": tuple(e.kind for e in c.events())} for c in result.contacts),
        "turns": (
            {"start_s": t.start_s, "duration_s": t.duration_s, "angle_deg": t.angle_deg, "steps": t.steps}
            for t in result.turns
        ),
        "corrections": (vars(c) | {"event": c.kind} for c in result.corrections),
    }
    return {
        table: [tuple(_row(columns, each | of_the_trial)) for each in values[table]]
        for table, columns in TRIAL_TABLES.items()
    }


def message_of(trials: Sequence[TrialSummary]) -> str:
    """The text of every notice about a file. Of a long trial's doubts only the first are given."""
    notices = [each for trial in trials for each in trial.all_notices if each.code not in TRUE_IF_ASKED]
    doubts = [each for each in notices if each.concerns == "event"]
    texts: list[str] = [*(each for each in notices if each.concerns != "event"), *doubts[:_MAX_DOUBTS]]
    if len(doubts) > _MAX_DOUBTS:
        texts.append("notices.csv lists its other doubts.")
    return " ".join(dict.fromkeys(texts))


def names_of(keys: Sequence[ConditionKey]) -> dict[str, str]:
    """The person, visit and condition of a file. With several walkers in it, each lists theirs."""
    return {
        column: "; ".join(filter(None, dict.fromkeys(names))) for column, names in zip(ConditionKey._fields, zip(*keys))
    }


def file_row(name: str, status: str, message: str, results: Sequence[Result] = ()) -> list[Any]:
    """A file's row."""
    values = dict.fromkeys(FILE_COLUMNS) | {"file": name, "status": status, "message": message}
    if results:
        values |= names_of([result.grouping.key for result in results]) | {
            "events": sum(len(result.events) for result in results),
            "doubtful_events": sum(len(result.doubtful) for result in results),
            "strides": sum(len(result.strides) for result in results),
            "counted_strides": sum(stride.counted for result in results for stride in result.strides),
            "left_belt_m_s": results[0].belt_speed_m_s.get("left"),
            "right_belt_m_s": results[0].belt_speed_m_s.get("right"),
        }
    return _row(FILE_COLUMNS, values)


def condition_rows(folder: str, condition: Condition) -> Iterator[list[Any]]:
    """A condition's rows of the summary."""
    grouping = Grouping(*condition.key, flags=condition.flags, stated=condition.facts)
    scores = condition.profile_score_deg
    return summary_rows(
        folder,
        condition.subject,
        condition.summary,
        grouping=grouping,
        scores=scores,
        overall_score_deg=condition.overall_score_deg,
    )


def summary_rows(
    folder: str,
    subject: str,
    summary: Summary,
    *,
    mixed: bool = False,
    grouping: Grouping | None = None,
    scores: Mapping[Side, float | None] | None = None,
    overall_score_deg: float | None = None,
) -> Iterator[list[Any]]:
    """A row for each context and side that has strides."""
    grouping = grouping or Grouping(flags=("mixed_markers",) if mixed else ())
    pauses_s = summary.pauses_s
    of_all = vars(grouping.stated) | grouping.key._asdict()
    of_all |= {"folder": folder, "subject": subject, "flags": grouping.flags, "pauses": len(pauses_s)}
    of_all |= {"pause_mean_s": fmean(pauses_s) if pauses_s else None, "pause_longest_s": max(pauses_s, default=None)}
    for context, side in product(summary.contexts, SIDES):
        if strides := summary.groups.get((context, side)):
            values = of_all | {"side": side, "context": context}
            values |= {"count": strides.count, "flagged": strides.flagged, "left_out": strides.left_out}
            values["gait_profile_score_deg"] = scores.get(side) if scores and context == "straight" else None
            values["gait_profile_score_both_deg"] = overall_score_deg if context == "straight" else None
            for name, spread in strides.parameters.items():
                values |= {
                    f"{name}_count": spread.count,
                    f"{name}_mean": spread.mean,
                    f"{name}_sd": spread.sd,
                    f"{name}_cv_pct": spread.cv_pct,
                    f"{name}_symmetry_pct": summary.symmetry_pct(name, context),
                }
            yield _row(SUMMARY_COLUMNS, values)


class MeanCurve(NamedTuple):
    """One side's curve in one condition. Each list has a value for each instant, which is NaN with too few strides."""

    names: tuple[str, ...]
    """The cells before `cycle_pct`."""
    strides: list[int]
    means: list[float]
    sds: list[float]

    @property
    def cycle_pct(self) -> list[float]:
        """The instants."""
        return [100 * at / (len(self.means) - 1) for at in range(len(self.means))]

    @property
    def rows(self) -> list[list[Any]]:
        """A row for each instant."""
        return [[*self.names, *values] for values in zip(self.cycle_pct, self.strides, self.means, self.sds)]


def mean_curves(condition: Condition) -> Iterator[MeanCurve]:
    """All of a condition's curves."""
    for side, curve in product(SIDES, condition.curves.curves):
        if spread := condition.curves.spread(curve, side):
            _, means, sds = spread
            strides = condition.curves.counts(curve, side).round().astype(int).tolist()
            yield MeanCurve((*condition.key, side, curve.name, curve.unit), strides, means.tolist(), sds.tolist())


def notice_row(said: VisitNotice, files_in_visit: int) -> list[Any]:
    """A notice's row. It names no file if it is about all of a visit's files."""
    notice, files = said.notice, said.files
    values = said.place._asdict() | {
        "file": "" if len(files) == files_in_visit > 1 else "; ".join(files),
        "code": notice.code,
        "needs_answer": notice.needs_answer,
        "answered_by": notice.answered_by,
        "text": said.worded("terminal"),
    }
    return _row(NOTICE_COLUMNS, values)


def finding_rows(visit: Visit) -> list[list[Any]]:
    """A row for each finding on a visit's record."""
    return [_row(FINDING_COLUMNS, vars(each) | visit.key._asdict()) for each in visit.findings]


def count_files(visit: Visit) -> int:
    """How many files a visit's trials are from."""
    return len({trial.name for trial in visit.trials})


def visit_row(visit: Visit) -> list[Any]:
    """A visit's row. Without a review, as in anonymous results, it says nothing of a signature."""
    values = dict.fromkeys(VISIT_COLUMNS) | vars(visit.details) | visit.key._asdict() | {"subject": visit.subject}
    values["baseline"] = visit.baseline
    values["estimated_leg_length_m"] = visit.estimated_leg_length_m
    if review := visit.review:
        values["signature"] = review.status
        values["changed_by_hand"] = " ".join(f"{trial}: {change.text}" for trial, change in review.changes)
        if signed := review.signature:
            values |= {"signed_by": signed.name, "signed_at": signed.signed_at}
            values |= {"version": signed.version, "profile": signed.profile}
    return _row(VISIT_COLUMNS, values)
