"""Faulty, marked and neighbouring plates, for the step of plate_step.py."""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import Stance, motion_of, plate_of, step_force, stepping
from gaitmark.events import FO, IC, Contact
from gaitmark.plates.contacts import without_timing
from gaitmark.plates.neighbours import with_shared_steps
from gaitmark.plates.rate import with_true_rate
from gaitmark.profile import PlateSettings
from plate_step import BOTH, LEFT, MARKERS, RIGHT, STEP, contact, findings, given, with_left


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
    assert [each.values["plate"] for each in findings(plate_of(force), plate_of(force, number=4)).warnings] == [1, 4]
    assert findings(plate_of(force, mark="invalid")).warnings == ()


def test_a_light_load_from_part_of_a_foot_is_no_fault_of_the_plate():
    assert findings(plate_of(STEP / 4, x=(1.1, 1.4))).warnings == ()


def test_an_unloaded_plate_is_no_fault_unless_a_walking_foot_rests_wholly_on_it():
    def warned(markers=MARKERS, **edges):
        return bool(findings(plate_of(0 * STEP, **edges), markers=markers).warnings)

    on_a_step = stepping(3, left=[LEFT[0], LEFT[1]._replace(z=0.17), LEFT[2]])
    assert [warned(x=(1.01, 1.4)), warned(x=(1.02, 1.4))] == [True, False]
    assert [warned(with_left(z=0.07)), warned(on_a_step), warned(stepping(3, left=[LEFT[1]]))] == [True, False, False]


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


def test_each_of_two_shared_steps_is_summed_and_a_third_step_keeps_its_own_end():
    left = [Stance(at, at + 0.6, 1.2 * at - 0.2) for at in range(5)]
    markers = stepping(5, left=left, right=[Stance(0, 5, 0, -1)])

    def moved(plate, strides, number):
        force = np.roll(np.pad(plate.force_n, ((0, 2000), (0, 0))), 1000 * strides, axis=0)
        return replace(plate, number=number, force_n=force, corners_m=plate.corners_m + np.array([1.2 * strides, 0, 0]))

    plates = [(plate_of(STEP, x=(0.8, 1.25)), 2), (REAR, 0), (FRONT, 0), (REAR, 1), (FRONT, 1)]
    found = findings(*(moved(*each, number) for number, each in enumerate(plates, 1)), markers=markers)
    assert [time_s for _, _, time_s in given(*found.contacts)] == [1, 1.6, 2, 2.6, 3]


def test_a_faulty_plate_is_not_added_to_its_neighbour():
    clipped = replace(FRONT, force_n=np.minimum(FRONT.force_n, 300))
    assert given(*findings(REAR, clipped).contacts) == []


def test_a_marked_plate_needs_no_outline_and_its_remark_joins_the_other_warnings():
    unplaced = replace(plate_of(STEP, mark="left"), corners_m=np.full((4, 3), np.nan))
    assert given(*findings(unplaced).contacts) == BOTH
    assert len(findings(plate_of(np.nan * STEP), plate_of(STEP, number=2, mark="right")).warnings) == 2


@pytest.mark.parametrize("force", [0 * STEP, np.nan * STEP], ids=["amplifier off", "no samples"])
def test_on_a_treadmill_a_dead_plate_silences_the_others_only_if_one_foot_is_left_without_events(force):
    good, dead = plate_of(STEP), plate_of(force, x=(1.5, 2), number=2)
    spare = plate_of(step_force(1.5, 2.1), x=(1.5, 2), number=3)
    assert given(*findings(good, dead).contacts) == BOTH
    assert given(*findings(good, dead, belt_m_s=0.01).contacts) == []
    assert len(given(*findings(good, dead, spare, belt_m_s=0.01).contacts)) == 4
