"""The settings of the mock's switches."""

import math
from dataclasses import fields
from typing import get_args

from gaitmark.adapters.nexus.mock import Behaviour

CHOICES = {
    field.name: get_args(field.type) or ((False, True) if field.type is bool else (field.default,))
    for field in fields(Behaviour)
} | {
    "error_wording": (Behaviour.error_wording, ""),
    "failed_number": (0.0, math.nan),
    "force_output": ("Force", "Kraft"),
    "force_unit": ("newton", "N", "kN"),
}
ONE_SWITCH = [{name: value} for name, values in CHOICES.items() for value in values[1:]]
MANY_SWITCHES = [
    {name: values[at] for name, values in CHOICES.items() if at < len(values)}
    for at in range(1, max(map(len, CHOICES.values())))
]
"""A few settings that have every value of every switch between them."""
