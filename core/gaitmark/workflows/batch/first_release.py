"""Taking over an output folder of release 0.1, which kept no list of the files that it wrote.

Its stored results show what they held. A file that still holds just that is gaitmark's to replace.
"""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

import numpy as np

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.in_place import untouched_records
from gaitmark.adapters.c3d.marks import read_marks
from gaitmark.adapters.points.event_labels import standard_event
from gaitmark.adapters.points.origin import FIRST_RELEASE_NOTES
from gaitmark.errors import GaitmarkError
from gaitmark.storage.output_folder import STATE_FOLDER, OutputFolder, hash_of
from gaitmark.workflows.shared.inputs import COPIES_FOLDER, Input

_TRIAL_TABLES: Final = ("events", "strides", "contacts", "turns", "corrections", "files")
_UNREADABLE: Final = (OSError, ValueError, LookupError, TypeError, csv.Error, GaitmarkError)


def take_over(folder: OutputFolder, inputs: Sequence[Input]) -> None:
    """Record the files of an older output folder that are as gaitmark left them."""
    if folder.entry("run.json") or not (folder.path / STATE_FOLDER).is_dir():
        return
    sources = {file.name: file.path for file in inputs}
    tables: dict[str, list[Mapping[str, str]]] = {}
    for path in (folder.path / STATE_FOLDER).glob("?/*.outcome.json"):
        with suppress(*_UNREADABLE):
            stored = json.loads(path.read_bytes())
            if "copied" in stored:  # Only later releases store this.
                continue
            own = stored["tables"]
            name = _rows(own["files"])[0][0]
            tables.setdefault(name, []).append(own)
            if not folder.entry(f"{COPIES_FOLDER}/{name}"):
                _take_over_copy(folder, name, sources.get(name), own["events"])
    with suppress(*_UNREADABLE):
        _take_over_tables(folder, tables)


def _rows(text: str) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text, newline="")))


def _take_over_copy(folder: OutputFolder, name: str, source: str | None, events_text: str) -> None:
    path = folder.path / COPIES_FOLDER / name
    copy = C3dFile.open(path)
    marks, original = read_marks(copy), C3dFile.open(Path(source)) if source else None
    if original and copy.content[copy.data_at :] == original.content[original.data_at :]:
        stored = read_marks(original)
        listed = np.array([float(row[4]) for row in _rows(events_text)])
        times = np.array([mark.time_s for mark in marks if standard_event(mark)])
        added = [mark for mark in marks if mark not in stored]
        unchanged = (
            untouched_records(copy) == untouched_records(original)
            and all(mark.note in FIRST_RELEASE_NOTES and np.abs(listed - mark.time_s).min() < 1e-4 for mark in added)
            and all(np.abs(times - time_s).min() < 1e-4 for time_s in listed)
            and all(mark in marks for mark in stored if not standard_event(mark))
        )
        folder.note(f"{COPIES_FOLDER}/{name}", [hash_of(path)] * unchanged, str(source))
    elif any(mark.note in FIRST_RELEASE_NOTES for mark in marks) and _run(folder)["options"]["write"] == "copy":
        # Without its recording nothing can show that it is unchanged, so it is never simply deleted.
        folder.note(f"{COPIES_FOLDER}/{name}", [hash_of(path)], str(folder.path / STATE_FOLDER / "unknown recording"))


def _run(folder: OutputFolder) -> Any:
    return json.loads((folder.path / "run.json").read_bytes())


def _take_over_tables(folder: OutputFolder, tables: Mapping[str, Sequence[Mapping[str, str]]]) -> None:
    if _run(folder)["version"] != "0.1.0":
        return
    listed = _rows((folder.path / "files.csv").read_bytes().decode(errors="replace"))[1:]
    finished = [row[0] for row in listed if row[1:2] != ["failed"]]
    written_ns = 0
    for table in _TRIAL_TABLES:
        path = folder.path / f"{table}.csv"
        with suppress(OSError):
            text = path.read_bytes().decode(errors="replace").partition("\r\n")[2]
            if table == "files":
                unchanged = all(
                    row[1:2] == ["failed"] or any(_rows(own[table]) == [row] for own in tables.get(row[0], ()))
                    for row in listed
                )
            else:
                unchanged = _is_made_of(text, [[own[table] for own in tables.get(name, ())] for name in finished])
            folder.note(path.name, [hash_of(path)] * unchanged)
            written_ns = max(written_ns, path.stat().st_mtime_ns * unchanged)
    # The other files were closed before the tables, so one that is newer has been saved again since.
    others = [folder.path / name for name in ("summary.csv", "run.json", "report.html")]
    for path in [*others, *folder.path.glob("report/session-*.html")]:
        with suppress(OSError):
            unchanged = path.stat().st_mtime_ns <= written_ns
            folder.note(path.relative_to(folder.path).as_posix(), [hash_of(path)] * unchanged)


def _is_made_of(text: str, choices: Sequence[Sequence[str]]) -> bool:
    """Whether a text is one piece of each choice, in order."""
    at = 0
    for pieces in choices:
        piece = max((each for each in pieces if text.startswith(each, at)), key=len, default=None)
        if piece is None:
            return False
        at += len(piece)
    return at == len(text)
