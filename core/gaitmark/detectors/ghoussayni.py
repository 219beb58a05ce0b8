"""Ghoussayni et al. 2004: the sagittal speed of heel and toe."""

from gaitmark.detectors.kinematics import Cutoff, Kinematics, Positive, RuleSettings
from gaitmark.detectors.picking import Pick, events_of, falls_below, rises_above
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


class GhoussayniSettings(RuleSettings):
    """The speeds at which the foot counts as landed and as lifted."""

    cutoff_hz: Cutoff = 10.0
    ic_threshold_m_s: Positive = 0.5
    fo_threshold_m_s: Positive = 0.5


def slows_down(foot: Kinematics, part: str, threshold_m_s: float) -> Pick:
    """Picks the instant at which a marker's sagittal speed falls below a threshold."""
    speed = foot.sagittal_speed(part)
    return lambda swing: falls_below(speed, threshold_m_s, swing)


def speeds_up(foot: Kinematics, part: str, threshold_m_s: float) -> Pick:
    """Picks the instant at which a marker's sagittal speed rises above a threshold."""
    speed = foot.sagittal_speed(part)
    return lambda swing: rises_above(speed, threshold_m_s, swing)


def at_thresholds(motion: Motion, settings: RuleSettings, contact_m_s: float, lift_m_s: float) -> list[Event]:
    """The events of both feet, from one speed threshold for contact and another for foot off."""
    events = []
    for foot in Kinematics.of_feet(motion, settings.cutoff_hz):
        contact = slows_down(foot, settings.ic_marker, contact_m_s)
        events += events_of(foot, contact=contact, lift=speeds_up(foot, settings.fo_marker, lift_m_s))
    return events


def detect(motion: Motion, settings: GhoussayniSettings) -> list[Event]:
    """Contact begins when the heel slows below the threshold, and ends when the toe exceeds it.

    The threshold is Bruening and Ridge's 0.5 m/s, not the paper's. Unlike the paper, crossings are placed
    between frames, and only the one nearest to each swing counts, so a foot slap is no foot off.
    """
    return at_thresholds(motion, settings, settings.ic_threshold_m_s, settings.fo_threshold_m_s)
