"""Copies of the time bar, kept beside the trial. None is ever overwritten."""

import glob
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Final, Literal

from pydantic import BaseModel, FiniteFloat, ValidationError

from gaitmark import limits
from gaitmark.adapters import files
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.marks import read_marks
from gaitmark.adapters.event_labels import Mark
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.errors import InputError

_NUMBER: Final = re.compile(r"\.gaitmark-events-(\d+)\.json$")


class _Event(BaseModel, defer_build=True):
    subject: str
    context: str
    label: str
    time_s: FiniteFloat


class _Backup(BaseModel, defer_build=True):
    format_version: Literal[1]
    trial: str
    events: list[_Event]


def backups_of(trial: OpenTrial) -> dict[int, Path]:
    """A trial's backups by number, oldest first."""
    paths = trial.folder.glob(f"{glob.escape(trial.name)}.gaitmark-events-*.json")
    return dict(sorted((int(match[1]), path) for path in paths if (match := _NUMBER.search(path.name))))


def save_backup(trial: OpenTrial, marks: Sequence[Mark]) -> Path:
    """Write the next backup."""
    path = trial.beside(f".gaitmark-events-{max(backups_of(trial), default=0) + 1}.json")
    events = [{name: getattr(mark, name) for name in _Event.model_fields} for mark in marks]
    content = {"format_version": 1, "trial": trial.name, "events": events}
    files.write_text(path, json.dumps(content, indent=1), durable=True)
    return path


def load_backup(path: Path, trial: OpenTrial) -> list[Mark]:
    """The events in a backup of this trial."""
    try:
        backup = _Backup.model_validate_json(files.read_text(path, limits.MAX_TABLE_BYTES))
    except ValidationError as error:
        raise InputError(f"{path}: this is no events backup that this gaitmark can read. Name another.") from error
    if backup.trial != trial.name and path not in backups_of(trial).values():
        raise InputError(f"{path}: it is a backup of '{backup.trial}', not of '{trial.name}'. Open that trial.")
    return [Mark(event.subject, event.context, event.label, event.time_s) for event in backup.events]


def known_marks(trial: OpenTrial) -> tuple[list[Mark], list[str]]:
    """The events in the trial's saved C3D file and its latest backup, whose labels Nexus can be asked for."""
    marks, warnings = [], []
    if trial.beside(".c3d").exists():
        try:
            marks = read_marks(C3dFile.open(trial.beside(".c3d")))
        except InputError as error:
            warnings.append(f"Custom event labels could not be looked up in the saved trial. {error}")
    for path in list(backups_of(trial).values())[-1:]:
        with suppress(InputError):
            marks += load_backup(path, trial)
    return marks, warnings
