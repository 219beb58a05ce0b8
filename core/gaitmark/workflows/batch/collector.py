"""Gathering a batch's stored results into rows, means and totals."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TextIO

from gaitmark.adapters.tables.writing import csv_text
from gaitmark.analysis.edit_owners import Owner
from gaitmark.analysis.edits import Edit, stated_by
from gaitmark.analysis.questions import Questions, Standing, answers_in
from gaitmark.analysis.signature import VisitReview
from gaitmark.errors import OutputError
from gaitmark.events import SIDES
from gaitmark.gait.curves import CurveTotals
from gaitmark.gait.summary import Summary
from gaitmark.notices import Notice, notice
from gaitmark.quality import Attention
from gaitmark.report.card import TrialReport
from gaitmark.report.pages import ReportWriter
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.grouping import Grouping
from gaitmark.study.norms import Norms, reference_for
from gaitmark.study.profile_score import ProfileScore
from gaitmark.study.recording import Stated
from gaitmark.workflows.batch.anonymous import WITHHELD, Pseudonyms
from gaitmark.workflows.batch.notice_table import NoticeTable
from gaitmark.workflows.batch.request import ListedTrial, by_visit
from gaitmark.workflows.batch.rows import (
    curves_text,
    file_row,
    summary_rows,
)
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.batch.visit_table import VisitKey, visit_row
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, Input
from gaitmark.workflows.shared.visits import stated_of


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
    counted_strides: int = 0
    attention: Attention = field(default_factory=Attention)
    warnings: list[str] = field(default_factory=list)
    """Those about the run as a whole, such as a row of the trial table that fits no trial."""
    kept: list[str] = field(default_factory=list)
    """A message for each of the user's files that had to make room."""
    waiting: list[str] = field(default_factory=list)
    """The first of the notices that wait for an answer, each with its place. Failed files are in `failures`."""
    waiting_count: int = 0


@dataclass
class _Group:
    """One person's trials on one visit in one condition."""

    folder: str
    subject: str
    grouping: Grouping
    members: list[tuple[Input, int]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """Where its trials stand among those listed."""


class BatchOutput:
    """Takes finished folders in order."""

    def __init__(
        self,
        job: BatchJob,
        tables: Mapping[str, TextIO],
        run: TextIO,
        report: ReportWriter | None,
        pseudonyms: Pseudonyms | None = None,
        edits: Sequence[Edit] = (),
        norms: Norms | str | None = None,
    ) -> None:
        self.review_settings = records.digest(job.settings, job.keep_existing, repr(norms))
        self._norms = norms
        self.units: set[str] = set()
        """Those of the curves."""
        self.reviews: dict[VisitKey, VisitReview] = {}
        self.pages: dict[str, str] = {}
        self.questions: list[Notice] = []
        """Those about the whole run."""
        self._pseudonyms = pseudonyms
        self._questions, self._notices = Questions(self._answers_in(edits)), NoticeTable(tables["notices"])
        self._job, self._tables, self._run, self._report = job, tables, run, report
        self._separator = ""
        self._groups: dict[tuple[str, ...], _Group] = {}
        self.trials: list[tuple[str, str, Grouping, str]] = []
        """The rows of the trial table."""
        self.listed: list[ListedTrial] = []
        self.copies: list[str] = []
        self.lacks_leg_length = False
        self.marker_sets: set[tuple[tuple[str, str], ...]] = set()
        """The different ways in which the trials' roles are labelled."""
        self.tally = BatchTotals()

    def add_warning(self, warning: str) -> None:
        """Something about the whole run."""
        self.tally.warnings.append(warning)
        self.questions += [Notice.of(warning)] * Notice.of(warning).needs_answer
        (said,) = self._questions.standing().settle([self._shown(warning)], {})
        self._notices.add([said])
        self.tally.attention += Attention(other_warnings=int(said.is_waiting))
        if self._report:
            self._report.add_warning(said)

    def _answers_in(self, edits: Sequence[Edit]) -> dict[str, str]:
        return answers_in(replace(edit, login="") if self._pseudonyms else edit for edit in edits)

    def _shown(self, said: str) -> Notice:
        return self._pseudonyms.notice(said) if self._pseudonyms else Notice.of(said)

    def add_folder(
        self,
        label: str,
        inputs: Sequence[Input],
        failures: Mapping[str, Failure],
        walkers: Mapping[str, Sequence[tuple[Owner, Mapping[int, Edit]]]] | None = None,
    ) -> None:
        """Write out one folder's files. `walkers` has those of each file, with their edits."""
        for file in inputs:
            name, own_walkers = self._name_of(file), (walkers or {}).get(file.name, ())
            known = [owner for owner, _ in own_walkers]
            if failure := failures.get(file.name):
                self._add_failure(file, failure, [edit for _, own in own_walkers for edit in own.values()], known)
                continue
            result = self._result(file)
            self._add_result(name, result)
            for at, card in enumerate(result.cards):
                own = card.grouping
                owner = known[at] if known else Owner(file.name, Fingerprint())
                recording = str(owner.fingerprint) * bool(known)
                shown = "" if self._pseudonyms or not known else str(owner.fingerprint.abridged())
                self.trials.append((name, card.subject * (len(result.cards) > 1), own, shown))
                asked = tuple(each for each in card.said if each.needs_answer)
                line = ListedTrial(file.name, file.path, at, card.subject, *own.key, result.status)
                line = replace(line, recording=recording, alone=owner.alone, rate_hz=owner.rate_hz)
                self.listed.append(replace(line, set_aside=own.set_aside, questions=asked, stakes=card.stakes))
                self._questions.add(own.key, card.stakes, card.answers)
                if not self._pseudonyms:
                    review = self.reviews.setdefault(own.key[:2], VisitReview(self.review_settings))
                    review.add(name, card.basis, card.signature, card.hand_changes)
                key = own.key if own.person else (own.visit, card.subject)
                group = self._groups.setdefault(
                    key, _Group(own.visit if self._pseudonyms else label, card.subject, own)
                )
                group.grouping = replace(group.grouping, flags=tuple(sorted({*group.grouping.flags, *own.flags})))
                group.members.append((file, at))
                group.lines.append(len(self.listed) - 1)

    def add_means(self) -> None:
        """Write each group's means and notices, once all folders are in."""
        visits: dict[VisitKey, tuple[str, Stated]] = {}
        if self._report:
            self._report.reviews = self.reviews
            failed = {
                key: sum(each.warnings for each in own if each.status == "failed")
                for key, own in by_visit(self.listed).items()
            }
            self._report.unanswered = failed
        for group in sorted(self._groups.values(), key=lambda each: each.grouping.key):
            summary, curves, facts = Summary(), CurveTotals(), Stated()
            for line, card in zip(group.lines, self._cards(group)):
                needs = card.attention
                self.tally.attention += needs
                review = self.reviews.get(card.grouping.key[:2])
                self.listed[line] = replace(
                    self.listed[line],
                    signature=review.status if review else "",
                    to_check=needs.events + needs.strides,
                    warnings=needs.warned_trials,
                )
                self._notices.add(card.notices or (), card.grouping.key, card.name)
                summary.add(card.strides)
                curves.add(card.angles)
                facts = facts.over(card.facts)
            subject, so_far = visits.get(key := group.grouping.key[:2], ("", Stated()))
            visits[key] = (subject or group.subject, so_far.over(facts))
            reference = reference_for(self._norms, facts).group if isinstance(self._norms, Norms) else None
            scores = {side: ProfileScore.of(curves, side, reference).score_deg for side in SIDES}
            rows = summary_rows(
                group.folder, group.subject, summary, grouping=replace(group.grouping, stated=facts), scores=scores
            )
            self.units |= {curve.unit for curve in curves.curves}
            self._tables["summary"].write(csv_text(rows))
            self._tables["curves"].write(curves_text(group.grouping, curves))
            if self._report:
                self._report.add_session(group.folder, group.subject, self._cards(group))
        rows_of_visits = (visit_row(key, *own, self.reviews.get(key)) for key, own in visits.items() if key[0])
        self._tables["visits"].write(csv_text(rows_of_visits))
        self._notices.write_out()
        self.tally.waiting, self.tally.waiting_count = self._notices.waiting, self._notices.waiting_count

    def _result(self, file: Input) -> FileResult:
        result = records.load(self._job.folder.latest(self._job.record_name(file, "outcome")), FileResult)
        if result is None:
            raise OutputError(
                f"{self._job.output}: the result for {file.name} is not there. Every worker must see this folder "
                "under the same path, and nothing may be deleted from it during a run."
            )
        return self._pseudonyms.result(file, result) if self._pseudonyms else result

    def _name_of(self, file: Input) -> str:
        return self._pseudonyms.files[file.name] if self._pseudonyms else file.name

    def _cards(self, group: _Group) -> Iterator[TrialReport]:
        standing = self._questions.standing(group.grouping.key)
        return (self._result(file).cards[at].settled(standing) for file, at in group.members)

    def _add_failure(self, file: Input, failure: Failure, edits: Sequence[Edit], known: Sequence[Owner]) -> None:
        left_out, message = stated_by(edits).over(stated_of(file, "", 1)).include is False, failure.message
        status = "left_out" if left_out else "no_gait" if failure.no_gait else "failed"
        message = f"No walking was found. {message}" if failure.no_gait else message
        self.tally.files[status] += 1
        name = self._name_of(file)
        said = notice(
            "file_failed", [], error=f"{name}: it gave no result. {WITHHELD}" if self._pseudonyms else message
        )
        asked = said
        (said,) = Standing().settle([said if status == "failed" else said.at_stake()], self._answers_in(edits))
        self._tables["files"].write(csv_text([file_row(name, status, str(said))]))
        self._notices.add([said], file=name)
        self.trials.append((name, "", Grouping(set_aside="trial_left_out" * left_out), ""))
        if not failure.no_gait:
            line = ListedTrial(file.name, file.path, 0, status="failed", warnings=int(said.is_waiting), message=message)
            line = replace(line, questions=(asked,), set_aside="trial_left_out" * left_out)
            self.listed.append(
                replace(
                    line, recording="".join(str(each.fingerprint) for each in known[:1] if each.fingerprint.digests)
                )
            )
        if status == "failed":
            self.tally.failures.append(message)
            self.tally.attention += Attention(failed_files=int(said.is_waiting))
            if self._report:
                self._report.add_failure(said)

    def _add_result(self, name: str, result: FileResult) -> None:
        for table, text in result.tables.items():
            self._tables[table].write(text)
        self.copies += [f"{COPIES_FOLDER}/{name}"] * result.copied
        self.marker_sets |= {tuple(labels.items()) for labels in result.labels}
        self.tally.files[result.status] += 1
        self.tally.warned += any(card.warnings for card in result.cards)
        for card, corrections in zip(result.cards, result.corrections):
            self.lacks_leg_length |= bool(card.strides) and not card.facts.leg_length_m
            self.tally.events += card.events
            self.tally.doubtful_events += len(card.doubts)
            self.tally.strides += len(card.strides)
            self.tally.counted_strides += sum(stride.counted for stride in card.strides)
            if corrections:
                entry = {"file": name, "subject": card.subject, "corrections": corrections}
                self._run.write(f"{self._separator}\n  {json.dumps(entry, default=vars)}")
                self._separator = ","
