"""A table that a user gives as an Excel workbook, turned into the text that a CSV file would hold."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Final

from gaitmark import limits
from gaitmark.adapters.tables.reading import HEADER_LINES, column_name
from gaitmark.errors import InputError
from gaitmark.notices import notice
from gaitmark.storage.files import read_bytes, read_start, read_text

_MAX_ROWS: Final = 200_000
_MAX_CELLS: Final = 40_000_000
_UNPACKED_FACTOR: Final = 8
_MERGED: Final = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")


def is_workbook(path: Path) -> bool:
    """Whether a file is an Excel workbook, whatever its name."""
    start = read_start(path, 4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: this workbook is of the old kind, or has a password. Save it as .xlsx without one.")
    return start == b"PK\3\4"


def sheets_of(path: Path) -> dict[str, list[list[str]]]:
    """The cells of each sheet that is not empty."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and the like.
            return {title: rows for title, rows in _sheets(path) if any(map(any, rows))}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise InputError(f"{path}: it cannot be read as a workbook. Save it again as .xlsx or as CSV.") from error


def read_table_text(path: Path, required: Sequence[str], notes: list[str] | None = None) -> str:
    """A CSV file's text, or that of a workbook's first sheet with some columns. `notes` is told of its other sheets."""
    if not is_workbook(path):
        return read_text(path, limits.MAX_TABLE_BYTES)
    sheets = sheets_of(path)
    fitting = (
        title
        for title, rows in sheets.items()
        if any(set(required) <= set(map(column_name, row)) for row in rows[:HEADER_LINES])
    )
    used = next(fitting, "")
    if notes is not None:
        notes += [notice("sheet_unused", file=path.name, cell=title) for title in sheets if title != used]
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(sheets.get(used, ()))
    return text.getvalue()


def _sheets(path: Path) -> Iterator[tuple[str, list[list[str]]]]:
    import openpyxl

    content = read_bytes(path, limits.MAX_TABLE_BYTES)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > _UNPACKED_FACTOR * limits.MAX_TABLE_BYTES:
        raise InputError(f"{path}: the workbook is too large. Keep only the sheet with the table.")
    books = [openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)]
    with closing(books[0]), closing(books[1]):
        for pair in zip(*(book.worksheets for book in books)):
            for sheet in pair:
                sheet.reset_dimensions()  # Some programs state too few rows.
            rows, count = list[list[str]](), 0
            for shown, typed in zip(*(sheet.iter_rows() for sheet in pair)):
                if len(rows) == _MAX_ROWS:
                    raise InputError(f"{path}: a sheet has over {_MAX_ROWS:,} rows. Delete the empty ones below it.")
                if (count := count + len(shown)) > _MAX_CELLS:
                    raise InputError(f"{path}: a sheet has over {_MAX_CELLS:,} cells. Delete the unused columns.")
                cells = [_text(*each, path) for each in zip(shown, typed)]
                rows.append(cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)])
            # openpyxl lists merged cells only when it loads a whole sheet, with an object for each cell of a range.
            _fill_merged(rows, archive.read(pair[0]._worksheet_path))
            yield pair[0].title, rows


def _fill_merged(rows: list[list[str]], sheet_xml: bytes) -> None:
    """A cell that is merged over several rows holds for each of them, as Excel shows it."""
    from openpyxl.utils import column_index_from_string

    filled_to: dict[int, int] = {}
    ranges = sorted((int(top), int(bottom), letters) for letters, top, bottom in _MERGED.findall(sheet_xml))
    for top, bottom, letters in ranges:
        column = column_index_from_string(letters.decode()) - 1
        # Ranges never overlap in a sound file, and in another they must not make this slow.
        if filled_to.get(column, 0) < top <= len(rows) and column < len(rows[top - 1]):
            filled_to[column] = bottom
            for row in filter(any, rows[top:bottom]):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[top - 1][column]


def _text(shown: Any, typed: Any, path: Path) -> str:
    value = shown.value
    if value is None and typed.data_type == "f" and shown.data_type == "n":
        raise InputError(f"{path}: the formula in {typed.coordinate} has no value. Open the workbook, and save it.")
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) and set(shown.number_format) == {"0"}:
        return str(value).zfill(len(shown.number_format))
    return "" if value is None else " ".join(str(value).split("\n"))
