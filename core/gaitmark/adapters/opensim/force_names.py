"""Which files may hold the forces of a TRC file, by their names."""

import glob
import os
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Final

from gaitmark.containers import grouped

FORCE_SUFFIXES: Final = (".mot", ".sto", ".forces")
_PLACEHOLDER: Final = re.compile(r"\{(?:name|stem)\}|(?<![A-Za-z])NAME(?![A-Za-z])")
_OF_FORCES: Final = re.compile(
    r"grfs?|ground|reactions?|force[_ -]?plates?|forces?|external|loads?|kinetics?|analogs?|(?<![a-z])fp(?![a-z\d])"
)
_OF_EITHER: Final = re.compile(r"markers?|trajector(?:y|ies)|mocap|experimental|data|(?<![a-z])trc(?![a-z])")
_MAX_TRIED: Final = 8


def force_files(trc: Path, pattern: str | None = None) -> list[Path]:
    """The files that may hold a TRC file's forces, the likeliest first. A pattern starts from its folder."""
    if pattern:
        named = _PLACEHOLDER.sub(lambda _: glob.escape(trc.stem), pattern.replace("[", "[[]"))
        found = sorted(trc.parent / each for each in glob.glob(named, root_dir=trc.parent))  # noqa: PTH207
        found = [path for path in found if path != trc and path.is_file()]
        own = [path for path in found if is_named_after(path, trc)]
        return sorted(own, key=lambda path: (not path.name.startswith(trc.stem), len(path.name))) or found[:_MAX_TRIED]
    try:
        by_trc, spare = _shared_out(tuple(os.listdir(trc.parent)))  # noqa: PTH208
    except OSError:
        return []
    own_names = by_trc.get(trc.name.casefold(), [])
    # NAME.mot may be the angles, so the files of no trial are tried after it.
    names = own_names if any(map(says_forces, own_names)) else dict.fromkeys(own_names + spare[:_MAX_TRIED])
    return [trc.with_name(name) for name in names]


def from_here(pattern: str) -> str:
    """A pattern as a user typed it. If its folder is found from the working folder, that one is meant."""
    folder = Path(pattern).parent
    return str(Path(pattern).absolute()) if folder.parts and folder.is_dir() else pattern


def is_named_after(forces: Path, trc: Path) -> bool:
    """Whether two names are of one trial, as walk_markers.trc and walk_grfs.sto are."""
    return _trial_in(forces.name) == _trial_in(trc.name)


def says_forces(name: str) -> bool:
    """Whether a file's name says that it holds forces. Other such files often hold joint angles."""
    return bool(_OF_FORCES.search(name.casefold()))


def _trial_in(name: str) -> str:
    """A name without its ending, and without the words that only say what kind of file it is."""
    return " ".join(re.findall(r"[^\W_]+", _OF_EITHER.sub(" ", _OF_FORCES.sub(" ", Path(name).stem.casefold()))))


@lru_cache(maxsize=4)
def _shared_out(names: Sequence[str]) -> tuple[dict[str, list[str]], list[str]]:
    """A folder's force files by the TRC file that they are named after, and those of none."""
    trials = grouped((name.casefold() for name in names if name.lower().endswith(".trc")), _trial_in)
    files = [name for name in names if name.lower().endswith(FORCE_SUFFIXES) and not name.startswith("._")]
    files.sort(key=lambda name: (not says_forces(Path(name).stem), name.lower().endswith(".forces"), len(name), name))

    def owner(name: str) -> str:
        """The words that do not count may be all that parts two trials, as in walk.trc and walk_load.trc."""
        alike = trials.get(_trial_in(name), [])
        fitting = [trc for trc in alike if len(alike) == 1 or name.casefold().startswith(Path(trc).stem)]
        return max(fitting, key=len, default="")

    by_trc = grouped(files, owner)
    return by_trc, by_trc.pop("", [])
