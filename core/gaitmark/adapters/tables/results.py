"""The tables of an output folder, for a program that wants them as values."""

import csv
import io
from pathlib import Path
from typing import Any

from gaitmark.adapters.tables.writing import FORMULA_STARTS
from gaitmark.errors import UsageError
from gaitmark.storage import files
from gaitmark.visit.columns import TABLES, TEXT_COLUMNS, YES_OR_NO_COLUMNS


def read_result_table(folder: Path, table: str) -> list[dict[str, Any]]:
    """A table's rows by column. A cell of the user's own columns stays text."""
    path = folder / f"{table}.csv"
    if not path.is_file():
        raise UsageError(f"{path}: there is no such table. Give the output folder of a run with this version.")
    with files.explained(path):
        content = path.read_bytes()
    try:
        rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""), strict=True)
        if rows.fieldnames is None or rows.fieldnames[0] != TABLES[table][0]:
            raise ValueError("its header is another")
        numbers = set(TABLES[table]) - TEXT_COLUMNS
        return [
            {_text(name): _value(name, cell) if name in numbers else _text(cell) for name, cell in row.items()}
            for row in rows
        ]
    except (ValueError, TypeError, AttributeError, csv.Error) as error:
        raise UsageError(f"{path}: it is not as gaitmark wrote it ({str(error)[:80]}). Repeat that run.") from error


def _text(cell: str) -> Any:
    return cell[1:] if cell[:1] == "'" and cell[1:].lstrip().startswith(FORMULA_STARTS) else cell or None


def _value(column: str, cell: str) -> float | bool | None:
    if not cell:
        return None
    if column in YES_OR_NO_COLUMNS:
        return cell == "yes"
    return int(cell) if cell.lstrip("-").isdecimal() and column != "cycle_pct" else float(cell)
