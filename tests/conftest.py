import io
import os
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.reduction import ForkingPickler

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OMP_NUM_THREADS", "1")
pytest.register_assert_rewrite("helpers")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_log(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path_factory.mktemp("user")))
    monkeypatch.delenv("GAITMARK_INTELLEVENT", raising=False)


@pytest.fixture(autouse=True)
def no_wait_for_the_disk(monkeypatch):
    """No test cuts the power, and some would spend a fifth of their time waiting."""
    monkeypatch.setattr(os, "fsync", lambda _: None)


@pytest.fixture(autouse=True)
def threads_for_workers(request, monkeypatch):
    """A worker process takes seconds to start. What its thread is given and answers is still copied as between two."""
    from gaitmark.workflows.shared import runner

    def sent(value):
        return ForkingPickler.loads(ForkingPickler.dumps(value))

    if not request.node.get_closest_marker("worker_processes"):
        monkeypatch.setattr(runner, "ProcessPoolExecutor", lambda *_: ThreadPoolExecutor(1))
        monkeypatch.setattr(runner, "_within", lambda _, task, item: sent(sent(task)(sent(item))))


@pytest.fixture
def empty_workbook(monkeypatch):
    """For tests of many runs that never open the workbook, which takes a fifth of a small run."""
    monkeypatch.setattr("gaitmark.workflows.batch.output.write_workbook", lambda path, *_: path.write_bytes(b""))


@pytest.fixture
def walk_file(tmp_path):
    """A simulated walk over three plates, alone in its folder."""
    from gaitmark.adapters.c3d.create import create_c3d
    from helpers import walk

    path = tmp_path / "trials" / "walk.c3d"
    create_c3d(path, walk(plates=3).trial)
    return path


@pytest.fixture(scope="session")
def released_gaitmark(tmp_path_factory):
    """Runs the command line of release 0.1.0."""
    return _release("ea84628", tmp_path_factory)


@pytest.fixture(scope="session")
def second_release(tmp_path_factory):
    """Runs the command line of release 0.2.0."""
    return _release("a067171", tmp_path_factory)


@pytest.fixture(scope="session")
def third_release(tmp_path_factory):
    """Runs the command line of release 0.3.0, or a script with that release."""
    return _release("43410f0", tmp_path_factory)


def _release(commit, tmp_path_factory):
    from helpers import ROOT

    git = shutil.which("git")
    archive = git and subprocess.run([git, "archive", "--format=zip", commit], cwd=ROOT, capture_output=True).stdout
    if not archive:
        pytest.skip(f"this checkout does not have the release {commit} in its history")
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    for name in ("site_config", "pipelines", "nexus_plugins"):
        (folder / name).rename(folder / "core" / "gaitmark" / name)

    def run(*arguments, script=None):
        program = [script] if script else ["-m", "gaitmark"]
        command = [sys.executable, *map(str, [*program, *arguments])]
        return subprocess.run(command, env={**os.environ, "PYTHONPATH": str(folder / "core")}, capture_output=True)

    return run
