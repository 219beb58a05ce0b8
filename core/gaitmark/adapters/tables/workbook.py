"""A run's tables as one Excel workbook, in which numbers are numbers and names are text in every locale."""

import csv
import datetime
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.tables.writing import FORMULA_STARTS

MAX_ROWS: Final = 1_048_576
_TEXT_COLUMNS: Final = frozenset({
    "file", "folder", "subject", "person", "visit", "condition", "side", "event", "source", "contact", "context",
    "flags", "origin", "counted", "foot_strike", "verdict", "reason", "events_used", "status", "message", "date",
    "curve", "unit", "statistic",
})  # fmt: skip
_UNITS: Final = {
    "mm_per_step_min": "mm per steps/min", "steps_min": "steps/min", "m_s": "m/s", "pct": "% of cycle", "deg": "°",
    "hof": "dimensionless", "years": "years", "kg": "kg", "ms": "ms", "s": "s", "m": "m", "n": "N",
}  # fmt: skip
_STATISTICS: Final = {
    "count": "strides", "mean": "mean", "sd": "SD", "cv_pct": "CV (% of the mean)",
    "symmetry_pct": "asymmetry (% of the mean)",
}  # fmt: skip
_COLUMN: Final = re.compile(rf"(.+?)(?:_({'|'.join(_UNITS)}))?(?:_({'|'.join(_STATISTICS)}))?")


def heading(column: str) -> str:
    """A column's name in words, with its unit."""
    match = _COLUMN.fullmatch(column)
    assert match
    name, unit, statistic = match.groups()
    words = name.replace("_", " ").capitalize() + (f", {_STATISTICS[statistic]}" if statistic else "")
    return words + (f" ({_UNITS[unit]})" if unit and statistic in (None, "mean", "sd") else "")


def _typed_rows(path: Path) -> Iterator[list[Any]]:
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        columns = next(rows)
        yield columns
        kinds = [_text if name in _TEXT_COLUMNS else float for name in columns]
        for row in rows:
            yield [kind(cell) if cell else None for kind, cell in zip(kinds, row)]


def _text(cell: str) -> str:
    """In a workbook, text needs no quote to keep it from being a formula."""
    return cell[1:] if cell[0] == "'" and cell[1:].lstrip().startswith(FORMULA_STARTS) else cell


def _one_row_per_curve(rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
    """A chart is made from a row more easily than from a stretch of a column."""
    first = next(rows).index("cycle_pct")
    for at, (names, own) in enumerate(groupby(rows, key=lambda row: row[:first])):
        instants, strides, means, sds = zip(*(row[first:] for row in own))
        if not at:
            yield ["person", "visit", "condition", "side", "curve", "unit", "statistic", "strides"] + [
                f"at {instant:g}%" for instant in instants
            ]
        yield from ([*names, statistic, strides[0], *values] for statistic, values in (("mean", means), ("SD", sds)))


def write_workbook(
    path: Path, tables: Mapping[str, Path], shown: Mapping[str, tuple[str, str, int]], remarks: Sequence[str]
) -> None:
    """Write the CSV files in `tables` as sheets, after an overview of the `shown` parameters with some `remarks`."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    book = Workbook(str(path), {"constant_memory": True, "use_zip64": _is_huge(tables.values())})
    # The same results give the same file, and an anonymous one carries no date.
    book.set_properties({"created": datetime.datetime(2000, 1, 1)})
    head = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "valign": "bottom", "bg_color": "#EEF2F6"})
    overview, remarks = book.add_worksheet("Overview"), list(remarks)
    for name, table in tables.items():
        rows = _one_row_per_curve(_typed_rows(table)) if name == "curves" else _typed_rows(table)
        if columns := next(rows, None):
            sheet = book.add_worksheet(name.capitalize())
            if left_out := _fill(sheet, 0, [heading(each) for each in columns], _widths(columns), rows, head):
                remarks.append(
                    f"The sheet {name.capitalize()} leaves out its last {left_out:,} rows, since Excel takes no more. "
                    f"They are all in {table.name}."
                )
    overview.set_landscape()
    overview.fit_to_pages(1, 0)
    overview.write_string(
        0, 0, "Gait results: the means of each person, visit and condition", book.add_format({"bold": True})
    )
    for at, remark in enumerate(remarks, start=1):
        overview.write_string(at, 0, remark)
    rows = _typed_rows(tables["summary"])
    place = {name: at for at, name in enumerate(next(rows))}
    names = ["person", "visit", "date", "condition", "context", "side", "count", *(f"{n}_mean" for n in shown), "flags"]
    titles = ["Person", "Visit", "Date", "Condition", "Context", "Side", "Strides counted"]
    titles += [*(f"{label} ({unit})" for label, unit, _ in shown.values()), "Flags"]
    styles = [None] * 7 + [book.add_format({"num_format": f"{0:.{each[2]}f}"}) for each in shown.values()] + [None]
    means = ([row[place[name]] for name in names] for row in rows)
    _fill(overview, len(remarks) + 2, titles, _widths(names), means, head, styles)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from error


def _is_huge(tables: Iterable[Path]) -> bool:
    """Whether a sheet may pass 4 GB. Some programs cannot read the ZIP format that this needs."""
    return any(table.stat().st_size > 2**28 for table in tables)


def _widths(columns: Sequence[str]) -> list[int]:
    wide = {"file": 34, "message": 70, "reason": 50, "flags": 24, "side": 7, "context": 9, "date": 11}
    return [wide.get(name, 18 if name in _TEXT_COLUMNS else 12) for name in columns]


def _fill(
    sheet: Any,
    top: int,
    titles: Sequence[str],
    widths: Sequence[int],
    rows: Iterator[list[Any]],
    head: Any,
    styles: Sequence[Any] = (),
) -> int:
    """Write a table from a row on. Gives the number of rows that did not fit."""
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width, styles[column] if styles else None)
    sheet.set_row(top, 48)
    sheet.write_row(top, 0, titles, head)
    sheet.freeze_panes(top + 1, 0)
    at = top
    for at, row in zip(range(top + 1, MAX_ROWS), rows):
        for column, value in enumerate(row):
            if isinstance(value, float):
                sheet.write_number(at, column, value)
            elif value:
                # The library takes text of this form for its own markup.
                sheet.write_string(at, column, f"{value} " if value.startswith("<r>") else value)
    sheet.autofilter(top, 0, at, len(titles) - 1)
    return sum(1 for _ in rows)
