"""Names of release 0.1.0 that gaitmark itself no longer uses. `aliases.py` keeps them at their old paths."""

from typing import Final

import numpy as np

from gaitmark.events import SIDES, Side
from gaitmark.signals.belt import ALIKE_SHARE, read_belt, running_speed
from gaitmark.signals.geometry import length, unit
from gaitmark.trial import Floats

JOINT_ANGLES: Final[dict[str, tuple[Side, str]]] = {
    f"{side[0]}{joint}Angles".upper(): (side, joint.lower())
    for side in SIDES
    for joint in ("Pelvis", "Hip", "Knee", "Ankle", "FootProgress")
}
"""Normalised labels of the joint angles of Plug-in Gait."""

# The limits of Bonci et al. 2022 for a turn and a step. gaitmark's own are in the walker's scale.
MIN_PEAK_DEG_S: Final = 15.0
TURN_DURATION_S: Final = (0.5, 10.0)
MIN_STEP_M: Final = 0.15


def estimate_belt(heel_velocity: Floats, toe_velocity: Floats, rate_hz: float) -> Floats | None:
    """The belt's velocity in each frame, shape (frames, 3), from one foot alone; None on the floor."""
    readings = read_belt(heel_velocity, toe_velocity, rate_hz)
    return None if readings is None else readings.velocity


def stated_belt(speed_m_s: float, estimate: Floats | None, pointing: Floats) -> Floats | None:
    """A belt at a given speed, which starts and stops with the estimated one; without one, against the feet."""
    if not speed_m_s:
        return None
    if estimate is None:
        return np.tile([*unit(-np.nansum(pointing, axis=0)) * speed_m_s, 0.0], (len(pointing), 1))
    shares = length(estimate) / running_speed(estimate)
    return np.asarray(
        unit(estimate.sum(axis=0)) * speed_m_s * np.where(np.abs(shares - 1) < ALIKE_SHARE, 1, shares)[:, None]
    )
