"""Bouts, turns, steps, slopes and contact types, on feet whose answer is known by hand."""

from dataclasses import replace
from itertools import chain

import numpy as np
import pytest

from by_hand import Stance, events, hidden, motion_of, pelvis, stepping, through
from gaitmark.gait.bouts import Bout, bout_at, find_bouts
from gaitmark.gait.contact_type import contact_type, flat_pitch_deg, stance_contacts, with_contact_types
from gaitmark.gait.context import leading_context, with_context
from gaitmark.gait.turns import Turn, find_turns


def steps(seconds, swing_s=0.4, by_m=1.0, **lifts):
    """Feet that lift at the given times."""
    stances = {
        side: [Stance(a, b, by_m * n) for n, (a, b) in enumerate(zip([-9, *np.add(own, swing_s)], [*own, 99]))]
        for side, own in lifts.items()
    }
    return stepping(seconds, **stances)


def spans(markers, max_pause_s=3.0, **of_motion):
    return [(round(b.start_s, 3), round(b.end_s, 3)) for b in find_bouts(motion_of(markers, **of_motion), max_pause_s)]


def two_walks(rest_s):
    return steps(9, left=[0.2, 1.2, 2.1 + rest_s, 3.1 + rest_s], right=[0.7, 1.7, 2.6 + rest_s, 3.6 + rest_s])


@pytest.mark.parametrize(("height_m", "end_s"), [(0.7, 2.9), (0.8, 3.9)])
def test_steps_with_the_pelvis_below_three_quarters_of_its_height_are_made_sitting(height_m, end_s):
    markers = steps(5, left=[0.2, 1.2, 2.2, 3.2], right=[0.7, 1.7, 2.7])
    markers |= pelvis(0, z=0.04 + through([(2.6, 1), (2.7, height_m)], 5))
    assert spans({role: track + np.array([0, 0, 0.5]) for role, track in markers.items()}) == [(-0.005, end_s)]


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


def test_a_right_foot_alone_has_bouts():
    assert spans(steps(2, right=[0.3, 1.3])) == [(-0.005, 2.0)]


def test_feet_that_go_out_and_come_back_together_are_no_gait_wherever_they_stand():
    there_and_back = [Stance(0, 0.4, 3), Stance(0.8, 0.8, 3.4), Stance(1.2, 2, 3.1)]
    assert spans(stepping(1.6, left=there_and_back, right=there_and_back)) == []


def test_a_twitch_of_both_feet_does_not_cut_a_bout():
    assert len(spans(steps(2, 0.1, left=[0.2, 0.8, 1.4], right=[0.5, 0.8, 1.1]))) == 1


def test_a_foot_that_slides_without_turning_is_flat():
    left = [Stance(0, 0, 0, pitch_deg=5), Stance(0.35, 0.35, 0.033, pitch_deg=5), Stance(1, 1, 0.033, pitch_deg=-25)]
    assert flat_pitch_deg(motion_of(stepping(1, left=left)).feet["left"]) == pytest.approx(5)


def test_a_bout_reaches_three_quarters_of_a_swing_beyond_its_steps_or_to_the_trials_ends():
    assert spans(steps(6, left=[2, 3], right=[2.5, 3.5])) == [(1.7, 4.2)]
    assert spans(steps(2.6, left=[0.3, 1.3], right=[0.8, 1.8])) == [(-0.005, 2.6)]
    assert spans(steps(3, left=[], right=[])) == []


@pytest.mark.parametrize("rate_hz", [100, 50])
@pytest.mark.parametrize(("rest_s", "bouts"), [(0.48, 1), (0.53, 2)])
def test_a_pause_is_longer_than_the_usual_rest_by_a_swing_at_any_pace(rest_s, bouts, rate_hz):
    assert len(spans(two_walks(rest_s), rate_hz=rate_hz)) == bouts


@pytest.mark.parametrize(("rest_s", "bouts"), [(1.4, 1), (1.6, 2)])
def test_a_hidden_foot_may_be_taking_a_stride(rest_s, bouts):
    assert len(spans(hidden(two_walks(rest_s), "left", 215, 205 + round(100 * rest_s)))) == bouts


@pytest.mark.parametrize(
    ("last_wait_s", "max_pause_s", "bouts"), [(1.9, 3, 1), (2.1, 3, 2), (1.9, 1.5, 2), (1, 0.9, 5)]
)
def test_a_wait_in_every_stride_is_no_pause_but_one_of_twice_that_is(last_wait_s, max_pause_s, bouts):
    left = 0.2 + np.array([0, 1.9, 3.8, 5.7, 6.6 + last_wait_s])
    assert len(spans(steps(11, left=left, right=left + 0.5), max_pause_s)) == bouts


def test_a_lone_step_is_a_bout_only_if_it_fills_the_trial_or_lies_between_two_walks():
    assert [len(spans(steps(seconds, left=[0.5], right=[]))) for seconds in (1.4, 4)] == [1, 0]
    assert len(spans(steps(9, left=[0.2, 1.2, 4, 7.5], right=[0.7, 1.7, 7, 8]))) == 3
    assert len(spans(steps(9, left=[0.2, 1.2, 4], right=[0.7, 1.7]))) == 1


def test_a_shuffle_a_lunge_and_marching_on_the_spot_are_no_bouts():
    assert [len(spans(steps(2, by_m=by_m, left=[0.5], right=[1]))) for by_m in (0.1, 0.12)] == [0, 1]
    lunging = [Stance(-1, 0.5, 0), Stance(0.9, 1.2, 0.7), Stance(1.6, 3, 0)]
    assert spans(stepping(2, left=lunging, right=[Stance(0, 2, 0)])) == []
    marching = [
        [Stance(n + at, n + at + 0.5, 0), Stance(n + at + 0.75, n + at + 0.75, 0, z=0.2)]
        for at in (0, 0.5)
        for n in range(3)
    ]
    assert spans(stepping(3.5, left=[*chain(*marching[:3])], right=[*chain(*marching[3:])])) == []


@pytest.mark.parametrize("belt_m_s", [0, 1.0])
@pytest.mark.parametrize(
    ("swing_s", "by_m", "rise_m", "is_gait"),
    [(0.55, 1, 0, True), (0.5, 1, 0, False), (0.55, 0.23, 0, True), (0.55, 0.21, 0, False),
     (0.8, 1, 0.135, True), (0.8, 1, 0.145, False)],
)  # fmt: skip
def test_both_feet_together_are_a_jump_if_quick_short_or_high(swing_s, by_m, rise_m, is_gait, belt_m_s):
    markers = steps(1.6, swing_s, by_m, left=[0.4], right=[0.4])
    markers |= pelvis(0, z=through([(0.4, 1), (0.7, 1 + rise_m), (0.9, 1)], 1.6))
    carried = {role: track - np.outer(np.arange(160) / 100, [belt_m_s, 0, 0]) for role, track in markers.items()}
    assert bool(spans(carried, belt_m_s=belt_m_s)) == is_gait


def turns(*changes_deg, rate_hz=100, toe_out_deg=0):
    """The turns of a walk whose steps each change the heading by some degrees, between straight steps."""
    headings = np.cumsum([0] * 6 + [*changes_deg] + [0] * 6)
    stances = [
        Stance(n / 2, n / 2 + 0.6, n / 2, heading_deg=each + toe_out_deg * (-1) ** n) for n, each in enumerate(headings)
    ]
    markers = stepping(len(headings) / 2, left=stances[::2], right=stances[1::2])
    return find_turns(motion_of(markers, rate_hz), [])


@pytest.mark.parametrize("rate_hz", [100, 25])
@pytest.mark.parametrize(
    ("changes_deg", "angles"),
    [
        ([24, 24], [48]),
        ([22, 22], []),
        ([-50] * 4, [-200]),
        ([-170], [-170]),
        ([190], [190]),
        ([4] * 45, [180]),
        ([2] * 45, []),
        ([-45, -45, 0, 0, 0, 0, 0, 45, 45], [-90, 90]),
        ([45, 45, *[4] * 5, 45, 45], [100, 100]),
        ([45, 45, *[12] * 5, 45, 45], [240]),
    ],
)
def test_a_turn_is_45_degrees_at_any_pace_and_ends_where_it_all_but_stops(changes_deg, angles, rate_hz):
    found = turns(*changes_deg, rate_hz=rate_hz, toe_out_deg=-30)
    assert [turn.angle_deg for turn in found] == pytest.approx(angles, abs=6)


def climbing(left, right=(), stride_m=1.0, belt_m_s=0.0, pitch_deg=0.0):
    """The events and the motion of feet that land on the given heights, the right one 40% of a stride ahead."""
    stances = {
        side: [
            Stance(n + at, n + at + 0.6, stride_m * (n + ahead), z=z, pitch_deg=pitch_deg)
            for n, z in enumerate(heights)
        ]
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
    last_lift = stances["left"][-1].lifts_s  # The markers show no swing after it.
    return [event for event in events(text) if event.time_s != last_lift], motion_of(carried, belt_m_s=belt_m_s)


def left_contexts(*given, **more):
    """A letter for the context of each left event: S for a slope, T for a step, and a dash for level ground."""
    labelled = with_context(*climbing(*given, **more), [])
    return "".join({"slope": "S", "step": "T", "straight": "-"}[e.context] for e in labelled if e.side == "left")


@pytest.mark.parametrize(("rise_m", "expected"), [(0.05, "---TT--"), (-0.16, "---TT--"), (0.03, "-------")])
def test_a_step_of_any_riser_takes_the_foot_off_before_it(rise_m, expected):
    heights = [0, 0, rise_m, rise_m]
    assert left_contexts(heights, heights) == left_contexts(heights) == expected
    assert left_contexts(heights, [0, rise_m, rise_m]) == expected


@pytest.mark.parametrize("belt_m_s", [0, 1.0])
@pytest.mark.parametrize(
    ("degrees", "pitch_deg", "expected"),
    [
        (2.4, 2.4, "-----"),
        (2.6, 2.6, "SSSSS"),
        (9.5, 9.5, "SSSSS"),
        (10.5, 0, "-TTTT"),
        (-21.5, -21.5, "SSSSS"),
        (-21.5, 5, "-TTTT"),
        (22.5, 22.5, "-TTTT"),
    ],
)
def test_ground_that_rises_evenly_is_a_slope_unless_it_is_steep_or_the_feet_lie_level(
    degrees, pitch_deg, expected, belt_m_s
):
    left = np.arange(3) * np.tan(np.radians(degrees))
    assert left_contexts(left, left + 0.4 * left[1], 1, belt_m_s, pitch_deg) == expected
    assert left_contexts(left, (), 1, belt_m_s, pitch_deg) == expected


def test_feet_that_rest_level_at_different_heights_are_on_steps_unless_a_belt_carries_them():
    left = np.arange(3) * np.tan(np.radians(7.6))
    assert [left_contexts(left, left + 0.4 * left[1], 1, belt_m_s) for belt_m_s in (0, 1.0)] == ["-TTTT", "SSSSS"]
    assert left_contexts([0, 0, 0.12], [0, 0.05]) == "---TT"
    assert left_contexts([0, 0, 0.12], [0, 0.12]) == left_contexts([0, 0, 0.12], [0, 0]) == "---TT"


def test_each_event_gets_the_context_that_changes_a_stride_most():
    found, motion = climbing([0, 0, 0, 0.2])
    labelled = with_context(found, motion, [Turn(0.65, 1.15, 90, 1), Turn(2, 3.2, 90, 2)])
    assert " ".join(e.context for e in labelled) == "straight turn turn straight turn step step"
    order = ["pause", "run", "step", "turn", "stop", "start", "slope", "straight"]
    assert [leading_context(order[at:][::-1]) for at in range(8)] == order
