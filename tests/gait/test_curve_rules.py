"""Which strides enter the curves, and their mean and SD, from signals that are known by hand."""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import Stance, events, motion_of, stepping
from gaitmark.events import Contact
from gaitmark.gait.curve_kinds import CURVES
from gaitmark.gait.curves import CurveTotals, curve_sums
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.gait.strides import measure_strides

MOTION = motion_of(stepping(3, left=[Stance(0, 0.6, 0), Stance(1, 1.6, 1), Stance(2, 3, 2)]))
FIRST, SECOND = measure_strides(
    [GaitCycle(*events(f"LIC {at}, LFO {at + 0.6}, LIC {at + 1}"), None, None) for at in (0, 1)], MOTION
)
FRAME = np.arange(300.0)
HIT = Contact(1, 1.0, 1.6, 700, "left", "clean", "")
BY_NAME = {curve.name: curve for curve in CURVES}


def sums(strides=(FIRST, SECOND), contacts=(), **signals):
    return curve_sums(replace(MOTION.trial, **signals), strides, contacts)


def test_the_mean_and_sd_at_every_second_percent_add_up_over_trials():
    knee = {("left", "knee"): np.outer(FRAME, [0.01, 1, 0])}
    totals = CurveTotals([sums([FIRST], angles_deg=knee)])
    assert np.isnan(totals.spread(BY_NAME["knee_flexion"], "left")[2]).all()
    totals.add(sums([SECOND], angles_deg=knee))
    count, mean, sd = totals.spread(BY_NAME["knee_flexion"], "left")
    assert (count, list(mean), list(sd)) == (
        2,
        pytest.approx(np.linspace(0.5, 1.5, 51)),
        pytest.approx([0.5**0.5] * 51),
    )
    assert totals.spread(BY_NAME["knee_rotation"], "left") is totals.spread(BY_NAME["knee_varus"], "right") is None
    assert (
        not CurveTotals([sums(angles_deg={("left", "knee"): np.ones((300, 3))})])
        .spread(BY_NAME["knee_varus"], "left")[2]
        .any()
    )


@pytest.mark.parametrize(
    "change", [{"flags": ("impossible",)}, {"context": "turn"}, {"side": "right"}, {"start_s": 2.5}]
)
def test_only_a_sides_whole_counted_straight_strides_enter_its_curves(change):
    angles = {("left", "footprogress"): np.ones((300, 3))}
    assert sums([FIRST, replace(SECOND, **change)], angles_deg=angles) == {"left footprogress 2": [[1] * 51] * 3}


def test_each_angle_is_read_from_its_own_plane():
    planes = {"pelvic_tilt": 0, "pelvic_obliquity": 1, "pelvic_rotation": 2, "hip_flexion": 0, "hip_adduction": 1,
              "hip_rotation": 2, "knee_flexion": 0, "knee_varus": 1, "knee_rotation": 2, "ankle_dorsiflexion": 0,
              "ankle_frontal": 1, "ankle_rotation": 2, "foot_progression": 2, "hip_abductor_moment": 1,
              "knee_valgus_moment": 1, "ground_force_forward": 1, "ground_force_lateral": 2}  # fmt: skip
    assert {curve.name: curve.plane for curve in CURVES} == dict.fromkeys(BY_NAME, 0) | planes


@pytest.mark.parametrize(
    ("change", "used"),
    [
        ({"start_s": 1.05}, True),
        ({"start_s": 0.93}, False),
        ({"side": "right"}, False),
        ({"refused": ("foot_off",)}, False),
        ({"verdict": "summed", "landing": "left", "lifting": "left"}, False),
    ],
)
def test_a_power_needs_a_clean_hit_at_the_start_of_its_stride(change, used):
    found = sums(contacts=[replace(HIT, **change)], powers_w_kg={("left", "hip"): FRAME})
    assert [own[1][0] for own in found.values()] == [100] * used


@pytest.mark.parametrize(
    ("stance", "swing", "used"),
    [(0.14, 0.12, False), (0.25, 0.1, True), (-0.5, 0.1, False), (1.9, 0, True), (2.1, 0, False), (1, np.nan, True)],
)
def test_a_moment_must_stand_out_from_the_swings_and_fit_the_weight(stance, swing, used):
    moments = {("left", "ankle"): np.outer(np.where(FRAME <= 165, stance, swing), [1, 0, 0])}
    assert list(sums(contacts=[HIT], moments_nm_kg=moments)) == ["left ankle_moment 0"] * used


def test_the_sd_is_that_of_a_sample():
    totals = CurveTotals(sums([FIRST], angles_deg={("left", "hip"): np.full((300, 3), deg)}) for deg in (10, 20, 30))
    assert totals.spread(BY_NAME["hip_flexion"], "left")[2] == pytest.approx([10] * 51)


def test_each_curve_is_drawn_on_both_sides_of_zero():
    assert [curve.name for curve in CURVES if not curve.scale[0] < 0 < curve.scale[1]] == []
