"""Gait events, plate contacts, and the flags that ask for a second look."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Final, Literal

Side = Literal["left", "right"]
Kind = Literal["initial_contact", "foot_off"]
ContactType = Literal["heel", "midfoot", "forefoot"]
Context = Literal["straight", "turn", "step"]
Verdict = Literal["clean", "partly_off", "both_feet", "cut", "noisy", "no_foot", "marked_invalid"]

SIDES: Final[tuple[Side, Side]] = ("left", "right")
IC: Final = "initial_contact"
FO: Final = "foot_off"
KINDS: Final[tuple[Kind, Kind]] = (IC, FO)
CONTACT_TYPES: Final[tuple[ContactType, ...]] = ("heel", "midfoot", "forefoot")
CONTEXTS: Final[tuple[Context, ...]] = ("straight", "turn", "step")
SHORT_NAME: Final[dict[str, str]] = {IC: "IC", FO: "FO"}

SAME_EVENT_S: Final = 0.25
"""Two events of one side and kind that lie closer than this are the same event."""

FLAG_REASONS: Final = {
    "near_gap": "a marker gap was bridged, or the track breaks, nearby",
    "marker_spike": "a marker jumped nearby and was repaired",
    "labels_repaired": "left and right labels were exchanged nearby and were put back",
    "sides_swapped": "the left foot walks on the right: check the labels",
    "backwards": "the foot moves heel first: backward walking, or heel and toe labels exchanged",
    "substitute_marker": "another marker stood in for a missing one",
    "low_confidence": "the foot's motion does not fix the time well",
    "near_edge": "too near the start or end of the trial to be sure",
    "not_alternating": "the event before or after it is missing",
    "plate_marker_disagree": "plate and markers differ by over 60 ms: check the synchronisation",
    "other_foot_pattern": "matched to the other foot's plate hit",
    "irregular": "this stride takes a far longer or shorter time than its neighbours",
    "no_double_support": "both feet are in the air: running, or a wrong event",
    "opposite_events_missing": "the other foot's events do not fit this stride",
    "custom_label": "stored under a label other than the standard one",
}

HARMLESS_FLAGS: Final = frozenset({"custom_label"})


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

    def frame(self, rate_hz: float) -> int:
        """The nearest 1-based capture frame."""
        return nearest_frame(self.time_s, rate_hz)

    def flagged(self, *flags: str) -> "Event":
        """This event with further flags."""
        return replace(self, flags=tuple(sorted({*self.flags, *flags}))) if flags else self

    @property
    def doubts(self) -> tuple[str, ...]:
        """The flags that call for a second look."""
        return tuple(flag for flag in self.flags if flag not in HARMLESS_FLAGS)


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
    """The foot that alone began the load, wholly on the plate, whatever happened later."""
    lifting: Side | None = None
    """The foot that alone ended it."""

    def events(self) -> list[Event]:
        """The initial contact and foot off of a clean contact; none for any other."""
        if self.verdict != "clean" or self.side is None:
            return []
        return [
            Event(self.side, IC, self.start_s, "plate", 1.0),
            Event(self.side, FO, self.end_s, "plate", 1.0),
        ]


def in_order(events: Iterable[Event]) -> list[Event]:
    """Events by time, in an order that does not depend on the one they came in."""
    return sorted(events, key=lambda event: (event.time_s, event.side, event.kind))


def select(events: Iterable[Event], side: Side, kind: Kind | None = None) -> list[Event]:
    """One foot's events by time, of one kind if given."""
    return in_order(event for event in events if event.side == side and kind in (None, event.kind))
