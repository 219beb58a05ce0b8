"""A run that is being reviewed: its visits as a run would give them with the edits as they stand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from pathlib import Path
from typing import Any, Final

from gaitmark.analysis.edits import Edit, anchor_at, is_reviewed, stated_by
from gaitmark.analysis.questions import anchor_of, answers_in
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.containers import grouped
from gaitmark.errors import InputError
from gaitmark.gait.curves import Sums
from gaitmark.gait.strides import Stride
from gaitmark.notices import Notice
from gaitmark.review.edit_log import EditLog, StepMemory, TrialId
from gaitmark.review.judging import Judged, Judging
from gaitmark.review.open_files import OpenFile, OpenFiles
from gaitmark.review.stored_run import RunChangedError, StoredRun
from gaitmark.study.details import DETAILS
from gaitmark.study.keys import VisitKey
from gaitmark.visit.history import KnownVisit, Surroundings
from gaitmark.visit.notices import VisitTrial
from gaitmark.visit.signature import Signature
from gaitmark.visit.trial_summary import TrialSummary, history_edits_among
from gaitmark.visit.visit import Visit, VisitSettings
from gaitmark.workflows.batch.past_visits import PastVisits
from gaitmark.workflows.batch.request import ListedTrial, by_visit, history_stamp
from gaitmark.workflows.batch.second_release import with_fingerprint
from gaitmark.workflows.batch.third_release import with_samples
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.signed_records import SignedRecord
from gaitmark.workflows.shared.visits import stated_of

_NOT_LISTED: Final = ("questions", "findings", "stamp", "content", "history", "recording", "alone", "rate_hz")
_MOST_TRIALS_READ_AHEAD: Final = 1000


@dataclass(frozen=True)
class ListedVisit:
    """A visit, with its trials and those beside it by their identities in the run."""

    visit: Visit
    trials: dict[TrialId, VisitTrial]
    summaries: dict[TrialId, TrialSummary]


@dataclass
class _WorkedOut:
    """What holds until the run or its edits change."""

    judged: Judged | None = None
    visits: dict[VisitKey, list[ListedTrial]] | None = None
    changed_visits: set[VisitKey] | None = None
    built: dict[VisitKey, ListedVisit] = field(default_factory=dict)
    digests: dict[TrialId, str] = field(default_factory=dict)


def _with_figures_of(last_run: TrialSummary | None, summary: TrialSummary) -> TrialSummary:
    """A summary with the figures that the last run drew, if those still show it. Drawing them takes long."""
    shown = attrgetter("name", "strides", "event_times_s", "angles", "hand_changes", "doubts")
    if last_run and shown(last_run) == shown(summary):
        return replace(summary, html=last_run.html, raw_emg=last_run.raw_emg)
    return summary


class OpenRun:
    """Not safe for several threads at once; the app lets one in at a time.

    Until a run has followed the edits, it takes that run's own steps in memory, for the files whose findings change.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._files, self._judging = OpenFiles(), Judging()
        self._steps, self._is_ready = StepMemory(), False
        self._others: dict[VisitKey, tuple[object, Visit]] = {}
        self.was_edited = False
        """Whether its edits have changed since it was opened."""
        self.records: dict[str, SignedRecord] = {}
        """The signed records that its visits have shown, by their ids."""
        self.wanted: dict[str, Any] = {}
        """The settings that it was asked to be opened with, where those are not its own."""
        self.reload()

    @property
    def id(self) -> str:
        """What a request names it by."""
        return f"run-{records.digest(str(self.folder))[:8]}"

    def reload(self) -> None:
        """Read the run's state, as after it has been run again."""
        self.stored = stored = StoredRun(self.folder)
        self.state, self.request, self.generation = stored.state, stored.request, stored.generation
        self.log = EditLog(stored.state, stored.paths, stored.request.edits, self._steps)
        self._walkers_in = grouped(self.log.trials, lambda trial_id: trial_id[0])
        self._known = _WorkedOut()
        self._has_other_history: set[VisitKey] = set()

    def look_again(self) -> None:
        """Another gaitmark may have run the folder, and another tab or Excel may have changed the edits."""
        if self.stored.is_replaced:
            self.reload()
        if self.log.read():
            self._known, self.was_edited = _WorkedOut(), True
        self._known.built.clear()

    @property
    def is_outdated(self) -> bool:
        """Whether the tables, report and C3D files do not follow the edits yet."""
        return self.log.digest != self.state.edits_hash

    @property
    def is_of_other_version(self) -> bool:
        """Whether another version of gaitmark, or another model, made the results."""
        return self.stored.is_of_other_version

    @property
    def changes(self) -> list[str]:
        """A sentence for each way in which what the results were made from is known to have changed."""
        sentences = self.stored.changes
        if self._has_other_history and not self.is_outdated:
            sentences.append("The patient's signed visits are others than when the tables were written.")
        if "profile" in self.wanted and self.wanted["profile"].model_dump() != self.request.profile.model_dump():
            sentences.append(f"The profile '{self.wanted['profile'].name}' is not as it was for these results.")
        return sentences

    def is_behind(self) -> bool:
        """Whether running it again would change anything. A signed visit need not follow its folder's new name."""
        self.stored.look_for_new_recordings()
        if self.is_of_other_version or self.is_outdated or any(map(self.stored.has_changed, self.state.trials)):
            return True
        for key in self.visits:
            self.visit(key)
        has_failures = any(each.status == "failed" and not each.set_aside for each in self.state.trials)
        may_differ = has_failures or self.state.output != str(self.folder)
        return bool(self.changes) or (may_differ and not self.is_signed)

    @property
    def is_signed(self) -> bool:
        """Whether all of its visits were as they were signed when it was last run."""
        return {each.signature for each in self.state.trials if each.person} - {""} == {"signed"}

    @property
    def _judged(self) -> Judged:
        if self._known.judged is None:
            self._known.judged = self._judging.of(self.stored, self.log) if self.is_outdated else Judged()
        return self._known.judged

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

    def visit(self, key: VisitKey) -> ListedVisit:
        """A visit as a run would give it."""
        if key not in self._known.built:
            past = PastVisits(self.stored.job, self.request.edits)
            others = [each for each in self.visits if key.person and each.person == key.person and each != key]
            built = self._unplaced(key)
            (visit := built.visit).place(self._around(visit, past), [self._as_known(each, past) for each in others])
            self.records |= past.records
            as_run = {self.log.trials[each].history for each in self._own_trials(key)} - {""}
            self._has_other_history.discard(key)
            self._has_other_history |= {key} if as_run - {history_stamp(visit)} else set()
            trials = dict(zip(built.trials, [*visit.trials, *visit.trials_beside]))
            self._known.built[key] = replace(built, trials=trials)
        return self._known.built[key]

    def _own_trials(self, key: VisitKey) -> list[TrialId]:
        return [each.id for each in self.visits[key] if each.key.visit_key == key and each.status != "failed"]

    def _unplaced(self, key: VisitKey) -> ListedVisit:
        summaries, own = {trial.id: self._summary(trial) for trial in self.visits[key]}, self._own_trials(key)
        beside = [each for each in summaries if each not in own]
        visit = Visit(key, (summaries[each] for each in own), self._settings(), (summaries[each] for each in beside))
        return ListedVisit(visit, dict(zip([*own, *beside], [*visit.trials, *visit.trials_beside])), summaries)

    def _around(self, visit: Visit, past: PastVisits) -> Surroundings:
        if not visit.person:
            return Surroundings()
        own = self._own_trials(visit.key)
        return past.around(visit, self.stored.input_of(self.log.trials[own[0]]), [*map(self.log.review_of, own)])

    def _as_known(self, key: VisitKey, past: PastVisits) -> KnownVisit:
        """Another visit of the same person. It is worked out again only if it has changed itself."""
        trials = [(each.file, each.content, each.message, self._findings_digest(each)) for each in self.visits[key]]
        state = trials, self._settings()
        if key not in self._others or self._others[key][0] != state:
            self._others[key] = state, self._unplaced(key).visit
        visit, own = self._others[key][1], self._own_trials(key)
        return visit.as_known(self._around(visit, past), lambda: [self._summary(self.listed(each)) for each in own])

    def _findings_digest(self, trial: ListedTrial) -> str:
        if trial.id not in self._known.digests:
            findings = self._judged.findings.get(trial.id)
            as_run = trial.findings if trial.findings and not self.is_outdated else self.log.revision([trial.id])
            self._known.digests[trial.id] = records.digest(findings) if findings else as_run
        return self._known.digests[trial.id]

    def get_ready(self) -> None:
        """Read what the first edit would wait for, unless the run is so large that looking would then wait."""
        if len(self.log.trials) <= _MOST_TRIALS_READ_AHEAD and not (self.is_of_other_version or self._is_ready):
            self._is_ready = True
            self._judging.of(self.stored, self.log)

    def _settings(self) -> VisitSettings:
        norms = self.stored.norms
        review_settings = (
            self.state.review_settings if self.is_of_other_version else self.stored.job.review_settings(norms)
        )
        return VisitSettings(norms, review_settings, answers_in(self.log.of_the_run), self.state.questions)

    def asked(self, code: str) -> Iterator[tuple[ListedTrial, Notice]]:
        """Each trial of the whole run that has a question about its grouping of this kind."""
        for trial in map(self.listed, self.log.trials):
            findings = self._judged.findings.get(trial.id)
            notices = findings.grouping.warnings if findings else trial.questions or ()
            yield from ((trial, each) for each in notices if each.code == code)

    def line(self, trial_id: TrialId) -> dict[str, Any]:
        """What the list shows of a trial."""
        trial = self.listed(trial_id)
        key = self.visit_key_of(trial_id) if self.is_outdated or self._has_other_history else None
        if key and (key in self._has_other_history or (self.is_outdated and key in self._changed_visits)):
            built = self.visit(key)
            trial = trial.as_in(built.visit, built.trials[trial_id])
        line = {name: value for name, value in vars(trial).items() if name not in _NOT_LISTED}
        waits = not self.stored.is_of_second_release and bool(trial.warnings or trial.to_check)
        return line | {"path": None, "reviewed": is_reviewed(self.log.of(trial_id)) and not waits}

    @property
    def _changed_visits(self) -> set[VisitKey]:
        """The others need not be built for their lines, which in an archive would take long."""
        if self._known.changed_visits is None:
            before = {key: [each.id for each in trials] for key, trials in by_visit(self.state.trials).items()}
            changed = {
                key
                for key, trials in self.visits.items()
                if [each.id for each in trials] != before.get(key) or any(map(self._may_have_changed, trials))
            }
            people = {key.person for key in changed} - {""}
            # A signed visit may have been compared with one of those.
            signed = (key for key, trials in self.visits.items() if trials[0].signature in ("signed", "out of date"))
            self._known.changed_visits = changed | {key for key in signed if key.person in people}
        return self._known.changed_visits

    def _may_have_changed(self, trial: ListedTrial) -> bool:
        if self._findings_digest(trial) != trial.findings:
            return True
        return any(each.concerns == "run" for each in trial.questions or ())

    def lines(self) -> list[dict[str, Any]]:
        """Those of all trials."""
        self.look_again()
        return [self.line(trial_id) for trial_id in self.log.trials]

    def lines_beside(self, trial_id: TrialId) -> list[dict[str, Any]]:
        """Those of the trials whose questions an edit of this one may settle."""
        return list(map(self.line, self._ids_beside(trial_id)))

    def history(self, trial_id: TrialId) -> dict[str, Any]:
        """The revisions that an edit and an undo must name, and what undo and redo would do."""
        visit = self._ids_beside(trial_id)
        revisions = {"revision": self.log.revision([trial_id]), "visit_revision": self.log.revision(visit)}
        return revisions | self.log.history(visit)

    def _ids_beside(self, trial_id: TrialId) -> list[TrialId]:
        return [each.id for each in self.visits[self.visit_key_of(trial_id)]]

    def result(self, trial_id: TrialId) -> Result:
        """A trial's result with its edits as they are now."""
        self.look_again()
        result = self.finished(trial_id)
        return replace(result, questions=self.visit(self.visit_key_of(trial_id)).trials[trial_id].questions)

    def finished(self, trial_id: TrialId) -> Result:
        """The same, before its visit has said which of its notices wait."""
        return self._finished(trial_id).results[trial_id[1]]

    def curves(self, trial_id: TrialId, strides: Sequence[Stride]) -> list[Sums]:
        """The curves of each of some of a trial's strides."""
        file = self._finished(trial_id)
        return [file.curves_of(trial_id[1], stride.side, stride.start_s) for stride in strides]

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
        is_as_run = stored and (not self.is_outdated or stored.visits == findings)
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

    def change(self, trial_id: TrialId, revision: str, change: Edit | str) -> None:
        """Save an edit, or `undo` or `redo` its visit's latest step. A page that has missed an edit saves nothing."""
        self.look_again()
        listed, visit = self.listed(trial_id), self._ids_beside(trial_id)
        if not isinstance(change, Edit):
            # The page names the visit's revision. A program that names the trial's means that trial's own steps.
            is_of_trial = revision != self.log.revision(visit) and revision == self.log.revision([trial_id])
            seen = [trial_id] if is_of_trial else visit
            if change == "redo":
                self.log.redo(seen, revision, visit)
            else:
                self.log.undo(seen, revision, visit, trial_id if is_of_trial else None)
        else:
            if change.action in ("answer", "reviewed") and listed.status != "failed":
                shown = self.result(trial_id).notices
                answered = (each for each in shown if change.action == "reviewed" or each.code == change.value)
                change = replace(change, anchor=anchor_of(answered))
            edits = [change, *self.details_left_behind(listed, change)]
            self.log.add([self.tied(trial_id, each) for each in edits], [trial_id], revision, visit)
        self.look_again()

    def details_left_behind(self, trial: ListedTrial, edit: Edit) -> list[Edit]:
        """A trial that goes to another person or visit must not take this one's details along."""
        others = [each for each in self.visits.get(trial.key.visit_key, ()) if each.person and each.id != trial.id]
        leaves = edit.action in ("person", "visit") and edit.value != getattr(trial, edit.action) and others
        stated = stated_by(self.log.of(trial.id))
        return [Edit(name) for name in DETAILS if leaves and getattr(stated, name) is not None]  # type: ignore[arg-type]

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
