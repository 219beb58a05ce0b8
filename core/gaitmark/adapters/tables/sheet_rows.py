"""The rows of a workbook's tables, written straight as XML and set into the sheets that XlsxWriter lays out.

Handing XlsxWriter one cell at a time would take a seventh of a whole batch.
"""

import html
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Final
from zipfile import ZIP_DEFLATED, ZipFile

_MAX_CHARACTERS: Final = 32_767
_NEEDS_ZIP64_BYTES: Final = 2**30
"""Only a larger sheet gets the ZIP format for huge files, since some programs cannot read it."""
# Excel writes a character that XML forbids as _x0001_, so an underscore that begins such a form needs it too.
_FORBIDDEN: Final = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True)
class SheetRows:
    """A file with the rows that go below a sheet's heading, and the number of the last one."""

    path: Path
    last_row: int


def write_rows(path: Path, rows: Iterable[Sequence[str]], letters: Sequence[str], is_text: Sequence[bool]) -> SheetRows:
    """Write rows from the second of a sheet on. A cell that is not text holds a number as a CSV file has it."""
    at = 1
    with path.open("w", encoding="utf-8", newline="") as file:
        for at, row in enumerate(rows, start=2):
            number = str(at)
            cells = [
                f'<c r="{letter}{number}" {_as_text(cell)}</c>'
                if text
                else f'<c r="{letter}{number}"><v>{cell}</v></c>'
                for letter, text, cell in zip(letters, is_text, row)
                if cell
            ]
            file.write(f'<row r="{number}">{"".join(cells)}</row>')
    return SheetRows(path, at)


@lru_cache(maxsize=1024)
def _as_text(cell: str) -> str:
    text = _FORBIDDEN.sub(lambda found: f"_x{ord(found[0]):04X}_", cell[:_MAX_CHARACTERS])
    space = ' xml:space="preserve"' * (text != text.strip())
    return f't="inlineStr"><is><t{space}>{html.escape(text, quote=False)}</t></is>'


def join(layout: Path, sheets: Mapping[int, SheetRows], target: Path) -> None:
    """Copy a workbook to `target`, with rows added to its sheets by their numbers."""
    by_name = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in sheets.items()}
    with ZipFile(layout) as source, ZipFile(target, "w", ZIP_DEFLATED, compresslevel=2) as book:
        for part in source.infolist():
            rows = by_name.get(part.filename)
            is_huge = (rows.path.stat().st_size if rows else part.file_size) > _NEEDS_ZIP64_BYTES
            with source.open(part) as old, book.open(part.filename, "w", force_zip64=is_huge) as new:
                if rows is None:
                    shutil.copyfileobj(old, new)
                    continue
                head, end, tail = old.read().partition(b"</sheetData>")
                new.write(re.sub(rb'(<dimension ref="A1:[A-Z]+)1"', rb'\g<1>%d"' % rows.last_row, head))
                with rows.path.open("rb") as file:
                    shutil.copyfileobj(file, new)
                new.write(end + tail)
