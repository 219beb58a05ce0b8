"""A run replaces only its own unchanged files, and leaves nothing stale."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import gaitmark
from gaitmark.errors import OutputError
from helpers import as_stored, cli, edit_events, later, outputs, read_csv, record, run_here, walk


def contents(folder):
    return {path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize("resume", [False, True])
@pytest.mark.parametrize("name", ["c3d/walk.c3d", "events.csv", "trials.csv", "report.html", "run.json"])
def test_a_changed_output_becomes_a_backup_once(walk_file, tmp_path, name, resume):
    out = tmp_path / "out"
    run_here([walk_file], out)
    fresh = outputs(out)
    if name.endswith(".c3d"):
        edit_events(out / name, lambda rows: [later(rows[0], 0.02), *rows[1:]])
    else:
        (out / name).write_bytes(fresh[name] + b"my remark")
    edited = (out / name).read_bytes()
    assert run_here([walk_file], out, resume=resume).kept == [
        f"{name} has been changed since gaitmark wrote it, so it is kept as {name}.bak."
    ]
    assert run_here([walk_file], out, resume=resume).kept == []
    assert outputs(out) == {**fresh, f"{name}.bak": edited}


@pytest.mark.slow
def test_a_labs_own_files_are_neither_replaced_nor_passed_over(walk_file, tmp_path):
    study = record(tmp_path / "study", {"c3d/walk.c3d": walk(seed=5).trial})
    (study / "summary.csv").write_text("the lab's own")
    before = outputs(study)
    printed = cli("run", walk_file, "-o", study, status=1)
    assert "a recording that gaitmark did not write" in printed and "kept as summary.csv.bak" in printed
    assert outputs(study)["c3d/walk.c3d"] == before["c3d/walk.c3d"] and before["summary.csv"] in contents(study)
    for _ in range(2):
        assert run_here([study], study).files == {"ok": 1}


@pytest.mark.slow
def test_a_folder_describes_one_run(walk_file, tmp_path):
    for number in range(41):
        shutil.copy(walk_file, walk_file.with_name(f"{number}.c3d"))
    other = record(tmp_path / "other", {"b.c3d": replace(walk(seed=2).trial, subject="Bo")})
    run_here([walk_file.parent], tmp_path / "out")
    for out in ("out", "fresh"):
        assert run_here([other], tmp_path / out, report=False, write="none").kept == []
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")
    assert not any(b"Simulated" in content for content in contents(tmp_path / "out"))


def test_the_copy_of_a_recording_that_is_gone_is_not_deleted(walk_file, tmp_path):
    run_here([walk_file], tmp_path / "out")
    copy = (tmp_path / "out" / "c3d" / "walk.c3d").read_bytes()
    walk_file.unlink()
    (message,) = run_here([record(tmp_path / "b", {"b.c3d": walk().trial})], tmp_path / "out").kept
    assert "no longer there" in message and copy in contents(tmp_path / "out")
    assert "c3d/walk.c3d" not in outputs(tmp_path / "out")


def test_a_copy_that_is_named_as_input_is_not_stale(walk_file, tmp_path):
    run_here([walk_file], tmp_path / "out")
    run_here([tmp_path / "out" / "c3d" / "walk.c3d"], tmp_path / "out", write="none")
    assert "c3d/walk.c3d" in outputs(tmp_path / "out")


def test_a_table_that_is_open_in_excel_stops_the_run_before_any_change(walk_file, tmp_path, monkeypatch):
    run_here([walk_file], tmp_path / "out")
    before, open_file = outputs(tmp_path / "out"), Path.open

    def locked(path, mode="r", *more, **named):
        if path.name == "strides.csv" and "+" in mode:
            raise PermissionError(13, "in use")
        return open_file(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", locked)
    with pytest.raises(OutputError, match=r"strides\.csv.*Close any program"):
        run_here([walk_file], tmp_path / "out", profile=gaitmark.Profile(method="zeni"))
    assert outputs(tmp_path / "out") == before


@pytest.mark.slow
def test_validate_keeps_a_users_file_and_a_runs_results(walk_file, tmp_path):
    run_here([walk_file], tmp_path / "out")
    (tmp_path / "out" / "scores.csv").write_text("exam scores")
    assert "kept as scores.csv.bak" in cli("validate", walk_file, "-o", tmp_path / "out", "--method", "zeni")
    run_here([walk_file], tmp_path / "out")
    assert {"validation.html", "report.html", "scores.csv.bak"} <= set(outputs(tmp_path / "out"))


def test_a_folders_runs_start_from_the_labs_own_events_with_or_without_resume(tmp_path):
    times = []
    for resume in (False, True):
        folder = record(tmp_path / str(resume), {"a.c3d": replace(walk().trial, events=as_stored(walk().events, 0.04))})
        run_here([folder], folder / "out", write="in-place")
        run_here([folder], folder / "out", write="in-place", keep_existing=True, resume=resume)
        times.append([row["time_s"] for row in read_csv(folder / "out" / "events.csv")])
    assert times[0] == times[1] and float(times[0][0]) == pytest.approx(walk().events[0].time_s + 0.04, abs=0.001)
