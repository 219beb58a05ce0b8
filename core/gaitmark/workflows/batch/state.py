"""What a batch keeps on disk for each file, so that its memory stays flat and it can resume."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import Correction
from gaitmark.notices import notice
from gaitmark.report.card import TrialReport, trial_report
from gaitmark.study.measures import BodyMeasures
from gaitmark.workflows.batch.rows import TRIAL_TABLES, file_row, message_of, trial_rows

Status = Literal["ok", "no_gait", "failed", "left_out"]


@dataclass(frozen=True)
class FirstPass:
    """A file after the first half of the analysis: an observation for each walker."""

    settings: str
    stamps: tuple[str, ...]
    """The states of the file for which this holds: as it was read, and as it was annotated in place."""
    observations: tuple[Observation, ...]


@dataclass(frozen=True)
class FileResult:
    """A finished file."""

    status: Status
    message: str
    key: str = ""
    """All that it depends on, as one hash."""
    tables: dict[str, str] = field(default_factory=dict)
    """CSV text by table."""
    cards: tuple[TrialReport, ...] = ()
    wearers: tuple[BodyMeasures, ...] = ()
    corrections: tuple[tuple[Correction, ...], ...] = ()
    copied: bool = False
    visits: tuple[VisitFindings, ...] = ()
    """For each walker, what the other trials added, so that the review can finish it again by itself."""
    stamp: str = ""
    """The state in which the run left the file."""
    labels: tuple[dict[str, str], ...] = ()
    """Each walker's label for each marker role."""


def file_result(name: str, results: Sequence[Result], write_warnings: Sequence[str], *, figures: bool) -> FileResult:
    """A file's rows and cards."""
    results = [replace(result, warnings=(*result.warnings, *write_warnings)) for result in results]
    rows = [trial_rows(name, result) for result in results]
    tables = {table: csv_text(row for each in rows for row in each[table]) for table in TRIAL_TABLES}
    status: Status = "ok" if any(result.events for result in results) else "no_gait"
    cards = tuple(
        replace(trial_report(name, result, figures=figures), notices=result.unsettled_notices) for result in results
    )
    if status == "no_gait":
        cards = tuple(replace(card, notices=(notice("no_walking"), *(card.notices or ()))) for card in cards)
    message = message_of(cards)
    tables["files"] = csv_text([file_row(name, status, message, results)])
    return FileResult(
        status,
        message,
        tables=tables,
        cards=cards,
        corrections=tuple(result.corrections for result in results),
        labels=tuple(dict(result.trial.labels) for result in results),
    )
