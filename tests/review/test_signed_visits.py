"""A review lives with its recordings, and what is signed is permanent. All recordings are simulated."""

import json
import shutil
from dataclasses import replace

import pytest

import gaitmark
from clinic_helpers import Desk, a_walk, capture, everything_in, speeds_in, words
from gaitmark.adapters.c3d.create import create_c3d, points_of
from gaitmark.errors import GaitmarkError, OutputError
from gaitmark.review import edit_log, opening, requests
from helpers import cli, column, moved, read_csv, record, run_here

pytestmark = pytest.mark.slow


@pytest.fixture
def session(tmp_path):
    return capture(tmp_path / "Clinic" / "AB01", (1, 2, 3), date="2025-03-10")


@pytest.fixture
def signed(session):
    desk = Desk.pressed(session)
    desk.step("details", person="Anna Berg", diagnosis="diplegia")
    desk.step("move", ["Walk03.c3d"], include="no")
    desk.sign()
    return desk


def test_the_record_holds_what_was_printed_and_what_it_was_made_from(signed, session):
    (kept,) = (session / "gaitmark" / "signed").iterdir()
    for name in ("report.html", "results.xlsx", "summary.csv", "events.csv", "visits.csv", "run.json"):
        assert (kept / name).read_bytes() == (session / "gaitmark" / name).read_bytes()
    assert {row["action"] for row in read_csv(kept / "edits.csv")} == {"person", "diagnosis", "include"}
    recordings = json.loads((kept / "visit.json").read_bytes())["provenance"]["recordings"]
    assert [len(each["sha256"]) for each in recordings] == [64] * 3
    assert signed.page(signed.visit["record"]) == (kept / "report.html").read_bytes()


def test_the_record_of_one_walker_of_a_file_holds_nothing_of_the_other(tmp_path):
    walkers = {"Anna": a_walk(1), "Bert": moved(a_walk(2), shift=(0, 2, 0))}
    points = {
        f"{name}:{label}": track[:350] for name, own in walkers.items() for label, track in points_of(own).items()
    }
    create_c3d(tmp_path / "visit" / "both.c3d", walkers["Anna"], points)
    desk = Desk.pressed(tmp_path / "visit")
    desk.answer_all()
    assert desk.sign()["details"]["person"] == "Anna"
    (kept,) = desk.folder.glob("signed/*")
    assert not any(b"Bert" in content for content in everything_in(kept).values())
    assert column(desk.folder / "visits.csv", "signature", "person") == {"Anna": "signed", "Bert": "not signed"}


def test_a_failed_file_that_was_left_out_is_on_the_signed_record(session):
    (session / "Walk04.c3d").write_bytes(b"")
    desk = Desk.pressed(session)
    desk.answer_all()
    assert desk.sign()["signature"]["status"] == "signed"
    (kept,) = desk.folder.glob("signed/*")
    assert column(kept / "files.csv", "status")["Walk04.c3d"] == "left_out"


def test_a_later_change_is_a_draft_and_signing_again_adds_a_version(signed, session):
    first = everything_in(session / "gaitmark" / "signed")
    signed.step("move", ["Walk03.c3d"], include="yes")
    signature = signed.step("details", diagnosis="hemiplegia")["signature"]
    assert signature["status"] == "out of date" and signature["differences"][:2] == [
        "The diagnosis was 'diplegia', and is now 'hemiplegia'.",
        "Strides are now counted in Walk03.",
    ]
    assert "hemiplegia" in signed.record and "The signature is out of date" in signed.record
    signed.step("undo")
    assert signed.step("undo")["signature"]["status"] == "signed"
    signed.step("redo")
    newer, older = signed.sign("Lee")["signature"]["versions"]
    assert "signed by Lee" in words(signed.page(newer["link"])) and "signed by Kim" in words(signed.page(older["link"]))
    while signed.visit["can_undo"]:
        signed.step("undo")
    assert first.items() <= everything_in(session / "gaitmark" / "signed").items()
    assert len(signed.visit["signature"]["versions"]) == 2


@pytest.mark.parametrize("how", ["renamed", "named after its day", "copied elsewhere", "without its recordings"])
def test_it_opens_as_signed_and_opening_writes_nothing(signed, session, tmp_path, how):
    if how == "copied elsewhere":
        session = shutil.copytree(session, tmp_path / "Archive" / "old", copy_function=shutil.copyfile)
    else:
        session = session.rename(session.with_name("2025-03-10" if "day" in how else "März"))
    for path in session.glob("*.c3d") if how == "without its recordings" else ():
        path.unlink()
    before = everything_in(tmp_path)
    for desk in [Desk(session), *([Desk.pressed(session)] if any(session.glob("*.c3d")) else [])]:
        assert (desk.visit["signature"]["status"], desk.visit["details"]["person"]) == ("signed", "Anna Berg")
        assert "Reviewed and signed by Kim" in desk.record
        assert bool(desk.overview["changes"]) == (how == "without its recordings")
    assert everything_in(tmp_path) == before


def test_a_date_that_only_the_folders_new_name_gives_is_no_change(tmp_path):
    Desk.pressed(session := capture(tmp_path / "AB01", (1, 2))).sign()
    desk = Desk(session.rename(session.with_name("2025-03-10")))
    desk.update()
    assert (desk.visit["details"]["date"], desk.visit["signature"]["status"]) == ("2025-03-10", "signed")


def test_a_copy_never_reads_the_recordings_of_the_folder_that_it_was_copied_from(signed, session, tmp_path):
    copy = shutil.copytree(session, tmp_path / "copy")
    (copy / "Walk01.c3d").unlink()
    assert "Walk01.c3d is missing" in Desk(copy).visit["signature"]["obstacle"]


def test_a_renamed_visit_that_has_lost_a_trial_stays_one_visit_on_the_page(signed, session):
    session = session.rename(session.with_name("March"))
    Desk.started(session.parent).step("details", comment="from above")
    (session / "Walk02.c3d").unlink()
    desk = Desk(session)
    assert len({each["visit"] for each in desk.overview["trials"]}) == 1
    assert desk.on("Walk02.c3d").visit["details"]["comment"] == "from above"


def test_a_trial_that_comes_later_joins_the_typed_names_and_makes_a_draft(signed, session):
    signed.step("details", visit="before surgery")
    record(session, {"Walk04.c3d": a_walk(4, "AB01"), "Walk05.c3d": a_walk(5, "Bert")})
    desk = Desk.pressed(session)
    assert "Walk04.c3d" in desk.overview["changes"][0]
    desk.update()
    assert [(row["person"], row["visit"]) for row in read_csv(desk.folder / "files.csv")][3:] == [
        ("Anna Berg", "before surgery"),
        ("Bert", "New Session"),
    ]
    assert "Strides are now counted in Walk04." in desk.visit["signature"]["differences"]


def test_a_leg_length_in_the_files_is_part_of_what_is_signed(signed, session):
    for path in session.glob("*.c3d"):
        record(session, {path.name: replace(gaitmark.read_c3d(path), leg_length_m={"left": 0.7, "right": 0.7})})
    signed.update()
    assert any("leg length" in each for each in signed.visit["signature"]["differences"])


@pytest.mark.parametrize("how", [shutil.move, shutil.copy])
def test_a_misfiled_trial_takes_none_of_its_visits_details_along(signed, session, how):
    other = capture(session.parent, (4, 5), name="September", date="2025-09-15")
    how(session / "Walk03.c3d", other / "Stray.c3d")
    desk = Desk.pressed(other)
    assert (desk.visit["details"]["person"], desk.visit["details"]["diagnosis"]) == ("AB01", "")
    assert desk.visit["signature"] | {"status": "not signed", "versions": []} == desk.visit["signature"]
    stray = next(each for each in desk.overview["trials"] if each["file"] == "Stray.c3d")
    assert bool(stray["set_aside"]) == (how is shutil.move)
    assert not desk.visit["can_undo"]


@pytest.mark.parametrize("how", [shutil.move, shutil.copy])
def test_nor_does_it_in_one_output_folder_for_both_visits(session, tmp_path, how):
    other = capture(session.parent, (4, 5), name="September", date="2025-09-15")
    run_here([session.parent], tmp_path / "out")
    desk = Desk(tmp_path / "out").on("New Session/Walk01.c3d")
    desk.step("details", person="Anna Berg", comment="March")
    desk.sign()
    how(session / "Walk03.c3d", other / "Stray.c3d")
    session.rename(session.with_name("March"))
    desk.update()
    found = {
        row["visit"]: (row["person"], row["comment"], row["signed_by"]) for row in read_csv(desk.folder / "visits.csv")
    }
    assert found == {"March": ("Anna Berg", "March", "Kim"), "September": ("AB01", "", "")}


def test_a_run_of_the_archive_takes_up_the_review_says_so_and_writes_only_where_it_is_told(signed, session, tmp_path):
    before = everything_in(tmp_path / "Clinic")
    said = cli("run", tmp_path / "Clinic", "-o", tmp_path / "out", "--formats", "all")
    assert "1 review(s)" in said and "3 files" in said
    assert column(tmp_path / "out" / "visits.csv", "signature", "person") == {"Anna Berg": "signed"}
    assert speeds_in(tmp_path / "out") == speeds_in(session / "gaitmark")
    assert everything_in(tmp_path / "Clinic") == before
    cli("run", tmp_path / "Clinic", "-o", tmp_path / "shared", "--anonymous")
    assert speeds_in(tmp_path / "shared") == speeds_in(session / "gaitmark")
    shared = b"".join(everything_in(tmp_path / "shared").values())
    assert not any(each in shared for each in (b"Anna", b"AB01", b"Session", b"Kim"))


def test_an_output_folder_that_is_only_called_gaitmark_is_no_review_of_all_beside_it(session, tmp_path):
    run_here([session], tmp_path / "gaitmark", keep_existing=True)
    Desk(tmp_path / "gaitmark").step("details", comment="here")
    assert (tmp_path / "gaitmark" / "edits.csv").exists() and not (session / "gaitmark").exists()
    other = capture(tmp_path / "Clinic" / "Bert", (4, 5))
    assert run_here([other], tmp_path / "out").warnings == []


def test_one_trial_that_is_analysed_alone_keeps_its_visits_details(session, tmp_path):
    run_here([session.parent], tmp_path / "out")
    Desk(tmp_path / "out").step("details", leg_length_m="0.77")
    result = gaitmark.analyse(gaitmark.read_c3d(session / "Walk01.c3d"), edits=gaitmark.read_edits(tmp_path / "out"))
    assert result.trial.leg_length_m == {"left": 0.77, "right": 0.77}


def test_a_record_that_was_deleted_is_missed(signed, session):
    (session / "gaitmark" / "signed").rename(session / "gone")
    assert any("not in the folder 'signed'" in each["text"] for each in signed.visit["remarks"])


def test_a_reviews_copies_are_no_trials_even_without_its_hidden_folder(signed, session, tmp_path):
    shutil.rmtree(session / "gaitmark" / ".gaitmark")
    assert run_here([session], tmp_path / "out").files.total() == 3


def test_edits_on_the_page_of_a_patients_folder_go_to_each_visits_own_review(session):
    other = capture(session.parent, (4, 5), name="September", date="2025-09-15")
    desk = Desk.started(session.parent).on("September/Walk01.c3d")
    desk.step("details", comment="in September")
    desk.sign()
    assert not (session.parent / "gaitmark" / "edits.csv").exists() and not (session / "gaitmark").exists()
    assert {row["file"] for row in read_csv(other / "gaitmark" / "edits.csv")} == {"Walk01.c3d", "Walk02.c3d"}
    own = Desk.pressed(other)
    assert (own.visit["details"]["comment"], own.visit["signature"]["status"]) == ("in September", "signed")


def test_of_two_reviews_the_reviewer_says_which_holds_until_the_other_changes(session, tmp_path):
    run_here([session], tmp_path / "out")
    Desk(tmp_path / "out").step("details", comment="in the office")
    Desk.pressed(session).step("details", comment="in the lab")
    desk = Desk(tmp_path / "out")
    assert "reviewed since" in desk.overview["changes"][0]
    desk.update()
    (asked,) = desk.visit["questions"]
    assert desk.visit["details"]["comment"] == "in the office"
    visit = desk.step("answer", question=asked["id"], answer="The review in New Session/gaitmark holds")
    assert (visit["questions"], visit["details"]["comment"]) == ([], "in the lab")
    assert desk.step("undo")["questions"] == [asked]
    assert (
        desk.step("answer", question=asked["id"], answer=asked["answers"][0])["details"]["comment"] == "in the office"
    )
    (in_the_lab := Desk.pressed(session)).step("details", comment="in the lab again")
    assert (desk.visit["waiting"], in_the_lab.visit["waiting"]) == (1, 0)


@pytest.fixture
def read_only(monkeypatch, tmp_path):
    """Permissions do not stop an administrator, as whom tests may run."""
    for module in (opening, edit_log):
        monkeypatch.setattr(module, "can_write_in", lambda folder: not folder.is_relative_to(tmp_path / "Clinic"))


def test_where_the_folder_cannot_be_written_to_the_page_asks_for_another(session, read_only):
    (desk := Desk()).review.start_visit_of(session / "Walk01.c3d", None)
    assert "Choose another" in desk.overview["problem"] and not desk.overview["is_starting"]
    assert desk.overview["recordings"] == str(session)
    with pytest.raises(OutputError, match="Choose another"):
        Desk.started(session)
    assert not (session / "gaitmark").exists()


def test_a_read_only_review_goes_on_in_the_other_folder(signed, session, tmp_path, read_only):
    before = everything_in(session)
    desk = Desk.started(session, output=str(tmp_path / "elsewhere"))
    visit = desk.step("details", comment="later")
    assert (visit["questions"], visit["details"]["diagnosis"], visit["signature"]["status"]) == (
        [],
        "diplegia",
        "out of date",
    )
    assert everything_in(session) == before


def test_run_keeps_a_reviews_profile_and_the_button_brings_a_changed_one(session, tmp_path):
    (profile := tmp_path / "lab.yaml").write_text("min_confidence: 0.4\n")

    def used():
        return json.loads((session / "gaitmark" / "run.json").read_bytes())["profile"]["min_confidence"]

    Desk.pressed(session, str(profile))
    profile.write_text("min_confidence: 0.45\n")
    Desk.pressed(session, str(profile)).sign()
    assert used() == 0.45
    before = everything_in(session)
    assert Desk.started(session).visit["signature"]["status"] == "signed"
    assert "the profile 'lab' is used" in cli("run", session.parent, "-o", tmp_path / "out")
    assert read_csv(tmp_path / "out" / "visits.csv")[0]["signature"] == "signed"
    profile.write_text("min_confidence: 0.5\n")
    desk = Desk.pressed(session, str(profile))
    assert "profile 'lab'" in desk.overview["changes"][0] and everything_in(session) == before
    desk.update()
    assert (used(), desk.overview["changes"]) == (0.5, [])
    assert desk.visit["signature"]["differences"] == ["The profile or an option is another."]


def test_a_recording_that_is_exported_again_changes_only_the_draft(signed, session):
    kept = everything_in(session / "gaitmark" / "signed")
    record(session, {"Walk01.c3d": moved(a_walk(1, "AB01"), shift=(0.001, 0, 0))})
    signed.update()
    assert signed.visit["signature"]["differences"] == ["The recording has changed in Walk01."]
    assert everything_in(session / "gaitmark" / "signed") == kept


@pytest.mark.parametrize("name", ["edits.csv", ".gaitmark/run-state.json"])
def test_with_a_damaged_review_the_signed_record_still_opens(signed, session, name):
    (session / "gaitmark" / name).write_text("file,what\n{")
    desk = Desk(session)
    assert name.rpartition("/")[2] in desk.overview["problem"]
    (listed,) = desk.overview["signed"]
    assert "Anna Berg" in listed["text"] and "signed by Kim" in words(desk.page(listed["link"]))


def test_a_damaged_review_is_a_question_for_its_own_visit_alone(signed, session, tmp_path):
    capture(session.parent, (4, 5), name="September", date="2025-09-15")
    (session / "gaitmark" / "edits.csv").write_text("file,what\n{")
    run_here([session.parent], tmp_path / "out")
    asked = [
        (row["visit"], row["code"])
        for row in read_csv(tmp_path / "out" / "notices.csv")
        if row["needs_answer"] == "yes"
    ]
    assert asked == [("New Session", "review_damaged")]


@pytest.mark.parametrize("name", ["record.json", "visit.json", "report.html"])
def test_a_damaged_record_is_named_and_the_visit_still_opens(signed, session, name):
    (path,) = session.glob(f"gaitmark/signed/*/{name}")
    path.chmod(0o644)
    path.write_bytes(path.read_bytes().replace(b"diplegia", b"triplegia"))
    desk = Desk(session)
    if name == "report.html":
        with pytest.raises(GaitmarkError, match=r"report\.html: it is no longer as it was signed"):
            desk.page(desk.visit["record"])
    else:
        assert any(name in each["text"] and "backup" in each["text"] for each in desk.visit["remarks"])
    assert desk.visit["details"]["diagnosis"] == "diplegia"


def test_a_signature_that_cannot_be_kept_is_not_given(session):
    desk = Desk.pressed(session)
    (session / "gaitmark" / "signed").write_text("in the way")
    with pytest.raises(OutputError, match="cannot be written"):
        desk.sign()
    assert desk.visit["signature"]["status"] == "not signed"


def test_an_old_tab_cannot_write_to_the_next_patient_in_a_folder_of_the_same_name(session):
    desk = Desk.pressed(session)
    revision = desk.visit["revision"]
    session.rename(session.with_name("March"))
    with pytest.raises(GaitmarkError, match="renamed or moved"):
        desk.step("details", comment="for March")
    assert not session.exists()
    Desk.pressed(capture(session.parent, (4, 5)))
    asked = requests.Step(file="Walk01.c3d", revision=revision, do="details", values={"comment": "for March"})
    assert "conflict" in desk.review.step(asked) and desk.visit["details"]["comment"] == ""


def test_page_edits_can_be_taken_back_after_the_trial_table_was_corrected(session):
    desk = Desk.pressed(session)
    desk.step("details", mass_kg="55")
    desk.step("move", ["Walk03.c3d"], include="no")
    table = desk.folder / "trials.csv"
    table.write_text(table.read_text().replace(",,yes", ",barefoot,yes"))
    desk.update()
    desk.step("undo")
    assert desk.step("undo")["details"]["mass_kg"] != "55"
    assert [(each["condition"], each["set_aside"]) for each in desk.overview["trials"]][1:] == [
        ("barefoot", ""),
        ("", ""),
    ]
