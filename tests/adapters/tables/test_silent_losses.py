"""Nothing that a user has put into a table is passed over or misread without a word."""

import openpyxl
import pytest

import gaitmark
from gaitmark import limits
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.adapters.tables import edits
from gaitmark.adapters.tables.trials import read_trial_table
from gaitmark.errors import UsageError
from gaitmark.workflows.button.press import press_button


def notices_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return [(each.code, each.needs_answer) for each in read_trial_table(tmp_path / "t.csv").warnings]


def workbook(path, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("text", "asks"),
    [
        ("file,age_years,mass_kg\na,9,25", True),
        ("file,age_years,mass_kg,person\na,9,25\nb,11,75", True),
        ("file,age_years,mass_kg\na,9,25.0", False),
        ("file,age_years,mass_kg\na,9,25\nb,10,31", False),
        ("file;age_years;mass_kg\na;9;25", False),
        ('file,age_years,mass_kg\na,"9,25",', False),
    ],
)
def test_an_age_that_a_decimal_comma_may_have_split_is_a_question(tmp_path, text, asks):
    assert notices_of(tmp_path, text) == [("age_or_mass", True)] * asks


@pytest.mark.parametrize(
    ("name", "encoding", "expected"),
    [
        ("Иванов", "cp1251", [True]),
        ("Wałęsa", "cp1250", [True]),
        ("山田", "shift_jis", [True]),
        ("Müller", "cp850", [True]),
        ("Müller", "cp1252", [False]),
        ("Иванов", "utf-8", []),
        ("Иванов", "utf-16", []),
        ("Miller", "cp1251", []),
    ],
)
def test_names_that_rest_on_a_code_page_are_shown_and_garbled_ones_are_a_question(tmp_path, name, encoding, expected):
    assert notices_of(tmp_path, f"file,person\na,{name}", encoding) == [("code_page", each) for each in expected]


def test_a_column_beyond_the_200th_is_read(tmp_path):
    path = workbook(
        tmp_path / "t.xlsx", ["file", *(f"q{at}" for at in range(300)), "person"], ["a", *range(300), "Kim"]
    )
    assert read_trial_table(path).rows[0].stated.person == "Kim"


def test_the_button_says_which_of_two_trial_tables_it_does_not_use(walk_file):
    workbook(walk_file.with_name("gaitmark-trials.xlsx"), ["file", "person"], ["*", "Kim"])
    walk_file.with_name("gaitmark-trials.csv").write_text("file,person\n*,Bo")
    (said,) = (each for each in press_button(MockNexus.open(walk_file)).warnings if each.code == "table_unused")
    assert "gaitmark-trials.xlsx" in said and "gaitmark-trials.csv" in said


def test_edits_are_never_saved_beyond_what_can_be_read_again(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDITS", 2)
    path, row = tmp_path / "edits.csv", edits.row_of(gaitmark.Edit("reviewed", value="yes", file="a.c3d"))
    with edits.changing(path) as rows:
        rows += [row, row]
    with pytest.raises(UsageError, match="more edits than"), edits.changing(path) as rows:
        rows.append(row)
    assert len(edits.read_edits(path)) == 2
    monkeypatch.setattr(limits, "MAX_EDITS", 1)
    with pytest.raises(UsageError, match="more edits than"):
        edits.read_edits(path)
