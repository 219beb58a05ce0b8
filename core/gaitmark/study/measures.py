"""The distances between markers that stay fixed while someone walks."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import SIDES
from gaitmark.signals.geometry import median_distance
from gaitmark.signals.motion import Motion

_SAME_FOOT_M: Final = {True: 0.008, False: 0.004}


_SAME_PELVIS_M: Final = {True: 0.02, False: 0.008}


@dataclass(frozen=True)
class BodyMeasures:
    """Who walked, and how the markers sat. Shoes, an orthosis or new markers change the bias."""

    subject: str
    rate_hz: float
    foot_m: tuple[float | None, float | None]
    pelvis_m: float | None

    @classmethod
    def of(cls, motion: Motion) -> "BodyMeasures":
        """The wearer in a trial."""
        markers = motion.trial.markers
        hips = [markers[role] for role in ("left_asis", "right_asis") if role in markers]
        sizes = [motion.feet[side].length_m if side in motion.feet else np.nan for side in SIDES]
        sizes.append(median_distance(*hips) if len(hips) == 2 else np.nan)
        left, right, pelvis = (None if np.isnan(size) else round(size, 5) for size in sizes)
        return cls(motion.trial.subject, motion.rate_hz, (left, right), pelvis)

    def matches(self, other_wearer: "BodyMeasures", slack: float = 1.0) -> bool:
        """Whether two trials of one folder are of one session. Without names, the markers must agree closely."""
        named = bool(self.subject and other_wearer.subject)
        if named and self.subject != other_wearer.subject:
            return False
        feet = [abs(a - b) for a, b in zip(self.foot_m, other_wearer.foot_m) if a and b]
        if not feet or max(feet) > slack * _SAME_FOOT_M[named]:
            return False
        pelvis = abs(self.pelvis_m - other_wearer.pelvis_m) if self.pelvis_m and other_wearer.pelvis_m else 0.0
        return pelvis <= slack * _SAME_PELVIS_M[named] and (named or self.rate_hz == other_wearer.rate_hz)
