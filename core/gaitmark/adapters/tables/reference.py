"""A table of reference events, as a script or Excel saves it."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.event_labels import Mark, standard_event
from gaitmark.adapters.files import read_text
from gaitmark.errors import InputError, UsageError
from gaitmark.events import Event

REQUIRED: Final = ("file", "side", "event", "time_s")
_DELIMITERS: Final = ",;\t|"
_HEADER_LINES: Final = 20
_NUMBER: Final = re.compile(r"\+?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)


@dataclass(frozen=True)
class ReferenceRow:
    """A reference event, and whose it is."""

    event: Event
    lab: str
    subject: str
    group: str


def read_reference(path: Path) -> dict[str, list[ReferenceRow]]:
    """Rows by the `file` column, written with `/`. The same event twice counts once."""
    try:
        text = read_text(path, limits.MAX_TABLE_BYTES)
    except InputError as error:
        raise UsageError(f"{error} A reference is 'plates', 'stored' or a CSV file.") from error
    by_file: dict[str, dict[Event, ReferenceRow]] = {}
    try:
        for line, cells in _rows(text, path):
            event = standard_event(
                Mark("", cells["side"], cells["event"], _seconds(cells["time_s"], f"{path}, line {line}"))
            )
            if event is None or not cells["file"]:
                raise UsageError(
                    f"{path}, line {line}: {[cells[name][:60] for name in REQUIRED[:3]]} is no event. "
                    "Give a file, left or right, and initial_contact or foot_off."
                )
            row = ReferenceRow(event, *(cells.get(name, "") for name in ("lab", "subject", "group")))
            by_file.setdefault(cells["file"].replace("\\", "/").removeprefix("./"), {}).setdefault(event, row)
    except csv.Error as error:
        raise UsageError(f"{path}: this is no CSV table ({error}). Save it as CSV.") from error
    if not by_file:
        raise UsageError(f"{path}: it has no events under its header. Check the file.")
    return {name: list(rows.values()) for name, rows in by_file.items()}


def _column(cell: str) -> str:
    return re.sub(r"[\W_]+", "_", cell.strip().lower()).strip("_")


def _rows(text: str, path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row that holds anything, by column. The delimiter is the one under which some early line is the header."""
    lines = text.split("\n", _HEADER_LINES)
    for skipped, line in enumerate(lines[:_HEADER_LINES]):
        for delimiter in _DELIMITERS:
            header = [
                _column(cell) for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            ]
            if not set(REQUIRED) <= set(header):
                continue
            if any(header.count(name) > 1 for name in REQUIRED):
                raise UsageError(f"{path}, line {skipped + 1}: a column is there twice. Keep one of each.")
            body = io.StringIO("\n".join(lines[skipped + 1 :]))
            reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
            for row in reader:
                number, cells = skipped + 1 + reader.line_num, [cell.strip() for cell in row]
                if (
                    not any(cells)
                    or (cells[0].startswith("#") and not any(cells[1:]))
                    or [*map(_column, cells)] == header
                ):
                    continue
                if len(cells) > len(header) and (any(cells[len(header) :]) or _split_decimal(cells, header)):
                    raise UsageError(
                        f"{path}, line {number}: it has more cells than the header. With decimal commas, "
                        "separate the cells by semicolons."
                    )
                yield number, dict.fromkeys(header, "") | dict(zip(header, cells))
            return
    raise UsageError(f"{path}: no header was found. Its first line names the columns {', '.join(REQUIRED)}.")


def _split_decimal(cells: list[str], header: list[str]) -> bool:
    at = header.index("time_s")
    return cells[at].isdigit() and cells[at + 1].isdigit()


def _seconds(cell: str, where: str) -> float:
    seconds = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
    if not math.isfinite(seconds):
        raise UsageError(f"{where}: time_s is '{cell[:30]}'. Give the seconds since frame 1, as 1.25 or 1,25.")
    return seconds
