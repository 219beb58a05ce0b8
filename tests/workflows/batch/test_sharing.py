"""The workbook, and anonymous runs."""

import shutil
import subprocess
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

import gaitmark
from gaitmark.adapters.tables import workbook
from gaitmark.adapters.tables.writing import cell
from gaitmark.errors import UsageError
from gaitmark.simulation.angles import with_joint_angles
from gaitmark.visit.columns import SUMMARY_COLUMNS
from helpers import ORIGINALS, needs_data, outputs, read_csv, record, run_here, walk

NAMES = ["=1+1", "007", "Zoë 李", "<r>x</r>"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    record(folder / "in", {f"{at}.c3d": with_joint_angles(walk(seed=at), on_toes=False, seed=at) for at in range(4)})
    rows = [f"{at}.c3d,{name}" for at, name in enumerate(NAMES)]
    (folder / "table.csv").write_text("\n".join(["file,person", *rows]), "utf-8")
    run_here([folder / "in"], folder / "out", trials=folder / "table.csv", report=False)
    return folder / "out"


def sheet_rows(path, name):
    head, *rows = openpyxl.load_workbook(path, data_only=True)[name].values
    return [dict(zip(head, row)) for row in rows]


def assert_holds_the_tables(path, out):
    strides, rows = read_csv(out / "strides.csv"), sheet_rows(path, "Strides")
    assert [row["Speed (m/s)"] for row in rows] == [float(row["speed_m_s"]) for row in strides]
    assert {row["Person"].strip() for row in rows} == set(NAMES)
    assert sheet_rows(path, "Summary")[0]["Foot off, CV (% of the mean)"] > 0
    curve = sheet_rows(path, "Curves")[0]
    assert (curve["Curve"], curve["At 2%"]) == ("hip_flexion", float(read_csv(out / "curves.csv")[1]["mean"]))


def test_the_workbook_has_real_numbers_and_names_as_text(out):
    assert_holds_the_tables(out / "results.xlsx", out)
    book = openpyxl.load_workbook(out / "results.xlsx")
    assert book.sheetnames[0] == "Overview"
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not on the PATH")
def test_libreoffice_reads_the_same(out, tmp_path):
    settings = f"-env:UserInstallation={(tmp_path / 'settings').as_uri()}"
    command = ["soffice", settings, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path, out / "results.xlsx"]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    assert_holds_the_tables(tmp_path / "results.xlsx", out)


def test_rows_beyond_excels_limit_are_reported(tmp_path, monkeypatch):
    record(tmp_path / "in", {f"{seed}.c3d": walk(seed=seed).trial for seed in range(3)})
    monkeypatch.setattr(workbook, "MAX_ROWS", 31)
    run_here([tmp_path / "in"], tmp_path / "few")
    book = openpyxl.load_workbook(tmp_path / "few" / "results.xlsx")
    assert book["Events"].max_row == 31
    left_out = f"Events leaves out its last {len(read_csv(tmp_path / 'few' / 'events.csv')) - 30} rows"
    assert any(left_out in str(cells[0]) for cells in book["Overview"].values)


def test_no_two_columns_of_a_sheet_have_the_same_heading(out):
    for sheet in openpyxl.load_workbook(out / "results.xlsx").worksheets[1:]:
        headings = next(sheet.values)
        assert len(set(headings)) == len(headings), sheet.title


def test_any_text_stays_as_it_is_in_a_sheet(tmp_path):
    texts = ["a & b <c>", " padded ", "two\nlines", "bell\x07", "_x0041_", "@home", "</t></is></c>", "\ufffe", "'=x"]
    sheets = workbook.Sheets()
    sheets.begin("summary", SUMMARY_COLUMNS)
    sheets.begin("files", ["file", "events"])
    sheets.add("files", [[text, -1e-9] for text in texts])
    workbook.write_workbook(tmp_path / "a.xlsx", sheets, {}, [])
    sheets.close()
    # This way of reading trusts the size that a sheet states.
    _, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True)["Files"].values
    assert [(unescape(text), count) for text, count in rows] == [(text, 0) for text in texts]
    assert cell(-1e-9) == "0.00000"


def everything_in(folder):
    """All names and contents, those inside the workbook too."""
    parts = []
    for path in filter(lambda each: each.is_file(), folder.rglob("*")):
        parts += [str(path.relative_to(folder)).encode(), path.read_bytes() * (path.suffix != ".xlsx")]
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book:
                parts += map(book.read, book.namelist())
    return b"\n".join(parts).decode(errors="replace").casefold()


@pytest.mark.slow
def test_an_anonymous_folder_holds_no_planted_name_and_the_same_numbers(tmp_path):
    home = tmp_path / "Quillfeather"
    first, second = (replace(walk(seed=seed, plates=2).trial, subject="Zebulon") for seed in (1, 2))
    record(home, {"2031-05-17/okonkwo1.c3d": first, "2031-05-17/okonkwo copy.c3d": first, "vasquez/b.c3d": second})
    (home / "brzezinski.c3d").write_bytes(b"")
    table = "file,person,condition,date,age_years\n2031*/*,Nakamura,AFO,2031-05-17,9.37\n"
    table += "vasq*/*,Nakamura,by Dr Adeyemi,2029-02-03,\n"
    (tmp_path / "lindqvist.csv").write_text(table + "oyelaran.c3d,Fitzgerald,,,\n")
    (tmp_path / "edits.csv").write_text("file,side,event,action,time_s\nthorvald.c3d,left,foot_off,add,1\n")
    options = {"trials": tmp_path / "lindqvist.csv", "edits": tmp_path / "edits.csv", "subject": "Zebulon"}
    options["profile"] = gaitmark.load_profile().model_copy(update={"name": "Marchetti"})
    run_here([home], tmp_path / "named", **options)
    for _ in range(2):
        run_here([home], tmp_path / "shared", anonymous=True, key=tmp_path / "key.csv", **options)
    planted = "quillfeather zebulon 2031-05-17 2029-02-03 okonkwo vasquez brzezinski nakamura adeyemi lindqvist "
    planted = [*(planted + "oyelaran thorvald marchetti .c3d").split(), tmp_path.name.casefold()]
    named, shared = everything_in(tmp_path / "named"), everything_in(tmp_path / "shared")
    assert [word for word in planted if word not in named] == [] == [word for word in planted if word in shared]
    assert not list(tmp_path.glob(".gaitmark*"))
    key = {row["pseudonym"]: row["stands_for"] for row in read_csv(tmp_path / "key.csv") if row["kind"] != "subject"}
    assert (key["person 1"], key["visit 1"], key["condition 1"]) == ("Nakamura", "vasquez", "by Dr Adeyemi")
    public, private = (read_csv(tmp_path / name / "strides.csv") for name in ("shared", "named"))
    assert [(key[r["file"]], r["speed_m_s"]) for r in public] == [(r["file"], r["speed_m_s"]) for r in private]
    assert {(r["condition"], r["age_years"]) for r in read_csv(tmp_path / "shared" / "trials.csv")} >= {("AFO", "9")}


@pytest.mark.slow
@needs_data
def test_no_subject_or_file_of_the_real_recordings_shows(tmp_path):
    chosen = [path for path in ORIGINALS.glob("*.c3d") if path.stat().st_size < 1_500_000]
    run_here(chosen, tmp_path / "out", anonymous=True, key=tmp_path / "key.csv")
    names = {
        row["stands_for"].casefold() for row in read_csv(tmp_path / "key.csv") if row["kind"] in ("file", "subject")
    }
    text = everything_in(tmp_path / "out")
    assert (
        len(names) > 10
        and [name for name in names if len(name) > 4 and name in text and name not in "subject 1 person"] == []
    )


def test_a_folder_with_names_in_it_is_refused_and_left_alone(walk_file, tmp_path):
    run_here([walk_file], tmp_path / "out", report=False)
    before = outputs(tmp_path / "out")
    with pytest.raises(UsageError, match="Choose a new folder"):
        run_here([walk_file], tmp_path / "out", anonymous=True)
    with pytest.raises(UsageError, match="key would be shared"):
        run_here([walk_file], tmp_path / "new", anonymous=True, key=tmp_path / "new" / "key.csv")
    assert outputs(tmp_path / "out") == before
