"""Strides and their parameters, on simulated walks with known answers."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.signals.geometry import at_indices
from gaitmark.simulation import PATTERNS
from helpers import (
    LEFT_FOOT,
    assert_same_events,
    from_true_events,
    keeping,
    walk,
)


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
    lengths = [
        [stride.stride_length_m for stride in each.strides if stride.context != "pause"]
        for each in (result, from_true_events(simulated))
    ]
    assert lengths[0] == pytest.approx(lengths[1], rel=0.01 if method == "auto" else 0.025)


def test_a_missing_event_is_flagged_and_its_stride_is_not_computed():
    simulated = walk()
    result = from_true_events(replace(simulated, events=simulated.events[:8] + simulated.events[9:]))
    assert [event.flags for event in result.events].count(("not_alternating",)) == 2
    assert len(result.strides) == len(from_true_events(simulated).strides) - 1
    (broken,) = (stride for stride in result.strides if "events_missing" in stride.flags)
    assert not broken.counted and (broken.stride_length_m, broken.cadence_steps_min) == (None, None)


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


def test_time_normalisation():
    result = gaitmark.analyse(walk().trial)
    clock = np.arange(result.trial.frames) / 100
    cycles = gaitmark.time_normalise(clock, result.trial, result.strides, points=3)
    np.testing.assert_allclose(cycles, [[s.start_s, (s.start_s + s.end_s) / 2, s.end_s] for s in result.strides])
