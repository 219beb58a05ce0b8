"""O'Connor et al. 2007: the vertical velocity of the foot's centre."""

from typing import Annotated

import numpy as np
from pydantic import Field

from gaitmark.detectors.kinematics import Kinematics, RuleSettings
from gaitmark.detectors.picking import events_of, lifting_peak, peaks
from gaitmark.events import Event
from gaitmark.profile import Number
from gaitmark.signals.geometry import quantile
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing


class OConnorSettings(RuleSettings):
    """The foot's centre is midway between heel and toe. For foot off, `fo_marker: hallux` uses toe and hallux."""

    height_share: Annotated[Number, Field(gt=0, le=1)] = 0.35


def detect(motion: Motion, settings: OConnorSettings) -> list[Event]:
    """Contact is when the foot's centre sinks fastest while the heel is low, and foot off is when it rises fastest.

    The heel is low in the lowest 35% of its range in that swing. The paper searches windows of a fixed length, but
    this searches each half of a swing. With `ic_marker: toe`, the toe takes the place of the centre for contact.
    """
    return [event for foot in Kinematics.of_feet(motion, settings.cutoff_hz) for event in _of_foot(foot, settings)]


def _of_foot(foot: Kinematics, settings: OConnorSettings) -> list[Event]:
    sinking = -(foot.velocity(settings.ic_marker) + foot.velocity("toe"))[:, 2] / 2
    rising = (foot.velocity("toe") + foot.velocity("hallux" if settings.fo_marker == "hallux" else "heel"))[:, 2] / 2
    height = foot.position("heel")[:, 2]

    def contact(swing: Swing) -> float | None:
        # A swing cut by the trial's start does not show the heel's whole range.
        span = height if swing.cut_start else height[swing.opens : swing.closes + 1]
        low, high = quantile(span, 0), quantile(span, 1)
        places, depths = peaks(sinking, swing.middle, swing.closes)
        allowed = height[np.round(places).astype(int)] <= low + settings.height_share * (high - low)
        return float(places[allowed][np.argmax(depths[allowed])]) if allowed.any() else None

    return events_of(foot, contact=contact, lift=lifting_peak(rising))
