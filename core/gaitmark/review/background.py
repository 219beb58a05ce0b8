"""A run that the page has started, going on beside the server."""

import threading
from collections.abc import Callable
from typing import Any

from gaitmark.adapters.files import explain
from gaitmark.errors import GaitmarkError, UsageError
from gaitmark.workflows.batch.output import BatchTotals
from gaitmark.workflows.shared.runner import Progress


class BackgroundRun:
    """One run at a time."""

    def __init__(self) -> None:
        self.status: dict[str, Any] = {"running": False, "done": 0, "total": 0, "error": "", "messages": []}

    def start(self, run: Callable[[Progress], BatchTotals], then: Callable[[], None]) -> None:
        """Begin a run, and call `then` if it ends well."""
        if self.status["running"]:
            raise UsageError("A run is still going on. Wait until it has finished.")
        self.status = {"running": True, "done": 0, "total": 0, "error": "", "messages": []}
        threading.Thread(target=self._work, args=(run, then), daemon=True).start()

    def _work(self, run: Callable[[Progress], BatchTotals], then: Callable[[], None]) -> None:
        try:
            totals = run(lambda done, total: self.status.update(done=done, total=total))
            then()
            self.status["messages"] = [*totals.failures[:5], *totals.kept[:5], *totals.warnings]
        except GaitmarkError as error:
            self.status["error"] = str(error)
        except OSError as error:
            self.status["error"] = f"{error.filename}: {explain(error)}"
        except Exception as error:  # The page would otherwise wait for ever.
            self.status["error"] = f"gaitmark itself failed ({type(error).__name__}: {error}). Please report this."
        finally:
            self.status["running"] = False
