"""What release 0.3.0 wrote, against its own code: its outputs, and a folder that was reviewed and signed with it."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import gaitmark
from clinic_helpers import Desk, capture, change_in_speed, everything_in, speeds_in
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.marks import read_marks
from gaitmark.workflows.batch.run import update_run
from gaitmark.workflows.shared.runner import Runner
from helpers import (
    LEFT_FOOT,
    SHARED,
    column,
    in_shoes,
    needs_data,
    outputs,
    read_csv,
    record,
    run_here,
    update_here,
    walk,
    with_gap,
    with_late_plates,
)
from review_helpers import page_without_runs

pytestmark = pytest.mark.slow

VISITS = ("knee-sc", "leeds", "mobility-a04", "mobility-c12", "qualisys-type5", "rehazenter-3")
CORRECTED = ("min_toe_clearance_m", "message", "foot_progression_deg_cv", "foot_progression_deg_sym", "stride_width")
"""Toe clearance is measured from the footfalls' floor, a cause is asked about once, and signed values have no CV."""
FORCES = {f"ground_force_{way}" for way in ("vertical", "forward", "lateral")}
TABLES = ("events", "strides", "contacts", "turns", "corrections", "files", "summary", "curves", "visits", "trials")


def nearly(cell):
    try:
        return pytest.approx(float(cell), rel=1e-4, abs=2e-3)
    except ValueError:
        return cell


def assert_same_tables(now, then, tables=TABLES):
    """The released columns are as they were, but for the rounding of the last digit."""
    for name in tables:
        old, new = (read_csv(each / f"{name}.csv") for each in (then, now))
        if name == "curves":
            # A step on two plates gives a force now, which also weighs the person. An artefact alone is no EMG.
            kept = {row["curve"] for row in new} - FORCES
            old, new = (
                [row for row in rows if row["curve"] in kept and "channel_11" not in row["curve"]]
                for rows in (old, new)
            )
        columns = [key for key in (old[0] if old else ()) if not key.startswith(CORRECTED)]
        columns += [key for key in (old[0] if old else ()) if key in ("stride_width_m", "stride_width_m_mean")]
        assert len(new) == len(old), name
        cells = ((ours[key], theirs[key]) for ours, theirs in zip(new, old) for key in columns)
        assert [(a, b) for a, b in cells if a != b and not (a and float(a) == nearly(b))] == [], name


@needs_data
@pytest.mark.parametrize("visit", VISITS)
def test_a_real_visit_gives_the_outputs_of_the_release(third_release, tmp_path, visit):
    recordings = SHARED / "data" / "visits" / visit
    assert third_release("run", recordings, "-o", tmp_path / "then", "--jobs", 1).returncode == 0
    run_here([recordings], tmp_path / "now")
    then, now = outputs(tmp_path / "then"), outputs(tmp_path / "now")
    assert set(now) - set(then) == {"cohort.csv", "findings.csv", "methods.txt"}
    for name in (each for each in then if each.endswith(".c3d")):
        ours, theirs = (C3dFile(files[name], name) for files in (now, then))
        assert ours.content[ours.data_at :] == theirs.content[theirs.data_at :]
        assert [mark.time_s for mark in read_marks(ours)] == pytest.approx(
            [m.time_s for m in read_marks(theirs)], abs=1e-5
        )
    assert_same_tables(tmp_path / "now", tmp_path / "then")


@pytest.fixture(scope="module")
def signed_once(third_release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    with_plates = [walk(seed=seed, plates=3).trial for seed in (1, 2)]
    trials = {
        "Anna/1.c3d": with_late_plates(with_plates[0], 0.2),
        "Anna/2.c3d": with_late_plates(with_plates[1], 0.2),
        "Anna/3.c3d": with_gap(walk(seed=3).trial, ["left_heel", "left_toe"], 2.0, 2.3),
        "Anna/4.c3d": in_shoes(walk(seed=4).trial),
        "Anna/5.c3d": in_shoes(walk(seed=5).trial),
    }
    record(folder / "in", {name: replace(trial, subject="Anna") for name, trial in trials.items()})
    (folder / "in" / "Anna" / "6.c3d").write_bytes(b"")
    done = third_release(folder / "in", folder / "out", script=Path(__file__).with_name("review_and_sign.py"))
    assert done.returncode == 0, done.stderr.decode()
    shutil.copytree(folder / "out", folder / "as signed")
    return folder


@pytest.fixture
def signed(signed_once):
    """The results of a visit as the release left them, after edits, answers and a signature."""
    shutil.rmtree(signed_once / "out")
    return shutil.copytree(signed_once / "as signed", signed_once / "out")


def test_the_folder_has_edits_answers_and_a_signature(signed):
    assert {"move", "mass_kg", "answer", "sign"} <= {row["action"] for row in read_csv(signed / "edits.csv")}
    assert len({row["code"] for row in read_csv(signed / "notices.csv") if row["answered_by"]}) >= 3
    assert column(signed / "visits.csv", "signature", "person") == {"Anna": "signed"}


def test_it_opens_as_signed_and_asks_nothing(signed):
    before = outputs(signed)
    visit = page_without_runs(signed).visit
    assert (visit["questions"], visit["signature"]["status"], visit["details"]["mass_kg"]) == ([], "signed", "71.5")
    assert outputs(signed) == before


def test_its_answers_and_its_signature_hold_when_it_is_run_again(signed):
    update_here(signed)
    assert_same_tables(signed, signed.parent / "as signed", (*TABLES, "notices"))


def test_its_report_is_its_first_permanent_record(signed):
    as_signed, page = (signed / "report.html").read_bytes(), page_without_runs(signed)
    assert page.review.report_page(page.visit["record"].partition("#")[0]) == as_signed
    page.step("details", comment="later")
    update_here(signed)
    (kept,) = signed.glob("signed/*/report.html")
    assert kept.read_bytes() == as_signed != (signed / "report.html").read_bytes()
    assert page.visit["signature"]["differences"] == ["The comment is another."]
    assert len(page.sign("Lee")["signature"]["versions"]) == 2


@pytest.fixture(scope="module")
def old_clinic(third_release, tmp_path_factory):
    patient = tmp_path_factory.mktemp("clinic") / "Anna"
    session = capture(patient, (1, 2, 3), 1.0)
    done = third_release(
        session, patient / "New Session results", script=Path(__file__).with_name("review_and_sign.py")
    )
    assert done.returncode == 0, done.stderr.decode()
    return patient


@pytest.mark.parametrize("name", ["New Session", "February"])
def test_its_results_beside_a_visit_move_in_with_the_recordings(old_clinic, tmp_path, name):
    patient = shutil.copytree(old_clinic, tmp_path / "Anna")
    old, session = everything_in(patient / "New Session results"), (patient / "New Session").rename(patient / name)
    visit = (desk := Desk.pressed(session)).visit
    assert (visit["questions"], visit["signature"]["status"], visit["details"]["mass_kg"]) == ([], "signed", "71.5")
    assert desk.page(visit["record"]) == old[patient / "New Session results" / "report.html"]
    assert desk.step("undo")["questions"] == [] and desk.visit["details"]["mass_kg"] != "71.5"
    assert desk.step("redo")["signature"]["status"] == "signed"
    assert everything_in(patient / "New Session results") == old
    visit = Desk(session.rename(tmp_path / "alone")).visit
    assert (visit["signature"]["status"], len(visit["signature"]["versions"])) == ("signed", 1)


def test_the_next_visit_finds_what_it_signed_and_takes_none_of_its_details(old_clinic, tmp_path):
    patient = shutil.copytree(old_clinic, tmp_path / "Anna")
    (patient / "New Session").rename(patient / "February")
    desk = Desk.pressed(capture(patient, (4, 5, 6), 1.2, date="2026-09-01"))
    assert change_in_speed(desk.record)[0] == speeds_in(patient / "New Session results")[0]
    assert (desk.visit["details"]["patient_number"], desk.visit["signature"]["versions"]) == ("", [])
    run_here([patient], tmp_path / "out")
    assert column(tmp_path / "out" / "visits.csv", "signature", "visit") == {
        "February": "signed",
        "New Session": "not signed",
    }
    assert change_in_speed(Desk(tmp_path / "out").on("New Session/Walk01.c3d").record) == change_in_speed(desk.record)


def test_they_hold_for_a_new_run_with_its_edits(signed, tmp_path):
    run_here([signed.parent / "in"], tmp_path / "out", edits=signed / "edits.csv")
    assert_same_tables(tmp_path / "out", signed, ("notices", "visits", "summary"))


def test_its_questions_can_be_answered_on_the_page(third_release, tmp_path):
    trials = {f"shoes {seed}.c3d": walk(seed=seed).trial for seed in (1, 2)}
    trials["shoes 3.c3d"] = in_shoes(with_gap(walk(seed=3).trial, LEFT_FOOT, 2.0, 2.3))
    assert third_release("run", record(tmp_path / "in", trials), "-o", tmp_path / "out", "--jobs", 1).returncode == 0
    page = page_without_runs(tmp_path / "out")
    grouping, *others = page.visit["questions"]
    assert all(each["moment"]["side"] for each in others if each["moment"])
    visit = page.step("answer", question=grouping["id"], answer="They are one condition")
    assert [each["name"] for each in visit["conditions"]] == ["shoes"]


WORDS_THAT_IT_STORED = """
import json, sys
import gaitmark
from gaitmark.errors import GaitmarkError
from pathlib import Path
stored = {}
for path in sorted(Path(sys.argv[1]).rglob("*.c3d")):
    try:
        results = [gaitmark.analyse(trial, keep_existing=True) for trial in gaitmark.read_c3d_subjects(path)]
    except GaitmarkError:
        continue
    stored[str(path)] = [each.facts for result in results for each in result.notices if each.needs_answer]
print(json.dumps(stored))
"""


@needs_data
@pytest.mark.parametrize("folder", ["originals", "hard", "reported"])
def test_what_it_asked_of_real_recordings_stays_answered(third_release, tmp_path, folder):
    """It hashed a question's words. Whoever changes those must keep its answers known."""
    (tmp_path / "ask.py").write_text(WORDS_THAT_IT_STORED)
    stored = json.loads(third_release(SHARED / "data" / folder, script=tmp_path / "ask.py").stdout)
    assert any(stored.values())
    for path, facts in stored.items():
        answer = gaitmark.Edit("reviewed", anchor=" ".join(["facts", *facts]))
        for trial in gaitmark.read_c3d_subjects(path) if facts else ():
            result = gaitmark.analyse(trial, keep_existing=True, edits=[replace(answer, subject=trial.subject)])
            assert {each.code for each in result.notices if each.is_waiting} <= {"foot_lost", "forces_misfit"}, path


def test_following_an_edit_there_takes_in_no_new_recording(signed, tmp_path):
    moved = shutil.copytree(signed.parent, tmp_path / "moved")
    record(moved / "in" / "Anna", {"7.c3d": walk(seed=7).trial})
    page_without_runs(moved / "out").step("details", comment="later")
    with ThreadPoolExecutor(1) as executor:
        update_run(moved / "out", Runner(executor=executor), unasked=True)
    assert read_csv(moved / "out" / "files.csv") == read_csv(signed / "files.csv")
    assert column(moved / "out" / "visits.csv", "comment", "person") == {"Anna": "later"}
