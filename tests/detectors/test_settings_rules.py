"""The values that the methods take from their papers, and the pieces that they share."""

import numpy as np
import pytest
from pydantic import ValidationError

from by_hand import Stance, events, hidden, motion_of, stepping
from gaitmark.detectors import METHODS
from gaitmark.detectors.picking import falls_below, highest_peak, peaks, rises_above
from gaitmark.detectors.walking_speed import mean_speed, stride_speeds
from gaitmark.signals.swings import Swing


def test_each_method_filters_as_the_manual_says():
    cutoffs = {name: method.settings().cutoff_hz for name, method in METHODS.items() if method.rule_based}
    assert cutoffs == {
        **dict.fromkeys(["zeni", "desailly", "oconnor", "ghoussayni-3d", "bruening-3d", "hreljac", "hsue", "bonci"], 7),
        **dict.fromkeys(["ghoussayni", "bruening", "visscher"], 10),
        **dict.fromkeys(["gomez-perez", "gomez-perez-speed"], 6),
    }
    matching = METHODS["autocorrelation"].settings()
    assert (matching.cutoff_hz, matching.half_window_s, METHODS["oconnor"].settings().height_share) == (12, 0.15, 0.35)


@pytest.mark.parametrize(
    ("method", "name", "allowed", "refused"),
    [
        ("zeni", "cutoff_hz", (2, 50), (1.9, 50.1)),
        ("ghoussayni", "ic_threshold_m_s", (0.01, 10), (0, 10.1)),
        ("oconnor", "height_share", (0.01, 1), (0, 1.1)),
        ("autocorrelation", "half_window_s", (0.03, 0.5), (0.02, 0.6)),
    ],
)
def test_a_setting_has_a_range(method, name, allowed, refused):
    for good, bad in zip(allowed, refused):
        assert getattr(METHODS[method].settings(**{name: good}), name) == good
        with pytest.raises(ValidationError):
            METHODS[method].settings(**{name: bad})


def test_crossings_lie_between_frames_and_within_their_half_of_the_swing():
    swing = Swing(1, 2, 3, 4, 5, False, False, 1.0)
    assert rises_above(np.array([0.0, 0, 0, 4, 0, 4, 0]), 1, swing) == 2.25
    assert rises_above(np.array([0.0, 1, 4, 4, 0, 4, 0]), 1, swing) == 1
    assert rises_above(np.array([0.0, 4, 4, 4, 0, 4, 0]), 1, swing) is None
    assert rises_above(np.array([0.0, 0, 0, 1, 4, 4, 0]), 1, swing) is None
    assert falls_below(np.array([4.0, 0, 4, 4, 4, 0, 0]), 1, swing) == 4.75
    assert falls_below(np.array([4.0, 0, 4, 4, 4, 4, 0]), 1, swing) is None


def test_a_peak_is_the_top_of_the_parabola_through_three_frames():
    signal = np.array([0.0, 5, 3, 0, 8, 0, 0, 6, 0])
    places, heights = peaks(signal, 0, 8)
    assert (list(places), list(heights)) == (pytest.approx([1 + 3 / 14, 4, 7]), [5, 8, 6])
    assert [highest_peak(signal, *span) for span in ((0, 8), (4, 4), (5, 7), (5, 6), (2, 3))] == [4, 4, 7, None, None]


def test_walking_speed_leaves_out_pauses_gaps_and_height():
    lands = [0.5, 1.5, 2.75, 3.75, 6.25, 7.25]
    stances = [Stance(at, at + 0.6, x, z=x / 2) for at, x in zip(lands, [0, 1.2, 2.2, 3.6, 4.6, 5.6])]
    motion = motion_of(hidden(stepping(8, left=stances), "heel", 700, 800))
    contacts = events(",".join(f"LIC {at}" for at in lands))
    ends, speeds = stride_speeds(motion, motion.feet["left"], contacts)
    assert (list(ends), list(speeds)) == ([150, 275, 375], pytest.approx([1.2, 0.8, 1.4]))
    assert mean_speed(motion, contacts) == pytest.approx(3.4 / 3)


def test_walking_speed_on_a_belt_is_over_the_belt():
    markers = stepping(3, left=[Stance(0.5, 1.1, 0), Stance(1.5, 2.1, 0.2)])
    assert mean_speed(motion_of(markers, belt_m_s=1.0), events("LIC 0.5, LIC 1.5")) == pytest.approx(1.2)


def test_without_a_stride_the_walking_speed_is_that_of_the_feet_over_the_floor():
    assert mean_speed(motion_of(stepping(1, left=[Stance(0, 0, 0), Stance(2, 2, 3, z=1)])), []) == pytest.approx(1.5)
