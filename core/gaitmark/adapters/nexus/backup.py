"""Copies of the time bar, kept beside the trial. None is ever overwritten."""

import glob
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Final, Literal

from pydantic import BaseModel, FiniteFloat, ValidationError

from gaitmark import limits
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.marks import read_marks
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.errors import InputError
from gaitmark.notices import notice
from gaitmark.storage import files

_NUMBER: Final = re.compile(r"\.gaitmark-events-(\d+)\.json$")


class _Event(BaseModel, defer_build=True):
    subject: str
    context: str
    label: str
    time_s: FiniteFloat


class _Written(_Event):
    note: str


class _Backup(BaseModel, defer_build=True):
    format_version: Literal[1]
    trial: str
    events: list[_Event]
    written: list[_Written] = []
    test_events: list[_Event] = []


@dataclass(frozen=True)
class Backup:
    """A time bar as it was."""

    events: list[Mark]
    written: list[Mark]
    """gaitmark's list of its own events at that time."""
    test_events: list[Mark]
    """What gaitmark then added to find out what Nexus accepts. After a failure they may still be there."""


def backups_of(trial: OpenTrial) -> dict[int, Path]:
    """A trial's backups by number, oldest first."""
    paths = trial.folder.glob(f"{glob.escape(trial.name)}.gaitmark-events-*.json")
    return dict(sorted((int(match[1]), path) for path in paths if (match := _NUMBER.search(path.name))))


def save_backup(trial: OpenTrial, marks: Sequence[Mark], written: Sequence[Mark] = ()) -> Path:
    """Write the next backup."""
    path = trial.beside(f".gaitmark-events-{max(backups_of(trial), default=0) + 1}.json")
    write_backup(path, trial, Backup(list(marks), list(written), []))
    return path


def write_backup(path: Path, trial: OpenTrial, backup: Backup) -> None:
    """Write a backup under a name, which only the press that made it may do again."""

    def rows(marks: Sequence[Mark], model: type[_Event]) -> list[dict[str, object]]:
        return [{name: getattr(mark, name) for name in model.model_fields} for mark in marks]

    content = {
        "format_version": 1,
        "trial": trial.name,
        "events": rows(backup.events, _Event),
        "written": rows(backup.written, _Written),
        "test_events": rows(backup.test_events, _Event),
    }
    files.write_text(path, json.dumps(content, indent=1), durable=True)


def read_backup(path: Path, trial: OpenTrial) -> Backup:
    """A backup of this trial."""
    try:
        backup = _Backup.model_validate_json(files.read_text(path, limits.MAX_TABLE_BYTES))
    except ValidationError as error:
        raise InputError(f"{path}: this is no events backup that this gaitmark can read. Name another.") from error
    if backup.trial != trial.name and path not in backups_of(trial).values():
        raise InputError(f"{path}: it is a backup of '{backup.trial}', not of '{trial.name}'. Open that trial.")
    parts: tuple[Sequence[_Event], ...] = (backup.events, backup.written, backup.test_events)
    return Backup(*([Mark(**event.model_dump()) for event in part] for part in parts))


def load_backup(path: Path, trial: OpenTrial) -> list[Mark]:
    """The events in a backup of this trial."""
    return read_backup(path, trial).events


@dataclass(frozen=True)
class SavedTrial:
    """What the files beside the open trial say of its events. Nexus cannot be asked which labels it holds."""

    file: C3dFile | None
    """The trial as it was last saved."""
    marks: list[Mark]
    backed_up: list[Mark]
    """The events in the latest backup."""
    warnings: list[str]

    @classmethod
    def of(cls, trial: OpenTrial) -> "SavedTrial":
        """Read the files."""
        file, marks, backed_up = None, [], []
        warnings: list[str] = []
        if trial.beside(".c3d").exists():
            try:
                file = C3dFile.open(trial.beside(".c3d"))
                marks = read_marks(file)
            except InputError as error:
                warnings.append(notice("labels_not_looked_up", error=str(error)))
        for path in list(backups_of(trial).values())[-1:]:
            with suppress(InputError):
                backed_up = load_backup(path, trial)
        return cls(file, marks, backed_up, warnings)
