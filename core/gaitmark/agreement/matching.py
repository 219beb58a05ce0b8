"""Pairing detected events with reference ones, one to one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Final

from gaitmark.events import FO, IC, KINDS, SAME_EVENT_S, SIDES, Event, Side, select
from gaitmark.signals.motion import Motion

WIDEST_MATCH_S: Final = 0.333
"""Dumphart's window. The other protocols count a pair outside their own window as a miss and a false alarm."""


def match(
    detected: Sequence[Event], reference: Sequence[Event], within_s: float = WIDEST_MATCH_S
) -> tuple[dict[Event, Event], list[Event]]:
    """The detection that matches each reference event, and the detections left over. The closest pairs go first."""
    pairs: dict[Event, Event] = {}
    spare = []
    for side in SIDES:
        for kind in KINDS:
            found = select(detected, side, kind)
            times = [event.time_s for event in found]
            truths = select(reference, side, kind)
            candidates = sorted(
                (abs(times[at] - truth.time_s), number, at)
                for number, truth in enumerate(truths)
                for at in range(
                    bisect_left(times, truth.time_s - within_s), bisect_right(times, truth.time_s + within_s)
                )
            )
            taken = set()
            for _, number, at in candidates:
                if truths[number] not in pairs and at not in taken:
                    pairs[truths[number]] = found[at]
                    taken.add(at)
            spare += [event for at, event in enumerate(found) if at not in taken]
    return pairs, spare


def swing_middles(motion: Motion, side: Side) -> list[float]:
    """The time of the middle of each swing of one foot. It comes from the markers, and is the same for any method."""
    swings = motion.feet[side].swings if side in motion.feet else ()
    return [float(motion.trial.time_at(swing.middle)) for swing in swings]


def times_from_mid_swing(events: Sequence[Event], motion: Motion) -> dict[Event, float]:
    """The seconds from the middle of each event's own swing to the event. They are negative for a foot off.

    An event is left out if the recording does not hold that swing's middle.
    """
    times = {}
    for side in SIDES:
        swings, middles = motion.feet[side].swings if side in motion.feet else (), swing_middles(motion, side)
        for event in select(events, side):
            at = bisect_left(middles, event.time_s) - (event.kind == IC)
            if 0 <= at < len(swings) and not (swings[at].cut_start or swings[at].cut_end):
                opens_s, closes_s = (motion.trial.time_at(index) for index in (swings[at].opens, swings[at].closes))
                if opens_s <= event.time_s <= closes_s:
                    times[event] = event.time_s - middles[at]
    return times


def whole_phases(reference: Sequence[Event], motion: Motion, side: Side) -> Iterator[tuple[Event, Event]]:
    """Successive reference events that bound one stance or one swing, with no unlabelled step between."""
    own = select(reference, side)
    middles = swing_middles(motion, side)
    for first, second in zip(own, own[1:]):
        between = bisect_left(middles, second.time_s) - bisect_left(middles, first.time_s)
        if (first.kind, second.kind, between) in ((IC, FO, 0), (FO, IC, 1)):
            yield first, second


def false_alarms(spare: Sequence[Event], reference: Sequence[Event], motion: Motion) -> list[tuple[Event, Event]]:
    """The unmatched detections where the reference covers that foot, each with the reference event nearest to it."""
    alarms = []
    for side in SIDES:
        own = select(reference, side)
        times = [event.time_s for event in own]
        covered = {first for first, _ in whole_phases(reference, motion, side)}
        for event in select(spare, side) if own else ():
            after = bisect_left(times, event.time_s)
            near = own[max(0, after - 1) : after + 1]
            doubled = any(e.kind == event.kind and abs(e.time_s - event.time_s) <= SAME_EVENT_S for e in near)
            if doubled or (after and own[after - 1] in covered):
                alarms.append((event, min(near, key=lambda each: abs(each.time_s - event.time_s))))
    return alarms
