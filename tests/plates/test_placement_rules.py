"""Where a foot's sole lies on a plate, for the step of plate_step.py."""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import hidden, plate_of
from gaitmark.plates.placement import depth_m, is_under, place, sole, why_misplaced
from plate_step import MARKERS, STANDING, STEP, findings, left_foot, with_left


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


def test_a_centre_of_pressure_is_under_a_foot_within_13_cm_of_the_line_from_heel_to_toe_tip():
    centres = np.array([[1.1, 0.125], [1.1, -0.135], [0.875, 0], [0.865, 0], [1.387, 0], [1.397, 0], [np.nan, np.nan]])
    assert list(is_under(left_foot(), centres, STANDING.repeat(7))) == [True, False] * 3 + [False]


def test_the_depth_of_points_of_the_floor_within_a_plate():
    plate, points = plate_of(STEP), np.array([[0.9, 0], [1.1, 0.15], [1.302, 0.03], [1.5, 0]])
    for corners in (plate.corners_m, plate.corners_m[::-1], np.roll(plate.corners_m, 1, axis=0)):
        assert depth_m(replace(plate, corners_m=corners), points) == pytest.approx([0.1, 0.05, 0.098, -0.1])
