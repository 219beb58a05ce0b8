"""Which typical values fit a person, and the bands that they give."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Final

from gaitmark.profile import CHILDREN
from gaitmark.study import adults, children
from gaitmark.study.body_scale import DIMENSIONLESS, body_unit
from gaitmark.study.norms import ENOUGH_PEOPLE, NormGroup, Norms, Typical
from gaitmark.study.recording import Stated

_OUTSIDE_SHARE: Final = 0.05
_STRIDES_SCATTER: Final = 0.5
"""One person's strides scatter by about this share of the SD between people."""
_OF_EITHER_SIDE: Final = (
    "step_length_m", "step_time_s", "foot_off_pct", "single_support_pct", "foot_progression_deg", "min_toe_clearance_m",
)  # fmt: skip
_STEPS_IN: Final = {"stride_time_s": 2, "step_time_s": 1}

Band = tuple[float, float, float, float, float]
"""The lower edge, the mean less 1 SD, itself, plus 1 SD, and the upper edge."""


def reach_sd(people: int, strides: int | None = None, *, of_either_side: bool = False) -> float:
    """How many SD from the mean of some people 19 in 20 further ones lie.

    It is over 2 if those people are few, if the mean is of few strides, or if either side may lie outside.
    """
    from scipy.special import stdtrit

    share = 1 - _OUTSIDE_SHARE / (4 if of_either_side else 2)
    of_people, of_strides = 1 / people if people > 1 else 0.0, _STRIDES_SCATTER**2 / strides if strides else 0.0
    return float(stdtrit(people - 1 if people > 1 else math.inf, share)) * math.sqrt(1 + of_people + of_strides)


@dataclass(frozen=True)
class Reference:
    """What one person is compared with in one condition."""

    name: str
    """A sentence or two that say what it is, or why there is none."""
    group: NormGroup | None = None
    leg_length_m: float | None = None
    same_speed: dict[str, Typical] = field(default_factory=dict)
    """The timing of children who walk as fast as this person, if that is not their free speed."""
    sources: tuple[str, ...] = ()
    """What a paper would cite for it."""

    def band(self, parameter: str) -> Band | None:
        """A parameter's mean, with 1 and 2 SD to either side, scaled to the person's legs where that is possible."""
        return self._band(parameter, lambda _: 2.0)

    def usual(self, parameter: str, strides: int | None = None) -> Band | None:
        """The same, with the edges within which 19 of 20 typical people have their mean of so many strides."""
        return self._band(parameter, partial(reach_sd, strides=strides, of_either_side=parameter in _OF_EITHER_SIDE))

    def _band(self, parameter: str, reach_of: Callable[[int], float]) -> Band | None:
        known = self.group.parameters if self.group else {}

        def band_of(name: str, factor: float = 1.0) -> Band:
            return _band(known[name], factor, reach_of(known[name].people))

        if parameter in DIMENSIONLESS and self.leg_length_m:
            scaled, unit = DIMENSIONLESS[parameter], body_unit(parameter, self.leg_length_m)
            if scaled in known and known[scaled].people >= known.get(parameter, known[scaled]).people / 2:
                return band_of(scaled, unit)
            if parameter not in known and parameter in _STEPS_IN and "cadence_hof" in known:
                a, b, c, d, e = (_STEPS_IN[parameter] * unit / each for each in band_of("cadence_hof"))
                return e, d, c, b, a
            if parameter not in known and parameter == "stride_length_m" and "step_length_hof" in known:
                return band_of("step_length_hof", 2 * unit)
        return band_of(parameter) if parameter in known else None

    def needs_leg_length(self, parameter: str) -> bool:
        """Whether only a leg length is missing for a parameter's band."""
        return not self.band(parameter) and bool(replace(self, leg_length_m=1.0).band(parameter))

    def same_speed_band(self, parameter: str) -> Band | None:
        """The band of a timing parameter among children of the person's speed."""
        return _band(self.same_speed[parameter]) if parameter in self.same_speed else None


def _band(typical: Typical, factor: float = 1.0, reach: float = 2.0) -> Band:
    a, b, c, d, e = (factor * (typical.mean + sds * typical.sd) for sds in (-reach, -1, 0, 1, reach))
    return a, b, c, d, e


def children_at(pace: str) -> NormGroup:
    """The published children's values at one of their five paces."""
    at = children.PACES.index(pace)
    people = children.PEOPLE[at]
    values = {name: Typical(people=people, mean=row[at][0], sd=row[at][1]) for name, row in children.VALUES.items()}
    return NormGroup(people=people, parameters=values)


def typical_children() -> NormGroup:
    """Children at the speed of their choice. The scatter that their speeds cause is added to the free group's."""
    slow, free, fast = (children_at(pace).parameters for pace in ("slow", "free", "fast"))
    further_variance = children.SPEED_SD**2 - free["speed_hof"].sd ** 2

    def widened(name: str) -> Typical:
        slope = (fast[name].mean - slow[name].mean) / (fast["speed_hof"].mean - slow["speed_hof"].mean)
        return free[name].model_copy(update={"sd": math.sqrt(free[name].sd ** 2 + slope**2 * further_variance)})

    group = children_at("free")
    return group.model_copy(update={"parameters": _with_support_phases({name: widened(name) for name in free})})


def _with_support_phases(values: dict[str, Typical]) -> dict[str, Typical]:
    """Single support is the other foot's swing. Double support is two phases that lengthen together."""
    foot_off, double = values["foot_off_pct"], values["double_support_pct"]
    return values | {
        "single_support_pct": foot_off.model_copy(update={"mean": 100 - foot_off.mean}),
        "double_support_pct": double.model_copy(update={"sd": max(double.sd, 2 * values["opposite_foot_off_pct"].sd)}),
    }


def is_a_child(age_years: float | None) -> bool:
    """Whether a person is known to be under 18."""
    return age_years is not None and age_years < adults.FROM_YEARS


def reference_for(
    norms: Norms | str | None, facts: Stated, speed_hof: float | None = None, pace: str = ""
) -> Reference:
    """The lab's own norms if it has any, or else the published ones for the age.

    `pace` names a speed that was set for the person. Only children's timing has a reference for that.
    """
    own = _of_the_lab(norms, facts) if isinstance(norms, Norms) else None
    if own and own.group and own.group.parameters and not pace:
        return own
    published = _published(facts, speed_hof, pace, wants_children=norms == CHILDREN)
    if pace or not (own and own.group):
        return published
    if not published.group:
        return own
    return replace(
        published,
        name=f"{published.name} For the curves: {own.name[0].lower()}{own.name[1:]}",
        group=published.group.model_copy(update={"curves": own.group.curves}),
        sources=(*published.sources, *own.sources),
    )


def _of_the_lab(norms: Norms, facts: Stated) -> Reference:
    age = facts.age_years
    group = next((band for band in norms.age_bands if band.fits(age)), norms.everyone)
    ages = f", aged {group.ages[0]} to {group.ages[1]}" if group.ages else " of unknown age"
    said = [f"Your lab's own norms, from {group.people or 'an unknown number of'} people{ages}."]
    if 0 < group.people < ENOUGH_PEOPLE:
        said.append("They are few, so the bands are uncertain.")
    if group.ages and age is not None and not group.fits(age):
        said.append("This person's age is outside theirs.")
    if norms.format_version < 2:
        said.append("They were made with an earlier version, so they are too narrow for one side.")
    if not group.parameters:
        said.append("They have curves only.")
    elif facts.leg_length_m and "speed_hof" not in group.parameters:
        said.append("Their leg lengths are unknown, so the bands are not scaled to this person's size.")
    source = f"the lab's own norms from {norms.everyone.people or 'an unknown number of'} people"
    return Reference(" ".join(said), group, facts.leg_length_m, sources=(source,))


def _published(facts: Stated, speed_hof: float | None, pace: str, *, wants_children: bool) -> Reference:
    age = facts.age_years
    fits_children = age is not None and is_a_child(age) and age >= children.AGES[0]
    if fits_children or wants_children:
        found = _of_children(facts, speed_hof, pace)
        is_misfit = found.group and age is not None and not fits_children
        return replace(found, name=f"{found.name} This person's age does not fit them.") if is_misfit else found
    if pace:
        return Reference("None. The norms are for walking at the preferred speed.")
    if age is None or is_a_child(age):
        why = "The age is not known" if age is None else "The children's values do not fit this age"
        return Reference(f"None. {why}, and the lab has chosen no norms of its own.")
    ages = next((each for each in adults.GROUPS if age < each[1] + 1), max(adults.GROUPS))
    people, values = adults.GROUPS[ages]
    parameters = {name: Typical(people=people, mean=mean, sd=sd) for name, (mean, sd) in values.items()}
    group = NormGroup(people=people, ages=ages, parameters=parameters)
    name = f"The preferred speed of {people} adults aged {ages[0]} to {ages[1]}, from the tables of {adults.CITATION}."
    name += "" if group.fits(age) else " This person's age is outside theirs."
    return Reference(name, group, facts.leg_length_m, sources=(f"adults' speeds from the tables of {adults.CITATION}",))


def _of_children(facts: Stated, speed_hof: float | None, pace: str) -> Reference:
    speeds = [mean for mean, _ in children.VALUES["speed_hof"]]
    nearest = min(zip(children.PACES, speeds), key=lambda each: abs(each[1] - speed_hof))[0] if speed_hof else "free"
    group, sources = children_at(nearest), (f"typically developing children ({children.CITATION})",)
    timing = {name: value for name, value in _with_support_phases(group.parameters).items() if name.endswith("_pct")}
    if pace and not speed_hof:
        return Reference("None. The norms are for walking at the preferred speed.")
    if pace:
        name = f"The timing of {group.people} typically developing children at a like speed ({children.CITATION})."
        return Reference(name, group.model_copy(update={"parameters": timing}), facts.leg_length_m, sources=sources)
    free = typical_children()
    name = f"{free.people} typically developing children at their free speed ({children.CITATION})."
    return Reference(name, free, facts.leg_length_m, timing if nearest != "free" else {}, sources)
