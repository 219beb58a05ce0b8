"""The edits of a run that is being reviewed: whose each is, and adding to them or taking them back."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.tables import edits as edit_table
from gaitmark.analysis.edits import Edit
from gaitmark.analysis.questions import answers_in
from gaitmark.containers import grouped
from gaitmark.errors import GaitmarkError
from gaitmark.notice_kinds import OF_THE_LAB
from gaitmark.review.step_words import in_words
from gaitmark.storage import files
from gaitmark.storage.output_folder import STATE_FOLDER
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.request import InputPaths, RunState
from gaitmark.workflows.batch.taken_up import AllEdits, FolderReview, RowId, Source
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.review_folders import can_write_in
from gaitmark.workflows.shared.signed_records import path_from

TrialId = tuple[str, int]
"""A file's name in the run, and a walker's place in it."""
_Known = tuple[TrialId, str]
"""A trial with its recording, since the next patient's may have the same name."""
_Rows = list[tuple[Source, edit_table.Row]]
WHOLE_RUN: Final = "*"
"""The file that an answer names if its question is about the whole run."""


class ConflictError(GaitmarkError):
    """The trial was changed elsewhere since the page last saw it."""


@dataclass
class StepMemory:
    """What undo and redo know beside the files, for as long as the run is open."""

    made_on: dict[str, frozenset[_Known]] = field(default_factory=dict)
    """For each step, the trials of the visit on which it was made. It may have moved some of them away."""
    undone: list[tuple[frozenset[_Known], _Rows]] = field(default_factory=list)


class EditLog:
    """Each edit goes to the review that holds for its trial's folder.

    Whatever was done last on a visit is undone first, on whichever screen. A signature is never undone.
    """

    def __init__(self, state: RunState, paths: InputPaths, given: str | None, memory: StepMemory) -> None:
        self._folder, self._state, self._given, self._memory = paths.folder, state, given, memory
        self._recordings = {trial.id: trial.recording for trial in state.trials}
        self._paths, self._reviews = {trial.file: paths.of(trial.path) for trial in state.trials}, paths.reviews
        self._path = Path(given or self._folder / edit_table.FILE_NAME)
        self.trials = {trial.id: trial for trial in state.trials}
        self._stamp: list[str] | None = None
        self.read()

    def read(self) -> bool:
        """Read the files if one has changed, and say whether it had."""
        stamp = [records.file_stamp(path) for path in (self._path, *(each.edits for each in self._reviews))]
        if stamp == self._stamp:
            return False
        own = RunEdits.read(self._folder, self._given if self._path.exists() else None)
        own, trials = own.with_those_of(replace(self._state, trials=tuple(self.trials.values())), self._folder)
        self.trials = dict(zip(self.trials, trials))
        self._all = AllEdits(self._folder, own, self._reviews)
        shared = self._all.share_out([each.owner for each in trials], [self._paths[each.file] for each in trials])
        self._shares = dict(zip(self.trials, shared.shares))
        self._review_of = {trial.file: review for trial, review in zip(trials, shared.reviews)}
        self.of_the_run, self.digest, self._stamp = own.of_the_run(shared.of_own_file), shared.digest, stamp
        return True

    def of(self, trial_id: TrialId) -> tuple[Edit, ...]:
        """A trial's edits, on its own clock."""
        return tuple(self._shares[trial_id].values())

    @property
    def answers_about_the_lab(self) -> dict[str, str]:
        """Those in any of its files, which hold for the lab's other patients too."""
        edits = (edit for own in self._all.files.values() for edit in own.rows if edit.action == "answer")
        return answers_in(edit for edit in edits if edit.value in OF_THE_LAB and edit.anchor)

    def review_of(self, trial_id: TrialId) -> FolderReview:
        """How the reviews stand in a trial's folder."""
        return self._review_of[trial_id[0]]

    def name_of(self, source: Source) -> str:
        """A review's folder, in short."""
        return self._all.name_of(source)

    def folder_for(self, trial_id: TrialId) -> Path:
        """The folder that a trial's next edit goes to, and so its visit's next signed record."""
        source = self._target_of(trial_id[0])
        return Path(source.path) if source else self._folder

    def rows_of(self, trials: Sequence[TrialId]) -> list[Edit]:
        """The edits of some trials as they were written, under the names that the trials have in this run."""
        names = {row: file for file, walker in reversed(trials) for row in self._shares[file, walker]}
        tied = {source: self._all.files[source].edits for source in {row.source for row in names}}
        sources = list(dict.fromkeys(row.source for trial_id in trials for row in self._shares[trial_id]))
        in_order = sorted(names, key=lambda row: (sources.index(row.source), row.number))
        return [replace(tied[row.source][row.number], file=names[row]) for row in in_order]

    def revision(self, trials: Sequence[TrialId]) -> str:
        """What a change to some trials must name, to show that it means these recordings and has seen their edits."""
        return records.digest(str(self._folder), [(self._recordings[each], self.of(each)) for each in trials])

    def history(self, visit: Sequence[TrialId]) -> dict[str, Any]:
        """What undo and redo would do on the visit of some trials."""
        undo = in_words([self._all.files[row.source].rows[row.number] for row in self._last_step(visit)])
        at = self._last_undone(visit)
        undone = () if at is None else self._memory.undone[at][1]
        redo = in_words([edit_table.edit_from(row, "Redo") for _, row in undone])
        return {"can_undo": bool(undo), "can_redo": bool(redo), "undo": undo, "redo": redo}

    def _last_step(self, visit: Sequence[TrialId], trial: TrialId | None = None) -> list[RowId]:
        """The rows of a visit's latest step, or of that on one trial. An edit without a step is one by itself."""
        known = self._known(visit)
        of_its_trials = {row for each in visit for row in self._shares[each] if row.source == self.review_of(each).home}

        def can_be_undone(row: RowId, edit: Edit) -> bool:
            if edit.action == "sign" or (edit.action == "review" and not edit.step):
                return False
            if made_on := self._memory.made_on.get(edit.step):
                return row in of_its_trials or not made_on.isdisjoint(known)
            return row in of_its_trials or (edit.action == "answer" and edit.file == WHOLE_RUN and not row.source)

        sources = dict.fromkeys([*(self.review_of(each).home for each in visit), None])
        rows = {
            RowId(source, number): edit
            for source in sources
            if source in self._all.files
            for number, edit in enumerate(self._all.files[source].rows)
        }
        open_to_undo = [row for row, edit in rows.items() if can_be_undone(row, edit)]
        on_trial = [
            row for row in open_to_undo if trial and row in self._shares[trial] and not rows[row].is_on_every_trial
        ]
        last_of_each = {row.source: row for row in on_trial or open_to_undo}.values()
        steps = {step: at for at, step in enumerate(self._memory.made_on)}
        last = max(last_of_each, key=lambda row: (steps.get(rows[row].step, -1), rows[row].edited_at), default=None)
        if last and (step := rows[last].step):
            return [row for row, edit in rows.items() if edit.step == step]
        return [last] if last else []

    def _known(self, visit: Sequence[TrialId]) -> frozenset[_Known]:
        return frozenset((each, self._recordings[each]) for each in visit)

    def _last_undone(self, visit: Sequence[TrialId]) -> int | None:
        known = self._known(visit)
        places = (at for at, (undone_on, _) in enumerate(self._memory.undone) if not undone_on.isdisjoint(known))
        return max(places, default=None)

    @contextmanager
    def _changing(
        self, sources: Iterable[Source], trials: Sequence[TrialId], revision: str
    ) -> Iterator[dict[Source, list[edit_table.Row]]]:
        paths = {source: source.edits if source else self._path for source in sources}
        try:
            with ExitStack() as stack:
                rows = {}
                for source, path in sorted(paths.items(), key=lambda each: each[1]):
                    with files.explained(path):
                        if source and source.recordings.is_dir():
                            (path.parent / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
                        rows[source] = stack.enter_context(edit_table.changing(path))
                self.read()
                if revision != self.revision(trials):
                    what = "trial" if len(trials) == 1 else "visit"
                    raise ConflictError(
                        f"This {what} was changed elsewhere, so your last step was not saved. It is shown as it is now."
                    )
                yield rows
        finally:
            self._stamp = None

    def _target_of(self, file: str) -> Source:
        """A review of release 0.3.0 moves in with its recordings, and one that is read-only into this run's folder."""
        if file == WHOLE_RUN:
            return None
        home = self._review_of[file].home
        if home and not home.is_with_its_recordings and self._all.lies_with(self._paths[file]):
            home = self._all.nearest(self._paths[file])
        return home if home and can_write_in(Path(home.path)) else None

    def _named_for(self, source: Source, edit: Edit) -> Edit:
        return replace(edit, file=path_from(source.recordings, self._paths[edit.file])) if source else edit

    def _moving_in(self, files_in_run: Iterable[str]) -> _Rows:
        """The rows by which the reviews of some files' folders go on where they can, if that is elsewhere."""
        rows: _Rows = []
        for file in {id(self._review_of[each]): each for each in files_in_run if each != WHOLE_RUN}.values():
            review, target = self._review_of[file], self._target_of(file)
            if review.home != target and review.home in review.digests:
                trials = [each for each in self.trials if self.review_of(each) is review]
                replaced = Edit("review", file=file, value=review.digests[review.home])
                edits = [*self.rows_of(trials), replace(replaced, recording=self._recordings[file, 0])]
                rows += [(target, edit_table.row_as_it_was(self._named_for(target, edit))) for edit in edits]
        return rows

    def move_in(self, trials: Sequence[TrialId]) -> None:
        """Copy the reviews of some trials to where their next edit would go."""
        moved = self._moving_in(file for file, _ in trials)
        with self._changing({source for source, _ in moved}, trials, self.revision(trials)) as rows:
            for source, row in moved:
                rows[source].append(row)

    def add(
        self,
        edits: Sequence[Edit],
        seen: Sequence[TrialId],
        revision: str,
        visit: Sequence[TrialId],
        first: Callable[[], None] | None = None,
    ) -> None:
        """Save some edits as one step on a visit. `revision` is that of the trials that were `seen`.

        `first` is called once the edits are known to be in order, and before they are saved.
        """
        step, new = f"s{os.urandom(4).hex()}", []
        if edits[0].action == "review":
            # The edit that overrules the other reviews goes into the one that holds.
            overruled = {each.value for each in edits}
            for edit, review in ((each, self._review_of[each.file]) for each in edits):
                new.append((next(each for each in review.rivals if review.digests[each] not in overruled), edit))
            moved: _Rows = []
        else:
            of_folders = grouped(edits, lambda edit: id(self._review_of.get(edit.file)))
            targets = {folder: self._target_of(own[0].file) for folder, own in of_folders.items()}
            new = [(targets[id(self._review_of.get(edit.file))], edit) for edit in edits]
            moved = self._moving_in(own[0].file for own in of_folders.values())
        with self._changing({source for source, _ in new}, seen, revision) as rows:
            if first:
                first()
            for source, row in moved:
                rows[source].append(row)
            for source, edit in new:
                rows[source].append(edit_table.row_of(self._named_for(source, replace(edit, step=step))))
        self._memory.made_on[step] = known = self._known(visit)
        self._memory.undone[:] = [each for each in self._memory.undone if each[0].isdisjoint(known)]

    def undo(
        self, seen: Sequence[TrialId], revision: str, visit: Sequence[TrialId], trial: TrialId | None = None
    ) -> None:
        """Take back a visit's latest step, or the latest that was made on one of its trials."""
        with self._changing({row.source for row in self._last_step(visit, trial)}, seen, revision) as rows:
            step = [row for row in self._last_step(visit, trial) if row.source in rows]
            undone = [(row.source, rows[row.source][row.number]) for row in step]
            for row in reversed(step):
                del rows[row.source][row.number]
        if undone:
            self._memory.undone.append((self._known(visit), undone))

    def redo(self, seen: Sequence[TrialId], revision: str, visit: Sequence[TrialId]) -> None:
        """Put back the step of a visit that was undone last."""
        if (at := self._last_undone(visit)) is not None:
            undone = self._memory.undone[at][1]
            with self._changing({source for source, _ in undone}, seen, revision) as rows:
                for source, row in undone:
                    rows[source].append(row)
            del self._memory.undone[at]
