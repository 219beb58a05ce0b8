"""The vendors' spellings of gait events."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final

from gaitmark.adapters.points.markers import normalise
from gaitmark.adapters.points.origin import with_origins
from gaitmark.events import FO, IC, KIND_WORDS, SIDE_WORDS, Event, Kind, Side, in_order
from gaitmark.gait.sequence import prefer
from gaitmark.profile import EventLabels

NEXUS_CONTEXT: Final[dict[Side, str]] = {"left": "Left", "right": "Right"}
NEXUS_LABEL: Final[dict[Kind, str]] = {IC: "Foot Strike", FO: "Foot Off"}

# A lab's or a tool's own marks of the same instants, best first. They are read only where no
# standard event is stored, and they are never replaced.
_CUSTOM: Final[tuple[tuple[str, str], ...]] = (
    (r"FOOTSTRIKE\d+", r"FOOTOFF\d+"),
    ("ON", "OFF"),
    ("MFS", "MFO"),
    ("EFS", "EFO"),
)


@dataclass(frozen=True)
class Mark:
    """Any event on a recording's time bar, in the recording's own words."""

    subject: str
    context: str
    label: str
    time_s: float
    note: str = field(default="", compare=False)
    """Its description."""


def _readings(mark: Mark) -> Iterable[tuple[Side, str]]:
    """Each way to split a mark into a side and a word."""
    context, label = normalise(mark.context), normalise(mark.label)
    if context in SIDE_WORDS:
        yield SIDE_WORDS[context], label
    whole = label or context
    for word, side in SIDE_WORDS.items():
        if whole.startswith(word):
            yield side, whole[len(word) :]
        if whole.endswith(word):
            yield side, whole[: -len(word)]


def standard_event(mark: Mark) -> Event | None:
    """The gait event that a mark stands for, if it has a vendor's standard spelling."""
    for side, word in _readings(mark):
        if word in KIND_WORDS:
            return Event(side, KIND_WORDS[word], mark.time_s)
    return None


def gait_events(
    marks: Iterable[Mark], own: EventLabels, fallback: Iterable[Mark] = (), rate_hz: float | None = None
) -> list[Event]:
    """The gait events among marks, each once. A lab's go before those that gaitmark wrote at the same step."""
    marks = list(marks)
    pairs = [(event, mark.note) for mark in marks if (event := standard_event(mark))]
    standard = with_origins([event for event, _ in pairs], [note for _, note in pairs], rate_hz)
    strike, off = ("|".join(map(normalise, labels)) for labels in (own.initial_contact, own.foot_off))
    custom = _labelled(marks, strike, off)
    if not custom and not standard:
        header = [event.flagged("custom_label") for event in map(standard_event, fallback) if event]
        custom = header or next(filter(None, (_labelled(marks, *patterns) for patterns in _CUSTOM)), [])
    found = prefer(prefer((e for e in standard if not e.is_own), custom), (e for e in standard if e.is_own))
    return in_order({event.key: event for event in found}.values())


def _labelled(marks: Iterable[Mark], strike: str, off: str) -> list[Event]:
    kinds: tuple[tuple[Kind, str], ...] = ((IC, strike), (FO, off))
    return [
        Event(side, kind, mark.time_s, flags=("custom_label",))
        for mark in marks
        for side, word in _readings(mark)
        for kind, pattern in kinds
        if pattern and _spelled(pattern, word, mark)
    ]


def _spelled(pattern: str, word: str, mark: Mark) -> bool:
    return bool(re.fullmatch(pattern, word) or re.fullmatch(pattern, normalise(mark.label)))
