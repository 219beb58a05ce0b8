"""The events on Nexus's time bar. The SDK cannot list labels or delete one event, and every write is read back."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import product
from typing import Final

from gaitmark.adapters.event_labels import NEXUS_LABEL, Mark
from gaitmark.adapters.nexus.sdk import NexusError, Sdk

Key = tuple[str, str, str]
"""Subject, context and label."""

_CONTEXTS: Final = ("Left", "Right", "General", "Invalid")
_LABELS: Final = (*NEXUS_LABEL.values(), "General", "Event")
_TRIES: Final = 2
SAME_TIME_S: Final = 0.0002


def _key(mark: Mark) -> Key:
    return mark.subject, mark.context, mark.label


def absent_from(present: Iterable[Mark], wanted: Iterable[Mark], tolerance_s: float = SAME_TIME_S) -> list[Mark]:
    """Those wanted that have no mark of their own among those present."""
    times: dict[Key, list[float]] = {}
    for mark in sorted(present, key=lambda each: -each.time_s):
        times.setdefault(_key(mark), []).append(mark.time_s)
    absent = []
    for mark in sorted(wanted, key=lambda each: each.time_s):
        left = times.get(_key(mark), [])
        while left and left[-1] < mark.time_s - tolerance_s:
            left.pop()
        if left and left[-1] <= mark.time_s + tolerance_s:
            left.pop()
        else:
            absent.append(mark)
    return absent


class TimeBar:
    """Every event that can be learned of: standard labels, `labels`, and those of the marks in `known`."""

    def __init__(self, sdk: Sdk, rate_hz: float, labels: Iterable[str], known: Sequence[Mark]) -> None:
        self._sdk, self._rate_hz, self._known = sdk, rate_hz, known
        self.subjects: list[str] = list(sdk.read("GetSubjectNames"))
        every_label = dict.fromkeys([*_LABELS, *labels])
        keys = [*product([*self.subjects, ""], _CONTEXTS, every_label)]
        keys += [(subject, mark.context, mark.label) for mark in known for subject in (*self.subjects, mark.subject)]
        self._keys = list(dict.fromkeys(keys))
        self.unreadable: list[Mark] = []
        """Known marks that Nexus refused to list at the last reading: they may be there unseen."""

    def read(self, keys: Iterable[Key] | None = None) -> list[Mark]:
        """The events now there."""
        marks, refused = [], set()
        for key in self._keys if keys is None else keys:
            answer, error = self._sdk.attempt("GetEvents", *key)
            if error:
                refused.add(key)
            frames, offsets = answer or ([], [])
            marks += [Mark(*key, (frame - 1) / self._rate_hz + offset) for frame, offset in zip(frames, offsets)]
        if keys is None:
            self.unreadable = [mark for mark in self._known if _key(mark) in refused]
        return sorted(marks, key=lambda mark: (mark.time_s, _key(mark)))

    def add(self, marks: Sequence[Mark]) -> int:
        """Create those that are not there yet, and say how many. Raises if any does not read back."""
        keys = list(dict.fromkeys(map(_key, marks)))
        before = self.read(keys)
        new = absent_from(before, marks)
        missing, error = new, ""
        for _ in range(_TRIES):
            for mark in missing:
                error = self._create(mark) or error
            # Whether Nexus keeps the part of a frame is unverified, so a whole frame is allowed for.
            missing = absent_from(absent_from(before, self.read(keys)), new, 1.01 / self._rate_hz)
        if missing:
            first = missing[0]
            raise NexusError(
                f"Nexus did not take {len(missing)} event(s), first {first.context} {first.label} at "
                f"{first.time_s:.3f} s ({error or 'it gave no reason'})."
            )
        return len(new)

    def _create(self, mark: Mark) -> str:
        before = math.floor(mark.time_s * self._rate_hz + 1e-3)
        offset_s = max(0.0, float(mark.time_s - before / self._rate_hz))
        try:
            return self._sdk.attempt("CreateAnEvent", *_key(mark), before + 1, offset_s)[1]
        except NexusError as error:
            return str(error)

    def replace(self, old: Sequence[Mark], staying: Sequence[Mark], new: Sequence[Mark]) -> None:
        """Leave just `staying` and `new`. On any failure, put `old` back as far as Nexus lets it be done."""
        try:
            self._clear()
            self.add(staying)
            self.add(new)
        except BaseException:
            with suppress(NexusError):
                # Only once the old events prove writable is it safe to clear away the half-written new ones.
                self.add(old)
                if absent_from(old, self.read()):
                    self._clear()
                    self.add(old)
            raise

    def _clear(self) -> None:
        for _ in range(_TRIES):
            error = self._sdk.attempt("ClearAllEvents")[1]
            if not self.read():
                return
        raise NexusError(f"Nexus did not clear its events ({error or 'it gave no reason'}).")
