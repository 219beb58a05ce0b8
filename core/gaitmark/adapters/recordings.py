"""Reading a recording, whatever its format."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Final

from gaitmark import limits
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.poses import MARKERLESS
from gaitmark.adapters.c3d.reader import only_walker
from gaitmark.adapters.formats import FORMATS, Format, format_of
from gaitmark.adapters.opensim.force_names import FORCE_SUFFIXES, says_forces
from gaitmark.adapters.points.walkers import Points
from gaitmark.adapters.profiles import default_profile
from gaitmark.errors import InputError, UsageError, suggest
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.storage.files import read_bytes, read_head, read_start
from gaitmark.study.fingerprint import digest_of
from gaitmark.trial import Trial

_HEAD_BYTES: Final = 2**16


def read_trials(path: str | PathLike[str], profile: Profile | None = None) -> list[Trial]:
    """A trial for each walker in a C3D file, a TRC file or a CSV file that Nexus exported."""
    return open_recording(Path(path), str(path), profile or default_profile())[1]


def read_trial(path: str | PathLike[str], profile: Profile | None = None, *, subject: str | None = None) -> Trial:
    """The walker in a recording of any format. With several in it, `subject` says which."""
    return only_walker(read_trials(path, profile), subject)


def open_recording(
    path: Path, name: str, profile: Profile, *, with_plates: bool = True
) -> tuple[C3dFile | None, list[Trial]]:
    """The file if it is one that gaitmark may annotate, and a trial for each walker. Messages call it `name`."""
    file = open_file(path, name)
    trials = trials_in(file, profile, path, with_plates=with_plates)
    if not isinstance(file, C3dFile) or MARKERLESS in trials[0].warnings:
        return None, trials
    if file.has_poses_before_points:
        return None, [replace(trial, warnings=(*trial.warnings, notice("poses_in_the_way"))) for trial in trials]
    return file, trials


def open_file(path: Path, name: str) -> Any:
    """A recording, by what it holds: its name decides only where the content is of no known format."""
    named = _format_by_ending(path)
    if named and not named.begins_like_it:
        try:
            return named.open(path, name)
        except InputError:
            if not _text_format(path):
                raise
    may_hold_forces = path.suffix.lower() in FORCE_SUFFIXES
    if not (may_hold_forces and says_forces(path.name)) and (found := _text_format(path) or named):
        return found.open(path, name)
    if may_hold_forces:
        raise InputError(f"{name}: this file holds no markers. Name the .trc file, and its forces are read with it.")
    if read_start(path, 2)[1:] != b"P":
        *others, last = (each.title for each in FORMATS.values())
        raise InputError(f"{name}: this is not {', '.join(others)} or {last}. Export the trial as one of them.")
    return C3dFile.open(path, name)


def trials_in(file: object, profile: Profile, path: Path, *, with_plates: bool = True) -> list[Trial]:
    """The walkers in an open recording. `path` is where to look for the files that go with it."""
    return format_of(file).trials(file, profile, path, with_plates=with_plates)


def points_of_recording(path: Path, name: str) -> Points:
    """All of a recording's points, also where no walker is found among them."""
    file = open_file(path, name)
    return format_of(file).points(file)


def _ending(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def _format_by_ending(path: Path) -> Format | None:
    """The format that a file's ending names, unless other files have that ending too."""
    named = FORMATS.get(_ending(path))
    return named if named and not named.shares_its_ending else None


def _text_format(path: Path) -> Format | None:
    """The text format like which a file begins. One that cannot be read is of no format."""
    try:
        head = read_head(path, _HEAD_BYTES)
    except InputError:
        return None
    return next((each for each in FORMATS.values() if each.begins_like_it and each.begins_like_it(head)), None)


def format_in_folder(path: Path) -> str:
    """The format of a file that was met in a folder; empty if it is no recording, as most CSV files are not."""
    named = FORMATS.get(_ending(path))
    if named is None or path.name.startswith("._"):
        return ""
    if named.shares_its_ending and _text_format(path) is not named:
        return ""
    return _ending(path)


def check_formats(formats: str | Iterable[str]) -> tuple[str, ...]:
    """Formats as a user gave them, such as `c3d,TRC`, in their plain spelling."""
    text = formats if isinstance(formats, str) else ",".join(formats)
    words = [word.lstrip("*.") for word in text.lower().replace(",", " ").split()]
    for word in words or [""]:
        if word not in (*FORMATS, "all"):
            raise UsageError(f"'{word}' is no format of recording. {suggest(word, FORMATS)}")
    return tuple(each for each in FORMATS if each in words or "all" in words)


def companion_files(path: Path, force_file: str | None = None) -> list[Path]:
    """The files beside a recording that hold part of it: the force files of a TRC file, or those of a pattern."""
    if path.suffix.lower() in FORCE_SUFFIXES:
        return []
    found = _format_by_ending(path) or _text_format(path)
    return found.companions(path, force_file) if found and found.companions else []


def samples_digest(path: Path, opened: C3dFile | None = None) -> str:
    """A hash of a recording's samples, which annotating it does not change; empty if it cannot be read."""
    try:
        content = opened.content if opened else read_bytes(path, limits.MAX_FILE_BYTES)
    except InputError:
        return ""
    start = 0
    with suppress(InputError):
        start = (opened or C3dFile(content, "")).data_at
    return digest_of(memoryview(content)[start:])
