"""Corrections per patient, on planted biases."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.calibration.patient import Hit, estimate
from helpers import assert_same_events, moved, walk, with_late_plates


def shifts(errors, kind="initial_contact"):
    hits = [Hit("model", ("left", "right")[at % 2], kind, error) for at, error in enumerate(errors)]
    return np.array([correction.shift_ms for correction in estimate(hits)])


@pytest.mark.parametrize("kind", ["initial_contact", "foot_off"])
def test_a_bias_is_recovered_and_a_wrong_hit_does_little(kind):
    errors = [15, 13, 17, 16, 14, 15, 15, 15]
    assert shifts(errors, kind) == pytest.approx([-15, -15], abs=1.5)
    for wrong in (-70, -35, -15, 45, 65, 79):
        assert np.abs(shifts([*errors, wrong], kind) - shifts(errors, kind)).max() < 2


def test_few_hits_move_little_and_sides_part_with_evidence():
    assert np.abs(shifts([6])).max() < 4.5
    assert np.abs(shifts([75])).max() < 1
    assert shifts([10, -10] * 20) == pytest.approx([-10, 10], abs=2)


def test_a_sessions_hits_correct_its_other_trials_in_any_order():
    hit = [with_late_plates(walk(seed=seed, plates=3).trial, 0.015) for seed in (1, 2, 3)]
    plain, truth = walk(seed=4).trial, walk(seed=4).events
    corrected = gaitmark.analyse_session([plain, *hit])[0]
    assert np.mean([a.time_s - b.time_s for a, b in zip(corrected.events, truth)]) == pytest.approx(0.015, abs=0.002)
    assert {correction.hits for correction in corrected.corrections} == {9}
    assert gaitmark.analyse_session([*hit[::-1], plain])[-1].events == corrected.events
    off = gaitmark.analyse_session([plain, *hit], gaitmark.Profile(patient_correction=False))[0]
    assert_same_events(off.events, gaitmark.detect(plain), 0)


@pytest.mark.parametrize(
    "stranger", [lambda trial: replace(trial, subject="Another"), lambda trial: moved(trial, 0.9 * np.eye(3))]
)
def test_another_person_or_other_markers_are_another_session(stranger):
    assert gaitmark.analyse_session([stranger(walk().trial), walk(plates=3).trial])[0].corrections == ()
