"""What a run owes to the one before it in its folder: reviewed results and the last copies of recordings are kept."""

import datetime
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from gaitmark.adapters.output_folder import STATE_FOLDER, OutputFolder
from gaitmark.adapters.tables import edits as edit_table
from gaitmark.analysis.edit_owners import Owner
from gaitmark.errors import GaitmarkError
from gaitmark.study.same_recording import RecordingIndex
from gaitmark.workflows.batch.edits import RunEdits
from gaitmark.workflows.batch.request import STATE_NAME, ListedTrial, RunState, Whereabouts
from gaitmark.workflows.shared import records
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, Input


@dataclass(frozen=True)
class EarlierRun:
    """The run that a folder describes now. A new folder has one without trials."""

    trials: Sequence[ListedTrial] = ()
    edits: RunEdits | None = None
    where: Whereabouts | None = None

    @classmethod
    def read(cls, folder: Path) -> "EarlierRun":
        """That of a folder."""
        if (state := records.load(folder / STATE_NAME, RunState)) is None:
            return cls()
        where = Whereabouts(state, folder)
        try:
            edits, trials = RunEdits.read(folder, where.request().edits).with_those_of(state, folder)
        except (GaitmarkError, ValueError, TypeError):
            return cls(state.trials, None, where)
        return cls(trials, edits, where)

    @property
    def recordings(self) -> int:
        """How many of its trials could be read."""
        return sum(each.status != "failed" for each in self.trials)

    def gone(self, inputs: Sequence[Input], owners: Sequence[Owner]) -> list[ListedTrial]:
        """Its recordings that are not among those of the new run."""
        if not self.trials:
            return []
        index, names = RecordingIndex([each.fingerprint for each in owners]), {file.path for file in inputs}
        known = {digest for each in owners for digest in each.fingerprint.digests}

        def is_there(trial: ListedTrial) -> bool:
            own = trial.owner.fingerprint
            if not trial.recording:
                return self._path_of(trial) in names
            return not known.isdisjoint(own.digests) or bool(index.find(own))

        return [each for each in self.trials if each.status != "failed" and not is_there(each)]

    def _path_of(self, trial: ListedTrial) -> str:
        return self.where.of(trial.path) if self.where else trial.path

    def replaced(
        self, gone: Sequence[ListedTrial], inputs: Sequence[Input], owners: Sequence[Owner]
    ) -> list[ListedTrial]:
        """Those that are gone because another recording now lies under their name."""
        read = {each.file for each in owners if each.rate_hz}
        paths = {file.path for file in inputs if file.name in read}
        return [each for each in gone if self._path_of(each) in paths]

    def lost_copies(self, gone: Sequence[ListedTrial], replaced: Sequence[ListedTrial]) -> set[str]:
        """The annotated copies that may be all that is left of their recordings."""
        lost = [*replaced, *(each for each in gone if not Path(self._path_of(each)).exists())]
        return {f"{COPIES_FOLDER}/{each.file}" for each in lost}

    def stage_backup(self, folder: OutputFolder) -> str:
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
