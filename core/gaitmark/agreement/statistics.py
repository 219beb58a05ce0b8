"""Agreement between two measurements of the same things."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

import numpy as np

from gaitmark.trial import Floats, Indices

RESAMPLES: Final = 1000
_Z_95: Final = 1.959963984540054


@dataclass(frozen=True)
class Interval:
    """An estimate with its 95% confidence interval; NaN where unknown."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def limits_of_agreement(differences: Floats, sds: float = _Z_95) -> Interval:
    """Bland and Altman's bias, and that many standard deviations to either side."""
    if len(differences) < 2:
        return Interval(float(differences[0])) if len(differences) else Interval()
    bias, reach = float(differences.mean()), sds * float(differences.std(ddof=1))
    return Interval(bias, bias - reach, bias + reach)


def icc_2_1(first: Floats, second: Floats) -> Interval:
    """The two-way, absolute-agreement, single-measure intraclass correlation, with McGraw and Wong's interval."""
    from scipy.stats import f

    count = len(first)
    if count < 3:
        return Interval()
    between = 2 * float(np.var((first + second) / 2, ddof=1))
    raters = count * float(np.mean(first - second)) ** 2 / 2
    residual = float(np.var(first - second, ddof=1)) / 2
    total = between + residual + 2 * (raters - residual) / count
    if total <= 0:
        return Interval()
    icc = (between - residual) / total
    if icc >= 1 - 1e-12:
        return Interval(1.0, 1.0, 1.0)
    by_raters = 2 * icc / (count * (1 - icc)) * raters
    by_residual = (1 + 2 * icc * (count - 1) / (count * (1 - icc))) * residual
    freedom = (by_raters + by_residual) ** 2 / (by_raters**2 + by_residual**2 / (count - 1))
    lower_f, upper_f = float(f.ppf(0.975, count - 1, freedom)), float(f.ppf(0.975, freedom, count - 1))
    rest = 2 * raters + (count - 2) * residual
    return Interval(
        icc,
        count * (between - lower_f * residual) / (lower_f * rest + count * between),
        count * (upper_f * between - residual) / (rest + count * upper_f * between),
    )


def pearson(first: Floats, second: Floats) -> float:
    """Pearson's r; NaN where either does not vary."""
    if len(first) < 3 or np.ptp(first) < 1e-12 or np.ptp(second) < 1e-12:
        return math.nan
    return float(np.corrcoef(first, second)[0, 1])


def spearman(first: Floats, second: Floats) -> float:
    """Spearman's rho."""
    from scipy.stats import rankdata

    return pearson(rankdata(first), rankdata(second))


def mean_over_people(values: Floats, people: Indices) -> Interval:
    """The mean of the values that are no NaN. Its interval resamples people, whose steps are not independent."""
    present = ~np.isnan(values)
    if not present.any():
        return Interval()
    _, who = np.unique(people[present], return_inverse=True)
    sums, counts = np.bincount(who, values[present]), np.bincount(who)
    mean = float(sums.sum() / counts.sum())
    if len(counts) < 2:
        return Interval(mean)
    drawn = _draws(len(counts))
    low, high = np.percentile((drawn @ sums) / (drawn @ counts), [2.5, 97.5])
    return Interval(mean, float(low), float(high))


@lru_cache(maxsize=16)
def _draws(people: int) -> Floats:
    """How often each person is in each resample; always the same, so that a table can be reproduced."""
    return np.random.default_rng(0).multinomial(people, np.full(people, 1 / people), RESAMPLES).astype(float)
