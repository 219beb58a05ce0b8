"""A doubt that a foot's steps share is a trait of the gait. Looking at each of them cannot remove it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Final

from gaitmark.containers import grouped
from gaitmark.events import IC, Event, Kind, Side
from gaitmark.notices import Notice, notice

_LEAST_EVENTS: Final = 3
_STANDS_OUT: Final = 0.25
"""By how much less confident than its fellows an event must be for a look at it to help."""
_SHARED_BY: Final = 1 / 3
_STEP: Final = 0.05
_SURE: Final = 0.85

Confidences = Mapping[str, tuple[float, ...]]
"""Those of a trial's marker events, by side and kind."""


@dataclass(frozen=True)
class Trait:
    """How surely the markers usually time one foot's events of a kind, where that is not very surely."""

    side: Side
    kind: Kind
    confidence: float
    """It is coarse, so that one trial more or less does not have all the others analysed again."""

    def explains(self, event: Event) -> bool:
        """Whether an event is of its kind, and no less sure than its fellows are."""
        is_own = (event.side, event.kind) == (self.side, self.kind)
        return is_own and event.confidence is not None and event.confidence > self.confidence - _STANDS_OUT


def confidences_of(events: Iterable[Event]) -> dict[str, tuple[float, ...]]:
    """Those of the events that have one."""
    known = grouped((each for each in events if each.confidence is not None), lambda e: f"{e.side} {e.kind}")
    return {name: tuple(round(each.confidence or 0.0, 2) for each in own) for name, own in known.items()}


def traits_among(trials: Iterable[Confidences]) -> tuple[Trait, ...]:
    """Those of one person's trials in one condition."""
    pooled = grouped(((name, each) for own in trials for name, some in own.items() for each in some), lambda x: x[0])
    usual = {name: median(each for _, each in own) for name, own in pooled.items() if len(own) >= _LEAST_EVENTS}
    return tuple(
        Trait(*name.split(), round(_STEP * round(confidence / _STEP), 2))  # type: ignore[arg-type, call-arg]
        for name, confidence in sorted(usual.items())
        if confidence < _SURE
    )


def usual_doubts(events: Iterable[Event], traits: Sequence[Trait]) -> frozenset[Event]:
    """The events whose low confidence is only that of all their fellows."""
    return frozenset(e for e in events if "low_confidence" in e.flags and any(each.explains(e) for each in traits))


def said_of(traits: Sequence[Trait], events: Sequence[Event]) -> Iterator[Notice]:
    """What the record says of the traits that many of a trial's events have."""
    usual = usual_doubts(events, traits)
    for trait in traits:
        own = [each for each in events if (each.side, each.kind) == (trait.side, trait.kind)]
        if own and sum(each in usual for each in own) > _SHARED_BY * len(own) and trait.confidence <= 0.6:
            what = "contacts" if trait.kind == IC else "foot offs"
            yield notice("timing_unsure", side=trait.side, what=what, chance_pct=round(100 * trait.confidence))
