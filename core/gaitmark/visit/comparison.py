"""One condition against another, of the same visit or of an earlier one."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Final

from gaitmark.events import SIDES, Context, Side
from gaitmark.study.body_scale import body_unit, follows_size
from gaitmark.study.compare import MIN_TRIALS, Difference
from gaitmark.study.recording import Stated
from gaitmark.study.reference import is_a_child
from gaitmark.visit.conditions import Condition
from gaitmark.visit.parameters import Parameter, parameters_of

_MARKERS_SCATTER: Final = 0.02
"""Markers that are put on afresh change the estimate of a leg by up to this share."""


@dataclass(frozen=True)
class Growth:
    """A child's leg length on two visits."""

    before_m: float
    after_m: float
    is_estimated: bool

    @classmethod
    def between(
        cls, before: Stated, after: Stated, seen_before_m: float | None, seen_after_m: float | None
    ) -> "Growth | None":
        """From two visits' details, and the legs that their markers show. None for an adult, or without growth."""
        age = before.age_years if before.age_years is not None else after.age_years
        if age is not None and not is_a_child(age):
            return None
        before_m, after_m = before.leg_length_m, after.leg_length_m
        # The same length twice may have been carried over from the last visit, so the markers are asked.
        if before_m and after_m and round(after_m - before_m, 3):
            least = 0.0 if age is not None else _MARKERS_SCATTER
            return cls(before_m, after_m, is_estimated=False) if after_m / before_m > 1 + least else None
        if seen_before_m and seen_after_m:
            before_m, after_m = seen_before_m, seen_after_m
        else:
            before_m, after_m = before_m or seen_before_m, after_m or seen_after_m
        if before_m and after_m and after_m / before_m > 1 + _MARKERS_SCATTER:
            return cls(before_m, after_m, is_estimated=True)
        return None

    @property
    def pct(self) -> float:
        """By how much the legs are longer."""
        return 100 * (self.after_m / self.before_m - 1)

    def units(self, parameter: str) -> tuple[float, float]:
        """What a parameter is divided by on each visit, to make it dimensionless."""
        return body_unit(parameter, self.before_m), body_unit(parameter, self.after_m)


@dataclass(frozen=True)
class Comparison:
    """`other` against `base`."""

    base: Condition
    other: Condition
    context: Context
    is_across_visits: bool = False
    """Whether the base is of an earlier visit."""

    least_trials = MIN_TRIALS

    @cached_property
    def growth(self) -> Growth | None:
        """That between the two visits, if there is any."""
        base, other = self.base, self.other
        if not self.is_across_visits:
            return None
        return Growth.between(base.facts, other.facts, base.marker_leg_m, other.marker_leg_m)

    def is_dimensionless(self, parameter: Parameter) -> bool:
        """Whether a parameter is judged in that form, since growth alone would change it."""
        return bool(self.growth) and follows_size(parameter.name)

    def units(self, parameter: Parameter) -> tuple[float, float]:
        """What a parameter of the base and of the other is divided by before it is judged."""
        return self.growth.units(parameter.name) if self.growth else (1.0, 1.0)

    def judged(self, parameter: Parameter, weights: Mapping[Side, float]) -> Difference | None:
        """The change of a weighted sum of a parameter's sides, in the form in which it is judged."""
        return self._change(parameter, weights, self.units(parameter))

    def _change(
        self, parameter: Parameter, weights: Mapping[Side, float], units: tuple[float, float]
    ) -> Difference | None:
        base, other = (each.estimate(parameter.name, weights, self.context) for each in (self.base, self.other))
        return other.times(1 / units[1]).less(base.times(1 / units[0])) if base and other else None

    @cached_property
    def differences(self) -> dict[Parameter, list[Difference | None]]:
        """For each parameter, the other less the base on the left and on the right, in the parameter's own unit."""
        parameters = parameters_of(self.context)
        return {each: [self._change(each, {side: 1.0}, (1.0, 1.0)) for side in SIDES] for each in parameters}

    def judged_sides(self, parameter: Parameter) -> list[Difference | None]:
        """The same for one parameter, in the form in which it is judged."""
        return [self.judged(parameter, {side: 1.0}) for side in SIDES]

    @property
    def has_too_few_trials(self) -> bool:
        """Whether no difference can be told from chance."""
        return not any(each and each.interval for sides in self.differences.values() for each in sides)
