"""Matching and statistics, against independent implementations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from gaitmark.agreement.comparison import compare_methods
from gaitmark.agreement.matching import false_alarms, match
from gaitmark.agreement.parameters import Pair, stride_error_table
from gaitmark.agreement.scores import ReferenceEvent, Scored, score
from gaitmark.agreement.statistics import (
    icc_2_1,
    kolmogorov_smirnov,
    limits_of_agreement,
    mean_over_people,
    pearson,
    signed_rank,
    spearman,
)
from gaitmark.agreement.strides import MeasuredStride, parameter_test_table
from gaitmark.signals.motion import prepare
from helpers import walk


def paired(seed):
    rng = np.random.default_rng(seed)
    first = rng.normal(1, 0.1, 25)
    return first, first + rng.normal(0.02 * seed, 0.04, 25)


@pytest.mark.parametrize("seed", range(3))
def test_icc_limits_and_correlations_equal_pingouins_and_scipys(seed, monkeypatch):
    import pandas as pd
    import pingouin

    monkeypatch.setattr(pingouin, "options", pingouin.options)
    for key in [key for key in pingouin.options if key.startswith("round")]:
        monkeypatch.setitem(pingouin.options, key, None)
    first, second = paired(seed)
    table = pd.DataFrame({"target": [*range(25)] * 2, "rater": [0] * 25 + [1] * 25, "value": [*first, *second]})
    theirs = pingouin.intraclass_corr(table, "target", "rater", "value").iloc[1]
    ours = icc_2_1(first, second)
    assert [ours.value, ours.low, ours.high] == pytest.approx([theirs["ICC"], *theirs.iloc[-1]], rel=1e-6)
    limits = limits_of_agreement(second - first)
    assert (limits.low, limits.high) == pytest.approx(
        stats.norm.interval(0.95, np.mean(second - first), stats.tstd(second - first))
    )
    assert (pearson(first, second), spearman(first, second)) == pytest.approx(
        (stats.pearsonr(first, second)[0], stats.spearmanr(first, second)[0])
    )


def test_tests_between_methods_equal_pingouins():
    import pandas as pd
    import pingouin

    values = dict(zip("abc", [*paired(1), paired(1)[0] + paired(2)[1] - 1.03]))
    rows = compare_methods(values)
    friedman, pairs = rows[3], rows[4:]
    theirs = pingouin.friedman(pd.DataFrame(values)).iloc[0]
    assert (friedman["statistic"], friedman["effect_size"], friedman["p"]) == pytest.approx(
        (theirs["Q"], theirs["W"], theirs.iloc[-1])
    )
    assert rows[0]["p"] == pytest.approx(pingouin.normality(values["a"]).iloc[0]["pval"])
    for pair in pairs:
        theirs = pingouin.wilcoxon(values[pair["method"]], values[pair["against"]]).iloc[0]
        assert (pair["statistic"], pair["p"], pair["effect_size"]) == pytest.approx(
            (theirs.iloc[0], theirs.iloc[2], theirs["RBC"])
        )
    for name, method in (("p_holm", "holm"), ("p_bonferroni", "bonf")):
        assert [pair[name] for pair in pairs] == pytest.approx(
            pingouin.multicomp([pair["p"] for pair in pairs], method=method)[1]
        )


def test_intervals_resample_people_not_events():
    means = np.random.default_rng(0).normal(0, 5, 8)
    few, many = (mean_over_people(np.repeat(means, steps), np.repeat(np.arange(8), steps)) for steps in (1, 200))
    assert (many.low, many.high) == pytest.approx((few.low, few.high)) and many.high - many.low > 2


def test_matching_is_one_to_one_and_false_only_where_the_reference_looks():
    simulated = walk()
    stance = [event for event in simulated.events if event.side == "left"][2:4]
    doubled, within = (
        replace(stance[0], time_s=stance[0].time_s + 0.05),
        replace(stance[0], time_s=stance[0].time_s + 0.4),
    )
    pairs, spare = match([*simulated.events, doubled, within], stance)
    assert pairs == {event: event for event in stance} and len(spare) == len(simulated.events)
    assert [alarm for alarm, _ in false_alarms(spare, stance, prepare(simulated.trial))] == [doubled, within]


def test_each_protocols_figures():
    truth = ReferenceEvent("a", "p", "left", "foot_off", 1.0, 101, "", "", "", "")
    rows = [Scored("m", "", "foot_off", truth, error) for error in (-10, 20, 30, 100, 300, math.nan)]
    figures = score([*rows, Scored("m", "", "foot_off", truth, 200, false_alarm=True)])
    expected = {
        "events": 6, "missed": 2, "false_alarms": 2, "mae_ms": 40, "median_error_ms": 25, "within_33ms_pct": 50,
        "within_16ms_pct": 100 / 6, "f1_pct": 200 / 3, "dumphart_hit_pct": 100 / 3, "dumphart_false_pct": 50,
        "dumphart_miss_pct": 100 / 6, "predictions_within_16ms_pct": 100 / 6,
    }  # fmt: skip
    assert {name: figures[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("count", [8, 30, 400])
def test_the_test_of_normality_equals_statsmodels_lilliefors(count):
    from statsmodels.stats.diagnostic import lilliefors

    for seed in range(4):
        values = np.random.default_rng(seed).standard_t(3 + 10 * seed, count)
        (distance, p), theirs = kolmogorov_smirnov(values), lilliefors(values)
        assert distance == pytest.approx(theirs[0]) and p == pytest.approx(theirs[1], abs=0.05, rel=0.1)
    assert np.isnan([*kolmogorov_smirnov(np.ones(count)), *kolmogorov_smirnov(np.arange(4.0))]).all()


def test_the_signed_rank_test_equals_scipys_with_ties_and_zeros():
    differences = np.round(np.random.default_rng(0).normal(0.8, 2, 30))
    theirs = stats.wilcoxon(differences, method="approx")
    assert signed_rank(differences) == pytest.approx((abs(theirs.zstatistic), theirs.pvalue))
    assert signed_rank(-differences)[0] < 0 and signed_rank(np.full(9, 1e-13)) == (0, 1)
    assert np.isnan(signed_rank(np.arange(1.0, 6.0))).all()


def test_relative_errors_are_each_strides_own():
    values = [(1.0, 1.1, "straight"), (2.0, 2.1, "straight"), (0.5, 0.4, "turn")]
    every, straight, turn = stride_error_table([Pair("m", "p", "stride_time_s", *each) for each in values])
    assert list(every.values())[2:] == pytest.approx(["all", 3, 0.1, 0.1, 0.1, 5, 15, 10])
    assert (straight["median_error_pct"], turn["median_error_pct"]) == pytest.approx((7.5, -20))


def test_parameters_are_tested_on_people_and_on_shared_strides_only():
    def stride(method, person, number, value):
        return MeasuredStride(method, f"p{person}", (f"{person}.c3d", "", "left", number), (value, *[None] * 5))

    def table(people):
        shared = [
            stride(method, person, number, 1 + longer * (1 + person))
            for method, longer in (("a", 0.01), ("b", 0))
            for person in range(people)
            for number in range(20)
        ]
        return parameter_test_table([*shared, stride("b", 0, 99, 5.0)])

    (few,), (enough,) = table(3), table(8)
    assert (few["strides"], few["people"], few["difference"]) == (60, 3, pytest.approx(0.02)) and math.isnan(few["p"])
    assert enough["z"] == pytest.approx(18 / math.sqrt(8 * 9 * 17 / 24))
