"""Agreement between two measurements of the same things."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

import numpy as np

from gaitmark.trial import Floats, Indices

RESAMPLES: Final = 1000
_Z_95: Final = 1.959963984540054
_MIN_FOR_NORMALITY: Final = 5
_MIN_FOR_SIGNED_RANK: Final = 6
"""Fewer differences cannot reach p < 0.05, whatever they are."""
_NORMAL_SAMPLES, _MAX_NORMAL_SAMPLE_SIZE = 4000, 100


@dataclass(frozen=True)
class Interval:
    """An estimate with its 95% confidence interval. A part that is unknown is NaN."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


def limits_of_agreement(differences: Floats, sds: float = _Z_95) -> Interval:
    """Bland and Altman's bias, with limits that lie `sds` standard deviations to either side of it."""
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
    """Pearson's r. It is NaN if either set of values does not vary."""
    if len(first) < 3 or np.ptp(first) < 1e-12 or np.ptp(second) < 1e-12:
        return math.nan
    return float(np.corrcoef(first, second)[0, 1])


def spearman(first: Floats, second: Floats) -> float:
    """Spearman's rho."""
    from scipy.stats import rankdata

    return pearson(rankdata(first), rankdata(second))


def explained_share(reference: Floats, errors: Floats) -> float:
    """R squared about the line of equality, so that a constant error lowers it too. It can be negative."""
    if len(reference) < 3 or np.ptp(reference) < 1e-12:
        return math.nan
    return 1 - float(np.mean(errors**2) / np.var(reference))


def median_iqr_and_size(errors: Floats) -> tuple[float, float, float]:
    """Bonci's bias, precision and accuracy: the median, the inter-quartile range and the median absolute error."""
    if not len(errors):
        return math.nan, math.nan, math.nan
    low, middle, high = np.percentile(errors, [25, 50, 75])
    return float(middle), float(high - low), float(np.median(np.abs(errors)))


def signed_rank(differences: Floats) -> tuple[float, float]:
    """The standardised statistic z of Wilcoxon's signed-rank test, and its two-sided p by the normal approximation.

    Differences of zero are dropped, and ties share their ranks. Both results are NaN for fewer than six values.
    """
    from scipy.stats import rankdata

    if len(differences) < _MIN_FOR_SIGNED_RANK:
        return math.nan, math.nan
    # Rounding errors must neither count as differences nor break ties.
    rounded = np.round(differences, 9)
    differing = rounded[rounded != 0]
    if len(differing) < _MIN_FOR_SIGNED_RANK:
        return (math.nan, math.nan) if len(differing) else (0.0, 1.0)
    ranks = rankdata(np.abs(differing))
    z = float(np.sign(differing) @ ranks / np.sqrt(ranks @ ranks))
    return z, math.erfc(abs(z) / math.sqrt(2))


def kolmogorov_smirnov(values: Floats) -> tuple[float, float]:
    """The statistic D and the p of the Kolmogorov-Smirnov test of normality, with Lilliefors's correction.

    The mean and standard deviation come from the values themselves, so the textbook p would be far too large.
    This p is the share of simulated normal samples that lie at least as far from their own normal curve.
    """
    count = len(values)
    if count < _MIN_FOR_NORMALITY or np.ptp(values) < 1e-12:
        return math.nan, math.nan
    distance = float(_distances_from_normal(values[None])[0])
    by_chance = _scaled_normal_distances(min(count, _MAX_NORMAL_SAMPLE_SIZE))
    return distance, (1 + int(np.sum(by_chance >= distance * _stephens_factor(count)))) / (1 + len(by_chance))


def _distances_from_normal(samples: Floats) -> Floats:
    from scipy.special import ndtr

    count = samples.shape[1]
    standard = (samples - samples.mean(axis=1, keepdims=True)) / samples.std(axis=1, ddof=1, keepdims=True)
    excess = ndtr(np.sort(standard, axis=1)) - np.arange(count) / count
    return np.asarray(np.maximum(excess, 1 / count - excess).max(axis=1))


def _stephens_factor(count: int) -> float:
    """D times this has nearly the same distribution for every size of sample."""
    return math.sqrt(count) - 0.01 + 0.85 / math.sqrt(count)


@lru_cache(maxsize=_MAX_NORMAL_SAMPLE_SIZE)
def _scaled_normal_distances(count: int) -> Floats:
    samples = np.random.default_rng(0).standard_normal((_NORMAL_SAMPLES, count))
    return _distances_from_normal(samples) * _stephens_factor(count)


def person_means(values: Floats, people: Indices) -> Floats:
    """Each person's mean. NaNs, which stand for missed events, are left out."""
    present = ~np.isnan(values)
    _, who = np.unique(people[present], return_inverse=True)
    return np.asarray(np.bincount(who, values[present]) / np.bincount(who))


def mean_over_people(values: Floats, people: Indices) -> Interval:
    """The mean without NaNs. Its interval resamples people, because one person's steps are not independent."""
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
    """How often each person is in each resample. It is always the same, so that a table can be reproduced."""
    return np.random.default_rng(0).multinomial(people, np.full(people, 1 / people), RESAMPLES).astype(float)
