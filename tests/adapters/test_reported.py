"""Inputs after public reports, and made-up ones of their kinds. Whatever a reader drops or guesses, it says."""

import re
from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.errors import InputError
from helpers import SHARED, keeping, needs_data, read_csv, run_here, walk
from text_formats import (
    assert_same_forces,
    assert_same_markers,
    mot_text,
    nexus_blocks,
    nexus_text,
    put,
    trc_text,
)

REPORTED = SHARED / "data" / "reported"
TRIAL = walk(steps=6, plates=2).trial


def codes(result):
    return {each.code for each in result.notices if each.code != "mass_weighed" and each.concerns != "event"}


@needs_data
@pytest.mark.parametrize(
    ("name", "plate_events", "means", "said"),
    [
        ("side-view-fixed-depth/walk.trc", 0, {"stride_length_m": 1.281, "stride_width_m": None}, {"no_depth"}),
        ("side-view-pixels/walk_px_person00.trc", 0, {"stride_time_s": 0.95, "speed_m_s": None}, {"no_scale"}),
        ("csv-named-plates-enf/walk.csv", 6, {}, set()),
        ("forces-under-another-name/walk_markers.trc", 10, {"foot_off_pct": 56.7}, set()),
        ("markers-cropped-clock-reset/walk.trc", 0, {}, {"forces_unused"}),
        ("arrival-time-stamps/walk.trc", 0, {"stride_time_s": 1.135}, {"times_uneven"}),
        ("sto-of-vectors/walk.trc", 10, {}, set()),
        ("forces-cover-part/walk.trc", 4, {}, set()),
        ("theia-2022-run.c3d", 0, {}, {"markerless", "cut_short"}),
        ("vicon-old-export.csv", 0, {}, set()),
        ("opensim-flattened.trc", 0, {}, {"no_events"}),
    ],
)
def test_a_reported_recording(name, plate_events, means, said):
    result = gaitmark.analyse(gaitmark.read_trial(REPORTED / name))
    assert (sum(event.source == "plate" for event in result.events), codes(result)) == (plate_events, said)
    for parameter, right in means.items():
        assert result.summary.spread(parameter, "left").mean == (right and pytest.approx(right, rel=0.005))


@needs_data
def test_a_markerless_run_that_lacks_its_last_bytes_asks_one_question():
    result = gaitmark.analyse(gaitmark.read_trial(REPORTED / "theia-2022-run.c3d"))
    assert len(result.events) == pytest.approx(79, abs=1)
    assert [each.code for each in result.notices if each.is_waiting] == ["markerless"]


@pytest.mark.parametrize(("scale", "up", "lengths"), [(1, 1, True), (350, -1, False), (350, 1, False)])
def test_a_side_view_gives_times_and_only_the_lengths_that_it_knows(tmp_path, scale, up, lengths):
    flat = {role: (track * [1, 0, up] + [0, lengths * track[0, 1], 0]) * scale for role, track in TRIAL.markers.items()}
    run_here([put(tmp_path / "a.trc", trc_text(replace(TRIAL, markers=flat), unit="m"))], tmp_path / "out")
    rows, true = read_csv(tmp_path / "out" / "strides.csv"), gaitmark.analyse(replace(TRIAL, plates=())).strides
    assert [float(row["stride_time_s"]) for row in rows] == pytest.approx([s.stride_time_s for s in true], abs=0.01)
    assert {(row["stride_width_m"], row["foot_progression_deg"], bool(row["speed_m_s"])) for row in rows} == {
        ("", "", lengths)
    }
    assert ("The speed is" in (tmp_path / "out" / "report.html").read_text("utf-8")) == lengths


def with_times(text, change):
    lines = text.split("\n")
    for at, line in enumerate(lines[6:-1]):
        frame, time, rest = line.split("\t", 2)
        lines[6 + at] = f"{frame}\t{change(at, float(time)):.6f}\t{rest}"
    return "\n".join(lines)


def test_frames_that_arrive_in_bunches_are_timed_by_their_numbers_but_lost_ones_are_not_hidden(tmp_path):
    read = gaitmark.read_trial(put(tmp_path / "a.trc", with_times(trc_text(TRIAL), lambda n, t: t + 0.01 * (-n % 4))))
    assert_same_markers(read, TRIAL)
    assert [each.code for each in read.warnings] == ["times_uneven"]
    with pytest.raises(InputError, match="not evenly spaced"):
        gaitmark.read_trial(put(tmp_path / "a.trc", with_times(trc_text(TRIAL), lambda n, t: t + 0.05 * (n > 200))))


@pytest.mark.parametrize("cell", ["{},{},{}", "~[{},{},{}]"])
def test_forces_as_vectors(tmp_path, cell):
    rows = [line.split("\t") for line in mot_text(TRIAL).split("\n")[4:-1]]
    rows = ["\t".join([row[0], *(cell.format(*row[at : at + 3]) for at in range(1, 13, 3))]) for row in rows]
    put(tmp_path / "a_forces.sto", "\n".join(["DataType=Vec3", "endheader", "time\tf1\tp1\tf2\tp2", *rows, ""]))
    assert_same_forces(gaitmark.read_trial(put(tmp_path / "a.trc", trc_text(TRIAL))), TRIAL)


def test_markers_under_opensims_own_header(tmp_path):
    lines = trc_text(TRIAL).split("\n")
    names = "\t".join(f"{label}_{axis}" for label in lines[3].split()[2:] for axis in "123")
    head = [f"DataRate={TRIAL.rate_hz}", "Units=mm", "endheader", f"time\t{names}"]
    text = "\n".join([*head, *(line.partition("\t")[2] for line in lines[6:])])
    assert_same_markers(gaitmark.read_trial(put(tmp_path / "a.trc", text)), TRIAL)


def test_forces_that_begin_and_end_under_load_are_cut_and_keep_their_sound_ends(tmp_path):
    first, second = gaitmark.analyse(TRIAL).contacts
    lines = mot_text(TRIAL).split("\n")
    kept = [line for line in lines[4:-1] if first.start_s + 0.2 < float(line.split()[0]) < second.end_s - 0.2]
    put(tmp_path / "a_grf.mot", "\n".join([*lines[:4], *kept, ""]))
    result = gaitmark.analyse(gaitmark.read_trial(put(tmp_path / "a.trc", trc_text(TRIAL))))
    assert [contact.verdict for contact in result.contacts] == ["cut", "cut"] and not codes(result)
    times_s = [event.time_s for event in result.events if event.source == "plate"]
    assert times_s == pytest.approx([second.start_s, first.end_s], abs=0.002)


@pytest.mark.parametrize(
    ("name", "marks"), [(r"FP\1", [None, "invalid"]), (r"Force Plate \1", [None, "invalid"]), (r"AMTI-\1x", [None] * 2)]
)
def test_plates_of_an_export_keep_their_marks_or_say_that_they_cannot(tmp_path, name, marks):
    (tmp_path / "a.Trial.enf").write_text("[TRIAL_INFO]\nFP2=Invalid\n")
    text = re.sub(r"[^,\n]*#(\d)", name, nexus_text(nexus_blocks(TRIAL)))
    read = gaitmark.read_trial(put(tmp_path / "a.csv", text))
    assert [plate.mark for plate in read.plates] == marks
    assert [each.code for each in read.warnings] == ["marks_unfit"] * (not any(marks))


def test_vicons_older_export(tmp_path):
    labels = "".join(f"{label},,," for label in ("LHEE", "LTOE", "RHEE", "RTOE"))
    roles = ("left_heel", "left_toe", "right_heel", "right_toe")
    values = 1000 * np.hstack([TRIAL.markers[role] for role in roles])
    rows = [",".join(map(str, [number, *row])) for number, row in enumerate(values.tolist(), start=1)]
    head = ["Title", "", "TRAJECTORIES", "100,Hz", f",{labels}", "Field #" + ",X,Y,Z" * 4]
    read = gaitmark.read_trial(put(tmp_path / "a.csv", "\n".join([*head, *rows, "", "FORCE PLATES", "1000,Hz", ""])))
    assert_same_markers(read, keeping(TRIAL, lambda role: role in roles))
    assert [(each.code, each.values["title"]) for each in read.warnings] == [("block_unused", "Force Plates")]


def test_ankles_alone_are_refused_as_such(tmp_path):
    ankles = keeping(TRIAL, lambda role: role.endswith(("ankle", "asis")))
    with pytest.raises(InputError, match="only the ankles") as refusal:
        gaitmark.read_trial(put(tmp_path / "a.trc", trc_text(ankles)))
    assert "no walk" not in str(refusal.value)
