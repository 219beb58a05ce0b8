"""Forces that keep another clock than the markers, so that the feet explain hardly any of their loads."""

from collections.abc import Sequence
from typing import Final

import numpy as np

from gaitmark.events import Contact
from gaitmark.signals.motion import Motion
from gaitmark.trial import GRAVITY_M_S2, Trial

_STEP_IN_WEIGHTS: Final = 0.5
_NEAR_IN_SWINGS: Final = 0.5
"""A load begins this near to a landing, and ends this near to a lift, even if a toe drags."""


def fit_no_steps(contacts: Sequence[Contact], trial: Trial, motion: Motion) -> bool:
    """Whether most of the loads that a step would make lie where, or when, the feet that are seen take none."""
    least_n = _STEP_IN_WEIGHTS * GRAVITY_M_S2 * (trial.body_mass_kg or motion.scale.likely_mass_kg)
    feet = list(motion.feet.values())
    if not trial.alone or len(feet) < 2 or not any(foot.swings for foot in feet):
        return False
    near = _NEAR_IN_SWINGS * motion.scale.swing_s * motion.rate_hz
    fitting = []
    for contact in (each for each in contacts if each.verdict != "noisy" and each.peak_n > least_n):
        first, last = motion.trial.nearest_index([contact.start_s, contact.end_s]).tolist()
        if all(foot.tracked[first : last + 1].mean() > 0.9 for foot in feet):
            is_shared = contact.verdict == "both_feet" and contact.cause != "out_of_step"
            spans = [
                (each.start, each.end) for f in feet if is_shared or f.side == contact.side for each in f.footfalls
            ]
            apart = np.abs(np.array(spans, dtype=float).reshape(-1, 2) - [first, last]).min(axis=0, initial=np.inf)
            # A load that the recording cuts may be too short to show whose it is.
            fitting.append((bool(spans) or last - first < near) if contact.verdict == "cut" else apart.max() <= near)
    return bool(fitting) and 2 * sum(fitting) <= len(fitting) and not any(each.verdict == "clean" for each in contacts)
