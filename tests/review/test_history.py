"""The next visit finds the last signed one, and never another patient's. All recordings are simulated."""

import shutil

import pytest

from clinic_helpers import Desk, capture, change_in_speed, everything_in, speeds_in, words
from gaitmark.review import requests
from helpers import column, read_csv, run_here

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("empty_workbook")]


def signed_visit(patient, seeds, speed_m_s, name, date="", subject=None, site=None, **details):
    desk = Desk.pressed(capture(patient, seeds, speed_m_s, name=name, date=date, subject=subject), site)
    if details:
        desk.step("details", **details)
    desk.sign()
    return desk


@pytest.fixture
def anna(tmp_path):
    return tmp_path / "Clinic" / "Anna"


@pytest.mark.parametrize("dates", [("2025-03-10", "2025-09-15"), ("", "")])
@pytest.mark.parametrize("subject", ["Anna", ""])
def test_the_record_has_the_change_from_the_signed_numbers_and_asks_nothing(anna, tmp_path, dates, subject):
    first = signed_visit(anna, (1, 2, 3), 1.0, "New Session", dates[0], subject, person="Anna Berg")
    as_signed = speeds_in(first.folder)[0]
    first.step("move", ["Walk01.c3d", "Walk02.c3d"], include="no")
    (anna / "New Session").rename(anna / "Spring")
    second = Desk.pressed(capture(anna, (4, 5, 6), 1.2, date=dates[1], subject=subject))
    earlier, change = change_in_speed(second.record)
    assert earlier == as_signed and float(change) == pytest.approx(0.2, abs=0.03)
    assert "Change since the last visit" in second.record and "Spring" in second.record
    assert "those that Kim signed" in second.record and second.visit["questions"] == []
    assert second.review.earlier(requests.Member(file=second.file))["values"]["person"] == "Anna Berg"
    assert change_in_speed(words((second.folder / "report.html").read_bytes())) == (earlier, change)
    run_here([anna], tmp_path / "out")
    together = Desk(tmp_path / "out")
    assert change_in_speed(together.on("New Session/Walk01.c3d").record) == (earlier, change)
    assert not change_in_speed(together.on("Spring/Walk01.c3d").record)


def test_it_is_found_by_its_number_where_this_pc_has_signed_also_after_a_rename(anna, tmp_path):
    signed_visit(anna, (1, 2), 1.0, "New Session", "2025-03-10", patient_number="0041237")
    (anna / "New Session").rename(anna / "March")
    second = Desk.pressed(capture(tmp_path / "2026" / "AB", (4, 5), date="2026-01-15"))
    assert second.visit["history"]["visits"] == []
    assert [each["is_compared"] for each in second.step("details", patient_number="41237")["history"]["visits"]] == [
        True
    ]
    assert change_in_speed(second.record)


def test_a_name_alone_from_elsewhere_is_offered_and_compared_once_it_is_chosen(anna, tmp_path):
    signed_visit(anna, (1, 2), 1.0, "March", "2025-03-10", person="Anna Berg")
    second = Desk.pressed(capture(tmp_path / "2026" / "AB", (4, 5), date="2026-01-15"))
    (offered,) = second.step("details", person="Berg, Anna")["history"]["visits"]
    assert not offered["is_sure"] and not change_in_speed(second.record)
    second.step("compare", visit=offered["id"])
    assert change_in_speed(second.record)


@pytest.mark.parametrize(
    "differing", [{"patient_number": ("1001", "2002")}, {"date_of_birth": ("2015-03-14", "2012-11-25")}]
)
def test_numbers_or_birthdays_that_differ_keep_namesakes_apart(anna, tmp_path, differing):
    ((name, (first, second)),) = differing.items()
    signed_visit(anna, (1, 2), 1.0, "March", "2025-03-10", mass_kg="40", leg_length_m="0.85", **{name: first})
    desk = Desk.pressed(capture(anna, (4, 5), date="2025-09-15"))
    assert desk.step("details", **{name: second})["history"]["visits"] == [] and not change_in_speed(desk.record)
    assert desk.review.earlier(requests.Member(file=desk.file)) == {}
    run_here([anna], tmp_path / "out")
    people = column(tmp_path / "out" / "visits.csv", "person", "visit")
    assert first in people["March"] and second in people["New Session"]
    assert column(tmp_path / "out" / "visits.csv", "signature", "visit")["March"] == "signed"
    assert not change_in_speed(words((tmp_path / "out" / "report.html").read_bytes()))


def test_another_patient_in_the_folder_beside_is_no_earlier_visit(tmp_path):
    signed_visit(tmp_path / "lab", (1, 2), 1.0, "a", "2025-03-10", subject="Anna")
    capture(tmp_path / "lab", (4, 5), name="b", date="2025-09-15", subject="Bert")
    assert [each["is_compared"] for each in Desk.pressed(tmp_path / "lab" / "b").visit["history"]["visits"]] == [False]
    (tmp_path / "lab" / "lab.Patient.enf").unlink()
    assert Desk.pressed(tmp_path / "lab" / "b").visit["history"]["visits"] == []


@pytest.mark.parametrize(
    ("first", "second", "compared"),
    [
        (("a", "Child"), ("b", "Child"), [False]),
        (("a", ""), ("Bert 2025", "Bert"), []),
        (("Anna 2024", "Anna"), ("Bert 2025", "Bert"), []),
        (("Bert 2024", "Bert"), ("Bert 2025", "Bert"), [True]),
    ],
)
def test_in_one_folder_for_all_patients_a_name_in_the_files_alone_is_not_trusted(tmp_path, first, second, compared):
    signed_visit(tmp_path / "lab", (1, 2), 1.0, first[0], "2024-03-10", subject=first[1])
    session = capture(tmp_path / "lab", (4, 5), name=second[0], date="2025-09-15", subject=second[1])
    (tmp_path / "lab" / "lab.Patient.enf").unlink()
    assert [each["is_compared"] for each in Desk.pressed(session).visit["history"]["visits"]] == compared


@pytest.mark.parametrize(
    ("earlier_m", "leg_m", "asks"),
    [("0.9", "0.78", True), ("0.9", "0.88", False), ("0.9", "0.97", False), ("0.78", "0.98", True)],
)
def test_a_body_that_cannot_be_the_same_is_a_question(anna, earlier_m, leg_m, asks):
    signed_visit(anna, (1, 2), 1.0, "March", "2025-03-10", leg_length_m=earlier_m)
    desk = Desk.pressed(capture(anna, (4, 5), date="2026-03-10"))
    questions = desk.step("details", leg_length_m=leg_m)["questions"]
    assert len(questions) == asks and bool(change_in_speed(desk.record)) != asks
    for asked in questions:
        assert "may be two patients'" in desk.record
        assert [row["code"] for row in read_csv(desk.folder / "notices.csv") if row["needs_answer"] == "yes"] == [
            "body_differs"
        ]
        for answer, compares in (("It is the same patient", True), ("It is another patient", False)):
            assert desk.step("answer", question=asked["id"], answer=answer)["questions"] == []
            assert bool(change_in_speed(desk.record)) == compares
            assert desk.sign()["signature"]["status"] == "signed"
            desk.step("undo")


def test_three_visits_are_shown_over_time_and_the_reviewer_chooses_the_one_to_compare_with(anna):
    speeds = [
        speeds_in(signed_visit(anna, seeds, speed, name, date).folder)[0]
        for seeds, speed, name, date in (((3, 4), 1.0, "b", "2025-03-10"), ((1, 2), 0.8, "c", "2024-03-10"))
    ]
    desk = Desk.pressed(capture(anna, (5, 6), name="a", date="2026-03-10"))
    history = desk.visit["history"]
    assert [each["label"] for each in history["over_time"]["columns"]] == [
        "c 2024-03-10",
        "b 2025-03-10",
        "a 2026-03-10",
    ]
    assert [float(cell) for (cell,) in history["over_time"]["rows"][0]["cells"]] == pytest.approx(
        [0.8, 1, 1.2], abs=0.03
    )
    assert "Over time" in desk.record and change_in_speed(desk.record)[0] == speeds[0]
    desk.sign()
    visit = desk.step("compare", visit=history["visits"][1]["id"])
    assert change_in_speed(desk.record)[0] == speeds[1]
    assert visit["signature"]["differences"] == ["The comparison with the last visit differs."]
    desk.step("compare", visit="none")
    assert not change_in_speed(desk.record)


def test_a_later_visit_is_no_history_and_offers_no_details(anna):
    signed_visit(anna, (4, 5), 1.2, "September", "2025-09-15", diagnosis="after surgery")
    first = Desk.pressed(capture(anna, (1, 2), name="March", date="2025-03-10"))
    assert first.visit["history"]["visits"] == [] and first.review.earlier(requests.Member(file=first.file)) == {}
    first.sign()
    second = Desk.pressed(anna / "September")
    assert second.visit["signature"]["status"] == "signed" and len(second.visit["history"]["visits"]) == 1


def test_a_signed_comparison_holds_without_the_earlier_visit_and_lapses_when_that_is_signed_anew(
    anna, tmp_path, monkeypatch
):
    first = signed_visit(anna, (1, 2), 1.0, "March", "2025-03-10")
    second = signed_visit(anna, (4, 5), 1.2, "September", "2025-09-15")
    with monkeypatch.context() as other_pc:
        other_pc.setenv("LOCALAPPDATA", str(tmp_path / "other PC"))
        alone = Desk(shutil.copytree(anna / "September", tmp_path / "sent" / "visit"))
        alone.update()
        assert alone.visit["signature"]["status"] == "signed"
        assert change_in_speed(words((alone.folder / "report.html").read_bytes())) == change_in_speed(second.record)
    first.step("move", ["Walk02.c3d"], include="no")
    assert second.visit["signature"]["status"] == "signed"
    first.sign()
    assert second.visit["signature"]["differences"] == ["The comparison with the last visit differs."]
    assert "signed visits are others" in second.overview["changes"][0]
    second.update()
    assert (read_csv(second.folder / "visits.csv")[0]["signature"], second.overview["changes"]) == ("out of date", [])


def test_a_visit_of_another_profile_is_said_to_be_so_and_can_be_worked_out_again_with_its_edits(anna, tmp_path):
    (old := tmp_path / "old.yaml").write_text("offsets_ms: {model: {foot_off: {all: 40}}}\n")
    first = Desk.pressed(capture(anna, (1, 2), 1.0, name="New Session", date="2025-03-10"), str(old))
    first.answer_all()
    first.step("move", ["Walk02.c3d"], include="no")
    first.sign()
    first.step("undo")
    march = (anna / "New Session").rename(anna / "March")
    (march / "Walk01.c3d").rename(march / "Best.c3d")
    before = everything_in(march)
    desk = Desk.pressed(capture(anna, (4, 5), 1.0, date="2025-09-15"))
    (earlier,) = desk.visit["history"]["visits"]
    assert "'old'" in earlier["made_with"] and "another version or profile" in desk.record

    def change_in_foot_off():
        return float(
            desk.record.partition("Earlier mean")[2].partition("Foot off % cycle ")[2].split()[1].replace("\u2212", "-")
        )

    assert abs(change_in_foot_off()) > 2
    desk.review.rework(requests.Rework(file=desk.file, visit=earlier["id"]))
    desk.finish_run()
    (earlier,) = desk.step("compare", visit=earlier["id"], again="yes")["history"]["visits"]
    assert abs(change_in_foot_off()) < 1 and "worked out again" in desk.record
    assert "another version or profile" not in desk.record
    assert "The trial was left out" in words(desk.page(earlier["reworked_link"]))
    assert "signed by Kim" in words(desk.page(earlier["link"])) and everything_in(march) == before
    assert desk.sign()["signature"]["status"] == "signed"
    run_here([anna], tmp_path / "out")
    assert column(tmp_path / "out" / "visits.csv", "signature", "visit") == {
        "March": "out of date",
        "New Session": "signed",
    }


def test_a_damaged_earlier_record_is_said_on_the_record(anna):
    signed_visit(anna, (1, 2), 1.0, "March", "2025-03-10")
    (path,) = anna.glob("March/gaitmark/signed/*/trials.json")
    path.chmod(0o644)
    path.write_bytes(path.read_bytes()[:-9])
    desk = Desk.pressed(capture(anna, (4, 5), date="2025-09-15"))
    assert "A signed record is damaged" in desk.record and not change_in_speed(desk.record)
    assert any("trials.json" in each["text"] for each in desk.visit["remarks"])
