"""Rows of numbers in a recording that is text, as a program wrote them or as a spreadsheet saved them again."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Final

import numpy as np

from gaitmark import limits
from gaitmark.errors import InputError
from gaitmark.storage.files import read_text
from gaitmark.trial import Floats, Indices

DELIMITERS: Final = "\t;,|"
SPACES: Final = " "
"""The delimiter of a file whose cells are parted by any number of spaces or tabs."""
_NO_VALUE: Final = re.compile(r"(?i)#N/A|\bN/?A\b|\bnull\b|\bnone\b|-?nan\(ind\)|-?1[.,]#(?:IND|QNAN|INF)0*")
_EXPORT_AGAIN: Final = "Export the trial again."


def read_lines(path: Path) -> list[str]:
    """A text recording's lines. The last one is empty unless the file ends in the middle of a line."""
    return read_text(path, min(limits.MAX_FILE_BYTES, limits.MAX_TEXT_BYTES)).split("\n")


def cells_of(line: str, delimiter: str) -> list[str]:
    """A line's cells without quotes and spaces around them, and without the empty ones at its end."""
    cells = line.split() if delimiter == SPACES else line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [cell.replace('"', "") for cell in cells]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def number_of(cell: str) -> float:
    """A number with a decimal point or comma; NaN for anything else."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a table that hold anything."""

    values: Floats
    """Shape (rows, columns), with NaN for an empty cell."""
    lines: Indices
    """Each row's line in the file, counted from 1."""
    counts: Indices
    """How many cells each row has, up to its last that is not empty."""


def read_numbers(lines: Sequence[str], first: int, stop: int, delimiter: str, name: str, width: int = 0) -> Rows:
    """The numbers in some of a file's lines, in at least `width` columns. Messages call the file `name`."""
    blank = f'{delimiter} \t"'
    kept = [at for at in range(first, stop) if (row := lines[at].lstrip(blank)) and not row.startswith("#")]
    if kept and kept[-1] == len(lines) - 1 and len(kept) > 1 and _is_cut(lines[kept[-1]], lines[kept[-2]], delimiter):
        kept.pop()
    if not 0 < len(kept) <= limits.MAX_TEXT_ROWS:
        raise InputError(
            f"{name}: it has {len(kept):,} rows of numbers after line {first}; a table has 1 to "
            f"{limits.MAX_TEXT_ROWS:,}. Export it again, in parts if it is too long."
        )
    rows = [_with_tabs(lines[at], delimiter) for at in kept]
    counts = [row.count("\t") + 1 for row in rows]
    width = max(width, *counts)
    check_size(len(rows), width, name)
    padded = ("\t" + row + "\t" * (width - count + 1) for row, count in zip(rows, counts))
    rows = [row.replace("\t\t", "\tnan\t").replace("\t\t", "\tnan\t")[1:-1] for row in padded]
    try:
        values = np.loadtxt(rows, delimiter="\t", comments=None, ndmin=2)
    except ValueError:
        values = np.stack([_read_row(row, f"{name}: line {at + 1}") for row, at in zip(rows, kept)])
    values[~(np.abs(values) < 1e30)] = np.nan
    return Rows(values, np.array(kept) + 1, np.array(counts))


def _is_cut(last: str, before: str, delimiter: str) -> bool:
    """Whether the file ends inside its last row, whose last number may then lack some of its digits."""
    separator = None if delimiter == SPACES else delimiter
    return len(last.rstrip(f"{delimiter} ").split(separator)) < len(before.rstrip(f"{delimiter} ").split(separator))


def _with_tabs(line: str, delimiter: str) -> str:
    """A row with tabs between its cells and with decimal points."""
    if '"' in line or delimiter == SPACES:
        return "\t".join(cells_of(line, delimiter)).replace(",", ".")
    return line.rstrip(f"{delimiter} ").replace(delimiter, "\t").replace(",", ".")


def _read_row(row: str, place: str) -> Floats:
    cells = [cell.strip() or "nan" for cell in _NO_VALUE.sub("", row.replace("\u2212", "-")).split("\t")]
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        wrong = next((cell for cell in cells if cell.lower() != "nan" and np.isnan(number_of(cell))), row)
        raise InputError(
            f"{place} holds '{wrong[:30]}', which is no number. A spreadsheet may have changed it. {_EXPORT_AGAIN}"
        ) from None


def check_size(rows: int, columns: int, name: str) -> None:
    """Refuse a table that would not fit into memory."""
    if rows * columns > limits.MAX_TEXT_CELLS:
        raise InputError(
            f"{name}: {rows:,} rows of {columns:,} columns are over the limit of {limits.MAX_TEXT_CELLS:,} cells. "
            "Export the trial in parts."
        )


def on_every_step(rows: Rows, steps: Floats, name: str, most: int) -> Floats:
    """The rows' values at their places, given each row's frame or sample. Those that are left out become gaps."""
    wrong = ~(np.diff(steps, prepend=-np.inf) > 0) | (steps != np.rint(steps))
    if wrong.any():
        raise InputError(
            f"{name}: line {rows.lines[np.argmax(wrong)]} has no frame number that follows on the line before. "
            f"{_EXPORT_AGAIN}"
        )
    count = steps[-1] - steps[0] + 1
    if count > most:
        raise InputError(f"{name}: it spans {count:,.0f} frames; the limit is {most:,}. Export it in parts.")
    if count == len(steps):
        return rows.values
    check_size(int(count), rows.values.shape[1], name)
    values = np.full((int(count), rows.values.shape[1]), np.nan)
    values[(steps - steps[0]).astype(int)] = rows.values
    return values
