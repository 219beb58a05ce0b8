"""A visit's screen: details, grouping, questions and the signature."""

import zipfile
from dataclasses import replace

import openpyxl
import pytest

import gaitmark
from gaitmark import Edit
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.errors import UsageError
from gaitmark.review import requests
from gaitmark.simulation.angles import with_joint_angles
from helpers import LEFT_FOOT, column, in_shoes, moved, read_csv, record, run_here, update_here, walk, with_gap
from review_helpers import change, move_a_contact

DETAILS = {
    "person": "Quixby Zed", "patient_number": "PN-77123", "date_of_birth": "31.3.2016", "date": "2026-03-31",
    "mass_kg": "31,5", "leg_length_m": "0.71", "diagnosis": "=Diplegia", "comment": "Tired\nthat day",
}  # fmt: skip


def run(tmp_path, walks, name="out", **options):
    run_here([record(tmp_path / f"{name}-in" / "visit", walks)], tmp_path / name, **options)
    return tmp_path / name


@pytest.fixture
def out(tmp_path):
    return run(tmp_path, {f"{n}.c3d": walk(seed=n, plates=n % 2).trial for n in (1, 2, 3)})


def shown(visit):
    return {name: visit[name] for name in ("details", "conditions", "questions", "reference")}


def test_details_show_at_once_as_a_run_gives_them_and_reach_every_output(out, page_of):
    page = page_of(out)
    at_once = page.step("details", **DETAILS)
    assert at_once["details"]["age_years"] == "10" and "Schwartz" in at_once["reference"]
    update_here(out)
    assert shown(page.visit) == shown(at_once)
    (row,) = read_csv(out / "visits.csv")
    assert (row["date_of_birth"], row["mass_kg"], row["diagnosis"]) == ("2016-03-31", "31.50000", "'=Diplegia")
    assert read_csv(out / "summary.csv")[0]["age_years"] == "10.00000"
    assert all(
        text in (out / "report.html").read_text("utf-8") for text in ("PN-77123", "=Diplegia", "Tired\nthat day")
    )
    assert "=Diplegia" in list(openpyxl.load_workbook(out / "results.xlsx")["Visits"].values)[1]
    assert page.step("details", diagnosis="")["details"]["diagnosis"] == ""
    page.step("undo"), page.step("undo")
    assert gaitmark.read_edits(out) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"leg_length_m": "71"}, "Leg length.*metres"),
        ({"date": "01/02/2024"}, "no clear date"),
        ({"date_of_birth": "1.2.16"}, "no clear date"),
        ({"date": "2999-01-01"}, "in the future"),
        ({"date": "2015-01-01", "date_of_birth": "2016-01-01"}, "must come before"),
        ({"comment": "x" * 1001}, "room for 1000"),
        ({"include": "no"}, "no detail"),
    ],
)
def test_a_detail_that_makes_no_sense_is_refused(out, page_of, typed, message):
    with pytest.raises(UsageError, match=message):
        page_of(out).step("details", **typed)
    assert not (out / "edits.csv").exists()


def test_no_detail_reason_or_signature_is_in_anonymous_results(out, page_of, tmp_path):
    page = page_of(out)
    page.step("details", **DETAILS)
    stride = page.review.run.result(("1.c3d", 0)).strides[2]
    change(out, "1.c3d", Edit("remove", stride.side, "stride", stride.start_s, value="Quixby sneezed"))
    update_here(out)
    while questions := page.visit["questions"]:
        page.step("answer", question=questions[0]["id"], answer=questions[0]["answers"][0])
        update_here(out)
    page.sign("Dr. Yggdrasil")
    run_here([tmp_path / "out-in"], shared := tmp_path / "shared", anonymous=True, edits=out / "edits.csv")
    book = zipfile.ZipFile(shared / "results.xlsx")
    text = b"".join([*(p.read_bytes() for p in shared.rglob("*") if p.is_file()), *map(book.read, book.namelist())])
    secrets = ("Quixby", "77123", "2016-03", "2026-03", "Diplegia", "Tired", "Yggdrasil", "r1:")
    assert [secret for secret in secrets if secret.encode() in text] == []
    assert read_csv(shared / "visits.csv")[0]["age_years"] == "10.00000"


def test_details_are_offered_at_the_same_persons_next_visit_only(out, page_of, tmp_path):
    page_of(out).step("details", **DETAILS)
    update_here(out)

    def offered(name, subject):
        later = page_of(run(tmp_path / "elsewhere", {"1.c3d": replace(walk(seed=8).trial, subject=subject)}, name))
        return later.review.earlier(requests.Member(file="1.c3d"))

    assert offered("a", "Bo") == offered("b", "") == {}
    offer = offered("c", "Simulated")
    assert offer["source"] == "Quixby Zed's visit of 2026-03-31"
    assert offer["values"].items() >= {"patient_number": "PN-77123", "diagnosis": "=Diplegia"}.items()
    assert not {"comment", "date"} & set(offer["values"])


def test_trials_move_together_and_leave_the_persons_details_behind(out, page_of):
    page = page_of(out)
    page.step("details", date_of_birth="2016-03-31")
    visit = page.step("move", ["2.c3d", "3.c3d"], condition="AFO")
    assert [(each["name"], len(each["trials"])) for each in visit["conditions"]] == [("", 1), ("AFO", 2)]
    assert [each["name"] for each in page.step("move", ["2.c3d", "3.c3d"], condition="")["conditions"]] == ["walking"]
    assert page.step("move", ["3.c3d"], person="Bo")["people"] == ["Bo"]
    update_here(out)
    assert column(out / "visits.csv", "date_of_birth", "person") == {"Bo": "", "Simulated": "2016-03-31"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("other", "answer", "groups"),
    [
        (in_shoes, "Keep them apart", 2),
        (in_shoes, "They are one condition", 1),
        (lambda trial: moved(trial, [[0.8, 0, 0], [0, 0.8, 0], [0, 0, 0.8]]), "They are different people", 2),
        (lambda trial: moved(trial, [[0.8, 0, 0], [0, 0.8, 0], [0, 0, 0.8]]), "They are one person", None),
    ],
)
def test_one_answer_settles_a_guess_for_all_of_its_trials(tmp_path, page_of, other, answer, groups):
    trials = {f"{n}.c3d": replace(walk(seed=n).trial, subject="", plates=(), leg_length_m={}) for n in (1, 2, 3, 4)}
    page = page_of(out := run(tmp_path, trials | {name: other(trials[name]) for name in ("3.c3d", "4.c3d")}))
    (question,) = page.visit["questions"]
    at_once = page.step("answer", question=question["id"], answer=answer)["questions"]
    totals, rows = update_here(out), read_csv(out / "trials.csv")
    assert page.visit["questions"] == at_once and len(at_once) == (groups is None)
    assert len({row["person"] for row in rows}) == 1 + (answer == "They are different people")
    # One person with other feet is then two conditions, which is the next question.
    assert groups is None or (len({(r["person"], r["condition"]) for r in rows}), bool(totals.attention)) == (
        groups,
        False,
    )


def test_a_question_with_new_facts_in_the_old_words_is_asked_again_at_once_and_by_the_run(tmp_path, page_of):
    trials = {f"{n}.c3d": walk(seed=n).trial for n in (1, 2, 3)} | {"4.c3d": in_shoes(walk(seed=4).trial)}
    page = page_of(out := run(tmp_path, trials))
    (first,) = page.visit["questions"]
    page.step("answer", question=first["id"], answer="Keep them apart")
    update_here(out)
    # Nothing else changes for the two trials that stay, so only the facts show that their results are out of date.
    (again,) = page.step("move", ["1.c3d", "2.c3d"], condition="barefoot")["questions"]
    assert (again["text"], again["where"]) == (first["text"], "3, 4")
    update_here(out)
    assert page.visit["questions"] == [again]
    run_here([tmp_path / "out-in" / "visit"], fresh := tmp_path / "fresh", edits=out / "edits.csv")
    assert read_csv(out / "notices.csv") == read_csv(fresh / "notices.csv")


def test_two_conditions_that_are_parted_differently_share_one_question_and_one_sentence(tmp_path, page_of):
    trials = {f"{name}{n}.c3d": walk(seed=n).trial for name, n in zip(["slow"] * 3 + ["fast"] * 2, range(1, 6))}
    page = page_of(out := run(tmp_path, trials | {name: in_shoes(trials[name]) for name in ("slow3.c3d", "fast5.c3d")}))
    assert len(page.visit["conditions"]) == 4 and page.visit["waiting"] == 1
    (asked,) = (row for row in read_csv(out / "notices.csv") if row["needs_answer"] == "yes")
    assert asked["text"].count("The grouping is a guess") == 1


def test_details_that_fit_neither_the_age_nor_the_body_are_one_question(out, page_of):
    page = page_of(out)
    (question,) = page.step("details", age_years="3", mass_kg="150", leg_length_m="1.3")["questions"]
    assert "do not fit together" in question["text"] and "leg length of 1.3 m" in question["text"]
    assert not page.step("answer", question=question["id"], answer=question["answers"][0])["questions"]


def test_the_questions_are_exactly_the_notices_that_wait_and_block_the_signature(tmp_path, page_of):
    simulated = walk(seed=2, steps=10)
    trial = simulated.trial
    for lost in [e.time_s for e in simulated.events if (e.side, e.kind) == ("left", "initial_contact")]:
        trial = with_gap(trial, LEFT_FOOT, lost - 0.04, lost + 0.04)
    (tmp_path / "out-in/visit").mkdir(parents=True)
    (tmp_path / "out-in/visit/empty.c3d").write_bytes(b"")
    (tmp_path / "t.csv").write_text("file,age_years\na.c3d,9\nnone.c3d,9\n")
    page = page_of(out := run(tmp_path, {"a.c3d": trial}, trials=tmp_path / "t.csv"))
    waiting = [row for row in read_csv(out / "notices.csv") if row["needs_answer"] == "yes"]
    assert page.visit["waiting"] == len(waiting) == 3 and {"file_failed", "rows_unused"} < {r["code"] for r in waiting}
    with pytest.raises(UsageError, match="questions wait"):
        page.sign()
    while questions := page.visit["questions"]:
        page.step("answer", question=questions[0]["id"], answer=questions[0]["answers"][0])
    assert not update_here(out).attention
    assert page.sign()["signature"]["status"] == "signed"


def test_a_signature_needs_the_results_that_were_shown(out, page_of):
    page = page_of(out)
    basis = page.visit["signature"]["basis"]
    move_a_contact(out, "2.c3d")
    for _ in range(2):
        with pytest.raises(UsageError, match="Look at them again"):
            page.step("sign", name="Kim", basis=basis)
        update_here(out)
    with pytest.raises(UsageError, match="Type your name"):
        page.sign(" ")


CHANGES = {
    "nothing": lambda trials, out: None,
    "a file's name": lambda trials, out: (trials / "1.c3d").rename(trials / "9.c3d"),
    "an edit": lambda trials, out: move_a_contact(out, "2.c3d"),
    "a comment": lambda trials, out: change(out, "2.c3d", Edit("comment", value="later")),
    "a recording": lambda trials, out: create_c3d(trials / "2.c3d", moved(walk(seed=2).trial, shift=(0.001, 0, 0))),
    "a trial less": lambda trials, out: (trials / "3.c3d").unlink(),
    "a trial more": lambda trials, out: create_c3d(trials / "4.c3d", walk(seed=4).trial),
    "the profile": lambda trials, out: {"profile": gaitmark.load_profile().with_plates(threshold_n=21.0)},
    "an option": lambda trials, out: {"keep_existing": True},
}


@pytest.mark.slow
@pytest.mark.parametrize("what", CHANGES)
def test_the_outputs_say_who_signed_until_anything_changes(tmp_path, page_of, what):
    out = run(tmp_path, {f"{n}.c3d": walk(seed=n).trial for n in (1, 2, 3)}, write="in-place")
    move_a_contact(out, "1.c3d")
    update_here(out)
    (page := page_of(out)).sign()
    update_here(out)
    options = CHANGES[what](tmp_path / "out-in/visit", out)
    status = "signed" if what in ("nothing", "a file's name") else "out of date"
    assert page.visit["signature"]["status"] == ("out of date" if what in ("an edit", "a comment") else "signed")
    changes = page.review.overview(requests.Asked())["changes"]
    assert bool(changes) == (what in ("a file's name", "a recording", "a trial less", "a trial more"))
    run_here([tmp_path / "out-in/visit"], out, write="in-place", **(options if isinstance(options, dict) else {}))
    (row,) = read_csv(out / "visits.csv")
    assert (row["signature"], row["signed_by"], row["version"]) == (status, "Kim", gaitmark.__version__)
    assert "was moved 30 ms later" in row["changed_by_hand"] and row["signed_at"] and row["profile"] == "default"
    overview = " ".join(str(cells[0]) for cells in openpyxl.load_workbook(out / "results.xlsx")["Overview"].values)
    for text in (overview, (out / "report.html").read_text("utf-8")):
        assert ("Reviewed and signed by Kim" if status == "signed" else "The signature is out of date") in text
        assert "no legal electronic signature" in text and "moved" in text


def test_a_typed_signature_is_never_valid_and_a_typed_edit_does_not_stop_signing(out, page_of):
    (out / "edits.csv").write_text("file,side,event,action,time_s,value\n1.c3d,,,sign,,Kim\n2.c3d,,,condition,,AFO\n")
    update_here(out)
    assert read_csv(out / "visits.csv")[0]["signature"] == "out of date"
    assert page_of(out).sign()["signature"]["status"] == "signed"


def test_the_consistency_plot_has_every_stride_with_its_parameters_and_curves(tmp_path, page_of):
    out = run(tmp_path, {f"{n}.c3d": with_joint_angles(walk(seed=n), on_toes=False, seed=n) for n in (1, 2)})
    plot = page_of(out).review.consistency(requests.Consistency(file="1.c3d"))
    rows = [row for row in read_csv(out / "strides.csv") if row["context"] == "straight"]
    assert [s["values"][0] for s in plot["strides"]] == pytest.approx([float(r["speed_m_s"]) for r in rows], abs=1e-4)
    knees = [stride["curves"]["knee_flexion"][35] for stride in plot["strides"] if stride["side"] == "left"]
    curve = [r for r in read_csv(out / "curves.csv") if (r["curve"], r["side"]) == ("knee_flexion", "left")]
    assert sum(knees) / len(knees) == pytest.approx(float(curve[35]["mean"]), abs=0.01)


def test_a_trial_table_that_was_corrected_in_excel_is_taken_as_given(out):
    (out / "trials.csv").write_text((out / "trials.csv").read_text().replace("Simulated", "Anna"))
    assert update_here(out).kept == [] and read_csv(out / "summary.csv")[0]["person"] == "Anna"


def test_one_undo_takes_back_the_visits_steps_in_turn_says_which_and_leaves_the_signature(out, page_of):
    page = page_of(out)
    page.step("details", diagnosis="diplegia", mass_kg="70")
    update_here(out)
    page.sign()
    update_here(out)
    move_a_contact(out, "2.c3d")
    page.step("move", ["3.c3d"], person="Bo")
    made = gaitmark.read_edits(out)
    said = []
    while page.visit["can_undo"]:
        said.append(page.visit["undo"])
        assert page.step("undo")["redo"] == said[-1]
        assert (page.visit["signature"]["status"] == "signed") == (len(said) == 2)
    assert said[::2] == ["giving 3 the person 'Bo'", "the change of the diagnosis, mass"]
    assert said[1].startswith("moving the left contact at ") and said[1].endswith(" s in 2")
    assert {edit.action for edit in gaitmark.read_edits(out)} == {"sign"}
    while page.visit["can_redo"]:
        page.step("redo")
    assert [e for e in gaitmark.read_edits(out) if e.action != "sign"] == [e for e in made if e.action != "sign"]
    page.step("undo")
    assert not page.step("details", comment="new")["can_redo"]


def test_undo_takes_back_an_answer_about_the_whole_run_also_after_a_restart(tmp_path, page_of):
    (tmp_path / "t.csv").write_text("file,person\n1.c3d,Anna\nother.c3d,Bert\n")
    page = page_of(out := run(tmp_path, {"1.c3d": walk().trial}, trials=tmp_path / "t.csv"))
    (asked,) = page.step("details", diagnosis="diplegia")["questions"]
    page.step("answer", question=asked["id"], answer=asked["answers"][0])
    visit = page_of(out).step("undo")
    assert (visit["questions"], visit["details"]["diagnosis"]) == ([asked], "diplegia")


def test_a_request_from_an_old_tab_cannot_land_on_the_next_patient(tmp_path, page_of):
    first, second = (run(tmp_path, {"1.c3d": walk(seed=seed).trial}, name) for seed, name in enumerate("ab"))
    review = page_of(first).review
    tab, revision = review.run.id, review.visit(requests.Member(file="1.c3d"))["visit"]["revision"]
    review.open(requests.Folder(path=str(second)))
    typed = {"file": "1.c3d", "revision": revision, "do": "details", "values": {"comment": "of the first"}}
    assert "conflict" in review.step(requests.Step(**typed))
    assert review.step(requests.Step(run=tab, **typed))["visit"]["details"]["comment"] == "of the first"
    assert not (second / "edits.csv").exists()
    update_here(first)
    assert b"of the first" in review.report_page(f"{tab}/report.html")
    assert b"of the first" not in review.report_page("report.html")


def test_nor_can_it_land_on_the_next_patient_in_the_same_folder(tmp_path, page_of):
    page = page_of(run(tmp_path, {"1.c3d": walk(seed=1).trial}))
    revision = page.visit["revision"]
    out = run(tmp_path, {"1.c3d": walk(seed=2).trial})
    typed = requests.Step(file="1.c3d", revision=revision, do="details", values={"comment": "of the first"})
    assert "conflict" in page.review.step(typed) and not (out / "edits.csv").exists()
