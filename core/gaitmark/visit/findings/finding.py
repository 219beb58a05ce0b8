"""A sentence of the record, and the words that findings share."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Final, Literal

from gaitmark.events import Side
from gaitmark.visit.parameters import Parameter, number

Kind = Literal[
    "contact", "outside_reference", "uneven", "curve", "between_conditions", "since_last_visit", "not_assessed"
]
Sides = Side | Literal["both"]


class Weight(IntEnum):
    """What a clinician looks at first."""

    FOREFOOT = 1
    SPEED = 2
    FLAT_FOOT = 3
    STIFF_JOINT = 4
    UNEVEN = 5
    STEPS = 6
    FLEXION = 7
    DETAIL = 8
    OTHER_CURVE = 9


@dataclass(frozen=True)
class Finding:
    """One row of `findings.csv`. `condition` is empty if it holds for all of the visit's."""

    condition: str
    side: Sides
    kind: Kind
    parameter: str
    text: str
    weight: Weight = Weight.DETAIL


@dataclass(frozen=True)
class Words:
    """For a low value and for a high one."""

    plain: tuple[str, str]
    compared: tuple[str, str]
    weight: Weight = Weight.DETAIL
    has_sides: bool = True


_LOW: Final = (("low", "high"), ("lower", "higher"))
_SHORT: Final = (("short", "long"), ("shorter", "longer"))
WORDS: Final = {
    "speed_m_s": Words(("slow", "fast"), _LOW[1], Weight.SPEED, has_sides=False),
    "cadence_steps_min": Words(*_LOW, Weight.STEPS, has_sides=False),
    "step_length_m": Words(*_SHORT, Weight.STEPS),
    "stride_width_m": Words(("narrow", "wide"), ("narrower", "wider"), has_sides=False),
    "foot_off_pct": Words(("early", "late"), ("earlier", "later")),
    "single_support_pct": Words(*_SHORT),
    "double_support_pct": Words(*_SHORT, has_sides=False),
    "contact_time_s": Words(*_SHORT),
    "flight_time_s": Words(*_SHORT),
    "foot_progression_deg": Words(("turned in", "turned out"), ("more turned in", "more turned out")),
    "min_toe_clearance_m": Words(*_LOW),
}
"""The main parameters. The others follow from these, and would only repeat them."""


def on(side: Sides) -> str:
    """Where something is."""
    return "on both sides" if side == "both" else f"on the {side}"


def with_unit(text: str, unit: str) -> str:
    """Numbers and their unit, as a sentence has them."""
    return text + {"°": "°", "% cycle": "% of the cycle", "steps/min": " steps a minute"}.get(unit, f" {unit}")


def amount(parameter: Parameter, difference: float) -> str:
    """The size of a difference."""
    return with_unit(number(abs(difference), parameter.decimals), parameter.difference_unit)


def listed(words: Sequence[str]) -> str:
    """Words with commas between them, and "and" before the last."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def names_of(parameters: Sequence[Parameter]) -> str:
    """Parameters as the beginning of a sentence."""
    return listed([each.label.lower() for each in parameters]).capitalize()
