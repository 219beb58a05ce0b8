"""Recordings that are no C3D files, through the commands and the Python API."""

import numpy as np
import pytest

import gaitmark
from gaitmark.errors import OutputError
from gaitmark.review.open_run import OpenRun
from helpers import cli, column, needs_data, outputs, read_csv, run_here, update_here, walk
from text_formats import FORMATS, cortex_forces_text, mot_text, nexus_blocks, nexus_text, put, trc_text


@pytest.fixture
def folder(walk_file):
    put(walk_file.with_name("a.trc"), trc_text(walk(seed=1, plates=2).trial))
    put(walk_file.with_name("b.csv"), nexus_text(nexus_blocks(walk(seed=2, speed_m_s=0.9).trial)))
    return walk_file.parent


@pytest.mark.slow
def test_a_run_says_what_it_passed_over_and_takes_it_when_asked(folder, tmp_path):
    assert "add --formats c3d,trc,csv" in cli("run", folder, "-o", tmp_path / "out", "--jobs", 1)
    assert "passed over" not in cli("run", folder, "-o", tmp_path / "out", "--jobs", 1, "--formats", "c3d,trc,csv")
    assert column(tmp_path / "out" / "files.csv", "status") == dict.fromkeys(("a.trc", "b.csv", "walk.c3d"), "ok")
    assert gaitmark.read_trial(folder / "b.csv").subject == gaitmark.read_trials(folder / "b.csv")[0].subject == "Zoë"


def test_the_review_opens_such_trials_and_keeps_them_when_it_runs_again(folder, tmp_path):
    run_here([folder], tmp_path / "out", formats=["trc", "csv"])
    opened = OpenRun(tmp_path / "out")
    assert [line["file"] for line in opened.lines()] == ["a.trc", "b.csv"]
    assert opened.result(("a.trc", 0)).strides
    assert update_here(opened.folder).files == {"ok": 2}


def test_an_anonymous_run_names_no_force_file_and_no_subject(tmp_path):
    trial = walk(plates=1).trial
    put(tmp_path / "in" / "Quixby_01.trc", trc_text(trial))
    put(tmp_path / "in" / "Quixby_01_grf.mot", "damaged")
    put(tmp_path / "in" / "Quixby_01.forces", cortex_forces_text(trial, np.eye(3)))
    put(tmp_path / "in" / "b.csv", nexus_text(nexus_blocks(trial, "Quixby")).replace("\n9,0,-", "\n9,0,x-"))
    run_here([tmp_path / "in"], tmp_path / "out", formats="all", anonymous=True)
    assert not [name for name, content in outputs(tmp_path / "out").items() if b"quixby" in content.lower()]


def test_resume_notices_a_new_force_file(folder, tmp_path):
    run_here([folder / "a.trc"], tmp_path / "out")
    assert "plate" not in {row["source"] for row in read_csv(tmp_path / "out" / "events.csv")}
    put(folder / "a_grf.mot", mot_text(walk(seed=1, plates=2).trial))
    run_here([folder / "a.trc"], tmp_path / "out", resume=True)
    assert "plate" in {row["source"] for row in read_csv(tmp_path / "out" / "events.csv")}


def test_a_profiles_marker_that_no_file_has_is_a_warning_also_on_resuming(folder, tmp_path):
    profile = gaitmark.Profile(markers={"left_heel": "LHEEE", "right_heel": "RHEE"})
    for resume in (False, True):
        (warning,) = run_here([folder / "walk.c3d"], tmp_path / "out", profile=profile, resume=resume).warnings
        assert "LHEEE as the left heel" in warning


@pytest.mark.slow
def test_validate_takes_other_formats_and_names_a_marker_that_none_has(folder, tmp_path):
    rows = [f"a,{event.side},{event.kind},{event.time_s}" for event in walk(seed=1, plates=2).events]
    reference = put(folder / "reference.csv", "\n".join(["file,side,event,time_s", *rows]))
    site = put(tmp_path / "lab.yaml", "markers: {left_heel: LHEEE}")
    options = ["--reference", reference, "--method", "zeni", "--site", site, "--jobs", 1]
    output = cli("validate", folder, "-o", tmp_path / "out", "--formats", "trc", *options)
    assert "LHEEE as the left heel" in output and "passed over" in output and "zeni" in output


@needs_data
def test_a_file_whose_poses_are_in_the_way_is_not_annotated(tmp_path):
    path = FORMATS / "theia-in-nexus.c3d"
    with pytest.raises(OutputError, match="segment poses"):
        gaitmark.annotate_c3d(path, tmp_path / "a.c3d", gaitmark.analyse(gaitmark.read_c3d(path)))
