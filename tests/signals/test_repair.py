"""Gaps, spikes and exchanged labels."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.events import IC
from helpers import (
    LEFT_FOOT,
    assert_same_events,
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
    assert not any(s.side == "left" and s.start_s < 2.5 < s.end_s for s in gaitmark.analyse(trial).strides)
    assert any(
        s.side == "left" and s.start_s < 2.5 < s.end_s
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


def test_feet_that_are_exchanged_across_a_gap_are_flagged():
    trial = with_gap(walk(steps=14).trial, walk().trial.markers, 4.0, 4.3)
    markers = {role: track.copy() for role, track in trial.markers.items()}
    for left in LEFT_FOOT:
        right = left.replace("left", "right")
        markers[left][420:], markers[right][420:] = trial.markers[right][420:], trial.markers[left][420:]
    late = [stride for stride in gaitmark.analyse(replace(trial, markers=markers)).strides if stride.end_s > 4.0]
    assert late and all("sides_swapped" in stride.flags for stride in late)
