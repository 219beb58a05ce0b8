"""Zeni et al. 2008: the foot's reach ahead of and behind the pelvis."""

from gaitmark.detectors.kinematics import Kinematics, RuleSettings
from gaitmark.detectors.picking import events_of, landing_peak, lifting_peak
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


def detect(motion: Motion, settings: RuleSettings) -> list[Event]:
    """Contact is when the heel is furthest ahead of the pelvis, foot off when the toe is furthest behind.

    Unlike the paper, forward is the pelvis's heading in each frame, as in Bonci et al., and only the
    highest peak of each half swing counts, placed between frames.
    """
    events = []
    for foot in Kinematics.of_feet(motion, settings.cutoff_hz):
        ahead = foot.forward(foot.position(settings.ic_marker) - foot.pelvis)
        behind = foot.forward(foot.pelvis - foot.position(settings.fo_marker))
        events += events_of(foot, contact=landing_peak(ahead), lift=lifting_peak(behind))
    return events
