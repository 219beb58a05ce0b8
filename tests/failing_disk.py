"""A disk that fails at a chosen write, whichever function makes it."""

import errno
import os
import sys
from contextlib import contextmanager
from dataclasses import dataclass

_CHANGES = ("open", "os.rename", "os.link", "os.remove", "os.mkdir", "os.rmdir", "shutil.rmtree")


@dataclass
class Disk:
    folder: str
    fails_at: float
    for_good: bool
    only: str
    writes: int = 0


_disks = []


def _watch(event, arguments):
    if not _disks or event not in _CHANGES:
        return
    disk, path = _disks[-1], str(arguments[0])
    is_write = event != "open" or arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if is_write and path.startswith(disk.folder) and not path.endswith(".lock"):
        disk.writes += event.startswith(disk.only)
        if (disk.writes == disk.fails_at and event.startswith(disk.only)) or (
            disk.for_good and disk.writes >= disk.fails_at
        ):
            raise OSError(errno.ENOSPC, "No space left on device", path)


sys.addaudithook(_watch)


@contextmanager
def failing_disk(folder, at=float("inf"), *, for_good=False, only=""):
    """With `for_good` nothing can be written or tidied from then on, which leaves the files as a kill would."""
    _disks.append(disk := Disk(str(folder), at, for_good, only))
    try:
        yield disk
    finally:
        _disks.pop()
