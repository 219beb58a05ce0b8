"""`calibrate` and `site check`, on planted biases."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from helpers import cli, walk, with_late_plates


def record_lab(folder, delay_s, people=7, rate_hz=100):
    for seed in range(people):
        trial = replace(walk(seed=seed, steps=6, plates=3, rate_hz=rate_hz).trial, subject=f"Patient{seed}")
        create_c3d(folder / f"Patient{seed}" / "walk.c3d", with_late_plates(trial, delay_s))


@pytest.mark.slow
def test_calibrate_recovers_a_planted_bias_and_site_check_sees_drift(tmp_path):
    record_lab(tmp_path / "late", 0.015)
    record_lab(tmp_path / "mended", 0.0, people=4, rate_hz=120)
    printed = cli("calibrate", tmp_path / "late", "-o", tmp_path / "lab.yaml")
    text, profile = (tmp_path / "lab.yaml").read_text("utf-8"), gaitmark.load_profile(tmp_path / "lab.yaml")
    assert printed.startswith("Use this profile.") and "# Use this profile." in text
    assert "21 events of 7 people" in text and "Patient" not in text
    assert (profile.capture_rate_hz, profile.markers["left_heel"], profile.calibration.people) == (100, ("LHEE",), 7)
    unseen = walk(seed=99)
    errors = [
        a.time_s - b.time_s for a, b in zip(gaitmark.detect(unseen.trial, profile=profile), unseen.events, strict=True)
    ]
    assert np.median(errors) == pytest.approx(0.015, abs=0.002)
    assert "--force" in cli("calibrate", tmp_path / "late", "-o", tmp_path / "lab.yaml", status=2)
    assert "DRIFT" not in cli("site", "check", tmp_path / "lab.yaml", tmp_path / "late")
    drift = cli("site", "check", tmp_path / "lab.yaml", tmp_path / "mended", status=1)
    assert drift.startswith("These recordings do not fit")
    assert "DRIFT Capture rate" in drift and "DRIFT IC bias" in drift and "DRIFT Markers" not in drift


@pytest.mark.slow
def test_with_too_few_hits_only_the_safe_parts_are_written(tmp_path):
    record_lab(tmp_path / "in", 0.015, people=2)
    printed = " ".join(cli("calibrate", tmp_path / "in", "-o", tmp_path / "lab.yaml", "--method", "bonci").split())
    assert "needs 14 more events and 3 more people" in printed and "not compared with your present method" in printed
    profile = gaitmark.load_profile(tmp_path / "lab.yaml")
    assert (profile.capture_rate_hz, profile.method, profile.offsets_ms, profile.methods) == (100, "bonci", {}, {})


@pytest.mark.slow
def test_the_archive_that_was_calibrated_has_not_drifted(tmp_path):
    """It has one trial in five at another rate, a bias that is too thinly measured to fit, and a low threshold."""
    record_lab(tmp_path / "in", 0.015, people=4)
    create_c3d(tmp_path / "in" / "Other" / "walk.c3d", replace(walk(rate_hz=150).trial, subject="Other"))
    (tmp_path / "trials.csv").write_text("file,person\nOther/walk.c3d,Other\nSmith/walk.c3d,Smith\n")
    start = gaitmark.Profile().with_plates(threshold_n=3)
    calibration = gaitmark.calibrate(
        tmp_path / "in", profile=start, method="auto", trials=tmp_path / "trials.csv", jobs=1
    )
    assert gaitmark.write_profile(calibration, str(tmp_path / "lab.yaml")).capture_rate_hz is None
    assert "Smith" in " ".join(calibration.notes) and "Smith" not in (tmp_path / "lab.yaml").read_text("utf-8")
    printed = cli("site", "check", tmp_path / "lab.yaml", tmp_path / "in", "--jobs", 1)
    assert printed.startswith("These recordings fit") and "The profile does not correct it" in printed


@pytest.mark.slow
def test_fine_tuning_is_judged_on_held_out_people(tmp_path):
    pytest.importorskip("torch", reason="the extra train is not installed")
    record_lab(tmp_path / "in", 0.015)
    printed = cli(
        "calibrate", tmp_path / "in", "-o", tmp_path / "lab.yaml", "--method", "auto", "--fine-tune", "--steps", 1
    )
    assert "did not clearly help" in printed and not (tmp_path / "lab.model.npz").exists()
