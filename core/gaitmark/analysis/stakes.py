"""How far a trial's doubts could move each mean, against how much it adds to that mean.

A condition's trials add up their stakes. A mean is at stake if its doubts together could move a phase by a point, or
cost a fifth of the strides. Only the doubts of such a mean need an answer.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final

from gaitmark import quality
from gaitmark.events import IC, PLATE, SIDES, Contact, Event, Side, other
from gaitmark.gait.strides import Stride
from gaitmark.notice_kinds import ANY_MEAN, PLATE_EVENTS, PLATE_STEPS

_STRIDES, _STRIDE_TIME = "strides", "stride time"
_LOST_SHARE: Final = 0.2
"""Of a condition's strides. Losing so many, or so many plate steps, is a question."""
_MOSTLY: Final = 1.05
_FAR_FEWER: Final = 3.5
"""A foot is lost if the other has this many times its strides."""
_PHASE_SHARE: Final = 0.01
"""Flagged events are a question once they could move a mean contact or foot off by this share of the cycle."""
_IRREGULAR_WEIGHT: Final = 25.0
"""A stride that takes half as long again moves the mean of this many by 2%."""
_OFF_BY_S: Final = {"near_edge": 0.008, "near_gap": 0.015, "substitute_marker": 0.02}
_ELSE_OFF_BY_S: Final = 0.05
"""Roughly how far flagged events of real walks lie from the plates' or the lab's own, on average over a few dozen."""
_SAME_TIME_S: Final = 1e-6
_SET_ASIDE: Final = quality.flags_with(quality.Effect.SET_ASIDE)

Stakes = Mapping[str, tuple[float, float]]
"""How far the doubtful events could move each mean, and how far it may move before we ask."""


@dataclass
class TrialStakes:
    """A trial's stakes, and the means that each of its doubtful events and strides could change."""

    totals: dict[str, tuple[float, float]] = field(default_factory=dict)
    means_of: dict[Event | Stride, set[str]] = field(default_factory=dict)

    def add(self, mean: str, weight: float, bears: float, doubted: Iterable[Event | Stride] = ()) -> None:
        """Add to one mean."""
        so_far = self.totals.get(mean, (0.0, 0.0))
        self.totals[mean] = (so_far[0] + weight, so_far[1] + bears)
        for each in doubted if weight else ():
            self.means_of.setdefault(each, set()).add(mean)

    def add_feet(self, strides: Sequence[Stride], lost: Mapping[Side, int]) -> None:
        """Add the strides that each foot has lost against those that it has, and whether it has any."""
        counted = {side: sum(each.counted and each.side == side for each in strides) for side in SIDES}
        for side in SIDES:
            too_few, none = lost_foot(side)
            self.add(too_few, lost[side], _MOSTLY * counted[side])
            self.add(none, counted[other(side)], _FAR_FEWER * counted[side])


def lost_foot(side: Side) -> tuple[str, str]:
    """What is at stake if a foot has lost most of its strides, and if it has far fewer than the other."""
    return f"{side} strides against those walked", f"{side} strides against the other foot's"


def stakes_of(
    events: Sequence[Event],
    strides: Sequence[Stride],
    contacts: Sequence[Contact],
    *,
    walks: bool,
    known: Sequence[str] = (),
    usual: Collection[Event] = (),
) -> TrialStakes:
    """The stakes of a trial's events, which are in order, strides and plate contacts.

    The flags in `known` weigh nothing, since one question about the whole visit already covers them. Nor does the
    low confidence of the `usual` events.
    """
    stakes, times = TrialStakes(), [event.time_s for event in events]
    stakes.add(ANY_MEAN, walks and not any(stride.counted for stride in strides), walks)
    stakes.add(PLATE_EVENTS, walks, walks * sum(event.source == PLATE for event in events))
    spoilt = sum(contact.verdict == "noisy" and bool(contact.side) for contact in contacts)
    stakes.add(PLATE_STEPS, walks * spoilt / _LOST_SHARE, sum(stride.counted for stride in strides))
    timed: dict[tuple[str, Event], float] = {}
    for stride in strides:
        first, last = (
            bisect_left(times, stride.start_s - _SAME_TIME_S),
            bisect_right(times, stride.end_s + _SAME_TIME_S),
        )
        within, own = events[first:last], set(stride.flags) if "accepted" not in stride.flags else set()
        if stride.counted:
            timed |= {(stride.context, event): stride.stride_time_s for event in within}
            stakes.add(_STRIDE_TIME, _IRREGULAR_WEIGHT * ("irregular" in own), 1, [stride])
            # Without the other foot's events it gives no step and no support phases.
            stakes.add(_STRIDES, ("opposite_events_missing" in own) / _LOST_SHARE, 1, [stride])
        elif _SET_ASIDE.isdisjoint(stride.flags):
            causes = [event for event in within if not quality.REJECTING_FLAGS.isdisjoint(event.flags)]
            stakes.add(_STRIDES, 1 / _LOST_SHARE, 1, [stride, *causes])
            doubted: list[Event | Stride] = [stride, *causes]
            for each in doubted:
                stakes.means_of[each].update(lost_foot(stride.side))
    for (context, event), stride_s in timed.items():
        mean = f"{context}, {event.side} {'contact' if event.kind == IC else 'foot off'}"
        excused = (*known, "low_confidence") if event in usual else known
        stakes.add(mean, _off_by_s(event, excused) / (_PHASE_SHARE * stride_s), 1, [event])
    return stakes


def _off_by_s(event: Event, known: Sequence[str]) -> float:
    """The plate's time does not depend on a bridged or rebuilt marker."""
    doubts = (flag for flag in event.doubts if event.source != PLATE or flag not in _OFF_BY_S)
    return max((_OFF_BY_S.get(flag, _ELSE_OFF_BY_S) for flag in doubts if flag not in known), default=0.0)


def combined(several: Iterable[Stakes]) -> dict[str, tuple[float, float]]:
    """The stakes of some trials together."""
    together = TrialStakes()
    for stakes in several:
        for mean, (weight, bears) in stakes.items():
            together.add(mean, weight, bears)
    return together.totals


def means_at_stake(stakes: Stakes) -> frozenset[str]:
    """The means whose doubts could change what the record shows."""
    return frozenset(mean for mean, (weight, bears) in stakes.items() if weight and weight >= bears)
