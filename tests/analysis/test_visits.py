"""Whole real visits, and the inputs that users of similar tools report."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.containers import grouped
from gaitmark.simulation import traits
from helpers import SHARED, WALKS, column, needs_data, original, read_csv, run_here, walk

VISITS, REPORTED = SHARED / "data" / "visits", SHARED / "data" / "reported"
CONTEXTS = {"walk": {"straight"}, "run": {"run"}, "stairs": {"step"}, "static": set(), "exercise": set()}


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize(
    "visit", ["leeds", "mobility-a04", "mobility-c12", "knee-sc", "rehazenter-3", "qualisys-type5"]
)
def test_a_visit_counts_its_gait_and_nothing_else_and_uses_its_plates(visit, tmp_path):
    run_here([VISITS / visit], tmp_path, write="none", report=False)
    status, strides = (
        column(tmp_path / "files.csv", "status"),
        grouped(read_csv(tmp_path / "strides.csv"), lambda row: row["file"]),
    )
    tasks = {
        name.partition("/")[2]: task for name, task in column(VISITS / "index.csv", "task").items() if visit in name
    }
    assert status == {name: "ok" if CONTEXTS[task] else "no_gait" for name, task in tasks.items()}
    for name, task in tasks.items():
        assert {row["context"] for row in strides.get(name, ()) if row["counted"] == "yes"} == CONTEXTS[task], name
    measured = grouped(
        (row for row in read_csv(tmp_path / "events.csv") if row["source"] == "plate"),
        lambda row: (f"{visit}/{row['file']}", row["side"], row["event"]),
    )
    for truth in (row for row in read_csv(VISITS / "reference.csv") if row["file"].startswith(visit)):
        times = [float(row["time_s"]) for row in measured.get((truth["file"], truth["side"], truth["event"]), ())]
        assert pytest.approx(float(truth["time_s"]), abs=0.003) in times, truth


@needs_data
def test_plates_of_type_5_show_the_weight_and_a_centre_of_pressure_under_the_foot():
    result = gaitmark.analyse(gaitmark.read_c3d(VISITS / "qualisys-type5" / "Gait - CGM2 1.c3d"))
    assert len(result.contacts) == 2
    for contact, plate in zip(sorted(result.contacts, key=lambda each: each.plate), result.trial.plates):
        middle_s = (contact.start_s + contact.end_s) / 2
        centre = plate.centre_of_pressure_m[round((middle_s - result.trial.start_s) * plate.rate_hz)]
        toe = result.trial.markers[f"{contact.side}_toe"][result.trial.nearest_index([middle_s])[0]]
        assert 500 < contact.peak_n < 1100 and np.linalg.norm((centre - toe)[:2]) < 0.13


@pytest.mark.parametrize("frames", [1, 5, 300])
@pytest.mark.parametrize("known_labels", [True, False])
def test_a_standing_trial_of_any_length_is_no_gait(frames, known_labels, tmp_path):
    trial = walk("standing").trial
    trial = replace(trial, markers={role: track[:frames] for role, track in trial.markers.items()})
    points = None if known_labels else {f"M{number}": track for number, track in enumerate(trial.markers.values())}
    create_c3d(tmp_path / "static.c3d", trial, points)
    totals = run_here([tmp_path / "static.c3d"], tmp_path / "out")
    assert (dict(totals.files), totals.failures, bool(totals.attention)) == ({"no_gait": 1}, [], False)


@needs_data
@pytest.mark.parametrize(
    ("name", "settings", "context", "means", "warning"),
    [
        ("closing-step/walk.c3d", {}, "straight", {"step_length_m": 0.641}, None),
        (
            "legs-exchanged-at-crossing/walk.trc",
            {},
            "straight",
            {"stride_time_s": 1.133, "stride_length_m": 1.235},
            "is flat",
        ),
        ("shallow-stairs/stairs.c3d", {}, "step", {"stride_length_m": 0.643}, "on one person only"),
        ("tilted-calibration/walk.trc", {}, "slope", {"stride_length_m": 1.28}, "calibration is tilted"),
        ("tilted-calibration/walk.trc", {"floor": "level"}, "straight", {"stride_length_m": 1.28}, None),
        ("belt-slows-under-a-runner/run.trc", {}, "run", {"stride_time_s": 0.6}, "differs from step to step"),
        ("belt-slows-under-a-runner/run.trc", {"treadmill": {"belt_speed_m_s": 5}}, "run", {"speed_m_s": 5}, None),
    ],
)
def test_a_reported_input(name, settings, context, means, warning):
    result = gaitmark.analyse(gaitmark.read_trial(REPORTED / name), gaitmark.Profile(**settings))
    for parameter, right in means.items():
        assert [result.summary.spread(parameter, side, context).mean for side in ("left", "right")] == pytest.approx(
            [right] * 2, rel=0.015
        )
    assert [warning in each for each in result.warnings] == [True] * bool(warning)


@needs_data
@pytest.mark.parametrize("stated", [None, 1.5])
def test_the_belt_under_a_small_slow_runner(stated):
    adult = gaitmark.read_c3d(SHARED / "data" / "runs" / "fukuchi" / "s05" / "01.c3d")
    child = replace(adult, markers={role: 0.6 * track for role, track in adult.markers.items()})
    result = gaitmark.analyse(child, gaitmark.Profile(treadmill={"belt_speed_m_s": stated}))
    assert (
        result.summary.spread("speed_m_s", "left", "run").mean == pytest.approx(1.5, rel=0.025) and not result.warnings
    )


@needs_data
@pytest.mark.parametrize("name", ["s26", "s40", "s08"])
def test_the_belt_under_a_foot_that_never_lies_flat(name):
    trial = gaitmark.read_c3d(WALKS / "sofamehack" / name / "01.c3d")
    floor, belt = ([s.stride_length_m for s in gaitmark.analyse(t).strides] for t in (trial, traits.on_a_belt(trial)))
    assert np.mean(belt) == pytest.approx(np.mean(floor), rel=0.035)


@pytest.mark.parametrize("mass_kg", [11.0, None])
def test_a_toddlers_contacts_are_as_long_as_an_adults(mass_kg):
    adult = walk(plates=3).trial
    plates = tuple(replace(p, force_n=p.force_n * 11 / 68, corners_m=0.45 * p.corners_m) for p in adult.plates)
    toddler = replace(
        adult, markers={r: 0.45 * t for r, t in adult.markers.items()}, plates=plates, body_mass_kg=mass_kg
    )

    def lengths_s(trial, **settings):
        contacts = gaitmark.analyse(trial, gaitmark.Profile().with_plates(**settings)).contacts
        return np.array([contact.end_s - contact.start_s for contact in contacts if len(contact.events()) == 2])

    assert lengths_s(toddler) == pytest.approx(lengths_s(adult), abs=0.009)
    assert lengths_s(toddler, threshold="newtons").max(initial=0) < lengths_s(adult).max() - 0.025


@needs_data
def test_good_forces_are_used_wherever_the_toe_marker_sits():
    trial = replace(original("nexus2.6-parameters"), body_mass_kg=None)
    markers = {
        role: track for role, track in trial.markers.items() if "metatarsal" not in role and "hallux" not in role
    }
    markers |= {f"{s}_toe": 2 * markers[f"{s}_toe"] - markers[f"{s}_heel"] for s in ("left", "right")}
    assert not any("units" in warning for warning in gaitmark.analyse(replace(trial, markers=markers)).warnings)


@pytest.mark.parametrize("drag_s", [0.04, 0.06, 0.15])
def test_a_toe_that_drags_in_every_hit_is_followed_or_told(drag_s):
    dragged, ends = [], []
    for seed in range(4):
        trial = walk(seed=seed, plates=2).trial
        hit = next(contact for contact in gaitmark.analyse(trial).contacts if contact.side == "left")
        ends.append(hit.end_s + drag_s)
        during = (hit.end_s - 0.05, ends[-1])
        dragged.append(
            traits.with_forces(
                trial, lambda f, t, a=during: np.where((t > a[0]) & (t < a[1]), np.maximum(f, 45), f), [hit.plate]
            )
        )
    for result, end_s in zip(gaitmark.analyse_session(dragged), ends):
        followed = any(event.side == "left" and abs(event.time_s - end_s) < 0.003 for event in result.events)
        assert followed or any("toe drags" in warning for warning in result.warnings)
