"""A run's tables as one Excel workbook, in which numbers are numbers and names are text in every locale."""

import datetime
import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any, Final

from gaitmark.adapters.tables.writing import CURVE_DECIMALS, DECIMALS
from gaitmark.visit.columns import (
    COHORT_DETAILS,
    COHORT_MEANS,
    COHORT_SIDES,
    CURVE_COLUMNS,
    TEXT_COLUMNS,
    YES_OR_NO_COLUMNS,
)
from gaitmark.visit.rows import MeanCurve

MAX_ROWS: Final = 1_048_576
_SHEETS: Final = (
    "summary", "strides", "events", "curves", "contacts", "turns", "corrections", "files", "notices", "visits",
    "findings", "cohort",
)  # fmt: skip
_HUGE_CELLS: Final = 2**24
"""Only larger tables may use the ZIP format for huge files, since some programs cannot read it."""
_WIDE_COLUMNS: Final = TEXT_COLUMNS | YES_OR_NO_COLUMNS | {"statistic"}
_UNITS: Final = {
    "mm_per_step_min": "mm per steps/min", "steps_min": "steps/min", "m_s": "m/s", "pct": "% of cycle", "deg": "°",
    "hof": "dimensionless", "years": "years", "kg": "kg", "ms": "ms", "s": "s", "m": "m", "n": "N",
}  # fmt: skip
_STATISTICS: Final = {
    "count": "strides", "mean": "mean", "sd": "SD", "cv_pct": "CV (% of the mean)",
    "symmetry_pct": "asymmetry (% of the mean)",
}  # fmt: skip
_HEADING_STYLE: Final = {"bold": True, "text_wrap": True, "bottom": 1, "valign": "bottom", "bg_color": "#EEF2F6"}
_COLUMN: Final = re.compile(rf"(.+?)(?:_({'|'.join(_UNITS)}))?(?:_({'|'.join(_STATISTICS)}))?")


def heading(column: str, *, always_with_unit: bool = False) -> str:
    """A column's name in words, with its unit. A count, CV or asymmetry names its parameter's unit only if asked."""
    match = _COLUMN.fullmatch(column)
    assert match
    name, unit, statistic = match.groups()
    if unit == "hof":
        name, unit = f"{_UNITS[unit]} {name}", None
    has_own_unit = statistic not in (None, "mean", "sd")
    words = name.replace("_", " ").capitalize()
    words += f" in {_UNITS[unit]}" if unit and has_own_unit and always_with_unit else ""
    words += f", {_STATISTICS[statistic]}" if statistic else ""
    return words + (f" ({_UNITS[unit]})" if unit and not has_own_unit else "")


def _headings(columns: Sequence[str]) -> list[str]:
    """Some parameters come both in seconds and in percent, and their headings must differ."""
    counts = Counter(map(heading, columns))
    return [heading(column, always_with_unit=counts[heading(column)] > 1) for column in columns]


def _cohort_headings(columns: Sequence[str]) -> list[str]:
    """The user's own columns keep their headings."""

    def of_a_mean(column: str) -> str:
        side = next((each for each in COHORT_SIDES if each and column.endswith(each)), "")
        return heading(column.removesuffix(side)) + side.replace("_", ", ")

    return [
        of_a_mean(each) if each in COHORT_MEANS else heading(each) if each in COHORT_DETAILS else each
        for each in columns
    ]


Cell = str | float | None


def _cell(value: Any) -> Cell:
    """A value as the CSV file shows it, but a number stays a number and a text needs no quote before it."""
    if isinstance(value, float):
        return round(float(value), DECIMALS) + 0.0 if math.isfinite(value) else None
    if value is None:
        return None
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        value = " ".join(value)
    if isinstance(value, str):
        return value.replace("\0", "").encode(errors="backslashreplace").decode()
    return float(value)


class Sheets:
    """The rows of a workbook that is yet to be written. They wait in temporary files, so that the memory stays flat."""

    def __init__(self) -> None:
        self._files: dict[str, IO[str]] = {}
        self.columns: dict[str, Sequence[str]] = {}
        """Those of each table that has a sheet."""
        self.cells = 0

    def begin(self, table: str, columns: Sequence[str]) -> None:
        """Give a table a sheet."""
        self.columns[table] = columns
        self._files[table] = TemporaryFile("w+", encoding="ascii", prefix="gaitmark-")  # noqa: SIM115

    def close(self) -> None:
        """Let go of the rows."""
        for file in self._files.values():
            file.close()

    def add(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        """Take more of a table's rows."""
        self._keep(table, [[_cell(value) for value in row] for row in rows])

    def add_curve(self, curve: MeanCurve) -> None:
        """A chart is made from a row more easily than from a stretch of a column, so each statistic is one row."""
        if "curves" not in self.columns:
            names = CURVE_COLUMNS[: len(curve.names)]
            self.begin("curves", [*names, "statistic", "strides", *(f"at {each:g}%" for each in curve.cycle_pct)])
        for statistic, values in (("mean", curve.means), ("SD", curve.sds)):
            rounded = (None if math.isnan(value) else round(value, CURVE_DECIMALS) for value in values)
            self._keep("curves", [[*map(_cell, curve.names), statistic, max(curve.strides), *rounded]])

    def _keep(self, table: str, rows: list[list[Cell]]) -> None:
        if rows:
            self.cells += len(rows) * len(rows[0])
            self._files[table].write(json.dumps(rows) + "\n")

    def rows(self, table: str) -> Iterator[list[Cell]]:
        """All that a table was given."""
        self._files[table].seek(0)
        for line in self._files[table]:
            yield from json.loads(line)


def write_workbook(
    path: Path, sheets: Sheets, shown: Mapping[str, tuple[str, str, int]], remarks: Sequence[str]
) -> None:
    """Write the sheets, after an overview of the summary's `shown` parameters with some `remarks`."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with TemporaryDirectory(prefix="gaitmark-") as work:
        options = {"constant_memory": True, "tmpdir": work, "use_zip64": sheets.cells > _HUGE_CELLS}
        book = Workbook(str(path), options)
        # The same results give the same file, and an anonymous one carries no date.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        head = book.add_format(_HEADING_STYLE)
        overview, remarks = book.add_worksheet("Overview"), list(remarks)
        for name in sorted(sheets.columns, key=_SHEETS.index):
            columns, rows = sheets.columns[name], sheets.rows(name)
            sheet = book.add_worksheet(name.capitalize())
            _write_heading(
                sheet, 0, _cohort_headings(columns) if name == "cohort" else _headings(columns), _widths(columns), head
            )
            _write_rows(sheet, 0, rows, columns)
            if left_out := sum(1 for _ in rows):
                remarks.append(
                    f"The sheet {name.capitalize()} leaves out its last {left_out:,} rows, since Excel takes no more. "
                    f"They are all in {name}.csv."
                )
        _write_overview(book, overview, sheets, shown, remarks)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from error


def _as_text(cell: str) -> str:
    """The library takes text of this form for its own markup."""
    return f"{cell} " if cell.startswith("<r>") else cell


def _write_rows(sheet: Any, top: int, rows: Iterable[Sequence[Cell]], columns: Sequence[str]) -> None:
    """Write as many rows below a heading as a sheet takes."""
    at = top
    for at, row in zip(range(top + 1, MAX_ROWS), rows):
        for column, cell in enumerate(row):
            if isinstance(cell, str):
                if cell:
                    sheet.write_string(at, column, _as_text(cell))
            elif cell is not None:
                sheet.write_number(at, column, cell)
    sheet.autofilter(top, 0, at, len(columns) - 1)


def _write_overview(
    book: Any,
    sheet: Any,
    sheets: Sheets,
    shown: Mapping[str, tuple[str, str, int]],
    remarks: Sequence[str],
) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.write_string(
        0, 0, "Gait results: the means of each person, visit and condition", book.add_format({"bold": True})
    )
    for at, remark in enumerate(remarks, start=1):
        sheet.write_string(at, 0, remark)
    place = {name: at for at, name in enumerate(sheets.columns["summary"])}
    names = ["person", "visit", "date", "condition", "context", "side", "count", *(f"{n}_mean" for n in shown), "flags"]
    titles = ["Person", "Visit", "Date", "Condition", "Context", "Side", "Strides counted"]
    titles += [*(f"{label} ({unit})" for label, unit, _ in shown.values()), "Flags"]
    styles = [None] * 7 + [book.add_format({"num_format": f"{0:.{each[2]}f}"}) for each in shown.values()] + [None]
    top = len(remarks) + 2
    _write_heading(sheet, top, titles, _widths(names), book.add_format(_HEADING_STYLE), styles)
    _write_rows(sheet, top, ([row[place[name]] for name in names] for row in sheets.rows("summary")), names)


def _widths(columns: Sequence[str]) -> list[int]:
    wide = {
        "file": 34,
        "message": 70,
        "text": 90,
        "changed_by_hand": 90,
        "comment": 50,
        "reason": 50,
        "flags": 24,
        "side": 7,
        "context": 9,
        "date": 11,
    }
    return [wide.get(name, 18 if name in _WIDE_COLUMNS or "_hof" in name else 13) for name in columns]


def _write_heading(
    sheet: Any, top: int, titles: Sequence[str], widths: Sequence[int], style: Any, column_styles: Sequence[Any] = ()
) -> None:
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width, column_styles[column] if column_styles else None)
    sheet.set_row(top, 62)
    for column, title in enumerate(titles):
        sheet.write_string(top, column, _as_text(title), style)
    sheet.freeze_panes(top + 1, 0)
