"""Gomez-Perez et al. 2021, with thresholds in proportion to each stride's speed."""

import numpy as np

from gaitmark.detectors import gomez_perez
from gaitmark.detectors.gomez_perez import FirstToSlowSettings, GomezPerezSettings, first_to_slow
from gaitmark.detectors.kinematics import Kinematics, Positive
from gaitmark.detectors.walking_speed import mean_speed, stride_speeds
from gaitmark.events import Event
from gaitmark.signals.motion import Motion
from gaitmark.signals.swings import Swing


class GomezPerezSpeedSettings(FirstToSlowSettings):
    """Thresholds, in stride speeds."""

    ic_speed_factor: Positive = 0.78
    fo_speed_factor: Positive = 0.66


def detect(motion: Motion, settings: GomezPerezSpeedSettings) -> list[Event]:
    """As `gomez-perez`, at 0.78 and 0.66 times the speed of the stride that holds the swing.

    It departs from the paper as `gomez-perez` does. A swing outside any whole stride takes the nearest one's speed.
    """
    first_pass = gomez_perez.detect(motion, GomezPerezSettings(cutoff_hz=settings.cutoff_hz))
    feet = Kinematics.of_feet(motion, settings.cutoff_hz)
    return [event for foot in feet for event in _of_foot(foot, first_pass, settings)]


def _of_foot(foot: Kinematics, first_pass: list[Event], settings: GomezPerezSpeedSettings) -> list[Event]:
    ends, speeds = stride_speeds(foot.motion, foot.foot, first_pass)
    if not len(speeds):
        speeds = np.array([mean_speed(foot.motion, first_pass)])

    def thresholds(swing: Swing) -> tuple[float, float]:
        speed = float(speeds[min(int(np.searchsorted(ends, swing.middle)), len(speeds) - 1)])
        return settings.ic_speed_factor * speed, settings.fo_speed_factor * speed

    return first_to_slow(foot, settings, thresholds)
