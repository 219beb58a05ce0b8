"""Nexus's parameters, the summary and time normalisation, from strides whose values are known by hand."""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import events, motion_of, stepping
from gaitmark.gait.gait_cycles import GaitCycle
from gaitmark.gait.nexus_parameters import nexus_parameters
from gaitmark.gait.normalise import time_normalise
from gaitmark.gait.summary import Spread, summarise
from one_stride import LEFT, MARKERS, RIGHT, RIGHT_ONLY, WALK, cycle_of, cycles, stride


def test_the_thirteen_parameters_of_nexus_use_the_toes():
    # The right foot toes out so far that its toe is 0.16 m ahead of its heel and 0.12 m to the side.
    right = [each._replace(heading_deg=-np.degrees(np.arctan(0.75))) for each in RIGHT]
    markers = stepping(2, left=LEFT, right=right)
    expected = {
        "Cadence": 96, "Walking Speed": 1.2, "Stride Time": 1.25, "Step Time": 0.65, "Opposite Foot Off": 8,
        "Opposite Foot Contact": 48, "Foot Off": 60, "Single Support": 0.5, "Double Support": 0.25,
        "Stride Length": 1.5, "Step Length": 0.74, "Step Width": 0.24, "Limp Index": 1,
    }  # fmt: skip
    for belt_m_s in (0, 0.9):
        carried = {role: track - np.outer(np.arange(200) / 100, [belt_m_s, 0, 0]) for role, track in markers.items()}
        motion = motion_of(carried, belt_m_s=belt_m_s)
        assert nexus_parameters(cycles(WALK, motion), motion) == {"left": pytest.approx(expected)}


def test_nexus_gets_the_first_complete_cycle_or_else_what_is_known_of_the_first():
    motion = motion_of(RIGHT_ONLY)
    start, opposite_off, opposite_on, off, end = events("LIC 0, RFO 0.1, RIC 0.5, LFO 0.75, LIC 1")
    complete, partial = GaitCycle(start, off, end, opposite_off, opposite_on), cycle_of(0, 1.5, 0.5)
    disordered = GaitCycle(start, off, end, opposite_on, opposite_off)
    chosen = nexus_parameters([partial, disordered, complete], motion)["left"]
    assert (chosen["Limp Index"], "Step Length" in chosen) == (pytest.approx(0.75 / 0.6), False)
    assert nexus_parameters([partial, disordered], motion) == {
        "left": {"Cadence": 60, "Stride Time": 2, "Foot Off": 75}
    }
    assert len(nexus_parameters([disordered], motion)["left"]) == 3


def test_a_spread_of_values():
    spread = Spread()
    assert (spread.count, spread.mean, spread.sd, spread.cv_pct) == (0, None, None, None)
    spread.add(2)
    assert (spread.mean, spread.sd, spread.cv_pct) == (2, None, None)
    spread.add(6)
    assert spread.sd == pytest.approx(8**0.5)
    spread.add(4)
    assert (spread.count, spread.mean, spread.sd, spread.cv_pct) == (3, 4, 2, 50)
    spread.add(-2)
    assert (spread.mean, spread.cv_pct) == (2.5, None)


def test_a_summary_keeps_sides_and_contexts_apart_and_counts_what_it_leaves_out():
    usual = stride()
    changes = [
        {"flags": ("impossible",), "speed_m_s": 99}, {"flags": ("duplicate_trial",), "speed_m_s": 99}, {},
        {"flags": ("near_gap",), "speed_m_s": 1.8}, {"flags": ("irregular",), "speed_m_s": None},
        {"side": "right", "speed_m_s": 1.0}, {"context": "turn", "speed_m_s": 0.5},
    ]  # fmt: skip
    summary = summarise(replace(usual, **each) for each in changes)
    left = summary.groups["straight", "left"]
    assert (left.count, left.flagged, left.left_out, summary.contexts) == (3, 2, 2, ["straight", "turn"])
    assert (summary.spread("speed_m_s", "left").mean, summary.symmetry_pct("speed_m_s")) == pytest.approx((1.5, 40))
    assert (summary.spread("speed_m_s", "left", "turn").mean, summary.symmetry_pct("speed_m_s", "turn")) == (0.5, None)


@pytest.mark.parametrize(
    ("left", "right", "index"), [(-0.1, -0.3, None), (0.3, 0.1, 100), (0, 0.2, -200), (0.1, -0.1, None), (0, 0, None)]
)
def test_symmetry_needs_values_that_are_not_negative(left, right, index):
    strides = replace(stride(), stride_width_m=left), replace(stride(), side="right", stride_width_m=right)
    assert summarise(strides).symmetry_pct("stride_width_m") == pytest.approx(index)


def test_a_curve_has_101_points_from_contact_to_contact():
    trial = motion_of(MARKERS, first_frame=11).trial
    np.testing.assert_allclose(time_normalise(np.arange(200), trial, [stride()] * 2), [np.linspace(40, 165, 101)] * 2)
    with pytest.raises(ValueError, match="199 rows and the trial 200 frames"):
        time_normalise(np.arange(199), trial, [])
