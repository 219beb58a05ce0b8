"""Treadmill belts."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.agreement.matching import match
from gaitmark.simulation import traits
from helpers import SHARED, assert_same_events, needs_data, original, walk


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
    # In one of these recordings the walker stumbles once.
    assert len(result.belt_speed_m_s) == 2
    assert np.mean(["belt_unsteady" in stride.flags for stride in result.strides]) < 0.02


@needs_data
@pytest.mark.parametrize("runner", ["s01", "s04", "s08"])
@pytest.mark.parametrize(("trial", "set_m_s"), [("01", 2.5), ("02", 3.5), ("03", 4.5)])
def test_a_real_treadmill_runs_at_the_speed_that_its_lab_set(runner, trial, set_m_s):
    # Each runner of Fukuchi et al. 2017 ran at 2.5, 3.5 and 4.5 m/s.
    recording = gaitmark.read_c3d(SHARED / "data" / "runs" / "fukuchi" / runner / f"{trial}.c3d")
    result = gaitmark.analyse(recording, gaitmark.Profile(method="bonci"))
    assert result.belt_speed_m_s == pytest.approx({"left": set_m_s, "right": set_m_s}, rel=0.02)
    assert np.mean([stride.speed_m_s for stride in result.strides]) == pytest.approx(set_m_s, rel=0.025)


@needs_data
@pytest.mark.parametrize("name", ["nexus-cropped", "nexus2.6-parameters", "parkinson-1"])
@pytest.mark.parametrize("standing_s", [0, 20])
def test_a_real_walk_put_on_a_belt_of_known_speed(name, standing_s):
    floor = gaitmark.analyse(replace(original(name), plates=()))
    speed_m_s = floor.summary.spread("speed_m_s", "left").mean
    on_belt = traits.on_a_belt(floor.trial, standing_s=standing_s)
    known_m_s = (
        np.linalg.norm(
            (on_belt.markers["left_heel"][-floor.trial.frames :] - floor.trial.markers["left_heel"])[[50, 150]].T
            @ [-1, 1]
        )
        * floor.trial.rate_hz
        / 100
    )
    result = gaitmark.analyse(on_belt)
    assert result.belt_speed_m_s["left"] == pytest.approx(known_m_s, rel=0.03)
    assert result.summary.spread("speed_m_s", "left").mean == pytest.approx(speed_m_s, rel=0.03)


@pytest.mark.parametrize("change", [{"ramp_pct": 60}, {"slip_pct": 60}, {"slip_pct": -40}, {"standing_s": 30}])
def test_a_changing_belt_is_followed_or_its_strides_are_left_out(change):
    trial = walk(steps=20).trial
    true = [stride.stride_length_m for stride in gaitmark.analyse(trial).strides]
    strides = gaitmark.analyse(traits.on_a_belt(trial, **change)).strides[-len(true) :]
    assert sum(stride.counted for stride in strides) >= len(true) - 5
    assert [s.stride_length_m for s in strides if s.counted] == pytest.approx(
        [m for m, s in zip(true, strides) if s.counted], rel=0.025
    )


@pytest.mark.parametrize(
    ("task", "stated", "said"), [("straight", 1.0, "not on a moving belt"), ("treadmill", 0.8, "shows 1.2")]
)
def test_a_stated_speed_that_does_not_fit_is_reported_and_not_used(task, stated, said):
    result = gaitmark.analyse(walk(task).trial, gaitmark.Profile(treadmill={"belt_speed_m_s": stated}))
    assert said in result.warnings[0] and result.summary.spread("speed_m_s", "left").mean == pytest.approx(
        1.2, rel=0.03
    )
