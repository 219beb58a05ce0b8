"""Corrections per patient, and profiles per lab, on planted biases."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.calibration import lab
from gaitmark.calibration.patient import Hit, estimate
from helpers import assert_same_events, cli, moved, walk, with_late_plates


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


def errors_of(rows, people=20, each=4):
    return lab.Errors(np.array(rows), np.repeat(np.arange(people), each), np.tile([0, 0, 2, 2], people * each // 4))


def test_a_lab_keeps_what_wins_on_held_out_people():
    rng = np.random.default_rng(0)
    own = rng.normal(0, 2, 80) + np.tile([12, 12, -6, -6], 20)
    verdict = lab.calibrate(errors_of([own, own, rng.normal(0, 15, 80)]))
    assert verdict.choice.candidate == 1
    assert (verdict.choice.offsets_ms["heel"], verdict.choice.offsets_ms["forefoot"]) == pytest.approx((-12, 6), abs=1)
    assert lab.mae(verdict.after_ms) < 2.2
    assert lab.calibrate(errors_of([own, own, rng.normal(30, 0.5, 80)])).choice.candidate == 2


def test_the_luckiest_of_many_equal_candidates_is_no_gain():
    rng = np.random.default_rng(1)
    own = rng.normal(0, 5, 80)
    verdict = lab.calibrate(errors_of([own, own, *rng.normal(0, 5.5, (200, 80))]))
    assert verdict.choice == lab.Choice()


def record_lab(folder, delay_s, people=7, rate_hz=100):
    for seed in range(people):
        trial = replace(walk(seed=seed, steps=6, plates=3, rate_hz=rate_hz).trial, subject=f"Patient{seed}")
        create_c3d(folder / f"Patient{seed}" / "walk.c3d", with_late_plates(trial, delay_s))


def test_calibrate_recovers_a_planted_bias_and_site_check_sees_drift(tmp_path):
    record_lab(tmp_path / "late", 0.015)
    record_lab(tmp_path / "mended", 0.0, people=4, rate_hz=120)
    printed = cli("calibrate", tmp_path / "late", "-o", tmp_path / "lab.yaml")
    text, profile = (tmp_path / "lab.yaml").read_text("utf-8"), gaitmark.load_profile(tmp_path / "lab.yaml")
    assert "held-out" in printed and "# IC: 21 events of 7 people" in text and "Patient" not in text
    assert (profile.capture_rate_hz, profile.markers["left_heel"], profile.calibration.people) == (100, ("LHEE",), 7)
    unseen = walk(seed=99)
    errors = [
        a.time_s - b.time_s for a, b in zip(gaitmark.detect(unseen.trial, profile=profile), unseen.events, strict=True)
    ]
    assert np.median(errors) == pytest.approx(0.015, abs=0.002)
    assert "--force" in cli("calibrate", tmp_path / "late", "-o", tmp_path / "lab.yaml", status=2)
    assert "DRIFT" not in cli("site", "check", tmp_path / "lab.yaml", tmp_path / "late")
    drift = cli("site", "check", tmp_path / "lab.yaml", tmp_path / "mended", status=1)
    assert "DRIFT Capture rate" in drift and "DRIFT IC bias" in drift and "DRIFT Markers" not in drift


def test_with_too_few_hits_only_the_safe_parts_are_written(tmp_path):
    record_lab(tmp_path / "in", 0.015, people=2)
    assert "needs 14 more events and 3 more people" in cli(
        "calibrate", tmp_path / "in", "-o", tmp_path / "lab.yaml", "--method", "bonci"
    )
    profile = gaitmark.load_profile(tmp_path / "lab.yaml")
    assert (profile.capture_rate_hz, profile.method, profile.offsets_ms, profile.methods) == (100, "bonci", {}, {})


def test_fine_tuning_is_judged_on_held_out_people(tmp_path):
    pytest.importorskip("torch", reason="the extra train is not installed")
    record_lab(tmp_path / "in", 0.015)
    printed = cli(
        "calibrate", tmp_path / "in", "-o", tmp_path / "lab.yaml", "--method", "auto", "--fine-tune", "--steps", 1
    )
    assert "did not clearly win" in printed and not (tmp_path / "lab.model.npz").exists()
