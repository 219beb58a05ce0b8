"""Hsue et al. 2007: the extremes of forward acceleration."""

from gaitmark.detectors.kinematics import Kinematics, RuleSettings
from gaitmark.detectors.picking import events_of, landing_peak, lifting_peak
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


def detect(motion: Motion, settings: RuleSettings) -> list[Event]:
    """Contact is the minimum of the heel's forward acceleration, foot off the maximum of the toe's.

    Unlike the paper, only the strongest extreme of each half swing counts, placed between frames.
    """
    events = []
    for foot in Kinematics.of_feet(motion, settings.cutoff_hz):
        braking, pushing = (foot.forward(foot.acceleration(part)) for part in (settings.ic_marker, settings.fo_marker))
        events += events_of(foot, contact=landing_peak(-braking), lift=lifting_peak(pushing))
    return events
