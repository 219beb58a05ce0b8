"""The walker's own size and pace. Limits that are about gait are given in these, so that they suit a toddler too."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import mean_of_seen, median, quantile
from gaitmark.signals.heading import pelvis_position
from gaitmark.trial import Floats

# The adult of size 1. The pelvis's height is above the feet, and the foot's length is between its markers.
_PELVIS_M: Final = 0.9
_FOOT_M: Final = 0.19
_MASS_KG: Final = 65.0
_SWING_S: Final = 0.42


@dataclass(frozen=True)
class Scale:
    """What is usual for one walker."""

    size: float
    """Their leg's length over an adult's."""
    swing_s: float
    step_s: float

    @classmethod
    def of(cls, feet: Collection[Foot], rate_hz: float) -> "Scale":
        """The scale of feet whose velocities are over the ground."""
        swings = [swing.end - swing.start for foot in feet for swing in foot.swings if swing.is_whole]
        swing_s = median(np.array(swings, dtype=float)) / rate_hz if swings else _SWING_S
        strides = np.concatenate([np.diff([swing.middle for swing in foot.swings if swing.is_whole]) for foot in feet])
        step_s = median(strides.astype(float)) / 2 / rate_hz if len(strides) else 1.3 * swing_s
        return cls(max(foot.size for foot in feet), swing_s, step_s)

    @property
    def likely_mass_kg(self) -> float:
        """The mass of most people of this size, within a factor of two."""
        return float(_MASS_KG * min(self.size, 1.1) ** 2.5)


def body_size(markers: Mapping[str, Floats], feet: Collection[Foot]) -> float:
    """The size from the pelvis's height when upright, or without a pelvis from the feet's length."""
    pelvis = pelvis_position(markers)
    heights = np.empty(0) if pelvis is None else (pelvis - mean_of_seen([foot.toe for foot in feet]))[:, 2]
    foot_m = max((foot.length_m for foot in feet if foot.length_m > 0), default=_FOOT_M)
    by_feet, by_pelvis = foot_m / _FOOT_M, quantile(heights, 0.9) / _PELVIS_M
    # A pelvis at no leg's height is mislabelled, or its owner lies down.
    return by_pelvis if 0.4 * by_feet < by_pelvis < 2.5 * by_feet else by_feet
