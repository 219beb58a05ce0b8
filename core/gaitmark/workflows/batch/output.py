"""A batch's tables, `run.json` and report, streamed from the stored outcomes one folder at a time."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import TextIO

from gaitmark.adapters.tables.writing import csv_text, open_text
from gaitmark.errors import OutputError
from gaitmark.gait.summary import Summary
from gaitmark.report.card import TrialReport
from gaitmark.report.pages import ReportWriter
from gaitmark.study.measures import BodyMeasures
from gaitmark.version import VERSION
from gaitmark.workflows.batch.rows import FILE_COLUMNS, SUMMARY_COLUMNS, TRIAL_TABLES, summary_rows
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure
from gaitmark.workflows.shared.inputs import Input


@dataclass
class BatchTotals:
    """What a batch came to."""

    files: Counter[str] = field(default_factory=Counter)
    """By status."""
    failures: list[str] = field(default_factory=list)
    warned: int = 0
    events: int = 0
    doubtful_events: int = 0
    strides: int = 0


@dataclass
class _Session:
    first: BodyMeasures
    summary: Summary = field(default_factory=Summary)
    members: list[tuple[Input, int]] = field(default_factory=list)
    mixed: bool = False


class BatchOutput:
    """Takes finished folders in order."""

    def __init__(self, job: BatchJob, tables: Mapping[str, TextIO], run: TextIO, report: ReportWriter | None) -> None:
        self._job, self._tables, self._run, self._report = job, tables, run, report
        self._separator = ""
        self.tally = BatchTotals()

    def add_folder(self, label: str, inputs: Sequence[Input], failures: Mapping[str, Failure]) -> None:
        """Write out one folder's files."""
        sessions: dict[str, _Session] = {}
        for file in inputs:
            if failure := failures.get(file.name):
                self._add_failure(file.name, failure.message)
                continue
            outcome = self._outcome(file)
            self._add_outcome(file.name, outcome)
            for at, (card, wearer) in enumerate(zip(outcome.cards, outcome.wearers)):
                if card.subject not in sessions:
                    sessions[card.subject] = _Session(wearer)
                session = sessions[card.subject]
                session.summary.add(card.strides)
                session.members.append((file, at))
                session.mixed |= bool(card.strides) and not session.first.matches(wearer, slack=1.5)
        for subject, session in sorted(sessions.items()):
            self._tables["summary"].write(csv_text(summary_rows(label, subject, session.summary, mixed=session.mixed)))
            if self._report:
                self._report.add_session(label, subject, self._cards(session), mixed=session.mixed)

    def _outcome(self, file: Input) -> FileResult:
        outcome = records.load(self._job.record_path(file, "outcome"), FileResult)
        if outcome is None:
            raise OutputError(
                f"{self._job.output}: the result for {file.name} is not there. Every worker must see this folder "
                "under the same path, and nothing may be deleted from it during a run."
            )
        return outcome

    def _cards(self, session: _Session) -> Iterator[TrialReport]:
        return (self._outcome(file).cards[at] for file, at in session.members)

    def _add_failure(self, name: str, message: str) -> None:
        self.tally.files["failed"] += 1
        self.tally.failures.append(message)
        self._tables["files"].write(csv_text([(name, "failed", message, *[None] * (len(FILE_COLUMNS) - 3))]))
        if self._report:
            self._report.add_failure(message)

    def _add_outcome(self, name: str, outcome: FileResult) -> None:
        for table, text in outcome.tables.items():
            self._tables[table].write(text)
        self.tally.files[outcome.status] += 1
        self.tally.warned += outcome.status == "ok" and bool(outcome.message)
        for card, corrections in zip(outcome.cards, outcome.corrections):
            self.tally.events += card.events
            self.tally.doubtful_events += len(card.doubts)
            self.tally.strides += len(card.strides)
            if corrections:
                entry = {"file": name, "subject": card.subject, "corrections": corrections}
                self._run.write(f"{self._separator}\n  {json.dumps(entry, default=vars)}")
                self._separator = ","


@contextmanager
def batch_output(job: BatchJob, file_count: int) -> Iterator[BatchOutput]:
    """Outputs that all appear when the block ends well, and not at all otherwise."""
    columns = {**TRIAL_TABLES, "files": FILE_COLUMNS, "summary": SUMMARY_COLUMNS}
    model = records.model_hash(job.profile)
    profile = job.profile.model_dump(mode="json")
    options = {"write": job.write, "keep_existing": job.keep_existing, "subject": job.subject}
    head = {
        "version": VERSION,
        "options": options,
        "profile": profile,
        "model_sha256": model,
        "offsets_ms": profile["offsets_ms"],
    }
    report = ReportWriter(job.output / "report.html", job.profile, model, file_count) if job.report else None
    with ExitStack() as stack:
        tables = {name: stack.enter_context(open_text(job.output / f"{name}.csv")) for name in columns}
        for name, table in tables.items():
            table.write(csv_text([columns[name]]))
        run = stack.enter_context(open_text(job.output / "run.json"))
        # The corrections of a whole archive are streamed into the last member.
        run.write(json.dumps(head, indent=1).removesuffix("\n}") + ',\n "patient_corrections": [')
        yield BatchOutput(job, tables, run, report)
        run.write("\n ]\n}\n")
        if report:
            report.close()
