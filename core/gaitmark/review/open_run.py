"""A run that is being reviewed: its trials, and the result of each with its edits as they stand."""

from collections import OrderedDict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final, TypeVar

from gaitmark.adapters.tables import edits as edit_table
from gaitmark.analysis.edit_checks import EVENT_ACTIONS
from gaitmark.analysis.edits import Edit, anchor_at, is_reviewed, stated_by
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.questions import Questions, Standing, anchor_of, answers_in
from gaitmark.analysis.result import Result
from gaitmark.analysis.signature import Signature
from gaitmark.analysis.visit import VisitFindings
from gaitmark.errors import InputError
from gaitmark.gait.curves import Sums, sums_of_each
from gaitmark.gait.strides import Stride
from gaitmark.report.card import TrialReport, trial_report
from gaitmark.review.edit_log import EditLog, TrialId
from gaitmark.signals.motion import Motion
from gaitmark.storage.moves import state_of
from gaitmark.storage.output_folder import OutputFolder
from gaitmark.study.details import DETAILS
from gaitmark.study.same_recording import is_same
from gaitmark.trial import Trial
from gaitmark.workflows.batch.earlier import wrote_in_place_unrecorded
from gaitmark.workflows.batch.request import STATE_NAME, ListedTrial, Whereabouts, by_visit, load_state
from gaitmark.workflows.batch.rewrites import RewriteNotes
from gaitmark.workflows.batch.second_release import old_record, with_fingerprint
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import Input

_FRAMES_IN_MEMORY: Final = 100_000
_FILES_IN_MEMORY: Final = 200
_CHANGING_STRIDES: Final = (*EVENT_ACTIONS, "plate", "range", "include")
_NOT_LISTED: Final = ("questions", "stakes", "recording", "alone", "rate_hz")


Value = TypeVar("Value")


class RunChangedError(InputError):
    """A run put its results in place while they were being read."""


def again_if_the_run_changes(work: Callable[[], Value]) -> Value:
    """Do some work that reads a run, and has saved nothing by the time that it finds the run changed."""
    for _ in range(3):
        with suppress(RunChangedError):
            return work()
    return work()


@dataclass(eq=False)
class _Loaded:
    key: object
    """The state of the file and the masses with which it was read."""
    walker: tuple[Trial, Motion, Observation]
    result: Result | None = None
    visit: VisitFindings | None = None
    """What the result was finished with."""
    curves: tuple[object, list[Sums]] | None = None
    """Those of some strides, after all that they depend on."""


class OpenRun:
    """Not safe for several threads at once; the app lets one in at a time.

    Until a run has followed the edits, a trial is finished with what the last run found of its visit.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._loaded: OrderedDict[TrialId, _Loaded] = OrderedDict()
        self._redo: dict[TrialId, list[edit_table.Row]] = {}
        self.reload()

    def reload(self) -> None:
        """Read the run's state, as after it has been run again."""
        OutputFolder(self.folder).make_whole()
        stamp = state_of(self.folder / STATE_NAME)
        self.state = state = load_state(self.folder)
        self.generation = stamp
        self._where = Whereabouts(state, self.folder)
        self.request = request = self._where.request()
        settings = records.settings_key(request.profile, request.subject)
        job = BatchJob(
            self.folder, request.profile, settings, "none", request.keep_existing, request.subject, False, True
        )
        self._job = replace(job, follows_old_in_place_run=wrote_in_place_unrecorded(self.folder))
        self.log = EditLog(self.folder, state, request.edits, self._redo)
        self._outcomes: dict[str, FileResult | None] = {}
        self._rewrites: RewriteNotes | None = None
        self._changed_files: set[str] = set()
        self._questions: Questions | None = None
        self._visits: dict[tuple[str, str], list[ListedTrial]] | None = None

    def look_again(self) -> None:
        """Another gaitmark may have run the folder, and another tab or Excel may have changed the edits."""
        if self._has_run_again():
            self.reload()
        if self.log.read():
            self._questions = self._visits = None

    @property
    def is_outdated(self) -> bool:
        """Whether the tables, report and C3D files do not follow the edits, or the files that were looked at, yet."""
        tables_differ = self.state.tables_stamp not in ("", self.request.tables_stamp)
        return self.log.digest != self.state.edits_hash or tables_differ or bool(self._changed_files)

    @property
    def is_of_other_version(self) -> bool:
        """Whether another version of gaitmark, or another model, made the results."""
        return self.state.settings != self._job.settings

    def listed(self, trial_id: TrialId) -> ListedTrial:
        """A trial's line, with what the edits since the run have made of it."""
        if trial_id not in self.log.trials:
            raise InputError(f"{trial_id[0]}: this run has no such trial. Reload the page.")
        trial, edits = self.log.trials[trial_id], self.log.of(trial_id)
        if not edits:
            return trial
        stated = stated_by(edits)
        is_settled = stated.include is None or (stated.include and trial.set_aside == "duplicate_trial")
        aside = trial.set_aside if is_settled else "trial_left_out" * (not stated.include)
        names = {name: getattr(stated, name) or getattr(trial, name) for name in ("person", "visit", "condition")}
        return replace(trial, set_aside=aside, **(names if trial.status != "failed" else {}))

    @property
    def visits(self) -> dict[tuple[str, str], list[ListedTrial]]:
        """The trials by person and visit."""
        if self._visits is None:
            self._visits = by_visit([*map(self.listed, self.log.trials)])
        return self._visits

    def line(self, trial_id: TrialId) -> dict[str, Any]:
        """What the list shows of a trial."""
        trial, edits = self.listed(trial_id), self.log.of(trial_id)
        line = {name: value for name, value in vars(trial).items() if name not in _NOT_LISTED}
        if trial.questions is not None:
            asked = self._standing(trial).settle(trial.questions, answers_in(edits)) if trial.questions else ()
            line["warnings"] = int(any(each.is_waiting for each in asked) and not trial.set_aside)
        if edits and edits[-1].action == "sign" and self.is_outdated:
            line["signature"] = "signed"  # The way to the next patient does not wait for the run.
        waits = trial.questions is not None and line["warnings"] + trial.to_check
        return line | {"path": None, "reviewed": is_reviewed(edits) and not waits}

    def _standing(self, of: ListedTrial) -> Standing:
        if self._questions is None:
            self._questions = Questions(answers_in(self.log.of_the_run))
            for trial_id in self.log.trials:
                trial = self.listed(trial_id)
                self._questions.add(
                    trial.key, {} if trial.set_aside else trial.stakes, answers_in(self.log.of(trial_id))
                )
        return self._questions.standing(of.key)

    def lines(self) -> list[dict[str, Any]]:
        """Those of all trials."""
        self.look_again()
        return [self.line(trial_id) for trial_id in self.log.trials]

    def lines_beside(self, trial_id: TrialId) -> list[dict[str, Any]]:
        """Those of the trials whose questions an answer on this one may settle."""
        return [self.line(each.id) for each in self.visits.get(self.listed(trial_id).key[:2], ()) if each.questions]

    def history(self, trial_id: TrialId) -> dict[str, Any]:
        """The revision that an edit must name, and whether there is anything to undo or redo."""
        return self.log.history(trial_id)

    def result(self, trial_id: TrialId) -> Result:
        """A trial's result with its edits as they are now."""
        self.look_again()
        result = replace(self.unsettled_result(trial_id), standing=self._standing(self.listed(trial_id)))
        asked = tuple(each for each in result.unsettled_notices if each.needs_answer and each.concerns != "event")
        self._note(trial_id, to_check=result.attention.events + result.attention.strides, questions=asked)
        return result

    def unsettled_result(self, trial_id: TrialId) -> Result:
        """The same, before its visit has decided which of its notices need an answer."""
        listed, loaded, edits = self.listed(trial_id), self._load(trial_id), self.log.of(trial_id)
        visit = self._findings(listed)
        grouping = replace(visit.grouping, stated=stated_by(edits).over(visit.grouping.stated))
        if listed.set_aside != grouping.set_aside:
            grouping = replace(grouping, set_aside=listed.set_aside, notes=())
        visit = replace(visit, grouping=grouping, edits=edits)
        if loaded.result is None or loaded.visit != visit:
            loaded.result = finish_analysis(*loaded.walker, keep_existing=self._job.keep_existing, visit=visit)
            loaded.visit = visit
        if loaded.result.stakes.totals != self.log.trials[trial_id].stakes:
            self._note(trial_id, stakes=loaded.result.stakes.totals)
            self._questions = None
        return loaded.result

    def curves(self, trial_id: TrialId, strides: Sequence[Stride]) -> list[Sums]:
        """The curves of each of some of a trial's strides."""
        loaded, verdicts = self._load(trial_id), _effects(e for e in self.log.of(trial_id) if e.action == "plate")
        key = (
            [(s.side, s.start_s, s.end_s, s.counted) for s in strides],
            verdicts,
            self._findings(self.listed(trial_id)).plates,
        )
        if loaded.curves is None or loaded.curves[0] != key:
            result = self.unsettled_result(trial_id)
            sums = sums_of_each(result.trial, self.card(trial_id).strides, result.contacts, result.force_shift_ms)
            loaded.curves = key, [sums.get((each.side, each.start_s), {}) for each in strides]
        return loaded.curves[1]

    def _note(self, trial_id: TrialId, **facts: Any) -> None:
        self.log.trials[trial_id] = replace(self.log.trials[trial_id], **facts)

    def card(self, trial_id: TrialId) -> TrialReport:
        """A trial in brief: from the last run, unless an edit since then has changed its strides."""
        listed, edits = self.listed(trial_id), self.log.of(trial_id)
        done, found = self._outcome(listed), self._findings(listed)
        card = done.cards[listed.walker] if done and self.state.settings else None
        if done and done.stamp and done.stamp != self._job.stamp(Path(self._where.of(listed.path))):
            self._changed_files.add(listed.file)
        now, then = (_effects(each for each in own if each.action in _CHANGING_STRIDES) for own in (edits, found.edits))
        if card is None or (now != then and not listed.set_aside):
            try:
                result = self.unsettled_result(trial_id)
                card = replace(trial_report(listed.file, result, figures=False), notices=result.unsettled_notices)
            except RunChangedError:
                raise
            except InputError:
                # Its recording is gone, and the visit's screen must open all the same.
                card = done.cards[listed.walker] if done else TrialReport(listed.file, listed.subject, 0, (), (), ())
        cleared: dict[str, Any] = {edit.action: None for edit in (*found.edits, *edits) if edit.action in DETAILS}
        is_as_run = listed.file not in self._changed_files and _effects(edits) == _effects(found.edits)
        return replace(
            card,
            facts=card.facts if is_as_run else stated_by(edits).over(replace(card.facts, **cleared)).with_age,
            answers=answers_in(edits),
            basis=card.basis * is_as_run,
            signature=Signature.latest(edits),
        )

    def _outcome(self, trial: ListedTrial) -> FileResult | None:
        if trial.file not in self._outcomes:
            if len(self._outcomes) > _FILES_IN_MEMORY:
                self._outcomes.clear()
            own = self._job.record_path(Input(trial.path, trial.file), "outcome")
            done = records.load(own if self.state.settings else old_record(self.folder, trial, "outcome"), FileResult)
            if self._has_run_again():
                raise RunChangedError("The results have just changed. Try again.")
            self._outcomes[trial.file] = done if done and trial.walker < len(done.visits) else None
        return self._outcomes[trial.file]

    def _has_run_again(self) -> bool:
        OutputFolder(self.folder).make_whole()
        return state_of(self.folder / STATE_NAME) != self.generation

    def _findings(self, trial: ListedTrial) -> VisitFindings:
        done = self._outcome(trial)
        return done.visits[trial.walker] if done else VisitFindings()

    def _load(self, trial_id: TrialId) -> _Loaded:
        listed = self.log.trials[trial_id]
        if listed.status == "failed":
            raise InputError(listed.message)
        file, done = Input(self._where.of(listed.path), listed.file), self._outcome(listed)
        visits = [replace(visit, edits=self.log.of(trial_id)) for visit in (done.visits if done else ())]
        stamp = self._job.stamp(Path(file.path))
        key = (stamp, listed.recording, self._job.settings, [visit.grouping.stated.mass_kg for visit in visits])
        if done and done.stamp not in ("", stamp):
            self._changed_files.add(listed.file)
        if trial_id not in self._loaded or self._loaded[trial_id].key != key:
            listed = self.log.trials[trial_id] = with_fingerprint(listed, self.folder, file.path, self._job.profile)
            self._rewrites = self._rewrites or RewriteNotes(self.folder)
            walkers = self._job.reopen(file, visits, self._rewrites.leads(listed.owner.fingerprint)).walkers
            found = [walker[2].evidence.recording.fingerprint for walker in walkers[listed.walker : listed.walker + 1]]
            if not found or (listed.recording and not is_same(listed.recording, found[0])):
                raise InputError(
                    f"{listed.file} is now another recording than the one in these results, so it is not shown."
                )
            self._loaded[trial_id] = _Loaded(key, walkers[listed.walker])
        self._loaded.move_to_end(trial_id)
        while (
            len(self._loaded) > 1
            and sum(each.walker[0].frames + 2000 for each in self._loaded.values()) > _FRAMES_IN_MEMORY
        ):
            self._loaded.popitem(last=False)
        return self._loaded[trial_id]

    def change(self, trial_id: TrialId, revision: str, change: Edit | str) -> None:
        """Save an edit, or `undo` or `redo` the trial's latest. A page that has missed an edit saves nothing."""
        self.look_again()
        listed = self.listed(trial_id)
        if not isinstance(change, Edit):
            self.log.go_back(trial_id, revision, redo=change == "redo")
        else:
            if change.action in ("answer", "reviewed") and listed.status != "failed":
                shown = self.result(trial_id).notices
                answered = (each for each in shown if change.action == "reviewed" or each.code == change.value)
                change = replace(change, anchor=anchor_of(answered))
            edits = [change, *self.details_left_behind(listed, change)]
            self.log.add([self.tied(trial_id, each) for each in edits], [trial_id], revision)
        self.look_again()

    def details_left_behind(self, trial: ListedTrial, edit: Edit) -> list[Edit]:
        """A trial that goes to another person or visit must not take this one's details along."""
        others = [each for each in self.visits.get(trial.key[:2], ()) if each.person and each.id != trial.id]
        leaves = edit.action in ("person", "visit") and edit.value != getattr(trial, edit.action) and others
        stated = stated_by(self.log.of(trial.id))
        return [Edit(name) for name in DETAILS if leaves and getattr(stated, name) is not None]  # type: ignore[arg-type]

    def tied(self, trial_id: TrialId, edit: Edit) -> Edit:
        """An edit with all that ties it to its recording."""
        listed = self.log.trials[trial_id]
        known, is_timed = listed.owner.fingerprint, edit.time_s is not None
        if is_timed or not (listed.recording or listed.status == "failed"):
            _, motion, seen = self._load(trial_id).walker
            known = seen.evidence.recording.fingerprint
            if edit.time_s is not None and edit.action != "range":
                if not motion.trial.holds(edit.time_s):
                    raise InputError("That is outside the recording.")
                edit = replace(edit, anchor=anchor_at(motion, edit.time_s))
        around_s = None if edit.action == "range" else edit.time_s
        recording = str(known.abridged(around_s)) * bool(known.digests)
        return replace(edit, file=listed.file, subject=listed.subject, recording=recording)


def _effects(edits: Iterable[Edit]) -> list[tuple[object, ...]]:
    return [edit.effect for edit in edits if edit.action != "sign"]
