"""The rows that a result adds to each of `run`'s tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from operator import attrgetter
from statistics import fmean
from typing import Any, Final

import numpy as np

from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.result import Result
from gaitmark.events import SIDES, Side
from gaitmark.gait.curve_kinds import POINTS
from gaitmark.gait.curves import CurveTotals
from gaitmark.gait.strides import PARAMETERS
from gaitmark.gait.summary import Summary
from gaitmark.report.card import TrialReport
from gaitmark.study.grouping import Grouping

_STRIDE_FIELDS: Final = ("side", "start_s", "context", *PARAMETERS[:12], "flags", *PARAMETERS[12:], "foot_strike")
_MAX_DOUBTS: Final = 20
_STATISTICS: Final = ("count", "mean", "sd", "cv_pct")

_EVENT_FIELDS: Final = ("source", "confidence", "contact", "context", "flags")
_GROUP: Final = ("person", "visit", "condition")
_FACTS: Final = ("date", "age_years", "mass_kg", "leg_length_m")

# fmt: off
TRIAL_TABLES: Final = {
    "events": (
        "file", "subject", "side", "event", "time_s", "frame", *_EVENT_FIELDS, *_GROUP, "origin",
    ),
    "strides": ("file", "subject", *_STRIDE_FIELDS, *_GROUP, "counted", "pause_s"),
    "contacts": ("file", "subject", "plate", "side", "start_s", "end_s", "peak_n", "verdict", "reason", "events_used"),
    "turns": ("file", "subject", "start_s", "duration_s", "angle_deg", "steps"),
    "corrections": ("file", "subject", "source", "side", "event", "shift_ms", "hits", "own_side_hits"),
}
FILE_COLUMNS: Final = (
    "file", "status", "message", "events", "doubtful_events", "strides", "left_belt_m_s", "right_belt_m_s",
    *_GROUP, "counted_strides",
)
SUMMARY_COLUMNS: Final = (
    "folder", "subject", "side", "context", "count", "flagged", "left_out", "flags",
    *(f"{name}_{statistic}" for name in PARAMETERS for statistic in (*_STATISTICS, "symmetry_pct")),
    *_GROUP, *_FACTS, "pauses", "pause_mean_s", "pause_longest_s", "gait_profile_score_deg",
)
CURVE_COLUMNS: Final = (*_GROUP, "side", "curve", "unit", "cycle_pct", "strides", "mean", "sd")
# fmt: on


def trial_rows(name: str, result: Result) -> dict[str, list[tuple[Any, ...]]]:
    """Rows by table."""
    rate_hz, group = result.trial.rate_hz, result.grouping.key
    rows: dict[str, Iterable[Iterable[Any]]] = {
        "events": (
            (e.side, e.kind, e.time_s, e.frame(rate_hz), *attrgetter(*_EVENT_FIELDS)(e), *group, e.origin)
            for e in result.events
        ),
        "strides": (
            [*(getattr(s, field) for field in _STRIDE_FIELDS), *group, s.counted, sum(s.pauses_s) or None]
            for s in result.strides
        ),
        "contacts": (
            (c.plate, c.side, c.start_s, c.end_s, c.peak_n, c.verdict, c.reason, tuple(e.kind for e in c.events()))
            for c in result.contacts
        ),
        "turns": ((turn.start_s, turn.duration_s, turn.angle_deg, turn.steps) for turn in result.turns),
        "corrections": ((c.source, c.side, c.kind, c.shift_ms, c.hits, c.own_side_hits) for c in result.corrections),
    }
    return {table: [(name, result.trial.subject, *row) for row in each] for table, each in rows.items()}


def message_of(cards: Sequence[TrialReport]) -> str:
    """The text of every notice about a file. Of a long trial's doubts only the first are given."""
    doubts = [each for card in cards for each in card.notices or () if each.concerns == "event"]
    more = ["notices.csv lists its other doubts."] * (len(doubts) > _MAX_DOUBTS)
    return " ".join(dict.fromkeys([*(each for card in cards for each in card.said), *doubts[:_MAX_DOUBTS], *more]))


def file_row(name: str, status: str, message: str, results: Sequence[Result] = ()) -> list[Any]:
    """A file's row. With several walkers in it, their people, visits and conditions are listed."""
    if not results:
        return [name, status, message, *[None] * (len(FILE_COLUMNS) - 3)]
    counts = (sum(len(getattr(result, what)) for result in results) for what in ("events", "doubtful", "strides"))
    group = ("; ".join(filter(None, dict.fromkeys(names))) for names in zip(*(r.grouping.key for r in results)))
    counted = sum(stride.counted for result in results for stride in result.strides)
    return [name, status, message, *counts, *map(results[0].belt_speed_m_s.get, SIDES), *group, counted]


def summary_rows(
    folder: str,
    subject: str,
    summary: Summary,
    *,
    mixed: bool = False,
    grouping: Grouping | None = None,
    scores: Mapping[Side, float | None] | None = None,
) -> Iterator[list[Any]]:
    """A row for each context and side that has strides."""
    grouping = grouping or Grouping(flags=("mixed_markers",) * mixed)
    lengths_s = summary.pauses_s
    pauses = (len(lengths_s), fmean(lengths_s), max(lengths_s)) if lengths_s else (0, None, None)
    for context in summary.contexts:
        for side in SIDES:
            if group := summary.groups.get((context, side)):
                row = [folder, subject, side, context, group.count, group.flagged, group.left_out, grouping.flags]
                for name, spread in group.parameters.items():
                    row += [*(getattr(spread, each) for each in _STATISTICS), summary.symmetry_pct(name, context)]
                yield [
                    *row,
                    *grouping.key,
                    *attrgetter(*_FACTS)(grouping.stated),
                    *pauses,
                    (scores or {}).get(side) if context == "straight" else None,
                ]


def curves_text(grouping: Grouping, curves: CurveTotals) -> str:
    """A group's lines of `curves.csv`."""
    lines, instants = [], np.linspace(0, 100, POINTS).tolist()
    for side, curve in product(SIDES, curves.curves):
        if spread := curves.spread(curve, side):
            names, (_, means, sds) = csv_text([(*grouping.key, side, curve.name, curve.unit)]).rstrip(), spread
            lines += [
                f"{names},{instant:g},{count:.0f},{f'{mean:.3f}' * (count > 0)},{f'{sd:.3f}' * (count > 1)}\r\n"
                for instant, count, mean, sd in zip(
                    instants, curves.counts(curve, side).tolist(), means.tolist(), sds.tolist()
                )
            ]
    return "".join(lines)
