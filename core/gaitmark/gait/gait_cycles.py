"""Every interval from a contact to the same foot's next, with its events, its task, and what is amiss with it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Final

from gaitmark.events import FO, IC, MANUAL, PLATE, SIDES, STORED, Context, Event, Side, other, select
from gaitmark.gait.bouts import Bout, bout_at, only_steps_into_place
from gaitmark.gait.context import leading_context
from gaitmark.gait.running import flights
from gaitmark.gait.sequence import nearest
from gaitmark.gait.turns import Turn
from gaitmark.signals.motion import Motion

_TOGETHER_SHARE: Final = 0.25
_BROKEN: Final = frozenset({"foot_hidden", "events_missing"})


@dataclass(frozen=True)
class GaitCycle:
    """From one initial contact to the same foot's next. The other events are None unless there is just one."""

    start: Event
    foot_off: Event | None
    end: Event
    opposite_off: Event | None
    opposite_contact: Event | None
    flags: tuple[str, ...] = ()
    """Those that it earns as a whole, beside the doubts of its events."""
    holds: tuple[Context, ...] = ()
    """The contexts that lie within it, even if none of its events has them."""
    pauses_s: tuple[float, ...] = ()
    """The length of each pause that no earlier cycle holds."""

    @property
    def side(self) -> Side:
        """Whose cycle it is."""
        return self.start.side

    @property
    def context(self) -> Context:
        """That of either of its contacts, or of anything between them."""
        return leading_context((self.start.context, self.end.context, *self.holds))

    @property
    def duration_s(self) -> float:
        """The stride time."""
        return self.end.time_s - self.start.time_s

    @property
    def events(self) -> list[Event]:
        """Every event that it has."""
        every = (self.start, self.opposite_off, self.opposite_contact, self.foot_off, self.end)
        return [event for event in every if event]

    @property
    def is_whole(self) -> bool:
        """Whether it is known to be one stride. If not, nothing but its duration can be measured."""
        return self.foot_off is not None and _BROKEN.isdisjoint(self.flags)


def find_cycles(events: Sequence[Event], motion: Motion, bouts: Sequence[Bout]) -> list[GaitCycle]:
    """The whole cycles by start time. None spans a missing event or a pause."""
    within = (c for c in every_cycle(events, motion, bouts) if "pause" not in c.holds and "not_walking" not in c.flags)
    return [cycle for cycle in within if cycle.is_whole]


def every_cycle(
    events: Sequence[Event], motion: Motion, bouts: Sequence[Bout], turns: Sequence[Turn] = ()
) -> list[GaitCycle]:
    """A cycle for each interval between two contacts of a foot, by start time. The events are in order."""
    stray = {event for at in flights(events)[1] for event in events[at : at + 2]}
    into_place, cycles, told = only_steps_into_place(motion, bouts), [], 0
    for cycle in sorted(_intervals(events), key=lambda cycle: (cycle.start.time_s, cycle.side)):
        start_s, end_s = cycle.start.time_s, cycle.end.time_s
        first, last = bout_at(bouts, start_s), bout_at(bouts, end_s)
        flags = [*cycle.flags, *_why_broken(cycle, motion)]
        flags += ["not_walking"] * (into_place or (first, last) == (None, None))
        flags += ["no_double_support"] * (not stray.isdisjoint(cycle.events))
        holds: list[Context] = ["turn" for turn in turns if start_s < turn.end_s and turn.start_s < end_s]
        holds += ["pause"] if first != last else []
        pauses = range(max(first, told), last) if first is not None and last and not into_place else range(0)
        pauses_s = tuple(_gap_s(events, bouts[at].end_s) for at in pauses)
        told = max(told, pauses.stop)
        cycles.append(replace(cycle, flags=tuple(flags), holds=tuple(holds), pauses_s=pauses_s))
    return cycles


def _gap_s(events: Sequence[Event], time_s: float) -> float:
    """The time from the last event before an instant to the first after it."""
    at = bisect_right(events, time_s, key=lambda event: event.time_s)
    return events[at].time_s - events[at - 1].time_s


def _intervals(events: Sequence[Event]) -> Iterator[GaitCycle]:
    for side in SIDES:
        contacts = select(events, side, IC)
        others = [select(events, side, FO), select(events, other(side), FO), select(events, other(side), IC)]
        for start, end in zip(contacts, contacts[1:]):
            within = [_between(each, start.time_s, end.time_s) for each in others]
            off, opposite_off, opposite_contact = (each[0] if len(each) == 1 else None for each in within)
            near_s = _TOGETHER_SHARE * (end.time_s - off.time_s) if off else 0.0
            if off and nearest(others[1], off.time_s, near_s) and nearest(others[2], end.time_s, near_s):
                yield GaitCycle(start, off, end, None, None, ("feet_together",))
            else:
                doubts = {flag for each in within if len(each) > 1 for event in each for flag in event.doubts}
                yield GaitCycle(start, off, end, opposite_off, opposite_contact, tuple(doubts))


def _between(events: Sequence[Event], start_s: float, end_s: float) -> Sequence[Event]:
    first = bisect_left(events, start_s, key=lambda event: event.time_s)
    return events[first : bisect_left(events, end_s, key=lambda event: event.time_s)]


def _why_broken(cycle: GaitCycle, motion: Motion) -> list[str]:
    foot = motion.feet.get(cycle.side)
    first, last = motion.trial.nearest_index([cycle.start.time_s, cycle.end.time_s]).tolist()
    if foot is None or not foot.tracked[first : last + 1].all():
        # The markers cannot show that no step hides in the gap; the operator or a plate can.
        sources = (e and (e.origin if e.is_own else e.source) for e in (cycle.start, cycle.foot_off, cycle.end))
        return [] if cycle.opposite_contact and {*sources} <= {STORED, MANUAL, PLATE} else ["foot_hidden"]
    since = bisect_right(foot.swings, first, key=lambda swing: swing.middle)
    paths = [swing.path_m for swing in foot.swings[since : since + 6] if swing.middle < last]
    return ["events_missing"] * (not cycle.foot_off or sum(path > 0.3 * max(paths) for path in paths) > 1)
