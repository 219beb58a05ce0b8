"""Running, which is known by its flight: after a foot lifts, both are in the air until the other lands."""

from collections.abc import Sequence
from statistics import median
from typing import Final, Literal

from gaitmark.events import FO, IC, SIDES, Event, in_order, select

FootStrike = Literal["rearfoot", "midfoot", "forefoot"]

_MAX_DUTY_FACTOR: Final = 0.45
# Altman and Davis 2012, for the foot's angle to the floor at contact.
_REARFOOT_ABOVE_DEG: Final = 8.0
_FOREFOOT_BELOW_DEG: Final = -1.6


def flights(events: Sequence[Event]) -> tuple[set[int], set[int]]:
    """The positions, among events in order, of the foot offs before a flight: those that recur, and the lone ones.

    A flight is believed if the next step or the next stride has one too, as in a run or a gallop. A lone one
    comes from a wrong event.
    """
    own = (select(events, side) for side in SIDES)
    swings_s = [b.time_s - a.time_s for each in own for a, b in zip(each, each[1:]) if (a.kind, b.kind) == (FO, IC)]
    # Feet that swing together, as between crutches, are in the air for all of the swing.
    longest_s = 0.6 * median(swings_s or [0.0])
    found = {
        at
        for at, (off, lands) in enumerate(zip(events, events[1:]))
        if (off.kind, lands.kind) == (FO, IC) and off.side != lands.side and 0 < lands.time_s - off.time_s < longest_s
    }
    recurring = {at for at in found if not found.isdisjoint((at - 4, at - 2, at + 2, at + 4))}
    return recurring, found - recurring


def running_events(events: Sequence[Event]) -> set[int]:
    """The positions, among events in order, of those within a run. With one foot, a short stance shows a run."""
    if len({event.side for event in events}) > 1:
        return {near for at in flights(events)[0] for near in range(max(0, at - 1), min(len(events), at + 3))}
    return {
        near
        for at, (start, off, end) in enumerate(zip(events, events[1:], events[2:]))
        if (start.kind, off.kind, end.kind) == (IC, FO, IC)
        and off.time_s - start.time_s < _MAX_DUTY_FACTOR * (end.time_s - start.time_s)
        for near in range(at, at + 3)
    }


def is_running(events: Sequence[Event]) -> bool:
    """Whether most of a trial's events are within a run."""
    return 2 * len(running_events(in_order(events))) > len(events)


def foot_strike(angle_deg: float) -> FootStrike | None:
    """The foot strike pattern for an angle between foot and floor, toes up positive."""
    if angle_deg != angle_deg:
        return None
    return (
        "rearfoot" if angle_deg > _REARFOOT_ABOVE_DEG else "forefoot" if angle_deg < _FOREFOOT_BELOW_DEG else "midfoot"
    )
