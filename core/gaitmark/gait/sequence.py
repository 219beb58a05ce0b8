"""Joining events from several sources into one sequence per foot, and flagging what breaks it."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from gaitmark.containers import grouped
from gaitmark.events import SAME_EVENT_S, SIDES, Contact, Event, in_order, select
from gaitmark.signals.motion import Motion

DISAGREEMENT_S = 0.06


def nearest(events: Sequence[Event], time_s: float, within_s: float = SAME_EVENT_S) -> Event | None:
    """Of events in order, the one nearest to a time, if it is near enough."""
    after = bisect_left(events, time_s, key=lambda event: event.time_s)
    best = min(events[max(after - 1, 0) : after + 1], key=lambda event: abs(event.time_s - time_s), default=None)
    return best if best and abs(best.time_s - time_s) <= within_s else None


class EventIndex:
    """Events by side and kind, for finding the same step's event among them."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._by_foot = grouped(in_order(events), lambda event: (event.side, event.kind))

    def twin_of(self, event: Event, within_s: float = SAME_EVENT_S) -> Event | None:
        """The nearest event of the same side and kind, if it is near enough."""
        return nearest(self._by_foot.get((event.side, event.kind), ()), event.time_s, within_s)


def prefer(better: Iterable[Event], others: Iterable[Event]) -> list[Event]:
    """All events of `better`, and those of `others` that `better` does not already have."""
    better = list(better)
    index = EventIndex(better)
    return in_order([*better, *(event for event in others if not index.twin_of(event))])


def with_plate_events(marker_events: Sequence[Event], contacts: Iterable[Contact]) -> list[Event]:
    """The events of the contacts' usable ends, in place of the marker events of those steps."""
    return prefer(plate_events_of(contacts), marker_events)


def fill_in(existing: Sequence[Event], found: Sequence[Event]) -> list[Event]:
    """The existing events, however badly they are timed, and the found ones for steps that have none."""
    joined = prefer(existing, found)
    kept, doubles = set(existing), set()
    for side in SIDES:
        own = select(joined, side)
        for pair in zip(own, own[1:]):
            if pair[0].kind == pair[1].kind and pair[1].time_s - pair[0].time_s < 2 * SAME_EVENT_S and kept & set(pair):
                doubles |= set(pair) - kept
    return [event for event in joined if event not in doubles]


def plate_events_of(contacts: Iterable[Contact]) -> list[Event]:
    """The events of the contacts in order; where plates overlap, each step once, from the lowest number."""
    contacts = list(contacts)
    events: list[Event] = []
    for plate in sorted({contact.plate for contact in contacts}):
        events = prefer(events, (event for contact in contacts if contact.plate == plate for event in contact.events()))
    return events


def with_marker_flags(events: Iterable[Event], motion: Motion) -> list[Event]:
    """Events flagged for whatever was wrong with their foot's markers at that time.

    Plate and stored events are flagged too: their side, and the lengths measured at them, rest on the markers.
    """
    events = list(events)
    indices = motion.trial.nearest_index([event.time_s for event in events])
    flagged = []
    for event, index in zip(events, indices.tolist()):
        troubles = motion.feet[event.side].troubles if event.side in motion.feet else {}
        flagged.append(event.flagged(*(flag for flag, frames in troubles.items() if frames[index])))
    return flagged


def with_alternation_flags(events: Sequence[Event], motion: Motion | None = None) -> list[Event]:
    """Events in order, flagged where one foot has two of a kind in a row, unless a marker gap between explains it."""

    def is_hidden_between(first: Event, second: Event) -> bool:
        if motion is None or first.side not in motion.feet or second.time_s - first.time_s < 2 * SAME_EVENT_S:
            return False
        start, end = motion.trial.nearest_index([first.time_s, second.time_s])
        return not motion.feet[first.side].tracked[start:end].all()

    broken = set()
    for side in SIDES:
        own = [at for at, event in enumerate(events) if event.side == side]
        for before, after in zip(own, own[1:]):
            if events[before].kind == events[after].kind and not is_hidden_between(events[before], events[after]):
                broken |= {before, after}
    return [event.flagged("not_alternating") if at in broken else event for at, event in enumerate(events)]
