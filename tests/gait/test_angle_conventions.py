"""Joint angles under other names, signs and directions, and from Nexus."""

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.adapters.nexus.reader import read_trials
from gaitmark.adapters.nexus.sdk import Sdk
from gaitmark.gait.curves import sums_of_each
from helpers import ORIGINALS, SHARED, needs_data

pytestmark = needs_data


def analysed(name, **angles):
    profile = gaitmark.Profile(angles=angles)
    result = gaitmark.analyse(gaitmark.read_c3d(SHARED / "data" / name, profile), profile)
    return result, {key: np.divide(own[1], own[0]) for key, own in result.curves.items()}


def codes(result):
    return {each.code for each in (*result.notes, *result.trial.warnings)}


def test_a_walk_out_and_back_has_the_curves_of_one_way():
    _, means = analysed("reported/out-and-back-curves/walk.c3d")
    for key, ends in (("pelvis 0", (17, 22)), ("pelvis 2", (-6, 5)), ("footprogress 2", (-2, 13))):
        assert (means[f"left {key}"].min(), means[f"left {key}"].max()) == pytest.approx(ends, abs=1)


@pytest.mark.parametrize(("name", "turned"), [("right-hand-rule-angles", True), ("angles-under-other-names", False)])
def test_another_convention_gives_only_the_curves_whose_signs_show(name, turned):
    result, means = analysed(f"reported/{name}/walk.c3d")
    assert means["left knee 0"].max() == pytest.approx(65, abs=1) and "left hip 1" not in means
    assert "angles_unsure" in codes(result) and ("angles_turned" in codes(result)) == turned
    each = sums_of_each(result.trial, result.strides, result.contacts, 0).values()
    knees = [own["left knee 0"][1] for own in each if "left knee 0" in own]
    assert np.mean(knees, axis=0) == pytest.approx(means["left knee 0"], abs=1e-4)


def test_a_stated_sign_brings_a_curve_back():
    _, means = analysed("reported/right-hand-rule-angles/walk.c3d", signs={"left_hip_adduction": -1})
    _, true = analysed("reported/out-and-back-curves/walk.c3d")
    assert means["left hip 1"] == pytest.approx(true["left hip 1"], abs=0.5)


def test_unknown_names_get_a_remark_until_the_profile_gives_them():
    name = ORIGINALS / "equinus-short.c3d"
    assert "angles_unknown" in {each.code for each in gaitmark.read_c3d(name).warnings}
    trial = gaitmark.read_c3d(name, gaitmark.Profile(angles={"labels": {"right_knee": "R_Knee"}}))
    assert list(trial.angles_deg) == [("right", "knee")] and trial.has_foreign_angles


@pytest.mark.parametrize("name", ["nexus1-child", "child-turn"])
def test_nexus_gives_the_curves_of_the_file_and_reads_them_only_for_a_report(name):
    path = ORIGINALS / f"{name}.c3d"
    sdk = Sdk(MockNexus.open(path))
    plain, full = (
        read_trials(sdk, OpenTrial.of(sdk), gaitmark.Profile(nexus={"report": report}), ())[0]
        for report in (False, True)
    )
    assert not (plain.emg or plain.angles_deg or plain.moments_nm_kg)
    ours, files = (gaitmark.analyse(each).curves for each in (full, gaitmark.read_c3d(path)))
    assert ours.keys() == files.keys() and any("emg" in key for key in ours) and any("force" in key for key in ours)
    for key, own in files.items():
        assert ours[key][1] == pytest.approx(own[1], abs=0.02 * np.abs(own[1]).max()), key
