"""A folder of results, which knows which of its files gaitmark wrote.

Only those, and only while they are unchanged, are replaced or removed. Any other file in the way becomes a backup.
"""

import hashlib
import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Final, TextIO

from gaitmark.adapters import files
from gaitmark.errors import OutputError

STATE_FOLDER: Final = ".gaitmark"
_ENTRIES: Final = "written"
_REMOVED: Final = "removed"
_FORMAT_VERSION: Final = 1


@dataclass(frozen=True)
class Entry:
    """A file that gaitmark wrote."""

    name: str
    job: str
    hashes: list[str]
    """Of the content that it was given, and during a write also of that before. Empty if it is unknown."""
    source: str = ""
    """The recording that it is a copy of."""
    format_version: int = _FORMAT_VERSION


def hash_of(path: Path) -> str:
    """The SHA-256 of a file's content."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for block in iter(partial(file.read, 2**20), b""):
            digest.update(block)
    return digest.hexdigest()


@dataclass
class OutputFolder:
    """File names are relative to the folder, and written with `/`."""

    path: Path
    job: str = "run"
    """The command that writes. One command's results are never stale to another."""
    kept: list[str] = field(default_factory=list)
    """A message for each file that had to make room."""
    written: set[str] = field(default_factory=set)

    @property
    def has_entries(self) -> bool:
        """Whether the folder keeps track of its files. One from release 0.1 does not."""
        return (self.path / STATE_FOLDER / _ENTRIES).is_dir()

    def create(self) -> None:
        """Make the folder."""
        try:
            (self.path / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"{self.path}: the output folder cannot be made: {files.explain(error)}") from error

    def refuse_locked(self, names: Collection[str]) -> None:
        """Stop before any work if a table is open in Excel, so that old and new results are never mixed."""
        for name in names:
            try:
                with suppress(FileNotFoundError):
                    (self.path / name).open("r+b").close()
            except OSError as error:
                raise OutputError(f"{self.path / name}: cannot be written: {files.explain(error)}") from error

    def _entry_path(self, name: str) -> Path:
        return self.path / STATE_FOLDER / _ENTRIES / f"{hashlib.sha256(os.fsencode(name)).hexdigest()[:24]}.json"

    def entry(self, name: str) -> Entry | None:
        """What is known of a file."""
        return _load(self._entry_path(name))

    def is_unchanged(self, name: str) -> bool:
        """Whether gaitmark wrote a file, and it is still as it was written."""
        entry = self.entry(name)
        return entry is not None and hash_of(self.path / name) in entry.hashes

    def note(self, name: str, hashes: list[str], source: str = "") -> None:
        """Record that gaitmark wrote a file."""
        files.write_text(self._entry_path(name), json.dumps(vars(Entry(name, self.job, hashes, source))))

    @contextmanager
    def staged(self, name: str, source: str = "") -> Iterator[Path]:
        """A temporary path, which becomes the file if the block ends well."""
        with files.staged(self.path / name) as temporary:
            yield temporary
            new, target = hash_of(temporary), self.path / name
            old = hash_of(target) if target.is_file() else new
            if old != new and not self._made_room(name, old, self.entry(name), source):
                self.note(name, [new, old], source)
            else:
                self.note(name, [new], source)
        self.written.add(name)

    @contextmanager
    def open_text(self, name: str) -> Iterator[TextIO]:
        """A UTF-8 file that appears, whole, when the block ends."""
        with self.staged(name) as path, path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file

    def write_text(self, name: str, text: str) -> None:
        """Write a UTF-8 file."""
        with self.open_text(name) as file:
            file.write(text)

    def _made_room(self, name: str, content_hash: str, entry: Entry | None, source: str = "") -> bool:
        """Move a file out of the way if losing it would lose anything, and say whether it was moved."""
        path = self.path / name
        if (
            entry
            and entry.source not in ("", source)
            and content_hash in entry.hashes
            and not Path(entry.source).exists()
        ):
            place, why = self.path / STATE_FOLDER / _REMOVED / name, "is a copy of a recording that is no longer there"
        elif entry and content_hash in entry.hashes:
            return False
        else:
            place, why = path, "has been changed since gaitmark wrote it" if entry else "is not known to be gaitmark's"
        backup = files.free_backup_name(place)
        backup.parent.mkdir(parents=True, exist_ok=True)
        path.rename(backup)
        self.kept.append(f"{name} {why}, so it is kept as {backup.relative_to(self.path).as_posix()}.")
        return True

    def remove_stale(self, current: Collection[str] = ()) -> None:
        """Remove what this command wrote earlier, unless it has just been written again or is in `current`."""
        wanted = {self._entry_path(name).name for name in (*self.written, *current)}
        stale = [path for path in (self.path / STATE_FOLDER / _ENTRIES).glob("*.json") if path.name not in wanted]
        # Where case is ignored, an entry under another spelling is about a file of this very run.
        spellings = {name.casefold(): name for name in (*self.written, *current)}
        for entry_path in sorted(stale):
            entry = _load(entry_path)
            if entry is None or entry.job != self.job:
                continue
            path, twin = self.path / entry.name, self.path / spellings.get(entry.name.casefold(), STATE_FOLDER)
            try:
                in_use = path.exists() and twin.exists() and path.samefile(twin)
                if path.is_file() and not in_use and not self._made_room(entry.name, hash_of(path), entry):
                    path.unlink()
                entry_path.unlink()
            except OSError as error:
                self.kept.append(f"{entry.name} is from an earlier run and cannot be removed: {files.explain(error)}")
            for folder in PurePosixPath(entry.name).parents[:-1]:
                with suppress(OSError):
                    (self.path / folder).rmdir()


def _load(path: Path) -> Entry | None:
    with suppress(OSError, ValueError, TypeError):
        entry = Entry(**json.loads(path.read_bytes()))
        name = Path(entry.name)
        # An entry never speaks for a file outside the folder.
        if not name.anchor and ".." not in name.parts and isinstance(entry.hashes, list):
            return entry
    return None
