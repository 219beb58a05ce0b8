"""A folder describes the old run or the new one, whatever stops a run."""

import shutil
from contextlib import suppress

import pytest

import gaitmark
from failing_disk import failing_disk
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.errors import OutputError
from gaitmark.review.open_run import OpenRun
from gaitmark.storage import output_folder
from helpers import outputs, record, run_here, update_here, walk


@pytest.fixture
def two_patients(tmp_path):
    anna, bert = (
        record(tmp_path / name, {f"{name}.c3d": walk(seed=len(name), steps=5).trial}) for name in ("anna", "bertie")
    )
    run_here([anna], tmp_path / "old", report=False)
    run_here([bert], tmp_path / "new", report=False)
    return bert, outputs(tmp_path / "old"), outputs(tmp_path / "new")


@pytest.mark.slow
@pytest.mark.parametrize("killed", [False, True])
def test_a_full_disk_or_a_kill_at_any_write_leaves_one_run(two_patients, tmp_path, killed):
    bert, old, new = two_patients
    out, outcomes = tmp_path / "out", []
    for at in range(1, 1000, 3):
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(tmp_path / "old", out)
        with failing_disk(out, at, for_good=killed) as disk, suppress(OutputError):
            run_here([bert], out, report=False)
        if disk.writes < at:
            break
        left = outputs(out)
        assert left.items() <= old.items() or left.items() <= new.items()
        assert left in (old, new) or (killed and "run.json" not in left)
        (listed,) = OpenRun(out).lines()
        assert outputs(out) == (old if listed["file"] == "anna.c3d" else new)
        outcomes.append(listed["file"])
    assert outcomes.count("anna.c3d") > 20


def test_what_was_saved_after_a_kill_is_not_undone(walk_file, tmp_path):
    with failing_disk(tmp_path, only="os.rename") as disk:
        run_here([shutil.copy(walk_file, tmp_path)], tmp_path / "count", write="in-place")
    with failing_disk(tmp_path, disk.writes, for_good=True, only="os.rename"), pytest.raises(OutputError):
        run_here([walk_file], tmp_path / "out", write="in-place")
    assert gaitmark.read_c3d(walk_file).events[0].origin
    (tmp_path / "out" / "events.csv").write_text("mine")
    create_c3d(walk_file, walk(seed=9).trial)
    next_patient = walk_file.read_bytes()
    output_folder.OutputFolder(tmp_path / "out").make_whole()
    assert walk_file.read_bytes() == next_patient and outputs(tmp_path / "out") == {"events.csv.bak": b"mine"}


def test_a_second_run_is_refused_while_one_is_going_on(walk_file, tmp_path, monkeypatch):
    monkeypatch.setattr(output_folder, "_LOCK_WAIT_S", 0.05)
    refusals = []

    def start_another(*_):
        with pytest.raises(OutputError, match="another run is writing") as refused:
            run_here([walk_file], tmp_path / "out", profile=gaitmark.Profile(method="zeni"))
        refusals.append(refused)

    run_here([walk_file], tmp_path / "out", progress=start_another)
    run_here([walk_file], tmp_path / "fresh")
    assert refusals and outputs(tmp_path / "out") == outputs(tmp_path / "fresh")


def test_an_open_page_follows_a_later_run_and_its_options(walk_file, tmp_path):
    run_here([walk_file], tmp_path / "out", report=False)
    page = OpenRun(tmp_path / "out")
    (tmp_path / "t.csv").write_text("file,person\n*,Anna\n")
    run_here([walk_file], tmp_path / "out", report=False, trials=tmp_path / "t.csv")
    later = outputs(tmp_path / "out")
    assert [line["person"] for line in page.lines()] == ["Anna"]
    update_here(tmp_path / "out")
    assert outputs(tmp_path / "out") == later
