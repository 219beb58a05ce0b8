"""Renames that happen all together or not at all. A journal lets the next gaitmark take back what a kill cut short."""

import json
import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gaitmark.errors import OutputError
from gaitmark.storage import files


@dataclass(frozen=True)
class Move:
    """A rename. With `keep`, the target is replaced at one stroke and its old content waits there meanwhile."""

    source: Path
    target: Path
    keep: Path | None = None


def state_of(path: Path) -> list[int]:
    """The size and time of a file, which a rename does not change; empty if there is none."""
    with suppress(OSError):
        status = path.stat()
        return [status.st_size, status.st_mtime_ns]
    return []


def carry_out(moves: Sequence[Move], folder: Path, journal: Path) -> None:
    """Make the moves in order. Paths below `folder` are noted relative to it, so that it may move after a kill."""

    def noted(path: Path | None) -> str:
        return "" if path is None else str(path).removeprefix(f"{folder}{os.sep}")

    lines = [[noted(each.source), noted(each.target), noted(each.keep), state_of(each.source)] for each in moves]
    files.write_text(journal, json.dumps(lines), durable=True)
    concerned = journal
    try:
        for move in moves:
            concerned = move.source if move.target.is_relative_to(journal.parent) else move.target
            if move.keep:
                _second_name(move.target, move.keep)
            elif not move.target.parent.is_dir():
                move.target.parent.mkdir(parents=True, exist_ok=True)
            files.rename(move.source, move.target)
        journal.unlink()
    except BaseException as error:
        with suppress(OutputError):
            take_back(folder, journal)
        if isinstance(error, OSError):
            raise OutputError(f"{concerned}: cannot be written: {files.explain(error)}") from error
        raise
    for keep in filter(None, (move.keep for move in moves)):
        with suppress(OSError):
            keep.unlink()


def _second_name(path: Path, name: Path) -> None:
    try:
        os.link(path, name)
    except OSError:
        shutil.copy2(path, name)


def take_back(folder: Path, journal: Path) -> None:
    """Undo the moves in a journal, as far as they were made. This can itself be cut short and repeated."""
    try:
        lines = []
        with suppress(FileNotFoundError, ValueError, TypeError):
            lines = [(Path(a), Path(b), keep, state) for a, b, keep, state in json.loads(journal.read_bytes())]
        for source, target, keep, state in reversed(lines):
            if keep:
                _swap_back(folder / target, folder / keep, state)
            elif all(not each.anchor and ".." not in each.parts for each in (source, target)):
                _move_back(folder / source, folder / target, state)
        journal.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"{folder}: a run was cut short, and {error.filename} cannot be put back as it was: {files.explain(error)}"
        ) from error


def _swap_back(target: Path, keep: Path, state: list[int]) -> None:
    """A recording that has been replaced since, as by the next patient's, stays."""
    if files.is_partial_of(keep, target) and keep.exists():
        if state_of(target) == state:
            files.rename(keep, target)
        keep.unlink(missing_ok=True)


def _move_back(source: Path, target: Path, state: list[int]) -> None:
    if os.path.lexists(target) and not os.path.lexists(source):
        source.parent.mkdir(parents=True, exist_ok=True)
        # Someone may have changed the file since the kill.
        files.rename(target, source if state_of(target) == state else files.free_backup_name(target))
