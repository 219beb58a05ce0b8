"""The timers' windows, and the confidence for movements that the model does not know."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.detectors.learned import timers, windows
from gaitmark.detectors.learned.model import detect_with
from gaitmark.detectors.learned.model_file import ModelFile, load_model
from gaitmark.events import SIDES, select
from gaitmark.signals.motion import prepare
from helpers import assert_same_events, needs_data, original, walk


def confidences(trial):
    return np.array([event.confidence for event in detect_with(prepare(trial), load_model())])


def test_a_window_shows_the_foot_from_the_side_whichever_way_it_goes():
    time_s = np.arange(200)[:, None] / 100
    points = np.full((200, 8, 3), np.nan, dtype=np.float32)
    points[:, 0] = time_s * [-0.6, 0.8, 0.25]
    points[:, 1] = points[:, 0] + [-0.102, 0.136, 0]
    forward, up = windows.windows_at(points, np.array([100.5]), 100.0)[..., 0]
    np.testing.assert_allclose(forward[:2], 1.005 + windows.INSTANTS_S + [[0], [0.17]], atol=1e-5)
    np.testing.assert_allclose(up[0], 0.25 * (1.005 + windows.INSTANTS_S), atol=1e-5)


def test_a_long_trial_is_timed_in_pieces_without_a_seam(monkeypatch):
    whole = gaitmark.detect(walk().trial, "model")
    monkeypatch.setattr(timers, "_EVENTS_AT_ONCE", 1)
    assert_same_events(gaitmark.detect(walk().trial, "model"), whole, 0.01)


def test_timers_gone_wrong_keep_the_events_in_order_and_inside_the_trial():
    model, motion = load_model(), prepare(walk().trial)
    pushes = {f"timers.{number}.last.bias": np.float32([push, 0]) for number, push in enumerate((900, 900, -900))}
    events = detect_with(motion, ModelFile(model.description, {**model.weights, **pushes}))
    silent = {name: 0 * values for name, values in model.weights.items() if ".last." in name}
    assert_same_events(events, detect_with(motion, ModelFile(model.description, {**model.weights, **silent})), 45.01)
    for side in SIDES:
        times = [event.time_s for event in select(events, side)]
        assert times == sorted(times) and motion.trial.start_s <= times[0] and times[-1] <= motion.trial.end_s


def test_an_outline_is_compared_only_where_it_was_seen():
    familiar = np.array([[0.0, 0.0, 0.0], [3.0, 4.0, 9.0]])
    assert timers.distance_to(familiar, np.array([[3.0, 2.0, np.nan]])) == pytest.approx([2**0.5])


@pytest.mark.parametrize(
    "load", [lambda: walk().trial, pytest.param(lambda: original("nexus1-child"), marks=needs_data)]
)
def test_a_walk_played_backwards_has_a_low_confidence(load):
    trial = load()
    backwards = replace(trial, markers={role: track[::-1].copy() for role, track in trial.markers.items()})
    assert np.median(confidences(backwards)) < 0.3 and np.median(confidences(trial)) > 0.8


def test_a_derived_heel_lowers_the_confidence():
    trial = walk().trial
    derived = replace(trial, derived=frozenset({"left_heel", "right_heel"}))
    assert (confidences(derived) < confidences(trial)).all()
