"""The page, the record, the tables, the workbook, the button and Python all show one and the same visit."""

import re
import shutil
from dataclasses import replace

import openpyxl
import pytest

import gaitmark
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.review import requests
from gaitmark.workflows.button.press import press_button
from helpers import ORIGINALS, SHARED, cli, needs_data, read_csv, record, run_here, update_here, walk
from review_helpers import page_without_runs
from row_helpers import assert_rows_equal_file

MASSES_KG = {"1 shoes.c3d": 70.0, "2 barefoot.c3d": 72.0, "3 AFO.c3d": 74.0}
DISAGREEMENT = "The trials do not agree on the mass. They state 70, 72 and 74 kg, and the visit is given 72 kg."


@pytest.fixture
def recordings(tmp_path):
    trials = {
        name: replace(walk(seed=seed, plates=2).trial, subject="Anna", body_mass_kg=mass_kg)
        for seed, (name, mass_kg) in enumerate(MASSES_KG.items())
    }
    return record(tmp_path / "visit", trials)


def mass_on(record_page):
    return float(re.search(r"<dt>Mass</dt><dd>([\d.]+) kg", record_page.read_text("utf-8"))[1])


def in_sheet(out, sheet, heading):
    headings, *rows = openpyxl.load_workbook(out / "results.xlsx")[sheet].values
    return {row[headings.index(heading)] for row in rows}


def masses_in_outputs(out):
    return {
        mass_on(out / "report.html"),
        *(float(row["mass_kg"]) for table in ("visits.csv", "summary.csv") for row in read_csv(out / table)),
        *in_sheet(out, "Visits", "Mass (kg)"),
        *in_sheet(out, "Summary", "Mass (kg)"),
    }


def test_every_door_gives_the_same_mass_and_asks_the_same_when_the_files_disagree(recordings, tmp_path):
    run_here([recordings], out := tmp_path / "out")
    assert masses_in_outputs(out) == {72}
    assert DISAGREEMENT in (out / "report.html").read_text("utf-8")
    assert "1 question about these results" in (out / "report.html").read_text("utf-8")

    page = page_without_runs(out).visit
    assert page["details"]["mass_kg"] == "72"
    assert [each["text"].startswith(DISAGREEMENT) for each in page["questions"]] == [True]

    results = gaitmark.analyse_session([replace(gaitmark.read_c3d(recordings / n), name=n) for n in MASSES_KG])
    (visit,) = gaitmark.visits_of(results)
    assert (visit.details.mass_kg, [each.notice.code for each in visit.waiting]) == (72, ["details_differ"])
    for table in ("summary", "notices", "curves"):
        assert gaitmark.to_rows(visit, table) == gaitmark.to_rows(results, table) != []
    for table in ("summary", "notices"):
        assert_rows_equal_file(gaitmark.to_rows(results, table), out / f"{table}.csv")
    assert {row["mass_kg"] for result in results for row in gaitmark.to_rows(result, "visits")} == {72}

    for name in MASSES_KG:
        press = press_button(MockNexus.open(recordings / name), "detect", gaitmark.Profile(nexus={"report": True}))
        assert mass_on(press.report) == 72
        assert [each.startswith(DISAGREEMENT) for each in press.results[0].notices if each.is_waiting] == [True]


def test_typing_the_right_mass_answers_the_question_everywhere(recordings, tmp_path):
    run_here([recordings], out := tmp_path / "out")
    page = page_without_runs(out)
    assert page.step("details", mass_kg="74")["questions"] == []
    assert not update_here(out).attention
    assert masses_in_outputs(out) == {74} and page.sign()["signature"]["status"] == "signed"


@needs_data
def test_python_gets_the_means_and_the_profile_score_of_a_run(tmp_path):
    (recordings := tmp_path / "visit").mkdir()
    shutil.copy(ORIGINALS / "nexus1-child.c3d", recordings)
    cli("norms", SHARED / "data" / "norms" / "normal.gcd", "-o", tmp_path / "norms.yaml")
    profile = gaitmark.Profile(norms=str(tmp_path / "norms.yaml"))
    run_here([recordings], tmp_path / "out", profile=profile)
    trials = [replace(gaitmark.read_c3d(path), name=path.name) for path in sorted(recordings.glob("*.c3d"))]
    rows = gaitmark.to_rows(gaitmark.analyse_session(trials, profile), "summary")
    assert any(row["gait_profile_score_deg"] for row in rows)
    assert_rows_equal_file(rows, tmp_path / "out" / "summary.csv")


def all_that_is_shown(page):
    lines = page.review.overview(requests.Asked())["trials"]
    screens = [page.review.visit(requests.Member(file=line["file"]))["visit"] for line in lines]
    trials = [page.review.findings(requests.Trial(file=line["file"])) for line in lines if line["status"] != "failed"]
    plot = page.review.consistency(requests.Consistency(file=page.file))
    return lines, [each | {"record": ""} for each in screens], [each["findings"] for each in trials], plot


@pytest.mark.slow
def test_the_page_shows_what_the_run_then_gives(recordings, tmp_path):
    shutil.copy(recordings / "1 shoes.c3d", recordings / "4 shoes.c3d")
    (recordings / "5.c3d").write_bytes(b"")
    run_here([recordings], out := tmp_path / "out")
    page = page_without_runs(out)
    steps = [
        lambda: page.step("move", ["2 barefoot.c3d", "3 AFO.c3d"], condition="shoes"),
        lambda: page.step("move", ["3 AFO.c3d"], include="no"),
        lambda: page.step("details", leg_length_m="0.7", mass_kg="30", age_years="9"),
        lambda: page.step("move", ["2 barefoot.c3d"], person="Bo"),
        lambda: page.step("move", ["5.c3d"], include="no"),
        lambda: page.step("undo"),
        lambda: page.step("move", ["1 shoes.c3d"], include="no"),
    ]
    for step in steps:
        before = all_that_is_shown(page)
        step()
        at_once = all_that_is_shown(page)
        update_here(out)
        assert before != at_once == all_that_is_shown(page)
