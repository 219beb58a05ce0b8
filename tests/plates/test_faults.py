"""Plates must earn their authority: each kind of fault, planted into a simulated walk."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.agreement.matching import match
from gaitmark.calibration.patient import Correction, Hit, estimate, warnings_about
from gaitmark.errors import InputError
from gaitmark.simulation import traits
from gaitmark.workflows.validate.run import validate
from helpers import assert_same_events, record, walk

WALK = walk(plates=3)
HITS = gaitmark.analyse(WALK.trial).contacts


def plate_events(result):
    return [event for event in result.events if event.source == "plate"]


def assert_true_plate_events(result, count, within_ms=1.5):
    assert len(plate_events(result)) == count
    assert_same_events(plate_events(result), list(match(plate_events(result), WALK.events)[0]), within_ms)


@pytest.mark.parametrize("method", ["auto", "hsue"])
@pytest.mark.parametrize("ms", [25, 50, 150])
def test_a_cane_on_the_plate_gives_no_events_and_no_correction(ms, method):
    result = gaitmark.analyse(traits.cane(WALK.trial, ms, HITS[0]), gaitmark.Profile(method=method))
    assert_true_plate_events(result, 4)
    assert result.contacts[0].verdict != "clean" and {c.hits for c in result.corrections} == {2}


def test_a_far_off_plate_with_nothing_to_explain_it_asks_for_a_look():
    late = traits.late_forces(WALK.trial, -62).plates[0]
    result = gaitmark.analyse(replace(WALK.trial, plates=(late, *WALK.trial.plates[1:])))
    assert_true_plate_events(result, 4)
    assert result.contacts[0].verdict == "contradicted" and "ms before the foot lands" in result.contacts[0].reason
    assert [(e.source, e.flags) for e in result.doubtful] == [("model", ("plate_marker_disagree",))] * 2


@pytest.mark.parametrize("cm", [1, 3, 4])
def test_with_the_toes_over_the_edge_only_the_landing_is_used(cm):
    result = gaitmark.analyse(traits.toes_over_the_edge(WALK.trial, cm, HITS[1]))
    assert_true_plate_events(result, 5)
    assert (result.contacts[1].reason, [e.kind for e in result.contacts[1].events()]) == (
        "toes over the edge",
        ["initial_contact"],
    )


def test_the_hallux_marker_shows_where_the_toes_end():
    markers = WALK.trial.markers
    long_toes = {f"{s}_hallux": 1.45 * markers[f"{s}_toe"] - 0.45 * markers[f"{s}_heel"] for s in ("left", "right")}
    trial = traits.toes_over_the_edge(WALK.trial, 7, HITS[1])
    verdicts = [
        gaitmark.analyse(replace(trial, markers=markers | more)).contacts[1].verdict for more in ({}, long_toes)
    ]
    assert verdicts == ["clean", "partly_off"]


@pytest.mark.parametrize("cm", [3, 10])
def test_two_plates_under_one_foot_are_summed(cm):
    result = gaitmark.analyse(traits.across_two_plates(WALK.trial, cm, HITS[1]))
    assert_true_plate_events(result, 6)
    assert sorted(c.verdict for c in result.contacts if c.side == HITS[1].side) == [
        "partly_off",
        "partly_off",
        "summed",
    ]


@pytest.mark.parametrize("method", ["auto", "bonci"])
@pytest.mark.parametrize(
    ("trait", "size", "said"),
    [
        (traits.low_passed_forces, 10, "low-pass filtered"),
        (traits.low_passed_forces, 20, "low-pass filtered"),
        (traits.clipped_top, 0.8, "clipped"),
        (traits.zeroed_below, 80, "set to zero"),
        (traits.other_units, 0.001, "no load although a foot stood there"),
        (traits.other_units, 0.2, "units"),
        (traits.other_units, 1000, "units"),
        (traits.late_forces, 45, "later than the markers"),
        (traits.late_forces, -200, "earlier than the markers"),
    ],
)
def test_forces_that_cannot_time_events_give_none_and_a_warning(trait, size, said, method):
    profile = gaitmark.Profile(method=method)
    result = gaitmark.analyse(trait(WALK.trial, size), profile)
    assert said in result.warnings[0] and result.corrections == ()
    assert_same_events(result.events, gaitmark.detect(WALK.trial, profile=profile), 0)


def test_contacts_that_are_all_too_long_show_over_the_visit():
    def too_long(seed):
        trial = walk(seed=seed, plates=1).trial
        contact = gaitmark.analyse(trial).contacts[0]
        return traits.cane(trial, 22, contact)

    results = gaitmark.analyse_session([too_long(seed) for seed in range(4)])
    assert all(
        "low-pass filtered or a walking aid" in result.warnings[0] and not plate_events(result) for result in results
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trait", "size"), [(traits.low_passed_forces, 10), (traits.clipped_top, 0.8), (traits.late_forces, 45)]
)
def test_such_forces_are_no_reference(tmp_path, trait, size):
    with pytest.raises(InputError, match="are no reference"):
        validate([record(tmp_path, {"a.c3d": trait(WALK.trial, size)})], methods=["zeni"], jobs=1)


def test_the_lag_is_named_and_the_profile_mends_it():
    late = traits.late_forces(WALK.trial, 60)
    named = int(gaitmark.analyse(late).warnings[0].partition("shift_ms: ")[2].partition("}")[0])
    assert named == pytest.approx(-60, abs=12)
    result = gaitmark.analyse(late, gaitmark.Profile().with_plates(shift_ms=-60))
    assert_true_plate_events(result, 6)
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("trait", "size", "within_ms"),
    [(traits.drifting_zero, 60, 2), (traits.drifting_zero, -60, 2), (traits.noisy_forces, 14, 4)],
)
def test_drift_and_white_noise_cost_no_hit(trait, size, within_ms):
    assert_true_plate_events(gaitmark.analyse(trait(WALK.trial, size)), 6, within_ms)


def test_someone_standing_still_on_a_plate_is_no_drift():
    trial = traits.with_forces(WALK.trial, lambda force, t: force + 600 * (t > 3.5), [1])
    assert_true_plate_events(gaitmark.analyse(trial), 6)


@pytest.mark.parametrize("ms", [5, 120])
def test_a_force_that_drops_to_zero_in_mid_stance(ms):
    result = gaitmark.analyse(traits.dropout(WALK.trial, ms, HITS[0]))
    assert_true_plate_events(result, 4)
    assert len(result.contacts) == 3 and "drops out" in result.warnings[0]


@pytest.mark.parametrize("true_rate", ["stated", "held"])
def test_the_steps_show_which_of_two_analog_rates_is_true(true_rate):
    trial = traits.wrong_rate(WALK.trial, 4)
    if true_rate == "held":
        trial = replace(trial, plates=tuple(replace(p, rate_hz=1000, other_rate_hz=1040) for p in trial.plates))
    result = gaitmark.analyse(trial)
    assert_true_plate_events(result, 6)
    assert "The steps fit 1000 Hz" in result.warnings[0]


def test_a_treadmill_with_one_noisy_belt_keeps_to_the_markers_throughout():
    trial = walk("treadmill", plates=2).trial
    shaking = traits.with_forces(trial, lambda force, t: force + 25 * np.sin(2 * np.pi * 17 * t), [1])
    assert plate_events(gaitmark.analyse(trial)) and not plate_events(gaitmark.analyse(shaking))


def test_a_plate_without_an_outline_is_judged_by_its_centre_of_pressure():
    def without_outline(plate, hit, aside_m):
        under = WALK.trial.markers[f"{hit.side}_toe"][round(100 * hit.start_s) + 25] + [-0.08, aside_m, 0]
        return replace(
            plate, corners_m=np.full((4, 3), np.nan), centre_of_pressure_m=np.tile(under, (len(plate.force_n), 1))
        )

    plates = tuple(map(without_outline, WALK.trial.plates, HITS, (0, 0, 1.0)))
    result = gaitmark.analyse(replace(WALK.trial, plates=plates))
    assert_true_plate_events(result, 4)
    assert [(c.side, c.verdict) for c in result.contacts] == [("left", "clean"), ("right", "clean"), (None, "no_foot")]


def test_one_hit_moves_little_and_a_large_correction_is_a_warning():
    own, opposite = (abs(each.shift_ms) for each in estimate([Hit("model", "left", "foot_off", 40.0)]))
    assert own < 10 and opposite < 5
    assert [
        bool(warnings_about([Correction(s, "left", "foot_off", ms, 9, 5)]))
        for s, ms in (("model", 15), ("model", -30), ("zeni", 40))
    ] == [False, True, False]
