"""`edits.csv`: a reviewer's corrections. It is the user's own file, and may be written by hand or in Excel."""

import datetime
import getpass
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Final

from gaitmark import limits
from gaitmark.adapters.points.event_labels import Mark, standard_event
from gaitmark.adapters.tables.reading import file_name, read_rows
from gaitmark.adapters.tables.recording_cells import load_owners, recording_cell, recording_in, with_owners
from gaitmark.adapters.tables.writing import cell, excel_text
from gaitmark.analysis.edit_checks import EditError
from gaitmark.analysis.edits import Edit
from gaitmark.errors import InputError, OutputError, UsageError
from gaitmark.storage import files
from gaitmark.storage.output_folder import STATE_FOLDER
from gaitmark.study.details import DATES, TEXTS
from gaitmark.typed_values import number_in

FILE_NAME: Final = "edits.csv"
FORMAT_VERSION: Final = 1
COLUMNS: Final = (
    "file", "subject", "side", "event", "action", "time_s", "from_s", "value", "anchor", "login", "edited_at",
    "format_version", "step", "recording",
)  # fmt: skip
_REQUIRED: Final = ("file", "side", "event", "action", "time_s")
_TAKEN_AS_TYPED: Final = ("time_s", "from_s", "subject", "value", "anchor", "login", "edited_at", "step")
_OF_TEXT: Final = ("person", "visit", "condition", "compare", "other_patient", "review", *DATES, *TEXTS)
_KEPT_AS_TEXT: Final = re.compile(r"^'(?='*\d)")
"""Without this quote, Excel would save the number 0041237 as 41237, and a date in this PC's own order."""
_LOCK_WAIT_S: Final = 5

Row = dict[str, str]


def read_edits(path: str | PathLike[str]) -> list[Edit]:
    """The edits in a file, or in an output folder's `edits.csv`, in their order."""
    path = Path(path)
    path = path / FILE_NAME if path.is_dir() else path
    return with_owners([edit for edit, _ in read_edit_rows(path)], load_owners(path.parent, path))


def read_edit_rows(path: Path) -> list[tuple[Edit, Row]]:
    """Each edit with all the cells of its row."""
    try:
        text = files.read_text(path, limits.MAX_EDITS_BYTES)
    except InputError as error:
        raise UsageError(str(error)) from error
    rows = read_rows(text, path, _REQUIRED, ["time_s", "from_s"]) if text.strip() else ()
    found = []
    for line, cells in rows:
        found.append((edit_from(cells, f"{path}, line {line}"), cells))
        _refuse_too_many(path, len(found), len(cells))
    return found


def _refuse_too_many(path: Path, rows: int, columns: int, size: int = 0) -> None:
    if rows > limits.MAX_EDITS or rows * columns > limits.MAX_EDIT_CELLS or size > limits.MAX_EDITS_BYTES:
        raise UsageError(
            f"{path}: it has more edits than one review can hold. Review the recordings in several folders."
        )


def edit_from(cells: Mapping[str, str], where: str) -> Edit:
    """The edit in a row. `where` starts the message if the row is wrong."""
    if number_in(cells.get("format_version", "")) > FORMAT_VERSION:
        raise UsageError(f"{where}: it was written by a newer gaitmark. Upgrade gaitmark.")
    action, side, kind = (cells.get(name, "") for name in ("action", "side", "event"))
    if event := standard_event(Mark("", side, kind, 0.0)):
        side, kind = event.side, event.kind
    values: dict[str, Any] = {"action": action, "side": side, "event": kind, "recording": recording_in(cells, where)}
    values |= {name: cells.get(name, "") for name in _TAKEN_AS_TYPED}
    values["value"] = _KEPT_AS_TEXT.sub("", values["value"])
    try:
        edit = Edit(file=file_name(cells.get("file", "")), **values)
    except EditError as error:
        raise UsageError(f"{where}: {error.cause}") from error
    if not edit.file:
        raise UsageError(f"{where}: it names no file. Give the name that files.csv has.")
    return edit


def row_of(edit: Edit) -> Row:
    """A new row for an edit, with who made it and when."""
    try:
        login = getpass.getuser()
    except (OSError, KeyError, ImportError):
        login = ""
    return row_as_it_was(replace(edit, login=login, edited_at=edit.edited_at or time_now()))


def time_now() -> str:
    """This second by this PC's clock, as an edit holds it."""
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")


def row_as_it_was(edit: Edit) -> Row:
    """The row of an edit that was made earlier."""
    cells = {name: value if isinstance(value, str) else cell(value) for name, value in vars(edit).items()}
    if edit.action in _OF_TEXT and edit.value.lstrip("'")[:1].isdecimal():
        cells["value"] = f"'{edit.value}"
    cells["recording"] = recording_cell(edit.file, edit.recording)
    return cells | {"format_version": str(FORMAT_VERSION)}


def text_of(edits: Iterable[Edit]) -> str:
    """A file of edits that were made earlier."""
    return _text([*map(row_as_it_was, edits)])


def _text(rows: Sequence[Row]) -> str:
    names = list(dict.fromkeys([*COLUMNS, *(name for row in rows for name in row)]))
    return excel_text([names, *([row.get(name, "") for name in names] for row in rows)])


@contextmanager
def changing(path: Path) -> Iterator[list[Row]]:
    """The file's rows, to be changed. No other gaitmark writes meanwhile, and all is saved or nothing."""
    from filelock import FileLock, Timeout

    # Beside a lab's recordings, a state folder would make theirs look like an output folder.
    state = path.parent / STATE_FOLDER
    try:
        with FileLock(
            state / "edits.lock" if state.is_dir() else path.with_name(f".{path.name}.lock"), timeout=_LOCK_WAIT_S
        ):
            rows = [row for _, row in read_edit_rows(path)] if path.exists() else []
            before = _text(rows)
            yield rows
            text = _text(rows)
            _refuse_too_many(path, len(rows), len({*COLUMNS}.union(*rows[:1])), len(text.encode(errors="replace")))
            if path.exists() and path.read_bytes() != before.encode():
                # Its own layout, and any comment lines, are not written back.
                files.keep_backup(path, path.read_bytes())
            files.write_text(path, text, durable=True)
    except Timeout as error:
        raise OutputError(f"{path}: another review is saving it. Try again.") from error
