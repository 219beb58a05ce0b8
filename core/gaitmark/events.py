"""Gait events and plate contacts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Final, Literal

from gaitmark import quality

Side = Literal["left", "right"]
Kind = Literal["initial_contact", "foot_off"]
ContactType = Literal["heel", "midfoot", "forefoot"]
Context = Literal["straight", "turn", "step", "slope", "run", "start", "stop", "pause"]
Verdict = Literal[
    "clean", "partly_off", "both_feet", "cut", "noisy", "no_foot", "marked_invalid", "untimed", "contradicted", "summed"
]
Cause = Literal["", "out_of_step", "operator"]

SIDES: Final[tuple[Side, Side]] = ("left", "right")
IC: Final = "initial_contact"
FO: Final = "foot_off"
KINDS: Final[tuple[Kind, Kind]] = (IC, FO)
CONTACT_TYPES: Final[tuple[ContactType, ...]] = ("heel", "midfoot", "forefoot")
CONTEXTS: Final[tuple[Context, ...]] = ("straight", "turn", "step", "slope", "run", "start", "stop", "pause")
SHORT_NAME: Final[dict[str, str]] = {IC: "IC", FO: "FO"}
SIDE_WORDS: Final[dict[str, Side]] = {"LEFT": "left", "RIGHT": "right", "L": "left", "R": "right"}
KIND_WORDS: Final[dict[str, Kind]] = {
    **dict.fromkeys(("FOOTSTRIKE", "HEELSTRIKE", "INITIALCONTACT", "FOOTCONTACT", "HS", "FS", "IC"), IC),
    **dict.fromkeys(("FOOTOFF", "TOEOFF", "TO", "FO"), FO),
}
"""The usual names of the two events, in capitals and without spaces."""

STORED: Final = "stored"
"""The source of an event that came with the recording."""
MANUAL: Final = "manual"
"""The source of an event that someone corrected by hand."""
PLATE: Final = "plate"

SAME_EVENT_S: Final = 0.25
"""Two events of one side and kind that lie closer than this are the same event."""


def other(side: Side) -> Side:
    """The opposite side."""
    return "right" if side == "left" else "left"


def nearest_frame(time_s: float, rate_hz: float) -> int:
    """The 1-based capture frame nearest to a time."""
    # The allowance keeps a half-frame time on one side, whether it was stored in 32 or 64 bits.
    return math.floor(time_s * rate_hz + 0.501) + 1


@dataclass(frozen=True)
class Event:
    """A foot landing or lifting. Time zero is capture frame 1."""

    side: Side
    kind: Kind
    time_s: float
    source: str = "stored"
    confidence: float | None = None
    contact: ContactType | None = None
    context: Context | None = None
    flags: tuple[str, ...] = ()
    origin: str | None = None
    """For a stored event that gaitmark wrote earlier, the source that it had then."""

    def frame(self, rate_hz: float) -> int:
        """The nearest 1-based capture frame."""
        return nearest_frame(self.time_s, rate_hz)

    @property
    def key(self) -> tuple[Side, Kind, float]:
        """What two records of one and the same event have in common."""
        return self.side, self.kind, round(self.time_s, 3)

    @property
    def is_own(self) -> bool:
        """Whether it is a stored event that gaitmark wrote and nobody has moved. It is never a reference."""
        return self.origin is not None and self.source == STORED

    def flagged(self, *flags: str) -> "Event":
        """This event with further flags."""
        return replace(self, flags=tuple(sorted({*self.flags, *flags}))) if flags else self

    @property
    def doubts(self) -> tuple[str, ...]:
        """The flags that call for a second look."""
        return quality.doubts(self.flags)


@dataclass(frozen=True)
class Contact:
    """One spell of load on a force plate, with the verdict on it."""

    plate: int
    start_s: float
    end_s: float
    peak_n: float
    side: Side | None
    verdict: Verdict
    reason: str
    landing: Side | None = None
    """The foot that landed alone and wholly on the plate, even if the rest of the contact is not clean."""
    lifting: Side | None = None
    """The foot that alone ended it, with its toes on the plate."""
    suspect: tuple[Kind, ...] = ()
    """The ends at which the force or the foot's place looks odd, so that the markers must agree closely."""
    refused: tuple[Kind, ...] = ()
    """The ends that the markers contradict."""
    cause: Cause = ""
    """Whether the verdict rests only on the load and the foot not keeping time, or on the operator's mark."""
    neighbour: int | None = None
    """A second plate, whose force is added."""
    whole_force: bool | None = None
    """Whether its force is all of one foot's and nothing else. None leaves that to the verdict."""

    @property
    def has_whole_force(self) -> bool:
        """Whether its force can be drawn. A filtered force can, though it gives no events."""
        return not self.refused and (self.verdict == "clean" if self.whole_force is None else self.whole_force)

    def given_to(self, side: Side, reason: str) -> "Contact":
        """This contact with both ends in use on somebody's word. That makes its force no more whole than it was."""
        is_whole = self.has_whole_force and side == self.side
        return replace(self, side=side, verdict="clean", reason=reason, refused=(), whole_force=is_whole)

    def events(self) -> list[Event]:
        """The event at each end that can be used. A clean contact has both."""
        feet = (self.side, self.side) if self.verdict == "clean" else (self.landing, self.lifting)
        ends = zip(feet, KINDS, (self.start_s, self.end_s))
        return [
            Event(side, kind, time_s, PLATE, 1.0) for side, kind, time_s in ends if side and kind not in self.refused
        ]

    def without_events(self, verdict: Verdict, reason: str) -> "Contact":
        """This contact with another verdict, and neither end in use."""
        return replace(self, verdict=verdict, reason=reason, landing=None, lifting=None, cause="", whole_force=None)

    @property
    def with_ends_unused(self) -> "Contact":
        """This contact, which is not clean, without the end that was sound."""
        return replace(self, landing=None, lifting=None)


def in_order(events: Iterable[Event]) -> list[Event]:
    """Events by time, in an order that does not depend on the one they came in."""
    return sorted(events, key=lambda event: (event.time_s, event.side, event.kind))


def select(events: Iterable[Event], side: Side, kind: Kind | None = None) -> list[Event]:
    """One foot's events by time, of one kind if given."""
    return in_order(event for event in events if event.side == side and kind in (None, event.kind))
