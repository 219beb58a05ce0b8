"""Bruening and Ridge 2014: Ghoussayni's thresholds in proportion to walking speed."""

from gaitmark.detectors.ghoussayni import at_thresholds
from gaitmark.detectors.ghoussayni_3d import walking_speed
from gaitmark.detectors.kinematics import Cutoff, Positive, RuleSettings
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


class BrueningSettings(RuleSettings):
    """Each threshold is a multiple of the walking speed."""

    cutoff_hz: Cutoff = 10.0
    ic_speed_factor: Positive = 0.78
    fo_speed_factor: Positive = 0.66


def detect(motion: Motion, settings: BrueningSettings) -> list[Event]:
    """Use the rules of `ghoussayni`, with 0.78 times the walking speed for contact and 0.66 times for foot off.

    The method departs from the paper in the same ways as `ghoussayni`. The walking speed is the mean speed of the
    strides that `ghoussayni-3d` finds, as in Bonci et al.
    """
    speed = walking_speed(motion)
    return at_thresholds(motion, settings, settings.ic_speed_factor * speed, settings.fo_speed_factor * speed)
