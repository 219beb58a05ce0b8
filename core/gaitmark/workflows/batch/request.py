"""What a run was asked to do and which trials it had, kept in its folder so that the review can go on from there."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.output_folder import STATE_FOLDER
from gaitmark.errors import UsageError
from gaitmark.notices import Notice
from gaitmark.workflows.shared import records

FORMAT_VERSION: Final = 1
_FILE_NAME: Final = "run-state.json"


@dataclass(frozen=True)
class ListedTrial:
    """One walker of one file, or a file that failed."""

    file: str
    path: str
    walker: int
    subject: str = ""
    person: str = ""
    visit: str = ""
    condition: str = ""
    status: str = "ok"
    to_check: int = 0
    warnings: int = 0
    set_aside: str = ""
    message: str = ""
    questions: tuple[Notice, ...] | None = None
    """Its notices that may need an answer, but for the doubts."""
    stakes: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def key(self) -> tuple[str, str, str]:
        """Its person, visit and condition."""
        return self.person, self.visit, self.condition


@dataclass(frozen=True)
class RunState:
    """Paths are absolute, as they were when the run was made in `output`."""

    output: str
    paths: tuple[str, ...]
    profile: dict[str, Any]
    options: dict[str, Any]
    """Further arguments of `run_batch`."""
    trials: tuple[ListedTrial, ...]
    edits_hash: str
    """Of the edits that the tables follow."""
    format_version: int = FORMAT_VERSION

    def located(self, path: str, folder: Path) -> str:
        """A path of the run. If the recordings were moved together with the output folder, where it is now."""
        if not Path(path).exists() and self.output != str(folder):
            with suppress(ValueError):
                return os.path.normpath(folder / os.path.relpath(path, self.output))
        return path


def save_state(state: RunState) -> None:
    """Keep a run's state in its folder."""
    records.save(Path(state.output, STATE_FOLDER, _FILE_NAME), state)


def load_state(folder: Path) -> RunState:
    """The state of the run in a folder."""
    state = records.load(folder / STATE_FOLDER / _FILE_NAME, RunState)
    if state and state.format_version <= FORMAT_VERSION:
        return state
    if (folder / "files.csv").exists():
        raise UsageError(
            f"{folder}: this run does not say where its recordings are, since it is anonymous or from another release "
            "of gaitmark. Repeat `gaitmark run` with --resume, and without --anonymous, then review it."
        )
    raise UsageError(
        f"{folder}: this is no output folder of `gaitmark run`. Give none to choose recordings on the page."
    )


def absolute(paths: Sequence[str | os.PathLike[str]]) -> tuple[str, ...]:
    """Paths that hold from any working folder."""
    return tuple(str(Path(path).absolute()) for path in paths)
