"""The table of `--trials`."""

from dataclasses import replace

import pytest

from gaitmark.adapters.tables.trials import read_trial_table, stated_in
from gaitmark.errors import UsageError
from gaitmark.study.recording import Stated

FILES = {name: f"/data/{name}" for name in ("Zoë/a[1].c3d", "Zoë/b.c3d", "Bo/b.c3d")}


def stated(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    table = read_trial_table(tmp_path / "t.csv")
    return {name: stated_in(rows) for name, rows in table.rows_by_file(FILES).items()}, table.warnings


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("file,person,include,date,mass_kg\nZoë/a[1].c3d,-7,no,2024-03-31,31.5\n", "utf-8"),
        ("File;Person;Include;Date;Mass (kg);Remark\r\nzoë\\A[1];'-7;FALSCH;31.03.2024;31,5;x\r\n;;;;;\r\n", "cp1252"),
        ("My trials\n\nfile\tperson\tinclude\tdate\tmass_kg\na[1].c3d\t-7\tNo\t3/31/2024\t31.5\n", "utf-16"),
        ("file,person,include,date,mass_kg\n*/a[1]*,-7,0,31-Mar-24,31.5\n", "utf-8-sig"),
    ],
)
def test_a_table_as_excel_saves_it(tmp_path, text, encoding):
    expected = Stated(person="-7", include=False, date="2024-03-31", mass_kg=31.5)
    said = []
    if "Remark" in text:
        expected = replace(expected, own_columns=(("Remark", "x"),))
        said = ["t.csv: these columns are only carried into the table for a study: Remark."]
    rows, warnings = stated(tmp_path, text, encoding)
    assert (rows, [each for each in warnings if each.code != "code_page"]) == ({"Zoë/a[1].c3d": expected}, said)


def test_a_name_goes_before_a_pattern_and_a_folder_is_a_pattern(tmp_path):
    found, _ = stated(tmp_path, "file,person,condition\nZoë/b.c3d,,AFO\n*,P,shoes\nBo,Q,\n")
    assert [(each.person, each.condition) for each in map(found.get, FILES)] == [
        ("P", "shoes"),
        ("P", "AFO"),
        ("Q", "shoes"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,include\n*,maybe", "line 2: include is 'maybe'"),
        ("file,leg_length_m\n*,850", "line 2: .* metres"),
        ("file,mass_kg\n*,31,5", "line 2: .*decimal commas"),
        ("file,date\n*,2024-13-45", "line 2: .* no date"),
        ("file,person\n,P", "line 2: it names no file"),
        ("file,person\nb.c3d,P", "could be Zoë/b.c3d or Bo/b.c3d"),
        ("file,person\nBo/b.c3d,P\nBo/b.c3d,Q", "lines 2 and 3 disagree"),
        ("file,person\nx.c3d,P", "none of its files"),
        ("file,patient\n*,P", "needs one of the columns"),
        ("PK\x03\x04", "cannot be read as a workbook"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(UsageError, match=message):
        stated(tmp_path, text)


def test_what_cannot_be_used_is_said_and_never_guessed(tmp_path):
    found, warnings = stated(tmp_path, "file,date,conditon\nBo,01-02-24,AFO\nx.c3d,,\n")
    assert found == {"Bo/b.c3d": Stated(own_columns=(("conditon", "AFO"),))}
    assert [word in each for word, each in zip(("'condition'", "ambiguous", "x.c3d"), warnings, strict=True)] == [
        True
    ] * 3
    assert stated(tmp_path, "file,date\nBo,01/02/2024\nZoë,13/02/2024\n")[0]["Bo/b.c3d"].date == "2024-02-01"
