"""The preferred speed of able-bodied adults, barefoot.

The means and SDs are ours, from each person's speed, age and leg length in the tables of the data set in `CITATION`.
"""

from typing import Final

CITATION: Final = "Van Criekinge and others 2023, Scientific Data"
FROM_YEARS: Final = 18
GROUPS: Final = {
    (21, 39): (45, {"speed_m_s": (1.237, 0.165), "speed_hof": (0.412, 0.059)}),
    (40, 64): (53, {"speed_m_s": (1.251, 0.170), "speed_hof": (0.424, 0.058)}),
    (65, 79): (25, {"speed_m_s": (1.154, 0.147), "speed_hof": (0.391, 0.052)}),
    (80, 86): (15, {"speed_m_s": (1.070, 0.126), "speed_hof": (0.362, 0.038)}),
}
"""By age, the number of people, and each value's mean and SD."""
