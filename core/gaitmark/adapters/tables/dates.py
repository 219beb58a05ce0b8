"""Whether the dates of a table have the day or the month first."""

import locale
import sys
from collections.abc import Iterable
from contextlib import suppress

from gaitmark.typed_values import readings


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
