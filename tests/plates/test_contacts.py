"""Plate events and verdicts."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.tables.reference import read_reference
from gaitmark.agreement.matching import match
from helpers import WALKS, assert_same_events, needs_data, walk, with_late_plates


def with_plate(trial, **changes):
    return replace(trial, plates=(replace(trial.plates[0], **changes),))


def verdicts(trial):
    return [(contact.side, contact.verdict) for contact in gaitmark.analyse(trial).contacts]


@pytest.mark.parametrize(("sign", "offset"), [(1, 0), (-1, 0), (1, 90), (-1, -150), (1, 2000)])
def test_clean_contacts_replace_marker_events_whatever_the_sign_and_baseline(sign, offset):
    simulated = walk(plates=3)
    plates = tuple(replace(plate, force_n=sign * plate.force_n + offset) for plate in simulated.trial.plates)
    events = gaitmark.analyse(replace(simulated.trial, plates=plates)).events
    measured = [event for event in events if event.source == "plate"]
    assert (len(measured), len(events)) == (6, len(simulated.events))
    assert_same_events(measured, list(match(measured, simulated.events)[0]), 1.5)


def test_each_verdict():
    trial = walk(plates=1).trial
    plate = trial.plates[0]
    assert verdicts(trial) == [("left", "clean")]
    assert verdicts(with_plate(trial, corners_m=plate.corners_m + np.array([0.2, 0, 0]))) == [("left", "partly_off")]
    assert verdicts(with_plate(trial, corners_m=plate.corners_m + np.array([0, 3, 0]))) == [(None, "no_foot")]
    assert verdicts(walk(pattern="step-to", plates=1).trial)[0][1] == "both_feet"
    noise = np.random.default_rng(0).normal(0, 40, plate.force_n.shape)
    assert verdicts(with_plate(trial, force_n=plate.force_n + noise)) == [("left", "noisy")]
    short = replace(trial, markers={role: track[:160] for role, track in trial.markers.items()})
    assert verdicts(with_plate(short, force_n=plate.force_n[:1600])) == [("left", "cut")]


def test_a_load_that_goes_on_while_the_foot_swings_is_not_clean():
    trial = walk(plates=1).trial
    end = round(1000 * gaitmark.analyse(trial).contacts[0].end_s)
    force = trial.plates[0].force_n.copy()
    force[end - 5 : end + 200, 2] -= 45
    assert verdicts(with_plate(trial, force_n=force)) == [("left", "both_feet")]


def test_chatter_around_a_contact_does_not_move_it():
    trial = walk(plates=1).trial
    force = trial.plates[0].force_n.copy()
    force[::97, 2] -= 40
    before, after = (gaitmark.analyse(each).contacts for each in (trial, with_plate(trial, force_n=force)))
    assert len(after) == 1
    assert (after[0].start_s, after[0].end_s) == pytest.approx((before[0].start_s, before[0].end_s), abs=0.0011)


@pytest.mark.parametrize("delay_s", [-0.12, 0.12])
def test_a_plate_far_out_of_sync_gives_no_events(delay_s):
    (contact,) = gaitmark.analyse(with_late_plates(walk(plates=1).trial, delay_s)).contacts
    assert contact.verdict != "clean" and "out of sync" in contact.reason


@pytest.mark.parametrize(
    ("changes", "newtons"),
    [({"threshold_n": 100}, 100), ({"threshold": "body_weight", "body_weight_share": 0.3}, 0.3 * 68 * 9.81),
     ({"threshold": "peak", "peak_share": 0.2}, 0.2 * 1.17 * 68 * 9.81)],
)  # fmt: skip
def test_thresholds(changes, newtons):
    trial = walk(plates=1).trial
    at_20, other = (
        gaitmark.analyse(trial, gaitmark.Profile().with_plates(**each)).contacts[0] for each in ({}, changes)
    )
    assert other.start_s - at_20.start_s == pytest.approx((newtons - 20) / 8000, abs=0.0012)


def test_the_resultant_counts_shear():
    trial = walk(plates=1).trial
    force = trial.plates[0].force_n.copy()
    force[:, 0] = 3 * (force[:, 2] - 4)
    vertical, resultant = (
        gaitmark.analyse(
            with_plate(trial, force_n=force), gaitmark.Profile().with_plates(force=each, threshold_n=100)
        ).contacts[0]
        for each in ("vertical", "resultant")
    )
    assert vertical.start_s - resultant.start_s == pytest.approx((100 - 100 / 10**0.5) / 8000, abs=0.0012)


@pytest.mark.parametrize("broken", [{"corners_m": np.zeros((4, 3))}, {"force_n": np.full((5000, 3), np.nan)}])
def test_an_unusable_plate_warns_and_the_trial_goes_on(broken):
    result = gaitmark.analyse(with_plate(walk(plates=1).trial, **broken))
    assert result.warnings[0].startswith("Plate 1 is not used")
    assert len(result.events) == len(walk().events)


def test_the_operator_is_taken_at_their_word(walk_file):
    walk_file.with_name("walk.Trial01.enf").write_bytes(
        "[TRIAL_INFO]\r\nNOTES=é\r\nFP1=Invalid\r\nFP3=Right\r\n".encode("latin-1")
    )
    result = gaitmark.analyse(gaitmark.read_c3d(walk_file))
    assert [(c.side, c.verdict) for c in result.contacts] == [
        ("left", "marked_invalid"),
        ("right", "clean"),
        ("right", "clean"),
    ]
    assert "the markers show the left foot" in result.warnings[0]


def test_a_foot_on_both_belts_is_no_plate_event():
    trial = walk("treadmill", plates=2).trial
    assert [verdict for _, verdict in verdicts(trial)].count("clean") >= 8
    plates = tuple(replace(plate, corners_m=plate.corners_m + np.array([0, 0.06, 0])) for plate in trial.plates)
    assert all(
        event.source != "plate"
        for event in gaitmark.analyse(replace(trial, plates=plates)).events
        if event.side == "left"
    )


@pytest.mark.slow
@needs_data
def test_the_walks_reference_is_found_by_plates_and_by_markers():
    by_plates, by_markers = [], []
    for name, rows in read_reference(WALKS / "reference.csv").items():
        trial, reference = gaitmark.read_c3d(WALKS / name), [row.event for row in rows]
        if trial.plates:
            found = match([e for e in gaitmark.analyse(trial).events if e.source == "plate"], reference, 0.003)[0]
            by_plates += [event in found for event in reference]
        found = match(gaitmark.detect(trial, "bonci"), reference, 0.25)[0]
        by_markers += [event in found for event in reference]
    assert np.mean(by_plates) >= 0.96
    assert np.mean(by_markers) >= 0.98
