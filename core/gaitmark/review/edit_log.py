"""The edits of a run that is being reviewed: whose each is, and adding to them or taking them back."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from gaitmark.adapters.tables import edits as edit_table
from gaitmark.analysis.edits import Edit
from gaitmark.errors import GaitmarkError
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.request import RunState
from gaitmark.workflows.shared import records

TrialId = tuple[str, int]
"""A file's name in the run, and a walker's place in it."""


class ConflictError(GaitmarkError):
    """The trial was changed elsewhere since the page last saw it."""


class EditLog:
    """A trial's own edits are undone one by one, and a step on the visit's screen as a whole."""

    def __init__(
        self, folder: Path, state: RunState, given: str | None, redo: dict[TrialId, list[edit_table.Row]]
    ) -> None:
        self._folder, self._state, self._given, self._redo = folder, state, given, redo
        self._path = Path(given or folder / edit_table.FILE_NAME)
        self.trials = {trial.id: trial for trial in state.trials}
        self._stamp: str | None = None
        self.read()

    def read(self) -> bool:
        """Read the file if it has changed, and say whether it had."""
        if (stamp := records.stamp(self._path)) == self._stamp:
            return False
        edits = RunEdits.read(self._folder, self._given if self._path.exists() else None)
        edits, trials = edits.with_those_of(replace(self._state, trials=tuple(self.trials.values())), self._folder)
        self.trials = dict(zip(self.trials, trials))
        shares = edits.share_out([each.owner for each in trials])
        self._rows, self._shares = edits.rows, dict(zip(self.trials, shares))
        self.of_the_run, self.digest, self._stamp = edits.of_the_run(shares), edits.digest, stamp
        return True

    def of(self, trial_id: TrialId) -> tuple[Edit, ...]:
        """A trial's edits, on its own clock."""
        return tuple(self._shares[trial_id].values())

    def revision(self, trials: Sequence[TrialId]) -> str:
        """What a change to some trials must name, to show that it has seen all their edits."""
        return records.digest([self.of(each) for each in trials])

    def history(self, trial_id: TrialId) -> dict[str, Any]:
        """A trial's revision, and whether there is anything to undo or redo."""
        can_undo, can_redo = bool(self._last_own(trial_id)), bool(self._redo.get(trial_id))
        return {"revision": self.revision([trial_id]), "can_undo": can_undo, "can_redo": can_redo}

    def _last_own(self, trial_id: TrialId) -> list[int]:
        return [row for row, edit in self._shares[trial_id].items() if not edit.step][-1:]

    def last_step(self, trials: Sequence[TrialId]) -> str:
        """The latest step that concerns any of some trials, if there is one."""
        return max(((row, e.step) for t in trials for row, e in self._shares[t].items() if e.step), default=(0, ""))[1]

    @contextmanager
    def _changing(self, trials: Sequence[TrialId], revision: str) -> Iterator[list[edit_table.Row]]:
        try:
            with edit_table.changing(self._path) as rows:
                self.read()
                if revision != self.revision(trials):
                    what = "trial" if len(trials) == 1 else "visit"
                    raise ConflictError(
                        f"This {what} was changed elsewhere, so your last step was not saved. It is shown as it is now."
                    )
                yield rows
        finally:
            self._stamp = None

    def add(self, edits: Sequence[Edit], trials: Sequence[TrialId], revision: str, *, as_step: bool = False) -> None:
        """Save some edits, all or none. Several always make one step."""
        step = f"s{os.urandom(4).hex()}" * (as_step or len(edits) > 1)
        with self._changing(trials, revision) as rows:
            rows += [edit_table.row_of(replace(edit, step=step)) for edit in edits]
        for trial_id in trials:
            self._redo.pop(trial_id, None)

    def go_back(self, trial_id: TrialId, revision: str, *, redo: bool) -> None:
        """Undo a trial's latest edit, or redo the one that was undone last."""
        undone = list(self._redo.get(trial_id, ()))
        with self._changing([trial_id], revision) as rows:
            if redo:
                rows += [undone.pop() for _ in undone[-1:]]
            else:
                undone += [rows.pop(row) for row in self._last_own(trial_id)]
        self._redo[trial_id] = undone

    def undo_step(self, trials: Sequence[TrialId], revision: str) -> None:
        """Undo the latest step that concerns some trials."""
        with self._changing(trials, revision) as rows:
            step = self.last_step(trials)
            rows[:] = [row for row in rows if not step or row.get("step") != step]
