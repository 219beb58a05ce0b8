"""What the grouping needs to know of a trial besides its body measures: its name, and what the user says of it."""

from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from gaitmark.signals.motion import Motion
from gaitmark.trial import Circumstances, Trial

_MAX_LANDMARKS: Final = 200


@dataclass(frozen=True)
class Stated:
    """What the user says of a trial. It goes before anything that gaitmark works out."""

    person: str | None = None
    visit: str | None = None
    condition: str | None = None
    include: bool | None = None
    date: str | None = None
    """As year-month-day."""
    age_years: float | None = None
    mass_kg: float | None = None
    leg_length_m: float | None = None

    def over(self, earlier: "Stated") -> "Stated":
        """These values, with those of `earlier` where there is none."""
        own = {name: value for name, value in vars(self).items() if value is not None}
        return replace(earlier, **own) if own else earlier

    @property
    def of_the_person(self) -> "Stated":
        """The values that hold for all of a person's trials on one visit."""
        return Stated(date=self.date, age_years=self.age_years, mass_kg=self.mass_kg, leg_length_m=self.leg_length_m)

    def applied_to(self, trial: Trial) -> Trial:
        """A trial with the stated mass and leg length in place of the file's."""
        if self.mass_kg:
            trial = replace(trial, body_mass_kg=self.mass_kg)
        if self.leg_length_m:
            trial = replace(trial, leg_length_m={"left": self.leg_length_m, "right": self.leg_length_m})
        return trial


@dataclass(frozen=True)
class Recording:
    """One walker's trial, without its arrays."""

    name: str = ""
    circumstances: Circumstances = Circumstances()  # noqa: RUF009
    visit: str = ""
    """The name of the visit, if the user states none."""
    has_gait: bool = True
    belts_m_s: tuple[float, ...] = ()
    landmarks: tuple[tuple[float, float, float], ...] = ()
    """Where a heel was highest in each swing, in mm. A renamed, cropped or annotated copy has the same ones."""
    stated: Stated = Stated()
    movement: str = "walking"
    """Or running, or steps. The skin moves differently under the markers in each."""
    alone: bool = True
    """Whether its file holds no other walker."""

    @classmethod
    def of(cls, motion: Motion, *, has_gait: bool) -> "Recording":
        """The facts of a trial."""
        peaks = [
            foot.heel[swing.start + int(np.argmax(foot.heel[swing.start : swing.end + 1, 2]))]
            for foot in motion.feet.values()
            for swing in foot.swings[: _MAX_LANDMARKS // 2]
        ]
        landmarks = tuple((x, y, z) for x, y, z in np.round(1000 * np.reshape(peaks, (-1, 3)), 2).tolist())
        belts = tuple(round(speed, 2) for speed in motion.belt_speed_m_s.values())
        return cls(
            motion.trial.name, motion.trial.circumstances, "", has_gait, belts, landmarks, alone=motion.trial.alone
        )
