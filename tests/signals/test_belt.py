"""Treadmill belts."""

import pytest

import gaitmark
from gaitmark.agreement.matching import match
from helpers import assert_same_events, needs_data, original, walk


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
