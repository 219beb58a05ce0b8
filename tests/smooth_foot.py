"""A foot whose speed is a formula, so that the answer of each detector's rule is known.

Every 1.5 s a marker travels 1.2 m in 0.6 s, at a speed of 4 sin^2 m/s. So the walking speed is 0.8 m/s, and the
marker passes a speed v at 0.6 / pi * asin(sqrt(v / 4)) seconds from either end of its swing.
"""

import numpy as np
import pytest

from by_hand import motion_of, pelvis
from gaitmark.detectors import run_method
from gaitmark.events import FO, IC
from gaitmark.profile import Profile

RATE_HZ, STRIDE_S, SWING_S, STRIDE_M, SPEED = 200, 1.5, 0.6, 1.2, 0.8
TIME = np.arange(5 * RATE_HZ) / RATE_HZ
STARTS = np.array([0.502, 2.002, 3.502])
AHEAD, UP = np.array([1.0, 0, 0]), np.array([0, 0, 1.0])


def moves(after_s=0.0, lasts_s=SWING_S, by=STRIDE_M, along=AHEAD, starts=STARTS):
    """Travel at a speed of sin^2, once in each stride."""
    phase = np.clip((TIME[:, None] - starts - after_s) / lasts_s, 0, 1)
    return np.outer((by * (phase - np.sin(2 * np.pi * phase) / (2 * np.pi))).sum(axis=1), along)


def dips(after_s, by):
    """A smooth dip in height, whose upward acceleration peaks at its bottom."""
    return -np.outer((by * np.exp(-0.5 * ((TIME[:, None] - STARTS - after_s) / 0.03) ** 2)).sum(axis=1), UP)


def rises(speed, lag_s=0.0, peak=4.0):
    return lag_s + SWING_S / np.pi * np.arcsin(np.sqrt(speed / peak))


def falls(speed, lag_s=0.0, peak=4.0):
    return lag_s + SWING_S - rises(speed, peak=peak)


def foot(toe_lag_s=0.04, toe_height=0.0, along=AHEAD, heel=0.0, toe=0.0):
    """A left foot under a steady pelvis. Its hallux moves 30 ms after its toe; `heel` and `toe` add to their tracks."""
    return {
        "left_heel": moves(along=along) + heel,
        "left_toe": moves(toe_lag_s, along=along) + toe + [0.2, 0, toe_height],
        "left_hallux": moves(toe_lag_s + 0.03, along=along) + np.array([0.25, 0, 0]),
        **pelvis(0, SPEED * TIME),
    }


def found(method, markers, examples=(), belt_m_s=0.0, **settings):
    """A method's events, with a filter so mild that it leaves these smooth tracks as they are."""
    profile = Profile(methods={method: {"cutoff_hz": 25, **settings}})
    return run_method(method, motion_of(markers, RATE_HZ, belt_m_s), profile, examples)


def assert_at(detected, contact=None, lift=None, within_ms=1.0):
    """Check that each of the three swings has its event at the given time after its start."""
    for kind, after_s in ((IC, contact), (FO, lift)):
        if after_s is not None:
            times = [event.time_s for event in detected if event.kind == kind]
            assert times == pytest.approx(STARTS + after_s, abs=within_ms / 1000), kind
