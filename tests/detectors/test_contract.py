"""One contract for every method, and what is particular to some."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import gaitmark
from gaitmark.detectors import METHODS
from gaitmark.detectors.learned import intellevent, model
from gaitmark.detectors.learned.decode import decode
from gaitmark.detectors.learned.model_file import SHIPPED
from gaitmark.errors import MissingMarkerError, UsageError
from gaitmark.events import KINDS, select
from helpers import assert_same_events, inner, keeping, walk, with_gap

SELF_CONTAINED = [name for name in METHODS if name != "intellevent"]
every_method = pytest.mark.parametrize("method", SELF_CONTAINED)


@every_method
@pytest.mark.parametrize("task", ["straight", "turn", "treadmill"])
def test_finds_each_event_once_and_in_order(method, task):
    simulated = walk(task, plates=2)
    events = gaitmark.detect(simulated.trial, method)
    assert_same_events(inner(events, simulated.trial, 0.48), inner(simulated.events, simulated.trial, 0.48), 150)
    assert events == sorted(events, key=lambda event: event.time_s) == gaitmark.detect(simulated.trial, method)
    assert {event.source for event in events} == {"model" if method == "auto" else method}
    assert all(event.confidence is None or 0 <= event.confidence <= 1 for event in events)


@pytest.mark.parametrize("method", [name for name in SELF_CONTAINED if not METHODS[name].learns_from_plates])
def test_sees_neither_plates_nor_stored_events(method):
    simulated = walk(plates=2)
    with_both = replace(simulated.trial, events=simulated.events)
    assert gaitmark.detect(with_both, method) == gaitmark.detect(replace(simulated.trial, plates=()), method)
    assert gaitmark.detect(walk("standing").trial, method) == []


@every_method
def test_invents_nothing_in_a_long_gap(method):
    trial = with_gap(walk(plates=2).trial, ["left_heel", "left_toe", "left_fifth_metatarsal", "left_ankle"], 3.0, 4.2)
    times = [event.time_s for event in select(gaitmark.detect(trial, method), "left")]
    assert min(times) < 3.0 and max(times) > 4.2
    assert not any(3.0 < time_s < 4.19 for time_s in times)


@pytest.mark.parametrize(
    ("method", "settings", "dropped", "named"),
    [
        ("zeni", {}, "sis", "pelvis"),
        ("bruening", {"fo_marker": "hallux"}, "none", "left hallux"),
        ("model", {}, "heel", "left heel"),
    ],
)
def test_names_the_marker_that_it_lacks(method, settings, dropped, named):
    trial = keeping(walk().trial, lambda role: not role.endswith(dropped))
    with pytest.raises(MissingMarkerError, match=named):
        gaitmark.detect(trial, method, gaitmark.Profile(methods={method: settings}))


def test_a_threshold_crossing_is_placed_between_frames():
    time = np.arange(400) / 100
    # The foot rests, then moves at a speed of 2 sin^2 for 0.8 s, and so passes 0.5 m/s a sixth of the way.
    phase = np.clip((time - 1.503) / 0.8, 0, 1)
    heel = np.stack([0.8 * (phase - np.sin(2 * np.pi * phase) / (2 * np.pi)), 0 * time, 0 * time + 0.04], axis=1)
    trial = gaitmark.Trial(
        100, {"left_heel": heel[100:280], "left_toe": heel[100:280] + np.array([0.2, 0, 0])}, first_frame=101
    )
    assert [e.time_s for e in gaitmark.detect(trial, "ghoussayni")] == pytest.approx(
        [1.503 + 0.8 / 6, 1.503 + 4 / 6], abs=5e-4
    )


def test_auto_falls_back_for_a_foot_without_a_heel():
    events = gaitmark.detect(keeping(walk().trial, lambda role: role != "left_heel"))
    assert {(e.side, e.source, e.flags) for e in events} == {
        ("left", "bonci", ("substitute_marker",)),
        ("right", "model", ()),
    }


def test_visscher_flags_the_toe_in_place_of_the_hallux():
    flags = {(event.kind, event.flags) for event in gaitmark.detect(walk().trial, "visscher")}
    assert flags == {("initial_contact", ()), ("foot_off", ("substitute_marker",))}


def test_intellevent_says_where_its_networks_go():
    with pytest.raises(UsageError, match=r"ic_intellevent\.onnx.*folder"):
        gaitmark.detect(walk().trial, "intellevent")


def test_intellevent_feeds_its_networks_as_they_were_released(monkeypatch):
    simulated, fed = walk(rate_hz=150), {}

    def network(kind):
        def run(_, inputs):
            fed[kind] = inputs["input_1"][0]
            chances = np.zeros((1, len(fed[kind]), 2))
            chances[0, [event.frame(150) - 1 for event in simulated.events if event.kind == kind], 1] = 0.3
            return [chances]

        return SimpleNamespace(run=run)

    monkeypatch.setattr(intellevent, "networks", lambda _: {kind: network(kind) for kind in KINDS})
    assert_same_events(gaitmark.detect(simulated.trial, "intellevent"), simulated.events, 3.4)
    contact, lift = fed.values()
    assert (contact.shape[1], lift.shape[1]) == (12, 18)
    assert (lift.min(axis=0), lift.max(axis=0)) == (pytest.approx([0.1] * 18), pytest.approx([1.1] * 18))
    velocity = np.gradient(simulated.trial.markers["left_toe"], axis=0)
    assert np.corrcoef(contact[:, 1], -velocity[:, 0])[0, 1] > 0.99 < np.corrcoef(lift[:, 13], velocity[:, 2])[0, 1]


def test_the_model_needs_only_one_heel_and_toe():
    trial = keeping(walk().trial, lambda role: role in ("left_heel", "left_toe"))
    assert_same_events(gaitmark.detect(trial, "model"), select(walk().events, "left"), 30)
    assert SHIPPED.stat().st_size < 2e6


def test_the_models_chunks_leave_no_seam(monkeypatch):
    trial = walk("treadmill", steps=24, rate_hz=120).trial
    whole = gaitmark.detect(trial, "model")
    monkeypatch.setattr(model, "_CHUNK_FRAMES", 170)
    assert_same_events(gaitmark.detect(trial, "model"), whole, 0.05)


def test_decoding_takes_a_faint_event_that_the_sequence_needs_and_drops_a_strong_one_that_breaks_it():
    outputs = np.zeros((300, 7))
    outputs[:, 0], outputs[:, 1:3] = -4, -9
    outputs[50:110, 0] = outputs[150:210, 0] = 4
    for frame, kind, nearness in ((50, 0, 4), (80, 0, 2), (110, 1, -2.5), (150, 0, 4), (210, 1, 4)):
        outputs[frame - 4 : frame + 5, 1 + kind] = nearness - np.abs(np.arange(-4, 5))
    assert [round(event.index) for event in decode(outputs, np.ones(300, dtype=bool))] == [50, 110, 150, 210]
