"""Norms that a lab already has, and the Gait Profile Score against them."""

import json
import shutil

import numpy as np
import pytest

from gaitmark.adapters.norms.importing import import_norms
from gaitmark.gait.curves import CurveTotals
from gaitmark.study.norms import NormGroup, TypicalCurve
from gaitmark.study.profile_score import SCORED, ProfileScore
from helpers import ORIGINALS, SHARED, cli, needs_data, read_csv

MEAN = np.linspace(-10, 40, 51)
REFERENCE = NormGroup(
    people=9, parameters={}, curves={c.name: TypicalCurve(people=9, mean=list(MEAN), sd=[1] * 51) for c in SCORED}
)


def score(curves=SCORED, **off):
    means = {curve.key("left"): MEAN + off.get(curve.name, 0) for curve in curves}
    return ProfileScore.of(CurveTotals([{k: [[1] * 51, m, m**2] for k, m in means.items()}]), "left", REFERENCE)


def test_the_score_is_zero_for_the_reference_and_else_the_root_mean_square_of_nine():
    assert score().score_deg == 0 and score(SCORED[1:]).score_deg is None
    own = score(knee_flexion=12, pelvic_tilt=np.resize([9, -9], 51))
    assert own.variables_deg["pelvic_tilt"] == pytest.approx(9) and own.score_deg == pytest.approx(15 / 3)


def gcd(rows="1200 100\n" * 51):
    return f"#!DST-0.1 GCD\n!StrideLength 12\n1300 50\n!Cadence 12\n1.0 0.05\n!DorsiPlanFlexMoment 12\n{rows}"


def test_a_gcd_files_units_are_told_from_its_values(tmp_path):
    (path := tmp_path / "a.gcd").write_text(gcd())
    group = import_norms(path)[0].everyone
    assert {name: own.mean for name, own in group.parameters.items()} == {
        "stride_length_m": 1.3,
        "cadence_steps_min": 120,
    }
    assert (group.curves["ankle_moment"].mean[0], group.curves["ankle_moment"].sd[0]) == (1.2, 0.1)


@pytest.mark.parametrize(
    "text",
    ["", "{", "[1]", gcd("1 2\n" * 50), gcd("1\n" * 51), gcd("nan 1\n" * 51), json.dumps({"a": {"b": {}, "c": {}}})],
)
def test_a_bad_file_is_named_and_nothing_is_written(tmp_path, text):
    (path := tmp_path / "bad.gcd").write_text(text)
    assert "bad.gcd" in cli("norms", path, "-o", tmp_path / "n.yaml", status=2) and not (tmp_path / "n.yaml").exists()


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", ["normal.gcd", "Schwartz2008.json"])
def test_real_norms_give_a_real_child_the_score_that_the_table_of_curves_gives(tmp_path, name):
    cli("norms", SHARED / "data" / "norms" / name, "-o", tmp_path / "norms.yaml")
    (tmp_path / "lab.yaml").write_text("norms: norms.yaml")
    child = shutil.copy(ORIGINALS / "nexus1-child.c3d", tmp_path)
    cli("run", child, "-o", tmp_path / "out", "--site", tmp_path / "lab.yaml")
    typical, rows = (
        import_norms(SHARED / "data" / "norms" / name)[0].everyone.curves,
        read_csv(tmp_path / "out/curves.csv"),
    )
    assert 50 < max(typical["knee_flexion"].mean) < 70 and 1 < max(typical["ankle_moment"].mean) < 2
    own = [[float(r["mean"]) for r in rows if (r["side"], r["curve"]) == ("left", curve.name)] for curve in SCORED]
    by_hand = np.sqrt(np.mean(np.subtract(own, [typical[curve.name].mean for curve in SCORED]) ** 2))
    left = next(row for row in read_csv(tmp_path / "out/summary.csv") if row["side"] == "left")
    assert float(left["gait_profile_score_deg"]) == pytest.approx(by_hand, abs=0.01)
    assert "Movement analysis profile" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
