"""Bonci et al. 2022, M7: the 3D rules at thresholds in proportion to walking speed."""

from gaitmark.detectors.ghoussayni_3d import by_3d_rules, walking_speed
from gaitmark.detectors.kinematics import Kinematics, Positive, RuleSettings
from gaitmark.events import Event
from gaitmark.signals.motion import Motion


class Bruening3dSettings(RuleSettings):
    """Thresholds, in walking speeds. With `ic_marker: toe` the heel is not consulted for contact."""

    heel_speed_factor: Positive = 0.5
    toe_speed_factor: Positive = 0.8
    fo_speed_factor: Positive = 0.8


def detect(motion: Motion, settings: Bruening3dSettings) -> list[Event]:
    """As `ghoussayni-3d`, at 0.5 (heel) and 0.8 (toe) times the walking speed.

    It departs from the paper as `ghoussayni-3d` does. The forefoot threshold applies to the toe, as the
    paper's text says and unlike its table 1.
    """
    speed = walking_speed(motion)
    factors = settings.heel_speed_factor, settings.toe_speed_factor, settings.fo_speed_factor
    feet = Kinematics.of_feet(motion, settings.cutoff_hz)
    return [event for foot in feet for event in by_3d_rules(foot, settings, *(speed * each for each in factors))]
