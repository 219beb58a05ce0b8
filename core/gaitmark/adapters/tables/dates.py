"""Dates as people and spreadsheets write them. One that could be read in two ways is not guessed."""

import datetime
import locale
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Final

_YEAR_FIRST: Final = re.compile(r"(\d{4})(?:[-/.]|(?=\d{4}))(\d\d?)[-/.]?(\d\d?)(?:[T ].*)?", re.ASCII)
_YEAR_LAST: Final = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?: .*)?", re.ASCII)
_MONTHS: Final = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_DAYS: Final = re.compile(r"[2-6]\d{4}", re.ASCII)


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


def is_day_first(cells: Iterable[str]) -> bool | None:
    """Which way a column writes its dates, if one of them shows it."""
    cells = [cell for cell in cells if readings(cell)]
    fitting = [order for order in (True, False) if all(readings(cell, order) for cell in cells)]
    return fitting[0] if len(fitting) == 1 else None


def is_day_first_here() -> bool | None:
    """Which way this computer writes dates, and so Excel on it saves them; None if the year comes first."""
    form = ""
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, r"Control Panel\International") as key:
            form = winreg.QueryValueEx(key, "sShortDate")[0]
    else:
        before = locale.setlocale(locale.LC_TIME)
        with suppress(locale.Error):
            locale.setlocale(locale.LC_TIME, "")
            form = locale.nl_langinfo(locale.D_FMT)
        locale.setlocale(locale.LC_TIME, before)
    return {"d": True, "m": False}.get(form.lstrip("%")[:1].lower())
