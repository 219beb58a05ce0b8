"""The details that can be typed for a person on a visit, and what is sensible for each."""

import datetime
import re
from typing import Final

from gaitmark.errors import UsageError
from gaitmark.typed_values import number_in, readings

NUMBERS: Final = {
    "age_years": (0.5, 120, "years"),
    "mass_kg": (5, 350, "kilograms"),
    "leg_length_m": (0.2, 1.4, "metres"),
}
DATES: Final = ("date", "date_of_birth")
TEXTS: Final = {"patient_number": 40, "diagnosis": 200, "comment": 1000}
"""Each with the most characters for which the record has room."""
CHOICES: Final = ("affected_side", "baseline")
DETAILS: Final = (*NUMBERS, *DATES, *TEXTS, *CHOICES)
LABELS: Final = {
    "patient_number": "Patient number", "date_of_birth": "Date of birth", "age_years": "Age", "date": "Date",
    "mass_kg": "Mass", "leg_length_m": "Leg length", "diagnosis": "Diagnosis", "comment": "Comment",
    "affected_side": "Affected side", "baseline": "Baseline condition",
}  # fmt: skip
_SIDE_WORDS: Final = {
    "left": ("l", "lt", "links", "li", "gauche", "izquierda", "izquierdo", "sinistra", "sinistro", "sx"),
    "right": ("r", "rt", "rechts", "re", "droite", "droit", "derecha", "derecho", "destra", "destro", "dx"),
    "both": ("b", "bilateral", "beide", "beidseits", "bilatéral"),
    "none": ("neither", "keine", "aucun"),
}
_DAYS_A_YEAR: Final = 365.25


def years_between(first: str, second: str) -> float:
    """From one day to another, each as year-month-day. It is whole on the anniversary, and never before."""
    start, end = map(datetime.date.fromisoformat, (first, second))
    years = end.year - start.year - ((end.month, end.day) < (start.month, start.day))
    share = min(max((end - start).days / _DAYS_A_YEAR - years, 0.0), 0.99)
    return round(years + share * ((end.month, end.day) != (start.month, start.day)), 2)


def why_unlikely(age_years: float | None, mass_kg: float | None, leg_length_m: float | None) -> str:
    """The detail that hardly any walker of that age has, if there is one. The limits are wide on purpose."""
    if age_years is None:
        return ""
    grown = min(age_years, 18)
    if mass_kg and not 4 + grown <= mass_kg <= 15 + 10 * age_years * (1 + (age_years >= 18)):
        return f"a mass of {mass_kg:g} kg"
    if leg_length_m and not 0.2 + 0.012 * grown <= leg_length_m <= 0.5 + 0.06 * age_years:
        return f"a leg length of {leg_length_m:g} m"
    return ""


def affected_side_in(typed: str) -> str | None:
    """`left`, `right`, `both` or `none`, if a text says one of those."""
    return next((side for side, words in _SIDE_WORDS.items() if typed.strip().casefold() in (side, *words)), None)


def checked_detail(name: str, typed: str, where: str) -> str:
    """A typed detail in its plain form: a number with a point, or a date with the year first."""
    if name in NUMBERS:
        low, high, unit = NUMBERS[name]
        if not low <= number_in(typed) <= high:
            raise UsageError(f"{where}: '{typed[:30]}' does not fit. Give a number of {unit} from {low} to {high}.")
        return f"{number_in(typed):g}"
    if name in DATES:
        # With two digits the century is a guess, and so is the order of the three numbers.
        days = readings(typed) if re.search(r"\d{4}", typed) else set()
        if len(days) != 1 or min(days) < "1900":
            raise UsageError(f"{where}: '{typed[:30]}' is no clear date. Write it as 2024-03-31 or 31 Mar 2024.")
        return days.pop()
    if name == "affected_side":
        if not (side := affected_side_in(typed)):
            raise UsageError(f"{where}: '{typed[:30]}' is no side. Write left, right, both or none.")
        return side
    if name in TEXTS and len(typed) > TEXTS[name]:
        raise UsageError(f"{where}: the record has room for {TEXTS[name]} characters of this, and it has {len(typed)}.")
    return typed
