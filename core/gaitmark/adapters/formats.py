"""The table of the formats in which a recording can come. A new format is one reader and one entry here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.marks import read_marks
from gaitmark.adapters.c3d.reader import points_in, trials_of
from gaitmark.adapters.nexus_export.blocks import is_nexus_export, split_blocks
from gaitmark.adapters.nexus_export.reader import NexusExport, trials_of_export
from gaitmark.adapters.opensim.force_names import force_files
from gaitmark.adapters.opensim.reader import trials_of_trc
from gaitmark.adapters.opensim.trc import TrcFile, is_trc, parse_trc
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.adapters.points.text_numbers import read_lines
from gaitmark.adapters.points.walkers import Points
from gaitmark.trial import Trial


@dataclass(frozen=True)
class Format:
    """How the files of one format are known and read."""

    title: str
    """What a message calls such a file."""
    file_type: type
    open: Callable[[Path, str], Any]
    """Gives a `file_type` for a path, and the name by which messages call it."""
    trials: Callable[..., list[Trial]]
    """Is given the open file, a profile, the path and `with_plates`."""
    points: Callable[[Any], Points]
    marks: Callable[[Any], Sequence[Mark]] | None = None
    begins_like_it: Callable[[str], bool] | None = None
    """For a text format, whether the start of a file is of this format."""
    companions: Callable[[Path, str | None], list[Path]] | None = None
    """The files beside a recording that hold its forces, given the profile's pattern for their names."""
    shares_its_ending: bool = False
    """Whether most files with its ending are no recordings."""


FORMATS: Final = {
    "c3d": Format(
        "a C3D file",
        C3dFile,
        open=C3dFile.open,
        trials=trials_of,
        points=points_in,
        marks=read_marks,
    ),
    "trc": Format(
        "a TRC file",
        TrcFile,
        open=lambda path, name: parse_trc(read_lines(path), name),
        trials=trials_of_trc,
        points=lambda file: file.points,
        begins_like_it=is_trc,
        companions=force_files,
    ),
    "csv": Format(
        "a CSV export of Nexus",
        NexusExport,
        open=lambda path, name: NexusExport(name, split_blocks(read_lines(path), name)),
        trials=trials_of_export,
        points=lambda file: file.points,
        marks=lambda file: file.marks,
        begins_like_it=is_nexus_export,
        shares_its_ending=True,
    ),
}
"""By the ending of their files' names, which is also their name in `--formats`."""


def format_of(file: object) -> Format:
    """The format of a file that is open."""
    return next(each for each in FORMATS.values() if isinstance(file, each.file_type))
