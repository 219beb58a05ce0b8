"""A table of reference events, as a script or Excel saves it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from gaitmark.adapters.points.event_labels import Mark, standard_event
from gaitmark.adapters.tables import edits as edit_table
from gaitmark.adapters.tables.reading import file_name, read_rows, refuse_formula_errors
from gaitmark.adapters.tables.spreadsheet import read_table_text
from gaitmark.analysis.edits import EVENT_ACTIONS, Edit
from gaitmark.errors import InputError, UsageError
from gaitmark.events import Event
from gaitmark.gait.sequence import EventIndex
from gaitmark.notices import notice
from gaitmark.typed_values import number_in

REQUIRED: Final = ("file", "side", "event", "time_s")
_OPTIONAL: Final = ("lab", "subject", "group")


@dataclass(frozen=True)
class ReferenceRow:
    """A reference event, and whose it is."""

    event: Event
    lab: str
    subject: str
    group: str
    edit: Edit | None = None
    """The reviewer's edit that it comes from, if it does. Its `subject` then names a walker and not a person."""


def read_reference(path: Path, notes: list[str] | None = None) -> dict[str, list[ReferenceRow]]:
    """Rows by the `file` column, written with `/`. The same event twice counts once.

    A row without a time is passed over, and a remark on that is added to `notes`.
    """
    path = path / edit_table.FILE_NAME if path.is_dir() else path
    try:
        text = read_table_text(path, REQUIRED, notes)
    except InputError as error:
        raise UsageError(
            f"{error} A reference is 'plates', 'stored', a CSV or .xlsx file, or a reviewed output folder."
        ) from error
    by_file: dict[str, dict[Event, ReferenceRow]] = {}
    empty = []
    for line, cells in read_rows(text, path, REQUIRED, ["time_s"]):
        if "action" in cells:
            return _reviewed_events(path, notes)
        refuse_formula_errors(cells, ["file", "subject"], f"{path}, line {line}")
        if not cells["time_s"]:
            empty.append(line)
            continue
        if math.isnan(time_s := number_in(cells["time_s"])):
            raise UsageError(
                f"{path}, line {line}: time_s is '{cells['time_s'][:30]}'. "
                "Give the seconds since frame 1, as 1.25 or 1,25."
            )
        event = standard_event(Mark("", cells["side"], cells["event"], time_s))
        if event is None or not cells["file"]:
            raise UsageError(
                f"{path}, line {line}: {[cells[name][:60] for name in REQUIRED[:3]]} is no event. "
                "Give a file, left or right, and initial_contact or foot_off."
            )
        row = ReferenceRow(event, cells.get("lab", ""), cells.get("subject", ""), cells.get("group", ""))
        by_file.setdefault(file_name(cells["file"]), {}).setdefault(event, row)
    if not by_file:
        raise UsageError(f"{path}: it has no events under its header. Check the file.")
    if notes is not None and (unused := [name for name in cells if name and name not in (*REQUIRED, *_OPTIONAL)]):
        notes.append(notice("own_columns", file=path.name, cell=", ".join(unused)))
    if empty and notes is not None:
        notes.append(
            f"{len(empty)} row(s) of the reference have no time and are not used; the first is line {empty[0]}."
        )
    return {name: list(rows.values()) for name, rows in by_file.items()}


def _reviewed_events(path: Path, notes: list[str] | None) -> dict[str, list[ReferenceRow]]:
    """The events that a reviewer added, moved or accepted, where they were left."""
    by_file: dict[str, list[ReferenceRow]] = {}
    for edit in edit_table.read_edits(path):
        if edit.action in EVENT_ACTIONS and edit.side and edit.event and edit.event != "stride":
            own = by_file.setdefault(edit.file, [])
            before = Event(edit.side, edit.event, edit.at_s)
            own[:] = [row for row in own if row.subject != edit.subject or not EventIndex([row.event]).twin_of(before)]
            if edit.action != "remove":
                event = Event(edit.side, edit.event, edit.at_s if edit.time_s is None else edit.time_s)
                own.append(ReferenceRow(event, "", edit.subject, "", edit))
    if not any(by_file.values()):
        raise UsageError(f"{path}: no event has been added, moved or accepted in it. Review some trials first.")
    if notes is not None:
        notes.append(
            "The reference is the events that a reviewer added, moved or accepted. They began from gaitmark's own, "
            "and are mostly the doubtful ones, so they are no random sample."
        )
    return {name: rows for name, rows in by_file.items() if rows}
