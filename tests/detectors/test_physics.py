"""The footfalls as a check on marker events."""

from dataclasses import replace

import pytest

import gaitmark
from gaitmark.detectors.physics import confirmed
from gaitmark.events import FO, IC
from gaitmark.signals.motion import prepare
from helpers import LEFT_FOOT, WALKS, needs_data, walk, with_gap

WALK = walk()


def third(kind):
    return [event for event in WALK.events if (event.side, event.kind) == ("left", kind)][2]


def test_true_events_stay_as_they_are():
    assert confirmed(WALK.events, prepare(WALK.trial)) == list(WALK.events)


@pytest.mark.parametrize(("kind", "error_s"), [(FO, 0.15), (IC, -0.15)])
def test_an_event_in_mid_air_gets_the_footfalls_time_and_a_low_confidence(kind, error_s):
    wrong = replace(third(kind), time_s=third(kind).time_s + error_s, confidence=0.99)
    (mended,) = confirmed([wrong], prepare(WALK.trial))
    assert mended.time_s == pytest.approx(third(kind).time_s, abs=0.06) and 0.05 < mended.confidence < 0.6


def test_a_contact_of_a_foot_that_flies_on_out_of_sight_is_disbelieved():
    invented = replace(third(IC), time_s=third(IC).time_s - 0.25, confidence=0.9)
    trial = with_gap(WALK.trial, LEFT_FOOT, invented.time_s + 0.1, WALK.trial.end_s + 1)
    assert confirmed([invented], prepare(trial)) == [replace(invented, confidence=0.0)]


@needs_data
def test_a_toe_that_slides_before_it_lifts_is_not_taken_for_an_error():
    trial = gaitmark.read_c3d(WALKS / "sofamehack" / "s40" / "01.c3d")
    assert gaitmark.detect(trial) == gaitmark.detect(trial, "model")
