"""No foot lifts after it has left its place, and none lands while it is still on its way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.events import FO, IC, Event, Kind
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import length
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import LOADED_TRAVEL_M, Swing

IN_DOUBT: Final = 0.3
"""The confidence of an event whose time had to be replaced. It is chosen so that the event is flagged."""
_USUAL_M: Final[dict[Kind, float]] = {IC: 0.006, FO: 0.027}
"""How far the nearer of an adult's heel and toe is from its place at a plate event."""
_SLACK: Final = (1.5, 1.5, 1.0)
"""A toe may drag along the floor under load, but not through the air."""


def confirmed(events: Sequence[Event], motion: Motion) -> list[Event]:
    """Some events, with each impossible time replaced by the footfall's. None is added or lost."""
    found = sorted(events, key=lambda event: event.time_s)
    for side, foot in motion.feet.items():
        own = [at for at, event in enumerate(found) if event.side == side]
        indices = motion.trial.index_at([found[at].time_s for at in own])
        for swing in foot.swings:
            first, stop = np.searchsorted(indices, [swing.start, swing.end]).tolist()
            # A stance that was too brief to be a footfall has its events within the swing, and they are left alone.
            for kind, place in ((FO, first), (IC, stop - 1)) if first < stop else ():
                event = found[own[place]]
                if event.kind == kind:
                    found[own[place]] = _checked(event, float(indices[place]), foot, swing)
    return found


def _checked(event: Event, index: float, foot: Foot, swing: Swing) -> Event:
    lifts, size = event.kind == FO, max(foot.size, 0.5)
    frames = np.arange(swing.start, round(index) + 1) if lifts else np.arange(swing.end, round(index) - 1, -1)
    tracks = np.stack([foot.heel[frames], foot.toe[frames]])
    tracks = tracks if foot.belt_velocity is None else tracks - foot.belt_travel[frames]
    moves_m = (tracks - tracks[:, :1]) / size
    if not length(moves_m[:, -1] / _SLACK).min() > LOADED_TRAVEL_M[event.kind]:
        return event
    if swing.cut_start if lifts else swing.cut_end:
        return replace(event, confidence=0.0)  # The foot is never seen to rest, so nothing gives a better time.
    shift = np.interp(_USUAL_M[event.kind], np.maximum.accumulate(length(moves_m).min(axis=0)), frames) - index
    confidence = min(IN_DOUBT, 1.0 if event.confidence is None else event.confidence)
    return replace(event, time_s=event.time_s + float(shift) / foot.rate_hz, confidence=confidence)
