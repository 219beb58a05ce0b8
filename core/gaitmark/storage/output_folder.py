"""A folder of results, which changes all at once and knows which of its files gaitmark wrote.

New files wait in a stage that mirrors the folder. Only gaitmark's own files, and only while they are unchanged, are
replaced or removed. Any other file in the way becomes a backup.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Final, TextIO

from gaitmark.errors import OutputError
from gaitmark.storage import files
from gaitmark.storage.moves import Move, carry_out, state_of, take_back

REVIEW_FOLDER: Final = "gaitmark"
"""The name of an output folder that lies with its recordings."""
STATE_FOLDER: Final = ".gaitmark"
STATE_NAME: Final = f"{STATE_FOLDER}/run-state.json"
_LOCK: Final = f"{STATE_FOLDER}/run.lock"
_ENTRIES: Final = f"{STATE_FOLDER}/written"
_REMOVED: Final = f"{STATE_FOLDER}/removed"
_STAGES: Final = "new-*"
_JOURNAL: Final = "journal.json"
_LAST: Final = "run.json"
"""It leaves first and arrives last, so a folder that has it is whole."""
_LOCK_WAIT_S: Final = 5
_FORMAT_VERSION: Final = 1


@dataclass(frozen=True)
class Entry:
    """A file that gaitmark wrote."""

    name: str
    job: str
    hashes: list[str]
    """Of the content that it was given. Empty if that is unknown."""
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


def is_passing(name: str) -> bool:
    """Whether a file is the lock or in a stage, and so no part of any result."""
    return name == _LOCK or name.startswith(f"{STATE_FOLDER}/{_STAGES[:-1]}")


def _entry_name(name: str) -> str:
    return f"{_ENTRIES}/{hashlib.sha256(os.fsencode(name)).hexdigest()[:24]}.json"


@dataclass
class OutputFolder:
    """File names are relative to the folder, and written with `/`."""

    path: Path
    job: str = "run"
    """The command that writes. One command's results are never stale to another."""
    stage: str = field(default_factory=lambda: os.urandom(2).hex())
    """All processes that prepare one change use the same."""
    kept: list[str] = field(default_factory=list)
    """A message for each file that had to make room."""

    @property
    def _stage(self) -> Path:
        return self.path / STATE_FOLDER / _STAGES.replace("*", self.stage)

    @property
    def has_entries(self) -> bool:
        """Whether the folder keeps track of its files. One from release 0.1 does not."""
        return (self.path / _ENTRIES).is_dir()

    def begin_entries(self) -> None:
        """From now on, a file without an entry is not gaitmark's."""
        with files.explained(self.path):
            (self.path / _ENTRIES).mkdir(exist_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Make the folder and keep every other gaitmark out. What is not committed in the block is thrown away."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.path / _LOCK, timeout=_LOCK_WAIT_S)
        try:
            (self.path / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout as error:
            raise OutputError(
                f"{self.path}: another run is writing to this folder. Wait until it has finished, or choose another."
            ) from error
        except OSError as error:
            raise OutputError(f"{self.path}: the output folder cannot be made: {files.explain(error)}") from error
        try:
            self._clear_stages()
            yield
        finally:
            with suppress(OutputError):
                self._clear_stages()
            lock.release()

    def _clear_stages(self) -> None:
        for stage in sorted((self.path / STATE_FOLDER).glob(_STAGES)):
            take_back(self.path, stage / _JOURNAL)
            for swap in self._swaps(stage):
                with suppress(OSError):
                    swap.source.unlink()
            shutil.rmtree(stage, ignore_errors=True)

    def make_whole(self) -> None:
        """Before reading: wait for a change that is under way, or take back one that was cut short."""
        if any((self.path / STATE_FOLDER).glob(f"{_STAGES}/{_JOURNAL}")):
            with self.locked():
                pass

    def refuse_locked(self, names: Collection[str]) -> None:
        """Stop before any work if a table is open in Excel."""
        for name in names:
            with files.explained(self.path / name), suppress(FileNotFoundError):
                files.check_replaceable(self.path / name)

    def entry(self, name: str) -> Entry | None:
        """What is known of a file."""
        return _load(self.path / _entry_name(name))

    def is_unchanged(self, name: str) -> bool:
        """Whether gaitmark wrote a file, and it is still as it was written."""
        entry = self.entry(name)
        return entry is not None and hash_of(self.path / name) in entry.hashes

    def note(self, name: str, hashes: list[str], source: str = "") -> None:
        """Record that gaitmark wrote a file that is there already."""
        files.write_text(self.path / _entry_name(name), json.dumps(vars(Entry(name, self.job, hashes, source))))

    def latest(self, name: str) -> Path:
        """A file as it will be: the staged one, or else the folder's."""
        waiting = self._stage / "in" / name
        return waiting if waiting.exists() else self.path / name

    @contextmanager
    def staged(self, name: str, source: str = "") -> Iterator[Path]:
        """The path at which to prepare a file."""
        path = self._stage / "in" / name
        with files.explained(self.path / name):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                yield path
                if not name.startswith(STATE_FOLDER):
                    self.write_text(_entry_name(name), json.dumps(vars(Entry(name, self.job, [hash_of(path)], source))))
            except BaseException:
                with suppress(OSError):
                    path.unlink()
                raise

    @contextmanager
    def open_text(self, name: str) -> Iterator[TextIO]:
        """Prepare a UTF-8 file."""
        with self.staged(name) as path, path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file

    def write_text(self, name: str, text: str) -> None:
        """Prepare a UTF-8 file with a text."""
        with self.open_text(name) as file:
            file.write(text)

    def stage_swap(self, new: Path, target: Path) -> None:
        """Have a file outside the folder replaced, together with the rest, by a temporary one beside it."""
        note = json.dumps([str(new), str(target), state_of(target)])
        files.write_text(self._stage / "swaps" / f"{os.urandom(8).hex()}.json", note)

    def _swaps(self, stage: Path, *, unchanged: bool = False) -> Iterator[Move]:
        for path in sorted(stage.glob("swaps/*.json")):
            with suppress(OSError, ValueError, TypeError):
                new, target, state = json.loads(path.read_bytes())
                if unchanged and state_of(Path(target)) != state:
                    raise OutputError(f"{target}: another program changed it meanwhile. Close that and run again.")
                if files.is_partial_of(Path(new), Path(target)):
                    yield Move(Path(new), Path(target), files.partial_name(Path(target)))

    def commit(
        self, staying: Collection[str] | None = None, precious: Collection[str] = (), keep_old_in: str = ""
    ) -> None:
        """Put all that was prepared in place. The old files leave before the new arrive, so the two never mix.

        With `staying`, this command's other earlier files leave too. `precious` names the copies of recordings that
        are gone. With `keep_old_in`, the files that leave are kept in that folder.
        """
        with files.explained(self.path):
            below = self._stage / "in"
            new = {path.relative_to(below).as_posix() for path in below.rglob("*") if path.is_file()}
            stale = set() if staying is None else set(self._stale({*new, *staying}))
            old, messages = self.path / keep_old_in if keep_old_in else self._stage / "out", []
            leaving = []
            for name in sorted(new | stale, key=_order, reverse=True):
                if (self.path / name).is_file():
                    is_kept = keep_old_in and not name.startswith(STATE_FOLDER)
                    place, why = self._place_for(
                        name, is_stale=name in stale, is_precious=name in precious, is_kept=bool(is_kept)
                    )
                    leaving.append(Move(self.path / name, place or (old if is_kept else self._stage / "out") / name))
                    if place:
                        messages.append(f"{name} {why}, so it is kept as {place.relative_to(self.path).as_posix()}.")
            arriving = [Move(below / name, self.path / name) for name in sorted(new, key=_order)]
            swaps = list(self._swaps(self._stage, unchanged=True))
        carry_out([*leaving, *swaps, *arriving], self.path, self._stage / _JOURNAL)
        self.kept += sorted(messages)
        shutil.rmtree(self._stage, ignore_errors=True)
        for folder in sorted({each for name in stale for each in PurePosixPath(name).parents[:-1]}, reverse=True):
            with suppress(OSError):
                (self.path / folder).rmdir()

    def _stale(self, wanted: Collection[str]) -> Iterator[str]:
        """What this command wrote earlier and does not want now, and the entries for it."""
        entries = {_entry_name(name) for name in wanted}
        # Where case is ignored, an entry under another spelling is about a file of this very run.
        spellings = {name.casefold(): name for name in wanted}
        for name in (f"{_ENTRIES}/{path.name}" for path in (self.path / _ENTRIES).glob("*.json")):
            if name not in entries and (entry := _load(self.path / name)) and entry.job == self.job:
                path, twin = self.path / entry.name, self.path / spellings.get(entry.name.casefold(), STATE_FOLDER)
                yield name
                if not (path.exists() and twin.exists() and path.samefile(twin)):
                    yield entry.name

    def _place_for(self, name: str, *, is_stale: bool, is_precious: bool, is_kept: bool) -> tuple[Path | None, str]:
        """Where a file that has to leave is kept if losing it would lose anything, and why."""
        if name.startswith(STATE_FOLDER):
            return None, ""
        entry, content, new = self.entry(name), hash_of(self.path / name), _load(self.latest(_entry_name(name)))
        if not is_stale and new and content in new.hashes:
            return None, ""
        if not entry or content not in entry.hashes:
            why = "has been changed since gaitmark wrote it" if entry else "is not known to be gaitmark's"
            return files.free_backup_name(self.path / name), why
        is_gone = is_precious or (is_stale and entry.source and not Path(entry.source).exists())
        if is_gone and not is_kept:
            return files.free_backup_name(
                self.path / _REMOVED / name
            ), "is a copy of a recording that is no longer there"
        return None, ""


def _order(name: str) -> tuple[bool, bool, str]:
    return name == _LAST, not name.startswith(STATE_FOLDER), name


def _load(path: Path) -> Entry | None:
    with suppress(OSError, ValueError, TypeError):
        entry = Entry(**json.loads(path.read_bytes()))
        name = Path(entry.name)
        # An entry never speaks for a file outside the folder.
        if not name.anchor and ".." not in name.parts and isinstance(entry.hashes, list):
            return entry
    return None
