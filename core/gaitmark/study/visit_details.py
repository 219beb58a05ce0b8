"""The one rule by which a visit gets its details, when its trials may state different ones.

What a reviewer typed goes before the trial table, and that goes before the files. Trials that are set aside have a
say only if no other has. Of the values that remain, the middle one holds, which is also the one that most state.
"""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median_low
from typing import Any, Final

from gaitmark.containers import folded
from gaitmark.notices import Notice, notice
from gaitmark.study.details import DETAILS, LABELS, NUMBERS
from gaitmark.study.recording import Recording, Stated

_CLEARLY_APART: Final = {"mass_kg": 1.0, "leg_length_m": 0.015, "age_years": 1.0}
"""Shoes or a second measurement explain less than this, or less than `_CLEAR_SHARE` of the value."""
_CLEAR_SHARE: Final = 0.02
_CLEAR_DAYS: Final = 14
_UNITS: Final = {"mass_kg": " kg", "leg_length_m": " m", "age_years": " years"}
_MAX_LISTED: Final = 4
_USERS_SOURCES: Final = ("typed", "stated")


@dataclass(frozen=True)
class _Decision:
    """One detail of a visit: the field of `Recording` that decided, and the values that the trials have there."""

    name: str
    source: str
    values: Sequence[Any]

    @property
    def value(self) -> Any:
        return median_low(self.values)

    @property
    def is_disputed(self) -> bool:
        least, most = min(self.values), max(self.values)
        if self.name in NUMBERS:
            return bool(round(most - least, 4) > max(_CLEARLY_APART[self.name], _CLEAR_SHARE * self.value))
        if self.name == "date":
            return (datetime.date.fromisoformat(most) - datetime.date.fromisoformat(least)).days > _CLEAR_DAYS
        return self.name not in ("comment", "baseline") and len(set(map(folded, self.values))) > 1


class VisitDetails:
    """The details of one person on one visit."""

    def __init__(self, counted: Sequence[Recording], set_aside: Sequence[Recording]) -> None:
        decisions = (_decide(name, counted, set_aside) for name in DETAILS)
        self._decisions = [each for each in decisions if each]
        self.values = Stated(**{each.name: each.value for each in self._decisions}).with_age
        self.notices = tuple(_disagreement(each) for each in self._decisions if each.is_disputed)

    def stated_for(self, trial: Recording) -> Stated:
        """What a trial is analysed with. It keeps a value of its own, unless the visit's is from a better source."""
        values = {}
        for each in self._decisions:
            if each.source in _USERS_SOURCES:
                own = getattr(getattr(trial, each.source), each.name)
                values[each.name] = each.value if own is None else own
            elif each.name not in NUMBERS:
                # A file's own mass and legs are in its trial already, where each leg has its own length.
                values[each.name] = each.value
        return replace(trial.stated, **values).with_age


def _decide(name: str, counted: Sequence[Recording], set_aside: Sequence[Recording]) -> _Decision | None:
    for source in (*_USERS_SOURCES, "in_file"):
        for trials in (counted, set_aside):
            values = [value for trial in trials if (value := getattr(getattr(trial, source), name)) is not None]
            if values:
                return _Decision(name, source, values)
    return None


def _disagreement(decision: _Decision) -> Notice:
    unit, values = _UNITS.get(decision.name, ""), list(dict.fromkeys(_in_words(sorted(decision.values))))
    if len(values) > _MAX_LISTED:
        said = f"values from {values[0]} to {values[-1]}"
    else:
        said = f"{', '.join(values[:-1])} and {values[-1]}"
    (used,) = _in_words([decision.value])
    about = [decision.name, decision.value, sorted(set(decision.values))]
    return notice("details_differ", about, what=LABELS[decision.name].lower(), said=said + unit, used=used + unit)


def _in_words(values: Sequence[Any]) -> Iterator[str]:
    return (f"'{value}'" if isinstance(value, str) else f"{round(value, 3):g}" for value in values)
