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
