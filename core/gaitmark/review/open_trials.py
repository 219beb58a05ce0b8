"""The trials of a run that is being reviewed, each as a run would give it with the edits as they stand."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from pathlib import Path
from typing import Final

from gaitmark.analysis.edits import Edit, anchor_at, stated_by
from gaitmark.analysis.questions import answers_in
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings, sound_hits, with_edits
from gaitmark.calibration.patient import Hit
from gaitmark.containers import grouped
from gaitmark.errors import InputError
from gaitmark.gait.curves import Sums
from gaitmark.gait.strides import Stride
from gaitmark.review.edit_log import EditLog, StepMemory, TrialId
from gaitmark.review.judging import Judged, Judging
from gaitmark.review.open_files import OpenFile, OpenFiles
from gaitmark.review.stored_run import RunChangedError, StoredRun
from gaitmark.study.keys import VisitKey
from gaitmark.visit.signature import Signature
from gaitmark.visit.trial_summary import TrialSummary, history_edits_among
from gaitmark.workflows.batch.request import ListedTrial, by_visit
from gaitmark.workflows.batch.second_release import with_fingerprint
from gaitmark.workflows.batch.third_release import with_samples
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.failures import Failure
from gaitmark.workflows.shared.visits import stated_of

_MOST_TRIALS_READ_AHEAD: Final = 1000


@dataclass
class _WorkedOut:
    """What holds until the run or its edits change."""

    judged: Judged | None = None
    visits: dict[VisitKey, list[ListedTrial]] | None = None
    digests: dict[TrialId, str] = field(default_factory=dict)


def _with_figures_of(last_run: TrialSummary | None, summary: TrialSummary) -> TrialSummary:
    """A summary with the figures that the last run drew, if those still show it. Drawing them takes long."""
    shown = attrgetter("name", "strides", "event_times_s", "angles", "hand_changes", "doubts")
    if last_run and shown(last_run) == shown(summary):
        return replace(summary, html=last_run.html, raw_emg=last_run.raw_emg)
    return summary


class OpenTrials:
    """Not safe for several threads at once; the app lets one in at a time.

    Until a run has followed the edits, it takes that run's own steps in memory, for the files whose findings change.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._files, self._judging = OpenFiles(), Judging()
        self._steps, self._is_ready = StepMemory(), False
        self.was_edited = False
        """Whether its edits have changed since it was opened."""
        self.reload()

    def reload(self) -> None:
        """Read the run's state, as after it has been run again."""
        self.stored = stored = StoredRun(self.folder)
        self.state, self.request, self.generation = stored.state, stored.request, stored.generation
        self.log = EditLog(stored.state, stored.paths, stored.request.edits, self._steps)
        self._walkers_in = grouped(self.log.trials, lambda trial_id: trial_id[0])
        self._known = _WorkedOut()

    def look_again(self) -> None:
        """Another gaitmark may have run the folder, and another tab or Excel may have changed the edits."""
        if self.stored.is_replaced:
            self.reload()
        if self.log.read():
            self._known, self.was_edited = _WorkedOut(), True

    @property
    def id(self) -> str:
        """What a request names it by."""
        return f"run-{records.digest(str(self.folder))[:8]}"

    @property
    def is_outdated(self) -> bool:
        """Whether the tables, report and C3D files do not follow the edits yet."""
        return self.log.digest != self.state.edits_hash

    @property
    def is_of_other_version(self) -> bool:
        """Whether another version of gaitmark, or another model, made the results."""
        return self.stored.is_of_other_version

    @property
    def _judged(self) -> Judged:
        if self._known.judged is None:
            self._known.judged = self._judging.of(self.stored, self.log) if self.is_outdated else Judged()
        return self._known.judged

    def get_ready(self) -> None:
        """Read what the first edit would wait for, unless the run is so large that looking would then wait."""
        if len(self.log.trials) <= _MOST_TRIALS_READ_AHEAD and not (self.is_of_other_version or self._is_ready):
            self._is_ready = True
            self._judging.of(self.stored, self.log)

    def listed(self, trial_id: TrialId) -> ListedTrial:
        """A trial, with the person, visit and condition that it has now."""
        if trial_id not in self.log.trials:
            raise InputError(f"{trial_id[0]}: this run has no such trial. Reload the page.")
        trial = self.log.trials[trial_id]
        if findings := self._judged.findings.get(trial_id):
            person, visit, condition = findings.grouping.key
            return replace(
                trial, person=person, visit=visit, condition=condition, set_aside=findings.grouping.set_aside
            )
        if trial.status == "failed" and (file := self._judged.inputs.get(trial.file)):
            is_left_out = stated_by(self.log.of(trial_id)).over(stated_of(file)).include is False
            return replace(trial, set_aside="trial_left_out" if is_left_out else "")
        return trial

    @property
    def visits(self) -> dict[VisitKey, list[ListedTrial]]:
        """The trials by person and visit."""
        if self._known.visits is None:
            self._known.visits = by_visit([*map(self.listed, self.log.trials)])
        return self._known.visits

    def visit_key_of(self, trial_id: TrialId) -> VisitKey:
        """That of a trial's visit. One that is nobody's is shown with the first visit in its folder."""
        trial = self.listed(trial_id)
        if trial.person:
            return trial.key.visit_key
        return next(key for key, trials in self.visits.items() if any(each.id == trial_id for each in trials))

    def _own_trials(self, key: VisitKey) -> list[TrialId]:
        return [each.id for each in self.visits[key] if each.key.visit_key == key and each.status != "failed"]

    def _findings_digest(self, trial: ListedTrial) -> str:
        if trial.id not in self._known.digests:
            findings = self._judged.findings.get(trial.id)
            as_run = trial.findings if trial.findings and not self.is_outdated else self.log.revision([trial.id])
            self._known.digests[trial.id] = records.digest(findings) if findings else as_run
        return self._known.digests[trial.id]

    def finished(self, trial_id: TrialId) -> Result:
        """The same, before its visit has said which of its notices wait."""
        return self._finished(trial_id).results[trial_id[1]]

    def curves(self, trial_id: TrialId, strides: Sequence[Stride]) -> list[Sums]:
        """The curves of each of some of a trial's strides."""
        file = self._finished(trial_id)
        return [file.curves_of(trial_id[1], stride.side, stride.start_s) for stride in strides]

    def hits_of(self, trial_id: TrialId) -> list[Hit]:
        """The plate hits of a level walk that correct its visit's events."""
        walkers = self.stored.job.recall_survey(self.stored.input_of(self.log.trials[trial_id]), anywhere=True)
        if isinstance(walkers, Failure) or trial_id[1] >= len(walkers) or walkers[trial_id[1]].running:
            return []
        ruling = self._findings_in(trial_id[0])[trial_id[1]].plates
        return sound_hits(with_edits(walkers[trial_id[1]], self.log.of(trial_id)), ruling)

    def _findings_in(self, file: str) -> tuple[VisitFindings, ...]:
        """Those of each of a file's walkers. Unless they are judged anew, they are those of the last run."""
        findings = []
        for trial_id in self._walkers_in[file]:
            if not (found := self._judged.findings.get(trial_id)):
                stored = self.stored.result_of(self.log.trials[trial_id])
                found = replace(stored.visits[trial_id[1]] if stored else VisitFindings(), edits=self.log.of(trial_id))
            findings.append(found)
        return tuple(findings)

    def _finished(self, trial_id: TrialId) -> OpenFile:
        trial = self.listed(trial_id)
        if trial.status == "failed":
            raise InputError(trial.message)
        if not trial.recording:
            path = self.stored.input_of(trial).path
            trial = with_fingerprint(self.log.trials[trial_id], self.folder, path, self.request.profile)
            self.log.trials[trial_id] = trial
        return self._files.finished(self.stored, trial, self._findings_in(trial.file))

    def _summary(self, trial: ListedTrial) -> TrialSummary:
        edits = self.log.of(trial.id)
        if trial.status == "failed":
            return TrialSummary.of_failed_file(
                trial.file, trial.message, answers_in(edits), is_wanted=not trial.set_aside
            )
        stored, findings = self.stored.result_of(trial), self._findings_in(trial.file)
        is_as_run = stored and (not self.is_outdated or records.are_alike(stored.visits, findings))
        if stored and is_as_run and not self.stored.is_of_second_release:
            return replace(with_samples(stored.cards[trial.walker], trial), history_edits=history_edits_among(edits))
        try:
            finished = self._finished(trial.id).finished
            assert finished
            return _with_figures_of(stored.cards[trial.walker] if stored else None, finished.cards[trial.walker])
        except RunChangedError:
            raise
        except InputError:
            # Its recording is gone, so no run can follow. The visit's screen must open all the same.
            last = stored.cards[trial.walker] if stored else TrialSummary(trial.file, trial.subject, 0, (), (), ())
            grouping = findings[trial.walker].grouping
            last = replace(last, grouping=grouping, facts=grouping.details or last.facts)
            last = replace(last, answers=answers_in(edits), history_edits=history_edits_among(edits))
            return replace(last, basis="", samples="", signature=Signature.latest(edits))

    def tied(self, trial_id: TrialId, edit: Edit) -> Edit:
        """An edit with all that ties it to its recording."""
        listed = self.log.trials[trial_id]
        known, is_timed = listed.owner.fingerprint, edit.time_s is not None
        if is_timed or not (listed.recording or listed.status == "failed"):
            _, motion, seen = self._finished(trial_id).walkers[listed.walker]
            known = seen.evidence.recording.fingerprint
            if edit.time_s is not None and edit.action != "range":
                if not motion.trial.holds(edit.time_s):
                    raise InputError("That is outside the recording.")
                edit = replace(edit, anchor=anchor_at(motion, edit.time_s))
        around_s = None if edit.action == "range" else edit.time_s
        recording = str(known.abridged(around_s)) if known.digests else ""
        return replace(edit, file=listed.file, subject=listed.subject, recording=recording)
