"""A table that a user gives, as a script, Notepad or Excel in any language saves it."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Final

from gaitmark.adapters.tables.writing import FORMULA_STARTS
from gaitmark.errors import UsageError

DECIMAL_COMMAS: Final = "Write a decimal point, or with decimal commas separate the cells by semicolons."
_DELIMITERS: Final = ",;\t|"
HEADER_LINES: Final = 20
_FORMULA_ERROR: Final = re.compile(r"#(N/[ABD]|NV|I/T|[¡¿]?[^\W\d_a-z]{2,}(/0)?[!?])")
"""What Excel shows for a formula that failed, in its common languages."""


def column_name(cell: str) -> str:
    """A header cell in lower case, with underscores between its words."""
    return re.sub(r"[\W_]+", "_", cell.strip().lower()).strip("_")


def refuse_formula_errors(cells: Mapping[str, str], columns: Sequence[str], where: str) -> None:
    """A lookup that found nothing shows the same text in every row, so as a name it would join strangers."""
    for name in columns:
        if _FORMULA_ERROR.fullmatch(cells.get(name, "")):
            raise UsageError(f"{where}: {name} is '{cells[name]}', the error of a formula. Correct or empty that cell.")


def file_name(cell: str) -> str:
    """A path in a cell, written with `/`."""
    return cell.replace("\\", "/").removeprefix("./")


def read_rows(
    text: str, path: Path, required: Sequence[str], numbers: Sequence[str] = ()
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row that holds anything, by column, with its line. `numbers` are the columns that may hold decimals."""
    lines = text.split("\n", HEADER_LINES)
    skipped, delimiter, header = _find_header(lines[:HEADER_LINES], path, required)
    body = io.StringIO("\n".join(lines[skipped + 1 :]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    # An age is often whole, but a time hardly ever is, unless a spreadsheet has dropped its zeros.
    times, has_points = [name for name in numbers if name.endswith("_s")], False
    try:
        for row in reader:
            line, cells = skipped + 1 + reader.line_num, [_plain(cell) for cell in row]
            if (
                not any(cells)
                or (cells[0].startswith("#") and not any(cells[1:]))
                or [*map(column_name, cells)] == header
            ):
                continue
            if len(cells) > len(header) and (any(cells[len(header) :]) or _split_decimal(cells, header, numbers)):
                raise UsageError(f"{path}, line {line}: it has more cells than the header. {DECIMAL_COMMAS}")
            by_column = dict.fromkeys(header, "") | dict(zip(header, cells))
            if (
                delimiter == ","
                and by_column.get("action") != "range"
                and (split := _split_decimal(cells, header, times))
            ):
                has_points = has_points or bool(re.search(r",\s*\d+\.\d+\s*(,|$)", body.getvalue(), re.MULTILINE))
                if len(cells) < len(header) or "action" in header or not has_points:
                    raise UsageError(
                        f"{path}, line {line}: '{split}' seems to be a time with a decimal comma. {DECIMAL_COMMAS}"
                    )
            yield line, by_column
    except csv.Error as error:
        raise UsageError(f"{path}: this is no CSV table ({error}). Save it as CSV.") from error


def typed_headings(text: str, path: Path, required: Sequence[str]) -> dict[str, str]:
    """For each column's name, its heading as it was typed."""
    lines = text.split("\n", HEADER_LINES)[:HEADER_LINES]
    skipped, delimiter, header = _find_header(lines, path, required)
    typed = next(csv.reader([lines[skipped]], delimiter=delimiter, skipinitialspace=True))
    return {name: _plain(cell) for name, cell in zip(header, typed) if name}


def _find_header(lines: Sequence[str], path: Path, required: Sequence[str]) -> tuple[int, str, list[str]]:
    """The first early line that names the required columns, under the delimiter that gives it the most cells."""
    for skipped, line in enumerate(lines):
        readings = []
        for delimiter in _DELIMITERS:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            except csv.Error:
                continue
            if set(required) <= set(header := [*map(column_name, cells)]):
                readings.append((skipped, delimiter, header))
        if readings:
            found = max(readings, key=lambda reading: len(reading[2]))
            if twice := [name for name in found[2] if name and found[2].count(name) > 1]:
                raise UsageError(f"{path}, line {skipped + 1}: the column '{twice[0]}' is there twice. Keep one.")
            return found
    hint = (
        "Save the workbook as CSV."
        if lines[0].startswith("PK")
        else f"Its first line must name the columns {', '.join(required)}."
    )
    raise UsageError(f"{path}: no header was found. {hint}")


def _plain(cell: str) -> str:
    """A cell without spaces around it, and without the quote that keeps a spreadsheet from running it."""
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell


def _split_decimal(cells: Sequence[str], header: Sequence[str], numbers: Sequence[str]) -> str:
    """Two cells that would be one number with a decimal comma, if a row has such."""
    pairs = (f"{first},{second}" for name, first, second in zip(header, cells, cells[1:]) if name in numbers)
    return next((pair[:30] for pair in pairs if re.fullmatch(r"\d+,\d+", pair)), "")
