"""The events of each complete gait cycle."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final

from gaitmark.events import FO, IC, MANUAL, PLATE, SIDES, STORED, Context, Event, Side, other, select
from gaitmark.gait.bouts import Bout, bout_at
from gaitmark.gait.context import leading_context
from gaitmark.gait.sequence import nearest
from gaitmark.signals.motion import Motion

_TOGETHER_SHARE: Final = 0.25


@dataclass(frozen=True)
class GaitCycle:
    """From one initial contact to the same foot's next. The other foot's events are None unless there is just one."""

    start: Event
    foot_off: Event
    end: Event
    opposite_off: Event | None
    opposite_contact: Event | None
    feet_together: bool = False
    """Whether the other foot swings at the same time, as between crutches."""

    @property
    def side(self) -> Side:
        """Whose cycle it is."""
        return self.start.side

    @property
    def context(self) -> Context:
        """That of either of its contacts."""
        return leading_context((self.start.context, self.end.context))

    @property
    def duration_s(self) -> float:
        """The stride time."""
        return self.end.time_s - self.start.time_s

    @property
    def events(self) -> list[Event]:
        """Every event that it has."""
        every = (self.start, self.opposite_off, self.opposite_contact, self.foot_off, self.end)
        return [event for event in every if event]


def _between(events: Sequence[Event], start_s: float, end_s: float) -> Sequence[Event]:
    first = bisect_left(events, start_s, key=lambda event: event.time_s)
    return events[first : bisect_left(events, end_s, key=lambda event: event.time_s)]


def find_cycles(events: Sequence[Event], motion: Motion, bouts: Sequence[Bout]) -> list[GaitCycle]:
    """Cycles by start time. None spans a missing event or a pause."""
    cycles = (cycle for cycle in _candidates(events) if not _why_broken(cycle, motion, bouts))
    return sorted(cycles, key=lambda cycle: (cycle.start.time_s, cycle.side))


def why_no_cycles(events: Sequence[Event], motion: Motion, bouts: Sequence[Bout]) -> str:
    """The reason that some events make no gait cycle, as the end of a sentence."""
    reasons = dict.fromkeys(filter(None, (_why_broken(cycle, motion, bouts) for cycle in _candidates(events))))
    return ", or ".join(reasons) or "no foot lands, lifts and lands again within the recording"


def _candidates(events: Sequence[Event]) -> Iterator[GaitCycle]:
    for side in SIDES:
        own = select(events, side)
        offs, contacts = select(events, other(side), FO), select(events, other(side), IC)
        for start, foot_off, end in zip(own, own[1:], own[2:]):
            if (start.kind, foot_off.kind, end.kind) != (IC, FO, IC) or end.time_s - start.time_s < 0.2:
                continue
            near_s = _TOGETHER_SHARE * (end.time_s - foot_off.time_s)
            if nearest(offs, foot_off.time_s, near_s) and nearest(contacts, end.time_s, near_s):
                yield GaitCycle(start, foot_off, end, None, None, True)
                continue
            opposite_offs = _between(offs, start.time_s, end.time_s)
            opposite_contacts = _between(contacts, start.time_s, end.time_s)
            yield GaitCycle(
                start,
                foot_off,
                end,
                opposite_offs[0] if len(opposite_offs) == 1 else None,
                opposite_contacts[0] if len(opposite_contacts) == 1 else None,
            )


def _why_broken(cycle: GaitCycle, motion: Motion, bouts: Sequence[Bout]) -> str | None:
    bout = bout_at(bouts, cycle.start.time_s)
    if bout is None or bout != bout_at(bouts, cycle.end.time_s):
        return "the person stops between one foot's contacts (see max_pause_s in the profile)"
    foot = motion.feet.get(cycle.side)
    first, last = motion.trial.nearest_index([cycle.start.time_s, cycle.end.time_s]).tolist()
    if foot is None or not foot.tracked[first : last + 1].all():
        # The markers cannot show that no step hides in the gap; the operator or a plate can.
        own = (cycle.start, cycle.foot_off, cycle.end)
        vouched = all((event.origin if event.is_own else event.source) in (STORED, MANUAL, PLATE) for event in own)
        return None if vouched and cycle.opposite_contact else "a foot's markers have a long gap between its contacts"
    since = bisect_right(foot.swings, first, key=lambda swing: swing.middle)
    paths = [swing.path_m for swing in foot.swings[since : since + 6] if swing.middle < last]
    if sum(path > 0.3 * max(paths) for path in paths) > 1:
        return "a foot swings more than once between its contacts, so events are missing"
    return None
