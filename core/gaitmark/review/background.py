"""Runs beside the server: those that the user starts, and those by which the results follow the edits."""

import importlib
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Final

from gaitmark.errors import UsageError
from gaitmark.report.html import load_templates
from gaitmark.review import follower
from gaitmark.workflows.batch.collector import BatchTotals
from gaitmark.workflows.batch.tasks import get_ready
from gaitmark.workflows.shared.runner import Crash, Progress, Runner

_RETRY_S: Final = 3.0
_QUIET_S: Final = 0.07
"""A run begins this long after the last edit, so that the page has drawn that first."""
_LONGEST_RUN_S: Final = 86_400


def _load_writers() -> None:
    """This process writes a run's tables and pages."""
    for module in ("filelock", "xlsxwriter"):
        importlib.import_module(module)
    load_templates()


class BackgroundRun:
    """One run at a time. Those that follow the edits have a process of their own, so the page stays quick."""

    def __init__(self) -> None:
        self.status: dict[str, Any] = {"running": False, "done": 0, "total": 0, "error": "", "messages": []}
        self.troubles: dict[Path, str] = {}
        """Why a folder's results could not follow its edits, if they could not."""
        self.messages: dict[Path, list[str]] = {}
        self._follower, self._has_follower = Runner(1, timeout_s=_LONGEST_RUN_S), False
        self.runner, self._has_workers = Runner(stays_ready=True), False
        """For the runs that the user starts. Its workers end after each, since the follower has its own."""
        self._turn, self._changes = threading.Lock(), threading.Condition()
        self._wanted: dict[Path | None, None] = {}
        self._folder: Path | None = None
        self._is_following, self._is_ready, self._retry_at = False, False, 0.0

    def start(self, run: Callable[[Progress], BatchTotals | None], then: Callable[[], None]) -> None:
        """Begin a run, and call `then` if it ends well."""
        if self.status["running"]:
            raise UsageError("A run is still going on. Wait until it has finished.")
        self.status = {"running": True, "done": 0, "total": 0, "error": "", "messages": []}

        def work() -> list[str]:
            self.wait()
            with self._turn:
                totals = run(lambda done, total: self.status.update(done=done, total=total))
            self.troubles.clear()
            then()
            return [*totals.failures[:5], *totals.kept[:5], *totals.warnings] if totals else []

        def carry_out() -> None:
            error, messages = follower.outcome_of(work)
            runner, self.runner, self._has_workers = self.runner, Runner(stays_ready=True), False
            self.status.update(error=error, messages=messages, running=False)
            runner.close()

        threading.Thread(target=carry_out, daemon=True).start()

    def expect_a_run(self) -> None:
        """Start the workers while the user chooses a folder."""
        if not (self._has_workers or self.status["running"]):
            self._has_workers = True
            self.runner.get_ready(get_ready)
            threading.Thread(target=_load_writers, daemon=True).start()

    def get_ready(self) -> None:
        """Start the follower, so that the first edit need not wait for them."""
        if not self._is_ready:
            self.follow(None)

    def follow(self, folder: Path | None) -> None:
        """Have a folder's results follow its edits. Edits that come meanwhile share the next run."""
        with self._changes:
            self._wanted[folder], self._is_ready = None, True
            self._changes.notify_all()
            if not self._is_following:
                self._is_following = True
                threading.Thread(target=self._follow_all, daemon=True).start()

    def is_following(self, folder: Path) -> bool:
        """Whether a run is under way or waits. It may be for an edit that has been undone since."""
        return folder == self._folder or folder in self._wanted

    def catch_up(self, folder: Path) -> None:
        """The same, unless that is under way or has just failed."""
        if not (self.is_following(folder) or self.status["running"]) and time.monotonic() >= self._retry_at:
            self.follow(folder)

    def _follow_all(self) -> None:
        while True:
            with self._changes:
                while self._wanted and self._changes.wait(_QUIET_S):
                    pass
                if not self._wanted:
                    self._is_following, self._folder = False, None
                    self._changes.notify_all()
                    return
                self._folder = folder = next(iter(self._wanted))
                del self._wanted[folder]
            with self._turn:
                began = time.monotonic()
                trouble, messages = self._follow_one(folder)
            if folder:
                self.troubles[folder] = trouble
                self.messages[folder] = [*self.messages.get(folder, ()), *messages]
                self._retry_at = time.monotonic() + max(_RETRY_S, 5 * (time.monotonic() - began)) if trouble else 0.0

    def _follow_one(self, folder: Path | None) -> follower.Outcome:
        load_templates()
        ((_, outcome),) = self._follower.map(follower.follow, [folder])
        self._has_follower = True
        return (f"The run was cut short: {outcome.cause}.", []) if isinstance(outcome, Crash) else outcome

    def wait(self) -> None:
        """Until the results have followed, or could not."""
        with self._changes:
            self._changes.wait_for(lambda: not self._is_following)

    def close(self) -> None:
        """Let the results follow the last edit, and end the workers."""
        try:
            self.wait()
            list(self._follower.map(follower.stop, [None] * self._has_follower))
        finally:
            self._follower.close()
            if not self.status["running"]:
                self.runner.close()
