"""Each stride parameter, from events and footprints whose answer is known by hand."""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import Stance, events, hidden, motion_of, pelvis, stepping, through
from gaitmark.gait.bouts import Bout
from gaitmark.gait.gait_cycles import find_cycles
from gaitmark.gait.key_angles import KEY_ANGLES
from gaitmark.gait.shape import stride_shapes
from gaitmark.gait.strides import measure_strides
from one_stride import LEFT, MARKERS, RIGHT, RIGHT_ONLY, RUN, WALK, cycle_of, cycles, lengths, stride, values, walked


def test_every_parameter_of_a_walking_stride():
    # Legs of 0.8829 m on average have a time unit of exactly 0.3 s.
    measured = stride(leg_length_m={"left": 0.8529, "right": 0.9129})
    expected = {
        "stride_time_s": 1.25, "step_time_s": 0.65, "stance_time_s": 0.75, "swing_time_s": 0.5,
        "single_support_s": 0.5, "double_support_s": 0.25, "first_double_support_s": 0.1,
        "second_double_support_s": 0.15, "opposite_foot_off_s": 0.1, "opposite_contact_s": 0.6,
        "foot_off_pct": 60, "swing_pct": 40, "single_support_pct": 40, "double_support_pct": 20,
        "first_double_support_pct": 8, "second_double_support_pct": 12, "opposite_foot_off_pct": 8,
        "opposite_contact_pct": 48, "stride_length_m": 1.5, "step_length_m": 0.7, "stride_width_m": 0.12,
        "speed_m_s": 1.2, "cadence_steps_min": 96, "stride_length_hof": 1.5 / 0.8829, "step_length_hof": 0.7 / 0.8829,
        "stride_width_hof": 0.12 / 0.8829, "stride_time_hof": 1.25 / 0.3, "step_time_hof": 0.65 / 0.3,
        "speed_hof": 1.2 / 2.943, "cadence_hof": 0.48, "foot_progression_deg": 0, "min_toe_clearance_m": 0,
        "walk_ratio_mm_per_step_min": 700 / 96, "contact_time_s": None, "flight_time_s": None, "duty_factor": None,
    }  # fmt: skip
    assert values(measured) == pytest.approx(expected | dict.fromkeys(KEY_ANGLES))
    assert (measured.side, measured.start_s, measured.end_s, measured.flags) == ("left", 0.5, 1.75, ())
    assert (measured.foot_strike, measured.counted, stride().speed_hof) == (None, True, None)


def test_the_mirrored_stride_in_another_direction_has_the_same_parameters():
    markers = stepping(2, left=[each._replace(heading_deg=12) for each in LEFT], right=RIGHT)
    mirrored = {
        role.replace("left", "right") if "left" in role else role.replace("right", "left"): track
        @ [[0.6, 0.8, 0], [0.8, -0.6, 0], [0, 0, 1]]
        for role, track in markers.items()
    }
    right = stride(WALK.translate(str.maketrans("LR", "RL")), mirrored)
    assert (right.side, values(right)) == ("right", pytest.approx(values(stride(WALK, markers))))


def test_a_cross_over_has_a_negative_width():
    assert lengths(walked(y=-0.07)) == pytest.approx((1.5, 0.7, -0.05))


def test_a_belts_travel_is_added_to_each_length():
    carried = {role: track - np.outer(np.arange(200) / 100, [1.2, 0, 0]) for role, track in MARKERS.items()}
    assert values(stride(WALK, carried, belt_m_s=1.2)) == pytest.approx(values(stride()))


def test_a_stride_on_the_spot_has_no_direction():
    assert lengths(walked([LEFT[0], LEFT[1]._replace(x=1.015)])) == pytest.approx((0.015, None, None))


@pytest.mark.parametrize(
    ("context", "expected"), [("slope", (1.7, 0.7 * 1.7 / 1.5)), ("step", (1.5, 0.7)), ("straight", (1.5, 0.7))]
)
def test_lengths_follow_a_slope_but_not_a_step(context, expected):
    left, right = ([each._replace(z=each.x * 0.8 / 1.5) for each in own] for own in (LEFT, RIGHT))
    measured = walked(left, right, context)
    assert lengths(measured) == pytest.approx((*expected, 0.12))
    assert (measured.min_toe_clearance_m is None) == (context == "step")


@pytest.mark.parametrize(("context", "length_m"), [("turn", 1.5 * 1.0025**0.5), ("step", 1.5)])
def test_a_turn_on_a_ramp_is_measured_along_the_ramp(context, length_m):
    left, right = ([each._replace(z=each.x / 20) for each in own] for own in (LEFT, RIGHT))
    assert walked(left, right, context).stride_length_m == pytest.approx(length_m)


@pytest.mark.parametrize("degrees", [15, -10])
def test_toeing_out_is_positive_and_is_read_while_the_foot_is_flat(degrees):
    # The foot is flat from 20 to 50% of its stance, 0.65 to 0.875 s. Before and after that it points elsewhere.
    left = [
        Stance(0.5, 0.55, 1, 0.1, 0, 40),
        Stance(0.64, 0.89, 1, 0.1, 0, degrees),
        Stance(1.0, 1.25, 1, 0.1, 0, 40),
        LEFT[1],
    ]
    assert walked(left).foot_progression_deg == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("old", "new"), [("toe", "hallux"), ("toe", "first_metatarsal"), ("toe", "fifth_metatarsal"), ("heel", "ankle")]
)
def test_foot_progression_is_withheld_if_a_marker_is_off_the_foots_axis(old, new):
    assert stride(WALK, {role.replace(old, new): t for role, t in MARKERS.items()}).foot_progression_deg is None


def test_foot_progression_is_withheld_only_for_the_foot_whose_marker_is_derived():
    angles = [stride(derived=frozenset({role})).foot_progression_deg for role in ("left_toe", "right_toe")]
    assert angles == [None, 0]


@pytest.mark.parametrize("slope", [0, 0.1, -0.2])
@pytest.mark.parametrize(("lowest_s", "clearance_m"), [(1.42, 0.015), (1.63, 0.015), (1.38, 0.025), (1.67, 0.025)])
def test_toe_clearance_is_the_lowest_point_from_30_to_80_percent_of_the_swing(slope, lowest_s, clearance_m):
    # That is from 1.40 to 1.65 s. The toe dips to 15 mm, and is 10 mm higher 20 ms to either side.
    lift = [
        (1.25, 0),
        (1.3, 0.045),
        (lowest_s - 0.06, 0.045),
        (lowest_s, 0.015),
        (lowest_s + 0.06, 0.045),
        (1.75, 0.045),
        (1.8, 0),
    ]
    markers = {role: track + np.outer(track[:, 0], [0, 0, slope]) for role, track in MARKERS.items()}
    markers["left_toe"][:, 2] += through([(0.5, 0.05), (0.8, 0), *lift], 2)
    assert stride(WALK, markers, "slope" if slope else "straight").min_toe_clearance_m == pytest.approx(clearance_m)


def running(pitch_deg=0.0, text=RUN, context="run", flat_deg=0.0):
    left = [
        Stance(0.5, 0.5, 1, 0.1, 0, 0, pitch_deg + flat_deg),
        Stance(0.54, 0.74, 1, 0.1, 0, 0, flat_deg),
        Stance(1.3, 2, 3.4, 0.1, 0, 0, flat_deg),
    ]
    return stride(text, stepping(2, left=left, right=[Stance(0, 0.3, -0.1), Stance(0.88, 1.1, 2.3)]), context)


def test_a_running_stride_has_a_flight_and_no_support_phases():
    measured = running()
    expected = {
        "contact_time_s": 0.24, "flight_time_s": 0.14, "duty_factor": 0.3, "speed_m_s": 3, "cadence_steps_min": 150,
        "step_time_s": 0.42, "step_length_m": 1.1, "single_support_s": None, "double_support_s": None,
        "first_double_support_s": None, "second_double_support_pct": None, "walk_ratio_mm_per_step_min": None,
    }  # fmt: skip
    assert {name: getattr(measured, name) for name in expected} == pytest.approx(expected)
    assert (measured.context, measured.flags) == ("run", ())


@pytest.mark.parametrize("flat_deg", [0, -4])
@pytest.mark.parametrize(
    ("degrees", "strike"), [(8.1, "rearfoot"), (7.9, "midfoot"), (-1.5, "midfoot"), (-1.7, "forefoot")]
)
def test_foot_strike_is_the_landing_angle_against_the_flat_foot(degrees, strike, flat_deg):
    assert running(degrees, flat_deg=flat_deg).foot_strike == strike


def test_one_running_foot_has_a_contact_time_but_no_flight_time():
    measured = running(text="LIC 0.5, LFO 0.74, LIC 1.3")
    assert (measured.contact_time_s, measured.flight_time_s) == pytest.approx((0.24, None))


def test_a_stride_with_double_support_is_no_running_stride_even_beside_a_run():
    measured = stride(context="run")
    assert (measured.contact_time_s, measured.foot_strike, measured.double_support_pct) == pytest.approx(
        (None, None, 20)
    )


@pytest.mark.parametrize(
    ("text", "flags", "double_support_s"),
    [
        ("LIC 0.5, RFO 0.6, LFO 1.05, RIC 1.1, LIC 1.75", ("no_double_support",), None),
        ("LIC 0.5, RIC 0.6, RFO 0.9, LFO 1.25, LIC 1.75", ("no_double_support",), None),
        ("LIC 0.5, RFO 0.6, LFO 1.25, RIC 1.25, LIC 1.75", (), 0.1),
        ("LIC 0.5, RIC 1.1, LFO 1.25, LIC 1.75", ("opposite_events_missing",), None),
        ("LIC 0.5, RFO 0.6, LFO 1.25, LIC 1.75", ("opposite_events_missing",), None),
        ("LIC 0.5, LFO 1.25, RFO 1.3, LIC 1.75, RIC 1.8", ("feet_together",), None),
    ],
)
def test_the_other_foots_events_decide_the_support_phases(text, flags, double_support_s):
    measured = stride(text)
    assert (measured.flags, measured.double_support_s) == (flags, pytest.approx(double_support_s))
    assert measured.counted == ("no_double_support" not in flags)


@pytest.mark.parametrize(("frame", "flagged"), [(49, True), (50, False), (175, False), (176, True)])
def test_missing_events_of_a_hidden_foot_are_no_doubt(frame, flagged):
    measured = stride("LIC 0.5, LFO 1.25, LIC 1.75", hidden(MARKERS, "right", frame, frame + 1))
    assert (bool(measured.flags), lengths(measured)) == (flagged, pytest.approx((1.5, None, None)))


def test_stored_events_of_a_foot_without_markers_give_times_and_no_lengths():
    for side, length_m in (("left", 1.5), ("right", None)):
        measured = stride(WALK, {role: track for role, track in MARKERS.items() if side in role})
        assert (*lengths(measured), measured.step_time_s) == pytest.approx((length_m, None, None, 0.65))
        assert measured.flags == ()


def test_a_stride_carries_the_doubts_of_its_events_but_not_their_notes():
    motion, marked = motion_of(MARKERS), events(WALK)
    marked[1] = marked[1].flagged("near_gap", "custom_label")
    (measured,) = measure_strides(find_cycles(marked, motion, [Bout(0, 2)]), motion)
    assert (measured.flags, measured.flagged("irregular").flags) == (("near_gap",), ("irregular", "near_gap"))


@pytest.mark.parametrize(
    ("possible", "impossible"),
    [
        ((0.07, 0.2), (0.05, 0.2)),
        ((0.5, 0.07), (0.5, 0.05)),
        ((1, 4.9), (1, 5.1)),
        ((0.125, 0.875), (0.115, 0.885)),
    ],
)
def test_times_that_nobody_can_take(possible, impossible):
    flags = [measure_strides([cycle_of(0, *times)], motion_of(RIGHT_ONLY))[0].flags for times in (possible, impossible)]
    assert ["impossible" in each for each in flags] == [False, True]


@pytest.mark.parametrize(
    ("possible", "impossible"),
    [
        ((5.9, 3, 0), (6.1, 3.2, 0)),
        ((4, 1.1, 0), (4, 0.9, 0)),
        ((1, 3.9, 0), (1, 4.1, 0)),
        ((1, 0.5, -0.95), (1, 0.5, -1.05)),
        ((1, 0.5, 0.95), (1, 0.5, 1.05)),
    ],
)
def test_lengths_that_nobody_can_take(possible, impossible):
    def flags(length_m, other_x, other_y):
        left = [LEFT[0]._replace(x=0, y=0), LEFT[1]._replace(x=length_m, y=0)]
        return walked(left, [RIGHT[0], RIGHT[1]._replace(x=other_x, y=other_y)]).flags

    assert (flags(*possible), flags(*impossible)) == ((), ("impossible",))


@pytest.mark.parametrize(("length_m", "flags"), [(4.9, ()), (5.1, ("impossible",))])
def test_nobody_runs_faster_than_twelve_and_a_half_metres_a_second(length_m, flags):
    markers = stepping(1, left=[Stance(0.1, 0.2, 0), Stance(0.5, 1, length_m)])
    assert stride("LIC 0.1, LFO 0.2, LIC 0.5", markers, "run").flags == flags


@pytest.mark.parametrize(
    ("times", "irregular"),
    [
        ([2, 2, 2.9, 1.4, 2], []),
        ([2, 2, 3.1, 1.3, 2], [2, 3]),
        ([4, 2, 2], [0]),
        ([4, 1], []),
        ([1] * 12 + [2] * 5 + [1] * 12, [12, 13, 14, 15, 16]),
        ([1] * 12 + [2] * 6 + [1] * 12, []),
    ],
)
def test_a_stride_is_irregular_beyond_one_and_a_half_times_the_median_of_eleven(times, irregular):
    strides = measure_strides([cycle_of(0, t / 2, t / 2) for t in times], motion_of(RIGHT_ONLY))
    assert [at for at, each in enumerate(strides) if "irregular" in each.flags] == irregular


@pytest.mark.parametrize(
    ("feet_deg", "pelvis_deg", "length_m", "context", "sideways"),
    [
        (50.5, None, 1.5, "straight", True),
        (49.5, None, 1.5, "straight", False),
        (180, None, 1.5, "straight", False),
        (-90, -90, 0.11, "straight", True),
        (90, 90, 0.09, "straight", False),
        (90, 0, 1.5, "straight", False),
        (90, 90, 1.5, "turn", False),
    ],
)
def test_a_stride_is_sideways_if_feet_and_pelvis_face_over_50_degrees_away(
    feet_deg, pelvis_deg, length_m, context, sideways
):
    stances = {"left": [LEFT[0], LEFT[1]._replace(x=1 + length_m)], "right": RIGHT}
    markers = stepping(2, **{side: [s._replace(heading_deg=feet_deg) for s in own] for side, own in stances.items()})
    markers |= {} if pelvis_deg is None else pelvis(np.full(200, pelvis_deg))
    assert stride(WALK, markers, context).flags == ("sideways",) * sideways


@pytest.mark.parametrize(("frame", "flagged"), [(0, False), (49, False), (50, True), (174, True), (175, False)])
def test_an_unsteady_belt_flags_only_the_stride_that_holds_it(frame, flagged):
    motion = motion_of(MARKERS)
    motion.feet["left"] = replace(motion.feet["left"], belt_unsteady=np.arange(200) == frame)
    assert measure_strides(cycles(WALK, motion), motion)[0].flags == ("belt_unsteady",) * flagged
    assert stride_shapes([], motion, "left") == []


def test_toe_clearance_on_a_tilted_treadmill_is_measured_from_the_belt():
    tilt = np.array([[0.96, 0, 0.28], [0, 1, 0], [-0.28, 0, 0.96]])
    belt = np.tile([-1.2, 0, 0] @ tilt, (200, 1))
    motion = motion_of({role: t @ tilt + belt * np.arange(200)[:, None] / 100 for role, t in MARKERS.items()})
    for side, foot in motion.feet.items():
        velocities = {name: getattr(foot, name) - belt for name in ("heel_velocity", "toe_velocity")}
        motion.feet[side] = replace(foot, belt_velocity=belt, **velocities)
    (measured,) = measure_strides(cycles(WALK, motion, context="slope"), motion)
    assert (measured.stride_length_m, measured.min_toe_clearance_m) == pytest.approx((1.5, 0))
