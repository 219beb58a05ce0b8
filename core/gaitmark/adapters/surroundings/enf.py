"""What the operator said of a trial and its plates, from the `.enf` file that Nexus keeps beside a trial."""

import json
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Final, Literal

from pydantic import BaseModel, ValidationError

from gaitmark import limits
from gaitmark.adapters.surroundings.database_fields import condition_fields, patient_details
from gaitmark.errors import InputError
from gaitmark.notices import Notice, notice
from gaitmark.storage.files import read_text, write_text
from gaitmark.trial import PlateMark

PLATE_MARKS: Final[dict[str, PlateMark]] = {"left": "left", "right": "right", "invalid": "invalid"}
_ENF_NAME: Final = re.compile(r"(.*)\.trial\d*\.enf", re.IGNORECASE)
_LISTING_HOLDS_NS: Final = 2 * 10**9
_NOTES_LINE: Final = re.compile(r"(?:DESCRIPTION|NOTES)\s*=(.*)", re.IGNORECASE)
_PLATE_LINE: Final = re.compile(r"FP(\d{1,3})\s*=\s*(.*)", re.IGNORECASE)
_SESSION_NAME: Final = re.compile(r"(?:.*\.)?session\d*\.enf", re.IGNORECASE)
_PATIENT_NAME: Final = re.compile(r".*\.patient\d*\.enf", re.IGNORECASE)
_SESSION: Final = "/"
"""Stands for the session in a folder's listing, since no trial can have this name."""
_DATE_LINE: Final = re.compile(
    r"CREATIONDATE(?:ANDTIME)?\s*=[\s\"']*(\d{4})\s*[,/.-]\s*(\d\d?)\s*[,/.-]\s*(\d\d?)(?!\d)", re.IGNORECASE
)
OWN_MARKS_SUFFIX: Final = ".gaitmark-plates.json"


class _OwnMarks(BaseModel, defer_build=True):
    format_version: Literal[1]
    plates: dict[int, list[str]]


@lru_cache(maxsize=4)
def _listing(folder: Path, _version: int) -> dict[str, str]:
    """A folder's `.enf` files by trial."""
    names = sorted((entry.name for entry in os.scandir(folder)), reverse=True)
    trials = {match[1].casefold(): name for name in names if (match := _ENF_NAME.fullmatch(name))}
    return trials | {_SESSION: min(filter(_SESSION_NAME.fullmatch, names), default="")}


def _listed(c3d_path: Path, key: str) -> Path | None:
    # Each in-place write changes the folder, and listing thousands of trials after each would take hours.
    version = c3d_path.parent.stat().st_mtime_ns // _LISTING_HOLDS_NS
    name = _listing(c3d_path.parent, version).get(key)
    return c3d_path.with_name(name) if name else None


def find_enf(c3d_path: Path) -> Path | None:
    """The `.enf` file of a trial, if it has one."""
    usual = c3d_path.with_suffix(".Trial.enf")
    try:
        return usual if usual.exists() else _listed(c3d_path, c3d_path.stem.casefold())
    except OSError:
        return None


def section_of(line: str) -> str | None:
    """The name of the section that a line opens, if it opens one."""
    line = line.strip()
    return line[1:].partition("]")[0].strip().upper() if line.startswith("[") else None


def plate_entry(line: str) -> tuple[int, str] | None:
    """The plate's number and its word in lower case, if a line is a plate's entry."""
    match = _PLATE_LINE.fullmatch(line.strip())
    return (int(match[1]), re.split("[;#]", match[2])[0].strip().strip("\"'").lower()) if match else None


def _trial_info(text: str, wanted: Collection[str] = ("TRIAL_INFO",)) -> Iterator[str]:
    """The lines of the trial's own section, or of some others. Real files break strict INI parsers."""
    section = ""
    for line in map(str.strip, text.split("\n")):
        if (opened := section_of(line)) is not None:
            section = opened
        elif section in wanted:
            yield line


def parse_plate_marks(text: str) -> tuple[dict[int, PlateMark], list[str]]:
    """Marks by plate number, and the lines not understood."""
    marks, unknown = {}, []
    for line in _trial_info(text):
        if entry := plate_entry(line):
            number, word = entry
            marks[number] = PLATE_MARKS.get(word)
            if word not in ("", "auto", *PLATE_MARKS):
                unknown.append(line[:40])
    return {number: mark for number, mark in marks.items() if mark}, unknown


def read_notes(c3d_path: Path) -> tuple[str, list[str]]:
    """A trial's description and notes as one text, and a warning if they cannot be read."""
    enf = find_enf(c3d_path)
    try:
        lines = _trial_info(read_text(enf, limits.MAX_ENF_BYTES)) if enf else iter(())
    except InputError as error:
        return "", [
            notice("operator_unread", ["notes"], what="The trial's description and notes are", error=str(error))
        ]
    return "\n".join(match[1] for line in lines if (match := _NOTES_LINE.fullmatch(line))), []


def _fields_in(enf: Path | None, sections: Collection[str]) -> list[tuple[str, str]]:
    with suppress(InputError):
        lines = _trial_info(read_text(enf, limits.MAX_ENF_BYTES), sections) if enf else ()
        return [(name.strip(), value.strip()) for name, _, value in (line.partition("=") for line in lines)]
    return []


def read_columns(c3d_path: Path, own: Iterable[str] = ()) -> list[tuple[str, str]]:
    """What a trial's Eclipse columns say of its condition. `own` are the further ones that a profile names."""
    return condition_fields(_fields_in(find_enf(c3d_path), ["TRIAL_INFO"]), own)


def patient_enf_in(folder: Path) -> Path | None:
    """The file by which Nexus marks a folder as a patient's."""
    with suppress(OSError):
        return _patient_enf_in(folder, folder.stat().st_mtime_ns)
    return None


@lru_cache(maxsize=16)
def _patient_enf_in(folder: Path, _version: int) -> Path | None:
    return min((Path(each.path) for each in os.scandir(folder) if _PATIENT_NAME.fullmatch(each.name)), default=None)


def read_patient(c3d_path: Path) -> tuple[list[tuple[str, str]], list[Notice]]:
    """The details of the patient in whose session a trial lies, and remarks."""
    enf = patient_enf_in(c3d_path.parent.parent)
    return patient_details(_fields_in(enf, ["SUBJECT_INFO", "PATIENT_INFO"]), enf.name) if enf else ([], [])


def read_plate_marks(c3d_path: Path) -> tuple[dict[int, PlateMark], list[str]]:
    """The operator's plate marks, without those that gaitmark wrote, and warnings about the `.enf` file."""
    enf = find_enf(c3d_path)
    if enf is None:
        return {}, []
    try:
        marks, unknown = parse_plate_marks(read_text(enf, limits.MAX_ENF_BYTES))
    except InputError as error:
        return {}, [notice("operator_unread", ["plate marks"], what="The operator's plate marks are", error=str(error))]
    warnings: list[str] = [notice("unknown_mark", file=enf.name, line=line) for line in unknown]
    own = _read_own_marks(c3d_path) if marks else {}
    if own is None:
        warnings.append(notice("own_marks_lost", file=c3d_path.with_suffix(OWN_MARKS_SUFFIX).name))
    return {number: mark for number, mark in marks.items() if not is_own_mark(own or {}, number, mark)}, warnings


def _read_own_marks(c3d_path: Path) -> dict[int, list[str]] | None:
    path = c3d_path.with_suffix(OWN_MARKS_SUFFIX)
    try:
        return _OwnMarks.model_validate_json(read_text(path, limits.MAX_ENF_BYTES)).plates if path.exists() else {}
    except (OSError, InputError, ValidationError):
        return None


def load_own_marks(c3d_path: Path) -> dict[int, list[str]]:
    """For each plate, the words that gaitmark has written into the trial's `.enf` file, with the latest last."""
    return _read_own_marks(c3d_path) or {}


def save_own_marks(c3d_path: Path, own: Mapping[int, Sequence[str]]) -> None:
    """Replace that list."""
    content = {"format_version": 1, "plates": dict(sorted(own.items()))}
    write_text(c3d_path.with_suffix(OWN_MARKS_SUFFIX), json.dumps(content, indent=1), durable=True)


def is_own_mark(own: Mapping[int, Sequence[str]], number: int, word: str) -> bool:
    """Whether a plate's entry still says what gaitmark last wrote there."""
    return word in own.get(number, ())[-1:]


def read_date(c3d_path: Path) -> str:
    """The day of a recording as year-month-day, from its own `.enf` file or else its session's; empty if unknown."""
    enfs = [find_enf(c3d_path)]
    with suppress(OSError):
        enfs.append(_listed(c3d_path, _SESSION))
    for enf in filter(None, enfs):
        with suppress(InputError):
            for line in read_text(enf, limits.MAX_ENF_BYTES).split("\n"):
                if match := _DATE_LINE.match(line.strip()):
                    with suppress(ValueError):
                        return date(*map(int, match.groups())).isoformat()
    return ""


def operators_entries(c3d_path: Path) -> object:
    """All that an analysis takes from the `.enf` files, as plain values. gaitmark's own plate marks do not alter it."""
    # What earlier releases did not read is added only if it is there, so that their hashes still hold.
    later = filter(None, (read_columns(c3d_path), read_patient(c3d_path)[0]))
    return read_plate_marks(c3d_path), read_notes(c3d_path), read_date(c3d_path), *later
