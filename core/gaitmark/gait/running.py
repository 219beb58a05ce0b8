"""Running, which is known by its flight: after each foot lifts, both are in the air until the other lands."""

from collections.abc import Sequence
from typing import Final, Literal

from gaitmark.events import FO, IC, Event, in_order

FootStrike = Literal["rearfoot", "midfoot", "forefoot"]

_MAX_CONTACT_S: Final = 0.45
_MAX_FLIGHT_S: Final = 0.35
_MAX_DUTY_FACTOR: Final = 0.5
_MAX_STRIDE_S: Final = 1.05
# Altman and Davis 2012, for the foot's angle to the floor at contact.
_REARFOOT_ABOVE_DEG: Final = 8.0
_FOREFOOT_BELOW_DEG: Final = -1.6


def running_events(events: Sequence[Event]) -> set[int]:
    """The positions, among events in order, of those within a run.

    One flight alone may be a wrong event, so it takes two in a row. With one foot, a short stance that is under half
    of a quick stride shows the same.
    """
    found: set[int] = set()
    if len({event.side for event in events}) == 1:
        for at, (start, off, end) in enumerate(zip(events, events[1:], events[2:])):
            stride_s = end.time_s - start.time_s
            if (
                (start.kind, off.kind, end.kind) == (IC, FO, IC)
                and stride_s < _MAX_STRIDE_S
                and off.time_s - start.time_s < min(_MAX_CONTACT_S, 0.9 * _MAX_DUTY_FACTOR * stride_s)
            ):
                found |= {at, at + 1, at + 2}
        return found
    for at, (off, lands, lifts, next_lands) in enumerate(zip(events, events[1:], events[2:], events[3:])):
        in_turn = [(event.kind, event.side == off.side) for event in (off, lands, lifts, next_lands)]
        flights_s = (lands.time_s - off.time_s, next_lands.time_s - lifts.time_s)
        if (
            in_turn == [(FO, True), (IC, False), (FO, False), (IC, True)]
            and max(flights_s) < _MAX_FLIGHT_S
            and lifts.time_s - lands.time_s < _MAX_CONTACT_S
        ):
            found |= set(range(max(0, at - 1), min(len(events), at + 5)))
    return found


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
