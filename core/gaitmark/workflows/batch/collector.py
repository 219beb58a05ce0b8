"""Gathering a batch's stored results into visits, rows and totals."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Final, NamedTuple, TextIO

from gaitmark.adapters.tables.workbook import Sheets
from gaitmark.adapters.tables.writing import csv_text, curve_text
from gaitmark.analysis.edit_owners import Owner
from gaitmark.analysis.edits import Edit, stated_by
from gaitmark.analysis.questions import answers_in
from gaitmark.containers import grouped
from gaitmark.errors import OutputError
from gaitmark.notices import Notice
from gaitmark.quality import Attention
from gaitmark.report.methods import Used
from gaitmark.report.pages import ReportPages
from gaitmark.study.grouping import Grouping
from gaitmark.study.keys import ConditionKey, VisitKey
from gaitmark.study.norms import Norms
from gaitmark.visit.cohort import cohort_rows
from gaitmark.visit.columns import EVENT_COLUMNS
from gaitmark.visit.history import Surroundings
from gaitmark.visit.notices import VisitNotice
from gaitmark.visit.rows import condition_rows, count_files, file_row, finding_rows, mean_curves, visit_row
from gaitmark.visit.signature import VisitReview
from gaitmark.visit.trial_summary import TrialSummary
from gaitmark.visit.visit import Visit, VisitSettings, place_together, visit_group
from gaitmark.workflows.batch.anonymous import WITHHELD, Pseudonyms
from gaitmark.workflows.batch.notice_table import NoticeTable
from gaitmark.workflows.batch.request import ListedTrial, by_visit
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, Input
from gaitmark.workflows.shared.lab_answers import lab_answers
from gaitmark.workflows.shared.visits import stated_of

Walkers = Mapping[str, Sequence[tuple[Owner, Mapping[Any, Edit]]]]
"""Those of each file, with their edits."""
_SOURCE: Final = EVENT_COLUMNS.index("source")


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
    output: Path | None = None
    """The folder with its tables."""


class _Member(NamedTuple):
    """Where a visit's trial is found again."""

    key: ConditionKey
    file: Input
    walker: int
    folder: str
    line: int
    """Its place among those listed."""


class BatchOutput:
    """Takes finished folders in order. Then it builds their visits, and holds only one person's at a time."""

    def __init__(
        self,
        job: BatchJob,
        tables: Mapping[str, TextIO],
        run: TextIO,
        report: ReportPages | None,
        pseudonyms: Pseudonyms | None = None,
        edits: Sequence[Edit] = (),
        norms: Norms | str | None = None,
        sheets: Sheets | None = None,
    ) -> None:
        self._job, self._tables, self._run, self._report, self._sheets = job, tables, run, report, sheets
        self._pseudonyms = pseudonyms
        self.review_settings = job.review_settings(norms)
        self.questions: list[Notice] = []
        """Those about the whole run."""
        of_the_lab = dict.fromkeys(lab_answers(), "a reviewer") if pseudonyms else lab_answers()
        self._settings = VisitSettings(
            norms, None if pseudonyms else self.review_settings, of_the_lab | self._answers_in(edits), self.questions
        )
        self._notices = NoticeTable(lambda rows: self._write("notices", rows))
        self._separator = ""
        self._members: dict[tuple[VisitKey, str], list[_Member]] = {}
        self._asking_beside: dict[tuple[str, int], TrialSummary] = {}
        """The trials that are nobody's, and may ask something of the visits in their folder."""
        self.signed: dict[VisitKey, VisitReview] = {}
        self.pages: dict[str, str] = {}
        self.trials: list[tuple[str, str, Grouping, str]] = []
        """The rows of the trial table."""
        self.listed: list[ListedTrial] = []
        self.copies: list[str] = []
        self.lacks_leg_length = False
        self.marker_sets: set[tuple[tuple[str, str], ...]] = set()
        """The different ways in which the trials' roles are labelled."""
        self.tally = BatchTotals()
        self.own_columns: Sequence[str] = ()
        """The trial table's own, which the cohort carries."""
        self.used = Used()
        self.around: Callable[[Visit, Sequence[ListedTrial]], Surroundings] | None = None
        """Gives the signed records around a visit, given its trials."""
        self.only: Collection[tuple[str, int]] | None = None
        """The walkers to write, if a file's others are to be left out."""

    def add_warning(self, warning: str) -> None:
        """Something about the whole run."""
        self.tally.warnings.append(warning)
        said = self._pseudonyms.notice(warning) if self._pseudonyms else Notice.of(warning)
        if said.needs_answer:
            self.questions.append(said)
        said = self._settings.settled(said)
        self._notices.add([VisitNotice(said)])
        self.tally.attention += Attention(other_warnings=int(said.is_waiting))
        if self._report:
            self._report.add_warning(said)

    def add_inputs(self, inputs: Sequence[Input], failures: Mapping[str, Failure], walkers: Walkers) -> None:
        """Write out each folder's files, under its name; where two would share one, under its whole path."""
        folders = grouped(inputs, lambda file: file.home)
        counts = Counter(own[0].folder for own in folders.values())
        for home, own in folders.items():
            label = own[0].folder if counts[own[0].folder] == 1 else Path(home).as_posix()
            self.add_folder(label, own, failures, walkers)

    def add_folder(
        self, label: str, inputs: Sequence[Input], failures: Mapping[str, Failure], walkers: Walkers | None = None
    ) -> None:
        """Write out one folder's files."""
        for file in inputs:
            of_file = (walkers or {}).get(file.name, ())
            owners = [owner for owner, _ in of_file]
            if failure := failures.get(file.name):
                self._add_failure(file, failure, [edit for _, edits in of_file for edit in edits.values()], owners)
                continue
            result = self._result(file)
            self._add_result(self._name_of(file), result)
            for walker in range(len(result.cards)):
                self._add_walker(file, walker, result, label, owners[walker] if owners else None)

    def add_means(self) -> None:
        """Write each visit's means, notices and record, once all folders are in."""
        with_those_beside = by_visit(self.listed)
        in_order = sorted(self._members.items(), key=lambda each: min(member.key for member in each[1]))
        for of_person in grouped(in_order, lambda each: each[0][0].person or each[0]).values():
            visits = {}
            for (key, _), members in of_person:
                listed = with_those_beside.get(key, ()) if key.person else ()
                beside = [self._asking_beside[each.id] for each in listed if each.id in self._asking_beside]
                visits[Visit(key, map(self._summary_of, members), self._settings, beside)] = members
            self._place(visits)
            for visit, members in visits.items():
                self._add_visit(visit, members)
        self._notices.write_out(is_last=True)
        self.tally.waiting, self.tally.waiting_count = self._notices.waiting, self._notices.waiting_count

    def _place(self, visits: Mapping[Visit, Sequence[_Member]]) -> None:
        def around(visit: Visit) -> Surroundings:
            trials = [self.listed[each.line] for each in visits[visit]]
            return self.around(visit, trials) if self.around else Surroundings()

        place_together({visit: partial(self._summaries_of, members) for visit, members in visits.items()}, around)

    def _summaries_of(self, members: Sequence[_Member]) -> list[TrialSummary]:
        return [self._summary_of(each) for each in members]

    def _add_visit(self, visit: Visit, members: Sequence[_Member]) -> None:
        for member, trial in zip(members, visit.trials):
            self.tally.attention += trial.attention
            self.listed[member.line] = self.listed[member.line].as_in(visit, trial)
        self._notices.write_out(is_last=False)
        self._notices.add(visit.notices, count_files(visit))
        for condition in visit.conditions:
            folder = next(member.folder for member in members if member.key == condition.key)
            self._write("summary", condition_rows(folder, condition))
            for curve in mean_curves(condition):
                self._tables["curves"].write(curve_text(curve))
                if self._sheets:
                    self._sheets.add_curve(curve)
        self._write("findings", finding_rows(visit))
        self._write("cohort", cohort_rows(visit, self.own_columns))
        self.used.add(visit)
        if visit.person:
            self._write("visits", [visit_row(visit)])
            if visit.review and visit.review.signature:
                self.signed[visit.key] = visit.review
        if self._report:
            self._report.add_visit(visit, lambda at: self._summary_of(members[at]).html)

    def _write(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        rows = list(rows)
        self._tables[table].write(csv_text(rows))
        if self._sheets:
            self._sheets.add(table, rows)

    def _answers_in(self, edits: Sequence[Edit]) -> dict[str, str]:
        return answers_in(replace(edit, login="") if self._pseudonyms else edit for edit in edits)

    def _result(self, file: Input) -> FileResult:
        result = records.load(self._job.folder.latest(self._job.record_name(file, "outcome")), FileResult)
        if result is None:
            raise OutputError(
                f"{self._job.output}: the result for {file.name} is not there. Every worker must see this folder "
                "under the same path, and nothing may be deleted from it during a run."
            )
        if self.only is not None:
            result = result.of_walkers([at for at in range(len(result.cards)) if (file.name, at) in self.only])
        return self._pseudonyms.result(file, result) if self._pseudonyms else result

    def _summary_of(self, member: _Member) -> TrialSummary:
        return self._result(member.file).cards[member.walker]

    def _name_of(self, file: Input) -> str:
        return self._pseudonyms.files[file.name] if self._pseudonyms else file.name

    def _add_walker(self, file: Input, walker: int, result: FileResult, label: str, owner: Owner | None) -> None:
        summary = result.cards[walker]
        grouping = summary.grouping
        asked = tuple(each for each in summary.all_notices if each.needs_answer and each.concerns != "event")
        line = ListedTrial(file.name, file.path, walker, summary.subject, *grouping.key, result.status)
        line = replace(line, set_aside=grouping.set_aside, questions=asked)
        fingerprint = ""
        if owner and not self._pseudonyms:
            line = replace(line, recording=str(owner.fingerprint), alone=owner.alone, rate_hz=owner.rate_hz)
            line = replace(
                line, findings=records.digest(result.visits[walker]), stamp=result.stamp, content=result.content
            )
            fingerprint = str(owner.fingerprint.abridged())
        self.trials.append((summary.name, summary.subject if len(result.cards) > 1 else "", grouping, fingerprint))
        member = _Member(grouping.key, file, walker, grouping.visit if self._pseudonyms else label, len(self.listed))
        self._members.setdefault(visit_group(summary), []).append(member)
        self.listed.append(line)
        if not grouping.person and any(each.needs_answer for each in summary.all_notices):
            self._asking_beside[line.id] = summary

    def _add_failure(self, file: Input, failure: Failure, edits: Sequence[Edit], owners: Sequence[Owner]) -> None:
        is_left_out = stated_by(edits).over(stated_of(file)).include is False
        status = "left_out" if is_left_out else "no_gait" if failure.no_gait else "failed"
        message = f"No walking was found. {failure.message}" if failure.no_gait else failure.message
        name, set_aside = self._name_of(file), "trial_left_out" if is_left_out else ""
        shown = f"{name}: it gave no result. {WITHHELD}" if self._pseudonyms else message
        summary = TrialSummary.of_failed_file(name, shown, self._answers_in(edits), is_wanted=status == "failed")
        (said,) = Visit(VisitKey(), [summary]).notices
        self.tally.files[status] += 1
        self._write("files", [file_row(name, status, str(said.notice))])
        self._notices.add([said])
        self.trials.append((name, "", Grouping(set_aside=set_aside), ""))
        if not failure.no_gait:
            line = ListedTrial(file.name, file.path, 0, status="failed", message=message, set_aside=set_aside)
            recording = str(owners[0].fingerprint) if owners and owners[0].fingerprint.digests else ""
            self.listed.append(replace(line, warnings=int(said.notice.is_waiting), questions=(), recording=recording))
            self._asking_beside[line.id] = summary
        if status == "failed":
            self.tally.failures.append(message)
            self.tally.attention += Attention(failed_files=int(said.notice.is_waiting))
            if self._report:
                self._report.add_failure(said.notice)

    def _add_result(self, name: str, result: FileResult) -> None:
        for table, rows in result.rows.items():
            self._write(table, rows)
        if result.copied:
            self.copies.append(f"{COPIES_FOLDER}/{name}")
        self.marker_sets |= {tuple(labels.items()) for labels in result.labels}
        self.tally.files[result.status] += 1
        self.used.sources.update(row[_SOURCE] for row in result.rows.get("events", ()))
        if any(card.warnings for card in result.cards):
            self.tally.warned += 1
        for card, corrections in zip(result.cards, result.corrections):
            self.lacks_leg_length |= bool(card.strides) and not card.has_leg_length
            self.tally.events += card.events
            self.tally.doubtful_events += len(card.doubts)
            self.tally.strides += len(card.strides)
            self.tally.counted_strides += sum(stride.counted for stride in card.strides)
            if corrections:
                entry = {"file": name, "subject": card.subject, "corrections": corrections}
                self._run.write(f"{self._separator}\n  {json.dumps(entry, default=vars)}")
                self._separator = ","
