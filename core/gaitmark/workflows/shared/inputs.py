"""Finding the C3D files under some paths, and what each is called in the output."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Final

from gaitmark.adapters.files import explain
from gaitmark.adapters.output_folder import STATE_FOLDER, OutputFolder
from gaitmark.adapters.tables.trials import TrialRow, TrialTable
from gaitmark.errors import UsageError

COPIES_FOLDER: Final = "c3d"


@dataclass(frozen=True, slots=True)
class Input:
    """A file to process."""

    path: str
    name: str
    """Its path below the folder given, with `/`."""
    problem: str = ""
    """Why it cannot be read, if that is known already."""
    rows: tuple[TrialRow, ...] = ()
    """What the trial table says of it."""

    @property
    def folder(self) -> str:
        """The folder part of its name."""
        return str(PurePosixPath(self.name).parent)

    @property
    def home(self) -> str:
        """The folder that it really is in."""
        return self.path.rpartition(os.sep)[0] + os.sep


def find_inputs(paths: Sequence[str | os.PathLike[str]], copies: Path | None = None) -> list[Input]:
    """Every C3D file once, folder by folder, in an order that does not depend on how they were given.

    The copies that an earlier run made, in the folder `copies` or in any other output folder, are passed over.
    """
    found: dict[str, tuple[int, str]] = {}
    for given in map(Path, paths):
        for path in _expanded(given):
            root = path.resolve() if path.is_dir() else path.parent.resolve()
            below = _walk(root, copies) if path.is_dir() else [(root / path.name, "")]
            for file, problem in below:
                depth = max(1, len(file.parts) - len(root.parts))
                found[str(file)] = max(found.get(str(file), (0, "")), (depth, problem))
    if not found:
        raise UsageError(f"{', '.join(map(str, paths))}: there is no .c3d file there. Check the path.")
    names = distinct_names({path: depth for path, (depth, _) in found.items()})
    inputs = [Input(path, names[path], problem) for path, (_, problem) in found.items()]
    return sorted(inputs, key=lambda each: (each.home, each.name))


def with_table_rows(inputs: Sequence[Input], table: TrialTable | None, *, complete: bool = True) -> list[Input]:
    """The files, each with its rows of a trial table."""
    rows = table.rows_by_file({file.name: file.path for file in inputs}, complete=complete) if table else {}
    return [replace(file, rows=rows[file.name]) if file.name in rows else file for file in inputs]


def _expanded(path: Path) -> list[Path]:
    """Windows shells pass wildcards on unexpanded."""
    matches = (
        [path] if os.path.lexists(path) else sorted(path.parent.glob(path.name)) if set("*?") & set(path.name) else []
    )
    if not matches:
        raise UsageError(f"{path}: there is no such file or folder. Check the path.")
    return matches


def _walk(root: Path, copies: Path | None) -> Iterator[tuple[Path, str]]:
    unreadable: list[OSError] = []
    visited = set()
    outputs: list[OutputFolder] = []
    for folder, below, names in os.walk(root, onerror=unreadable.append, followlinks=True):
        here = Path(folder)
        real = here.resolve()
        if real in visited:
            below.clear()
            continue
        visited.add(real)
        ours = [STATE_FOLDER]
        if OutputFolder(here).has_entries:
            outputs.append(OutputFolder(here))
        elif STATE_FOLDER in below or (real / COPIES_FOLDER == copies and "run.json" in names):
            ours.append(COPIES_FOLDER)  # Nothing says which of the files in it are copies, so all are taken to be.
        below[:] = sorted(name for name in below if name not in ours)
        around = [output for output in outputs if here.is_relative_to(output.path / COPIES_FOLDER)]
        for name in (name for name in names if name.lower().endswith(".c3d") and not name.startswith("._")):
            if not any(output.entry((here / name).relative_to(output.path).as_posix()) for output in around):
                yield here / name, ""
    yield from ((Path(error.filename), f"{error.filename}: cannot be listed: {explain(error)}") for error in unreadable)


def distinct_names(depths: dict[str, int]) -> dict[str, str]:
    """Names that stay apart even where case is ignored, by taking in as many parent folders as that needs."""

    def name_of(path: str) -> str:
        return "/".join(Path(path).parts[1:][-depths[path] :])

    names = {path: name_of(path) for path in depths}
    # Paths that differ in case alone are told apart by no parent folder.
    twins = set(_clashing({path: path for path in depths}))
    while clashing := [p for p in _clashing(names) if p not in twins and depths[p] < len(Path(p).parts) - 1]:
        for path in clashing:
            depths[path] += 1
            names[path] = name_of(path)
    for number, path in enumerate(sorted(_clashing(names)), start=1):
        name = PurePosixPath(names[path])
        names[path] = str(name.with_name(f"{name.stem} ({number}){name.suffix}"))
    return names


def _clashing(names: dict[str, str]) -> Iterable[str]:
    counts = Counter(name.casefold() for name in names.values())
    return [path for path, name in names.items() if counts[name.casefold()] > 1]
