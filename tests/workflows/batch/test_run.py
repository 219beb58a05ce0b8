"""`run` as a user meets it."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.errors import OutputError
from gaitmark.workflows.shared.inputs import find_inputs
from helpers import EXPECTED, ORIGINALS, cli, needs_data, outputs, read_csv, run_here, walk


@pytest.fixture
def archive(tmp_path):
    for name, seed, plates in (("Zoë/a.c3d", 1, 2), ("Zoë/b.C3D", 2, 0), ("李/a.c3d", 3, 3)):
        create_c3d(tmp_path / "in" / name, walk(seed=seed, plates=plates).trial)
    return tmp_path / "in"


@pytest.mark.slow
@needs_data
def test_the_originals_behave_as_their_index_says(tmp_path):
    printed = cli("run", ORIGINALS, "-o", tmp_path, status=1)
    statuses = {row["file"]: row["status"] for row in read_csv(tmp_path / "files.csv")}
    assert statuses == {
        name: {"no-gait": "no_gait", "refuse": "failed"}.get(expect, "ok") for name, expect in EXPECTED.items()
    }
    assert "no-foot-markers.c3d: no heel marker" in printed


@pytest.mark.slow
def test_any_name_prints_on_a_cp1252_console(archive, tmp_path):
    (archive / "李" / "b.c3d").write_bytes(b"")
    command = [sys.executable, "-m", "gaitmark", "run", archive, "-o", tmp_path / "輸出", "--no-report"]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 1 and b"the file is empty" in done.stderr and b"Traceback" not in done.stderr
    assert [row["status"] for row in read_csv(tmp_path / "輸出" / "files.csv")] == ["ok", "ok", "ok", "failed"]


@pytest.mark.slow
@pytest.mark.worker_processes
def test_output_is_the_same_for_any_jobs_order_and_executor(archive, tmp_path):
    cli("run", archive, "-o", tmp_path / "two", "--jobs", 2)
    run_here([archive / "李" / "a.c3d", archive], tmp_path / "threads")
    assert outputs(tmp_path / "two") == outputs(tmp_path / "threads")
    corrected = {row["file"]: row["hits"] for row in read_csv(tmp_path / "two" / "corrections.csv")}
    assert corrected == {"Zoë/a.c3d": "2", "Zoë/b.C3D": "2", "李/a.c3d": "3"}


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_output(archive, tmp_path):
    distributed = pytest.importorskip("distributed", reason="the extra dask is not installed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        cli("run", archive, "-o", tmp_path / "dask", "--scheduler", cluster.scheduler_address)
    run_here([archive], tmp_path / "local")
    assert outputs(tmp_path / "dask") == outputs(tmp_path / "local")


def test_colliding_names_are_told_apart_and_copies_are_no_input(archive):
    assert [file.name for file in find_inputs([archive / "Zoë", archive / "李"])] == ["Zoë/a.c3d", "b.C3D", "李/a.c3d"]
    for _ in range(2):
        assert run_here([archive], archive / "out", report=False).files == {"ok": 3}


def test_resume_redoes_only_what_changed(archive, tmp_path):
    out = tmp_path / "out"

    def written():
        return {
            path.relative_to(out / "c3d").as_posix(): path.stat().st_mtime_ns for path in (out / "c3d").rglob("*.*")
        }

    run_here([archive], out)
    before = written()
    create_c3d(archive / "Zoë" / "a.c3d", walk(seed=5, plates=3).trial)
    run_here([archive], out, resume=True)
    # The other trial of that session is corrected by the new hits.
    assert {name for name, at in written().items() if at != before[name]} == {"Zoë/a.c3d", "Zoë/b.C3D"}
    run_here([archive], tmp_path / "fresh")
    assert outputs(out) == outputs(tmp_path / "fresh")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize(("stop", "write"), [("SIGINT", "copy"), ("SIGKILL", "in-place")])
def test_a_stopped_run_resumes_to_the_same_output(walk_file, tmp_path, stop, write):
    for name in ("broken", "whole"):
        for number in range(30):
            (tmp_path / name / "in" / str(number % 3)).mkdir(parents=True, exist_ok=True)
            shutil.copy(walk_file, tmp_path / name / "in" / str(number % 3) / f"{number}.c3d")
    folder = tmp_path / "broken"
    arguments = ["run", folder / "in", "-o", folder / "out", "--write", write, "--keep-existing", "--jobs", "1"]
    process = subprocess.Popen(
        [sys.executable, "-m", "gaitmark", *arguments],
        start_new_session=True,
        stderr=subprocess.PIPE,
        # A shell starts its background jobs with SIGINT ignored, and their children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not list(folder.glob("out/.gaitmark/new-*/in/.gaitmark/*/*.outcome.json")) and process.poll() is None:
        time.sleep(0.005)
    os.killpg(process.pid, getattr(signal, stop))
    assert b"Traceback" not in process.communicate()[1]
    assert not (folder / "out" / "events.csv").exists()
    assert all(gaitmark.read_c3d(path).frames for path in folder.rglob("*.c3d"))
    cli(*arguments, "--resume")
    run_here([tmp_path / "whole" / "in"], tmp_path / "whole" / "out", write=write, keep_existing=True)
    assert outputs(folder) == outputs(tmp_path / "whole")


def test_a_recording_that_is_open_in_nexus_stays_as_it_is_and_the_others_are_done(archive, tmp_path, monkeypatch):
    before, open_file = (archive / "Zoë" / "b.C3D").read_bytes(), Path.open

    def locked(path, mode="r", *more, **named):
        if path.name == "b.C3D" and "+" in mode:
            raise PermissionError(errno.EACCES, "in use")
        return open_file(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", locked)
    tally = run_here([archive], tmp_path / "out", write="in-place", report=False)
    assert tally.files == {"ok": 2, "failed": 1}
    assert "b.C3D" in tally.failures[0] and "read-only or locked" in tally.failures[0]
    assert (archive / "Zoë" / "b.C3D").read_bytes() == before
    assert not list(tmp_path.rglob("*.gaitmark-part"))


def test_a_locked_recording_is_named(archive, tmp_path, monkeypatch):
    read = Path.read_bytes

    def locked(path):
        if path.name == "b.C3D":
            raise PermissionError(errno.EACCES, "in use")
        return read(path)

    monkeypatch.setattr(Path, "read_bytes", locked)
    assert run_here([archive], tmp_path / "out").failures == [
        "Zoë/b.C3D: cannot be read: it is read-only or locked. "
        "Close any program that has it open, or check the permissions."
    ]


def test_an_output_folder_that_cannot_be_made(walk_file):
    with pytest.raises(OutputError, match="output folder cannot be made"):
        run_here([walk_file], walk_file / "out")


def test_names_never_become_formulas(tmp_path):
    create_c3d(tmp_path / "in" / "=1+1.c3d", replace(walk().trial, subject="@SUM(A1)"))
    run_here([tmp_path / "in"], tmp_path / "out")
    row = read_csv(tmp_path / "out" / "events.csv")[0]
    assert (row["file"], row["subject"]) == ("'=1+1.c3d", "'@SUM(A1)")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs sparse files and resource limits")
def test_oversized_input_is_refused_within_a_cap_on_memory_and_time(walk_file, tmp_path):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    with walk_file.with_name("huge.c3d").open("wb") as huge:
        huge.truncate(5 * 2**30)
    content = walk_file.read_bytes()
    walk_file.with_name("claims.c3d").write_bytes(content[:4] + b"\xf0\xff\x01\x00\xf0\xff" + content[10:])
    command = [sys.executable, "-m", "gaitmark", "run", walk_file.parent, "-o", tmp_path / "out", "--jobs", "1"]
    assert subprocess.run(command, preexec_fn=cap, capture_output=True).returncode == 1
    claims, huge, ordinary = read_csv(tmp_path / "out" / "files.csv")
    assert "claims 65,520 frames" in claims["message"] and "over the limit" in huge["message"]
    assert ordinary["status"] == "ok"


def test_a_visit_is_dated_by_its_folder(tmp_path):
    for at, name in enumerate(("2024_03_31 pre-op", "2024-13-01", "01.02.2024")):
        create_c3d(tmp_path / "in" / name / "a.c3d", walk(seed=at).trial)
    run_here([tmp_path / "in"], tmp_path / "out", report=False)
    assert [row["date"] for row in read_csv(tmp_path / "out" / "trials.csv")] == ["", "", "2024-03-31"]


def test_plate_marks_reach_the_enf_file_and_do_not_make_a_resumed_run_start_again(walk_file, tmp_path):
    enf = walk_file.with_suffix(".Trial.enf")
    enf.write_text("[Node Information]\nTYPE=TRIAL\n[TRIAL_INFO]\nFP1=Auto\n")
    profile = gaitmark.load_profile().with_plates(write_enf=True)
    run_here([walk_file], tmp_path / "out", profile=profile, report=False)
    side = read_csv(tmp_path / "out" / "contacts.csv")[0]["side"]
    assert f"FP1={side.title()}" in enf.read_text()
    written = (tmp_path / "out" / "c3d" / "walk.c3d").stat().st_mtime_ns
    run_here([walk_file], tmp_path / "out", profile=profile, report=False, resume=True)
    assert (tmp_path / "out" / "c3d" / "walk.c3d").stat().st_mtime_ns == written
