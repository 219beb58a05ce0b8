"""Records kept as JSON, and the hashes that tell whether one is still valid."""

import hashlib
import json
import os
import zlib
from collections.abc import Sequence
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any, Final, TypeVar, cast

from pydantic import TypeAdapter, ValidationError

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.recordings import companion_files
from gaitmark.adapters.surroundings import written_events
from gaitmark.adapters.surroundings.enf import operators_entries
from gaitmark.detectors import model_of
from gaitmark.notices import Notice
from gaitmark.profile import Profile
from gaitmark.storage import files
from gaitmark.storage.moves import state_of
from gaitmark.storage.output_folder import hash_of
from gaitmark.version import VERSION

Record = TypeVar("Record")

FORM: Final = 4
"""Rises whenever stored passes lack something that is now needed, so that their work is done again."""

_SAMPLE_BYTES = 2**14
_NOTICE_FIELDS = frozenset({"warnings", "notes", "remarks", "notices", "questions"})
_ADAPTERS: dict[type, TypeAdapter[Any]] = {}


def save(path: Path, record: object) -> None:
    """Store a record as JSON."""
    files.write_text(path, text_of(record))


def text_of(record: object) -> str:
    """A record as JSON."""
    return json.dumps(record, default=_fields, separators=(",", ":"))


def _fields(record: object) -> dict[str, Any]:
    """JSON would take a notice for its text, so the fields that hold some are spelled out."""
    fields = vars(record)
    listed = {
        name: [Notice.of(each).stored for each in fields[name]]
        for name in _NOTICE_FIELDS & fields.keys()
        if isinstance(fields[name], tuple)
    }
    return fields | listed if listed else fields


def load(path: Path, kind: type[Record]) -> Record | None:
    """A stored record; None if it is absent or unreadable, so that its work is done again."""
    with suppress(OSError):
        return parse(path.read_bytes(), kind)
    return None


def parse(content: bytes, kind: type[Record]) -> Record | None:
    """The record in some JSON; None if it holds none."""
    if kind not in _ADAPTERS:
        _ADAPTERS[kind] = TypeAdapter(kind)
    with suppress(ValidationError):
        return cast(Record, _ADAPTERS[kind].validate_json(content))
    with suppress(ValueError):
        # Pydantic's own reader is faster, but refuses a file name that is not valid Unicode.
        return cast(Record, _ADAPTERS[kind].validate_python(json.loads(content)))
    return None


def digest(*parts: Any) -> str:
    """A short hash of plain values and records."""
    return hashlib.sha256(json.dumps(parts, default=_fields, sort_keys=True).encode()).hexdigest()[:24]


def are_alike(one: object, other: object) -> bool:
    """Whether two records hold the same. `==` takes a notice for its words, behind which the facts may differ."""
    return one == other and digest(one) == digest(other)


def stamp(path: Path, named: Path | None = None, force_file: str | None = None) -> str:
    """A hash of the state of a recording, and of the files that go with the name that it has or is about to get.

    Of its `.enf` file only the operator's entries count, so that gaitmark's own plate marks do not change it.
    """
    states: list[Sequence[int]] = _samples_of(path)
    named = named or path
    for file in (path, named.with_suffix(written_events.SUFFIX), *companion_files(named, force_file)):
        with suppress(OSError):
            states += [(status.st_size, status.st_mtime_ns)] if file and (status := file.stat()) else []
    return digest(states, operators_entries(named))


def file_stamp(path: Path) -> str:
    """A hash of the state of any one file."""
    return digest(_samples_of(path), state_of(path))


def _samples_of(path: Path) -> list[Sequence[int]]:
    """Copying keeps a file's time, and trials of one length have one size."""
    with suppress(OSError), path.open("rb") if path.is_file() else BytesIO() as content:
        content.seek(content.seek(0, os.SEEK_END) // 2)
        return [[zlib.crc32(content.read(_SAMPLE_BYTES))]]
    return []


def content_stamp(path: Path, c3d: C3dFile | None = None, force_file: str | None = None) -> str:
    """A hash of the same files by what they hold, which copying keeps. `c3d` is what `path` holds or is about to."""
    hashes = [hashlib.sha256(c3d.content).hexdigest()] if c3d else []
    for file in (*([] if c3d else [path]), path.with_suffix(written_events.SUFFIX), *companion_files(path, force_file)):
        with suppress(OSError):
            hashes.append(hash_of(file))
    return digest(hashes, operators_entries(path))


def model_hash(profile: Profile) -> str | None:
    """The SHA-256 of the model file that a profile uses, if it uses one."""
    model = model_of(profile)
    return model.sha256 if model else None


def settings_key(profile: Profile, *options: Any) -> str:
    """A hash of everything but the recording that decides a result."""
    return digest(VERSION, profile.model_dump(mode="json"), model_hash(profile), options)
