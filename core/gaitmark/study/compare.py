"""One person's conditions and visits, and how they differ."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Final, TypeVar

import numpy as np

from gaitmark.containers import folded, grouped
from gaitmark.events import Context, Side
from gaitmark.gait.curves import CurveTotals, Sums
from gaitmark.gait.strides import Stride
from gaitmark.gait.summary import Summary
from gaitmark.study.recording import Stated
from gaitmark.study.words import pace_in, words_of

MIN_TRIALS: Final = 3
"""With fewer on either side of a comparison, nobody can tell how much trials vary."""
_PLAINEST: Final = (
    "barefoot", "socks", "shoes", "normal", "ngait", "free", "comfortable", "preferred", "usual", "habitual", "self",
    "selected", "ssws", "baseline", "walk", "walking", "gait",
)  # fmt: skip
Group = TypeVar("Group", bound="TrialGroup")
_BEFORE: Final = re.compile(r"(?<![a-z])(pre|pr[eé]-?op|before|baseline|vor|avant)(?![a-z])")


@dataclass(eq=False)
class TrialGroup:
    """One person's trials on one visit in one condition."""

    visit: str = ""
    condition: str = ""
    facts: Stated = Stated()  # noqa: RUF009
    """The details of its visit."""
    trials: int = 0
    """How many have a stride that is counted."""
    summary: Summary = field(default_factory=Summary)
    curves: CurveTotals = field(default_factory=CurveTotals)
    raw_emg: dict[str, tuple[str, Sequence[float]]] = field(default_factory=dict)
    """One stride of each channel: a faulty one if there is any, so that it is seen."""
    _by_trial: dict[tuple[str, Side | None, Context], dict[int, tuple[int, float]]] = field(default_factory=dict)

    def add(self, strides: Sequence[Stride], curves: Sums | None = None) -> None:
        """Take one more trial."""
        self.summary.add(strides)
        self.curves.add(curves or {})
        if any(stride.counted for stride in strides):
            self.trials += 1
        pooled: dict[tuple[str, Side | None, Context], tuple[int, float]] = {}
        for (context, side), own in Summary().add(strides).groups.items():
            for name, spread in own.parameters.items():
                for which in (side, None) if spread.mean is not None else ():
                    key: tuple[str, Side | None, Context] = (name, which, context)
                    count, total = pooled.get(key, (0, 0.0))
                    pooled[key] = count + spread.count, total + spread.count * (spread.mean or 0.0)
        for key, (count, total) in pooled.items():
            self._by_trial.setdefault(key, {})[self.trials] = count, total / count

    def add_raw_emg(self, raw: Mapping[str, tuple[str, Sequence[float]]]) -> None:
        """Take one more trial's."""
        self.raw_emg |= {key: own for key, own in raw.items() if own[0] or key not in self.raw_emg}

    def trial_means(self, name: str, side: Side | None, context: Context = "straight") -> list[tuple[int, float]]:
        """Each trial's number of values of a parameter, and their mean. Without a side, of both together."""
        return list(self._by_trial.get((name, side, context), {}).values())

    def estimate(self, name: str, weights: Mapping[Side, float], context: Context) -> "Estimate | None":
        """A weighted sum of the sides' means of a parameter, if those sides have it."""
        sides = [(weight, self._by_trial.get((name, side, context), {})) for side, weight in weights.items()]
        return Estimate.of(sides) if all(trials for _, trials in sides) else None


@dataclass(frozen=True)
class Difference:
    """One mean less another, with its 95% interval if there are enough trials."""

    value: float
    interval: tuple[float, float] | None

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.interval is not None and self.interval[0] * self.interval[1] > 0


@dataclass(frozen=True)
class Estimate:
    """A mean over strides. Strides of one trial resemble each other, so its variance is from the trials' scatter."""

    value: float
    variance: float
    degrees_of_freedom: float
    trials: int

    @classmethod
    def of(cls, parts: Sequence[tuple[float, Mapping[int, tuple[int, float]]]]) -> "Estimate":
        """A weighted sum of means, each given as the count and mean of some trials, by their numbers.

        The variance is cluster-robust (CR2, Bell and McCaffrey 2002).
        """
        value, residuals, freedom = 0.0, defaultdict[int, float](float), []
        for weight, trials in parts:
            counts, means = np.array(list(trials.values()), dtype=float).T
            shares = counts / counts.sum()
            mean = float(shares @ means)
            value += weight * mean
            for number, residual in zip(trials, shares * (means - mean) / np.sqrt(np.maximum(1 - shares, 1e-12))):
                residuals[number] += weight * float(residual)
            # One long trial among short ones is worth fewer trials than there are.
            freedom.append(max(1 / float(shares @ shares) - 1, 1.0))
        return cls(value, sum(each**2 for each in residuals.values()), min(freedom), min(len(own) for _, own in parts))

    def times(self, factor: float) -> "Estimate":
        """The same in another unit."""
        return replace(self, value=factor * self.value, variance=factor**2 * self.variance)

    def less(self, base: "Estimate | None" = None) -> Difference:
        """Its difference from another that shares no trial with it, or else from zero."""
        from scipy.special import stdtrit

        both = [self, base] if base else [self]
        value, variance = self.value - (base.value if base else 0.0), sum(each.variance for each in both)
        # Trials that do not vary at all are copies, and say nothing about the scatter.
        if min(each.trials for each in both) < MIN_TRIALS or not variance > 1e-20:
            return Difference(value, None)
        freedom = variance**2 / sum(each.variance**2 / each.degrees_of_freedom for each in both)
        reach = float(stdtrit(freedom, 0.975)) * math.sqrt(variance)
        return Difference(value, (value - reach, value + reach))


def difference(base: Sequence[tuple[int, float]], other: Sequence[tuple[int, float]]) -> Difference | None:
    """The mean over the strides of `other` less that of `base`, each given as its trials' counts and means."""
    if not base or not other:
        return None
    first, second = (Estimate.of([(1.0, dict(enumerate(each)))]) for each in (base, other))
    return second.less(first)


def _in_natural_order(name: str) -> list[str]:
    return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())]


def visit_order(dated: Iterable[tuple[str, str | None]]) -> list[str]:
    """Visits by date. Those without one follow by name, but such words as "pre" and "baseline" come first of all."""
    dates = _dates_of(dated)
    return sorted(
        dates,
        key=lambda name: (
            dates[name] or ("" if _is_before(name) else "~"),
            not _is_before(name),
            _in_natural_order(name),
        ),
    )


def is_order_known(dated: Iterable[tuple[str, str | None]]) -> bool:
    """Whether dates and words put every visit in its place."""
    dates = _dates_of(dated)
    undated = [name for name, date in dates.items() if not date]
    before = [name for name in dates if _is_before(name)]
    return not undated or len(dates) == 1 or (len(before) == 1 and (undated == before or len(dates) == 2))


def _dates_of(dated: Iterable[tuple[str, str | None]]) -> dict[str, str]:
    visits = grouped(dated, lambda each: each[0])
    return {name: min((date for _, date in own if date), default="") for name, own in visits.items()}


def _is_before(name: str) -> bool:
    return bool(_BEFORE.search(name.casefold()))


def in_order(groups: Sequence[Group]) -> list[Group]:
    """Visits in order. In each the baseline comes first: the reviewer's choice, or else the plainest condition."""
    visits = grouped(groups, lambda group: group.visit)
    names = visit_order((group.visit, group.facts.date) for group in groups)

    def plainness(group: TrialGroup) -> tuple[bool, bool, float, int, list[str]]:
        words = words_of(group.condition)
        rank = next((at for at, word in enumerate(_PLAINEST) if word in words), len(_PLAINEST)) if words else 0.5
        is_chosen = group.facts.baseline is not None and folded(group.facts.baseline) == folded(group.condition)
        others = sum(word not in _PLAINEST for word in words)
        return not is_chosen, bool(pace_in(group.condition)), rank, others, _in_natural_order(group.condition)

    return [group for name in names for group in sorted(visits[name], key=plainness)]
