"""What is walking, and what is not."""

from dataclasses import replace

import numpy as np

import gaitmark
from helpers import (
    LEFT_FOOT,
    assert_same_events,
    walk,
)


def test_no_stride_spans_a_pause():
    result = gaitmark.analyse(walk("out-and-back").trial)
    assert len(result.bouts) == 2
    assert max(stride.stride_time_s for stride in result.strides) < 1.3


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
