"""Stored events: the lab's are checked and never lost, and ours are known again."""

from dataclasses import replace

import pytest

import gaitmark
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.analysis.stored import with_checks
from gaitmark.errors import InputError
from gaitmark.signals.motion import prepare
from gaitmark.workflows.button.press import press_button
from gaitmark.workflows.validate.run import validate
from helpers import (
    HARD,
    LEFT_FOOT,
    STORED,
    as_stored,
    cli,
    edit_events,
    later,
    needs_data,
    read_csv,
    record,
    run_here,
    walk,
    with_gap,
)


def annotated(tmp_path, trial=None):
    """A file that gaitmark has annotated in place, and the rows of that run's events."""
    record(tmp_path / "in", {"a.c3d": trial or with_gap(walk(plates=2).trial, ["left_heel"], 3.36, 3.44)})
    run_here([tmp_path / "in"], tmp_path / "first", write="in-place", report=False)
    return tmp_path / "in" / "a.c3d", read_csv(tmp_path / "first" / "events.csv")


@pytest.mark.parametrize(
    "options",
    [{"keep_existing": True}, {"profile": STORED}, {"keep_existing": True, "profile": gaitmark.Profile(method="hsue")}],
)
@pytest.mark.parametrize(("shift_s", "sound"), [(0.02, True), (0.15, False), (-0.3, False)])
def test_stored_events_are_checked_against_the_markers(options, shift_s, sound):
    result = gaitmark.analyse(replace(walk().trial, events=as_stored(walk().events, shift_s)), **options)
    assert {"stored_contradicted" not in e.flags for e in result.events if e.source == "stored"} == {sound}
    assert {stride.counted for stride in result.strides} == {sound} and bool(result.nexus_parameters) == sound


def test_a_plate_checks_a_stored_event_more_closely_than_the_markers_can():
    trial = replace(walk(plates=1).trial, events=as_stored(walk().events, 0.063))
    start_s = gaitmark.analyse(trial).contacts[0].start_s
    assert next(e for e in gaitmark.analyse(trial, STORED).events if e.time_s > start_s).flags == (
        "stored_contradicted",
    )


@needs_data
def test_real_events_that_a_crop_left_behind():
    result = gaitmark.analyse(gaitmark.read_c3d(HARD / "events-not-moved-by-crop.c3d"), keep_existing=True)
    assert {"stored_contradicted" in e.flags for e in result.events if e.source == "stored"} == {True}
    assert not any(stride.counted for stride in result.strides) and result.attention


def test_stored_events_stay_where_the_foot_is_hidden(tmp_path):
    trial = replace(with_gap(walk().trial, LEFT_FOOT, 0, 2.9), events=as_stored(walk().events, 0.01))
    hidden = {event.key for event in trial.events if event.side == "left" and event.time_s < 2.9}
    path, _ = annotated(tmp_path, trial)
    after = gaitmark.read_c3d(path).events
    assert len(hidden) >= 5 and {event.key for event in after if not event.is_own} == hidden
    assert len(after) == len(trial.events)
    assert "could not see the foot" in read_csv(tmp_path / "first" / "files.csv")[0]["message"]
    nexus = MockNexus.open(record(tmp_path / "nexus", {"a.c3d": trial}) / "a.c3d")
    press_button(nexus, "redetect")
    assert len(nexus.trial.events) == len(trial.events)


@pytest.mark.parametrize("annotated_before", [False, True])
def test_keep_existing_keeps_a_labs_own_labels(tmp_path, annotated_before):
    names = {b"Foot Strike": b"Aufsetzen", b"Foot Off": b"Abheben"}
    clicked = as_stored(walk().events[2:9], 0.02)
    record(tmp_path / "in", {"a.c3d": replace(walk().trial, events=clicked)})
    edit_events(tmp_path / "in" / "a.c3d", lambda rows: [{**row, "LABELS": names[row["LABELS"]]} for row in rows])
    profile = gaitmark.Profile(event_labels={"initial_contact": "Aufsetzen", "foot_off": "Abheben"})
    for keep in [False] * annotated_before + [True]:
        run_here([tmp_path / "in"], tmp_path / "out", profile=profile, write="in-place", keep_existing=keep)
    rows = read_csv(tmp_path / "out" / "events.csv")
    assert [float(row["time_s"]) for row in rows if "custom_label" in row["flags"]] == pytest.approx(
        [e.time_s for e in clicked], abs=1e-4
    )
    assert len(rows) == len(gaitmark.read_c3d(tmp_path / "in" / "a.c3d").events) == len(walk().events)


@pytest.mark.slow
def test_our_events_keep_their_flags_and_are_no_reference(tmp_path):
    path, first = annotated(tmp_path)
    back = gaitmark.read_c3d(path).events
    assert [(e.origin, " ".join(e.flags)) for e in back] == [(row["source"], row["flags"]) for row in first]
    assert any(event.flags for event in back)
    with pytest.raises(InputError, match="written by gaitmark itself"):
        validate([path], "stored", ["model"], jobs=1)
    assert "0 events of 0 people" in cli(
        "calibrate", path, "-o", tmp_path / "lab.yaml", "--reference", "stored", "--method", "zeni"
    )
    pytest.importorskip("torch", reason="the extra train is not installed")
    assert "written by gaitmark itself" in cli(
        "train", path, "-o", tmp_path / "m.npz", "--reference", "stored", status=1
    )


@pytest.mark.parametrize("change", ["whole frames", "cropped", "first release"])
def test_other_programs_do_not_make_our_events_a_labs(tmp_path, change):
    path, _ = annotated(tmp_path)
    changed = {
        "whole frames": lambda row: later(row, round(row["TIMES"][1], 2) - row["TIMES"][1]),
        "cropped": lambda row: later(row, -0.1),
        "first release": lambda row: {**row, "DESCRIPTIONS": b"The foot lands"},
    }[change]
    edit_events(path, lambda rows: [changed(row) for row in rows])
    assert {event.is_own for event in gaitmark.read_c3d(path).events} == {True}


def test_an_event_moved_by_hand_is_kept_and_reported_by_every_later_run(tmp_path):
    path, first = annotated(tmp_path)
    edit_events(path, lambda rows: [later(row, 0.03 * (at == 10)) for at, row in enumerate(rows)])
    for _ in range(2):
        run_here([path], tmp_path / "out", write="in-place")
        rows = read_csv(tmp_path / "out" / "events.csv")
        assert [(at, row["flags"]) for at, row in enumerate(rows) if row["source"] == "manual"] == [
            (10, "moved_by_hand")
        ]
        assert float(rows[10]["time_s"]) == pytest.approx(float(first[10]["time_s"]) + 0.03, abs=1e-4)
        assert "moved by hand" in read_csv(tmp_path / "out" / "files.csv")[0]["message"]
    assert len(gaitmark.read_c3d(path).events) == len(first)


def test_the_buttons_events_are_known_again_although_nexus_keeps_no_description(walk_file):
    nexus = MockNexus.open(walk_file)
    press_button(nexus)
    nexus.trial.events[9] = nudged = (*nexus.trial.events[9][:3], nexus.trial.events[9][3] + 2, 0.0)
    result = press_button(nexus, "redetect").results[0]
    assert nudged in nexus.trial.events and len(nexus.trial.events) == len(walk().events)
    assert "moved by hand" in result.warnings[0]
    nexus.in_pipeline = False
    nexus.SaveTrial(10)
    assert [event.is_own for event in gaitmark.read_c3d(walk_file).events].count(False) == 1


@pytest.mark.parametrize(("apart_s", "flagged"), [(0.055, False), (0.065, True)])
def test_a_stored_event_is_contradicted_from_60_ms_beside_a_plate(apart_s, flagged):
    stored, plate = (gaitmark.Event("left", "foot_off", time_s) for time_s in (2 + apart_s, 2))
    (checked,) = with_checks([stored], [plate], [], prepare(walk().trial), [])
    assert ("stored_contradicted" in checked.flags) == flagged
