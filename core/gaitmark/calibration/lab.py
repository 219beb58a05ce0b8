"""Choosing a lab's method, settings and offsets, and judging the choice on people it was not fitted to."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Final

import numpy as np

from gaitmark.agreement import advice
from gaitmark.agreement.scores import MATCH_MS
from gaitmark.agreement.scores import cost as cost
from gaitmark.agreement.statistics import person_means as person_means
from gaitmark.events import CONTACT_TYPES
from gaitmark.signals.geometry import median, robust_sd
from gaitmark.trial import Floats, Indices, Mask

MIN_PEOPLE: Final = advice.MIN_PEOPLE
MIN_HITS: Final = advice.MIN_EVENTS
_MIN_PEOPLE_PER_TYPE: Final = 4
_MIN_GAIN_MS: Final = 0.2
_OUTER_FOLDS, _INNER_FOLDS = 10, 6


@dataclass(frozen=True, eq=False)
class Errors:
    """The errors for one kind of event. Each column is a reference event, each row a candidate, and NaN is a miss.

    Row 0 is the profile as it stands, and row 1 the same without its offsets.
    """

    ms: Floats
    people: Indices
    contacts: Indices
    """Each event's position in `CONTACT_TYPES`, or -1 if its type is unknown."""

    def of(self, events: Mask) -> "Errors":
        """The errors of some of the events."""
        return Errors(self.ms[:, events], self.people[events], self.contacts[events])

    def folds(self, count: int) -> Iterator[Mask]:
        """Split the events into groups so that no person is in two of them."""
        names, who = np.unique(self.people, return_inverse=True)
        return (who % count == fold for fold in range(min(count, len(names))))


@dataclass(frozen=True)
class Choice:
    """A candidate, and the milliseconds to add to its events: under `all`, and by contact type."""

    candidate: int = 0
    offsets_ms: Mapping[str, float] = field(default_factory=dict)

    def applied_to(self, errors: Errors) -> Floats:
        """The errors that remain when this choice is applied."""
        overall = self.offsets_ms.get("all", 0.0)
        by_type = np.array([*(self.offsets_ms.get(name, overall) for name in CONTACT_TYPES), overall])
        return np.asarray(errors.ms[self.candidate] + by_type[errors.contacts])


@dataclass(frozen=True)
class _Plan:
    """What may be fitted: another method and its settings, and an offset for each contact type."""

    any_candidate: bool
    by_contact: bool

    def fit(self, errors: Errors) -> Choice:
        candidate = 1
        if self.any_candidate:
            ordered = np.sort(errors.ms[1:], axis=1)
            middles = np.take_along_axis(
                ordered, (~np.isnan(ordered)).sum(axis=1, keepdims=True) // 2 % ordered.shape[1], axis=1
            )
            candidate += int(np.argmin(cost(errors.ms[1:] - middles).mean(axis=1)))
        own = errors.ms[candidate]
        offsets = {"all": -_shrunk_bias(own, errors.people)}
        for at, name in enumerate(CONTACT_TYPES) if self.by_contact else ():
            typed = errors.contacts == at
            if len(np.unique(errors.people[typed])) >= _MIN_PEOPLE_PER_TYPE:
                offsets[name] = offsets["all"] - _shrunk_bias(own[typed] + offsets["all"], errors.people[typed])
        return Choice(candidate, {name: round(float(np.clip(ms, -200, 200)), 1) + 0.0 for name, ms in offsets.items()})


_PLANS: Final = [_Plan(any_candidate, by_contact) for any_candidate in (False, True) for by_contact in (False, True)]


def mae(errors_ms: Floats) -> float:
    """The mean absolute error of the events matched within 250 ms."""
    sizes = np.abs(errors_ms)
    return float(sizes[sizes <= MATCH_MS].mean()) if (sizes <= MATCH_MS).any() else np.nan


def _shrunk_bias(errors_ms: Floats, people: Indices) -> float:
    """The median error, reduced if so few people could have shown it by chance."""
    means = person_means(errors_ms, people)
    bias = median(errors_ms)
    if len(means) < 2 or not bias:
        return 0.0
    return bias**3 / (bias**2 + robust_sd(means) ** 2 / len(means))


def wins(errors_ms: Floats, over_ms: Floats, people: Indices) -> bool:
    """Whether some errors are smaller than others by a useful amount, and by more than its standard error."""
    gains = cost(over_ms) - cost(errors_ms)
    means = person_means(gains, people)
    return (
        len(means) > 1 and gains.mean() >= _MIN_GAIN_MS and bool(means.mean() > means.std(ddof=1) / np.sqrt(len(means)))
    )


def _held_out(errors: Errors, fit: Callable[[Errors], Choice], folds: int) -> Floats:
    """Each event's error under a choice fitted without its person."""
    left = np.empty(len(errors.people))
    for held in errors.folds(folds):
        left[held] = fit(errors.of(~held)).applied_to(errors.of(held))
    return left


def choose(errors: Errors) -> Choice:
    """Try the plans from the simplest to the freest. Each must beat the best so far on people left out of its fit."""
    best, best_errors = None, errors.ms[0]
    for plan in _PLANS if len(np.unique(errors.people)) > 2 else ():
        tried = _held_out(errors, plan.fit, _INNER_FOLDS)
        if wins(tried, best_errors, errors.people):
            best, best_errors = plan, tried
    return best.fit(errors) if best else Choice()


@dataclass(frozen=True, eq=False)
class LabFit:
    """The choice for the profile, with each event's error before it and after it.

    The error after comes from a choice that was made without that event's person.
    """

    choice: Choice
    before_ms: Floats
    after_ms: Floats
    people: Indices
    enough_data: bool = True

    @property
    def expected_ms(self) -> Floats:
        """The errors to expect with the profile that is written."""
        return self.after_ms if self.choice.candidate else self.before_ms

    @property
    def gain_ms(self) -> float:
        """How much closer that profile brings the events on average. A miss counts as 100 ms."""
        return float(np.mean(cost(self.before_ms) - cost(self.after_ms))) if self.choice.candidate else 0.0


def calibrate(errors: Errors) -> LabFit:
    """Choose on everyone, but keep the choice only if choosing in this way clearly wins on people left out of it."""
    before = errors.ms[0]
    if len(np.unique(errors.people)) < MIN_PEOPLE or len(before) < MIN_HITS:
        return LabFit(Choice(), before, before, errors.people, enough_data=False)
    after = _held_out(errors, choose, _OUTER_FOLDS)
    return LabFit(choose(errors) if wins(after, before, errors.people) else Choice(), before, after, errors.people)
