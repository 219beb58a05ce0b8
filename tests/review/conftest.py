import pytest

from helpers import run_here
from review_helpers import page_without_runs


@pytest.fixture
def out(walk_file, tmp_path):
    """A finished run of one simulated walk."""
    run_here([walk_file.parent], tmp_path / "out")
    return tmp_path / "out"


@pytest.fixture
def page_of():
    return page_without_runs
