"""Whether two visits are one patient's, and which of them came first."""

import re
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Final, Literal

import numpy as np

from gaitmark.containers import folded
from gaitmark.notices import Notice, notice
from gaitmark.study.compare import is_order_known, visit_order
from gaitmark.study.details import years_between
from gaitmark.study.measures import plainly_larger
from gaitmark.study.namesakes import contradict, plain_number
from gaitmark.study.recording import Stated
from gaitmark.study.words import is_a_persons_name

Relation = Literal["same", "perhaps", "other"]

_LEG_MEASURED_M: Final = 0.04
"""Two examiners, or a leg that can no longer be straightened, explain this much."""
_LEG_GROWTH_M_A_YEAR: Final = 0.08
_GROWN_YEARS: Final = 20
_LEAST_MASS_SHARE: Final = 0.7
"""This and the other limits of a body's change are wide on purpose, and were not fitted to patients."""
_YEARS_TO_OUTGROW: Final = 0.5
"""Feet and pelvis need longer than this to grow by a tenth."""


@dataclass(frozen=True)
class ConditionMeans:
    """The main means of a condition's straight walking: by parameter, the left and the right."""

    name: str
    means: dict[str, tuple[float | None, float | None]]


@dataclass(frozen=True)
class VisitBrief:
    """Whose a visit is, when it was, and its main means. Signed records hold it, so fields are only ever added."""

    person: str = ""
    visit: str = ""
    stated_name: str = ""
    subject: str = ""
    details: Stated = Stated()  # noqa: RUF009
    recordings: tuple[str, ...] = ()
    """The digests of its walks."""
    body_mm: tuple[float | None, ...] = ()
    conditions: tuple[ConditionMeans, ...] = ()
    """The baseline first."""
    is_named_by_folder: bool = False
    first_signed: str = ""
    """When it was first signed, in universal time. It also ties the visit's signed versions together."""
    folder: str = field(default="", compare=False)
    patient_folder: str = field(default="", compare=False)
    """The folder above its own, if that is known to be one patient's."""
    marker_leg_m: float | None = field(default=None, compare=False)

    @property
    def id(self) -> str:
        """What an edit names it by. Any of its `recordings` would do."""
        return min(self.recordings, default="")

    @property
    def label(self) -> str:
        """Its name and date."""
        name, date = self.visit.rpartition("/")[2], self.details.date or ""
        return name if date[:4] in name else f"{name} {date}".strip()

    @property
    def names(self) -> set[str]:
        """What the person is called, as names are compared. A name that only a folder gave is none."""
        return {_as_compared(each) for each in (self.stated_name, self._own_subject) if each}

    @property
    def _own_subject(self) -> str:
        return self.subject if is_a_persons_name(self.subject) else ""

    @property
    def _is_in_its_folders_name(self) -> bool:
        texts = (self._own_subject, PurePath(self.folder).name)
        subject, folder = ("".join(filter(str.isalnum, folded(each))) for each in texts)
        return bool(subject) and subject in folder

    def is_same_visit(self, other: "VisitBrief") -> bool:
        """Whether both are of the same walks, but for a few that came or went."""
        shared = len(set(self.recordings) & set(other.recordings))
        is_signed_as_one = bool(self.first_signed) and self.first_signed == other.first_signed
        return is_signed_as_one or 2 * shared > min(len(self.recordings), len(other.recordings))

    def relation_to(self, other: "VisitBrief") -> Relation:
        """A patient is known by their number, or else by name and date of birth, or else by their folder."""
        if contradict(self.details, other.details):
            return "other"
        if plain_number(self.details) and plain_number(other.details):
            return "same"
        pairs = ((self.stated_name, other.stated_name), (self._own_subject, other._own_subject))
        # What somebody stated goes before the name in the files, which may be left over from the last patient.
        agree = next((_as_compared(a) == _as_compared(b) for a, b in pairs if a and b), None)
        is_named_alike = not self.names.isdisjoint(other.names)
        if is_named_alike and agree is not False and self.details.date_of_birth and other.details.date_of_birth:
            return "same"
        above = str(PurePath(other.folder).parent)
        # Beside a visit that is named after its patient, other patients' visits may lie.
        if self.patient_folder == above and (is_named_alike or not self._is_in_its_folders_name):
            return "perhaps" if agree is False else "same"
        # A name in the files may be a template's, so only a stated one says enough here.
        if agree and self.stated_name and other.stated_name and above == str(PurePath(self.folder).parent):
            return "same"
        return "perhaps" if is_named_alike and agree is not False else "other"

    def comes_after(self, other: "VisitBrief") -> bool | None:
        """By their dates, or by such names as "pre" and "visit 2". None if neither tells."""
        dates = (other.details.date, self.details.date)
        if dates[0] and dates[1] and dates[0] != dates[1]:
            return dates[0] < dates[1]
        first, second = (each.visit.rpartition("/")[2] for each in (other, self))
        undated = [(first, None), (second, None)]
        is_numbered = len({re.sub(r"[\W\d_]+", "", folded(name)) for name in (first, second)}) == 1
        if first != second and (is_order_known(undated) or is_numbered):
            return visit_order(undated)[0] == first
        return None


def _as_compared(name: str) -> str:
    """The order of a name's words does not matter."""
    return " ".join(sorted(re.findall(r"[^\W_]+", folded(name))))


def doubt_about_body(earlier: VisitBrief, later: VisitBrief) -> Notice | None:
    """The question to ask if one body cannot have become the other."""
    before, after = earlier.details, later.details
    years = max(years_between(before.date, after.date), 0.0) if before.date and after.date else None
    if before.leg_length_m and after.leg_length_m:
        longer_m = round(after.leg_length_m - before.leg_length_m, 3)
        is_grown = (before.age_years or 0) >= _GROWN_YEARS
        growth_m = 0.0 if is_grown else np.inf if years is None else _LEG_GROWTH_M_A_YEAR * years
        if not -_LEG_MEASURED_M <= longer_m <= _LEG_MEASURED_M + growth_m:
            what = f"The leg is {100 * abs(longer_m):.0f} cm {'longer' if longer_m > 0 else 'shorter'}"
            return _doubt(earlier, what, before.leg_length_m, after.leg_length_m)
    if before.mass_kg and after.mass_kg and after.mass_kg < _LEAST_MASS_SHARE * before.mass_kg:
        what = f"The mass is {before.mass_kg - after.mass_kg:.0f} kg lower"
        return _doubt(earlier, what, before.mass_kg, after.mass_kg)
    if earlier.body_mm and len(earlier.body_mm) == len(later.body_mm):
        larger = plainly_larger(np.array([earlier.body_mm, later.body_mm], dtype=float))
        if larger[0, 1] or (larger[1, 0] and years is not None and years < _YEARS_TO_OUTGROW):
            return _doubt(earlier, f"The feet and the pelvis are much {'smaller' if larger[0, 1] else 'larger'}")
    return None


def _doubt(earlier: VisitBrief, what: str, *values: float) -> Notice:
    return notice("body_differs", [earlier.id, *values], what=what)
