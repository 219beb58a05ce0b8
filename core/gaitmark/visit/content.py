"""What a signature stands for, as values, and how a draft differs from it. Names and file times are no part of it."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Final

import numpy as np

from gaitmark.containers import first_few, grouped
from gaitmark.events import SIDES
from gaitmark.study.details import CHOICES, DETAILS, LABELS
from gaitmark.study.fingerprint import digest_of
from gaitmark.study.recording import Stated
from gaitmark.visit.parameters import number, parameters_of
from gaitmark.visit.patient import ConditionMeans, VisitBrief
from gaitmark.visit.trial_summary import TrialSummary

Numbers = dict[str, tuple[float | None, ...]]

OF_A_RECORD: Final = "c-"
"""The basis of a signature begins so if a record was saved with it. Release 0.3.0 saved none."""
_OF_A_STRIDE: Final = (
    "start_s", "stride_time_s", "step_time_s", "stance_time_s", "single_support_s", "stride_length_m", "step_length_m",
    "stride_width_m", "speed_hof", "step_length_hof",
)  # fmt: skip
_TOLERANCE: Final = 3e-4
"""Another computer's arithmetic stays within this, and the smallest edit does not."""
_MAX_NAMED: Final = 3
_MAX_MEANS: Final = 4


def _are_alike(first: Numbers, second: Numbers, share: float = 0.0) -> bool:
    def is_close(a: float | None, b: float | None) -> bool:
        return a is b if a is None or b is None else math.isclose(a, b, rel_tol=share, abs_tol=_TOLERANCE)

    return first.keys() == second.keys() and all(
        len(own) == len(second[name]) and all(map(is_close, own, second[name])) for name, own in first.items()
    )


def rounded(values: Iterable[float | None]) -> tuple[float | None, ...]:
    """Numbers as they are stored."""
    return tuple(None if each is None or not math.isfinite(each) else round(float(each), 5) for each in values)


@dataclass(frozen=True)
class TrialContent:
    """A trial that has a say in the means."""

    name: str
    samples: str
    condition: str
    events: Numbers | None
    """Release 0.3.0 did not keep them as values."""
    strides: Numbers
    curves: Numbers

    @classmethod
    def of(cls, trial: TrialSummary) -> "TrialContent":
        """That of a summary."""
        counted = grouped((each for each in trial.strides if each.counted), lambda s: f"{s.side} {s.context}")
        strides = {
            kind: rounded(getattr(stride, name) for stride in own for name in _OF_A_STRIDE)
            for kind, own in counted.items()
        }
        # The size of each quarter of a curve is enough to notice any change of it.
        curves = {
            key: rounded(np.abs(quarter).sum() for quarter in np.array_split(sums[1], 4))
            for key, sums in trial.angles.items()
        }
        return cls(trial.name, trial.samples, trial.grouping.condition, trial.event_times_s, strides, curves)

    def how_it_differs(self, signed: "TrialContent") -> str:
        """The first thing in which it does, if any."""
        has_events = self.events is not None and signed.events is not None
        differing = {
            "The condition is another": self.condition != signed.condition,
            "The events differ": has_events and not _are_alike(self.events or {}, signed.events or {}),
            "The counted strides differ": not _are_alike(self.strides, signed.strides),
            "The curves differ": not _are_alike(self.curves, signed.curves, share=_TOLERANCE),
        }
        return next((what for what, differs in differing.items() if differs), "")


@dataclass(frozen=True)
class Content:
    """All that a visit's record shows. Signed records hold it, so fields are only ever added."""

    brief: VisitBrief
    trials: tuple[TrialContent, ...]
    by_hand: tuple[str, ...]
    """The kind of each change by hand."""
    reference: Numbers
    earlier: tuple[VisitBrief, ...] = ()
    """The earlier visits that it shows."""
    compared: VisitBrief | None = None
    """The one that it is compared with."""
    settings: str = ""
    """A hash of what the profile and the options set. A new version alone is no change."""

    @property
    def digest(self) -> str:
        """A hash of it."""
        trials = sorted(ascii(replace(each, name="")) for each in self.trials)
        shown = [each and each.conditions for each in (self.compared, *self.earlier)]
        own = (_name(self.brief), self.brief.details, trials, self.by_hand, self.reference, self.settings)
        chosen = [getattr(self.brief.details, name) for name in CHOICES]
        return OF_A_RECORD + digest_of(ascii((own, chosen, shown)).encode())

    def own_differences(self, signed: "Content") -> list[str]:
        """A sentence for each way in which the visit itself is not as it was signed."""
        found = [*_of_details(signed.brief, self.brief), *_of_trials(signed.trials, self.trials)]
        found += list(_of_means(signed.brief.conditions, self.brief.conditions))[:_MAX_MEANS]
        if not found and Counter(self.by_hand) != Counter(signed.by_hand):
            found.append("The changes by hand are others.")
        if self.settings != signed.settings:
            found.append("The profile or an option is another.")
        if not _are_alike(self.reference, signed.reference):
            found.append("The comparison with the reference differs.")
        return found

    def differences(self, signed: "Content") -> list[str]:
        """The same, and whether its comparison with earlier visits differs."""
        found = self.own_differences(signed)
        if not _show_the_same([self.compared] if self.compared else [], [signed.compared] if signed.compared else []):
            found.append("The comparison with the last visit differs.")
        elif not _show_the_same(self.earlier, signed.earlier):
            found.append("The earlier visits that are shown differ.")
        return found


def _name(brief: VisitBrief) -> str:
    return brief.stated_name or brief.subject


def _means_of(conditions: Sequence[ConditionMeans]) -> Numbers:
    return {f"{each.name} {name}": sides for each in conditions for name, sides in each.means.items()}


def _show_the_same(first: Sequence[VisitBrief], second: Sequence[VisitBrief]) -> bool:
    return len(first) == len(second) and all(
        a.is_same_visit(b) and _are_alike(_means_of(a.conditions), _means_of(b.conditions), _TOLERANCE)
        for a, b in zip(first, second)
    )


def _without_folders_date(brief: VisitBrief, other: VisitBrief) -> Stated:
    """Renaming a folder to its day, or from it, gives the visit a date or takes it away. That is no change."""
    date = brief.details.date
    is_from_the_name = date and not other.details.date and date in re.sub(r"[_.]", "-", brief.visit)
    return replace(brief.details, date=None) if is_from_the_name else brief.details


def _of_details(signed: VisitBrief, draft: VisitBrief) -> Iterator[str]:
    def shown(value: object) -> str:
        return "not given" if not value else f"{round(value, 3):g}" if isinstance(value, float) else f"'{value}'"

    before, after = _without_folders_date(signed, draft), _without_folders_date(draft, signed)
    pairs = {"Name": (_name(signed), _name(draft))}
    pairs |= {LABELS[name]: (getattr(before, name), getattr(after, name)) for name in DETAILS}
    for label, (old, new) in pairs.items():
        if label == LABELS["comment"] and old != new:
            yield "The comment is another."
        elif shown(old) != shown(new):
            yield f"The {label.lower()} was {shown(old)}, and is now {shown(new)}."


def _of_trials(signed: Sequence[TrialContent], draft: Sequence[TrialContent]) -> Iterator[str]:
    unmatched = grouped(signed, lambda each: each.samples)
    found: list[tuple[str, TrialContent]] = []
    others = []
    for trial in draft:
        if unmatched.get(trial.samples):
            found.append((trial.how_it_differs(unmatched[trial.samples].pop(0)), trial))
        else:
            others.append(trial)
    gone = {_stem(trial): trial for own in unmatched.values() for trial in own}
    for trial in others:
        found.append(
            ("The recording has changed" if gone.pop(_stem(trial), None) else "Strides are now counted", trial)
        )
    found += [("Strides are no longer counted", trial) for trial in gone.values()]
    for what, own in grouped(found, lambda each: each[0]).items():
        if what:
            yield f"{what} in {first_few([_stem(trial) for _, trial in own], _MAX_NAMED)}."


def _stem(trial: TrialContent) -> str:
    return PurePosixPath(trial.name).stem


def _of_means(signed: Sequence[ConditionMeans], draft: Sequence[ConditionMeans]) -> Iterator[str]:
    before = {each.name: each.means for each in signed}
    for condition in draft:
        where = f" ({condition.name})" if condition.name else ""
        for each in parameters_of("straight"):
            pairs = zip(SIDES, before.get(condition.name, {}).get(each.name, ()), condition.means.get(each.name, ()))
            for side, *means in pairs:
                old, new = (number(mean, each.decimals) for mean in means)
                if old != new:
                    yield f"{each.label} on the {side}{where} was {old}, and is now {new} {each.unit}."
