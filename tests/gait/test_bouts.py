"""What is walking, and what is not."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.simulation import traits
from helpers import (
    LEFT_FOOT,
    assert_same_events,
    walk,
)


def test_a_stride_that_spans_a_pause_is_summarised_apart():
    result = gaitmark.analyse(walk("out-and-back").trial)
    assert len(result.bouts) == 2
    assert all((stride.stride_time_s > 1.3) == (stride.context == "pause") for stride in result.strides)
    assert result.summary.pauses_s == pytest.approx([2.62], abs=0.06)


def test_feet_that_move_under_a_chair_make_no_events():
    simulated = walk("tug")
    markers = dict(simulated.trial.markers)
    time = np.arange(simulated.trial.frames) / 100
    for side, start_s in (("left", 0.1), ("right", 0.6)):
        slide = -0.2 * (1 - np.clip((time - start_s) / 0.4, 0, 1))[:, None] * [1, 0, 0]
        markers |= {role: markers[role] + slide for role in (each.replace("left", side) for each in LEFT_FOOT)}
    assert_same_events(gaitmark.analyse(replace(simulated.trial, markers=markers)).events, simulated.events, 60)


def test_hopping_on_both_feet_gives_no_strides():
    trial = walk().trial
    hopping = {
        role: trial.markers[role.replace("right", "left")] - np.array([0, 0.2, 0]) * ("right" in role)
        for role in trial.markers
    }
    assert gaitmark.analyse(replace(trial, markers=hopping)).strides == ()


@pytest.mark.parametrize("wait_s", [0.8, 2.0])
def test_waiting_to_move_a_frame_is_part_of_each_stride(wait_s):
    simulated = walk(speed_m_s=0.6)
    landings = [
        event.time_s + 0.07 for event in simulated.events if (event.side, event.kind) == ("left", "initial_contact")
    ]
    strides = gaitmark.analyse(traits.waiting(simulated.trial, wait_s, landings)).strides
    usual = gaitmark.analyse(simulated.trial).strides
    assert [s.stride_time_s for s in strides if s.counted] == pytest.approx(
        [s.stride_time_s + wait_s for s in usual], abs=0.06
    )


@pytest.mark.parametrize(("rise_m", "strides"), [(0.0, 10), (0.2, 0)])
def test_both_feet_together_are_gait_unless_the_body_flies(rise_m, strides):
    trial = walk(speed_m_s=0.5).trial
    markers = {
        role: trial.markers[role.replace("right", "left")] - np.array([0, 0.2, 0]) * ("right" in role)
        for role in trial.markers
    }
    lift = trial.markers["left_toe"][:, 2] - trial.markers["left_toe"][:, 2].min()
    markers |= {role: markers[role] + np.outer(lift / lift.max(), [0, 0, rise_m]) for role in markers if "sis" in role}
    result = gaitmark.analyse(replace(trial, markers=markers))
    assert [("feet_together" in s.flags, s.counted, s.step_length_m) for s in result.strides] == [
        (True, True, None)
    ] * strides
