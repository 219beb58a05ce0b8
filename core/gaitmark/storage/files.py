"""Reading and writing files so that a failure is explained and loses nothing."""

import codecs
import errno
import os
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path
from typing import BinaryIO

from gaitmark.errors import InputError, OutputError

PARTIAL_SUFFIX = ".gaitmark-part"
_LOCK_WAITS_S = (0.05, 0.2, 0.5)


def explain(error: OSError) -> str:
    """An operating system error as a cause and a remedy."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full. Free some space and run again."
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "it is read-only or locked. Close any program that has it open, or check the permissions."
    if isinstance(error, FileNotFoundError):
        return "it does not exist. Check the path."
    return f"{error.strerror or error}. Check the path."


def user_folder() -> Path:
    """Where gaitmark keeps what belongs to this user on this PC."""
    folder = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(folder, "gaitmark")


def read_bytes(path: Path, limit: int) -> bytes:
    """A whole file, unless it is larger than `limit`."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is not an ordinary file. Check the path.")
        if status.st_size > limit:
            raise InputError(
                f"{path}: {status.st_size:,} bytes is over the limit of {limit:,}. "
                "Check that it is the right file, or split it."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {explain(error)}") from error


def decode(raw: bytes) -> str:
    """Text in UTF-8, or else in Notepad's code page: this PC's, or off Windows western Europe's."""
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        text = raw.decode("utf-8", errors="replace")
    # More good accents than bad bytes: UTF-8 with a stray byte in it.
    if len(text) - len(text.encode("ascii", errors="ignore")) > 2 * text.count("\ufffd"):
        return text
    return raw.decode("mbcs" if os.name == "nt" else "cp1252", errors="replace")


def read_text(path: Path, limit: int) -> str:
    """A text file as Notepad or Excel may have saved it, with plain line ends and spaces."""
    return _as_text(read_bytes(path, limit))


def read_start(path: Path, size: int) -> bytes:
    """The first bytes of a file."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"{path}: this is not an ordinary file. Check the path.")
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {explain(error)}") from error


def read_head(path: Path, size: int) -> str:
    """The text in the first bytes of a file, as `read_text` would give it."""
    return _as_text(read_start(path, size))


def is_unicode(raw: bytes) -> bool:
    """Whether a file's text is read without the help of this PC's code page."""
    has_mark = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in raw[:2]
    return has_mark or raw.decode("utf-8", errors="ignore").encode() == raw


def _as_text(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32", errors="replace")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", errors="replace")
    elif b"\0" in raw[:2]:
        text = raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le", errors="replace")
    else:
        text = decode(raw.removeprefix(codecs.BOM_UTF8))
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\u00a0", " ").rstrip("\x1a\0")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to write into an error that names the file, the cause and the remedy."""
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {explain(error)}") from error


def partial_name(path: Path) -> Path:
    """A temporary name beside a file."""
    return path.with_name(f".{path.name[:80]}.{os.urandom(4).hex()}{PARTIAL_SUFFIX}")


def is_partial_of(partial: Path, path: Path) -> bool:
    """Whether a name is one of a file's temporary ones."""
    return (
        partial.parent == path.parent
        and partial.name.startswith(f".{path.name[:80]}.")
        and partial.suffix == PARTIAL_SUFFIX
    )


@contextmanager
def beside(path: Path) -> Iterator[Path]:
    """A temporary name beside `path`. Its file is removed unless the block ends well."""
    partial = partial_name(path)
    with explained(path):
        try:
            if not path.parent.is_dir():
                path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
        except BaseException:
            with suppress(OSError):
                partial.unlink()
            raise


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A temporary name beside `path`. It becomes `path` if the block ends well, and is removed if not."""
    with beside(path) as partial:
        yield partial
        rename(partial, path)


def rename(source: Path, target: Path) -> None:
    """Put a file in another's place."""
    _patiently(lambda: source.replace(target))


def check_replaceable(path: Path) -> None:
    """Raise the error that replacing a file would, as Windows does while another program has it open."""
    path.open("r+b").close()
    if sys.platform == "win32":
        # A program may let others write to its file and still not remove it. A rename to its own name shows that.
        _patiently(lambda: path.rename(path))


def _patiently(act: Callable[[], object]) -> None:
    """On Windows a virus scanner or the indexer holds a new file for a moment."""
    for wait_s in _LOCK_WAITS_S:
        with suppress(PermissionError):
            act()
            return
        time.sleep(wait_s)
    act()


def _backup_names(path: Path) -> Iterator[Path]:
    return (path.with_name(f"{path.name}.bak{number if number > 1 else ''}") for number in count(1))


def free_backup_name(path: Path) -> Path:
    """The first of NAME.bak, NAME.bak2 and so on that is not taken."""
    return next(name for name in _backup_names(path) if not os.path.lexists(name))


def backups_of(path: Path) -> list[Path]:
    """A file's backups, from the oldest on."""
    return list(takewhile(os.path.lexists, _backup_names(path)))


def keep_backup(path: Path, content: bytes) -> None:
    """Keep a file's earlier content under a free backup name, unless one of its backups already holds it."""
    for name in backups_of(path):
        if name.is_file() and name.stat().st_size == len(content) and name.read_bytes() == content:
            return
    write_bytes(free_backup_name(path), content, durable=True)


def flush_to_disk(file: BinaryIO) -> None:
    """Make what was written survive a power cut."""
    file.flush()
    os.fsync(file.fileno())


def write_bytes(path: Path, *parts: bytes | memoryview, durable: bool = False) -> None:
    """Write a file whole or not at all."""
    with staged(path) as partial, partial.open("wb") as file:
        file.writelines(parts)
        if durable:
            flush_to_disk(file)


def write_text(path: Path, text: str, *, durable: bool = False) -> None:
    """Write a UTF-8 file whole or not at all."""
    write_bytes(path, text.encode("utf-8", errors="backslashreplace"), durable=durable)


def remove_partials(folder: Path, *, below: bool = True) -> None:
    """Remove the temporary files that a killed run left."""
    pattern = f".*{PARTIAL_SUFFIX}"
    for partial in folder.rglob(pattern) if below else folder.glob(pattern):
        with suppress(OSError):
            partial.unlink()


def write_keeping_backup(path: Path, text: str) -> None:
    """Write a UTF-8 file. If another one is in its place, that is kept as a backup."""
    if path.is_file() and (old := path.read_bytes()) != text.encode(errors="backslashreplace"):
        keep_backup(path, old)
    write_text(path, text)
