"""Conditions and details from Eclipse's columns, and from like fields in a C3D file."""

import pytest

import gaitmark
from clinic_helpers import capture
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.records import new_parameter
from gaitmark.adapters.c3d.writer import head_with
from helpers import SHARED, column, needs_data, read_csv, run_here


def conditions_with(tmp_path, columns, **options):
    session = capture(tmp_path / "Kim", range(len(columns)))
    for path, lines in zip(sorted(session.glob("*.c3d")), columns):
        path.with_suffix(".Trial.enf").write_text(f"[TRIAL_INFO]\n{lines}\n")
    run_here([session], tmp_path / "out", report=False, write="none", **options)
    return list(column(tmp_path / "out" / "files.csv", "condition").values())


@needs_data
def test_real_walks_with_and_without_poles_are_two_conditions(tmp_path):
    run_here([SHARED / "data" / "signals" / "conditions-in-enf-columns"], tmp_path, report=False, write="none")
    rows = [row for row in read_csv(tmp_path / "summary.csv") if (row["side"], row["context"]) == ("left", "straight")]
    assert sorted(float(row["stride_length_m_mean"]) for row in rows) == pytest.approx([1.279, 1.470], abs=0.002)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (["Shoes=Barefoot", "Shoes=Barefoot", "Shoes=Shoes"], ["barefoot", "barefoot", "shoes"]),
        (["ExternalAid=", "EXTERNALAID=None", "ExternalAid=Kaye"], ["", "", "Kaye"]),
        (["Task=Gait\nConditionID=Condition1"] * 2, ["", ""]),
        (["ConditionID=Condition1", "ConditionID="], ["", ""]),
        (["ConditionID=Condition1", "ConditionID=Condition2"], ["Condition1", "Condition2"]),
        (["Stimulator=on", "Stimulator=off"], ["", ""]),
    ],
)
def test_the_usual_columns_name_the_condition(tmp_path, columns, expected):
    assert conditions_with(tmp_path, columns) == expected


def test_a_profile_names_further_columns(tmp_path):
    profile = gaitmark.Profile(study={"condition_columns": ["Stimulator"]})
    first, second = conditions_with(tmp_path, ["Stimulator=yes", "Stimulator=no"], profile=profile)
    assert (first, second) == ("Stimulator", "")


def test_a_field_of_a_c3d_file_names_the_condition(tmp_path):
    session = capture(tmp_path / "Kim", range(2))
    file = C3dFile.open(session / "Walk02.c3d")
    group = next(number for number, name in file.groups.items() if name == "SUBJECTS")
    head = head_with(file, [*file.records, new_parameter(group, "FOOTWEAR", -1, [8], b"Barefoot")])
    (session / "Walk02.c3d").write_bytes(head + file.content[file.data_at :])
    run_here([session], tmp_path / "out", report=False, write="none")
    assert list(column(tmp_path / "out" / "files.csv", "condition").values()) == ["", "barefoot"]


def test_the_patients_file_gives_the_details_and_an_unclear_one_is_named(tmp_path):
    session = capture(tmp_path / "Kim", range(2), date="2024-05-02")
    patient = tmp_path / "Kim" / "Kim.Patient.enf"
    patient.write_text("[SUBJECT_INFO]\nPatientID=0042\nDOB=2015,3,9,0,0,0\nDiagnosis=CP\nAffectedSide=Left\n")
    run_here([session], tmp_path / "out", write="none")
    row = read_csv(tmp_path / "out" / "cohort.csv")[0]
    assert (row["affected_side"], round(float(row["age_years"]), 1)) == ("left", 9.2)
    assert "0042" in (tmp_path / "out" / "report.html").read_text("utf-8")

    patient.write_text("[SUBJECT_INFO]\nDOB=03/09/2015\n")
    run_here([session], tmp_path / "again", write="none")
    assert not read_csv(tmp_path / "again" / "cohort.csv")[0]["age_years"]
    assert "detail_unread" in {row["code"] for row in read_csv(tmp_path / "again" / "notices.csv")}
