"""Hreljac and Marshall 2000: peaks of acceleration."""

from gaitmark.detectors.kinematics import Kinematics, RuleSettings
from gaitmark.detectors.picking import events_of, landing_peak, lifting_peak
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


def detect(motion: Motion, settings: RuleSettings) -> list[Event]:
    """Contact is the peak of the heel's upward acceleration, foot off that of the toe's forward acceleration.

    Each is placed where the jerk crosses zero. The paper does not say which of a cycle's many peaks is
    meant; unlike it, this takes the highest in each half swing.
    """
    events = []
    for foot in Kinematics.of_feet(motion, settings.cutoff_hz):
        upward = foot.acceleration(settings.ic_marker)[:, 2]
        forward = foot.forward(foot.acceleration(settings.fo_marker))
        events += events_of(foot, contact=landing_peak(upward), lift=lifting_peak(forward))
    return events
