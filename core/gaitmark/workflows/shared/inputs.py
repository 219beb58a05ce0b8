"""Finding the recordings under some paths, and what each is called in the output."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Final

from gaitmark.adapters.recordings import check_formats, companion_files, format_in_folder
from gaitmark.adapters.tables.trials import TrialRow, TrialTable
from gaitmark.errors import UsageError
from gaitmark.notices import notice
from gaitmark.storage.files import explain
from gaitmark.storage.output_folder import REVIEW_FOLDER, STATE_FOLDER, OutputFolder

COPIES_FOLDER: Final = "c3d"


@dataclass(frozen=True)
class Input:
    """A file to process."""

    path: str
    name: str
    """Its path below the folder given, with `/`."""
    problem: str = ""
    """Why it cannot be read, if that is known already."""
    rows: tuple[TrialRow, ...] = ()
    """What the trial table says of it."""
    keep_existing: bool | None = None
    """Whether its review has kept its stored events, if the run takes one up."""

    @property
    def folder(self) -> str:
        """The folder part of its name."""
        return str(PurePosixPath(self.name).parent)

    @property
    def home(self) -> str:
        """The folder that it really is in."""
        return self.path.rpartition(os.sep)[0] + os.sep


def find_inputs(
    paths: Sequence[str | os.PathLike[str]],
    copies: Path | None = None,
    formats: str | Iterable[str] = "c3d",
    notes: list[str] | None = None,
) -> list[Input]:
    """Every recording once, folder by folder, in an order that does not depend on how they were given.

    The copies that an earlier run made, in the folder `copies` or in any other output folder, are passed over.
    A file that is named is taken whatever its format. Folders give those of `formats`, such as `c3d,trc`, and if
    they hold recordings of other formats, a sentence that says so is added to `notes`.
    """
    wanted = check_formats(formats)
    found: dict[str, tuple[int, str]] = {}
    others: dict[str, str] = {}
    named: list[Path] = []
    for given in map(Path, paths):
        for path in _expanded(given):
            root = path.resolve() if path.is_dir() else path.parent.resolve()
            named += [] if path.is_dir() else [root / path.name]
            below = _walk(root, copies, wanted, others) if path.is_dir() else [(root / path.name, "")]
            for file, problem in below:
                depth = max(1, len(file.parts) - len(root.parts))
                found[str(file)] = max(found.get(str(file), (0, "")), (depth, problem))
    # A pattern such as walk01* also names the forces, which are read with their markers.
    for companion in (companion for path in named for companion in companion_files(path)):
        found.pop(str(companion), None)
    passed_over = _passed_over([kind for path, kind in others.items() if path not in found], wanted)
    if not found:
        endings = " or ".join(f".{each}" for each in wanted)
        raise UsageError(
            f"{', '.join(map(str, paths))}: there is no {endings} file there"
            f"{' that is a recording' * ('csv' in wanted)}. {passed_over or 'Check the path.'}"
        )
    if passed_over and notes is not None:
        notes.append(passed_over)
    names = distinct_names({path: depth for path, (depth, _) in found.items()})
    inputs = [Input(path, names[path], problem) for path, (_, problem) in found.items()]
    return sorted(inputs, key=lambda each: (each.home, each.name))


def _passed_over(kinds: Sequence[str], wanted: Sequence[str]) -> str:
    """A sentence on the recordings that were not asked for, given the format of each; empty if there are none."""
    counts = dict(sorted(Counter(kinds).items()))
    if not counts:
        return ""
    files = " and ".join(f"{count} .{kind} recording{'s' * (count > 1)}" for kind, count in counts.items())
    were, them = ("were", "them") if len(kinds) > 1 else ("was", "it")
    formats = ",".join(check_formats([*wanted, *counts]))
    return notice("formats_passed_over", what=f"{files} {were}", them=them, formats=formats)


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


def _walk(root: Path, copies: Path | None, wanted: Sequence[str], others: dict[str, str]) -> Iterator[tuple[Path, str]]:
    """The recordings of the wanted formats below a folder. The rest are put into `others`, each with its format."""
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
        elif any((here / STATE_FOLDER).glob("?/*.json")) or (real / COPIES_FOLDER == copies and "run.json" in names):
            ours.append(COPIES_FOLDER)  # Nothing says which of the files in it are copies, so all are taken to be.
        # Copying a review may leave out its hidden folder, which says which files are copies.
        ours += [COPIES_FOLDER] if here.name == REVIEW_FOLDER and "run.json" in names else []
        below[:] = sorted(name for name in below if name not in ours)
        around = [output for output in outputs if here.is_relative_to(output.path / COPIES_FOLDER)]
        for path in (here / name for name in names):
            kind = format_in_folder(path)
            if not kind or any(output.entry(path.relative_to(output.path).as_posix()) for output in around):
                continue
            if kind in wanted:
                yield path, ""
            else:
                others[str(path)] = kind
    yield from ((Path(error.filename), f"{error.filename}: cannot be listed: {explain(error)}") for error in unreadable)


def distinct_names(depths: dict[str, int]) -> dict[str, str]:
    """Names that differ even if capitals are ignored. Each has as many parent folders as that needs."""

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
