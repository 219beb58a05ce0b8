"""A table of reference events, as a script or Excel saves it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.event_labels import Mark, standard_event
from gaitmark.adapters.files import read_text
from gaitmark.adapters.tables.reading import file_name, number_in, read_rows
from gaitmark.errors import InputError, UsageError
from gaitmark.events import Event

REQUIRED: Final = ("file", "side", "event", "time_s")


@dataclass(frozen=True)
class ReferenceRow:
    """A reference event, and whose it is."""

    event: Event
    lab: str
    subject: str
    group: str


def read_reference(path: Path, notes: list[str] | None = None) -> dict[str, list[ReferenceRow]]:
    """Rows by the `file` column, written with `/`. The same event twice counts once.

    A row without a time is passed over, and a remark on that is added to `notes`.
    """
    try:
        text = read_text(path, limits.MAX_TABLE_BYTES)
    except InputError as error:
        raise UsageError(f"{error} A reference is 'plates', 'stored' or a CSV file.") from error
    by_file: dict[str, dict[Event, ReferenceRow]] = {}
    empty = []
    for line, cells in read_rows(text, path, REQUIRED, ["time_s"]):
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
        row = ReferenceRow(event, *(cells.get(name, "") for name in ("lab", "subject", "group")))
        by_file.setdefault(file_name(cells["file"]), {}).setdefault(event, row)
    if not by_file:
        raise UsageError(f"{path}: it has no events under its header. Check the file.")
    if empty and notes is not None:
        notes.append(
            f"{len(empty)} row(s) of the reference have no time and are not used; the first is line {empty[0]}."
        )
    return {name: list(rows.values()) for name, rows in by_file.items()}
