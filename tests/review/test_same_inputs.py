"""Looking changes nothing, and following an edit uses the inputs that the run had."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from gaitmark.errors import UsageError
from gaitmark.review import requests
from gaitmark.workflows.batch.run import update_run
from gaitmark.workflows.shared.runner import Runner
from helpers import as_stored, column, outputs, record, run_here, update_here, walk


def follow(out):
    with ThreadPoolExecutor(1) as executor:
        update_run(out, Runner(executor=executor), unasked=True)


def look(page):
    """What the page says has changed. It must not have asked for a run."""
    asked = []
    page.review._background.catch_up = asked.append
    assert page.visit
    changes = page.review.overview(requests.Asked())["changes"]
    assert asked == []
    return " ".join(changes)


@pytest.fixture
def lab(tmp_path):
    lab = tmp_path / "lab"
    record(lab / "in", {"1.c3d": walk(seed=1, plates=2).trial})
    (lab / "t.csv").write_text("file,person,age_years\n*,Anna,7\n")
    run_here([lab / "in"], lab / "out", trials=lab / "t.csv", write="in-place")
    return lab


def test_the_next_patients_table_and_recordings_are_named_and_not_taken_in(lab, page_of):
    (lab / "t.csv").write_text("file,person,age_years\n*,Bert,9\n")
    record(lab / "in", {"2.c3d": walk(seed=2).trial})
    page, before = page_of(lab / "out"), outputs(lab)
    assert look(page) == "These recordings are new: 2.c3d. The trial table or the norms have changed."
    assert outputs(lab) == before
    assert page.step("details", comment="tired")["details"]["person"] == "Anna"
    follow(lab / "out")
    assert column(lab / "out" / "visits.csv", "comment", "person") == {"Anna": "tired"}
    assert outputs(lab)["in/2.c3d"] == before["in/2.c3d"] and "trial table" in look(page)
    update_here(lab / "out")
    assert column(lab / "out" / "files.csv", "person") == {"1.c3d": "Bert", "2.c3d": "Bert"} and look(page) == ""


@pytest.mark.parametrize(
    "exported", [{"plates": ()}, {"body_mass_kg": 55.0}, {"events": as_stored(walk(seed=1).events)}]
)
def test_a_recording_that_was_exported_again_is_named_and_stops_the_results(lab, page_of, exported):
    record(lab / "in", {"1.c3d": replace(walk(seed=1, plates=2).trial, **exported)})
    page, before = page_of(lab / "out"), outputs(lab / "out")
    assert look(page) == "These recordings are missing or have changed: 1.c3d."
    assert "1.c3d is missing or has changed" in page.visit["signature"]["obstacle"]
    with pytest.raises(UsageError, match="Update results"):
        follow(lab / "out")
    assert outputs(lab / "out") == before


def test_new_file_times_are_no_change(lab, page_of, tmp_path):
    page_of(lab / "out").sign()
    follow(lab / "out")
    copy = shutil.copytree(lab, tmp_path / "archive", copy_function=shutil.copyfile)
    shutil.rmtree(lab)
    page = page_of(copy / "out")
    assert look(page) == "" and page.visit["signature"]["status"] == "signed"
    page.step("details", comment="later")
    follow(copy / "out")
    assert column(copy / "out" / "visits.csv", "comment", "person") == {"Anna": "later"}


def test_a_corrected_trial_table_in_the_folder_waits_for_the_update(tmp_path, page_of):
    run_here([record(tmp_path / "in", {"1.c3d": walk().trial})], out := tmp_path / "out")
    (out / "trials.csv").write_text("file,condition\n1.c3d,AFO\n")
    page = page_of(out)
    page.step("details", comment="tired")
    follow(out)
    assert column(out / "files.csv", "condition") == {"1.c3d": ""} and "trial table" in look(page)
    update_here(out)
    assert column(out / "files.csv", "condition") == {"1.c3d": "AFO"} and look(page) == ""
