"""A run that is being reviewed: its trials, their edits, and the result of each as it stands."""

from collections import OrderedDict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.moves import state_of
from gaitmark.adapters.tables import edits as edit_table
from gaitmark.analysis.edits import Edit, anchor_at, is_reviewed, stated_by
from gaitmark.analysis.finish import finish_analysis
from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.questions import Questions, Standing, anchor_of, answers_in
from gaitmark.analysis.result import Result
from gaitmark.analysis.visit import VisitFindings
from gaitmark.errors import GaitmarkError, InputError
from gaitmark.signals.motion import Motion
from gaitmark.study.same_recording import is_same
from gaitmark.trial import Trial
from gaitmark.workflows.batch.earlier import wrote_in_place_unrecorded
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.request import STATE_NAME, ListedTrial, Whereabouts, load_state
from gaitmark.workflows.batch.rewrites import RewriteNotes
from gaitmark.workflows.batch.second_release import old_record, with_fingerprint
from gaitmark.workflows.batch.state import FileResult
from gaitmark.workflows.batch.tasks import BatchJob
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import Input

_FRAMES_IN_MEMORY: Final = 100_000

TrialId = tuple[str, int]
"""A file's name in the run, and a walker's place in it."""


class ConflictError(GaitmarkError):
    """The trial was changed elsewhere since the page last saw it."""


@dataclass(eq=False)
class _Loaded:
    stamp: str
    walker: tuple[Trial, Motion, Observation]
    visit: VisitFindings
    result: Result | None = None
    edits: tuple[Edit, ...] = ()


class OpenRun:
    """Not safe for several threads at once; the app lets one in at a time."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self._redo: dict[TrialId, list[edit_table.Row]] = {}
        self.reload()

    def reload(self) -> None:
        """Read the run's state, as after it has been run again."""
        self._state_stamp = state_of(self.folder / STATE_NAME)
        self.state = state = load_state(self.folder)
        self._where = Whereabouts(state, self.folder)
        self.request = request = self._where.request()
        settings = records.settings_key(request.profile, request.subject)
        self._job = BatchJob(
            self.folder,
            request.profile,
            settings,
            "none",
            request.keep_existing,
            request.subject,
            False,
            True,
            follows_old_in_place_run=wrote_in_place_unrecorded(self.folder),
        )
        self._trials = {(trial.file, trial.walker): trial for trial in state.trials}
        self._loaded: OrderedDict[TrialId, _Loaded] = OrderedDict()
        self._questions: Questions | None = None
        self._rewrites: RewriteNotes | None = None
        self._edits_stamp: str | None = None
        self._read_edits()

    def _follow(self) -> None:
        """Another gaitmark may have run the folder again."""
        if state_of(self.folder / STATE_NAME) != self._state_stamp:
            self.reload()
        self._read_edits()

    def _read_edits(self) -> None:
        """Another tab, another review or Excel may have changed the file."""
        path = Path(self.request.edits or self.folder / edit_table.FILE_NAME)
        if (stamp := records.stamp(path)) != self._edits_stamp:
            edits = RunEdits.read(self.folder, self.request.edits if path.exists() else None)
            self._all_edits, trials = edits.with_those_of(
                replace(self.state, trials=tuple(self._trials.values())), self.folder
            )
            self._trials = dict(zip(self._trials, trials))
            shares = self._all_edits.share_out([each.owner for each in trials])
            self._edits, self._of_the_run = dict(zip(self._trials, shares)), self._all_edits.of_the_run(shares)
            self._edits_stamp, self._questions = stamp, None

    def _edits_of(self, trial_id: TrialId) -> tuple[Edit, ...]:
        return tuple(self._edits[trial_id].values())

    def listed(self, trial_id: TrialId) -> ListedTrial:
        """A trial's line, with what the edits since the run have made of it."""
        if trial_id not in self._trials:
            raise InputError(f"{trial_id[0]}: this run has no such trial. Reload the page.")
        trial, edits = self._trials[trial_id], self._edits_of(trial_id)
        if not edits:
            return trial
        stated = stated_by(edits)
        aside = trial.set_aside if stated.include is None else "trial_left_out" * (not stated.include)
        names = {name: getattr(stated, name) or getattr(trial, name) for name in ("person", "visit", "condition")}
        return replace(trial, set_aside=aside, **names)

    def line(self, trial_id: TrialId) -> dict[str, Any]:
        """What the list shows of a trial."""
        trial, edits = self.listed(trial_id), self._edits_of(trial_id)
        line = {
            name: value
            for name, value in vars(trial).items()
            if name not in ("questions", "stakes", "recording", "alone", "rate_hz")
        }
        if trial.questions is not None:
            line["warnings"] = int(
                any(each.is_waiting for each in self._standing(trial).settle(trial.questions, answers_in(edits)))
            )
        waits = trial.questions is not None and line["warnings"] + trial.to_check
        return line | {"path": None, "reviewed": is_reviewed(edits) and not waits}

    def _standing(self, of: ListedTrial) -> Standing:
        if self._questions is None:
            self._questions = Questions(answers_in(self._of_the_run))
            for trial_id in self._trials:
                trial = self.listed(trial_id)
                stakes = {} if trial.set_aside else trial.stakes
                self._questions.add(trial.key, stakes, answers_in(self._edits_of(trial_id)))
        return self._questions.standing(of.key)

    def lines(self) -> list[dict[str, Any]]:
        """Those of all trials."""
        self._follow()
        return [self.line(trial_id) for trial_id in self._trials]

    def lines_beside(self, trial_id: TrialId) -> list[dict[str, Any]]:
        """Those of the trials whose questions an answer on this one may settle."""
        visit = self.listed(trial_id).key[:2]
        return [self.line(each) for each, trial in self._trials.items() if trial.questions and trial.key[:2] == visit]

    @property
    def is_outdated(self) -> bool:
        """Whether there are edits that the tables, report and C3D files do not follow yet."""
        return self._all_edits.digest != self.state.edits_hash

    def history(self, trial_id: TrialId) -> dict[str, Any]:
        """The revision that an edit must name, and whether there is anything to undo or redo."""
        edits = self._edits_of(trial_id)
        return {"revision": records.digest(edits), "can_undo": bool(edits), "can_redo": bool(self._redo.get(trial_id))}

    def result(self, trial_id: TrialId) -> Result:
        """A trial's result with its edits as they are now."""
        self._follow()
        listed, edits = self.listed(trial_id), self._edits_of(trial_id)
        loaded = self._load(trial_id)
        if loaded.result is None or loaded.edits != edits:
            grouping = loaded.visit.grouping
            if listed.set_aside != grouping.set_aside:
                grouping = replace(grouping, set_aside=listed.set_aside, notes=())
            visit = replace(loaded.visit, grouping=grouping, edits=edits)
            loaded.result = finish_analysis(*loaded.walker, keep_existing=self._job.keep_existing, visit=visit)
            loaded.edits, self._questions = edits, None
            self._trials[trial_id] = replace(self._trials[trial_id], stakes=loaded.result.stakes.totals)
        result = replace(loaded.result, standing=self._standing(listed))
        needs, asked = (
            result.attention,
            [n for n in result.unsettled_notices if n.needs_answer and n.concerns != "event"],
        )
        self._trials[trial_id] = replace(
            self._trials[trial_id], to_check=needs.events + needs.strides, questions=tuple(asked)
        )
        return result

    def _load(self, trial_id: TrialId) -> _Loaded:
        listed = self._trials[trial_id]
        if listed.status == "failed":
            raise InputError(listed.message)
        file = Input(self._where.of(listed.path), listed.file)
        stamp = records.stamp(Path(file.path))
        if trial_id not in self._loaded or self._loaded[trial_id].stamp != stamp:
            listed = self._trials[trial_id] = with_fingerprint(listed, self.folder, file.path, self._job.profile)
            stored = (
                self._job.record_path(file, "outcome")
                if self.state.settings
                else old_record(self.folder, listed, "outcome")
            )
            done = records.load(stored, FileResult)
            visits = [replace(visit, edits=self._edits_of(trial_id)) for visit in (done.visits if done else ())]
            self._rewrites = self._rewrites or RewriteNotes(self.folder)
            walkers = self._job.reopen(file, visits, self._rewrites.leads(listed.owner.fingerprint)).walkers
            found = [walker[2].evidence.recording.fingerprint for walker in walkers[listed.walker : listed.walker + 1]]
            if not found or (listed.recording and not is_same(listed.recording, found[0])):
                raise InputError(
                    f"{listed.file} is now another recording than the one in these results, so it is not shown."
                )
            visit = visits[listed.walker] if listed.walker < len(visits) else VisitFindings()
            self._loaded[trial_id] = _Loaded(stamp, walkers[listed.walker], visit)
        self._loaded.move_to_end(trial_id)
        while (
            len(self._loaded) > 1
            and sum(each.walker[0].frames + 2000 for each in self._loaded.values()) > _FRAMES_IN_MEMORY
        ):
            self._loaded.popitem(last=False)
        return self._loaded[trial_id]

    def change(self, trial_id: TrialId, revision: str, change: Edit | str) -> None:
        """Save an edit, or `undo` or `redo` the trial's latest. A page that has missed an edit saves nothing."""
        self._follow()
        listed = self.listed(trial_id)
        redo = list(self._redo.get(trial_id, ()))
        if isinstance(change, Edit) and change.time_s is not None:
            motion = self._load(trial_id).walker[1]
            if not motion.trial.holds(change.time_s):
                raise InputError("That is outside the recording.")
            change = replace(change, anchor=anchor_at(motion, change.time_s))
        if isinstance(change, Edit) and change.action in ("answer", "reviewed") and listed.status != "failed":
            shown = (n for n in self.result(trial_id).notices if change.action == "reviewed" or n.code == change.value)
            change = replace(change, anchor=anchor_of(shown))
        if isinstance(change, Edit):
            loaded = (
                None
                if listed.status == "failed" or (listed.recording and change.time_s is None)
                else self._load(trial_id)
            )
            known = loaded.walker[2].evidence.recording.fingerprint if loaded else listed.owner.fingerprint
            change = replace(change, recording=str(known.abridged(change.time_s)) * bool(known.digests))
        with edit_table.changing(Path(self.request.edits or self.folder / edit_table.FILE_NAME)) as rows:
            self._edits_stamp = None
            self._read_edits()
            if revision != self.history(trial_id)["revision"]:
                raise ConflictError(
                    "This trial was changed elsewhere, so your last step was not saved. It is shown as it is now."
                )
            if isinstance(change, Edit):
                rows.append(
                    edit_table.row_of(replace(change, file=trial_id[0], subject=self._trials[trial_id].subject))
                )
                redo = []
            elif change == "redo":
                rows += redo[-1:]
                redo = redo[:-1]
            elif own := self._edits[trial_id]:
                redo.append(rows.pop(max(own)))
        self._redo[trial_id], self._edits_stamp = redo, None
        self._read_edits()
