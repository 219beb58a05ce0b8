"""One file's failure, which must never stop the others."""

import errno
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from gaitmark.errors import GaitmarkError, NoGaitError, OutputError
from gaitmark.storage import files
from gaitmark.workflows.shared.inputs import Input
from gaitmark.workflows.shared.runner import Crash

Value = TypeVar("Value")
_OF_A_NAME = (errno.ENAMETOOLONG, errno.EINVAL, errno.ENOENT, errno.EILSEQ, errno.EROFS)


@dataclass(frozen=True)
class Failure:
    """Why a file gave no result."""

    message: str
    no_gait: bool = False
    """Whether that is only because nobody walks in it."""
    stops_the_run: bool = False
    """Whether the fault is the disk's, so that a run would only replace good results with failures."""


def answer_or_failure(file: Input, work: Callable[[], Value]) -> Value | Failure:
    """Do some work on a file, and give its answer or why it failed. One file must never stop the others."""
    try:
        return work()
    except GaitmarkError as error:
        cause = error.__cause__ if isinstance(error, OutputError) else None
        of_the_disk = isinstance(cause, OSError) and cause.errno not in _OF_A_NAME
        return Failure(str(error).replace(file.path, file.name), isinstance(error, NoGaitError), of_the_disk)
    except MemoryError:
        return Failure(f"{file.name}: there is not enough memory for it. Use fewer --jobs.")
    except OSError as error:
        return Failure(f"{file.name}: {files.explain(error)}")
    except Exception as error:
        return Failure(
            f"{file.name}: gaitmark itself failed on it ({type(error).__name__}: {error}). Please report this."
        )


def as_failure(file: Input, why: Failure | Crash) -> Failure:
    """A crash in the same form as any other failure."""
    return Failure(f"{file.name}: {why.cause}. Export it again, or leave it out.") if isinstance(why, Crash) else why
