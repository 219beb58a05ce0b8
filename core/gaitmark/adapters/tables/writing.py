"""CSV output that a spreadsheet opens without running any of it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final, TextIO

from gaitmark.storage import files
from gaitmark.visit.rows import MeanCurve

FORMULA_STARTS: Final = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
DECIMALS: Final = 5
CURVE_DECIMALS: Final = 3
_FIXED: Final = f".{DECIMALS}f"
_NEGATIVE_ZERO: Final = format(-0.0, _FIXED)
_NEGATIVE_NUMBER: Final = re.compile(r"-[0-9]+([.,][0-9]+)?")


def cell(value: Any) -> str:
    """A value as a cell: empty if unknown, and with a quote before text that would be a formula."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = format(value, _FIXED) if math.isfinite(value) else ""
        return text[1:] if text == _NEGATIVE_ZERO else text
    if isinstance(value, str):
        text = value.replace("\0", "")
        if text[:1] == "-" and _NEGATIVE_NUMBER.fullmatch(text):
            return text
        return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) or text[:1] in ("\t", "\r") else text
    if isinstance(value, bool):
        return "yes" if value else "no"
    return cell(" ".join(value)) if isinstance(value, tuple | list) else str(value)


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Rows as CSV text."""
    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    return text.getvalue()


def curve_text(curve: MeanCurve) -> str:
    """A curve's lines of `curves.csv`. They are many, so their names are quoted only once."""

    def rounded(value: float) -> str:
        return "" if math.isnan(value) else f"{value:.{CURVE_DECIMALS}f}"

    names = csv_text([curve.names]).rstrip()
    return "".join(
        f"{names},{instant:g},{strides},{rounded(mean)},{rounded(sd)}\r\n"
        for instant, strides, mean, sd in zip(curve.cycle_pct, curve.strides, curve.means, curve.sds)
    )


def excel_text(rows: Iterable[Iterable[Any]]) -> str:
    """CSV text for a table that users change in Excel, which needs a byte-order mark to show accents."""
    text = csv_text(rows)
    return text if text.isascii() else f"\ufeff{text}"


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """A UTF-8 file that appears, whole, when the block ends."""
    with (
        files.staged(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        yield file


def table_text(rows: Sequence[Mapping[str, Any]], columns: Sequence[str] = ()) -> str:
    """A table from rows by column name. It has `columns` first, even with no rows."""
    names = list(dict.fromkeys([*columns, *(name for row in rows for name in row)]))
    return csv_text([names, *([row.get(name) for name in names] for row in rows)])
