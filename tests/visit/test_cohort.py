"""The table for a study, and what comes with it."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import gaitmark
from clinic_helpers import Desk, a_walk, capture
from gaitmark.gait.key_angles import with_key_angles
from gaitmark.study.words import name_by_folder
from gaitmark.visit.columns import TABLES
from helpers import cli, column, read_csv, record, run_here, walk

TABLE = (
    "file;Group;affected_side;GMFCS level;age_at_stroke;speed_m_s\n"
    "Ann;=treated;L;II;007;1\nBo;control;rechts;;-3;\nCy;control;both;;;\n"
)


@pytest.fixture
def study(tmp_path):
    for at, name in enumerate(("Ann", "Bo", "Cy")):
        record(
            tmp_path / "in" / name,
            {"walk1.c3d": replace(walk(pattern="step-to" if at else "heel", seed=at).trial, subject=name)},
        )
    (tmp_path / "t.csv").write_text(TABLE)
    return tmp_path


def test_the_cohort_has_the_users_columns_as_typed_and_each_side_by_its_role(study):
    totals = run_here([study / "in"], study / "out", trials=study / "t.csv")
    ann, bo, cy = gaitmark.to_rows(totals, "cohort")
    assert not totals.waiting
    own = ["affected_side", "Group", "GMFCS level", "age_at_stroke", "own_speed_m_s"]
    assert list(ann)[11:16] == own and [ann[name] for name in own] == ["left", "=treated", "II", "007", "1"]
    assert read_csv(study / "out/cohort.csv")[1]["age_at_stroke"] == "-3"
    steps = {
        row["side"]: row["step_length_m_mean"] for row in gaitmark.to_rows(totals, "summary") if row["person"] == "Bo"
    }
    assert (bo["step_length_m_affected"], bo["step_length_m_other"]) == (steps["right"], steps["left"])
    assert (
        bo["step_length_m"] == pytest.approx(np.mean([*steps.values()]), abs=1e-4) and steps["left"] != steps["right"]
    )
    assert cy["step_length_m_affected"] is cy["step_length_m_other"] is None
    book = openpyxl.load_workbook(study / "out/results.xlsx")
    assert (book["Cohort"]["M1"].value, book["Cohort"]["M2"].data_type) == ("Group", "s") and "Findings" in book


def test_the_runs_own_trial_table_gives_the_same_cohort(study):
    run_here([study / "in"], study / "out", trials=study / "t.csv")
    run_here([study / "in"], study / "again", trials=study / "out/trials.csv")
    assert read_csv(study / "again/cohort.csv") == read_csv(study / "out/cohort.csv")


def test_an_anonymous_run_has_only_the_columns_that_are_named(study):
    command = ("run", study / "in", "--trials", study / "t.csv", "--anonymous", "--jobs", "1")
    assert "GMFCS level" in cli(*command, "-o", study / "x", "--keep-column", "gmfs", status=2)
    cli(*command, "-o", study / "out", "--keep-column", "gmfcs_level")
    assert column(study / "out/cohort.csv", "GMFCS level", "affected_side")["left"] == "II"
    written = "".join(path.read_text("utf-8") for path in (study / "out").glob("*.[cht][stx]*"))
    assert "treated" not in written and "age_at_stroke" not in written


def test_an_affected_side_that_is_not_understood_is_a_question(study):
    (study / "t.csv").write_text("file,affected_side\nAnn,1\n")
    (said,) = run_here([study / "in"], study / "out", trials=study / "t.csv").waiting
    assert "'1' in line 2" in said and column(study / "out/cohort.csv", "affected_side", "person")["Ann"] == ""


@pytest.mark.parametrize("table", TABLES)
def test_a_batchs_rows_have_the_types_of_those_in_memory(tmp_path, table):
    path = record(tmp_path / "Ann", {"w.c3d": walk("out-and-back", plates=2).trial}) / "w.c3d"
    rows = gaitmark.to_rows(run_here([path], tmp_path / "out"), table)
    assert rows == gaitmark.to_rows(tmp_path / "out", table) and len(rows) == len(
        read_csv(tmp_path / f"out/{table}.csv")
    )
    if table != "files":
        for row, expected in zip(rows, gaitmark.to_rows(gaitmark.analyse(gaitmark.read_c3d(path)), table), strict=True):
            filled = {
                name: value
                for name, value in expected.items()
                if value not in ("", None) and name not in ("file", "folder")
            }
            assert {name: row[name] for name in filled} == pytest.approx(filled, abs=1e-3)


def test_the_methods_name_what_was_used_and_nothing_else(study):
    profile = gaitmark.load_profile().with_method("zeni")
    (study / "t.csv").write_text("file,age_years\n*,50\n")
    run_here([study / "in"], study / "out", trials=study / "t.csv", profile=profile)
    text = (study / "out/methods.txt").read_text("utf-8")
    assert all(each in text for each in (gaitmark.__version__, "Zeni", "Van Criekinge", "Hof"))
    assert not any(each in text for each in ("network", "force plates", "Schwartz", "EMG", "Baker"))


def test_a_persons_name_does_not_depend_on_the_other_folders(tmp_path):
    for seed, folder in enumerate(("north/s19", "north/s20", "south/s19")):
        record(tmp_path / folder, {"w.c3d": replace(a_walk(seed), body_mass_kg=50.0 + seed)})
    names = []
    for at, given in enumerate((["north"], ["north/s19", "north/s20"], ["north", "south"], ["."])):
        rows = gaitmark.to_rows(run_here([tmp_path / each for each in given], tmp_path / f"out{at}"), "cohort")
        names.append([row["person"] for row in rows][:2])
    assert names == [["north/s19", "north/s20"]] * 4


@pytest.mark.parametrize(
    ("folder", "name"),
    [("/a/Ann Li", "Ann Li"), ("/x/Li/New Session 2", "Li/New Session 2"), ("/lab/P01/pre", "lab/P01/pre")],
)
def test_a_folders_name_that_tells_nobody_comes_with_the_one_above(folder, name):
    assert name_by_folder(folder) == name


def test_the_affected_side_and_the_baseline_are_chosen_on_the_page_and_signed(tmp_path):
    session = capture(tmp_path / "Ann", (1, 2))
    desk = Desk.pressed(session)
    desk.step("move", ["Walk02.c3d"], condition="AFO")
    desk.step("details", affected_side="Right")
    desk.step("baseline", condition="AFO")
    desk.step("move", ["Walk02.c3d"], condition="splint")
    assert [each["name"] for each in desk.visit["conditions"] if each["is_baseline"]] == ["splint"]
    assert next(iter(column(desk.folder / "cohort.csv", "affected_side", "condition").items())) == (
        "splint",
        "right",
    )
    desk.step("sign", name="Kim", basis=desk.visit["signature"]["basis"])
    desk.step("baseline", condition="")
    assert "The baseline condition was 'splint', and is now 'walking'." in desk.visit["signature"]["differences"]


def test_the_key_angles_are_those_of_the_strides_own_phases():
    stride = gaitmark.analyse(walk().trial).strides[0]
    (found,) = with_key_angles([stride], [(f"{stride.side} knee 0", [stride], np.linspace(-10, 90, 51)[None])])
    assert (found.knee_flexion_at_contact_deg, found.knee_flexion_stance_min_deg) == (-10, -10)
    assert found.knee_flexion_stance_max_deg == pytest.approx(stride.foot_off_pct - 10)
    assert (found.knee_flexion_swing_max_deg, found.knee_flexion_range_deg, found.hip_flexion_range_deg) == (
        90,
        100,
        None,
    )
