"""Reading a recording, whatever its format."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Final

from gaitmark import limits
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.poses import MARKERLESS
from gaitmark.adapters.c3d.reader import only_walker, trials_of
from gaitmark.adapters.nexus_export.blocks import is_nexus_export, split_blocks
from gaitmark.adapters.nexus_export.reader import NexusExport, trials_of_export
from gaitmark.adapters.opensim.force_names import FORCE_SUFFIXES, force_files, says_forces
from gaitmark.adapters.opensim.reader import trials_of_trc
from gaitmark.adapters.opensim.trc import TrcFile, is_trc, parse_trc
from gaitmark.adapters.points.text_numbers import read_lines
from gaitmark.adapters.profiles import default_profile
from gaitmark.errors import InputError, UsageError, suggest
from gaitmark.notices import notice
from gaitmark.profile import Profile
from gaitmark.storage.files import read_bytes, read_head, read_start
from gaitmark.study.fingerprint import digest_of
from gaitmark.trial import Trial

FORMATS: Final = ("c3d", "trc", "csv")
"""What a folder can be searched for. Each is also the ending of its files' names."""
RecordingFile = C3dFile | TrcFile | NexusExport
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


def open_file(path: Path, name: str) -> RecordingFile:
    """A recording, by what it holds: its name decides only where the content is of no known format."""
    suffix = path.suffix.lower()
    if suffix == ".c3d":
        try:
            return C3dFile.open(path, name)
        except InputError:
            if not _text_format(path):
                raise
    found = "" if suffix in FORCE_SUFFIXES and says_forces(path.name) else _text_format(path)
    if found == "trc" or (not found and suffix == ".trc"):
        return parse_trc(read_lines(path), name)
    if found == "csv":
        return NexusExport(name, split_blocks(read_lines(path), name))
    if suffix in FORCE_SUFFIXES:
        raise InputError(f"{name}: this file holds no markers. Name the .trc file, and its forces are read with it.")
    if read_start(path, 2)[1:] != b"P":
        raise InputError(
            f"{name}: this is not a C3D file, a TRC file or a CSV export of Nexus. Export the trial as one of them."
        )
    return C3dFile.open(path, name)


def trials_in(file: RecordingFile, profile: Profile, path: Path, *, with_plates: bool = True) -> list[Trial]:
    """The walkers in an open recording. `path` is where to look for the files that go with it."""
    if isinstance(file, TrcFile):
        return trials_of_trc(file, profile, path, with_plates=with_plates)
    if isinstance(file, NexusExport):
        return trials_of_export(file, profile, path, with_plates=with_plates)
    return trials_of(file, profile, path, with_plates=with_plates)


def _text_format(path: Path) -> str:
    """`trc` or `csv` if a file begins like one. One that cannot be read is of no format."""
    try:
        head = read_head(path, _HEAD_BYTES)
    except InputError:
        return ""
    return "trc" if is_trc(head) else "csv" if is_nexus_export(head) else ""


def format_in_folder(path: Path) -> str:
    """The format of a file that was met in a folder; empty if it is no recording, as most CSV files are not."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in FORMATS or path.name.startswith("._"):
        return ""
    return suffix if suffix != "csv" or _text_format(path) == "csv" else ""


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
    suffix = path.suffix.lower()
    is_trc_file = suffix == ".trc" or (suffix not in (".c3d", *FORCE_SUFFIXES) and _text_format(path) == "trc")
    return force_files(path, force_file) if is_trc_file else []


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
