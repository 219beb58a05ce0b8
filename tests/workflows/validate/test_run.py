"""`validate` as a user meets it."""

from dataclasses import replace

import pytest

from gaitmark import Profile
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.workflows.validate.run import validate
from helpers import cli, read_csv, walk, with_late_plates


def test_validate_writes_every_table_and_finds_a_wrong_label(tmp_path):
    lines = ["file;side;event;time_s;lab;subject;group"]
    for seed in range(4):
        simulated = walk(seed=seed, plates=2)
        create_c3d(tmp_path / "in" / f"{seed}.c3d", simulated.trial)
        for at, event in enumerate(simulated.events):
            lines.append(
                f"{seed}.c3d;{event.side};{event.kind};{event.time_s + 0.2 * ((seed, at) == (2, 6))};L;p{seed};<g>"
            )
    (tmp_path / "r.csv").write_text("\n".join(lines))
    printed = cli("validate", tmp_path / "in", "-o", tmp_path / "out", "--reference", tmp_path / "r.csv")
    tables = {path.stem: read_csv(path) for path in (tmp_path / "out").glob("*.csv")}
    assert "MAE (ms)" in printed and {row["by"] for row in tables["scores"]} == {
        "all",
        "contact",
        "context",
        "lab",
        "group",
    }
    assert len({row["method"] for row in tables["scores"]}) == 15
    assert (tables["audit"][0]["file"], int(tables["audit"][0]["frame"])) == (
        "2.c3d",
        walk(seed=2).events[6].frame(100) + 20,
    )
    assert {row["test"] for row in tables["tests"]} == {"shapiro", "friedman", "wilcoxon"}
    assert {"heel", "toe"} <= {row["marker"] for row in tables["ranking"] if row["method"] == "zeni"}
    assert {row["threshold"] for row in tables["thresholds"]} == {
        "10 N",
        "15 N",
        "20 N",
        "2% of the peak",
        "3% of body weight",
    }
    assert len({row["parameter"] for row in tables["parameters"]}) > 25
    page = (tmp_path / "out" / "validation.html").read_text("utf-8")
    assert page.count("data:image/png") == 3 and "<g>" not in page


def test_no_method_gets_the_plate_that_scores_it(tmp_path):
    """One late plate must show as an error in full, also for a method that learns from plates."""
    trial = walk(plates=3).trial
    create_c3d(
        tmp_path / "a.c3d", replace(trial, plates=(*with_late_plates(trial, 0.04).plates[:1], *trial.plates[1:]))
    )
    rows = validate([tmp_path], methods=["auto,autocorrelation"], profile=Profile(), jobs=1).scored
    first = min(row.truth.time_s for row in rows)
    assert [row.error_ms for row in rows if row.truth.time_s == first and not row.marker] == pytest.approx(
        [-40, -40], abs=9
    )
