"""One foot's repaired tracks, and what follows from them alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gaitmark.events import Side
from gaitmark.signals.geometry import length, mask_of, median_distance, seen, unit
from gaitmark.signals.swings import Swing, find_swings
from gaitmark.trial import Floats, Mask


@dataclass(frozen=True, eq=False)
class Foot:
    """Positions are the lab's; velocities are over the ground, so a belt's is taken out."""

    side: Side
    rate_hz: float
    parts: Mapping[str, Floats]
    """The markers that this foot has, by part, with short gaps bridged."""
    heel: Floats
    """The heel marker, or the ankle in its place."""
    toe: Floats
    """The best forefoot marker."""
    heel_velocity: Floats
    toe_velocity: Floats
    belt_velocity: Floats | None
    troubles: dict[str, Mask]
    """For each flag, the frames in which an event earns it."""
    belt_unsteady: Mask | None = None
    """The frames in which the belt's speed changes too abruptly to be followed."""

    @property
    def has_heel(self) -> bool:
        """Whether `heel` really is the heel marker."""
        return self.parts.get("heel") is self.heel

    @cached_property
    def tracked(self) -> Mask:
        """The frames with both heel and toe."""
        return seen(self.heel) & seen(self.toe)

    @cached_property
    def length_m(self) -> float:
        """From the heel marker to the toe marker."""
        return median_distance(self.heel, self.toe)

    @cached_property
    def pointing(self) -> Floats:
        """The unit vector from heel to toe in the floor plane."""
        return unit((self.toe - self.heel)[:, :2])

    @cached_property
    def pitch_deg(self) -> Floats:
        """The angle of the line from heel to toe above the floor."""
        return np.asarray(np.degrees(np.arcsin(np.clip(unit(self.toe - self.heel)[:, 2], -1, 1))))

    @cached_property
    def speed_m_s(self) -> Floats:
        """The speed of the slower of heel and toe."""
        return np.asarray(np.minimum(length(self.heel_velocity), length(self.toe_velocity)))

    @cached_property
    def swings(self) -> tuple[Swing, ...]:
        """The spells in which the foot travels."""
        return find_swings(self.speed_m_s, self.rate_hz)

    @cached_property
    def swinging(self) -> Mask:
        """The frames within a swing."""
        spans = np.array([(swing.start, swing.end + 1) for swing in self.swings], dtype=int).reshape(-1, 2)
        return mask_of(spans, len(self.heel))

    @cached_property
    def planted(self) -> Mask:
        """The frames in which the foot is seen at rest."""
        return self.tracked & ~self.swinging

    @cached_property
    def belt_travel(self) -> Floats:
        """How far the ground has moved since the first frame, shape (frames, 3)."""
        if self.belt_velocity is None:
            return np.zeros_like(self.heel)
        return np.asarray(np.cumsum(self.belt_velocity, axis=0) / self.rate_hz)
