"""Filtered signals of one foot, for the rule-based methods."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from gaitmark.errors import MissingMarkerError
from gaitmark.profile import Number, Settings
from gaitmark.signals.filters import derivative
from gaitmark.signals.foot import Foot
from gaitmark.signals.geometry import dot, length
from gaitmark.signals.motion import Motion
from gaitmark.trial import Floats

Cutoff = Annotated[Number, Field(ge=2, le=50)]
Positive = Annotated[Number, Field(gt=0, le=10)]
ContactMarker = Literal["heel", "toe"]
LiftMarker = Literal["toe", "hallux"]


class RuleSettings(Settings):
    """What most rule-based methods can be told."""

    cutoff_hz: Cutoff = 7.0
    ic_marker: ContactMarker = "heel"
    fo_marker: LiftMarker = "toe"


class Kinematics:
    """One foot's low-passed markers. Velocities are over the ground, also on a treadmill."""

    def __init__(self, motion: Motion, foot: Foot, cutoff_hz: float) -> None:
        self.motion, self.foot, self.cutoff_hz = motion, foot, cutoff_hz
        self.rate_hz = motion.rate_hz

    @classmethod
    def of_feet(cls, motion: Motion, cutoff_hz: float) -> list["Kinematics"]:
        """One for each foot."""
        return [cls(motion, foot, cutoff_hz) for foot in motion.feet.values()]

    def position(self, part: str) -> Floats:
        """A marker's place in the lab."""
        return self.motion.low_passed(self.motion.marker(self.foot.side, part), self.cutoff_hz)

    def velocity(self, part: str) -> Floats:
        """A marker's velocity."""
        velocity = derivative(self.position(part), self.rate_hz)
        return velocity if self.foot.belt_velocity is None else velocity - self.foot.belt_velocity

    def acceleration(self, part: str) -> Floats:
        """A marker's acceleration."""
        return derivative(self.velocity(part), self.rate_hz)

    def forward(self, vectors: Floats) -> Floats:
        """The forward component."""
        return dot(vectors[:, :2], self.motion.forward)

    def speed(self, part: str) -> Floats:
        """A marker's speed in three dimensions."""
        return length(self.velocity(part))

    def sagittal_speed(self, part: str) -> Floats:
        """A marker's speed in the plane of forward and up."""
        velocity = self.velocity(part)
        return np.asarray(np.hypot(self.forward(velocity), velocity[:, 2]))

    @property
    def pelvis(self) -> Floats:
        """The pelvis's place in the lab."""
        if self.motion.pelvis is None:
            raise MissingMarkerError(
                f"{self.motion.trial.name}: this method needs a pelvis marker (sacrum, both PSIS or both ASIS), and "
                "none was found. Choose another method, or name one in your profile:  markers: {sacrum: LABEL}"
            )
        return self.motion.low_passed(self.motion.pelvis, self.cutoff_hz)
