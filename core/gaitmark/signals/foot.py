"""One foot's repaired tracks, and what follows from them alone."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Final

import numpy as np

from gaitmark.events import Side
from gaitmark.signals.geometry import length, mask_of, median_distance, quantile, runs, seen, unit
from gaitmark.signals.swings import STILL_M_S, Swing, find_swings
from gaitmark.trial import Floats, Mask

_VECTORS: Final = ("heel", "toe", "heel_velocity", "toe_velocity", "belt_velocity")


@dataclass(frozen=True, eq=False)
class Footfall:
    """One stance, from its first frame to the one after its last, and how the foot lies when it is stillest."""

    start: int
    end: int
    rest: int
    place_m: Floats
    """Of the toe marker on the ground, which on a treadmill is the belt."""
    heading_deg: float
    pitch_deg: float
    is_settled: bool
    """Whether the foot is seen to come to rest. If not, its place and angles are those of a moving foot."""
    follows: bool
    """Whether the foot was seen all the way from its previous footfall."""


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
    size: float = 1.0
    """Its owner's, as in `Scale`."""

    @property
    def has_heel(self) -> bool:
        """Whether `heel` really is the heel marker."""
        return self.parts.get("heel") is self.heel

    def turned(self, matrix: Floats) -> "Foot":
        """This foot in other axes."""
        parts = {part: track @ matrix for part, track in self.parts.items()}
        # A foot knows its heel and toe markers by identity.
        same = {id(self.parts[part]): track for part, track in parts.items()}
        own = {name: value for name, value in vars(self).items() if name in _VECTORS and value is not None}
        vectors: dict[str, Any] = {name: same.get(id(old), old @ matrix) for name, old in own.items()}
        return replace(self, parts=parts, **vectors)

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
        return find_swings(self.speed_m_s, self.rate_hz, self.size)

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
    def footfalls(self) -> tuple[Footfall, ...]:
        """The stances, in order."""
        speeds, hidden = length(self.toe_velocity), np.cumsum(~self.tracked)
        unrest = np.nan_to_num(speeds + length(self.heel_velocity), nan=np.inf)
        still_m_s = max(STILL_M_S * self.size, 0.04 * quantile(speeds, 0.95))
        found: list[Footfall] = []
        for start, end in runs(self.planted).tolist():
            rest = start + int(np.argmin(unrest[start:end]))
            place, heading = self.toe[rest] - self.belt_travel[rest], np.arctan2(*self.pointing[rest, ::-1])
            facts = bool(speeds[rest] < still_m_s), bool(found and hidden[start] == hidden[found[-1].start])
            found.append(Footfall(start, end, rest, place, np.degrees(heading), self.pitch_deg[rest], *facts))
        return tuple(found)

    def footfalls_between(self, first: int, last: int) -> tuple[Footfall, ...]:
        """The footfalls that hold any of the frames from `first` to `last`."""
        since = bisect_right(self.footfalls, first, key=lambda footfall: footfall.end)
        return self.footfalls[since : bisect_right(self.footfalls, last, key=lambda footfall: footfall.start)]

    @cached_property
    def levels_m(self) -> tuple[float, float]:
        """The lowest and the highest level at which the toe marker rests."""
        heights = [self.toe[footfall.rest, 2] for footfall in self.footfalls if footfall.is_settled]
        return min(heights, default=np.nan), max(heights, default=np.nan)

    @cached_property
    def belt_travel(self) -> Floats:
        """How far the ground has moved since the first frame, shape (frames, 3)."""
        if self.belt_velocity is None:
            return np.zeros_like(self.heel)
        return np.asarray(np.cumsum(self.belt_velocity, axis=0) / self.rate_hz)
