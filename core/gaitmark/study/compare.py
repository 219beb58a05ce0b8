"""One person's conditions and visits, and how they differ."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final, TypeVar

import numpy as np

from gaitmark.containers import grouped
from gaitmark.events import Context, Side
from gaitmark.gait.curves import CurveTotals, Sums
from gaitmark.gait.strides import Stride
from gaitmark.gait.summary import Summary
from gaitmark.study.recording import Stated

MIN_TRIALS: Final = 3
"""With fewer on either side of a comparison, nobody can tell how much trials vary."""
_PLAINEST: Final = (
    "barefoot", "", "socks", "shoes", "normal", "walk", "walking", "gait", "ngait", "free", "comfortable", "preferred",
    "ssws",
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
    _by_trial: dict[tuple[str, Side | None, Context], list[tuple[int, float]]] = field(default_factory=dict)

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
            self._by_trial.setdefault(key, []).append((count, total / count))

    def add_raw_emg(self, raw: Mapping[str, tuple[str, Sequence[float]]]) -> None:
        """Take one more trial's."""
        self.raw_emg |= {key: own for key, own in raw.items() if own[0] or key not in self.raw_emg}

    def trial_means(self, name: str, side: Side | None, context: Context = "straight") -> list[tuple[int, float]]:
        """Each trial's number of values of a parameter, and their mean. Without a side, of both together."""
        return self._by_trial.get((name, side, context), [])


@dataclass(frozen=True)
class Difference:
    """One mean less another, with its 95% interval if there are enough trials."""

    value: float
    interval: tuple[float, float] | None

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.interval is not None and self.interval[0] * self.interval[1] > 0


def difference(base: Sequence[tuple[int, float]], other: Sequence[tuple[int, float]]) -> Difference | None:
    """The mean over the strides of `other` less that of `base`, each given as its trials' counts and means.

    Strides of one trial resemble each other, so the uncertainty is taken from the scatter between trials.
    """
    if not base or not other:
        return None
    from scipy.special import stdtrit

    (first, first_variance, first_df), (second, second_variance, second_df) = _estimate(base), _estimate(other)
    value, variance = second - first, first_variance + second_variance
    # Trials that do not vary at all are copies, and say nothing about the scatter.
    if min(len(base), len(other)) < MIN_TRIALS or not variance > 1e-20:
        return Difference(value, None)
    df = variance**2 / (first_variance**2 / first_df + second_variance**2 / second_df)
    reach = float(stdtrit(df, 0.975)) * math.sqrt(variance)
    return Difference(value, (value - reach, value + reach))


def _estimate(trials: Sequence[tuple[int, float]]) -> tuple[float, float, float]:
    """The mean, its cluster-robust variance (CR2, Bell and McCaffrey 2002), and the degrees of freedom."""
    counts, means = np.array(trials, dtype=float).T
    shares = counts / counts.sum()
    mean = float(shares @ means)
    if len(trials) < 2:
        return mean, math.nan, math.nan
    variance = float(((shares * (means - mean)) ** 2 / (1 - shares)).sum())
    # One long trial among short ones is worth fewer trials than there are.
    return mean, variance, max(1 / float(shares @ shares) - 1, 1.0)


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
    """Visits in order, and in each the plainest condition first, since the others are compared with that."""
    visits = grouped(groups, lambda group: group.visit)
    names = visit_order((group.visit, group.facts.date) for group in groups)

    def plainness(group: TrialGroup) -> tuple[int, int, list[str]]:
        words = group.condition.casefold().split(", ")
        rank = next((at for at, word in enumerate(_PLAINEST) if word in words), len(_PLAINEST))
        return rank, len(words), _in_natural_order(group.condition)

    return [group for name in names for group in sorted(visits[name], key=plainness)]
