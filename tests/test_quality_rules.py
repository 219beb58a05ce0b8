"""What each flag does, and how what needs a look is counted and worded."""

import pytest

from gaitmark import quality
from gaitmark.quality import Attention

# For each kind of flag: whether it is a doubt, whether the stride is counted, and whether it gives parameters.
POLICY = {
    (True, True, True): "near_gap marker_spike labels_repaired substitute_marker low_confidence near_edge "
    "other_foot_pattern plate_marker_disagree irregular opposite_events_missing from_a_later_release",
    (True, False, False): "sides_swapped backwards not_alternating stored_contradicted no_double_support sideways "
    "belt_unsteady impossible",
    (False, True, True): "custom_label moved_by_hand feet_together accepted",
    (False, False, True): "trial_left_out duplicate_trial",
}


@pytest.mark.parametrize(("effects", "flags"), POLICY.items())
def test_what_each_flag_does(effects, flags):
    for flag in flags.split():
        given = ["custom_label", flag]
        assert (quality.doubts(given) == (flag,), quality.is_counted(given), quality.gives_parameters(given)) == effects


def test_a_strides_own_doubts_are_neither_notes_nor_its_events_flags():
    assert {"irregular", "impossible", "feet_together", "near_gap"} & quality.STRIDE_FLAGS == {
        "irregular",
        "impossible",
    }


def test_flags_in_plain_words():
    assert quality.explain(["marker_spike", "unknown"]) == "a marker jumped nearby and was repaired; unknown"


def test_a_trial_counts_once_for_its_warnings():
    waiting = ["mirrored", "cut_short", *["doubtful_event"] * 3, *["doubtful_stride"] * 2]
    assert Attention.of_codes(waiting) == Attention(warned_trials=1, events=3, strides=2)
    assert Attention.of_codes([]) == Attention(0, 0, 0, 0, 0)


def test_the_headline_and_the_counts_in_words():
    assert (bool(Attention()), str(Attention())) == (False, "Nothing is flagged.")
    assert str(Attention(other_warnings=1)) == "Needs attention: 1 other warning."
    assert Attention(1, 1, 1, 1).counts == "1 failed file, 1 trial with a warning, 1 event to check, 1 stride to check"
    assert (Attention(1, 2, 3, 4, 5) + Attention(1, 1, 1, 1, 1)).counts == (
        "2 failed files, 3 trials with warnings, 4 events to check, 5 strides to check, 6 other warnings"
    )
