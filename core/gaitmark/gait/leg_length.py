"""The leg length that the markers show, for a person whose own was not measured."""

from statistics import fmean
from typing import Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import length, quantile
from gaitmark.signals.motion import Motion

_REACH_IN_LEGS: Final = {"heel": 1.07, "ankle": 1.02}
"""The distance from the ASIS marker to each, in leg lengths, when the leg is at its straightest."""
_STRAIGHTEST: Final = 0.9
_MISLABELLED_SHARE: Final = 0.1
_POSSIBLE_M: Final = (0.2, 1.4)
_STATED_OVER_SEEN: Final = (0.85, 1.17)
"""Real recordings have 0.91 to 1.05. A knee that never straightens beyond 60 degrees gives 1.15."""


def fits_the_markers(stated_m: float, motion: Motion) -> bool:
    """Whether the markers have nothing against a stated leg length."""
    seen_m = leg_length_by_markers(motion)
    return not seen_m or _STATED_OVER_SEEN[0] < stated_m / seen_m < _STATED_OVER_SEEN[1]


def leg_length_by_markers(motion: Motion) -> float | None:
    """The mean of both legs, from the ASIS to the ankle, or else to the heel. A knee that stays bent shortens it."""
    trial = motion.trial
    seen = {role: track for role, track in trial.markers.items() if role not in trial.derived and trial.has_scale}
    legs_m = []
    for side in SIDES:
        by_part = [
            quantile(length(seen[f"{side}_asis"] - seen[f"{side}_{part}"]), _STRAIGHTEST) / reach
            for part, reach in _REACH_IN_LEGS.items()
            if {f"{side}_asis", f"{side}_{part}"} <= seen.keys()
        ]
        if known := [each for each in by_part if np.isfinite(each)]:
            # The events have vouched for the heel's label, and nothing has for the ankle's.
            legs_m.append(known[-1] if abs(known[-1] / known[0] - 1) < _MISLABELLED_SHARE else known[0])
    return round(fmean(legs_m), 4) if legs_m and _POSSIBLE_M[0] < fmean(legs_m) < _POSSIBLE_M[1] else None
