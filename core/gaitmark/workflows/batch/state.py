"""What a batch keeps on disk for each file, so that its memory stays flat and it can resume."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import Correction
from gaitmark.notices import Notice, notice
from gaitmark.report.card import trial_report
from gaitmark.study.measures import BodyMeasures
from gaitmark.visit.columns import TRIAL_TABLES
from gaitmark.visit.rows import file_row, message_of, trial_rows
from gaitmark.visit.signature import Signature, trial_basis
from gaitmark.visit.trial_summary import TrialSummary, event_times_of, history_edits_among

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
    """Earlier releases kept their rows here, as CSV text."""
    cards: tuple[TrialSummary, ...] = ()
    wearers: tuple[BodyMeasures, ...] = ()
    corrections: tuple[tuple[Correction, ...], ...] = ()
    copied: bool = False
    visits: tuple[VisitFindings, ...] = ()
    """For each walker, what the other trials added, so that the review can finish it again by itself."""
    stamp: str = ""
    """The state in which the run left the file."""
    labels: tuple[dict[str, str], ...] = ()
    """Each walker's label for each marker role."""
    rows: dict[str, list[Any]] = field(default_factory=dict)
    """By table, its rows as values."""
    remarks: tuple[Notice, ...] = ()
    """What annotating the file gave."""
    content: str = ""
    """A hash of what the file held when the run left it."""

    def of_walkers(self, walkers: Sequence[int]) -> "FileResult":
        """The part of it that is about some of its walkers."""
        if len(walkers) == len(self.cards):
            return self
        subjects = {self.cards[at].subject for at in walkers}
        rows = {
            table: [row for row in self.rows.get(table, ()) if row[columns.index("subject")] in subjects]
            for table, columns in TRIAL_TABLES.items()
        }
        cards = tuple(self.cards[at] for at in walkers)
        return replace(
            self,
            rows=rows | {"files": [file_row(cards[0].name, self.status, message_of(cards))]},
            cards=cards,
            corrections=tuple(self.corrections[at] for at in walkers),
            visits=tuple(self.visits[at] for at in walkers),
        )


def file_result(
    name: str,
    results: Sequence[Result],
    visits: Sequence[VisitFindings],
    observations: Sequence[Observation],
    remarks: Sequence[str],
    *,
    figures: bool,
) -> FileResult:
    """A file's rows and summaries, from each walker's result, their visit's findings and their first pass."""
    results = [replace(result, warnings=(*result.warnings, *remarks)) for result in results]
    status: Status = "ok" if any(result.events for result in results) else "no_gait"
    of_the_file = (notice("no_walking"),) if status == "no_gait" else ()
    cards = tuple(
        replace(
            trial_report(name, result, figures=figures),
            notices=(*of_the_file, *result.unsettled_notices),
            basis=trial_basis(result, visit.edits, seen.evidence.recording.fingerprint.digests[0]),
            signature=Signature.latest(visit.edits),
            samples=seen.evidence.recording.fingerprint.digests[0],
            body_mm=seen.evidence.wearer.distances_mm,
            event_times_s=event_times_of(result),
            history_edits=history_edits_among(visit.edits),
        )
        for result, visit, seen in zip(results, visits, observations)
    )
    message, of_walkers = message_of(cards), [trial_rows(name, result) for result in results]
    rows: dict[str, list[Any]] = {table: [row for each in of_walkers for row in each[table]] for table in TRIAL_TABLES}
    return FileResult(
        status,
        message,
        rows=rows | {"files": [file_row(name, status, message, results)]},
        cards=cards,
        corrections=tuple(result.corrections for result in results),
        visits=tuple(visits),
        labels=tuple(dict(result.trial.labels) for result in results),
        remarks=tuple(map(Notice.of, remarks)),
    )
