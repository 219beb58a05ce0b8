"""The verdict on a contact and on each of its ends, for the step of plate_step.py."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from by_hand import Stance, hidden, plate_of, step_force, stepping
from gaitmark.events import FO, IC, Contact
from gaitmark.plates.contacts import find_contacts
from gaitmark.signals.motion import prepare
from helpers import ORIGINALS, needs_data
from plate_step import BOTH, LEFT, MARKERS, RIGHT, STEP, contact, findings, given, with_left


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
        ({"x": (0.8, 1.66)}, "both_feet", "both feet touch the plate", [BOTH[0]], (FO,)),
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
        (1.11, 1.49, "clean", [IC, FO]),
        (1.13, 1.6, "partly_off", [FO]),
        (1.0, 1.47, "partly_off", [IC]),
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
        ("right", (100, 101), 1.255, "partly_off", []),
        ("right", (106, 200), 1.255, "partly_off", [BOTH[0]]),
        ("left", (100, 101), 1.255, "partly_off", []),
    ],
)
def test_a_hidden_foot(word, gap, x, verdict, ends):
    judged = contact(markers=hidden(MARKERS, word, *gap), x=(0.8, x))
    assert (judged.verdict, given(judged)) == (verdict, ends)


def test_a_foot_that_slides_its_toes_over_the_edge_late_in_stance_loses_its_foot_off():
    markers = stepping(3, left=[LEFT[0], Stance(1, 1.3, 1), Stance(1.4, 1.6, 1.02), LEFT[2]], right=RIGHT)
    assert given(contact(markers=markers, x=(0.8, 1.27))) == [BOTH[0]]


def test_a_shoulder_in_the_force_makes_both_ends_suspect():
    assert contact(np.maximum(step_force(1.0, 1.55), np.minimum(STEP, 100))).suspect == (IC, FO)


@pytest.mark.parametrize(("aside_m", "ends"), [(0.125, BOTH), (0.135, [])])
def test_without_an_outline_the_centre_of_pressure_must_lie_within_13_cm_of_the_foot(aside_m, ends):
    centre = np.where((STEP > 50)[:, None], [1.1, aside_m, 0], [0.4, -0.15, 0])
    plate = replace(plate_of(STEP), corners_m=np.full((4, 3), np.nan), centre_of_pressure_m=centre)
    assert given(*findings(plate).contacts) == ends
    assert findings(replace(plate, corners_m=np.zeros((4, 3)))).contacts == ()


def test_the_heels_place_at_landing_counts_and_not_where_it_slides_later():
    markers = stepping(3, left=[LEFT[0], Stance(1, 1.2, 0.98), Stance(1.28, 1.6, 1), LEFT[2]], right=RIGHT)
    assert given(contact(markers=markers, x=(1.025, 1.4))) == [BOTH[1]]


def test_the_foot_that_lifts_decides_whether_that_end_is_suspect():
    # The right toes end at 1.862 m.
    found = [contact(step_force(1.0, 2.1), x=(0.8, edge), y=(-0.3, 0.3)) for edge in (1.88, 1.9)]
    assert [(each.side, each.lifting, each.suspect) for each in found] == [
        ("left", "right", (FO,)),
        ("left", "right", ()),
    ]


def test_toes_over_the_edge_are_seen_although_the_load_long_outlasts_the_stance():
    assert contact(step_force(1.0, 1.98), x=(0.8, 1.255)).reason == "toes over the edge"


def test_one_foots_toes_over_the_edge_do_not_cost_the_other_its_foot_off():
    right = [Stance(0, 1.1, -0.3, -0.15), Stance(1.5, 1.85, 0.9, -0.15), Stance(2.25, 3, 2.1, -0.15)]
    judged = contact(step_force(1.0, 1.85), stepping(3, left=LEFT, right=right), x=(0.8, 1.255))
    assert given(judged) == [BOTH[0], ("right", FO, 1.85)]


def test_a_brief_touch_of_the_other_foot_is_seen_within_a_long_load():
    left = [LEFT[0], Stance(1, 11, 1), Stance(11.4, 12, 2.2)]
    right = [Stance(0, 5.5, 0, -0.15), Stance(5.9, 6.1, 1, -0.15), Stance(6.5, 12, 2, -0.15)]
    assert contact(step_force(1, 11, 12), stepping(12, left=left, right=right)).verdict == "both_feet"


@needs_data
def test_a_foot_that_the_belt_carries_on_to_the_next_plate_has_not_lifted():
    trial = gaitmark.read_c3d(ORIGINALS / "treadmill-overlapping-plates.c3d")
    contacts = find_contacts(trial, prepare(trial), gaitmark.load_profile().plates).contacts
    lifts = [(each.plate, event) for each in contacts for event in each.events() if event.kind == FO]
    by_markers = np.array([event.time_s for event in gaitmark.detect(trial) if event.kind == FO])
    assert {plate for plate, _ in lifts} == {4, 6}
    assert max(np.abs(by_markers - event.time_s).min() for _, event in lifts) < 0.02


@pytest.mark.parametrize(("centre", "ends"), [(None, []), ((1.1, 0), BOTH), ((0.85, -0.15), [])])
def test_a_foot_on_a_step_is_on_the_plate_only_if_the_load_lies_under_it(centre, ends):
    markers = stepping(3, left=[LEFT[0], LEFT[1]._replace(z=0.2), LEFT[2]._replace(z=0.4)], right=RIGHT)
    centres = centre and np.tile([*centre, 0.0], (len(STEP), 1))
    assert given(contact(markers=markers, centre_of_pressure_m=centres)) == ends


def test_a_belt_or_a_walkway_over_the_plate_is_its_surface():
    assert given(contact(markers={role: track + np.array([0, 0, 0.2]) for role, track in MARKERS.items()})) == BOTH
