"""Turns, steps and contact types."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.agreement.matching import match
from gaitmark.events import IC, select
from gaitmark.gait.contact_type import landing_angles_deg
from gaitmark.signals.motion import prepare
from gaitmark.simulation import traits
from helpers import walk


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
            assert (labels[truth].context == "turn") == (truth.context == "turn")


def test_steps_are_labelled_and_summarised_apart():
    simulated = walk("step-over")
    result = gaitmark.analyse(simulated.trial)
    assert [event.context for event in result.events] == [event.context for event in simulated.events]
    assert result.summary.contexts == ["straight", "step"]


@pytest.mark.parametrize(("pattern", "contact"), [("heel", "heel"), ("dragging", "midfoot"), ("forefoot", "forefoot")])
def test_contact_types(pattern, contact):
    assert {event.contact for event in gaitmark.analyse(walk(pattern=pattern).trial).events if event.kind == IC} == {
        contact
    }


@pytest.mark.parametrize("degrees", [4, -8, 15])
@pytest.mark.parametrize("belt", [False, True])
def test_a_slope_has_its_own_context_and_lengths_along_the_ground(degrees, belt):
    trial = walk().trial
    level, tilted = gaitmark.analyse(trial), traits.on_a_slope(trial, degrees)
    if belt:
        ground = np.outer(
            np.arange(trial.frames) / 100 * 1.2, [np.cos(np.radians(degrees)), 0, np.sin(np.radians(degrees))]
        )
        tilted = replace(tilted, markers={role: track - ground for role, track in tilted.markers.items()})
    result = gaitmark.analyse(tilted)
    assert result.summary.contexts == ["slope"] and {e.contact for e in result.events} == {"heel", None}
    for name, allowed in (
        ("stride_length_m", 0.008),
        ("step_length_m", 0.008),
        ("foot_off_pct", 0.5),
        ("min_toe_clearance_m", 0.003),
    ):
        assert [getattr(s, name) for s in result.strides] == pytest.approx(
            [getattr(s, name) for s in level.strides], abs=allowed
        )


@pytest.mark.parametrize(("degrees", "counted"), [(30, True), (90, False)])
def test_side_steps_are_not_straight_walking(degrees, counted):
    strides = gaitmark.analyse(traits.sideways(walk(speed_m_s=0.5).trial, degrees)).strides
    assert {("sideways" in stride.flags, stride.counted) for stride in strides} == {(not counted, counted)}


def test_the_landing_angle_has_no_cliff_in_the_heel_markers_height():
    trial, angles = walk(pattern="dragging").trial, []
    for mm in range(0, 70, 2):
        foot = prepare(
            replace(trial, markers={**trial.markers, "left_heel": trial.markers["left_heel"] + [0, 0, mm / 1000]})
        ).feet["left"]
        angles.append(landing_angles_deg(foot, np.array([100 * walk(pattern="dragging").events[4].time_s]))[0])
    assert np.abs(np.diff(angles)).max() < 1.3
