"""Worker processes."""

import pytest

from gaitmark.workflows.shared.runner import Crash, Runner
from helpers import misbehave


@pytest.mark.slow
@pytest.mark.worker_processes
def test_a_crash_or_hang_costs_that_file_alone():
    with Runner(jobs=2, timeout_s=1.5) as runner:
        answers = dict(runner.map(misbehave, ["a", "crash", "b", "hang", "c"]))
    assert {item: answer for item, answer in answers.items() if not isinstance(answer, Crash)} == {
        "a": "A",
        "b": "B",
        "c": "C",
    }
    assert len(answers) == 5
