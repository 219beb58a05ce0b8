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
    """Each threshold is a multiple of the stride's speed."""

    ic_speed_factor: Positive = 0.78
    fo_speed_factor: Positive = 0.66


def detect(motion: Motion, settings: GomezPerezSpeedSettings) -> list[Event]:
    """Use the rules of `gomez-perez`, with 0.78 times the stride's speed for contact and 0.66 times for foot off.

    The method departs from the paper in the same ways as `gomez-perez`. A swing that belongs to no whole stride
    takes the speed of the next stride, or else of the last one.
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
