"""Strides, bouts, turns, steps and belts, on simulated walks with known answers."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.agreement.matching import match
from gaitmark.events import IC, select
from gaitmark.signals.geometry import at_indices
from gaitmark.simulation import PATTERNS
from helpers import assert_same_events, keeping, needs_data, original, walk, with_gap

STORED = gaitmark.Profile(method="stored")
LEFT_FOOT = ["left_heel", "left_toe", "left_fifth_metatarsal", "left_ankle"]


def from_true_events(simulated, trial=None):
    events = tuple(replace(event, source="stored") for event in simulated.events)
    return gaitmark.analyse(replace(trial or simulated.trial, events=events), STORED)


def test_parameters_follow_their_definitions():
    simulated = walk()
    stride = from_true_events(simulated).strides[0]
    start, opposite_off, opposite_on, off, end = (event.time_s for event in simulated.events[:5])
    heels = [simulated.trial.markers[f"{side}_heel"] for side in ("left", "right", "left")]
    first, second, third = (
        at_indices(heel, np.array([100 * t]))[0, :2] for heel, t in zip(heels, (start, opposite_on, end))
    )
    length = np.linalg.norm(third - first)
    expected = {
        "stride_time_s": end - start,
        "step_time_s": end - opposite_on,
        "stance_time_s": off - start,
        "swing_time_s": end - off,
        "single_support_s": opposite_on - opposite_off,
        "first_double_support_s": opposite_off - start,
        "second_double_support_s": off - opposite_on,
        "double_support_pct": 100 * (opposite_off - start + off - opposite_on) / (end - start),
        "foot_off_pct": 100 * (off - start) / (end - start),
        "cadence_steps_min": 120 / (end - start),
        "stride_length_m": length,
        "step_length_m": third[0] - second[0],
        "stride_width_m": first[1] - second[1],
        "speed_m_s": length / (end - start),
        "stride_length_hof": length / 0.88,
        "stride_time_hof": (end - start) / (0.88 / 9.81) ** 0.5,
        "speed_hof": length / (end - start) / (0.88 * 9.81) ** 0.5,
    }
    assert {name: getattr(stride, name) for name in expected} == pytest.approx(expected, abs=5e-4)


def test_summary_and_symmetry():
    strides = gaitmark.analyse(walk(pattern="step-to").trial).strides
    summary = gaitmark.summarise(strides)
    left, right = ([s.stride_time_s for s in strides if s.side == side] for side in ("left", "right"))
    spread = summary.spread("stride_time_s", "left")
    assert (spread.count, spread.mean, spread.sd) == pytest.approx((len(left), np.mean(left), np.std(left, ddof=1)))
    assert summary.symmetry_pct("stride_time_s") == pytest.approx(
        200 * (np.mean(left) - np.mean(right)) / (np.mean(left) + np.mean(right))
    )
    assert summary.spread("step_length_m", "left").mean == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("method", ["auto", "bonci"])
@pytest.mark.parametrize(
    ("task", "pattern"),
    [
        *((task, "heel") for task in ("tug", "l-test", "out-and-back", "step-over")),
        *(("straight", p) for p in PATTERNS),
    ],
)
def test_every_event_and_no_other_with_true_stride_lengths(task, pattern, method):
    simulated = walk(task, pattern)
    result = gaitmark.analyse(simulated.trial, gaitmark.Profile(method=method))
    assert_same_events(result.events, simulated.events, 60)
    lengths = [[stride.stride_length_m for stride in each.strides] for each in (result, from_true_events(simulated))]
    assert lengths[0] == pytest.approx(lengths[1], rel=0.01 if method == "auto" else 0.025)


@pytest.mark.parametrize(
    ("task", "angles"), [("straight", []), ("turn", [90]), ("tug", [180, 180]), ("l-test", [90, 180, -90, 180])]
)
def test_turns(task, angles):
    simulated = walk(task)
    result = gaitmark.analyse(simulated.trial)
    assert [turn.angle_deg for turn in result.turns] == pytest.approx(angles, abs=8)
    assert all(3 <= turn.steps <= 5 and 1.2 < turn.duration_s < 2.8 for turn in result.turns)
    truths, labels = (
        select(simulated.events, "left", IC) + select(simulated.events, "right", IC),
        match(result.events, simulated.events)[0],
    )
    turning = [truth.time_s for truth in truths if truth.context == "turn"]
    for truth in truths:
        # A turn has no sharp edge: the step beside one may go either way.
        if truth.context == "turn" or all(abs(truth.time_s - time_s) > 0.7 for time_s in turning):
            assert labels[truth].context == truth.context


def test_steps_are_labelled_and_summarised_apart():
    simulated = walk("step-over")
    result = gaitmark.analyse(simulated.trial)
    assert [event.context for event in result.events] == [event.context for event in simulated.events]
    assert result.summary.contexts == ["straight", "step"]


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


@pytest.mark.parametrize(("left", "right"), [(0.3, 0.3), (1.2, 1.2), (1.2, 0.6)])
def test_belt_speeds_and_lengths(left, right):
    simulated = walk("treadmill", speed_m_s=left, right_belt_m_s=right, steps=16)
    result = gaitmark.analyse(simulated.trial)
    assert result.belt_speed_m_s == pytest.approx({"left": left, "right": right}, rel=0.01)
    assert_same_events(result.events, simulated.events, 50)
    assert [result.summary.spread("speed_m_s", side).mean for side in ("left", "right")] == pytest.approx(
        [left, right], rel=0.02
    )
    assert result.nexus_parameters["left"]["Walking Speed"] == pytest.approx(left, rel=0.07)


def test_a_stated_belt_speed_overrides_the_estimate():
    result = gaitmark.analyse(walk("treadmill").trial, gaitmark.Profile(treadmill={"belt_speed_m_s": 1.25}))
    assert result.summary.spread("speed_m_s", "left").mean == pytest.approx(1.25, rel=0.01)
    assert gaitmark.analyse(walk().trial).belt_speed_m_s == {}


@needs_data
@pytest.mark.parametrize("name", ["split-belt", "slow-noisy", "fifth-metatarsal", "overlapping-plates"])
def test_real_treadmills(name):
    trial = original(f"treadmill-{name}")
    result = gaitmark.analyse(trial)
    assert len(match(result.events, trial.events, 0.25)[0]) >= 0.98 * len(trial.events)
    for side, belt in result.belt_speed_m_s.items():
        assert result.summary.spread("speed_m_s", side).mean == pytest.approx(belt, rel=0.03)
    assert len(result.belt_speed_m_s) == 2


@pytest.mark.parametrize(("pattern", "contact"), [("heel", "heel"), ("dragging", "midfoot"), ("forefoot", "forefoot")])
def test_contact_types(pattern, contact):
    assert {event.contact for event in gaitmark.analyse(walk(pattern=pattern).trial).events if event.kind == IC} == {
        contact
    }


def test_a_missing_event_is_flagged_and_its_stride_is_not_computed():
    simulated = walk()
    result = from_true_events(replace(simulated, events=simulated.events[:8] + simulated.events[9:]))
    assert [event.flags for event in result.events].count(("not_alternating",)) == 2
    assert len(result.strides) == len(from_true_events(simulated).strides) - 2


def test_one_foot_gives_what_can_be_known():
    result = gaitmark.analyse(keeping(walk().trial, lambda role: role in LEFT_FOOT))
    assert [(s.side, s.step_time_s, s.stride_width_m) for s in result.strides] == [("left", None, None)] * 5
    assert result.strides[0].speed_m_s == pytest.approx(1.2, rel=0.05)
    assert "right foot is left out" in result.warnings[0]


def test_a_single_stride_keeps_the_events_near_its_ends():
    simulated = walk()
    first, last = round(100 * simulated.events[4].time_s) - 6, round(100 * simulated.events[8].time_s) + 6
    trial = replace(
        simulated.trial,
        markers={role: t[first:last] for role, t in simulated.trial.markers.items()},
        first_frame=first + 1,
    )
    for method in ("auto", "bonci"):
        assert_same_events(gaitmark.analyse(trial, gaitmark.Profile(method=method)).events, simulated.events[4:9], 30)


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


def test_time_normalisation():
    result = gaitmark.analyse(walk().trial)
    clock = np.arange(result.trial.frames) / 100
    cycles = gaitmark.time_normalise(clock, result.trial, result.strides, points=3)
    np.testing.assert_allclose(cycles, [[s.start_s, (s.start_s + s.end_s) / 2, s.end_s] for s in result.strides])
