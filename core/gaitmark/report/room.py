"""How much of a record fits on two pages. The heights are in pixels of print, as `style.css` gives them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final

CONDITIONS_PER_TABLE: Final = 3
_TWO_PAGES_PX: Final = 1690
"""Two sheets of Letter paper, less what is lost where a figure does not fit the rest of the first."""
_LETTERS_IN_A_LINE: Final = 122
_LINE_PX: Final = 13.7
_HEADING_PX: Final = 31
_ROW_PX: Final = 17
_PANELS_PX: Final = 150


def text_px(texts: Iterable[str]) -> float:
    """The height of some paragraphs."""
    return sum(_LINE_PX * math.ceil(len(text) / _LETTERS_IN_A_LINE) for text in texts)


def table_px(rows: int) -> float:
    """That of a plain table with its heading and caption."""
    return _HEADING_PX + _ROW_PX * (rows + 3) if rows else 0.0


def means_px(rows: int, conditions: int) -> float:
    """That of the tables of means, in which each condition has a line in each row."""
    tables = [min(CONDITIONS_PER_TABLE, conditions - at) for at in range(0, conditions, CONDITIONS_PER_TABLE)]
    return sum(table_px(1) + _LINE_PX * 2 + rows * (18 + 8 * each) for each in tables)


def curves_px(conditions: int) -> float:
    """That of the curves with their table. Three conditions have a row of panels for each side."""
    return table_px(2 * conditions + 2) + _PANELS_PX * (1 + (conditions > 2)) if conditions else 0.0


@dataclass(frozen=True)
class Layout:
    """What a record gives up to stay within two pages. The appendix has all that it leaves out."""

    runs_findings_on: bool = False
    """Whether a condition's findings form one paragraph."""
    leaves_out_plain_rows: bool = False
    """Whether it leaves out the means that have neither a reference nor a finding."""
    most_conditions: int | None = None
    most_with_curves: int = CONDITIONS_PER_TABLE
    is_bare: bool = False
    """Whether its tables have only the first few parameters, and it only names the other tasks."""


LAYOUTS: Final = (
    Layout(),
    Layout(runs_findings_on=True),
    Layout(runs_findings_on=True, leaves_out_plain_rows=True),
    Layout(True, True, most_conditions=CONDITIONS_PER_TABLE, most_with_curves=2),
    Layout(True, True, most_conditions=CONDITIONS_PER_TABLE, most_with_curves=1),
    Layout(True, True, most_conditions=CONDITIONS_PER_TABLE, most_with_curves=1, is_bare=True),
)
"""The roomiest comes first. If not even the last fits, the least important findings go to the appendix."""


def spare_px(*heights_px: float) -> float:
    """What is left of the two pages."""
    return _TWO_PAGES_PX - sum(heights_px)


def letters_in(height_px: float) -> float:
    """How much running text a height holds."""
    return _LETTERS_IN_A_LINE * height_px / _LINE_PX
