"""What the operator said of a trial and its plates, from the `.enf` file that Nexus keeps beside a trial."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.files import read_text
from gaitmark.errors import InputError
from gaitmark.trial import PlateMark

PLATE_MARKS: Final[dict[str, PlateMark]] = {"left": "left", "right": "right", "invalid": "invalid"}
_ENF_NAME: Final = re.compile(r"(.*)\.trial\d*\.enf", re.IGNORECASE)
_LISTING_HOLDS_NS: Final = 2 * 10**9
_NOTES_LINE: Final = re.compile(r"(?:DESCRIPTION|NOTES)\s*=(.*)", re.IGNORECASE)
_PLATE_LINE: Final = re.compile(r"FP(\d{1,3})\s*=\s*(.*)", re.IGNORECASE)


@lru_cache(maxsize=4)
def _listing(folder: Path, _version: int) -> dict[str, str]:
    """A folder's `.enf` files by trial."""
    names = sorted((entry.name for entry in os.scandir(folder)), reverse=True)
    return {match[1].casefold(): name for name in names if (match := _ENF_NAME.fullmatch(name))}


def find_enf(c3d_path: Path) -> Path | None:
    """The `.enf` file of a trial, if it has one."""
    usual = c3d_path.with_suffix(".Trial.enf")
    try:
        if usual.exists():
            return usual
        # Each in-place write changes the folder, and listing thousands of trials after each would take hours.
        version = c3d_path.parent.stat().st_mtime_ns // _LISTING_HOLDS_NS
        name = _listing(c3d_path.parent, version).get(c3d_path.stem.casefold())
    except OSError:
        return None
    return c3d_path.with_name(name) if name else None


def _trial_info(text: str) -> Iterator[str]:
    """The lines of the trial's own section. Real files break strict INI parsers."""
    section = ""
    for line in map(str.strip, text.split("\n")):
        if line.startswith("["):
            section = line[1:].partition("]")[0].strip().upper()
        elif section == "TRIAL_INFO":
            yield line


def parse_plate_marks(text: str) -> tuple[dict[int, PlateMark], list[str]]:
    """Marks by plate number, and the lines not understood."""
    marks, unknown = {}, []
    for line in _trial_info(text):
        if match := _PLATE_LINE.fullmatch(line):
            word = re.split("[;#]", match[2])[0].strip().strip("\"'").lower()
            marks[int(match[1])] = PLATE_MARKS.get(word)
            if word not in ("", "auto", *PLATE_MARKS):
                unknown.append(line[:40])
    return {number: mark for number, mark in marks.items() if mark}, unknown


def read_notes(c3d_path: Path) -> tuple[str, list[str]]:
    """A trial's description and notes as one text, and a warning if they cannot be read."""
    enf = find_enf(c3d_path)
    try:
        lines = _trial_info(read_text(enf, limits.MAX_ENF_BYTES)) if enf else iter(())
    except InputError as error:
        return "", [f"The trial's description and notes are not used. {error}"]
    return "\n".join(match[1] for line in lines if (match := _NOTES_LINE.fullmatch(line))), []


def read_plate_marks(c3d_path: Path) -> tuple[dict[int, PlateMark], list[str]]:
    """A trial's plate marks, and warnings about its `.enf` file."""
    enf = find_enf(c3d_path)
    if enf is None:
        return {}, []
    try:
        marks, unknown = parse_plate_marks(read_text(enf, limits.MAX_ENF_BYTES))
    except InputError as error:
        return {}, [f"The operator's plate marks are not used. {error}"]
    return marks, [f"{enf.name}: '{line}' is not Left, Right, Invalid or Auto; taken as Auto." for line in unknown]
