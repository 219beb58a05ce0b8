"""The rule that times the swings up and down a step. These real stairs also guided its design."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.detectors.stairs import retimed
from gaitmark.signals.motion import prepare
from helpers import SHARED, needs_data, read_csv, walk

VISITS = SHARED / "data" / "visits"


def test_level_walking_keeps_its_events():
    simulated = walk()
    assert retimed(simulated.events, prepare(simulated.trial)) == list(simulated.events)


@needs_data
@pytest.mark.parametrize("name", [f"leeds/S01_{way}_0{n}.c3d" for way in ("ascent", "descent") for n in (1, 2, 3)])
@pytest.mark.parametrize("pace", [1, 0.7])
def test_no_event_on_real_stairs_is_far_from_its_plates_at_either_pace(name, pace):
    trial = gaitmark.read_c3d(VISITS / name)
    result = gaitmark.analyse(replace(trial, plates=(), events=(), rate_hz=pace * trial.rate_hz))
    errors_s = [
        min(
            abs(pace * e.time_s - float(row["time_s"]))
            for e in result.events
            if (e.side, e.kind) == (row["side"], row["event"])
        )
        for row in read_csv(VISITS / "reference.csv")
        if row["file"] == name
    ]
    assert max(errors_s) < 0.06 and np.mean(errors_s) < 0.02
    assert "on_stairs" in {each.code for each in result.notices if not each.is_waiting}
