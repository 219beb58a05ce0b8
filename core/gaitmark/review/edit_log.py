"""The edits of a run that is being reviewed: whose each is, and adding to them or taking them back."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.tables import edits as edit_table
from gaitmark.analysis.edits import Edit
from gaitmark.errors import GaitmarkError
from gaitmark.review.step_words import in_words
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.request import RunState
from gaitmark.workflows.shared import records

TrialId = tuple[str, int]
"""A file's name in the run, and a walker's place in it."""
_Known = tuple[TrialId, str]
"""A trial with its recording, since the next patient's may have the same name."""
WHOLE_RUN: Final = "*"
"""The file that an answer names if its question is about the whole run."""


class ConflictError(GaitmarkError):
    """The trial was changed elsewhere since the page last saw it."""


@dataclass
class StepMemory:
    """What undo and redo know beside the file, for as long as the run is open."""

    made_on: dict[str, frozenset[_Known]] = field(default_factory=dict)
    """For each step, the trials of the visit on which it was made. It may have moved some of them away."""
    undone: list[tuple[frozenset[_Known], list[edit_table.Row]]] = field(default_factory=list)


class EditLog:
    """Whatever was done last on a visit is undone first, on whichever screen. A signature is never undone."""

    def __init__(self, folder: Path, state: RunState, given: str | None, memory: StepMemory) -> None:
        self._folder, self._state, self._given, self._memory = folder, state, given, memory
        self._recordings = {trial.id: trial.recording for trial in state.trials}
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
        """What a change to some trials must name, to show that it means these recordings and has seen their edits."""
        return records.digest(str(self._folder), [(self._recordings[each], self.of(each)) for each in trials])

    def history(self, visit: Sequence[TrialId]) -> dict[str, Any]:
        """What undo and redo would do on the visit of some trials."""
        undo = in_words([self._rows[row] for row in self._last_step(visit)])
        at = self._last_undone(visit)
        redo = "" if at is None else in_words([edit_table.edit_from(row, "Redo") for row in self._memory.undone[at][1]])
        return {"can_undo": bool(undo), "can_redo": bool(redo), "undo": undo, "redo": redo}

    def _last_step(self, visit: Sequence[TrialId]) -> list[int]:
        """The rows of a visit's latest step. An edit that is no part of a step is one by itself."""
        known = self._known(visit)
        of_its_trials = {row for trial_id in visit for row in self._shares[trial_id]}

        def is_of_the_visit(row: int, edit: Edit) -> bool:
            if made_on := self._memory.made_on.get(edit.step):
                return row in of_its_trials or not made_on.isdisjoint(known)
            return row in of_its_trials or (edit.action == "answer" and edit.file == WHOLE_RUN)

        rows = [row for row, edit in enumerate(self._rows) if edit.action != "sign" and is_of_the_visit(row, edit)]
        if rows and (step := self._rows[rows[-1]].step):
            return [row for row, edit in enumerate(self._rows) if edit.step == step]
        return rows[-1:]

    def _known(self, visit: Sequence[TrialId]) -> frozenset[_Known]:
        return frozenset((each, self._recordings[each]) for each in visit)

    def _last_undone(self, visit: Sequence[TrialId]) -> int | None:
        known = self._known(visit)
        places = (at for at, (undone_on, _) in enumerate(self._memory.undone) if not undone_on.isdisjoint(known))
        return max(places, default=None)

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

    def add(self, edits: Sequence[Edit], seen: Sequence[TrialId], revision: str, visit: Sequence[TrialId]) -> None:
        """Save some edits as one step on a visit, all or none. `revision` is that of the trials that were `seen`."""
        step = f"s{os.urandom(4).hex()}"
        with self._changing(seen, revision) as rows:
            rows += [edit_table.row_of(replace(edit, step=step)) for edit in edits]
        self._memory.made_on[step] = known = self._known(visit)
        self._memory.undone[:] = [each for each in self._memory.undone if each[0].isdisjoint(known)]

    def undo(self, seen: Sequence[TrialId], revision: str, visit: Sequence[TrialId]) -> None:
        """Take back a visit's latest step."""
        with self._changing(seen, revision) as rows:
            step = self._last_step(visit)
            undone = [rows[row] for row in step]
            rows[:] = [cells for row, cells in enumerate(rows) if row not in step]
        if undone:
            self._memory.undone.append((self._known(visit), undone))

    def redo(self, seen: Sequence[TrialId], revision: str, visit: Sequence[TrialId]) -> None:
        """Put back the step of a visit that was undone last."""
        if (at := self._last_undone(visit)) is not None:
            with self._changing(seen, revision) as rows:
                rows += self._memory.undone[at][1]
            del self._memory.undone[at]
