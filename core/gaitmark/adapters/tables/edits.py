"""`edits.csv`: a reviewer's corrections. It is the user's own file, and may be written by hand or in Excel."""

import datetime
import getpass
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, Final, get_args

from gaitmark import limits
from gaitmark.adapters.points.event_labels import Mark, standard_event
from gaitmark.adapters.tables import dates
from gaitmark.adapters.tables.reading import file_name, number_in, read_rows, yes_or_no
from gaitmark.adapters.tables.recording_cells import load_owners, recording_cell, recording_in, with_owners
from gaitmark.adapters.tables.writing import cell, excel_text
from gaitmark.analysis.edits import EVENT_ACTIONS, Action, Edit
from gaitmark.errors import InputError, OutputError, UsageError, suggest
from gaitmark.notice_kinds import NOTICE_KINDS
from gaitmark.storage import files
from gaitmark.storage.output_folder import STATE_FOLDER
from gaitmark.study.details import DATES, DETAILS, NUMBERS, TEXTS

FILE_NAME: Final = "edits.csv"
FORMAT_VERSION: Final = 1
COLUMNS: Final = (
    "file", "subject", "side", "event", "action", "time_s", "from_s", "value", "anchor", "login", "edited_at",
    "format_version", "step", "recording",
)  # fmt: skip
_REQUIRED: Final = ("file", "side", "event", "action", "time_s")
_SIDES: Final = {"left": "left", "l": "left", "right": "right", "r": "right"}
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
        text = files.read_text(path, limits.MAX_TABLE_BYTES)
    except InputError as error:
        raise UsageError(str(error)) from error
    rows = read_rows(text, path, _REQUIRED, ["time_s", "from_s"]) if text.strip() else ()
    return [(edit_from(cells, f"{path}, line {line}"), cells) for line, cells in rows]


def edit_from(cells: Mapping[str, str], where: str) -> Edit:
    """The edit in a row. `where` starts the message if the row is wrong."""
    if number_in(cells.get("format_version", "")) > FORMAT_VERSION:
        raise UsageError(f"{where}: it was written by a newer gaitmark. Upgrade gaitmark.")
    action, side, kind = (cells.get(name, "").lower() for name in ("action", "side", "event"))
    if action not in get_args(Action):
        raise UsageError(f"{where}: '{action[:30]}' is no action. {suggest(action, get_args(Action))}")
    if not cells.get("file"):
        raise UsageError(f"{where}: it names no file. Give the name that files.csv has.")
    values: dict[str, Any] = {
        name: cells.get(name, "") for name in ("subject", "value", "anchor", "login", "edited_at", "step")
    }
    for name in (name for name in ("time_s", "from_s") if cells.get(name)):
        values[name] = number_in(cells[name])
        if math.isnan(values[name]):
            raise UsageError(
                f"{where}: {name} is '{cells[name][:30]}'. Give the seconds since frame 1, as 1.25 or 1,25."
            )
    if action in EVENT_ACTIONS:
        event = standard_event(Mark("", side, kind, 0.0))
        if not (event or (kind == "stride" and action in ("accept", "remove") and side in _SIDES)):
            raise UsageError(f"{where}: give left or right as the side, and initial_contact or foot_off as the event.")
        values |= {"side": event.side, "event": event.kind} if event else {"side": _SIDES[side], "event": kind}
        if "time_s" not in values and (action in ("add", "move") or "from_s" not in values):
            raise UsageError(f"{where}: to {action} an event, give its time_s.")
    elif action == "plate":
        if side not in ("", "invalid", *_SIDES) or not values["value"].isdecimal() or "time_s" not in values:
            raise UsageError(
                f"{where}: give the plate's number as value, the contact's start as time_s, and left, right or no side."
            )
        values |= {"side": _SIDES.get(side), "value": values["value"].lstrip("0")}
    elif action == "answer" and (code := values["value"]) not in NOTICE_KINDS:
        raise UsageError(f"{where}: give a code from notices.csv as the value. {suggest(code, NOTICE_KINDS)}")
    elif action == "range" and {"from_s", "time_s"} & values.keys():
        if not values.get("from_s", math.inf) < values.get("time_s", -math.inf):
            raise UsageError(f"{where}: a range needs its start as from_s and a later end as time_s, or neither.")
    elif action == "sign" and not values["value"]:
        raise UsageError(f"{where}: a signature needs the reviewer's name.")
    elif action in DETAILS and values["value"]:
        values["value"] = checked_detail(action, values["value"], where)
    elif action in ("include", "reviewed"):
        values["value"] = "yes" if yes_or_no(values["value"] or "yes", f"{where}: value") else "no"
    values["recording"] = recording_in(cells, where)
    return Edit(action, file=file_name(cells["file"]), **values)  # type: ignore[arg-type]


def checked_detail(name: str, typed: str, where: str) -> str:
    """A typed detail in its plain form: a number with a point, or a date with the year first."""
    if name in NUMBERS:
        low, high, unit = NUMBERS[name]
        if not low <= number_in(typed) <= high:
            raise UsageError(f"{where}: '{typed[:30]}' does not fit. Give a number of {unit} from {low} to {high}.")
        return f"{number_in(typed):g}"
    if name in DATES:
        # With two digits the century is a guess, and so is the order of the three numbers.
        days = dates.readings(typed) if re.search(r"\d{4}", typed) else set()
        if len(days) != 1 or min(days) < "1900":
            raise UsageError(f"{where}: '{typed[:30]}' is no clear date. Write it as 2024-03-31 or 31 Mar 2024.")
        return days.pop()
    if len(typed) > TEXTS[name]:
        raise UsageError(f"{where}: the record has room for {TEXTS[name]} characters of this, and it has {len(typed)}.")
    return typed


def row_of(edit: Edit) -> Row:
    """A new row for an edit, with who made it and when."""
    try:
        login = getpass.getuser()
    except (OSError, KeyError, ImportError):
        login = ""
    now = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
    cells = {name: value if isinstance(value, str) else cell(value) for name, value in vars(edit).items()}
    cells["recording"] = recording_cell(edit.file, edit.recording)
    return cells | {"login": login, "edited_at": now, "format_version": str(FORMAT_VERSION)}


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
            if path.exists() and path.read_bytes() != before.encode():
                # Its own layout, and any comment lines, are not written back.
                files.keep_backup(path, path.read_bytes())
            files.write_text(path, _text(rows), durable=True)
    except Timeout as error:
        raise OutputError(f"{path}: another review is saving it. Try again.") from error
