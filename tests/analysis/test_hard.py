"""Each file of `data/hard` gives what its index says is right."""

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.agreement.matching import match
from helpers import HARD, needs_data

pytestmark = needs_data

# The mean over all counted strides, their number, words of a warning, and how many events come from plates.
RIGHT = {
    "real-belt-after-30s-standing": {"speed_m_s": 1.09, "stride_length_m": 1.24},
    "real-belt-after-15s-standing": {"speed_m_s": 1.09, "stride_length_m": 1.24},
    "belt-slip": {"stride_length_m": 1.29},
    "treadmill-slope+15": {"stride_length_m": 1.27, "context": "slope"},
    "ramp+8": {"context": "slope"},
    "cane-50ms": {"double_support_pct": 14.1, "plate": 6},
    "cane-slow-150ms": {"double_support_pct": 14.1, "plate": 8},
    "toes-over-the-edge": {"double_support_pct": 14.1, "plate": 9},
    "foot-across-two-plates": {"plate": 10},
    "drift-40N": {"plate": 160},
    "analog-rate-not-a-multiple": {"double_support_pct": 14.1, "warning": "two rates"},
    "forces-late-45ms": {"warning": "ms later than the markers", "plate": 0},
    "forces-in-volts": {"warning": "no load although a foot stood there"},
    "type4-already-newtons": {"warning": "units", "plate": 0},
    "held-foot-in-swing": {"step_length_m": 0.645},
    "toe-marker-falls-early": {"strides": 11, "warning": "left toe marker"},
    "frame-wait-1.0s": {"strides": 12, "stride_length_m": 0.516, "stride_time_s": 2.6},
    "swing-through": {"strides": 10, "stride_length_m": 1.03},
    "side-stepping": {"strides": 0, "warning": "steps to the side"},
    "inches-said-mm": {"stride_length_m": 1.28},
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_hard_file(name):
    result = gaitmark.analyse(gaitmark.read_c3d(HARD / f"{name}.c3d"))
    counted, measured = [s for s in result.strides if s.counted], [e for e in result.events if e.source == "plate"]
    for what, right in RIGHT[name].items():
        if what == "warning":
            assert right in " ".join(result.warnings)
        elif what in ("plate", "strides"):
            assert len(measured if what == "plate" else counted) == right
        elif what == "context":
            assert {stride.context for stride in counted} == {right}
        else:
            mean = np.mean([value for stride in counted if (value := getattr(stride, what)) is not None])
            assert mean == pytest.approx(right, abs=1 if what.endswith("_pct") else 0.02 * right)
    truth = [row.event for row in read_reference(HARD / "reference.csv").get(f"{name}.c3d", [])]
    assert len(match(measured, truth, 0.005)[0]) == len(match(measured, truth, 0.25)[0])


def test_two_people_under_the_same_labels():
    results = gaitmark.analyse_session(gaitmark.read_c3d_subjects(HARD / "duplicate-labels-two-people.c3d"))
    assert [r.summary.spread("stride_length_m", "left").mean for r in results] == pytest.approx([1.29, 0.77], abs=0.01)
