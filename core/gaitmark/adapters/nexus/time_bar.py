"""The events on Nexus's time bar. The SDK cannot list labels or delete one event, and every write is read back."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Final

from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.points.event_labels import NEXUS_LABEL, Mark
from gaitmark.events import nearest_frame

Key = tuple[str, str, str]
"""Subject, context and label."""

NEXUS_CONTEXTS: Final = ("Left", "Right", "General")
NEXUS_LABELS: Final = (*NEXUS_LABEL.values(), "General")
"""The labels that the SDK documents. Whether Nexus takes any other from a script is unverified."""
_CONTEXTS: Final = (*NEXUS_CONTEXTS, "Invalid")
_LABELS: Final = (*NEXUS_LABELS, "Event", "Left-FP", "Right-FP")
"""pyCGM2 writes the last two."""
TRIES: Final = 3
SAME_TIME_S: Final = 0.0002
_ROUNDING_S: Final = 4e-6
"""A C3D file holds times no more exactly than this."""


def _key(mark: Mark) -> Key:
    return mark.subject, mark.context, mark.label


def pair_up(
    present: Iterable[Mark], wanted: Iterable[Mark], tolerance_s: float = SAME_TIME_S
) -> list[tuple[Mark, Mark | None]]:
    """Each wanted mark, by time, with a mark of its own among those present, if there is one."""
    by_key: dict[Key, list[Mark]] = {}
    for mark in sorted(present, key=lambda each: -each.time_s):
        by_key.setdefault(_key(mark), []).append(mark)
    pairs = []
    for mark in sorted(wanted, key=lambda each: each.time_s):
        left = by_key.get(_key(mark), [])
        while left and left[-1].time_s < mark.time_s - tolerance_s:
            left.pop()
        pairs.append((mark, left.pop() if left and left[-1].time_s <= mark.time_s + tolerance_s else None))
    return pairs


def absent_from(present: Iterable[Mark], wanted: Iterable[Mark], tolerance_s: float = SAME_TIME_S) -> list[Mark]:
    """Those wanted that have no mark of their own among those present."""
    return [mark for mark, twin in pair_up(present, wanted, tolerance_s) if twin is None]


def on_whole_frame(time_s: float, rate_hz: float) -> float:
    """The time of the nearest frame."""
    return (nearest_frame(time_s, rate_hz) - 1) / rate_hz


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
        self.only_walker = ""
        """Who owns the events without a subject. They go back under this name if Nexus will not take them without."""
        self.last_error = ""
        """What Nexus said when it last refused an event."""
        self.within_a_frame_s = 1.01 / rate_hz
        """How far from its time an event may read back, since Nexus may keep only whole frames."""
        self._keeps_offsets: bool | None = None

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
        # An empty name might also make Nexus list every subject's events.
        named = {replace(mark, subject="") for mark in marks if mark.subject}
        return sorted((mark for mark in marks if mark not in named), key=lambda mark: (mark.time_s, _key(mark)))

    def owned(self, marks: Iterable[Mark]) -> list[Mark]:
        """Marks with the only walker's name where they have none."""
        return [mark if mark.subject else replace(mark, subject=self.only_walker) for mark in marks]

    def absent(self, present: Iterable[Mark], wanted: Sequence[Mark], tolerance_s: float = SAME_TIME_S) -> list[Mark]:
        """As `absent_from`, where an event without a subject is the same as the only walker's."""
        named = self.owned(wanted)
        as_given = {id(mark): given for mark, given in zip(named, wanted)}
        return [as_given[id(mark)] for mark in absent_from(self.owned(present), named, tolerance_s)]

    def add(self, marks: Sequence[Mark]) -> int:
        """Create those that are not there yet, and say how many. Raises if any does not read back."""
        added, refused = self.put(marks)
        if refused:
            first = refused[0]
            raise NexusError(
                f"Nexus did not take {len(refused)} event(s), first {first.context} {first.label} at "
                f"{first.time_s:.3f} s ({self.last_error or 'it gave no reason'})."
            )
        return added

    def put(self, marks: Sequence[Mark], tries: int = TRIES) -> tuple[int, list[Mark]]:
        """Create those that are not there yet. Gives how many were added, and those that Nexus refused."""
        keys = list(dict.fromkeys(map(_key, [*marks, *self.owned(marks)])))
        before = now = self.read(keys)
        missing = new = self.absent(before, marks)
        self.last_error = ""
        for attempt in range(tries):
            if not missing:
                break
            self._create_all(self.owned(missing) if attempt else missing)
            now = self.read(keys)
            landed = absent_from(before, now)
            missing = self.absent(landed, new, self.within_a_frame_s)
            if len(landed) > len(new) - len(missing):
                break  # Nexus has put one somewhere else, and would do so again.
        # Nexus may keep just one of two equal events.
        refused = [mark for mark in missing if self.absent(now, [mark], max(SAME_TIME_S, self._rounding_s()))]
        return len(new) - len(missing), refused

    def _rounding_s(self) -> float:
        return 0.505 / self._rate_hz if self._keeps_offsets is False else 0.0

    def _create_all(self, marks: Sequence[Mark]) -> None:
        """A Nexus that drops the part of a frame would make events early, so there they go on the nearest frame.

        An event in the first half of its frame shows what Nexus does, and is on its nearest frame either way.
        """
        early = (mark for mark in marks if mark.subject and 0.1 < mark.time_s * self._rate_hz % 1 < 0.49)
        first = next(early, None) if self._keeps_offsets is None else None
        if first is not None:
            before = self.read([_key(first)])
            self._create(first)
            there = absent_from(before, self.read([_key(first)]))
            if not absent_from(there, [first], 0.05 / self._rate_hz):
                self._keeps_offsets = True
            elif not absent_from(there, [first], self.within_a_frame_s):
                self._keeps_offsets = False
        for mark in marks:
            if mark is not first:
                self._create(mark)

    def _create(self, mark: Mark) -> None:
        time_s = on_whole_frame(mark.time_s, self._rate_hz) if self._keeps_offsets is False else mark.time_s
        before = math.floor(time_s * self._rate_hz + 1e-3)
        offset_s = float(time_s - before / self._rate_hz)
        try:
            error = self._sdk.attempt(
                "CreateAnEvent", *_key(mark), before + 1, offset_s if offset_s > _ROUNDING_S else 0.0
            )[1]
        except NexusError as raised:
            error = str(raised)
        self.last_error = error or self.last_error

    def replace(self, old: Sequence[Mark], staying: Sequence[Mark], new: Sequence[Mark]) -> None:
        """Leave just `staying` and `new`. On any failure, put `old` back as far as Nexus lets it be done."""
        try:
            self.clear()
            self.add(staying)
            self.add(new)
        except BaseException:
            with suppress(NexusError):
                # Only once the old events prove writable is it safe to clear away the half-written new ones.
                self.add(old)
                if self.absent(old, self.read()):
                    self.clear()
                    self.add(old)
            raise

    def clear(self) -> None:
        """Remove every event of every subject."""
        for _ in range(TRIES):
            error = self._sdk.attempt("ClearAllEvents")[1]
            if not self.read():
                return
        raise NexusError(f"Nexus did not clear its events ({error or 'it gave no reason'}).")
