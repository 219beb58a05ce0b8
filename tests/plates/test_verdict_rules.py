"""Where a foot is on a plate and what that makes of its contact, for footprints that are known to the millimetre.

From 1.0 to 1.6 s the left heel marker stands at x = 1.0 m and its toe marker at 1.2 m. So the heel pad is at 1.034 m,
the ball is 0.03 m to either side of the toe marker, the sole ends at 1.244 m and the toes at 1.262 m.
"""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import Stance, hidden, motion_of, plate_of, step_force, stepping
from gaitmark.events import FO, IC, Contact
from gaitmark.plates.contacts import find_contacts, without_timing
from gaitmark.plates.neighbours import with_shared_steps
from gaitmark.plates.placement import depth_m, distance_from_foot_m, place, sole, why_misplaced
from gaitmark.plates.rate import with_true_rate
from gaitmark.profile import PlateSettings

LEFT = [Stance(0, 0.6, -0.2), Stance(1.0, 1.6, 1.0), Stance(2.0, 3, 2.2)]
RIGHT = [Stance(0.5, 1.1, 0.3, -0.15), Stance(1.5, 2.1, 1.6, -0.15), Stance(2.5, 3, 2.8, -0.15)]
MARKERS = stepping(3, left=LEFT, right=RIGHT)
STEP = step_force(1.0, 1.6)
STANDING = np.array([130])
BOTH = [("left", IC, 1.0), ("left", FO, 1.6)]


def findings(*plates, markers=MARKERS, settings=None, **of_motion):
    motion = motion_of(markers, **of_motion)
    return find_contacts(replace(motion.trial, plates=plates), motion, settings or PlateSettings())


def contact(force=STEP, markers=MARKERS, **of_plate):
    (only,) = findings(plate_of(force, **of_plate), markers=markers).contacts
    return only


def given(*contacts):
    return [(e.side, e.kind, round(e.time_s, 4)) for each in contacts for e in each.events()]


def with_left(**changes):
    return stepping(3, left=[each._replace(**changes) for each in LEFT], right=RIGHT)


def left_foot(markers=MARKERS, old="", new=""):
    return motion_of({role.replace(old, new): track for role, track in markers.items()}).feet["left"]


@pytest.mark.parametrize(
    ("old", "new", "pad", "ball"), [("", "", 1.034, 1.2), ("heel", "ankle", 0.98, 1.2), ("toe", "hallux", 1.034, 1.156)]
)
def test_the_sole_from_the_markers(old, new, pad, ball):
    outline = [[pad, 0], [ball, 0.03], [ball, -0.03], [ball + 0.044, 0]]
    np.testing.assert_allclose(sole(left_foot(MARKERS, old, new), STANDING)[0], outline)


def test_the_sole_turns_with_the_foot():
    outline = [[1, 0.034], [0.97, 0.2], [1.03, 0.2], [1, 0.244]]
    np.testing.assert_allclose(sole(left_foot(with_left(heading_deg=90)), STANDING)[0], outline)


@pytest.mark.parametrize(
    ("pitch_deg", "rear", "pad"), [(-16, "heel", 1.034), (-18, "heel", 1.1902), (-18, "ankle", 0.98)]
)
def test_a_raised_heel_is_not_on_the_floor(pitch_deg, rear, pad):
    assert sole(left_foot(with_left(pitch_deg=pitch_deg), "heel", rear), STANDING)[0, 0, 0] == pytest.approx(
        pad, abs=1e-4
    )


def depths(foot, *neighbours, **of_plate):
    at = place(foot, plate_of(STEP, **of_plate), STANDING, neighbours)
    return [float(each[0]) for each in (at.least_m, at.most_m, at.forefoot_m, at.tip_m, at.first_m)]


def test_how_far_each_part_of_the_foot_is_inside_the_edge():
    wide = {"y": (-1, 1)}
    assert depths(left_foot(), x=(1.0, 2), **wide) == pytest.approx([0.034, 0.244, 0.2, 0.262, 0.034])
    assert depths(left_foot(), x=(0, 1.23), **wide) == pytest.approx([-0.014, 0.196, -0.014, -0.032, -0.014])
    for y in ((-0.05, 1), (-1, 0.05)):
        assert depths(left_foot(), x=(0, 2), y=y) == pytest.approx([0.02, 0.08, 0.02, 0.05, 0.02])
        # With the toes up the heel lands first, and it is 24 mm wide to either side.
        assert depths(left_foot(with_left(pitch_deg=0.5)), x=(0, 2), y=y)[4] == pytest.approx(0.026)
    assert depths(left_foot(with_left(pitch_deg=0.5)), x=(0, 1.1), **wide)[4] == pytest.approx(0.066)


def test_the_toes_end_at_the_hallux_marker_while_it_is_seen_and_are_at_least_45_mm_long():
    markers = MARKERS | {"left_hallux": MARKERS["left_toe"] + [0.09, 0, 0]}
    small = {role: track / 2 for role, track in MARKERS.items()}
    tips = [
        depths(left_foot(each), x=(0, 2), y=(-2, 2))[3] for each in (markers, hidden(markers, "hallux", 0, 200), small)
    ]
    assert tips == pytest.approx([2 - 1.29, 2 - 1.262, 0.645])


@pytest.mark.parametrize(("gap_m", "depth"), [(0.02, 0.05), (0.03, -0.015)])
def test_a_narrow_seam_between_two_plates_counts_as_plate(gap_m, depth):
    beyond = plate_of(STEP, x=(1.262 + gap_m / 2, 2))
    assert depths(left_foot(), beyond, x=(0.8, 1.262 - gap_m / 2))[3] == pytest.approx(depth)


def test_depth_and_distance_of_points_of_the_floor():
    plate, points = plate_of(STEP), np.array([[0.9, 0], [1.1, 0.15], [1.302, 0.03], [1.5, 0]])
    for corners in (plate.corners_m, plate.corners_m[::-1], np.roll(plate.corners_m, 1, axis=0)):
        assert depth_m(replace(plate, corners_m=corners), points) == pytest.approx([0.1, 0.05, 0.098, -0.1])
    assert distance_from_foot_m(left_foot(), STANDING.repeat(4), points) == pytest.approx([0.1, 0.15, 0.05, 0.238])


def tilted(radians):
    return plate_of(STEP).corners_m @ [[1, 0, 0], [0, np.cos(radians), np.sin(radians)], [0, 0, 1]]


@pytest.mark.parametrize(
    ("corners", "said"),
    [
        (np.full((4, 3), np.nan), "does not say where"),
        (tilted(0) * [1, 1, np.nan], "not valid"),
        (tilted(0) + np.array([1000, 0, 0]), "not valid"),
        (tilted(0) * 0.2, "other units"),
        (tilted(0) * 0.21, None),
        (tilted(0) * 14.4, None),
        (tilted(0) * 14.5, "other units"),
        (tilted(0.49), None),
        (tilted(0.51), "different axes"),
        (tilted(0) + np.array([0, 0, 0.165]), None),
        (tilted(0) + np.array([0, 0, 0.175]), "above the feet"),
    ],
)
def test_corners_that_cannot_be_a_plate_under_these_feet(corners, said):
    plate = replace(plate_of(STEP), corners_m=corners)
    why = why_misplaced(plate, [left_foot()])
    assert said in why if said else why is None
    if said:
        found = findings(plate, plate_of(STEP, number=2))
        assert (found.warnings, [c.plate for c in found.contacts]) == ((f"Plate 1 is not used: {why}.",), [2])


def test_a_clean_contact_on_the_clock_of_a_cropped_trial():
    found = findings(plate_of(STEP, number=3), first_frame=201)
    assert found.contacts == (Contact(3, 3.0, 3.6, 700, "left", "clean", "one whole foot", "left", "left"),)
    assert (found.warnings, found.noise_n) == ((), (0,))


@pytest.mark.parametrize(
    ("edges", "verdict", "reason", "ends", "suspect"),
    [
        ({"x": (0.8, 1.295)}, "clean", "one whole foot", BOTH, ()),
        ({"x": (0.8, 1.29)}, "clean", "one whole foot", BOTH, (FO,)),
        ({"x": (0.8, 1.257)}, "clean", "one whole foot", BOTH, (FO,)),
        ({"x": (0.8, 1.255)}, "partly_off", "toes over the edge", [BOTH[0]], (FO,)),
        ({"x": (0.8, 1.194)}, "partly_off", "foot partly off the plate, by about 5 cm", [], (FO,)),
        ({"x": (1.041, 1.4)}, "clean", "one whole foot", BOTH, ()),
        ({"x": (1.043, 1.4)}, "partly_off", "foot partly off the plate, by about 1 cm", [BOTH[1]], ()),
        ({"y": (-0.02, 0.2)}, "partly_off", "foot partly off the plate, by about 1 cm", [], (FO,)),
        ({"x": (1.22, 1.5)}, "partly_off", "foot partly off the plate, by about 19 cm", [], ()),
        ({"x": (1.226, 1.5)}, "no_foot", "no tracked foot stands on the plate", [], ()),
        ({"x": (0.8, 1.65)}, "clean", "one whole foot", BOTH, ()),
        ({"x": (0.8, 1.66)}, "both_feet", "both feet touch the plate", [BOTH[0]], ()),
        ({"x": (0.52, 1.4)}, "both_feet", "both feet touch the plate", [BOTH[1]], ()),
    ],
)
def test_the_plates_edges_decide_which_ends_of_a_contact_count(edges, verdict, reason, ends, suspect):
    judged = contact(**edges)
    assert (judged.verdict, judged.reason, given(judged), judged.suspect) == (verdict, reason, ends, suspect)
    assert judged.side == (None if verdict == "no_foot" else "left")


def test_a_heel_that_lands_on_the_plate_gives_its_contact_although_the_forefoot_is_beyond_it():
    judged = contact(markers=with_left(pitch_deg=2), x=(0.8, 1.15))
    assert (judged.reason, given(judged)) == ("toes over the edge", [BOTH[0]])


def test_each_foot_gives_the_end_at_which_it_is_alone_on_the_plate():
    judged = contact(step_force(1.0, 2.1), x=(0.8, 2), y=(-0.3, 0.3))
    assert (judged.verdict, given(judged)) == ("both_feet", [("left", IC, 1.0), ("right", FO, 2.1)])


@pytest.mark.parametrize(("x", "ends"), [(0.555, []), (0.57, [BOTH[0]])])
def test_an_end_does_not_count_if_the_other_foot_stands_within_2_cm_of_the_plate(x, ends):
    assert given(contact(x=(x, 1.255))) == ends


@pytest.mark.parametrize(
    ("start_s", "end_s", "verdict", "kinds"),
    [
        (0.98, 1.64, "clean", [IC, FO]),
        (0.97, 1.6, "both_feet", [FO]),
        (1.0, 1.66, "both_feet", [IC]),
        (1.12, 1.49, "clean", [IC, FO]),
        (1.13, 1.6, "partly_off", [FO]),
        (1.0, 1.48, "partly_off", [IC]),
    ],
)
def test_the_load_begins_as_the_foot_lands_and_ends_as_it_lifts(start_s, end_s, verdict, kinds):
    # The foot swings at 3 m/s. Under load it may travel 0.1 m as it lands and 0.15 m as it lifts, and without
    # load it may rest for under 0.12 s.
    judged = contact(step_force(start_s, end_s))
    assert (judged.verdict, [event.kind for event in judged.events()]) == (verdict, kinds)
    assert judged.reason.endswith("or out of sync") == (verdict != "clean")


@pytest.mark.parametrize(
    ("start_s", "end_s", "verdict"), [(0.94, 1.3, "clean"), (0.93, 1.3, "both_feet"), (0.94, 1.34, "both_feet")]
)
def test_a_running_foot_may_travel_twice_as_far_under_load(start_s, end_s, verdict):
    markers = stepping(3, left=[LEFT[0], Stance(1, 1.3, 1), Stance(1.7, 3, 2.2)])
    assert contact(step_force(start_s, end_s), markers).verdict == verdict


@pytest.mark.parametrize(
    ("first", "stop", "reason", "ends"),
    [(120, 300, "cut by the trial's start", [BOTH[1]]), (0, 140, "cut by the trial's end", [BOTH[0]])],
)
def test_a_contact_that_the_trial_cuts_keeps_its_other_end(first, stop, reason, ends):
    markers = {role: track[first:stop] for role, track in MARKERS.items()}
    (judged,) = findings(plate_of(STEP[10 * first : 10 * stop]), markers=markers, first_frame=first + 1).contacts
    assert (judged.verdict, judged.reason, given(judged)) == ("cut", reason, ends)


@pytest.mark.parametrize(
    ("word", "gap", "x", "verdict", "ends"),
    [
        ("left", (120, 145), 1.4, "clean", BOTH),
        ("left", (112, 148), 1.4, "no_foot", BOTH),
        ("right", (104, 105), 1.255, "partly_off", []),
        ("right", (106, 200), 1.255, "partly_off", [BOTH[0]]),
        ("left", (104, 105), 1.255, "partly_off", []),
    ],
)
def test_a_hidden_foot(word, gap, x, verdict, ends):
    judged = contact(markers=hidden(MARKERS, word, *gap), x=(0.8, x))
    assert (judged.verdict, given(judged)) == (verdict, ends)


def test_a_foot_that_slides_its_toes_over_the_edge_late_in_stance_loses_its_foot_off():
    markers = stepping(3, left=[LEFT[0], Stance(1, 1.3, 1), Stance(1.4, 1.6, 1.02), LEFT[2]], right=RIGHT)
    assert given(contact(markers=markers, x=(0.8, 1.27))) == [BOTH[0]]


def centres(first, middle=(1.1, 0), last=(1.2, 0)):
    return np.repeat([[*first, 0], [*middle, 0], [*last, 0]], [1100, 400, 1500], axis=0).astype(float)


@pytest.mark.parametrize(
    ("centre", "suspect"),
    [
        (centres((1.1, 0.075), last=(1.2, -0.075)), ()),
        (centres((1.1, 0.085)), (IC,)),
        (centres((1.1, 0), last=(1.2, 0.085)), (FO,)),
        (centres((1.1, 0), last=(1.29, 0)), (FO,)),
        (centres((1.1, 0), last=(1.28, 0)), ()),
        (centres((1.1, 0.085), (1.1, 0.035)), (IC,)),
        (centres((1.1, 0.085), (1.1, 0.045)), ()),
    ],
)
def test_an_end_is_suspect_if_its_centre_of_pressure_is_beside_the_foot_or_at_the_edge(centre, suspect):
    centre = np.where((STEP > 50)[:, None], centre, 9.0)
    assert contact(x=(0.8, 1.3), centre_of_pressure_m=centre).suspect == suspect


def test_a_shoulder_in_the_force_makes_both_ends_suspect():
    assert contact(np.maximum(step_force(1.0, 1.55), np.minimum(STEP, 100))).suspect == (IC, FO)


@pytest.mark.parametrize(("aside_m", "ends"), [(0.125, BOTH), (0.135, [])])
def test_without_an_outline_the_centre_of_pressure_must_lie_within_13_cm_of_the_foot(aside_m, ends):
    centre = np.where((STEP > 50)[:, None], [1.1, aside_m, 0], [0.4, -0.15, 0])
    plate = replace(plate_of(STEP), corners_m=np.full((4, 3), np.nan), centre_of_pressure_m=centre)
    assert given(*findings(plate).contacts) == ends
    assert findings(replace(plate, corners_m=np.zeros((4, 3)))).contacts == ()


@pytest.mark.parametrize(
    ("force", "verdict", "said"),
    [
        (np.minimum(STEP, 600), "untimed", "the force is clipped"),
        (STEP * 10, "noisy", "a peak of 7,000 N"),
        (STEP / 4, "noisy", "a peak of 175 N"),
        (STEP + 12 * np.sin(np.arange(3000) / 20), "noisy", "too noisy"),
        (STEP / 1000, None, "there is no load although a foot stood there"),
    ],
)
def test_a_faulty_plate_gives_no_events_and_one_warning(force, verdict, said):
    found = findings(plate_of(force))
    assert ([c.verdict for c in found.contacts], given(*found.contacts)) == ([verdict] if verdict else [], [])
    assert len(found.warnings) == 1 and found.warnings[0].startswith(f"Plate 1 gives no events: {said}")
    assert findings(plate_of(force), plate_of(force, number=4)).warnings[0].startswith("Plates 1, 4 give no events")
    assert findings(plate_of(force, mark="invalid")).warnings == ()


def test_a_light_load_from_part_of_a_foot_is_no_fault_of_the_plate():
    assert findings(plate_of(STEP / 4, x=(1.1, 1.4))).warnings == ()


def test_an_unloaded_plate_is_no_fault_unless_a_walking_foot_rests_wholly_on_it():
    def warned(markers=MARKERS, **edges):
        return bool(findings(plate_of(0 * STEP, **edges), markers=markers).warnings)

    def resting(seconds):
        return stepping(3, left=[LEFT[0], Stance(0.98, 0.98 + seconds, 1), LEFT[2]])

    assert [warned(x=(1.01, 1.4)), warned(x=(1.02, 1.4))] == [True, False]
    assert [warned(with_left(z=0.07)), warned(with_left(z=0.09))] == [True, False]
    assert [warned(resting(0.2)), warned(resting(0.15)), warned(resting(0.2) | stepping(3, left=[LEFT[1]]))] == [
        True,
        False,
        False,
    ]


def test_a_plate_without_samples_is_named_and_the_next_is_used():
    found = findings(plate_of(np.nan * STEP), plate_of(STEP, number=2))
    assert (found.warnings, given(*found.contacts)) == (("Plate 1 is not used: it holds no valid samples.",), BOTH)


LONG_PLATE = {"x": (0.8, 2.6), "y": (-0.06, 0.2)}
TWO_STEPS = STEP + step_force(2.0, 2.8)
WALKING_ON = stepping(3.2, left=[*LEFT[:2], Stance(2, 2.8, 2.2), Stance(3.2, 4, 3.4)], right=RIGHT)


def test_one_spoilt_step_is_named_and_does_not_cost_the_plates_others():
    force = np.where(np.arange(3000) == 2300, np.nan, TWO_STEPS)
    found = findings(plate_of(force, **LONG_PLATE), markers=WALKING_ON)
    assert given(*found.contacts) == BOTH
    assert found.warnings == ("A step on plate 1 gives no events: the force drops out during the contact.",)


def test_a_threshold_by_body_weight_warns_only_if_there_are_plates_and_no_mass():
    by_weight = PlateSettings(threshold="body_weight")
    assert findings(plate_of(STEP), settings=by_weight).warnings == (
        "The body mass is unknown, so the plates' threshold is 20 N.",
    )
    found = findings(plate_of(STEP), settings=by_weight, body_mass_kg=100)
    assert (found.warnings, found.contacts[0].start_s, findings(settings=by_weight).warnings) == ((), 1.001, ())


@pytest.mark.parametrize(
    ("plate", "verdict", "side", "remark"),
    [
        (plate_of(STEP, mark="left"), "clean", "left", None),
        (plate_of(STEP, mark="invalid"), "marked_invalid", None, None),
        (plate_of(STEP, mark="right"), "clean", "right", "but the markers show the left foot."),
        (plate_of(STEP, x=(0.8, 1.25), mark="left"), "clean", "left", "a doubt: toes over the edge."),
        (plate_of(STEP, x=(1, 1), mark="right"), "clean", "right", None),
        (plate_of(np.minimum(STEP, 600), mark="left"), "untimed", None, "out of range."),
    ],
)
def test_the_operators_mark_decides_the_foot_but_mends_no_force(plate, verdict, side, remark):
    found = findings(plate)
    assert (found.contacts[0].verdict, given(*found.contacts)) == (verdict, [(side, *e[1:]) for e in BOTH if side])
    assert [warning.endswith(remark) for warning in found.warnings] == [True] * bool(remark)


@pytest.mark.parametrize(
    ("mark", "x", "verdicts"),
    [
        ("left", (0.8, 2.6), ["clean", "clean"]),
        ("right", (0.8, 2.6), ["marked_invalid", "clean"]),
        ("left", (0.8, 2.4), ["clean", "partly_off"]),
        ("left", (1.1, 2.1), ["clean", "no_foot"]),
    ],
)
def test_a_mark_on_a_plate_with_several_steps_means_its_foots_clean_ones_or_the_longest(mark, x, verdicts):
    found = findings(plate_of(TWO_STEPS, x=x, y=(-0.06, 0.2), mark=mark), markers=WALKING_ON)
    assert [each.verdict for each in found.contacts] == verdicts


def test_without_timing_keeps_what_was_already_wrong_with_a_contact():
    untimed = without_timing([contact(), contact(x=(0.8, 1.25))], "late")
    assert ([(c.verdict, c.reason) for c in untimed], given(*untimed)) == (
        [("untimed", "late"), ("partly_off", "toes over the edge")],
        [],
    )


def test_on_a_treadmill_one_faulty_plate_silences_the_other():
    good, clipped = plate_of(STEP), plate_of(np.minimum(step_force(1.5, 2.1), 600), x=(1.5, 2), number=2)
    assert given(*findings(good, clipped).contacts) == BOTH
    assert given(*findings(good, plate_of(0 * STEP, x=(5, 6), number=2), belt_m_s=0.01).contacts) == BOTH
    assert given(*findings(good, clipped, belt_m_s=0.01).contacts) == []


REAR_SHARE = np.clip((1500 - np.arange(3000)) / 400, 0, 1)
REAR, FRONT = plate_of(STEP * REAR_SHARE, x=(0.7, 1.15)), plate_of(STEP * (1 - REAR_SHARE), x=(1.15, 1.55), number=2)


def test_two_plates_under_one_foot_give_its_step_once_from_their_sum():
    found = findings(REAR, FRONT, plate_of(0 * STEP, x=(3.5, 4), number=3), first_frame=101).contacts
    assert [(c.plate, c.verdict, len(c.events())) for c in found] == [
        (1, "partly_off", 0),
        (1, "summed", 2),
        (2, "partly_off", 0),
    ]
    assert given(*found) == [("left", IC, 2.0), ("left", FO, 2.6)]
    assert (found[1].peak_n, found[1].reason) == (
        pytest.approx(700),
        "one foot on plates 1 and 2, whose forces are added",
    )


@pytest.mark.parametrize(
    ("front", "belt_m_s"),
    [
        (replace(FRONT, mark="invalid"), 0),
        (replace(FRONT, force_n=FRONT.force_n[:-1]), 0),
        (replace(FRONT, force_n=np.where(np.arange(3000)[:, None] == 1050, np.nan, FRONT.force_n)), 0),
        (replace(FRONT, corners_m=REAR.corners_m + np.array([0.09, 0, 0])), 0),
        (FRONT, 0.01),
    ],
)
def test_no_sum_is_made_with_a_doubtful_or_overlapping_plate_or_on_a_treadmill(front, belt_m_s):
    assert "summed" not in [each.verdict for each in findings(REAR, front, belt_m_s=belt_m_s).contacts]


@pytest.mark.parametrize(("starts_at", "verdicts"), [(1.26, ["partly_off", "summed"]), (1.3, ["partly_off"])])
def test_a_neighbour_is_added_only_if_the_toes_reach_it(starts_at, verdicts):
    found = findings(plate_of(STEP, x=(0.8, 1.25)), plate_of(0 * STEP, x=(starts_at, 1.55), number=2)).contacts
    assert ([each.verdict for each in found], given(*found)) == (verdicts, BOTH[: len(verdicts)])


@pytest.mark.parametrize(
    ("changes", "refused"),
    [
        ({}, True),
        ({"start_s": 1.51}, False),
        ({"peak_n": 570}, False),
        ({"side": "right"}, False),
        ({"verdict": "both_feet"}, False),
        ({"start_s": 0.5, "end_s": 1.09}, False),
    ],
)
def test_a_foot_whose_load_also_shows_on_another_plate_is_not_wholly_on_its_own(changes, refused):
    near = replace(Contact(2, 1.49, 1.7, 550, "left", "partly_off", ""), **changes)
    for pair in ([contact(), near], [near, contact()]):
        assert given(*with_shared_steps(pair, [], motion_of(MARKERS), PlateSettings())) == ([] if refused else BOTH)
    assert given(*with_shared_steps([contact(mark="left"), near], [], motion_of(MARKERS), PlateSettings())) == BOTH


@pytest.mark.parametrize(
    ("force", "rates", "chosen"),
    [
        (STEP, (1000, 1040), 1000),
        (STEP, (900, 1000), 1000),
        (STEP, (1020, 1040), 1020),
        (STEP, (1030, 1040), None),
        (0 * STEP, (1000, 1040), None),
    ],
)
def test_of_two_rates_the_one_is_used_that_puts_the_load_in_mid_stance(force, rates, chosen):
    motion = motion_of(MARKERS)
    trial, (warning,) = with_true_rate(
        replace(motion.trial, plates=(plate_of(force, rate_hz=rates[0], other_rate_hz=rates[1]),)), motion
    )
    assert [(plate.rate_hz, plate.other_rate_hz) for plate in trial.plates] == [(chosen, None)] * bool(chosen)
    assert f"{rates[0]} and {rates[1]} Hz. The steps {f'fit {chosen} Hz' if chosen else 'do not show'}" in warning
