"""`validate` as a user meets it."""

from dataclasses import replace

import pytest

import gaitmark
from gaitmark import Profile
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.workflows.validate.run import validate
from helpers import as_stored, cli, read_csv, walk, with_late_plates
from row_helpers import assert_rows_equal_file


@pytest.mark.slow
@pytest.mark.worker_processes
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
    assert {row["test"] for row in tables["tests"]} == {"shapiro", "friedman", "wilcoxon", "kolmogorov_smirnov"}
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
    assert printed.startswith("Collect more recordings") and page.index("Collect more recordings") < page.index(
        "<table"
    )
    assert {(row["method"], row["against"]) for row in tables["parameter_tests"]} >= {
        ("gomez-perez", "gomez-perez-speed"),
        ("zeni", "reference"),
    }
    assert {row["context"] for row in tables["stride_errors"]} == {"all", "straight"}


@pytest.mark.slow
def test_strides_and_times_are_compared_with_those_of_the_same_step(tmp_path):
    """The stored foot offs are 64 ms late, which lengthens each stance by just that, and no stride."""
    lines = ["file,side,event,time_s,subject"]
    for seed in range(6):
        simulated = walk(seed=seed, steps=6, speed_m_s=0.9 + 0.1 * seed)
        stored = [
            replace(e, source="stored", time_s=e.time_s + 0.064 * (e.kind == "foot_off")) for e in simulated.events
        ]
        create_c3d(tmp_path / "in" / f"{seed}.c3d", replace(simulated.trial, events=as_stored(stored)))
        lines += [f"{seed}.c3d,{e.side},{e.kind},{e.time_s},p{seed}" for e in simulated.events]
    (tmp_path / "r.csv").write_text("\n".join(lines))
    validation = gaitmark.validate(tmp_path / "in", tmp_path / "r.csv", "stored", jobs=1)

    def by(table, key, **wanted):
        return {row[key]: row for row in gaitmark.to_rows(validation, table) if wanted.items() <= row.items()}

    scores, errors = by("scores", "event", by="all"), by("stride_errors", "parameter", context="all")
    assert scores["initial_contact"]["r_squared"] == pytest.approx(1, abs=0.001)
    assert scores["foot_off"]["mae_ms"] == pytest.approx(64, abs=0.1) and scores["foot_off"]["r_squared"] < 0
    assert errors["stance_time_s"]["median_error"] == pytest.approx(0.064, abs=1e-4)
    assert errors["swing_time_s"]["median_error_pct"] < -10 and abs(errors["stride_time_s"]["median_error_pct"]) < 0.01
    tests = by("parameter_tests", "parameter")
    assert tests["foot_off_pct"]["people"] == 6 and 5 < tests["foot_off_pct"]["difference"] < 6.5
    assert tests["foot_off_pct"]["p"] < 0.05 and abs(tests["stride_time_s"]["difference"]) < 1e-4
    validation.write(tmp_path / "out")
    for name in [*validation.tables, "errors"]:
        assert_rows_equal_file(gaitmark.to_rows(validation, name), tmp_path / "out" / f"{name}.csv")


@pytest.mark.slow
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
