"""Typically developing children at five paces, from the supplement of the paper in `CITATION`."""

from typing import Final

CITATION: Final = "Schwartz, Rozumalski and Trost 2008, Journal of Biomechanics"
AGES: Final = (4, 17)
"""The ages, in completed years, at which gaitmark uses these values without being asked."""
PACES: Final = ("very slow", "slow", "free", "fast", "very fast")
PEOPLE: Final = (77, 82, 82, 76, 51)
VALUES: Final = {
    "speed_hof": ((0.172, 0.035), (0.290, 0.027), (0.429, 0.026), (0.560, 0.031), (0.694, 0.047)),
    "cadence_hof": ((0.337, 0.063), (0.455, 0.044), (0.565, 0.037), (0.662, 0.054), (0.758, 0.063)),
    "step_length_hof": ((0.510, 0.071), (0.640, 0.056), (0.760, 0.044), (0.850, 0.056), (0.922, 0.073)),
    "opposite_foot_off_pct": ((18, 5), (12, 2), (10, 2), (8, 2), (7, 2)),
    "opposite_contact_pct": ((50, 3), (50, 2), (50, 2), (50, 2), (49, 2)),
    "foot_off_pct": ((68, 5), (62, 2), (59, 2), (58, 2), (56, 2)),
    "double_support_pct": ((36, 10), (24, 4), (19, 2), (16, 3), (14, 3)),
}
"""The mean and SD at each pace."""
SPEED_SD: Final = 0.068
"""Of the dimensionless speed that children choose. The free group runs from 0.363 to 0.500, which we take as 1 SD
to either side. The groups were formed by speed, so their own SDs are narrower than those among children."""
