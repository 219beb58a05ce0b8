"""What people type into tables and profiles is never misread in silence."""

import datetime

import openpyxl
import pytest

import gaitmark
from gaitmark.adapters.tables import dates
from gaitmark.adapters.tables.edits import changing, row_of
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.adapters.tables.trials import read_trial_table
from gaitmark.errors import ProfileError, UsageError
from gaitmark.study.recording import Stated
from helpers import cli, column, read_csv, run_here

EDITS = "file,side,event,action,time_s,from_s,value\n"
REFERENCE = "file,side,event,time_s,subject\n"


def put(tmp_path, text):
    (tmp_path / "typed").write_text(text)
    return tmp_path / "typed"


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (gaitmark.read_edits, EDITS + "a.c3d,left,initial_contact,add,5,05"),
        (gaitmark.read_edits, EDITS + "a.c3d,left,foot_off,add,1.5,,\na.c3d,left,foot_off,add,5,25,"),
        (read_reference, REFERENCE + "a.c3d,left,initial_contact,1,255"),
        (read_trial_table, "file,age_years,mass_kg,leg_length_m\na.c3d,9,5"),
        (read_trial_table, "file,age_years,mass_kg,leg_length_m\na.c3d,9,28,5"),
        (gaitmark.load_profile, "treadmill: {belt_speed_m_s: 1,2}"),
        (gaitmark.load_profile, "max_gap_s: 0,2"),
    ],
)
def test_a_decimal_comma_that_splits_a_number_is_named(tmp_path, read, text):
    with pytest.raises((UsageError, ProfileError), match="decimal comma"):
        read(put(tmp_path, text))


def test_whole_numbers_side_by_side_are_read(tmp_path):
    reference = read_reference(put(tmp_path, REFERENCE + "a.c3d,left,foot_off,1,255\na.c3d,left,foot_off,2.1,255"))
    assert [row.event.time_s for row in reference["a.c3d"]] == [1, 2.1]
    assert gaitmark.read_edits(put(tmp_path, EDITS + "a.c3d,,,range,5,2"))[0].from_s == 2
    (row,) = read_trial_table(put(tmp_path, "file,age_years,mass_kg,leg_length_m\na.c3d,9,28")).rows
    assert row.stated == Stated(age_years=9, mass_kg=28)


@pytest.mark.parametrize(
    ("cell", "day_first_here", "date", "code"),
    [
        ("20240312", True, "2024-03-12", None),
        ("24-03-28", True, None, "date_unclear"),
        ("24-03-28", False, None, "date_unclear"),
        ("3/4/2024", False, "2024-03-04", "date_by_this_pc"),
        ("3/4/2024", True, "2024-04-03", "date_by_this_pc"),
        ("3/4/2024", None, None, "date_unclear"),
        ("25/03/24", False, "2024-03-25", None),
    ],
)
def test_a_date_is_sure_or_asked_about(tmp_path, monkeypatch, cell, day_first_here, date, code):
    monkeypatch.setattr(dates, "is_day_first_here", lambda: day_first_here)
    table = read_trial_table(put(tmp_path, f"file,date\na.c3d,{cell}"))
    assert table.rows[0].stated.date == date
    assert [each.code for each in table.warnings if each.needs_answer] == [code] * bool(code)


def test_a_date_of_six_digits_is_refused(tmp_path):
    with pytest.raises(UsageError, match="'240312' is no date"):
        read_trial_table(put(tmp_path, "file,date\na.c3d,240312"))


def test_every_unknown_column_is_named_and_those_meant_for_us_are_asked_about(tmp_path):
    table = read_trial_table(put(tmp_path, "file,patient,condition,weight,Leg length (mm),room\na.c3d,A,AFO,28,710,2"))
    said = [(each.values["cell"], each.needs_answer) for each in table.warnings]
    assert said == [("patient", True), ("weight", True), ("leg_length_mm", True), ("room", False)]


@pytest.mark.parametrize(("details", "asks"), [("9,28,0.7", False), ("3,70,", True), ("2,12,0.9", True)])
def test_details_that_do_not_fit_together_are_asked_about(tmp_path, walk_file, details, asks):
    table = put(tmp_path, f"file,age_years,mass_kg,leg_length_m\n*,{details}")
    run_here([walk_file], tmp_path / "out", trials=table)
    assert ("details_unlikely" in column(tmp_path / "out" / "notices.csv", "text", "code")) == asks


def test_labels_in_a_profile_stay_as_they_are_typed(tmp_path):
    text = "event_labels: {initial_contact: [ON], foot_off: OFF}\nmarkers: {left_toe: 010, left_heel: 12}\n"
    profile = gaitmark.load_profile(put(tmp_path, text + "plates: {use: no, threshold_n: 030}"))
    assert (profile.event_labels.initial_contact, profile.event_labels.foot_off) == (("ON",), ("OFF",))
    assert profile.markers == {"left_toe": ("010",), "left_heel": ("12",)}
    assert (profile.plates.use, profile.plates.threshold_n) == (False, 30)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_trial_table_as_a_workbook(tmp_path):
    rows = [
        ["File", "Person", "Date", "Mass (kg)", "Include"],
        [],
        ["a.c3d", 17, datetime.date(2024, 3, 4), 28.5, False],
    ]
    table = read_trial_table(workbook(tmp_path / "t.xlsx", Notes=[["ask Bo"]], Trials=rows))
    assert [(row.line, row.stated) for row in table.rows] == [
        (3, Stated(person="17", date="2024-03-04", mass_kg=28.5, include=False))
    ]
    assert [(each.code, each.values["cell"]) for each in table.warnings] == [("sheet_unused", "Notes")]


@pytest.mark.slow
def test_a_reference_as_a_workbook(tmp_path, walk_file):
    events = gaitmark.detect(gaitmark.read_c3d(walk_file))
    rows = [["file", "side", "event", "time_s"], *([walk_file.name, e.side, e.kind, e.time_s] for e in events)]
    path = workbook(tmp_path / "r.xlsx", Events=rows)
    assert [row.event.time_s for row in read_reference(path)[walk_file.name]] == pytest.approx(
        [e.time_s for e in events]
    )
    cli("validate", walk_file, "-o", tmp_path / "out", "--reference", path, "--method", "bonci", "--jobs", 1)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: workbook(path, A=[["file", "mass_kg"], ["a.c3d", "=20+8"]]), "formula in B2 has no value"),
        (lambda path: path.write_bytes(path.read_bytes()[:900]), "cannot be read as a workbook"),
        (lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0" * 9), "old kind, or has a password"),
        (lambda path: None, "no header"),
    ],
)
def test_a_workbook_that_cannot_be_used_says_why(tmp_path, spoil, reason):
    spoil(path := workbook(tmp_path / "t.xlsx", A=[["name"]]))
    with pytest.raises(UsageError, match=reason):
        read_trial_table(path)


@pytest.mark.parametrize("error", ["#N/A", "#NV", "#REF!", "#WERT!", "#DIV/0!", "#NAME?", "#¡VALOR!"])
def test_the_error_of_a_formula_is_no_name(tmp_path, error):
    (tmp_path / "t.csv").write_text(f"file,person\na.c3d,#12\nb.c3d,{error}", "utf-8")
    for table in (
        tmp_path / "t.csv",
        workbook(tmp_path / "t.xlsx", A=[["file", "person"], ["a", "#12"], ["b", error]]),
    ):
        with pytest.raises(UsageError, match=r"line 3: person is .* the error of a formula"):
            read_trial_table(table)


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["A study"], ["file", "condition", "include"], ["a", "AFO"], ["b"], ["c", None, "no"], ["d"], ["e"]):
        book.active.append(row)
    for cells in ("A1:C1", "B3:B4", "C5:C6"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "t.xlsx")
    stated = [(row.stated.condition, row.stated.include) for row in read_trial_table(tmp_path / "t.xlsx").rows]
    assert stated == [("AFO", None), ("AFO", None), (None, False), (None, False), (None, None)]


@pytest.mark.parametrize(
    ("action", "value"),
    [("patient_number", "0041237"), ("date_of_birth", "2015-03-04"), ("condition", "1/2"), ("comment", "'90s shoes")],
)
def test_what_the_page_saves_stays_text_in_a_spreadsheet(tmp_path, action, value):
    with changing(tmp_path / "edits.csv") as rows:
        rows.append(row_of(gaitmark.Edit(action, file="a.c3d", value=value)))
    with changing(tmp_path / "edits.csv"):
        pass
    assert read_csv(tmp_path / "edits.csv")[0]["value"] == f"'{value}"
    assert gaitmark.read_edits(tmp_path)[0].value == value
