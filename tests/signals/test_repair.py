"""Gaps, spikes and exchanged labels."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.events import IC
from gaitmark.simulation import traits
from helpers import (
    LEFT_FOOT,
    assert_same_events,
    keeping,
    walk,
    with_gap,
)


@pytest.mark.parametrize("value", [np.nan, 0.0])
def test_a_short_gap_is_bridged_and_flagged(value):
    at_s = walk().events[8].time_s
    result = gaitmark.analyse(with_gap(walk().trial, LEFT_FOOT, at_s - 0.04, at_s + 0.04, value))
    assert_same_events(result.events, walk().events, 30)
    assert [(event.side, event.kind, event.flags) for event in result.doubtful] == [("left", IC, ("near_gap",))]
    assert sum("near_gap" in stride.flags for stride in result.strides) == 3


def test_a_long_gap_splits_the_track():
    trial = with_gap(walk().trial, LEFT_FOOT, 2.45, 2.7)
    (across,) = (s for s in gaitmark.analyse(trial).strides if s.side == "left" and s.start_s < 2.5 < s.end_s)
    assert "foot_hidden" in across.flags and not across.counted and across.speed_m_s is None
    assert any(
        s.side == "left" and s.start_s < 2.5 < s.end_s and s.counted
        for s in gaitmark.analyse(trial, gaitmark.Profile(max_gap_s=0.3)).strides
    )


@pytest.mark.parametrize("frame", [0, 230, 260])
def test_a_spike_is_repaired(frame):
    markers = {role: track.copy() for role, track in walk().trial.markers.items()}
    markers["left_heel"][frame] += [0.02, 0.03, 0.04]
    result = gaitmark.analyse(replace(walk().trial, markers=markers))
    assert_same_events(result.events, gaitmark.analyse(walk().trial).events, 1.5)
    assert bool(result.doubtful) == (frame == 230)


@pytest.mark.parametrize("parts", [["heel"], ["toe"], ["heel", "toe", "ankle", "fifth_metatarsal"]])
@pytest.mark.parametrize("span", [slice(200, 310), slice(400, None), slice(None)])
def test_exchanged_labels_are_repaired_or_flagged(parts, span):
    trial = walk().trial
    markers = {role: track.copy() for role, track in trial.markers.items()}
    for part in parts:
        markers[f"left_{part}"][span], markers[f"right_{part}"][span] = (
            trial.markers[f"right_{part}"][span],
            trial.markers[f"left_{part}"][span],
        )
    result = gaitmark.analyse(replace(trial, markers=markers))
    if len(parts) > 1 and span == slice(None):
        assert all("sides_swapped" in stride.flags for stride in result.strides) and result.strides
        assert result.summary.spread("speed_m_s", "left").count == 0
    else:
        assert_same_events(result.events, gaitmark.analyse(trial).events, 0.1)
        assert any("labels_repaired" in event.flags for event in result.events)


@pytest.mark.parametrize("gap_s", [0.01, 0.05, 0.3])
@pytest.mark.parametrize("at_s", [0.9, 4.0, 4.25])
def test_labels_are_followed_across_a_gap(gap_s, at_s):
    trial = walk(steps=14).trial
    result = gaitmark.analyse(traits.swapped_after_gap(trial, gap_s, at_s))
    assert np.nanmax(np.abs(result.motion.trial.markers["left_heel"] - trial.markers["left_heel"])) < 0.01
    assert any("labels_repaired" in event.flags for event in result.events)


@pytest.mark.parametrize("straight_line", [False, True])
def test_frames_that_another_program_filled_in_are_a_gap(straight_line):
    trial, end_s = walk().trial, walk().events[8].time_s + 0.03
    filled = traits.frozen_foot(trial, 0.3, "left", end_s)
    first, last = trial.nearest_index([end_s - 0.3, end_s])
    for role in LEFT_FOOT * straight_line:
        filled.markers[role][first:last] = np.linspace(
            *trial.markers[role][[first, last]], last - first, endpoint=False
        )
    result = gaitmark.analyse(filled)
    assert not result.motion.feet["left"].tracked[first + 1 : last].any()
    assert [s.step_length_m for s in result.strides if s.step_length_m] == pytest.approx([0.645] * 6, abs=0.04)


def test_a_standing_foot_without_noise_is_not_frozen():
    assert all(foot.tracked.all() for foot in gaitmark.analyse(walk(noise_m=0).trial).motion.feet.values())


@pytest.mark.parametrize("task", ["straight", "treadmill"])
@pytest.mark.parametrize("part", ["toe", "heel"])
def test_a_fallen_marker_costs_only_the_time_after_it(task, part):
    trial = keeping(walk(task, steps=20).trial, lambda role: "fifth" not in role and "ankle" not in role)
    result = gaitmark.analyse(traits.fallen_marker(trial, f"left_{part}", 3.65))
    whole = [s for s in gaitmark.analyse(trial).strides if s.side == "right" or s.end_s < 3.65]
    assert [s.stride_length_m for s in result.strides if s.counted] == pytest.approx(
        [s.stride_length_m for s in whole], rel=0.01
    )
    assert f"left {part} marker stops following the body" in result.warnings[0]
