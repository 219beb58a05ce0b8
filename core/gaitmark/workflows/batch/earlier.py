"""What a run owes to the one before it in its folder: reviewed results and the last copies of recordings are kept."""

import datetime
import json
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal

from gaitmark.adapters.tables import edits as edit_table
from gaitmark.analysis.edit_owners import Owner
from gaitmark.errors import GaitmarkError, UsageError
from gaitmark.storage.output_folder import STATE_FOLDER, STATE_NAME, OutputFolder
from gaitmark.study.same_recording import RecordingIndex
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.request import InputPaths, ListedTrial, RunState
from gaitmark.workflows.batch.second_release import with_fingerprint
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, Input

Needs = Literal["none", "some", "all"]
"""How many of the earlier run's recordings must still be there."""


@dataclass(frozen=True)
class WhatIsKept:
    """What must be kept when a new run takes an earlier one's place."""

    lost_copies: Collection[str]
    """The annotated copies that may be all that is left of their recordings."""
    backup: str
    """The folder in which the earlier results are kept, if they are."""

    @property
    def messages(self) -> list[str]:
        """What the user is told."""
        why = "The earlier results had been reviewed, and were of other recordings or from an earlier release"
        text = f"{why}. They are kept in {self.backup}."
        return [text] if self.backup else []


@dataclass(frozen=True)
class EarlierRun:
    """The run that a folder describes now. A new folder has one without trials."""

    trials: Sequence[ListedTrial] = ()
    edits: RunEdits | None = None
    where: InputPaths | None = None
    is_of_old_release: bool = False

    @classmethod
    def read(cls, folder: Path) -> "EarlierRun":
        """That of a folder."""
        if (state := records.load(folder / STATE_NAME, RunState)) is None:
            return cls()
        where = InputPaths(state, folder)
        try:
            edits, trials = RunEdits.read(folder, where.request().edits).with_those_of(state, folder)
        except (GaitmarkError, ValueError, TypeError):
            return cls(state.trials, None, where)
        return cls(trials, edits, where, not state.settings)

    def give_way(
        self, folder: OutputFolder, inputs: Sequence[Input], owners: Sequence[Owner], needs: Needs
    ) -> WhatIsKept:
        """Prepare for a run of these walkers to take its place."""
        paths = {file.path: file.name for file in inputs}
        were_read = [each for each in self.trials if each.status != "failed"]
        if needs != "none" and self.where:
            profile = self.where.request().profile
            were_read = [with_fingerprint(each, folder.path, self._path_of(each), profile) for each in were_read]
        gone = list(self._missing(were_read, owners, paths))
        are_read = {each.file for each in owners if each.rate_hz}
        replaced = [each for each in gone if paths.get(self._path_of(each)) in are_read]
        if needs != "none" and replaced and len(gone) == len(were_read):
            raise UsageError(
                f"{replaced[0].file} is now another recording, so the results stay as they are. "
                "To analyse the new recordings, start a new run."
            )
        if needs == "all" and gone:
            raise UsageError(
                f"{gone[0].file} is missing, cannot be read or is now another recording, so the results stay as they "
                "are. Put it back, or choose Update results to go on without it."
            )
        lost = [*replaced, *(each for each in gone if not Path(self._path_of(each)).exists())]
        return WhatIsKept(
            {f"{COPIES_FOLDER}/{each.file}" for each in lost},
            self._stage_backup(folder) if gone or (self.is_of_old_release and needs != "none") else "",
        )

    def _missing(
        self, trials: Sequence[ListedTrial], owners: Sequence[Owner], paths: Collection[str]
    ) -> Iterator[ListedTrial]:
        index = RecordingIndex([each.fingerprint for each in owners] if trials else [])
        known = {digest for each in owners for digest in each.fingerprint.digests}
        for trial in trials:
            own = trial.owner.fingerprint
            if known.isdisjoint(own.digests) and not (
                index.find(own) if trial.recording else self._path_of(trial) in paths
            ):
                yield trial

    def _path_of(self, trial: ListedTrial) -> str:
        return self.where.of(trial.path) if self.where else trial.path

    def _stage_backup(self, folder: OutputFolder) -> str:
        """If someone has reviewed it, prepare a folder for its files with its edits, and give that folder's name."""
        if not (self.edits and any(self.edits.share_out([each.owner for each in self.trials]))):
            return ""
        names = (f"{STATE_FOLDER}/earlier/{datetime.date.today()} ({number})" for number in count(1))
        name = next(each for each in names if not any(path.is_file() for path in (folder.path / each).rglob("*")))
        with folder.staged(f"{name}/{edit_table.FILE_NAME}") as path:
            path.write_bytes(self.edits.path.read_bytes())
        return name


def wrote_in_place_unrecorded(folder: Path) -> bool:
    """Whether the folder's run annotated its recordings with a release that kept no note of what they held."""
    with suppress(OSError, ValueError, LookupError, TypeError), (folder / "run.json").open("rb") as file:
        head = json.loads(file.read(2**10).partition(b'"profile"')[0].rstrip(b", \r\n") + b"}")
        return head["version"] in ("0.1.0", "0.2.0") and head["options"]["write"] == "in-place"
    return False
