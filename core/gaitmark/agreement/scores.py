"""The scoring protocols of the five papers, on one table of matched events."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Final

import numpy as np

from gaitmark.agreement.statistics import (
    explained_share,
    limits_of_agreement,
    mean_over_people,
    median_iqr_and_size,
    pearson,
)
from gaitmark.containers import grouped
from gaitmark.events import Kind, Side
from gaitmark.trial import Floats

MATCH_MS: Final = 250.0
THESIS_MS: Final = 33.0
DUMPHART_MS: Final = 26.7
KIM_MS: Final = 16.0
GOMEZ_PEREZ_MS: Final = 35.7
GROUPINGS: Final = ("contact", "context", "lab", "group")
_WORST_MS: Final = 100.0


@dataclass(frozen=True, slots=True)
class ReferenceEvent:
    """A reference event, and what it can be grouped by."""

    file: str
    person: str
    side: Side
    kind: Kind
    time_s: float
    frame: int
    contact: str
    context: str
    lab: str
    group: str


@dataclass(frozen=True, slots=True)
class Scored:
    """One method's answer to a reference event, or a false alarm near that event."""

    method: str
    marker: str
    """The marker that was tried instead of the method's own. It is empty for the method's own settings."""
    kind: Kind
    truth: ReferenceEvent
    error_ms: float
    """The detected time minus the reference time. It is NaN for a miss."""
    confidence: float | None = None
    false_alarm: bool = False
    from_mid_swing_s: float = math.nan
    """The reference time, counted from the middle of its swing. Correlations use this.

    Counted from the start of the recording, times would correlate almost perfectly whatever the error.
    """


def cost(errors_ms: Floats) -> Floats:
    """What each error counts for when methods are compared: its size up to 100 ms, and 100 ms for a miss."""
    return np.asarray(np.fmin(np.abs(errors_ms), _WORST_MS))


def score(rows: Sequence[Scored]) -> dict[str, Any]:
    """Every protocol's figures for some rows. Shares are percentages of all reference events, misses included."""
    answers = [row for row in rows if not row.false_alarm]
    errors = np.array([row.error_ms for row in answers], dtype=float)
    times = np.array([row.from_mid_swing_s for row in answers], dtype=float)
    names, people = np.unique([row.truth.person for row in answers], return_inverse=True)
    size = np.abs(errors)
    found = size <= MATCH_MS
    matched, kept = np.where(found, errors, np.nan), errors[found]
    hits = int(found.sum())
    predictions = len(rows) - int(np.isnan(errors).sum())

    def share(count: float, total: float) -> float:
        return 100 * float(count) / total if total else math.nan

    def with_interval(name: str, values: Any) -> dict[str, float]:
        interval = mean_over_people(np.asarray(values, dtype=float), people)
        return {name: interval.value, f"{name}_low": interval.low, f"{name}_high": interval.high}

    limits, two_sd = limits_of_agreement(kept), limits_of_agreement(kept, 2.0)
    timed = found & np.isfinite(times)
    median_ms, iqr_ms, size_ms = median_iqr_and_size(kept)
    return {
        "events": len(answers),
        "people": len(names),
        "missed": len(answers) - hits,
        "false_alarms": predictions - hits,
        **with_interval("mae_ms", np.abs(matched)),
        **with_interval("bias_ms", matched),
        "median_error_ms": median_ms,
        "iqr_ms": iqr_ms,
        "median_absolute_error_ms": size_ms,
        **with_interval("sensitivity_pct", 100 * found),
        "ppv_pct": share(hits, predictions),
        "f1_pct": share(2 * hits, len(answers) + predictions),
        **with_interval("within_33ms_pct", 100 * (size <= THESIS_MS)),
        "loa_low_ms": limits.low,
        "loa_high_ms": limits.high,
        "r_squared": explained_share(times[timed], errors[timed] / 1000),
        "dumphart_hit_pct": share(np.sum(size <= DUMPHART_MS), len(answers)),
        "dumphart_false_pct": share(np.sum(size > DUMPHART_MS), len(answers)),
        "dumphart_miss_pct": share(np.isnan(errors).sum(), len(answers)),
        "loa_2sd_low_ms": two_sd.low,
        "loa_2sd_high_ms": two_sd.high,
        "loa_2sd_acceptable": None if hits < 2 else "yes" if max(-two_sd.low, two_sd.high) <= GOMEZ_PEREZ_MS else "no",
        "pearson_r": pearson(times[timed], times[timed] + errors[timed] / 1000),
        **with_interval("within_16ms_pct", 100 * (size <= KIM_MS)),
        "predictions_within_16ms_pct": share(np.sum(size <= KIM_MS), predictions),
    }


def score_table(rows: Sequence[Scored]) -> list[dict[str, Any]]:
    """Each method's scores at its own settings: overall, then by contact type, context, lab and group."""
    table = []
    own = grouped((row for row in rows if not row.marker), lambda row: (row.kind, row.method))
    for by in ("all", *GROUPINGS):
        for (kind, method), chosen in own.items():
            for level, part in sorted(grouped(chosen, _level_of(by)).items()):
                if level:
                    table.append({"method": method, "event": kind, "by": by, "level": level, **score(part)})
    return table


def _level_of(by: str) -> Callable[[Scored], str]:
    return lambda row: getattr(row.truth, by, "all")
