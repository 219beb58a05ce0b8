"""The table of `--trials`: what the user says of each trial's person, visit and condition."""

import difflib
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial, reduce
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.tables import dates
from gaitmark.adapters.tables.misreadings import foreign_letters, split_ages
from gaitmark.adapters.tables.reading import DECIMAL_COMMAS, file_name, read_rows, refuse_formula_errors, typed_headings
from gaitmark.adapters.tables.recording_cells import recording_cell, recording_in
from gaitmark.adapters.tables.spreadsheet import read_table_text
from gaitmark.adapters.tables.writing import excel_text
from gaitmark.containers import folded
from gaitmark.errors import InputError, UsageError
from gaitmark.notices import Notice, notice
from gaitmark.study.details import NUMBERS, affected_side_in, why_unlikely
from gaitmark.study.grouping import Grouping
from gaitmark.study.recording import Stated
from gaitmark.typed_values import number_in, readings, yes_or_no
from gaitmark.visit.cohort import own_headings

FILE_NAME: Final = "trials.csv"
_STATED: Final = ("person", "visit", "condition", "include", "date", *NUMBERS)
COLUMNS: Final = ("file", *_STATED, "subject", "recording", "affected_side")
_MEANT: Final = {
    **dict.fromkeys(("patient", "participant", "name"), "person"),
    **dict.fromkeys(("weight", "mass"), "mass_kg"),
    "session": "visit",
    "age": "age_years",
    "leg": "leg_length_m",
    **dict.fromkeys(("side", "affected", "paretic", "involved"), "affected_side"),
}
_MERE_ADDITIONS: Final = frozenset(
    {"id", "no", "body", "length", "in", "kg", "g", "m", "cm", "mm", "years", "yrs", "y"}
)


@dataclass(frozen=True)
class TrialRow:
    """A row of the table."""

    line: int
    file: str
    subject: str
    """Which walker it is about, in a file with several."""
    stated: Stated
    recording: str = ""
    """The fingerprint of the recording for which a run wrote it."""


@dataclass
class TrialTable:
    """The rows, and warnings about the table itself."""

    path: Path
    rows: Sequence[TrialRow]
    warnings: list[str] = field(default_factory=list)

    def rows_by_file(self, paths: Mapping[str, str], *, complete: bool = True) -> dict[str, tuple[TrialRow, ...]]:
        """Each file's rows, patterns first, given the files' paths by name. Rows that fit no file give a warning."""
        spellings = {name: _spellings(name, path) for name, path in paths.items()}
        exact: dict[str, list[str]] = {}
        by_ending: dict[str, list[str]] = {}
        by_folder: dict[str, dict[str, None]] = {}
        for name, own in spellings.items():
            exact.setdefault(folded(name), []).append(name)
            for spelling in own:
                by_ending.setdefault(spelling, []).append(name)
            for folder in (s[: slash.start()] for s in own[:4] for slash in re.finditer("/", s)):
                by_folder.setdefault(folder, {})[name] = None
        found: dict[str, list[tuple[bool, TrialRow]]] = {}
        unused = []
        for row in self.rows:
            wanted = folded(row.file)
            names = exact.get(wanted) or by_ending.get(wanted, [])
            if len(names) > 1:
                raise UsageError(
                    f"{self.path}, line {row.line}: '{row.file}' could be {names[0]} or {names[1]}. "
                    "Give its folder too, or a pattern such as */walk01.c3d."
                )
            is_pattern = not names
            if is_pattern and not set("*?") & set(wanted):
                names = list(by_folder.get(wanted.rstrip("/"), ()))
            elif is_pattern:
                patterns = (wanted.replace("[", "[[]"), f"{wanted.replace('[', '[[]').rstrip('/')}/*")
                # Only the files below the folder that a pattern spells out can fit it.
                folder = re.split(r"[*?]", f"{wanted.rstrip('/')}/")[0].rpartition("/")[0]
                below = by_folder.get(folder, {}) if folder else spellings
                names = [n for n in below if any(fnmatchcase(s, p) for s in spellings[n][:4] for p in patterns)]
            unused += [] if names else [row]
            for name in names:
                found.setdefault(name, []).append((not is_pattern, row))
        if complete and unused:
            if not found:
                first = f"'{unused[0].file}' in line {unused[0].line}"
                raise UsageError(
                    f"{self.path}: none of its files, such as {first}, is among the trials, such as "
                    f"'{next(iter(paths))}'. Write the names as files.csv has them."
                )
            self.warnings.append(
                notice(
                    "rows_unused",
                    file=self.path.name,
                    count=len(unused),
                    cell=unused[0].file,
                    first_line=unused[0].line,
                )
            )
        for name, own_rows in found.items():
            self._refuse_conflicts(name, [row for is_exact, row in own_rows if is_exact])
        return {name: tuple(row for _, row in sorted(own, key=lambda each: each[0])) for name, own in found.items()}

    def _refuse_conflicts(self, name: str, rows: Sequence[TrialRow]) -> None:
        for before, row in zip(rows, rows[1:]):
            if row.subject == before.subject and row.stated.over(before.stated) != before.stated.over(row.stated):
                raise UsageError(f"{self.path}: lines {before.line} and {row.line} disagree about {name}. Keep one.")


def _spellings(name: str, path: str) -> list[str]:
    """Its name in the run and its bare name, each with and without the ending, then longer endings of its path."""
    parts = folded(path.replace(os.sep, "/")).split("/")
    longer = ("/".join(parts[-count:]) for count in range(name.count("/") + 2, len(parts) + 1))
    return [*dict.fromkeys(s for each in (folded(name), parts[-1]) for s in (each, each.rpartition(".")[0])), *longer]


def stated_in(rows: Iterable[TrialRow], subject: str | None = None) -> Stated:
    """What a file's rows say of one walker, or with None of its only one. A later row goes before an earlier one."""
    own = [row.stated for row in rows if subject is None or row.subject.casefold() in ("", subject.casefold())]
    return reduce(Stated.over, reversed(own), Stated())


def read_trial_table(path: Path) -> TrialTable:
    """Read and check the table."""
    warnings: list[str] = []
    try:
        text = read_table_text(path, ["file"], warnings)
        rows = list(read_rows(text, path, ["file"], list(NUMBERS)))
    except InputError as error:
        raise UsageError(str(error)) from error
    if not rows:
        raise UsageError(f"{path}: it has no rows under its header. Check the file.")
    headings = typed_headings(text, path, ["file"])
    own = {name: heading for name, heading in headings.items() if name not in COLUMNS}
    about_columns = list(_about_other_columns(path, own, [name for name in COLUMNS if name not in headings]))
    if not ({*_STATED, "affected_side"} & set(headings) or any(each.code == "own_columns" for each in about_columns)):
        raise UsageError(f"{path}: besides 'file' it needs one of the columns {', '.join(_STATED)}.")
    warnings += [*about_columns, *split_ages(path, text, rows), *foreign_letters(path, rows)]
    day_first = dates.is_day_first({cells.get("date", "") for _, cells in rows})
    checked, about_cells = [], dict[str, str]()
    for line, cells in rows:
        where = f"{path}, line {line}"
        refuse_formula_errors(cells, COLUMNS, where)
        if not cells["file"]:
            raise UsageError(f"{where}: it names no file. Give a name as files.csv has it, or a pattern such as *.")
        values: dict[str, Any] = {name: _value(name, cells[name], where) for name in _STATED if cells.get(name)}
        if "date" in values:
            values["date"], said = _date(cells["date"], day_first, path, line)
            about_cells = {said.code: said} | about_cells if said else about_cells
        if side := cells.get("affected_side"):
            values["affected_side"] = affected_side_in(side)
            if not values["affected_side"]:
                about_cells.setdefault("side", notice("side_unclear", file=path.name, cell=side, first_line=line))
        values["own_columns"] = tuple((heading, cells[name]) for name, heading in own.items()) or None
        age, mass = (cells.get(name, "") for name in ("age_years", "mass_kg"))
        if age.isdigit() and mass.isdigit() and len(mass) == 1 and why_unlikely(int(age), int(mass), None):
            raise UsageError(
                f"{where}: nobody of {age} years weighs {mass} kg. If the age is {age},{mass}, its decimal comma "
                f"has split it. {DECIMAL_COMMAS}"
            )
        checked.append(
            TrialRow(
                line, file_name(cells["file"]), cells.get("subject", ""), Stated(**values), recording_in(cells, where)
            )
        )
    return TrialTable(path, _spelled_alike(checked), [*warnings, *about_cells.values()])


def _date(cell: str, day_first: bool | None, path: Path, line: int) -> tuple[str | None, Notice | None]:
    """A cell's date if it can be known, and what the user must be told of it."""
    days, about = readings(cell, day_first), partial(notice, file=path.name, cell=cell, first_line=line)
    if not days:
        raise UsageError(f"{path}, line {line}: '{cell[:30]}' is no date. Write it as 2024-03-31.")
    if len(days) == 1:
        return days.pop(), None
    here = dates.is_day_first_here() if day_first is None else None
    if here is None or any(len(readings(cell, order)) != 1 for order in (True, False)):
        return None, about("date_unclear")
    (day,) = readings(cell, here)
    return day, about("date_by_this_pc", what="day" if here else "month", date=day)


def _about_other_columns(path: Path, own: Mapping[str, str], absent: Sequence[str]) -> Iterator[Notice]:
    """A lab may keep columns of its own, but one such as `weight` or `conditon` was meant for us."""
    carried = []
    for name, heading in own.items():
        words = [word for word in name.split("_") if word not in _MERE_ADDITIONS]
        meant = [_MEANT[word] for word in words] if all(word in _MEANT for word in words) else []
        meant += difflib.get_close_matches(name, absent, cutoff=0.8) + [
            each for each in absent if name in each.split("_")
        ]
        if meant := [each for each in meant if each in absent]:
            unit = f", in {NUMBERS[meant[0]][2]}" if meant[0] in NUMBERS else ""
            yield notice(
                "column_unused", meant[:1], file=path.name, cell=name, hint=f"Did you mean '{meant[0]}'{unit}?"
            )
        else:
            carried.append(heading)
    if carried:
        yield notice("own_columns", file=path.name, cell=", ".join(carried))


def _value(name: str, cell: str, where: str) -> Any:
    if name == "include":
        return yes_or_no(cell, f"{where}: include")
    if name in NUMBERS:
        low, high, unit = NUMBERS[name]
        if not low <= number_in(cell) <= high:
            raise UsageError(
                f"{where}: {name} is '{cell[:30]}'. Give a number of {unit} from {low} to {high}."
                + f" {DECIMAL_COMMAS}" * (len(cell) == 1)
            )
        return number_in(cell)
    return " ".join(unicodedata.normalize("NFC", cell).replace("\0", "").split())


def _spelled_alike(rows: Sequence[TrialRow]) -> list[TrialRow]:
    """Names that differ only in capitals are one name, as it is first written."""
    first: dict[tuple[str, str], str] = {}

    def alike(stated: Stated) -> Stated:
        texts: dict[str, Any] = {
            name: text for name in ("person", "visit", "condition") if (text := getattr(stated, name))
        }
        texts = {name: first.setdefault((name, text.casefold()), text) for name, text in texts.items()}
        return replace(stated, **texts)

    return [replace(row, stated=alike(row.stated)) for row in rows]


def trial_table_text(trials: Iterable[tuple[str, str, Grouping, str]]) -> str:
    """The table for some files, walkers, groupings and fingerprints."""
    trials = list(trials)
    own = own_headings(grouping.stated for _, _, grouping, _ in trials)
    rows: list[Sequence[Any]] = [(*COLUMNS, *own)]
    for name, subject, grouping, recording in trials:
        stated = grouping.stated
        numbers = (None if value is None else f"{value:g}" for value in map(vars(stated).get, NUMBERS))
        # A copy says nothing, so that it is left out together with the file that stands for it.
        is_copy = grouping.set_aside == "duplicate_trial" or any(
            each.code == "copy_left_out" for each in grouping.notes
        )
        include = None if is_copy else not grouping.set_aside
        ours = (name, *grouping.key, include, stated.date, *numbers, subject, recording_cell(name, recording))
        rows.append((*ours, stated.affected_side, *map(dict(stated.own_columns or ()).get, own)))
    return excel_text(rows)
