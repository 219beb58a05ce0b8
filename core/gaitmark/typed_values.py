"""Numbers, dates, and yes or no, as people and spreadsheets write them."""

import datetime
import math
import re
from contextlib import suppress
from typing import Final

from gaitmark.errors import UsageError

_NUMBER: Final = re.compile(r"\+?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?", re.ASCII)
_YES: Final = (
    "yes", "y", "true", "1", "ja", "oui", "si", "sí", "sì", "sim", "wahr", "vrai", "verdadero", "vero", "waar",
)  # fmt: skip
_NO: Final = ("no", "n", "false", "0", "nein", "non", "nee", "não", "falsch", "faux", "falso", "onwaar")
_YEAR_FIRST: Final = re.compile(r"(\d{4})(?:[-/.]|(?=\d{4}))(\d\d?)[-/.]?(\d\d?)(?:[T ].*)?", re.ASCII)
_YEAR_LAST: Final = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?: .*)?", re.ASCII)
_MONTHS: Final = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_DAYS: Final = re.compile(r"[2-6]\d{4}", re.ASCII)


def number_in(cell: str) -> float:
    """A number of zero or more, with a decimal point or comma; NaN for anything else."""
    value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
    return value if math.isfinite(value) else math.nan


def yes_or_no(cell: str, what: str) -> bool:
    """A yes or a no, in any of several languages. `what` starts the message if it is neither."""
    if cell.casefold() not in (*_YES, *_NO):
        raise UsageError(f"{what} is '{cell[:30]}'. Write yes or no.")
    return cell.casefold() in _YES


def readings(cell: str, day_first: bool | None = None) -> set[str]:
    """Every date, as year-month-day, that a cell may stand for."""
    parts: list[tuple[str, str | int, str]] = []
    numbers = re.findall(r"[0-9]{1,4}", cell)
    month = next((number for number, name in enumerate(_MONTHS, start=1) if name in cell.lower()), None)
    if _EXCEL_DAYS.fullmatch(cell):
        return {(datetime.date(1899, 12, 30) + datetime.timedelta(int(cell))).isoformat()}
    if match := _YEAR_FIRST.fullmatch(cell):
        parts = [(match[1], match[2], match[3])]
    elif match := _YEAR_LAST.fullmatch(cell):
        orders = [True] if match[2] == "." else [True, False] if day_first is None else [day_first]
        parts = [(match[4], match[3], match[1]) if first else (match[4], match[1], match[3]) for first in orders]
        # Dashes often go with the year first, and a date that would lie in the future hints at that too.
        if len(match[1]) == len(match[4]) == 2 and (
            match[2] == "-" or datetime.date.today().year % 100 < int(match[4]) < 32
        ):
            parts.append((match[1], match[3], match[4]))
    elif month and len(numbers) == 2:
        day, year = numbers if len(numbers[0]) < 4 else numbers[::-1]
        parts = [(year, month, day)]
    found = set()
    for year, month_number, day in parts:
        full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 70 else 1900)
        with suppress(ValueError):
            found.add(datetime.date(full_year, int(month_number), int(day)).isoformat())
    return found
