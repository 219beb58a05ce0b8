"""Typical values, and which of them fit a person."""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated, Final, Literal

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat

from gaitmark.gait.curve_kinds import POINTS
from gaitmark.profile import CHILDREN
from gaitmark.study import children
from gaitmark.study.recording import Stated
from gaitmark.trial import GRAVITY_M_S2

FORMAT_VERSION: Final = 2
ENOUGH_PEOPLE: Final = 20
"""With fewer, the SD itself is uncertain by more than a third."""

_SD = Annotated[FiniteFloat, Field(ge=0)]
_People = Annotated[int, Field(ge=0)]
"""It is 0 in imported norms that do not say."""
# A parameter's dimensionless form, and the powers of leg length and of sqrt(leg length / g) that give its unit back.
_SCALED: Final = {
    "speed_m_s": ("speed_hof", 1, -1),
    "cadence_steps_min": ("cadence_hof", 0, -1),
    "stride_length_m": ("stride_length_hof", 1, 0),
    "step_length_m": ("step_length_hof", 1, 0),
    "stride_width_m": ("stride_width_hof", 1, 0),
    "stride_time_s": ("stride_time_hof", 0, 1),
    "step_time_s": ("step_time_hof", 0, 1),
}
_STEPS_IN: Final = {"stride_time_s": 2, "step_time_s": 1}


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Typical(_Strict):
    """The mean over people, and the SD of the mean of one side."""

    people: _People
    mean: FiniteFloat
    sd: _SD


class TypicalCurve(_Strict):
    """The same at each instant of the gait cycle."""

    people: _People
    mean: Annotated[list[FiniteFloat], Field(min_length=POINTS, max_length=POINTS)]
    sd: Annotated[list[_SD], Field(min_length=POINTS, max_length=POINTS)]


class NormGroup(_Strict):
    """The values of some people."""

    people: _People
    ages: tuple[int, int] | None = None
    """The youngest and oldest age in completed years, where ages are known."""
    parameters: dict[str, Typical]
    curves: dict[str, TypicalCurve] = Field(default_factory=dict)

    def fits(self, age_years: float | None) -> bool:
        """Whether an age is known to lie within the group's."""
        return bool(self.ages and age_years is not None and self.ages[0] <= age_years < self.ages[1] + 1)


class Norms(_Strict):
    """A lab's own typical values for straight walking."""

    format_version: Literal[1, 2]
    """In 1, the SD is of each person's mean of both sides."""
    everyone: NormGroup
    age_bands: list[NormGroup] = Field(default_factory=list)


Band = tuple[float, float, float, float, float]
"""The mean less 2 SD, less 1 SD, itself, plus 1 SD and plus 2 SD."""


@dataclass(frozen=True)
class Reference:
    """What one person is compared with on one visit."""

    name: str
    """A sentence or two that say what it is, or why there is none."""
    group: NormGroup | None = None
    leg_length_m: float | None = None
    same_speed: dict[str, Typical] = field(default_factory=dict)
    """The timing of children who walk as fast as this person, if that is not their free speed."""

    def band(self, parameter: str) -> Band | None:
        """A parameter's band in its own unit, scaled to the person's legs where that is possible."""
        known = self.group.parameters if self.group else {}
        if parameter in _SCALED and self.leg_length_m:
            scaled, metres, seconds = _SCALED[parameter]
            leg_s = math.sqrt(self.leg_length_m / GRAVITY_M_S2)
            if scaled in known and known[scaled].people >= known.get(parameter, known[scaled]).people / 2:
                per_minute = 60 if scaled == "cadence_hof" else 1
                return _band(known[scaled], per_minute * self.leg_length_m**metres * leg_s**seconds)
            if parameter not in known and parameter in _STEPS_IN and "cadence_hof" in known:
                a, b, c, d, e = (_STEPS_IN[parameter] * leg_s / each for each in _band(known["cadence_hof"]))
                return e, d, c, b, a
            if parameter not in known and parameter == "stride_length_m" and "step_length_hof" in known:
                return _band(known["step_length_hof"], 2 * self.leg_length_m)
        return _band(known[parameter]) if parameter in known else None

    def same_speed_band(self, parameter: str) -> Band | None:
        """The band of a timing parameter among children of the person's speed."""
        return _band(self.same_speed[parameter]) if parameter in self.same_speed else None


def _band(typical: Typical, factor: float = 1.0) -> Band:
    a, b, c, d, e = (factor * (typical.mean + sds * typical.sd) for sds in range(-2, 3))
    return a, b, c, d, e


def children_at(pace: str) -> NormGroup:
    """The published children's values at one of their five paces."""
    at = children.PACES.index(pace)
    people = children.PEOPLE[at]
    values = {name: Typical(people=people, mean=row[at][0], sd=row[at][1]) for name, row in children.VALUES.items()}
    return NormGroup(people=people, parameters=values)


def reference_for(norms: Norms | str | None, facts: Stated, speed_hof: float | None = None) -> Reference:
    """The lab's own norms if it has any; else the children's if they are asked for or the age fits."""
    age = facts.age_years
    is_child = age is not None and children.AGES[0] <= age < children.AGES[1] + 1
    if isinstance(norms, Norms):
        group = next((band for band in norms.age_bands if band.fits(age)), norms.everyone)
        ages = f", aged {group.ages[0]} to {group.ages[1]}" if group.ages else " of unknown age"
        name = f"Your lab's own norms, from {group.people or 'an unknown number of'} people{ages}."
        name += " They are few, so the bands are uncertain." * (0 < group.people < ENOUGH_PEOPLE)
        name += " This person's age is outside theirs." * bool(group.ages and age is not None and not group.fits(age))
        name += " They were made with an earlier version, so they are too narrow for one side." * (
            norms.format_version < 2
        )
        if not group.parameters:
            name += " They have curves only."
        elif facts.leg_length_m and "speed_hof" not in group.parameters:
            name += " Their leg lengths are unknown, so the bands are not scaled to this person's size."
        if not group.parameters and is_child:
            published = reference_for(CHILDREN, facts, speed_hof)
            both = children_at("free").model_copy(update={"curves": group.curves})
            return replace(published, name=f"{published.name} For the curves: {name[0].lower()}{name[1:]}", group=both)
        return Reference(name, group, facts.leg_length_m)
    if norms != CHILDREN and not is_child:
        why = "The age is not known" if age is None else "The children's values do not fit this age"
        return Reference(f"None. {why}, and the lab has chosen no norms of its own.")
    free = children_at("free")
    name = f"{free.people} typically developing children at their free speed ({children.CITATION})."
    name += " This person's age does not fit them." * (age is not None and not is_child)
    speeds = [mean for mean, _ in children.VALUES["speed_hof"]]
    pace = min(zip(children.PACES, speeds), key=lambda each: abs(each[1] - speed_hof))[0] if speed_hof else "free"
    timing = {key: value for key, value in children_at(pace).parameters.items() if key.endswith("_pct")}
    return Reference(name, free, facts.leg_length_m, timing if pace != "free" else {})
