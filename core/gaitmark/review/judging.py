"""The judging of a run's visits, repeated with the edits as they are now and the first passes that the run had."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from gaitmark.analysis.visit import VisitFindings, with_edits
from gaitmark.calibration.patient import PlateHits
from gaitmark.containers import grouped
from gaitmark.errors import GaitmarkError
from gaitmark.review.edit_log import EditLog, TrialId
from gaitmark.review.stored_run import StoredRun
from gaitmark.storage.moves import state_of
from gaitmark.study.same_recording import is_same
from gaitmark.workflows.batch.request import ListedTrial
from gaitmark.workflows.shared.failures import Failure
from gaitmark.workflows.shared.inputs import Input
from gaitmark.workflows.shared.visits import Masses, judge_files


@dataclass(frozen=True)
class Judged:
    """What the next run will have between its two passes. A trial whose first pass is lost has no findings."""

    inputs: Mapping[str, Input] = field(default_factory=dict)
    findings: Mapping[TrialId, VisitFindings] = field(default_factory=dict)


class Judging:
    """Remembers the first passes and the last judging, since most edits change neither."""

    def __init__(self) -> None:
        self._surveys: dict[tuple[Input, Masses | None, bool], tuple[object, Sequence[PlateHits]]] = {}
        self._last: tuple[object, Sequence[VisitFindings]] = (None, ())

    def of(self, run: StoredRun, log: EditLog) -> Judged:
        """If the run's inputs are lost, no run can follow, and nothing is judged."""
        listed = grouped(log.trials.values(), lambda trial: trial.file)
        try:
            inputs = [file for file in run.inputs.files if file.name in listed]
        except GaitmarkError:
            return Judged()
        were_read = [file for file in inputs if listed[file.name][0].status != "failed"]
        # Once one is lost, no run can follow. All must then go by their folder's old name, or the visit would part.
        for anywhere in (False, True):
            surveys = {file: self._survey(run, file, None, anywhere) for file in were_read}
            walkers = {file: found for file, found in surveys.items() if _are_the_same(found, listed[file.name])}
            if len(walkers) == len(surveys):
                break
        ids = [trial.id for file in walkers for trial in listed[file.name]]
        edits = [log.of(each) for each in ids]

        def again(masses: Mapping[Input, Masses]) -> Iterator[tuple[Input, Sequence[PlateHits]]]:
            return ((file, self._survey(run, file, of_file, anywhere)) for file, of_file in masses.items())

        given = list(walkers), list(map(with_edits, (each for found in walkers.values() for each in found), edits))
        if given != self._last[0]:
            self._last = given, [each for of_file in judge_files(walkers, edits, again).values() for each in of_file]
        findings = (replace(each, edits=of_trial) for each, of_trial in zip(self._last[1], edits))
        return Judged({file.name: file for file in inputs}, dict(zip(ids, findings)))

    def _survey(self, run: StoredRun, file: Input, masses: Masses | None, anywhere: bool) -> Sequence[PlateHits]:
        state, key = (run.job.settings, state_of(run.job.record_path(file, "survey"))), (file, masses, anywhere)
        if key not in self._surveys or self._surveys[key][0] != state:
            found = run.job.recall_survey(file, masses, anywhere=anywhere)
            self._surveys[key] = state, () if isinstance(found, Failure) else found
        return self._surveys[key][1]


def _are_the_same(walkers: Sequence[PlateHits], listed: Sequence[ListedTrial]) -> bool:
    """A file that had to be read again may be another recording by now."""
    return len(walkers) == len(listed) and all(
        not trial.recording or is_same(trial.recording, walker.recording.fingerprint)
        for walker, trial in zip(walkers, listed)
    )
