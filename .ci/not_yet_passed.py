"""A pytest plugin that leaves out the tests which passed in the run whose output `EARLIER_RUN` names."""

import os
from pathlib import Path

import pytest


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    lines = set(Path(os.environ["EARLIER_RUN"]).read_text("utf-8").splitlines())
    items[:] = [item for item in items if f"PASSED {item.nodeid}" not in lines]
