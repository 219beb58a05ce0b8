"""Tying a table's row to a recording: by a cell that gaitmark wrote, or by the run that first applied a typed row."""

import json
import os
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Final

from gaitmark.adapters.tables.reading import file_name
from gaitmark.analysis.edits import Edit
from gaitmark.containers import folded
from gaitmark.errors import UsageError
from gaitmark.storage.output_folder import STATE_FOLDER
from gaitmark.study.fingerprint import Fingerprint, digest_of

_FORMAT_VERSION: Final = 1


@lru_cache(maxsize=256)
def _name_mark(file: str) -> str:
    # Excel may lose the letters that its code page lacks, so only the plain ones count.
    plain = "".join(letter for letter in folded(file_name(file.strip())) if letter.isascii() and letter.isalnum())
    return f"{zlib.crc32(plain.encode()) % 2**16:04x}"


def recording_cell(file: str, fingerprint: str) -> str:
    """The cell for a fingerprint. It also shows for which file name it was written."""
    return fingerprint and f"{fingerprint}:{_name_mark(file)}"


def recording_in(cells: Mapping[str, str], where: str) -> str:
    """A row's fingerprint. A row that someone has copied and given another file's name has none."""
    if not (cell := cells.get("recording", "")):
        return ""
    fingerprint, _, mark = cell.rpartition(":")
    if not Fingerprint.from_text(fingerprint):
        if cell.startswith("r1:"):
            raise UsageError(
                f"{where}: its cell in the column recording is damaged. Empty it to go by the file's name."
            )
        return ""  # A lab's own column of this name.
    return fingerprint * (mark == _name_mark(cells["file"]))


def row_keys(edits: Sequence[Edit]) -> Iterator[str]:
    """What each edit's row is known by. A row that is typed a second time is another row."""
    seen: Counter[str] = Counter()
    for edit in edits:
        stated = (edit.action, edit.side, edit.event, edit.value, edit.file, edit.subject, round(edit.at_s, 4))
        seen[text := ascii(stated)] += 1
        yield digest_of(f"{text} {seen[text]}".encode())


def with_owners(edits: Sequence[Edit], owners: Mapping[str, str]) -> list[Edit]:
    """Edits, of which the typed ones have the fingerprint of the recording that they were first applied to."""
    if not owners:
        return list(edits)
    return [
        replace(edit, recording=owners[key]) if key in owners and not edit.recording else edit
        for edit, key in zip(edits, row_keys(edits))
    ]


def owners_name(folder: Path, table: Path) -> str:
    """Where in an output folder the owners of a table's typed rows are kept."""
    table = table.resolve()
    place = table.name if table.parent == folder.resolve() else table
    return f"{STATE_FOLDER}/owners-{digest_of(os.fsencode(place))}.json"


def load_owners(folder: Path, table: Path) -> dict[str, str]:
    """The fingerprints of a table's typed rows, as the runs in a folder have found them."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        stored = json.loads((folder / owners_name(folder, table)).read_bytes())
        return {str(key): str(text) for key, text in stored["owners"].items()}
    return {}


def owners_text(owners: Mapping[str, str]) -> str:
    """The content of that file."""
    return json.dumps({"format_version": _FORMAT_VERSION, "owners": owners})
