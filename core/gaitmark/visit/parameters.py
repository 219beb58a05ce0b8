"""The parameters that pages show, each with its name, unit and decimals."""

from dataclasses import dataclass
from typing import Final

SHOWN_PARAMETERS: Final = {
    "speed_m_s": ("Speed", "m/s", 2),
    "cadence_steps_min": ("Cadence", "steps/min", 0),
    "stride_length_m": ("Stride length", "m", 2),
    "step_length_m": ("Step length", "m", 2),
    "stride_width_m": ("Stride width", "m", 3),
    "stride_time_s": ("Stride time", "s", 2),
    "step_time_s": ("Step time", "s", 2),
    "foot_off_pct": ("Foot off", "% cycle", 1),
    "single_support_pct": ("Single support", "% cycle", 1),
    "double_support_pct": ("Double support", "% cycle", 1),
}
_OF_RUNNING: Final = {
    "contact_time_s": ("Contact time", "s", 3),
    "flight_time_s": ("Flight time", "s", 3),
    "duty_factor": ("Duty factor", "of the stride", 2),
}
OF_THE_FOOT: Final = {
    "foot_progression_deg": ("Foot progression", "°", 1),
    "min_toe_clearance_m": ("Toe marker clearance", "m", 3),
    "walk_ratio_mm_per_step_min": ("Walk ratio", "mm per steps/min", 1),
}
"""Shown for a person, but not for each trial."""


@dataclass(frozen=True)
class Parameter:
    """A parameter as a page shows it."""

    name: str
    label: str
    unit: str
    decimals: int

    @property
    def difference_unit(self) -> str:
        """The unit of a difference. That of two percentages is no percentage."""
        return "percentage points" if self.unit.startswith("%") else self.unit


def shown_parameters(context: str) -> dict[str, tuple[str, str, int]]:
    """The parameters to show for a context. Running has flight in place of double support."""
    if context != "run":
        return SHOWN_PARAMETERS
    return {name: shown for name, shown in SHOWN_PARAMETERS.items() if not name.endswith("_pct")} | _OF_RUNNING


def parameters_of(context: str) -> list[Parameter]:
    """Those that are shown for a person in a context."""
    return [Parameter(name, *words) for name, words in (shown_parameters(context) | OF_THE_FOOT).items()]


def number(value: float | None, decimals: int = 2, *, signed: bool = False) -> str:
    """A number for a page; a dash if it is unknown."""
    if value is None or value != value:
        return "\u2013"
    rounded = round(value, decimals) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''}.{decimals}f}".replace("-", "\u2212")
