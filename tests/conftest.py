import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OMP_NUM_THREADS", "1")
pytest.register_assert_rewrite("helpers")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_log(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path_factory.getbasetemp()))
    monkeypatch.delenv("GAITMARK_INTELLEVENT", raising=False)


@pytest.fixture
def walk_file(tmp_path):
    """A simulated walk over three plates, alone in its folder."""
    from gaitmark.adapters.c3d.create import create_c3d
    from helpers import walk

    path = tmp_path / "trials" / "walk.c3d"
    create_c3d(path, walk(plates=3).trial)
    return path
