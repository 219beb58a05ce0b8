import pytest

from helpers import run_here


@pytest.fixture
def out(walk_file, tmp_path):
    """A finished run of one simulated walk."""
    run_here([walk_file.parent], tmp_path / "out")
    return tmp_path / "out"
