"""Bouts, turns, steps, slopes and contact types, on feet whose answer is known by hand."""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import Stance, events, hidden, motion_of, pelvis, stepping, through
from gaitmark.gait.bouts import Bout, bout_at, find_bouts
from gaitmark.gait.contact_type import contact_type, flat_pitch_deg, stance_contacts, with_contact_types
from gaitmark.gait.context import Turn, find_turns, leading_context, with_context
from gaitmark.gait.ground import ground_contexts


def steps(seconds, swing_s=0.4, by_m=1.0, **lifts):
    """Feet that lift at the given times."""
    stances = {
        side: [Stance(a, b, by_m * n) for n, (a, b) in enumerate(zip([-9, *np.add(own, swing_s)], [*own, 99]))]
        for side, own in lifts.items()
    }
    return stepping(seconds, **stances)


def spans(markers, max_pause_s=3.0, **of_motion):
    return [(round(b.start_s, 3), round(b.end_s, 3)) for b in find_bouts(motion_of(markers, **of_motion), max_pause_s)]


def test_a_bout_reaches_300_ms_beyond_its_steps_or_to_the_trials_ends():
    assert spans(steps(6, left=[2, 3], right=[2.5, 3.5])) == [(1.7, 4.2)]
    assert spans(steps(3.3, left=[0.7, 1.7], right=[1.2, 2.2])) == [(-0.005, 3.3)]
    assert spans(steps(3, left=[], right=[])) == []


def two_walks(rest_s):
    return steps(9, left=[0.2, 1.2, 2.1 + rest_s, 3.1 + rest_s], right=[0.7, 1.7, 2.6 + rest_s, 3.6 + rest_s])


@pytest.mark.parametrize(("rest_s", "bouts"), [(0.8, 1), (0.82, 2)])
def test_a_rest_of_over_800_ms_is_a_pause(rest_s, bouts):
    assert len(spans(two_walks(rest_s))) == bouts


@pytest.mark.parametrize(
    ("rest_s", "word", "gap", "bouts"), [(1.55, "left", 5, 1), (1.65, "left", 5, 2), (2.5, "_", 100, 1)]
)
def test_a_hidden_foot_may_be_stepping(rest_s, word, gap, bouts):
    assert len(spans(hidden(two_walks(rest_s), word, 260, 260 + gap))) == bouts


@pytest.mark.parametrize(("rest_s", "bouts"), [(1.55, 1), (1.65, 2)])
def test_one_foot_alone_may_rest_for_a_whole_stance(rest_s, bouts):
    lifts = [0.2, 1.1, 2, 2.9, *(3.3 + rest_s + np.array([0, 0.9, 1.8]))]
    assert len(spans(steps(8, left=lifts))) == bouts


@pytest.mark.parametrize(("last_wait_s", "max_pause_s", "bouts"), [(2.4, 3, 1), (2.6, 3, 2), (2.4, 2, 2), (1, 0.9, 5)])
def test_a_wait_in_every_stride_is_no_pause_but_a_far_longer_one_is(last_wait_s, max_pause_s, bouts):
    left = 0.2 + np.array([0, 1.9, 3.8, 5.7, 6.6 + last_wait_s])
    assert len(spans(steps(11, left=left, right=left + 0.5), max_pause_s)) == bouts


@pytest.mark.parametrize(("rest_s", "bouts"), [(1.45, 1), (1.55, 0)])
def test_with_few_steps_a_pause_is_half_of_the_longest_allowed(rest_s, bouts):
    assert len(spans(steps(5, left=[0.5], right=[0.9 + rest_s]))) == bouts


def test_one_step_is_a_bout_only_if_it_fills_the_trial_and_a_shuffle_is_none():
    assert [len(spans(steps(seconds, left=[at], right=[]))) for seconds, at in ((1.4, 0.5), (4, 0.5), (4, 3))] == [
        1,
        0,
        0,
    ]
    assert [len(spans(steps(2, by_m=by_m, left=[0.5], right=[1]))) for by_m in (0.12, 0.13)] == [0, 1]


@pytest.mark.parametrize(("height_m", "end_s"), [(0.7, 2.9), (0.8, 3.9)])
def test_steps_with_the_pelvis_below_three_quarters_of_its_height_are_made_sitting(height_m, end_s):
    markers = steps(5, left=[0.2, 1.2, 2.2, 3.2], right=[0.7, 1.7, 2.7])
    markers |= pelvis(0, z=0.04 + through([(2.6, 1), (2.7, height_m)], 5))
    assert spans({role: track + np.array([0, 0, 0.5]) for role, track in markers.items()}) == [(-0.005, end_s)]


@pytest.mark.parametrize("belt_m_s", [0, 1.0])
@pytest.mark.parametrize(
    ("swing_s", "by_m", "rise_m", "is_gait"),
    [(0.55, 1, 0, True), (0.5, 1, 0, False), (0.55, 0.16, 0, True), (0.55, 0.14, 0, False),
     (0.6, 1, 0.13, True), (0.6, 1, 0.14, False), (0.8, 1, 0.145, True), (0.8, 1, 0.155, False)],
)  # fmt: skip
def test_both_feet_together_are_a_jump_if_quick_short_or_high(swing_s, by_m, rise_m, is_gait, belt_m_s):
    # In 55% of 0.6 s, a body in free flight rises by 0.134 m.
    markers = steps(1.6, swing_s, by_m, left=[0.4], right=[0.4])
    markers |= pelvis(0, z=through([(0.4, 1), (0.7, 1 + rise_m), (0.9, 1)], 1.6))
    carried = {role: track - np.outer(np.arange(160) / 100, [belt_m_s, 0, 0]) for role, track in markers.items()}
    assert bool(spans(carried, belt_m_s=belt_m_s)) == is_gait


def test_without_a_pelvis_the_toes_show_a_jump():
    for rise_m, is_gait in ((0.1, True), (0.2, False)):
        lift = np.outer(through([(0.4, 0), (0.7, rise_m), (1, 0)], 1.6), [0, 0, 1])
        markers = {role: track + lift for role, track in steps(1.6, 0.6, left=[0.4], right=[0.4]).items()}
        assert bool(spans(markers)) == bool(spans(markers | hidden(pelvis(np.zeros(160)), "asis", 60, 70))) == is_gait


@pytest.mark.parametrize(
    ("lag_s", "right_m", "jump"), [(0.1, 1, True), (0.14, 1, False), (0, 0.75, True), (0, 0.65, False)]
)
def test_swings_are_together_if_they_share_70_percent_of_their_time_and_speed(lag_s, right_m, jump):
    assert bool(spans(steps(1.4, left=[0.4]) | steps(1.4, by_m=right_m, right=[0.4 + lag_s]))) != jump


def test_a_swing_that_the_trial_cuts_short_is_not_taken_for_a_hop():
    assert spans(steps(1, 0.8, left=[-0.5], right=[-0.5])) and spans(steps(1, 0.8, left=[0.7], right=[0.7]))


def test_a_jump_is_cut_out_of_its_bout_and_of_no_other():
    markers = steps(9, left=[0.2, 1.2, 2.2, 2.8, 6], right=[0.7, 1.7, 2.2, 3.3, 6.5])
    assert spans(markers) == [(-0.005, 2.05), (2.75, 4.0), (5.7, 7.2)]


def test_the_bout_at_a_time():
    assert [bout_at([Bout(1, 2), Bout(3, 4)], at) for at in (0.9, 1, 2, 2.5, 3.5, 4.1)] == [None, 0, 0, None, 1, None]


def turns(*headings, gap=(0, 0), contacts=""):
    """The turns of a body whose heading runs in straight lines through some pairs of time and degrees."""
    seconds = headings[-1][0] + 2
    markers = stepping(seconds, left=[Stance(at, at, 0, heading_deg=degrees) for at, degrees in headings])
    return find_turns(motion_of(hidden(markers | pelvis(through(headings, seconds)), "_", *gap)), events(contacts))


@pytest.mark.parametrize(
    ("degrees", "seconds", "is_turn"),
    [
        (48, 1, True),
        (44, 1, False),
        (-200, 2, True),
        (62, 4, True),
        (58, 4, False),
        (180, 9.5, True),
        (180, 10.2, False),
    ],
)
def test_a_turn_is_45_degrees_at_15_degrees_a_second_within_10_seconds(degrees, seconds, is_turn):
    assert [turn.angle_deg for turn in turns((2, 30), (2 + seconds, 30 + degrees))] == pytest.approx(
        [degrees] * is_turn, abs=2.5
    )


def test_a_turn_lasts_while_it_runs_at_40_percent_of_its_peak_and_counts_its_contacts():
    # Smoothed over 0.35 s, an even rotation reaches 40% of its rate 0.25 * 0.35 s before it begins.
    (turn,) = turns((2, 0), (5, 150), gap=(0, 20), contacts="LIC 1.8, RIC 2, LFO 3, LIC 4, RIC 5, LIC 5.2")
    assert (turn.start_s, turn.end_s, turn.duration_s, turn.steps) == pytest.approx((1.915, 5.085, 3.17, 3), abs=0.015)


@pytest.mark.parametrize(("between_deg", "angles"), [(20, [100, 100]), (40, [220])])
def test_a_rotation_is_two_turns_if_it_slows_to_under_a_fifth(between_deg, angles):
    found = turns((2, 0), (3, 90), (5, 90 + between_deg), (6, 180 + between_deg))
    assert [turn.angle_deg for turn in found] == pytest.approx(angles, abs=2)


def test_turns_come_in_order_and_a_small_one_beside_a_large_one_is_none():
    found = turns((2, 0), (3, -90), (5, -90), (6, 0), (8, 0), (9, 30))
    assert [turn.angle_deg for turn in found] == pytest.approx([-90, 90], abs=2)


def climbing(left, right=(), stride_m=1.0, belt_m_s=0.0):
    """The events and the motion of feet that land on the given heights, the right one 40% of a stride ahead."""
    stances = {
        side: [Stance(n + at, n + at + 0.6, stride_m * (n + ahead), z=z) for n, z in enumerate(heights)]
        for side, heights, at, ahead in (("left", left, 0.1, 0), ("right", right, 0.6, 0.4))
        if len(heights)
    }
    text = ",".join(
        f"{side[0].upper()}IC {s.lands_s}, {side[0].upper()}FO {s.lifts_s}"
        for side, own in stances.items()
        for s in own
    )
    markers = stepping(len(left) + 1, **stances)
    carried = {role: t - np.outer(np.arange(len(t)) / 100, [belt_m_s, 0, 0]) for role, t in markers.items()}
    return events(text), motion_of(carried, belt_m_s=belt_m_s)


def left_contexts(*given, **more):
    """The first letter of the context of each left event, with a dash for none, and T for a step."""
    found, motion = climbing(*given, **more)
    contexts = ground_contexts(found, motion)
    return "".join(
        {"slope": "S", "step": "T", None: "-"}[contexts.get(at)] for at, e in enumerate(found) if e.side == "left"
    )


@pytest.mark.parametrize(("rise_m", "expected"), [(0.16, "---TT---"), (-0.16, "---TT---"), (0.14, "--------")])
def test_a_step_is_over_15_cm_and_takes_the_foot_off_before_it(rise_m, expected):
    heights = [0, 0, rise_m, rise_m]
    assert left_contexts(heights, heights) == left_contexts(heights) == expected
    assert left_contexts(heights, [0, rise_m, rise_m]) == expected


@pytest.mark.parametrize("belt_m_s", [0, 1.0])
@pytest.mark.parametrize(
    ("degrees", "stride_m", "expected"),
    [
        (2.6, 1, "SSSSS-"),
        (2.4, 1, "------"),
        (-21.5, 1, "SSSSS-"),
        (22.5, 1, "-TTTT-"),
        (4, 0.45, "SSSSS-"),
        (4, 0.4, "------"),
    ],
)
def test_a_slope_rises_by_3_cm_a_stride_at_between_2_5_and_22_degrees(degrees, stride_m, expected, belt_m_s):
    left = np.arange(3) * stride_m * np.tan(np.radians(degrees))
    assert left_contexts(left, left + 0.4 * left[1], stride_m, belt_m_s) == expected
    assert left_contexts(left, (), stride_m, belt_m_s) == expected


def test_the_other_foot_or_the_next_stride_tells_a_slope_from_a_step():
    assert left_contexts([0, 0, 0.2], [0, 0.13]) == left_contexts([0, 0, 0.2], [0, 0.03]) == "---SS-"
    assert left_contexts([0, 0, 0.2], [0, 0.15]) == left_contexts([0, 0, 0.2], [0, 0.01]) == "---TT-"
    assert (left_contexts([0, 0.2, 0.48]), left_contexts([0, 0.2, 0.5])) == ("SSSSS-", "-TTTT-")
    assert (left_contexts([0, 0.2], [0.08]), left_contexts([0], [0, 0.2])) == ("SSS-", "--")


def test_a_foot_with_one_contact_does_not_hide_the_others_step():
    found, motion = climbing([0, 0], [0, 0.2])
    found = [event for event in found if event.side == "right" or event.time_s < 1]
    assert [found[at].time_s for at in ground_contexts(found, motion)] == [1.2, 1.6]


def test_each_event_gets_the_context_that_changes_a_stride_most():
    found, motion = climbing([0, 0, 0, 0.2])
    labelled = with_context(found, motion, [Turn(0.7, 1.1, 90, 1), Turn(2, 3.2, 90, 2)])
    assert " ".join(e.context for e in labelled) == "straight turn turn straight turn step step straight"
    assert {e.context for e in with_context(events("LIC 0.1, LFO 0.3, LIC 0.9"), motion, [])} == {"run"}
    order = ["run", "step", "turn", "slope", "straight"]
    assert [leading_context(order[at:][::-1]) for at in range(5)] == order


def test_the_limits_of_the_contact_types():
    assert [contact_type(a) for a in (3.5, 3.4, -10.7, -10.8, np.nan)] == [
        "heel",
        "midfoot",
        "midfoot",
        "forefoot",
        None,
    ]


@pytest.mark.parametrize(
    ("resting_deg", "rear", "flat_deg"),
    [(5, "heel", 5), (-5, "heel", -5), (-9, "heel", -3), (-20, "heel", 0), (-20, "ankle", -20)],
)
def test_at_most_six_degrees_of_a_raised_heel_count_as_marker_placement(resting_deg, rear, flat_deg):
    # The foot is calm for only a third of its stance, and then rolls on.
    markers = stepping(1, left=[Stance(0, 0.35, 0, pitch_deg=resting_deg), Stance(1, 1, 0, pitch_deg=resting_deg - 30)])
    foot = motion_of({role.replace("heel", rear): track for role, track in markers.items()}).feet["left"]
    assert flat_pitch_deg(foot) == pytest.approx(flat_deg)


def test_contacts_are_typed_against_the_flat_foot_unless_their_method_did_so():
    left = [
        Stance(0, 1, 0, pitch_deg=-4),
        Stance(1.2, 1.2, 0),
        Stance(1.4, 1.4, 0, pitch_deg=-16),
        Stance(1.6, 2, 0, pitch_deg=-4),
    ]
    given = [*events("LIC 0.5, LFO 0.7, LIC 1.2, RIC 1.3, LIC 1.4"), *events("LIC 0.1", contact="forefoot")]
    typed = with_contact_types(given, motion_of(stepping(2, left=left)))
    assert [event.contact for event in typed] == ["forefoot", "midfoot", None, "heel", None, "forefoot"]


def test_a_foot_off_takes_the_type_of_its_stance():
    given = events("RFO 0, LFO 0.1, LIC 0.5, RIC 1, LFO 1.2, LIC 1.5, LFO 2")
    given = [replace(e, contact={0.5: "heel", 1: "midfoot", 1.5: "forefoot"}.get(e.time_s)) for e in given]
    assert stance_contacts(given) == ["midfoot", "heel", "heel", "midfoot", "heel", "forefoot", "forefoot"]


def test_the_second_of_two_joined_turns_has_its_own_times():
    # Smoothed, it peaks at 78 degrees/s. It rises from 10, and so passes 40% of that sooner than it falls below it.
    _, second = turns((2, 0), (3, 90), (5, 110), (6, 200))
    assert (second.start_s, second.end_s) == pytest.approx((5 - 0.63 * 0.35, 6 + 0.4 * 0.35), abs=0.015)


def test_a_right_foot_alone_has_bouts():
    assert spans(steps(2, right=[0.3, 1.3])) == [(-0.005, 2.0)]


def test_feet_that_go_out_and_come_back_together_are_no_gait_wherever_they_stand():
    there_and_back = [Stance(0, 0.4, 3), Stance(0.8, 0.8, 3.4), Stance(1.2, 2, 3.1)]
    assert spans(stepping(1.6, left=there_and_back, right=there_and_back)) == []


def test_a_twitch_of_both_feet_does_not_cut_a_bout():
    assert len(spans(steps(2, 0.1, left=[0.2, 0.8, 1.4], right=[0.5, 0.8, 1.1]))) == 1


def test_a_slope_is_told_from_a_step_in_short_and_long_strides():
    assert left_contexts([0, 0.2], [0.1], 0.55) == left_contexts([0, 0.2], [0.08], 1.6) == "SSS-"


def test_the_first_contact_is_on_a_slope_only_if_its_stride_is():
    assert left_contexts([0, 0.1, 0.1], [0.04, 0.1]) == "SSS---"


def test_a_foot_that_slides_without_turning_is_flat():
    left = [Stance(0, 0, 0, pitch_deg=5), Stance(0.35, 0.35, 0.033, pitch_deg=5), Stance(1, 1, 0.033, pitch_deg=-25)]
    assert flat_pitch_deg(motion_of(stepping(1, left=left)).feet["left"]) == pytest.approx(5)


def test_a_footfall_is_read_in_its_own_stance_although_the_next_is_stiller():
    found, motion = climbing([0, 0.1], [0.04])
    creep = np.outer(through([(0, 0), (0.7, 0.01)], 3), [1, 0, 0])
    creeping = motion_of({role: track + creep for role, track in motion.trial.markers.items()})
    assert list(ground_contexts(found, creeping).values()) == ["slope"] * 3
