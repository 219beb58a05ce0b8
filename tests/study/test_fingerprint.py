"""A recording is known by its steps, whatever was done to its file."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import gaitmark
from gaitmark.signals.filters import butterworth
from gaitmark.signals.motion import prepare
from gaitmark.study import same_recording
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.same_recording import RecordingIndex
from helpers import WALKS, cropped, in_shoes, moved, needs_data, walk


def fingerprint(trial):
    return Fingerprint.of(prepare(trial))


def changed(trial, change):
    return replace(trial, markers={role: change(track) for role, track in trial.markers.items()})


def filtered(trial):
    return changed(trial, lambda track: butterworth(track, trial.rate_hz, 6))


COPIES = {
    "filtered": filtered,
    "noisy": lambda t: changed(t, lambda track: track + np.random.default_rng(0).normal(0, 0.001, track.shape)),
    "other axes": lambda t: moved(t, [[0, -1, 0], [1, 0, 0], [0, 0, 1]], (3, -2, 0.1)),
    "half the rate": lambda t: replace(changed(t, lambda track: track[::2]), rate_hz=t.rate_hz / 2),
    "cropped": lambda t: cropped(t, 150, -100),
}


@pytest.mark.parametrize("task", ["straight", "treadmill"])
@pytest.mark.parametrize("copy", COPIES)
def test_a_copy_is_found_among_the_same_persons_other_walks(task, copy):
    index = RecordingIndex([fingerprint(walk(task, seed=seed).trial) for seed in range(6)])
    assert index.find(fingerprint(COPIES[copy](walk(task, seed=3).trial))) == {3: 0.0}


def test_a_crop_that_counts_its_frames_anew_gives_the_shift_of_its_clock():
    index = RecordingIndex([fingerprint(replace(cropped(walk().trial, 150, -100), first_frame=1))])
    assert index.find(fingerprint(walk().trial)) == {0: pytest.approx(-1.5, abs=0.001)}


def test_other_feet_and_exchanged_sides_are_another_recording():
    trial = walk().trial
    sides = {"left": "right", "right": "left"}
    exchanged = {
        sides.get(r.split("_")[0], r.split("_")[0]) + r[len(r.split("_")[0]) :]: t for r, t in trial.markers.items()
    }
    index = RecordingIndex([fingerprint(in_shoes(trial, faster=1)), fingerprint(replace(trial, markers=exchanged))])
    assert index.find(fingerprint(trial)) == {}


def test_a_trial_without_a_step_is_known_by_its_samples_alone():
    index = RecordingIndex([fingerprint(walk("standing", seed=seed).trial) for seed in range(2)])
    assert index.find(fingerprint(walk("standing", seed=1).trial)) == {1: 0.0}


def test_a_long_trial_is_known_by_a_short_text_also_in_a_large_index(monkeypatch):
    monkeypatch.setattr(same_recording, "_MAX_COMPARED", 0)
    trial = walk("treadmill", steps=150, rate_hz=50).trial
    index = RecordingIndex([fingerprint(walk(seed=1).trial), fingerprint(cropped(trial, 1000, 2500))])
    for time_s in (None, 30.0):
        text = str(fingerprint(trial).abridged(time_s))
        assert len(text) < 1500 and index.find(Fingerprint.from_text(text)) == {1: 0.0}
    assert Fingerprint.from_text("r1::AAAA") is Fingerprint.from_text("walk01") is None


@pytest.mark.slow
@needs_data
def test_real_walks_match_their_filtered_twins_and_only_the_two_known_copies():
    paths = sorted(WALKS.rglob("*.c3d"))
    trials = [gaitmark.read_c3d(path) for path in paths]
    index = RecordingIndex([fingerprint(trial) for trial in trials])
    found = [index.find(fingerprint(filtered(trial))) for trial in trials]
    assert all(at in own for at, own in enumerate(found))
    pairs = {pair for own in found for pair in combinations(sorted(own), 2)}
    assert sorted((paths[a].parent.name, paths[b].parent.name) for a, b in pairs) == [("s03", "s03"), ("s04", "s05")]
