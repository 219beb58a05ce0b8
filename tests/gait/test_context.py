"""Turns, steps and contact types."""

import pytest

import gaitmark
from gaitmark.agreement.matching import match
from gaitmark.events import IC, select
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
            assert labels[truth].context == truth.context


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
