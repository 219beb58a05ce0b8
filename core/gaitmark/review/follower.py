"""The process by which the results follow the edits. It gives way to the page, which the user waits for."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Final

from gaitmark.errors import GaitmarkError
from gaitmark.report.html import load_templates
from gaitmark.storage.files import explain
from gaitmark.workflows.batch.run import update_run
from gaitmark.workflows.batch.tasks import get_ready
from gaitmark.workflows.shared.runner import Runner, available_cores

_WORKERS: Final = min(available_cores(), 4)
_BELOW_NORMAL_PRIORITY: Final = 0x4000

Outcome = tuple[str, list[str]]
"""Why some work failed, or else its messages."""


def outcome_of(work: Callable[[], list[str]]) -> Outcome:
    """Do some work."""
    try:
        return "", work()
    except GaitmarkError as error:
        return str(error), []
    except OSError as error:
        return f"{error.filename}: {explain(error)}", []
    except Exception as error:  # The page would otherwise wait for ever.
        return f"gaitmark itself failed ({type(error).__name__}: {error}). Please report this.", []


@cache
def _workers() -> Runner:
    """They stay ready, since starting them takes a second. They inherit this process's low priority."""
    with suppress(OSError):
        if sys.platform == "win32":
            import ctypes

            ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(-1), _BELOW_NORMAL_PRIORITY)
        else:
            os.nice(10)
    return Runner(_WORKERS, stays_ready=True)


def follow(folder: Path | None) -> Outcome:
    """Have a folder's results follow its edits. Without a folder, it only starts the workers."""

    def work() -> list[str]:
        if folder:
            return update_run(folder, _workers(), unasked=True).kept
        list(_workers().map(get_ready, range(_WORKERS)))
        load_templates()
        return []

    return outcome_of(work)


def stop(_: object) -> None:
    """End the workers."""
    _workers().close()
