"""The rows that a result adds to each of `run`'s tables."""

from collections.abc import Iterable, Iterator
from typing import Any, Final

from gaitmark.analysis.result import Result
from gaitmark.events import SIDES
from gaitmark.gait.strides import PARAMETERS
from gaitmark.gait.summary import Summary

_STRIDE_FIELDS: Final = ("side", "start_s", "context", *PARAMETERS[:12], "flags", *PARAMETERS[12:])
_STATISTICS: Final = ("count", "mean", "sd", "cv_pct")

# fmt: off
TRIAL_TABLES: Final = {
    "events": (
        "file", "subject", "side", "event", "time_s", "frame", "source", "confidence", "contact", "context", "flags",
    ),
    "strides": ("file", "subject", *_STRIDE_FIELDS),
    "contacts": ("file", "subject", "plate", "side", "start_s", "end_s", "peak_n", "verdict", "reason"),
    "turns": ("file", "subject", "start_s", "duration_s", "angle_deg", "steps"),
    "corrections": ("file", "subject", "source", "side", "event", "shift_ms", "hits", "own_side_hits"),
}
FILE_COLUMNS: Final = (
    "file", "status", "message", "events", "doubtful_events", "strides", "left_belt_m_s", "right_belt_m_s",
)
SUMMARY_COLUMNS: Final = (
    "folder", "subject", "side", "context", "count", "flagged", "left_out", "flags",
    *(f"{name}_{statistic}" for name in PARAMETERS for statistic in (*_STATISTICS, "symmetry_pct")),
)
# fmt: on


def trial_rows(name: str, result: Result) -> dict[str, list[tuple[Any, ...]]]:
    """Rows by table."""
    rate_hz = result.trial.rate_hz
    rows: dict[str, Iterable[Iterable[Any]]] = {
        "events": (
            (
                e.side,
                e.kind,
                e.time_s,
                e.frame(rate_hz),
                e.source,
                e.confidence,
                e.contact,
                e.context,
                e.flags,
            )
            for e in result.events
        ),
        "strides": ([getattr(stride, field) for field in _STRIDE_FIELDS] for stride in result.strides),
        "contacts": ((c.plate, c.side, c.start_s, c.end_s, c.peak_n, c.verdict, c.reason) for c in result.contacts),
        "turns": ((turn.start_s, turn.duration_s, turn.angle_deg, turn.steps) for turn in result.turns),
        "corrections": ((c.source, c.side, c.kind, c.shift_ms, c.hits, c.own_side_hits) for c in result.corrections),
    }
    return {table: [(name, result.trial.subject, *row) for row in each] for table, each in rows.items()}


def summary_rows(folder: str, subject: str, summary: Summary, *, mixed: bool) -> Iterator[list[Any]]:
    """A row for each context and side that has strides."""
    for context in summary.contexts:
        for side in SIDES:
            if group := summary.groups.get((context, side)):
                row = [
                    folder,
                    subject,
                    side,
                    context,
                    group.count,
                    group.flagged,
                    group.left_out,
                    "mixed_markers" * mixed,
                ]
                for name, spread in group.parameters.items():
                    row += [
                        *(getattr(spread, each) for each in _STATISTICS),
                        summary.symmetry_pct(name, context),
                    ]
                yield row
