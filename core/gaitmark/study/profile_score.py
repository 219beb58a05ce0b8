"""The Gait Profile Score and the movement analysis profile of Baker et al. 2009."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from gaitmark.events import Side
from gaitmark.gait.curve_kinds import CURVES
from gaitmark.gait.curves import CurveTotals
from gaitmark.study.norms import NormGroup

_NAMES: Final = (
    "pelvic_tilt", "pelvic_obliquity", "pelvic_rotation", "hip_flexion", "hip_adduction", "hip_rotation",
    "knee_flexion", "ankle_dorsiflexion", "foot_progression",
)  # fmt: skip
SCORED: Final = tuple(curve for curve in CURVES if curve.name in _NAMES)
SMALLEST_THAT_MATTERS_DEG: Final = 1.6
"""Baker et al. 2012, from children only."""


@dataclass(frozen=True)
class ProfileScore:
    """One side's distance from the reference, in degrees. Each side has its own pelvis curves."""

    variables_deg: dict[str, float]
    """For each angle that both have, the root mean square difference of the two mean curves."""

    @classmethod
    def of(cls, curves: CurveTotals, side: Side, reference: NormGroup | None) -> "ProfileScore":
        """That of one side in one condition."""
        typical = reference.curves if reference else {}
        means = {
            each.name: spread[1] for each in SCORED if each.name in typical and (spread := curves.spread(each, side))
        }
        return cls({name: float(np.sqrt(np.mean((mean - typical[name].mean) ** 2))) for name, mean in means.items()})

    @property
    def score_deg(self) -> float | None:
        """The root mean square of all nine. With fewer it would be another score, so there is none."""
        own = list(self.variables_deg.values())
        return float(np.sqrt(np.mean(np.square(own)))) if len(own) == len(SCORED) else None


def overall_score_deg(left: ProfileScore, right: ProfileScore) -> float | None:
    """The score of both sides together. The pelvis counts once, as in the left cycle."""
    if left.score_deg is None or right.score_deg is None:
        return None
    of_right = (value for name, value in right.variables_deg.items() if not name.startswith("pelvic"))
    return float(np.sqrt(np.mean(np.square([*left.variables_deg.values(), *of_right]))))
