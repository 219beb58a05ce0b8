"""The two passes over a run's files, with the judging of their visits in between."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import TypeVar

from gaitmark.adapters.recordings import samples_digest
from gaitmark.analysis.edit_owners import Owner
from gaitmark.analysis.edits import Edit
from gaitmark.analysis.visit import VisitFindings
from gaitmark.calibration.patient import PlateHits
from gaitmark.errors import OutputError
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.workflows.batch.rewrites import RewriteNotes
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared.failures import Failure, as_failure
from gaitmark.workflows.shared.inputs import Input
from gaitmark.workflows.shared.runner import Crash, Progress, Runner
from gaitmark.workflows.shared.visits import Masses, judge_files, placed

Value = TypeVar("Value")
Visits = dict[Input, tuple[VisitFindings, ...]]


class Passes:
    """Holds what the grouping needs of each file, and nothing larger."""

    def __init__(self, job: BatchJob, inputs: Sequence[Input], runner: Runner, progress: Progress | None) -> None:
        self._job, self._inputs, self._runner, self._progress = job, inputs, runner, progress
        self._walkers: dict[Input, tuple[PlateHits, ...]] = {}
        self._halves = count(1)
        self.failures: dict[str, Failure] = {}

    def survey(self) -> list[Owner]:
        """Observe every file. Gives its walkers, and after them the files that could not be read."""
        found = dict(self._sound(self._runner.map(self._job.survey, self._inputs), halves_if_failed=2))
        self._walkers = {file: found[file] for file in self._inputs if file in found}
        unread = (
            Owner(file.name, Fingerprint().in_file(samples_digest(Path(file.path))))
            for file in self._inputs
            if file not in found
        )
        return [*(Owner.of(walker) for *_, walker in placed(self._walkers)), *unread]

    def restate(self, inputs: Sequence[Input]) -> None:
        """Go on with what else has become known of the same files."""
        by_name, self._inputs = {file.name: file for file in inputs}, inputs
        self._walkers = {by_name[file.name]: own for file, own in self._walkers.items()}

    def judge(self, edits: Sequence[tuple[Edit, ...]]) -> Visits:
        """What the visits show, given each walker's edits."""

        def again(masses: Mapping[Input, Masses]) -> Iterator[tuple[Input, Sequence[PlateHits]]]:
            answers = self._runner.map(self._job.survey_with, masses.items())
            return self._sound(((file, answer) for (file, _), answer in answers), halves_if_failed=0)

        return judge_files(self._walkers, edits, again)

    def finish(self, visits: Visits) -> None:
        """Finish every file, and prepare what is written for it."""
        notes = RewriteNotes(self._job.output)
        work = (
            (file, own, notes.about(self._walkers[file][0].recording.fingerprint))
            for file, own in visits.items()
            if file.name not in self.failures
        )
        answers = ((file, answer) for (file, *_), answer in self._runner.map(self._job.finish_from, work))
        list(self._sound(answers, halves_if_failed=1))

    def _sound(
        self, answers: Iterable[tuple[Input, Value | Failure | Crash]], *, halves_if_failed: int
    ) -> Iterator[tuple[Input, Value]]:
        """The answers that are no failures. Each of a file's two passes counts as half a file."""
        for file, answer in answers:
            halves = min(halves_if_failed, 1)
            if not isinstance(answer, Failure | Crash):
                yield file, answer
            elif (failure := as_failure(file, answer)).stops_the_run:
                raise OutputError(f"{failure.message} The results are as they were before.")
            else:
                self.failures[file.name], halves = failure, halves_if_failed
            for _ in range(halves if self._progress else 0):
                assert self._progress
                self._progress(min(next(self._halves) / 2, len(self._inputs)), len(self._inputs))
