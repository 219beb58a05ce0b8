"""What a typed table can be read as in two ways. gaitmark takes the likelier, and says so."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.tables.spreadsheet import is_workbook
from gaitmark.notices import Notice, notice
from gaitmark.storage.files import is_unicode, read_bytes

_PARTS_OF_A_YEAR: Final = ("25", "33", "50", "66", "67", "75")
_USUAL_SIGNS: Final = "\u2018\u2019\u201c\u201d\u201e\u2013\u2014\u00b0\u00b4\u00ab\u00bb\u00b7"
_NO_SPELLING: Final = re.compile("[\u00c0-\u00ff]{3}|[a-z][\u00c0-\u00de]|\\w[\u201c\u201d\u201e]\\w")
"""Three accents in a row, or a capital with an accent or a quotation mark within a word."""

Rows = Sequence[tuple[int, Mapping[str, str]]]


def split_ages(path: Path, text: str, rows: Rows) -> Iterator[Notice]:
    """With commas between the cells, an age of 9,25 is also a child of 9 years and 25 kg."""
    given = [(line, cells.get("age_years", ""), cells["mass_kg"]) for line, cells in rows if cells.get("mass_kg")]
    if given and all(age.isdecimal() and mass in _PARTS_OF_A_YEAR for _, age, mass in given):
        line, age, mass = given[0]
        if re.search(rf"(^|,) *{age},{mass}(,|$)", text, re.MULTILINE):
            yield notice("age_or_mass", file=path.name, cell=f"{age},{mass}", first_line=line)


def foreign_letters(path: Path, rows: Rows) -> Iterator[Notice]:
    """A file that is not Unicode does not say its code page. It is a question if a cell then looks like no word."""
    cells = [(line, cell) for line, own in rows for cell in own.values() if not cell.isascii()]
    if cells and not is_workbook(path) and not is_unicode(read_bytes(path, limits.MAX_TABLE_BYTES)):
        garbled = [each for each in cells if _is_garbled(each[1])]
        line, cell = (garbled or cells)[0]
        yield notice("code_page", file=path.name, cell=cell[:40], first_line=line).settled(needs_answer=bool(garbled))


def _is_garbled(cell: str) -> bool:
    signs = (each for each in cell if not each.isascii() and each not in _USUAL_SIGNS)
    return bool(_NO_SPELLING.search(cell)) or any(unicodedata.category(each)[0] != "L" for each in signs)
