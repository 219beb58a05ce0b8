"""Running a task for each file. If one crashes or hangs its process, only that file fails."""

import atexit
import faulthandler
import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Final, TypeVar

from gaitmark import limits
from gaitmark.errors import UsageError, import_extra

Item = TypeVar("Item")
Value = TypeVar("Value")

Progress = Callable[[float, int], None]
"""Is told how many files are done, and of how many."""

THREAD_VARIABLES: Final = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_WINDOWS_MAX_WORKERS: Final = 61
_QUEUED_PER_WORKER: Final = 4
_MOST_READY_WORKERS: Final = 8
"""A visit has work for no more. An archive starts the others when it needs them."""


@dataclass(frozen=True)
class Crash:
    """A task that gave no answer."""

    cause: str


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Runner:
    """Spawned worker processes of its own, or somebody else's executor."""

    def __init__(
        self,
        jobs: int | None = None,
        executor: Executor | None = None,
        timeout_s: float = limits.MAX_SECONDS_PER_FILE,
        *,
        stays_ready: bool = False,
    ) -> None:
        """With `stays_ready`, its workers outlive a `with` block that ends well, until `close` is called."""
        self._stays_ready = stays_ready
        self._jobs = min(jobs or available_cores(), _WINDOWS_MAX_WORKERS if os.name == "nt" else 4096)
        self._timeout_s = timeout_s
        self._owned = executor is None
        self._executor = executor

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type or not self._stays_ready:
            self._discard_pool(kill=error_type is not None)

    def get_ready(self, prepare: Callable[[object], None]) -> None:
        """Start the workers and give them something to do meanwhile, without waiting for them."""
        for number in range(min(self._jobs, _MOST_READY_WORKERS)):
            self._submit(prepare, number)

    def close(self) -> None:
        """End its own workers."""
        self._discard_pool(kill=False)

    def map(self, task: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[tuple[Item, Value | Crash]]:
        """Each item with its task's answer, as they finish. Only a few are under way at once."""
        waiting = iter(items)
        running: dict[Future[Value], Item] = {}
        try:
            while True:
                for item in islice(waiting, _QUEUED_PER_WORKER * self._jobs - len(running)):
                    running[self._submit(task, item)] = item
                if not running:
                    return
                done, _ = wait(running, None if self._owned else self._timeout_s, FIRST_COMPLETED)
                if self._owned and any(isinstance(future.exception(), BrokenExecutor) for future in done):
                    yield from self._find_culprit(task, running)
                    running.clear()
                    continue
                for future in done:
                    yield running.pop(future), _answer(future)
                if not done:
                    yield from self._give_up(running)
        finally:
            for future in running:
                future.cancel()

    def _submit(self, task: Callable[[Item], Value], item: Item) -> Future[Value]:
        if not self._owned and self._executor:
            return self._executor.submit(task, item)
        if self._executor is None:
            self._executor = ProcessPoolExecutor(self._jobs, multiprocessing.get_context("spawn"), _start_worker)
        try:
            with _one_thread_each():
                return self._executor.submit(_within, self._timeout_s, task, item)
        except BrokenExecutor as error:
            lost: Future[Value] = Future()
            lost.set_exception(error)
            return lost

    def _find_culprit(
        self, task: Callable[[Item], Value], running: dict[Future[Value], Item]
    ) -> Iterator[tuple[Item, Value | Crash]]:
        """A dead worker fails every task under way, so each runs again by itself."""
        wait(running)
        self._discard_pool(kill=True)
        for future, item in running.items():
            if future.exception():
                future = self._submit(task, item)
            if isinstance(future.exception(), BrokenExecutor):
                self._discard_pool(kill=True)
                yield item, Crash(f"it crashed its process, or took over {self._timeout_s:g} s")
            else:
                yield item, _answer(future)

    def _give_up(self, running: dict[Future[Value], Item]) -> Iterator[tuple[Item, Crash]]:
        """An executor that the caller gave cannot be killed, so its oldest task is abandoned."""
        future = next(iter(running))
        future.cancel()
        yield running.pop(future), Crash(f"it took over {self._timeout_s:g} s")

    def _discard_pool(self, *, kill: bool) -> None:
        if self._owned and self._executor:
            # Python before 3.14 has no public way to stop a pool's processes.
            for process in list((getattr(self._executor, "_processes", None) or {}).values()) if kill else []:
                process.kill()
            self._executor.shutdown(cancel_futures=True)
            self._executor = None


def _answer(future: Future[Value]) -> Value | Crash:
    error = future.exception()
    return future.result() if error is None else Crash(f"its worker failed ({type(error).__name__}: {error})")


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """Give each new worker one thread, since the workers already use all cores."""
    unset = [name for name in THREAD_VARIABLES if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        yield
    finally:
        for name in unset:
            os.environ.pop(name, None)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Searching the imported modules for garbage, again and again, costs time and finds none.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)

    def follow_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def _within(timeout_s: float, task: Callable[[Item], Value], item: Item) -> Value:
    """The watchdog ends the process even inside compiled code."""
    with open(os.devnull, "w") as nowhere:  # noqa: PTH123
        faulthandler.dump_traceback_later(timeout_s, file=nowhere, exit=True)
        try:
            return task(item)
        finally:
            faulthandler.cancel_dump_traceback_later()


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on a running Dask cluster, and the number of its threads."""
    distributed: Any = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"{address}: no Dask scheduler answers there. Start one, or check the address.") from error
    with client:
        yield client.get_executor(pure=False), max(1, sum(client.nthreads().values()))
