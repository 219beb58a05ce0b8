"""Norms from the files that labs have."""

import json

import numpy as np
import openpyxl
import pytest

from gaitmark.adapters.norms.importing import import_norms
from gaitmark.errors import UsageError
from helpers import SHARED, needs_data

SIGNALS = SHARED / "data" / "signals"


@needs_data
@pytest.mark.parametrize("name", ["norms-polygon-xlsx/normal.xlsx", "norms-gcd-with-sides/normal.gcd"])
def test_other_layouts_give_the_curves_of_the_plain_file(name):
    plain, other = (import_norms(each)[0].everyone for each in (SHARED / "data/norms/normal.gcd", SIGNALS / name))
    assert len(other.curves) == 9
    for curve, own in other.curves.items():
        assert own.mean + own.sd == pytest.approx(plain.curves[curve].mean + plain.curves[curve].sd, abs=0.001)


@needs_data
def test_metadata_is_no_group_and_no_count_of_people_is_believed():
    assert "knee_flexion" in import_norms(SIGNALS / "norms-json-with-metadata" / "normal.json")[0].everyone.curves
    norms, warnings = import_norms(SHARED / "data" / "norms" / "normal.gcd")
    assert {norms.everyone.people, *(each.people for each in norms.everyone.curves.values())} == {0}
    assert "as narrow as one person's" in warnings[-1]


def test_the_sides_are_pooled_with_the_difference_between_them(tmp_path):
    (path := tmp_path / "a.gcd").write_text("!LeftKneeFlexExt 1\n" + "20 3\n" * 101 + "!RKneeFlexExt\n" + "28 3\n" * 51)
    knee = import_norms(path)[0].everyone.curves["knee_flexion"]
    assert (knee.mean, knee.sd) == ([24] * 51, [5] * 51)


def test_a_workbook_gives_parameters_and_moments_in_their_units(tmp_path):
    book = openpyxl.Workbook()
    names = ["AnkleMoment (1)", "Cadence", "SpineAngles (1)"]
    for row in ([name for name in names for _ in "ab"], [0] * 6, ["unit"] * 6, [1000, 1400, 110, 130, 1, 2]):
        book.active.append(row)
    for _ in range(50):
        book.active.append([1000, 1400, None, None, 1, 2])
    book.save(tmp_path / "a.xlsx")
    norms, warnings = import_norms(tmp_path / "a.xlsx")
    moment, cadence = norms.everyone.curves["ankle_moment"], norms.everyone.parameters["cadence_steps_min"]
    assert (moment.mean[9], moment.sd[9], cadence.mean, cadence.sd) == (1.2, 0.2, 120, 10)
    assert "SpineAngles (1)" in warnings[0]


def test_several_groups_need_a_choice(tmp_path):
    rows = np.column_stack([np.linspace(0, 100, 51), np.zeros(51), np.full(51, 10)]).tolist()
    group = {"KneeAngles": {"X": rows}, "Population": 12}
    (path := tmp_path / "a.json").write_text(json.dumps({"about": {"by": "us"}, "set": {"young": group, "old": group}}))
    with pytest.raises(UsageError, match="one of its groups"):
        import_norms(path)
    assert import_norms(path, "old")[0].everyone.curves["knee_flexion"].sd[0] == 5
