"""The reference events that may themselves be wrong."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Final

import numpy as np

from gaitmark.agreement.scores import THESIS_MS, ReferenceEvent, Scored, cost
from gaitmark.containers import grouped
from gaitmark.events import KINDS, STORED
from gaitmark.signals.geometry import median
from gaitmark.trial import Floats

AUDIT_COLUMNS: Final = (
    "file", "frame", "side", "event", "time_s", "disputing", "methods", "missing", "median_error_ms", "best_method",
    "best_error_ms",
)  # fmt: skip
_PANEL: Final = 5
_MIN_EVENTS_FOR_BIAS: Final = 10


def audit_table(rows: Sequence[Scored]) -> list[dict[str, Any]]:
    """The reference events that the most precise methods dispute, with the worst first.

    Many rule-based methods share a bias, so a plain vote would accuse good events. Each method's usual bias is
    therefore taken out, only the five most precise methods vote, and the most precise one must be in the majority.
    """
    # Stored events are often the reference itself, or were set from the same plates.
    answers = [row for row in rows if not (row.marker or row.false_alarm or row.method == STORED)]
    table = [entry for kind in KINDS for entry in _disputed([row for row in answers if row.kind == kind])]
    return sorted(table, key=lambda row: (math.isnan(row["best_error_ms"]), -np.nan_to_num(abs(row["best_error_ms"]))))


def _disputed(answers: Sequence[Scored]) -> Iterator[dict[str, Any]]:
    bias_ms, scatter_ms = {}, {}
    for method, own in grouped(answers, lambda row: row.method).items():
        errors = np.array([row.error_ms for row in own])
        bias_ms[method] = median(errors) if np.isfinite(errors).sum() >= _MIN_EVENTS_FOR_BIAS else 0.0
        # A method that ran on a few trials only must not look the most precise by chance.
        scatter_ms[method] = (len(own) < _MIN_EVENTS_FOR_BIAS, float(cost(errors - bias_ms[method]).mean()))
    for truth, own in grouped(answers, lambda row: row.truth).items():
        panel = sorted(own, key=lambda row: scatter_ms[row.method])[:_PANEL]
        errors = np.array([row.error_ms - bias_ms[row.method] for row in panel])
        if not (abs(panel[0].error_ms) <= THESIS_MS or abs(errors[0]) <= THESIS_MS):
            disputing = _siding_with_first(errors)
            if 2 * disputing > len(panel):
                yield _row(truth, panel[0], errors, disputing)


def _siding_with_first(errors_ms: Floats) -> int:
    """How many methods miss the event, or put it far off on the same side as the first one does."""
    late, early = int(np.sum(errors_ms > THESIS_MS)), int(np.sum(errors_ms < -THESIS_MS))
    same_side = late if errors_ms[0] > 0 else early if errors_ms[0] < 0 else max(late, early)
    return int(np.isnan(errors_ms).sum()) + same_side


def _row(truth: ReferenceEvent, best: Scored, errors_ms: Floats, disputing: int) -> dict[str, Any]:
    where = (truth.file, truth.frame, truth.side, truth.kind, truth.time_s)
    votes = (disputing, len(errors_ms), int(np.isnan(errors_ms).sum()), median(errors_ms))
    return dict(zip(AUDIT_COLUMNS, (*where, *votes, best.method, best.error_ms)))
