"""The same walk, recorded otherwise, has the same events."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitmark
from gaitmark.adapters.points.assemble import standardise
from gaitmark.events import other
from gaitmark.signals.resample import resample
from helpers import assert_same_events, inner, moved, needs_data, original, walk

TRIALS = [
    pytest.param(lambda: walk("turn", plates=2).trial, id="simulated"),
    pytest.param(lambda: original("nexus1-child"), id="real", marks=needs_data),
]
each_trial = pytest.mark.parametrize("load", TRIALS)
each_method = pytest.mark.parametrize("method", ["auto", "bonci"])


def analysed(trial, method):
    return gaitmark.analyse(trial, gaitmark.Profile(method=method))


@pytest.mark.slow
@each_trial
@each_method
@settings(max_examples=8)
@given(angle=st.floats(0, 2 * np.pi), shift=st.tuples(*[st.floats(-50, 50)] * 3), first_frame=st.integers(1, 50_000))
def test_turning_shifting_and_cropping_change_nothing(load, method, angle, shift, first_frame):
    trial = load()
    turn = [[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]]
    changed = replace(moved(trial, turn, shift), first_frame=first_frame)
    got, expected = analysed(changed, method), analysed(trial, method)
    assert_same_events(got.events, expected.events, 0.1, changed.start_s - trial.start_s)
    for name in ("stride_length_m", "step_length_m", "stride_width_m"):
        assert [getattr(s, name) for s in got.strides] == pytest.approx(
            [getattr(s, name) for s in expected.strides], abs=2e-4
        )


@each_trial
@each_method
def test_mirroring_exchanges_the_sides(load, method):
    trial = load()
    mirrored = moved(trial, np.diag([1, -1, 1]))
    expected = analysed(trial, method).events
    assert_same_events(analysed(mirrored, method).events, expected, 0.1)
    names = {
        role: role.replace("left", "right") if "left" in role else role.replace("right", "left")
        for role in trial.markers
    }
    relabelled = analysed(replace(mirrored, markers={names[role]: t for role, t in mirrored.markers.items()}), method)
    assert_same_events(relabelled.events, [replace(event, side=other(event.side)) for event in expected], 0.1)
    assert not any("sides_swapped" in event.flags for event in relabelled.events)


@each_trial
@each_method
@pytest.mark.parametrize(
    ("unit", "per_metre"), [("mm", 1000), ("cm", 100), ("meters", 1), ("in", 1 / 0.0254), ("", 1000)]
)
def test_units_change_nothing(load, method, unit, per_metre):
    changed = standardise(moved(load(), per_metre * np.eye(3)), unit, gaitmark.Profile())
    assert_same_events(analysed(changed, method).events, analysed(load(), method).events, 0.1)


@each_trial
@each_method
@pytest.mark.parametrize("rate_hz", [50, 60, 120, 250, 340])
def test_capture_rates_give_the_same_events(load, method, rate_hz):
    # Bonci's lift rule switches where a peak leaves its window, as it does in the short steps of this turn.
    trial = replace(walk().trial if method == "bonci" and load().subject == "Simulated" else load(), first_frame=1)
    markers = {role: resample(track, trial.rate_hz, rate_hz) for role, track in trial.markers.items()}
    got, expected = (
        gaitmark.detect(each, method) for each in (replace(trial, rate_hz=rate_hz, markers=markers), trial)
    )
    assert_same_events(inner(got, trial), inner(expected, trial), 8 if rate_hz < 100 else 3)


@each_trial
@pytest.mark.parametrize("scale", [0.6, 1.3])
def test_the_model_ignores_body_size(load, scale):
    assert_same_events(gaitmark.detect(moved(load(), scale * np.eye(3))), gaitmark.detect(load()), 0.1)


@each_trial
def test_the_model_ignores_marker_height(load):
    trial = load()
    raised = {role: track + np.array([0, 0, 0.02]) * role.endswith("heel") for role, track in trial.markers.items()}
    assert_same_events(gaitmark.detect(replace(trial, markers=raised)), gaitmark.detect(trial), 3)
