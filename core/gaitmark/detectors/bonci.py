"""Bonci et al. 2022, M10: Zeni's method proposes, `bruening-3d` sets the time."""

from typing import Final

from gaitmark.detectors import bruening_3d, zeni
from gaitmark.detectors.bruening_3d import Bruening3dSettings
from gaitmark.events import KINDS, Event, select
from gaitmark.gait.sequence import nearest
from gaitmark.signals.filters import widen
from gaitmark.signals.geometry import seen
from gaitmark.signals.motion import Motion

_REACH_S: Final = 0.3


def detect(motion: Motion, settings: Bruening3dSettings) -> list[Event]:
    """Find the events with Zeni's method, and give each the time of the nearest event of `bruening-3d`.

    Where the pelvis is hidden, the events of `bruening-3d` are used alone. Unlike in the paper, they are also used
    alone near the ends of a track, since Zeni's peak may lie outside it. One of Zeni's events that has no partner
    within 0.3 s keeps its own time and is flagged.
    """
    timed = bruening_3d.detect(motion, settings)
    if motion.pelvis is None:
        return timed
    proposed = zeni.detect(motion, settings)
    events = []
    for side, foot in motion.feet.items():
        hidden = ~(seen(motion.pelvis) & foot.tracked)
        hidden[[0, -1]] = True
        blind = widen(hidden, round(_REACH_S * motion.rate_hz))
        for kind in KINDS:
            times, proposals = select(timed, side, kind), select(proposed, side, kind)
            unseen = blind[motion.trial.nearest_index([event.time_s for event in times])]
            events += [e for e, alone in zip(times, unseen) if alone or nearest(proposals, e.time_s, _REACH_S)]
            events += [e.flagged("low_confidence") for e in proposals if not nearest(times, e.time_s, _REACH_S)]
    return events
