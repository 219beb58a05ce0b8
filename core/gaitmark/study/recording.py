"""What the grouping needs to know of a trial besides its body measures: its name, and what the user says of it."""

from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

import numpy as np

from gaitmark.signals.geometry import length, median
from gaitmark.signals.motion import Motion
from gaitmark.study.details import years_between
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.trial import Circumstances, Trial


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
    patient_number: str | None = None
    date_of_birth: str | None = None
    diagnosis: str | None = None
    comment: str | None = None
    # Signatures of release 0.3.0 hash this class's `repr`, so later fields stay out of it.
    affected_side: str | None = field(default=None, repr=False)
    baseline: str | None = field(default=None, repr=False)
    """The condition with which the visit's others are compared."""
    own_columns: tuple[tuple[str, str], ...] | None = field(default=None, repr=False)
    """The heading and the cell of each column that is the trial table's own."""

    def over(self, earlier: "Stated") -> "Stated":
        """These values, with those of `earlier` where there is none."""
        own = {name: value for name, value in vars(self).items() if value is not None}
        if self.own_columns and earlier.own_columns:
            filled = {heading: cell for heading, cell in self.own_columns if cell}
            own["own_columns"] = tuple((dict(self.own_columns) | dict(earlier.own_columns) | filled).items())
        return replace(earlier, **own) if own else earlier

    @property
    def with_age(self) -> "Stated":
        """These values, with the age that follows from the two dates if both are known."""
        if not (self.date and self.date_of_birth and self.date_of_birth < self.date):
            return self
        return replace(self, age_years=years_between(self.date_of_birth, self.date))

    @classmethod
    def in_file_of(cls, trial: Trial) -> "Stated":
        """The details that a recording gives by itself."""
        legs_m = trial.leg_length_m.values()
        of_database: dict[str, Any] = dict(trial.circumstances.patient)
        return cls(
            date=trial.circumstances.date or None,
            mass_kg=trial.body_mass_kg,
            leg_length_m=fmean(legs_m) if legs_m else None,
            patient_number=trial.circumstances.patient_number or None,
        ).over(cls(**of_database))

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
    stated: Stated = Stated()
    movement: str = "walking"
    """Or running, or steps. The skin moves differently under the markers in each."""
    alone: bool = True
    """Whether its file holds no other walker."""
    fingerprint: Fingerprint = Fingerprint()  # noqa: RUF009
    duration_s: float = 0.0
    jitter_mm: float = 0.0
    """How rough a heel's track is from frame to frame."""
    has_plates: bool = False
    is_markerless: bool = False
    plates_mass_kg: float | None = None
    """The stated mass with which its plates were judged."""
    has_foreign_rows: bool = False
    """Whether the trial table has rows under its name that were written for another recording."""
    typed: Stated = Stated()
    """The part of `stated` that is from a reviewer's edits."""
    in_file: Stated = Stated()
    of_visit: Stated = Stated()
    """The names in `typed` that were typed for its whole visit."""
    keeps_placements_apart: bool = False
    """Whether a reviewer has said so."""
    outline: dict[str, tuple[int, float]] = field(default_factory=dict, hash=False)
    """A few means of its gait, each with its number of strides."""

    @classmethod
    def of(cls, motion: Motion, *, has_gait: bool) -> "Recording":
        """The facts of a trial."""
        trial, heel = motion.trial, next(iter(motion.feet.values())).heel
        return cls(
            trial.name,
            trial.circumstances,
            has_gait=has_gait,
            belts_m_s=tuple(round(speed, 2) for speed in motion.belt_speed_m_s.values()),
            alone=trial.alone,
            fingerprint=Fingerprint.of(motion),
            duration_s=round(trial.frames / trial.rate_hz, 3),
            jitter_mm=round(1000 * float(np.nan_to_num(median(length(np.diff(heel, 4, axis=0))))), 4),
            is_markerless=trial.derived >= trial.markers.keys(),
            in_file=Stated.in_file_of(trial),
        )
