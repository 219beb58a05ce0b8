"""Differences between conditions and visits."""

import numpy as np
import pytest
from scipy import stats

from gaitmark.study.compare import TrialGroup, difference, in_order
from gaitmark.study.recording import Stated


def test_trials_of_equal_length_give_welchs_interval_on_their_means():
    base, other = [1.0, 1.1, 0.95, 1.04], [1.2, 1.31, 1.18]
    found = difference([(5, mean) for mean in base], [(2, mean) for mean in other])
    assert found.interval == pytest.approx(tuple(stats.ttest_ind(other, base, equal_var=False).confidence_interval()))
    assert found.is_clear


def test_the_difference_is_that_of_the_means_over_strides():
    assert difference([(1, 1.0), (3, 2.0)], [(2, 3.0)]).value == pytest.approx(3.0 - 1.75)


def test_two_trials_give_no_interval_however_many_strides_they_have():
    found = difference([(500, 1.0), (500, 1.001)], [(4, 2.0), (4, 2.1), (4, 2.2)])
    assert found.interval is None and not found.is_clear
    assert difference([], [(4, 2.0)]) is None


@pytest.mark.parametrize("between_trials", [0.0, 2.0])
def test_unequal_trials_are_covered_about_19_times_in_20(between_trials):
    rng = np.random.default_rng(1)

    def visit():
        return [(n, rng.normal(0, between_trials) + rng.normal(0, n**-0.5)) for n in rng.integers(1, 7, 6)]

    assert 0.02 < np.mean([difference(visit(), visit()).is_clear for _ in range(1000)]) < 0.07


def names(groups):
    return [f"{group.visit} {group.condition}".strip() for group in groups]


def test_visits_go_by_date_and_barefoot_comes_first_in_each():
    dates = {"a": Stated(date="2025-03-01"), "b": Stated(date="2024-11-30")}
    groups = in_order([TrialGroup(visit, name, dates[visit]) for visit in "ab" for name in ("AFO", "barefoot")])
    assert names(groups) == ["b barefoot", "b AFO", "a barefoot", "a AFO"]


@pytest.mark.parametrize("visits", [["pre-op", "post-op"], ["visit 2", "visit 10"], ["Baseline", "6 months"]])
def test_visits_without_dates_go_by_their_names(visits):
    assert names(in_order([TrialGroup(visit) for visit in reversed(visits)])) == visits
