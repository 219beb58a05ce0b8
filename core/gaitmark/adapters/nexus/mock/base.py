"""What makes the mock as awkward as the SDK: printed errors, strict argument types, and two array layouts."""

import copy
import functools
import sys
from collections.abc import Callable
from typing import Any, Literal, TypeVar, cast

import numpy as np

from gaitmark.adapters.nexus.mock.behaviour import Behaviour
from gaitmark.adapters.nexus.mock.trial import MockTrial, Subject
from gaitmark.trial import Floats

Layout = Literal["from_frame_1", "from_first_frame"]
Method = TypeVar("Method", bound=Callable[..., Any])
Value = TypeVar("Value")


class RefusedError(Exception):
    """What the server would refuse. It is printed, never raised to the caller."""


def call(on_error: Any = None, *, writes: bool = False) -> Callable[[Method], Method]:
    """Make a method an SDK call, which on an error prints it and returns `on_error`."""

    def decorate(method: Method) -> Method:
        @functools.wraps(method)
        def wrapper(self: "MockBase", *args: Any, **named: Any) -> Any:
            for argument in (*args, *named.values()):
                if type(argument) not in (str, int, float, bool, list):
                    raise TypeError(f"{method.__name__}: {type(argument).__name__} is not a built-in type")
            try:
                if writes:
                    self.writes.append(method.__name__)
                    if self.fail_write and self.fail_write(len(self.writes), method.__name__):
                        raise RefusedError("injected failure")
                if not self.connected:
                    raise RefusedError("not connected")
                return method(self, *args, **named)
            except RefusedError as refusal:
                if self.GenerateErrors and (wording := self.behaviour.error_wording):
                    print(wording.format(method=method.__name__, reason=refusal), file=sys.stderr)
                if "Param" in method.__name__ and isinstance(on_error, tuple):
                    return (self.behaviour.failed_number, *on_error[1:])
                return copy.deepcopy(on_error)

        return cast(Method, wrapper)

    return decorate


def find(items: dict[Any, Value], name: Any, what: str) -> Value:
    """An item by its exact name."""
    if name not in items:
        raise RefusedError(f"unknown {what} {name!r}")
    return items[name]


class MockBase:
    """The mock's state."""

    def __init__(self) -> None:
        self.GenerateErrors = True
        self.Client: Any = None
        self.connected = True
        self.trial = MockTrial()
        self.behaviour = Behaviour()
        self.marker_layout: Layout = "from_frame_1"
        self.device_layout: Layout = "from_frame_1"
        self.in_pipeline = True
        """Whether Nexus started the script, which forbids Open, Save, Close and RunPipeline."""
        self.units: set[str] | None = {"none", "mm", "deg", "kg", "s"}
        """The units that analysis parameters may have; None for any."""
        self.writes: list[str] = []
        """The name of every writing call so far."""
        self.fail_write: Callable[[int, str], bool] | None = None
        """Given a write's number, from 1, and its name: whether it fails."""

    def _subject(self, name: str) -> Subject:
        return find(self.trial.subjects, name, "subject")

    def _laid_out(self, rows: Floats, layout: Layout, per_frame: int = 1) -> Floats:
        """A row per sample of the loaded frames, with empty ones before them if arrays start at frame 1."""
        lead = (self.trial.first - 1) * per_frame if layout == "from_frame_1" else 0
        return np.concatenate([np.full((lead, *rows.shape[1:]), np.nan), rows])

    def _columns(self, rows: Floats) -> tuple[list[list[float]], list[bool]]:
        """Values by component with zeros in gaps, and which frames exist."""
        rows = self._laid_out(rows, self.marker_layout)
        return np.nan_to_num(rows).T.tolist(), (~np.isnan(rows[:, 0])).tolist()

    def _index(self, frame: int) -> int:
        if type(frame) is not int or not self.trial.first <= frame <= self.trial.last:
            raise RefusedError(f"invalid frame {frame!r}")
        return frame - self.trial.first
