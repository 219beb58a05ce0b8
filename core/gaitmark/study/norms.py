"""Typical values, as a lab's file of norms holds them."""

from typing import Annotated, Final, Literal

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat

from gaitmark.gait.curve_kinds import POINTS

FORMAT_VERSION: Final = 2
ENOUGH_PEOPLE: Final = 20
"""With fewer, the SD itself is uncertain by more than a third."""

_SD = Annotated[FiniteFloat, Field(ge=0)]
_People = Annotated[int, Field(ge=0)]
"""It is 0 in imported norms that do not say."""


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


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
