"""What a batch keeps on disk for each file, so that its memory stays flat and it can resume."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from gaitmark.adapters import files
from gaitmark.adapters.enf import find_enf
from gaitmark.calibration.patient import Correction, Wearer
from gaitmark.detectors import model_of
from gaitmark.profile import Profile
from gaitmark.report.card import Card
from gaitmark.version import VERSION
from gaitmark.workflows.analyse import Observation

Status = Literal["ok", "no_gait", "failed"]
Record = TypeVar("Record")


@dataclass(frozen=True)
class Survey:
    """A file after the first half of the analysis: an observation for each walker."""

    settings: str
    stamps: tuple[str, ...]
    """The states of the file for which this holds: as it was read, and as it was annotated in place."""
    observations: tuple[Observation, ...]


@dataclass(frozen=True)
class Outcome:
    """A finished file."""

    status: Status
    message: str
    key: str = ""
    """All that it depends on, as one hash."""
    tables: dict[str, str] = field(default_factory=dict)
    """CSV text by table."""
    cards: tuple[Card, ...] = ()
    wearers: tuple[Wearer, ...] = ()
    corrections: tuple[tuple[Correction, ...], ...] = ()


_ADAPTERS: dict[type, TypeAdapter[Any]] = {}


def save(path: Path, record: object) -> None:
    """Store a record as JSON."""
    files.write_text(path, json.dumps(record, default=vars, separators=(",", ":")))


def load(path: Path, kind: type[Record]) -> Record | None:
    """A stored record; None if it is absent or unreadable, so that its work is done again."""
    with suppress(OSError, ValueError, ValidationError):
        values = json.loads(path.read_bytes())
        if kind not in _ADAPTERS:
            _ADAPTERS[kind] = TypeAdapter(kind)
        return cast(Record, _ADAPTERS[kind].validate_python(values))
    return None


def digest(*parts: Any) -> str:
    """A short hash of plain values."""
    return hashlib.sha256(json.dumps(parts, default=vars, sort_keys=True).encode()).hexdigest()[:24]


def stamp(path: Path, named: Path | None = None) -> str:
    """The size and time of a recording, and of the `.enf` file beside the name that it has or is about to get."""
    states: list[Sequence[int]] = []
    for file in (path, find_enf(named or path)):
        with suppress(OSError):
            states += [(status.st_size, status.st_mtime_ns)] if file and (status := file.stat()) else []
    return digest(states)


def model_hash(profile: Profile) -> str | None:
    """The SHA-256 of the model file that a profile uses, if it uses one."""
    model = model_of(profile)
    return model.sha256 if model else None


def settings_key(profile: Profile, *options: Any) -> str:
    """A hash of everything but the recording that decides a result."""
    return digest(VERSION, profile.model_dump(mode="json"), model_hash(profile), options)
