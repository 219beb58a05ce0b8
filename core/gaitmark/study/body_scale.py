"""How each parameter follows the length of the legs, by Hof's dimensionless forms."""

import math
from typing import Final

from gaitmark.trial import GRAVITY_M_S2

# The powers of leg length and of sqrt(leg length / g) that make a parameter's unit, and the seconds in its minute.
_UNITS: Final = {
    "speed_m_s": (1, -1, 1),
    "cadence_steps_min": (0, -1, 60),
    "stride_length_m": (1, 0, 1),
    "step_length_m": (1, 0, 1),
    "stride_width_m": (1, 0, 1),
    "min_toe_clearance_m": (1, 0, 1),
    "stride_time_s": (0, 1, 1),
    "step_time_s": (0, 1, 1),
    "contact_time_s": (0, 1, 1),
    "flight_time_s": (0, 1, 1),
    "walk_ratio_mm_per_step_min": (1, 1, 1000 / 60),
}
DIMENSIONLESS: Final = {
    "speed_m_s": "speed_hof",
    "cadence_steps_min": "cadence_hof",
    "stride_length_m": "stride_length_hof",
    "step_length_m": "step_length_hof",
    "stride_width_m": "stride_width_hof",
    "stride_time_s": "stride_time_hof",
    "step_time_s": "step_time_hof",
}
"""The forms that the tables and the norms have."""


def follows_size(parameter: str) -> bool:
    """Whether growth alone changes a parameter."""
    return parameter in _UNITS


def body_unit(parameter: str, leg_length_m: float) -> float:
    """A parameter's value when its dimensionless form is 1."""
    metres, seconds, factor = _UNITS.get(parameter, (0, 0, 1))
    return float(factor * leg_length_m**metres * math.sqrt(leg_length_m / GRAVITY_M_S2) ** seconds)
