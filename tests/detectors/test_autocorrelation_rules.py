"""Pattern matching, on the foot of smooth_foot.py."""

import numpy as np
import pytest

from by_hand import events, hidden
from gaitmark.detectors.autocorrelation import _correlation
from gaitmark.errors import InputError
from gaitmark.events import FO, IC
from smooth_foot import (
    STARTS,
    TIME,
    UP,
    assert_at,
    dips,
    foot,
    found,
)


def test_autocorrelation_repeats_a_plate_event_wherever_the_markers_height_has_the_same_shape():
    late = np.array([0, 0.021, -0.033])
    markers = foot(heel=dips(0.55 + late, np.array([0.01, 0.02, 0.005])), toe=dips(0.1 - late, 0.01))
    markers |= {role.replace("left", "right"): track for role, track in markers.items() if "asis" not in role}
    detected = found("autocorrelation", markers, events(f"LFO {STARTS[0] + 0.08}, LIC {STARTS[0] + 0.58}"))
    for side, flags in (("left", ()), ("right", ("other_foot_pattern",))):
        own = [event for event in detected if event.side == side]
        assert_at(own, 0.58 + late, 0.08 - late)
        assert {event.flags for event in own} == {flags}


def test_autocorrelation_averages_its_examples_and_can_match_speed():
    examples = events(f"LIC {STARTS[0] + 0.52}, LIC {STARTS[1] + 0.54}")
    detected = found("autocorrelation", foot(), examples, signal="speed")
    assert_at(detected, 0.53)
    assert len(detected) == 3


def test_autocorrelation_gives_no_event_where_the_shape_is_another():
    markers = foot(heel=dips(0.55, np.array([0.01, 0, 0.01])) + np.outer(3e-4 * np.sin(75 * TIME), UP))
    detected = found("autocorrelation", markers, events(f"LIC {STARTS[0] + 0.55}"))
    assert [event.time_s for event in detected] == pytest.approx(STARTS[[0, 2]] + 0.55, abs=1e-3)
    with pytest.raises(InputError, match="needs a clean plate contact"):
        found("autocorrelation", markers)


@pytest.mark.parametrize(("frames", "contacts"), [(232, 3), (215, 0)])
def test_autocorrelation_learns_from_an_example_beside_a_gap_if_most_of_it_is_seen(frames, contacts):
    markers = hidden(foot(heel=dips(0.55, 0.01)), "left_heel", frames, 300)
    detected = found("autocorrelation", markers, events(f"LIC {STARTS[0] + 0.55}"))
    assert [event.time_s for event in detected] == pytest.approx(STARTS[:contacts] + 0.55, abs=1e-3)


def test_a_foot_without_a_pattern_does_not_cost_the_other_kind_of_event():
    markers = foot(heel=dips(0.55, 0.01) + dips(0.1, 0.01), toe=dips(0.1, 0.01) + dips(0.55, 0.01))
    for example, kind in ((f"LIC {STARTS[0] + 0.55}", IC), (f"LFO {STARTS[0] + 0.1}", FO)):
        assert [event.kind for event in found("autocorrelation", markers, events(example))] == [kind] * 3


def test_the_match_is_pearsons_r_wherever_70_percent_of_the_window_is_seen():
    signal, pattern = np.random.default_rng(0).exponential(size=40), np.random.default_rng(1).exponential(size=11)
    signal[20], pattern[4] = np.nan, np.nan
    match, both = _correlation(signal, pattern), [0, 1, 2, 3, 5, 6, 8, 9, 10]
    assert match[18] == pytest.approx(np.corrcoef(signal[13:24][both], pattern[both])[0, 1])
    assert list(np.flatnonzero(np.isnan(match))) == [0, 1, 2, 37, 38, 39]
