"""Curves over the gait cycle."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.gait.curve_kinds import CURVES
from gaitmark.gait.curves import CurveTotals, curve_sums
from helpers import needs_data, original, walk

BY_NAME = {curve.name: curve for curve in CURVES}


def test_mean_and_sd_add_up_over_trials():
    result = gaitmark.analyse(walk().trial)
    strides = [stride for stride in result.strides if stride.side == "left"]
    totals = CurveTotals(
        curve_sums(
            replace(result.trial, angles_deg={("left", "knee"): np.full((result.trial.frames, 3), deg)}), own, ()
        )
        for deg, own in ((10.0, strides[:2]), (40.0, strides[:1]), (99.0, [strides[0].flagged("impossible")]))
    )
    count, mean, sd = totals.spread(BY_NAME["knee_flexion"], "left")
    assert count == 3 and mean == pytest.approx(20) and sd == pytest.approx(np.std([10, 10, 40], ddof=1))
    assert totals.spread(BY_NAME["knee_flexion"], "right") is None


@pytest.mark.parametrize(("moment", "counts"), [(1.2, [1]), (0.01, []), (80.0, [])])
def test_a_moment_needs_a_clean_hit_and_a_size_that_is_per_kilogram(moment, counts):
    result = gaitmark.analyse(walk(plates=1).trial)
    moments = {(side, "ankle"): np.full((result.trial.frames, 3), moment) for side in ("left", "right")}
    trial = replace(result.trial, moments_nm_kg=moments, plates=())
    assert [sums[0][0] for sums in curve_sums(trial, result.strides, result.contacts).values()] == counts
    refused = [contact.without_events("partly_off", "") for contact in result.contacts]
    assert curve_sums(trial, result.strides, refused) == {}


@needs_data
def test_a_real_childs_push_off_has_the_size_and_time_that_the_file_holds():
    result = gaitmark.analyse(original("nexus1-child"))
    totals = CurveTotals([curve_sums(result.trial, result.strides, result.contacts)])
    for name, (low, high) in (("ankle_moment", (0.7, 1.8)), ("ankle_power", (7.0, 7.9))):
        count, mean, _ = totals.spread(BY_NAME[name], "left")
        assert count == 1 and low < mean.max() < high and 40 < 2 * mean.argmax() < 60
