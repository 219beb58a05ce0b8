"""Hreljac and Marshall 2000: peaks of acceleration."""

import numpy as np

from gaitmark.detectors.kinematics import Kinematics, RuleSettings
from gaitmark.detectors.picking import events_of, highest_peak, lifting_peak
from gaitmark.events import Event
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing


def detect(motion: Motion, settings: RuleSettings) -> list[Event]:
    """Contact is the peak of the heel's upward acceleration, and foot off the peak of the toe's forward acceleration.

    Each event is placed where the jerk crosses zero. The paper does not say which of a cycle's many peaks is meant,
    so this takes the highest in each half of a swing. It looks for the contact only after the foot has lost half its
    speed, because the heel's dip in mid-swing gives a higher peak than its landing.
    """
    return [event for foot in Kinematics.of_feet(motion, settings.cutoff_hz) for event in _of_foot(foot, settings)]


def _of_foot(foot: Kinematics, settings: RuleSettings) -> list[Event]:
    upward = foot.acceleration(settings.ic_marker)[:, 2]

    def contact(swing: Swing) -> float | None:
        speed = foot.foot.speed_m_s[swing.middle : swing.end + 1]
        return highest_peak(upward, swing.middle + int(np.flatnonzero(speed >= speed.max() / 2)[-1]), swing.closes)

    return events_of(foot, contact=contact, lift=lifting_peak(foot.forward(foot.acceleration(settings.fo_marker))))
