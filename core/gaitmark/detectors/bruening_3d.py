"""Bonci et al. 2022, M7: the 3D rules at thresholds in proportion to walking speed."""

from gaitmark.detectors.ghoussayni_3d import by_3d_rules, walking_speed
from gaitmark.detectors.kinematics import Kinematics, Positive, RuleSettings
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


class Bruening3dSettings(RuleSettings):
    """Each threshold is a multiple of the walking speed. With `ic_marker: toe`, the toe alone times the contact."""

    heel_speed_factor: Positive = 0.5
    toe_speed_factor: Positive = 0.8
    fo_speed_factor: Positive = 0.8


def detect(motion: Motion, settings: Bruening3dSettings) -> list[Event]:
    """Use the rules of `ghoussayni-3d`, with 0.5 times the walking speed for the heel and 0.8 times for the toe.

    The method departs from the paper in the same ways as `ghoussayni-3d`. The paper's text and its table 1 disagree
    about the marker for a forefoot contact. This follows the text, and uses the toe.
    """
    speed = walking_speed(motion)
    factors = settings.heel_speed_factor, settings.toe_speed_factor, settings.fo_speed_factor
    feet = Kinematics.of_feet(motion, settings.cutoff_hz)
    return [event for foot in feet for event in by_3d_rules(foot, settings, *(speed * each for each in factors))]
