"""The events of a swing up or down a step, from the toe's own motion. On real stairs they beat the model's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

import numpy as np

from gaitmark.detectors.physics import IN_DOUBT
from gaitmark.detectors.picking import highest_peak, rises_above
from gaitmark.events import FO, IC, Event
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import length
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing

STAIRS: Final = "stairs"
_LIFT_SHARE: Final = 1 / 3
"""Foot off is when the toe reaches this share of its swing's top speed."""
_STANCE_IN_SWINGS: Final = 2.0
_RISE_M: Final = 0.05
_LANDING_S: Final = 0.12
_CONFIDENCE: Final = 0.85
"""A little under the share within 20 ms on the one person's stairs that there are to measure."""
_AGREEMENT_S: Final = 0.1
"""If rule and model are further apart, the event is in doubt."""
_RULE_LATE_S: Final = 0.03
"""Going up, the model's foot off stays if it is no more than this before the rule's."""


def retimed(events: Sequence[Event], motion: Motion) -> list[Event]:
    """Some events, with those of each swing that changes level moved to the rule's time. None is added or lost."""
    found = list(events)
    for foot, swing, top_m_s in _swings_on_steps(motion) if motion.takes_steps else ():
        lift = None if swing.cut_start else rises_above(length(foot.toe_velocity), _LIFT_SHARE * top_m_s, swing)
        goes_up = foot.toe[swing.end, 2] > foot.toe[swing.start, 2]
        landing = None if swing.cut_end else _toe_lands(foot, swing)
        for kind, index, span in ((FO, lift, (swing.opens, swing.end)), (IC, landing, (swing.start, swing.closes))):
            first_s, last_s = motion.trial.start_s + np.array(span) / foot.rate_hz
            own = [e for e in found if (e.side, e.kind) == (foot.side, kind) and first_s <= e.time_s <= last_s]
            if index is None or len(own) != 1:
                continue
            time_s = motion.trial.time_at(index)
            # Going up, the rule's foot off is a little late, and only guards the model's.
            if not (kind == FO and goes_up and 0 < time_s - own[0].time_s < _RULE_LATE_S):
                confidence = _CONFIDENCE if abs(time_s - own[0].time_s) < _AGREEMENT_S else IN_DOUBT
                found[found.index(own[0])] = replace(own[0], time_s=time_s, source=STAIRS, confidence=confidence)
    return found


def _swings_on_steps(motion: Motion) -> Iterator[tuple[Foot, Swing, float]]:
    """Each with the toe's top speed."""
    whole = [
        (foot, swing, float(np.nanmax(length(foot.toe_velocity[swing.start : swing.end + 1]))))
        for foot in motion.feet.values()
        for swing in foot.swings
        if swing.is_whole and abs(foot.toe[swing.end, 2] - foot.toe[swing.start, 2]) > _RISE_M * foot.size
    ]
    yield from whole
    # A swing that is cut off shows neither its rise nor its top speed, so one that is a step away speaks for it.
    for foot, cut in ((own, s) for own in motion.feet.values() for s in own.swings if whole and not s.is_whole):
        gaps = [
            max(cut.start - swing.end, swing.start - cut.end) / (swing.end + 1 - swing.start) for _, swing, _ in whole
        ]
        if min(gaps) < _STANCE_IN_SWINGS:
            yield foot, cut, whole[int(np.argmin(gaps))][2]


def _toe_lands(foot: Foot, swing: Swing) -> float | None:
    """The step stops the toe's fall. A landing on the heel is like one on the level, and stays the model's."""
    reach = round(_LANDING_S * foot.rate_hz)
    first, last = max(swing.middle, swing.end - reach), min(swing.closes, swing.end + reach // 2)
    index = highest_peak(np.gradient(foot.toe_velocity[:, 2]), first, last)
    return index if index is not None and foot.pitch_deg[round(index)] < foot.pitch_deg[swing.closes] else None
