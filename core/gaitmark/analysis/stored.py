"""The events that came with a recording: checking them, and deciding which of them stay."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import IC, MANUAL, SAME_EVENT_S, Event, select
from gaitmark.gait.bouts import Bout, bout_at
from gaitmark.gait.sequence import DISAGREEMENT_S, EventIndex
from gaitmark.signals.geometry import median
from gaitmark.signals.motion import Motion
from gaitmark.trial import Trial

_SEEN_AROUND_S: Final = 0.1
_FROM_MARKERS_S: Final = 0.07
"""A stored event further from the markers' is contradicted. It grows for slow gait and an unsure marker event."""
_USUAL_STRIDE_S: Final = 1.2
_SHUFFLE_M: Final = 0.4
_SHORTEST_SHUFFLE_M: Final = 0.25
_UNSURE_FACTOR: Final = 3.0
_SAME_INSTANT_S: Final = 0.0015
"""Nexus and its saved file may differ by one sample of the force."""


def is_at_an_end(event: Event, trial: Trial) -> bool:
    """Whether the recording shows too little of the step before or after an event."""
    return not trial.start_s + _SEEN_AROUND_S <= event.time_s <= trial.end_s - _SEEN_AROUND_S


def is_visible(event: Event, motion: Motion, bouts: Sequence[Bout]) -> bool:
    """Whether gaitmark would have found an event here: the person walks, and the foot is seen before and after."""
    foot = motion.feet.get(event.side)
    if foot is None or is_at_an_end(event, motion.trial) or bout_at(bouts, event.time_s) is None:
        return False
    first, last = motion.trial.nearest_index([event.time_s - _SEEN_AROUND_S, event.time_s + _SEEN_AROUND_S])
    return bool(foot.tracked[first : last + 1].all())


def with_checks(
    stored: Iterable[Event],
    by_plates: Sequence[Event],
    by_markers: Sequence[Event],
    motion: Motion,
    bouts: Sequence[Bout],
) -> list[Event]:
    """Stored events, flagged where a plate, or without one the markers, clearly put them elsewhere."""
    plates, markers = EventIndex(by_plates), EventIndex(by_markers)
    stride_s = np.concatenate([np.diff([e.time_s for e in select(by_markers, side, IC)]) for side in motion.feet])
    # A slow foot lands and lifts less sharply, for the eye and for the model alike.
    slowness = median(stride_s) / _USUAL_STRIDE_S
    # So does a shuffling one, and labs then click anywhere between its first touch and its coming flat.
    swing_m = median(np.array([swing.path_m for foot in motion.feet.values() for swing in foot.swings]))
    allowed_s = _FROM_MARKERS_S * np.nanmax([1.0, slowness, _SHUFFLE_M / max(swing_m, _SHORTEST_SHUFFLE_M)])

    def is_contradicted(event: Event) -> bool:
        if measured := plates.twin_of(event):
            return abs(measured.time_s - event.time_s) > DISAGREEMENT_S
        if found := markers.twin_of(event, 2 * SAME_EVENT_S):
            unsure = 0.4 if found.doubts or found.confidence is None else 1 - found.confidence
            return bool(abs(found.time_s - event.time_s) > allowed_s * (1 + _UNSURE_FACTOR * unsure))
        return is_visible(event, motion, bouts)

    checked = []
    for event in stored:
        # The neighbours may have been mended since this flag was written; if not, it is set again.
        event = replace(event, flags=tuple(flag for flag in event.flags if flag != "not_alternating"))
        checked.append(
            event.flagged("stored_contradicted") if event.origin != MANUAL and is_contradicted(event) else event
        )
    return checked


def moved_by_hand(stored: Iterable[Event]) -> list[Event]:
    """The events that someone has corrected. They stay whatever the options."""
    return [event for event in stored if event.source == MANUAL]


def without_the_buttons(stored: Iterable[Event], trial: Trial, motion: Motion, bouts: Sequence[Bout]) -> list[Event]:
    """Stored events without those that the button wrote, unless a crop has since hidden their step.

    An early press knew few of the visit's plate hits, and an event that the page set may have been undone.
    """
    ours = {each.key for each in trial.from_button.unchanged}
    return [
        each
        for each in stored
        if each.key not in ours or not (each.source == MANUAL or is_visible(each, motion, bouts))
    ]


def is_at_the_time_of(stored: Event, event: Event, rate_hz: float) -> bool:
    """Whether a stored event is another, as well as a program can hold it. Some keep only whole frames."""
    frames = stored.time_s * rate_hz
    within_s = _SAME_INSTANT_S + (0.5 / rate_hz if abs(frames - round(frames)) < 0.01 else 0.0)
    return abs(stored.time_s - event.time_s) <= within_s
