"""The button, through the mock: the same results as for files, and no event lost."""

import copy
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.adapters.nexus.mock.trial import Output
from gaitmark.adapters.nexus.sdk import NexusError
from gaitmark.adapters.points.event_labels import Mark, standard_event
from gaitmark.cli.button import log_path, run_action
from gaitmark.errors import GaitmarkError
from gaitmark.workflows.button import open_trial, session_hits
from gaitmark.workflows.button.press import press_button, restore_events
from helpers import EXPECTED, ORIGINALS, assert_same_events, cli, needs_data, read_csv, walk, with_late_plates

VICON = [
    name
    for name in EXPECTED
    if "vicon" in C3dFile.open(ORIGINALS / name).text("MANUFACTURER:COMPANY").lower()
    or name.startswith(("nexus", "vicon"))
]
CUSTOM = [
    ("Simulated", "General", "Event", 100, 0.0),
    ("Simulated", "Left", "Stumble", 200, 0.00390625),
    ("Other", "Left", "Foot Off", 90, 0.0),
]
PROFILE = gaitmark.Profile(event_labels={"other": ["Stumble"]})


def on_time_bar(nexus, subject=None):
    marks = (Mark(*event[:3], (event[3] - 1) / nexus.trial.rate_hz + event[4]) for event in nexus.trial.events)
    return [event for mark in marks if subject in (None, mark.subject) and (event := standard_event(mark))]


@pytest.fixture
def nexus(tmp_path):
    """A cropped trial with two clicked events, custom ones, and an inactive subject's."""
    create_c3d(tmp_path / "walk.c3d", replace(walk(steps=4, plates=1).trial, first_frame=11))
    nexus = MockNexus.open(tmp_path / "walk.c3d")
    nexus.trial.subjects["Other"] = replace(nexus.trial.subjects["Simulated"], active=False, analysis={})
    nexus.trial.events += [
        *CUSTOM,
        ("Simulated", "Left", "Foot Strike", 35, 0.0),
        ("Simulated", "Right", "Foot Off", 47, 0.0),
    ]
    return nexus


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", VICON)
def test_the_button_and_run_agree(tmp_path, name):
    path = Path(shutil.copy(ORIGINALS / name, tmp_path))
    expected = gaitmark.analyse(gaitmark.read_c3d(path))
    for markers, devices in (("from_frame_1", "from_first_frame"), ("from_first_frame", "from_frame_1")):
        nexus = MockNexus.open(path, marker_layout=markers, device_layout=devices)
        subject = press_button(nexus, "redetect").results[0].trial.subject
        if expected.events:
            assert_same_events([e for e in on_time_bar(nexus) if expected.trial.holds(e.time_s)], expected.events, 1)
        written = {name: value for name, (value, _) in nexus.trial.subjects[subject].analysis.items()}
        values = {
            f"{side.title()} {name}": v for side, own in expected.nexus_parameters.items() for name, v in own.items()
        }
        assert written == pytest.approx(values, rel=1e-5)


def test_detect_keeps_what_is_there_and_a_second_press_writes_nothing(nexus):
    before = list(nexus.trial.events)
    assert press_button(nexus).added == len(walk(steps=4).events) - 2
    assert nexus.trial.events[: len(before)] == before
    for action in ("detect", "parameters"):
        nexus.writes.clear()
        press_button(nexus, action)
        assert nexus.writes == []


def test_redetect_replaces_only_gait_events_and_can_be_undone(nexus, tmp_path):
    before = sorted(nexus.trial.events)
    pressed = press_button(nexus, "redetect", PROFILE)
    assert set(CUSTOM) <= set(nexus.trial.events)
    assert_same_events(on_time_bar(nexus, "Simulated"), walk(steps=4).events, 20, shift_s=0.1)
    nexus.writes.clear()
    assert press_button(nexus, "redetect", PROFILE).backup is None and nexus.writes == []
    restore_events(nexus, path=pressed.backup)
    assert sorted(nexus.trial.events) == before
    assert len(list(tmp_path.glob("walk.gaitmark-events-*.json"))) == 2


def test_redetect_learns_labels_from_the_saved_trial(nexus):
    nexus.in_pipeline = False
    nexus.SaveTrial(10)
    press_button(nexus, "redetect")
    assert set(CUSTOM) <= set(nexus.trial.events)


def test_only_the_region_of_interest_is_touched(nexus):
    nexus.SetTrialRegionOfInterest(110, 270)
    before = set(nexus.trial.events)
    press_button(nexus, "redetect", PROFILE)
    added = set(nexus.trial.events) - before
    assert before <= set(nexus.trial.events) and len(added) >= 5 and all(110 <= event[3] <= 270 for event in added)


@pytest.mark.slow
@pytest.mark.parametrize("failing", [1, 2, 1000], ids=["once", "twice", "from then on"])
def test_a_failure_at_each_write_loses_no_event(nexus, tmp_path, failing):
    whole = copy.deepcopy(nexus)
    press_button(whole, "redetect", PROFILE)
    writes = whole.writes.index("CreateAnalysisParam") + 3
    for first in range(1, writes + 1):
        trying = copy.deepcopy(nexus)
        trying.fail_write = lambda number, _, first=first: first <= number < first + failing
        try:
            press_button(trying, "redetect", PROFILE)
        except NexusError as error:
            if sorted(trying.trial.events) not in (sorted(nexus.trial.events), sorted(whole.trial.events)):
                assert failing == 1000 and "nexus restore" in str(error)
                trying.fail_write = None
                restore_events(trying)
                assert sorted(trying.trial.events) == sorted(nexus.trial.events)
        else:
            assert sorted(trying.trial.events) == sorted(whole.trial.events)


def test_if_the_new_events_are_refused_the_old_come_back(nexus):
    before, create = sorted(nexus.trial.events), nexus.CreateAnEvent
    nexus.CreateAnEvent = lambda *event: None if event[3] > 220 else create(*event)
    with pytest.raises(NexusError, match="did not take"):
        press_button(nexus, "redetect", PROFILE)
    assert sorted(nexus.trial.events) == before


@pytest.mark.parametrize("fault", ["no markers", "odd length", "no backup"])
def test_nothing_is_written_unless_all_before_it_succeeds(nexus, tmp_path, fault):
    markers = nexus.trial.subjects["Simulated"].markers
    if fault == "no markers":
        markers.clear()
    elif fault == "odd length":
        markers["LHEE"] = markers["LHEE"][:-3]
    else:
        nexus.trial.path = tmp_path / "walk.c3d" / "walk.c3d"
    with pytest.raises(GaitmarkError):
        press_button(nexus, "redetect")
    assert nexus.writes == []


def test_modelled_markers_marks_and_paused_plates(nexus):
    subject = nexus.trial.subjects["Simulated"]
    subject.outputs["LHEE"] = Output("Modeled Markers", ["X", "Y", "Z"], ["Length"] * 3, subject.markers["LHEE"].copy())
    subject.markers["LHEE"] = np.full_like(subject.markers["LHEE"], np.nan)
    nexus.trial.devices[3].plate.Context = "Invalid"
    nexus.trial.devices[9] = replace(nexus.trial.devices[3], ready=False)
    result = press_button(nexus, "redetect").results[0]
    assert {event.source for event in result.events} == {"model"}
    assert [contact.verdict for contact in result.contacts] == ["marked_invalid"]
    assert result.warnings == ("Plate 2 is not used: it gave no data in this trial.",)


@pytest.mark.slow
def test_the_sessions_trials_correct_the_open_one_and_are_read_once(tmp_path, monkeypatch):
    create_c3d(tmp_path / "first.c3d", with_late_plates(walk(plates=3).trial, 0.015))
    create_c3d(tmp_path / "second.c3d", walk(seed=2).trial)
    cli("run", tmp_path, "-o", tmp_path / "out", "--no-report")
    expected = [
        float(row["time_s"]) for row in read_csv(tmp_path / "out" / "events.csv") if row["file"] == "second.c3d"
    ]
    for _ in range(2):
        result = press_button(MockNexus.open(tmp_path / "second.c3d")).results[0]
        assert [event.time_s for event in result.events] == pytest.approx(expected, abs=2e-5)
        assert {correction.hits for correction in result.corrections} == {3}
        monkeypatch.setattr(session_hits, "read_c3d_subjects", None)


def test_the_summary_log_report_and_check(nexus, tmp_path, capsys):
    nexus.trial.subjects["Simulated"].markers["RHEE"][70:76] = np.nan
    nexus.trial.path = tmp_path / "Zoë 李.c3d"
    assert run_action(lambda: nexus, "check", None) == 0
    assert "index 0 is frame 1" in capsys.readouterr().out and nexus.writes == []
    assert run_action(lambda: nexus, "detect", "paediatric") == 0
    printed = capsys.readouterr().out
    assert printed.isascii() and "Zoe ?" in printed and "no answer is needed: frames 8" in printed
    assert "Zoë 李" in log_path().read_text("utf-8")
    assert "<svg" in (tmp_path / "Zoë 李.gaitmark.html").read_text("utf-8")


def test_without_nexus_it_says_so_in_one_line():
    assert cli("nexus", "run", status=1).count("\n") == 1


def test_a_first_press_leaves_most_of_a_large_session_to_the_background(tmp_path, monkeypatch, capsys):
    for seed in range(4):
        create_c3d(tmp_path / f"é {seed}.c3d", walk(plates=2, seed=seed).trial)
    monkeypatch.setattr(open_trial, "WHILE_WAITING", 1)
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *args, **named: started.append(start(*args, **named)) or started[0])
    nexus = MockNexus.open(tmp_path / "é 0.c3d")
    assert run_action(lambda: nexus, "detect", "paediatric") == 0
    printed = capsys.readouterr().out
    assert "(4 hits)" in printed and "2 earlier trial(s)" in printed and started[0].wait(60) == 0
    monkeypatch.setattr(session_hits, "read_c3d_subjects", None)
    assert run_action(lambda: nexus, "redetect", "paediatric") == 0
    assert "(8 hits)" in capsys.readouterr().out and len(started) == 1


def test_the_report_uses_the_norms_that_the_profile_names(nexus):
    profile = gaitmark.Profile(norms="children", nexus={"report": True})
    assert "typically developing children" in press_button(nexus, "detect", profile).report.read_text("utf-8")
