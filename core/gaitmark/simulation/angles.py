"""Simulated joint angles, so that the demo has curves to show. They follow the events, not the markers."""

from dataclasses import replace
from typing import Final

import numpy as np
from scipy.interpolate import CubicSpline

from gaitmark.events import IC, SIDES, select
from gaitmark.simulation.walk import SimulatedWalk
from gaitmark.trial import Trial

_CYCLE_PCT: Final = (0, 12, 30, 48, 62, 74, 88, 100)
_FLEXION_DEG: Final = {
    "hip": ((34, 29, 9, -7, 1, 24, 35, 34), (42, 36, 17, 3, 11, 33, 45, 42)),
    "knee": ((5, 18, 9, 8, 38, 59, 25, 5), (24, 29, 17, 16, 36, 52, 38, 24)),
    "ankle": ((0, -4, 7, 12, -14, -5, 2, 0), (-16, -3, -4, -6, -26, -22, -15, -16)),
}
"""For a walk on the heels, and for one on the toes."""


def with_joint_angles(walk: SimulatedWalk, *, on_toes: bool, seed: int) -> Trial:
    """A walk's trial with the flexion of hip, knee and ankle."""
    trial, rng, angles = walk.trial, np.random.default_rng(seed), {}
    times = trial.start_s + np.arange(trial.frames) / trial.rate_hz
    for side in SIDES:
        contacts = [event.time_s for event in select(walk.events, side, IC)]
        cycle_pct = 100 * np.interp(times, contacts, np.arange(len(contacts))) % 100
        for joint, shapes in _FLEXION_DEG.items():
            flexion = CubicSpline(_CYCLE_PCT, shapes[on_toes], bc_type="periodic")(cycle_pct) + rng.normal(0, 2)
            angles[side, joint] = np.column_stack([flexion, np.zeros((trial.frames, 2))])
    return replace(trial, angles_deg=angles)
