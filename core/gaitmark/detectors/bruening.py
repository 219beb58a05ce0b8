"""Bruening and Ridge 2014: Ghoussayni's thresholds in proportion to walking speed."""

from gaitmark.detectors.ghoussayni import at_thresholds
from gaitmark.detectors.ghoussayni_3d import walking_speed
from gaitmark.detectors.kinematics import Cutoff, Positive, RuleSettings
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


class BrueningSettings(RuleSettings):
    """Thresholds, in walking speeds."""

    cutoff_hz: Cutoff = 10.0
    ic_speed_factor: Positive = 0.78
    fo_speed_factor: Positive = 0.66


def detect(motion: Motion, settings: BrueningSettings) -> list[Event]:
    """As `ghoussayni`, at 0.78 and 0.66 times the walking speed.

    It departs from the paper as `ghoussayni` does, and takes walking speed from `ghoussayni-3d`'s strides,
    as Bonci et al. do.
    """
    speed = walking_speed(motion)
    return at_thresholds(motion, settings, settings.ic_speed_factor * speed, settings.fo_speed_factor * speed)
