"""Annotating a recording in place. It is backed up first, and the new file is checked before it is used."""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gaitmark import limits
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.table import ANALYSIS, EVENT, EVENT_CONTEXT
from gaitmark.adapters.c3d.writer import Annotated
from gaitmark.errors import InputError, OutputError
from gaitmark.storage import files

_EDITED_GROUPS = (EVENT.group, EVENT_CONTEXT.group, ANALYSIS.group)


@contextmanager
def prepared_in_place(path: Path, original: C3dFile, annotated: Annotated, *, backup: bool = True) -> Iterator[Path]:
    """The checked new file, under a temporary name beside the recording. It stays if the block ends well."""
    if not path.stat().st_mode & stat.S_IWUSR or not os.access(path, os.W_OK):
        raise OutputError(f"{path}: it is read-only. Make it writable, or use --write copy.")
    with files.beside(path) as partial:
        files.check_replaceable(path)
        with partial.open("wb") as file:
            file.writelines([annotated.head, annotated.data])
            files.flush_to_disk(file)
        shutil.copymode(path, partial)
        _read_back(path, partial, original, annotated)
        if backup:
            files.keep_backup(path, original.content)
        refuse_changed(path, original)
        yield partial


def refuse_changed(path: Path, original: C3dFile) -> None:
    if files.read_bytes(path, limits.MAX_FILE_BYTES) != original.content:
        raise OutputError(f"{path}: another program changed it meanwhile. Close that program and run again.")


def _read_back(path: Path, partial: Path, original: C3dFile, annotated: Annotated) -> None:
    try:
        written = C3dFile.open(partial)
        sound = (
            memoryview(written.content)[written.data_at :] == annotated.data
            and (written.frames, written.first_frame) == (original.frames, original.first_frame)
            and untouched_records(written) == untouched_records(original)
            and len(EVENT.read(written)) == annotated.events
        )
    except InputError:
        sound = False
    if not sound or not (_opens_in_ezc3d(partial) or not _opens_in_ezc3d(path)):
        raise OutputError(
            f"{path}: the annotated file did not read back whole, so the original stays. Use --write none."
        )


def untouched_records(file: C3dFile) -> list[tuple[bytes, bytes]]:
    """The parameters that annotating a file leaves as they are."""
    return [
        (record.head, record.body)
        for record in file.records
        if file.groups.get(abs(record.group)) not in _EDITED_GROUPS and record.name != "DATA_START"
    ]


def _opens_in_ezc3d(path: Path) -> bool:
    """A second opinion from a reader that shares no code with the writer."""
    from ezc3d import ezc3d

    try:
        ezc3d.c3d(str(path))
    except (OSError, RuntimeError, ValueError, IndexError, TypeError):
        return False
    return True
