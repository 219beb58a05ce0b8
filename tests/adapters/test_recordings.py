"""Any recording, whatever its format."""

import struct
from dataclasses import replace

import ezc3d
import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.points.markers import unused_marker_warnings
from gaitmark.adapters.recordings import companion_files, open_recording, read_trial
from gaitmark.errors import InputError
from helpers import assert_same_events, needs_data, original, read_csv, run_here, walk
from text_formats import FORMATS, INDEX, mot_text, nexus_blocks, nexus_text, put, trc_text


@needs_data
def test_every_sample_behaves_as_its_index_says(tmp_path):
    run_here([FORMATS / name for name in INDEX], tmp_path)
    walks = {name for name in INDEX if INDEX[name] == "walk"}
    assert {row["file"] for row in read_csv(tmp_path / "files.csv") if row["status"] != "failed"} == set(INDEX)
    sides = {(row["file"], row["side"]) for row in read_csv(tmp_path / "events.csv")}
    assert sides >= {(name, side) for name in walks for side in ("left", "right")}
    assert {row["file"] for row in read_csv(tmp_path / "strides.csv")} == walks
    copies = {path.name for path in (tmp_path / "c3d").iterdir()}
    assert copies == {name for name in INDEX if name.endswith(".c3d") and "theia" not in name}


@needs_data
@pytest.mark.parametrize(("name", "plates"), [("opensim", 2), ("opensim-knee", 3), ("opensim-odd", 2), ("cortex", 3)])
def test_real_forces_begin_when_a_foot_lands(name, plates):
    trial = read_trial(FORMATS / f"{name}.trc")
    assert (len(trial.plates), trial.warnings) == (plates, ())
    contacts = [e.time_s for e in gaitmark.detect(replace(trial, plates=())) if e.kind == "initial_contact"]
    for plate in trial.plates:
        loaded = plate.force_n[:, 2] > 100
        onset_s = trial.start_s + np.flatnonzero(loaded[1:] & ~loaded[:-1])[0] / plate.rate_hz
        assert min(abs(onset_s - time_s) for time_s in contacts) < 0.06


@pytest.mark.parametrize(
    "name", [None, *(pytest.param(name, marks=needs_data) for name in ("nexus-cropped", "bts-y-up", "nexus1-child"))]
)
def test_trc_and_nexus_csv_give_the_events_of_the_c3d_file(tmp_path, name):
    trial = replace(original(name) if name else walk("turn", rate_hz=120).trial, plates=(), events=())
    create_c3d(tmp_path / "a.c3d", trial)
    put(tmp_path / "a.trc", trc_text(trial))
    put(tmp_path / "a.csv", nexus_text(nexus_blocks(trial)))
    c3d, *others = (gaitmark.analyse(read_trial(tmp_path / f"a.{each}")).events for each in ("c3d", "trc", "csv"))
    for events in others:
        assert_same_events(events, c3d, 1)


@needs_data
def test_theias_poses_equal_ezc3ds_and_give_the_stored_events():
    plain, in_nexus = (read_trial(FORMATS / f"{name}.c3d") for name in ("theia", "theia-in-nexus"))
    poses = ezc3d.c3d(str(FORMATS / "theia.c3d"))["data"]["rotations"]
    np.testing.assert_allclose(plain.markers["left_ankle"], poses[:3, 3, 4].T, atol=1e-6)
    assert np.nanmedian(np.linalg.norm(plain.markers["left_heel"] - in_nexus.markers["left_heel"], axis=1)) < 0.005
    events = [event for event in gaitmark.analyse(plain).events if 6 < event.time_s < 8.5]
    assert_same_events(events, in_nexus.events, 70)
    assert all("substitute_marker" in event.flags for event in events) and "not been measured" in plain.warnings[0]


@needs_data
def test_a_heel_that_theia_does_not_state_is_placed_near_the_stated_one(tmp_path):
    (tmp_path / "a.c3d").write_bytes((FORMATS / "theia.c3d").read_bytes().replace(b"HEEL_POS", b"HEEL_XXX"))
    heels = [read_trial(path).markers["right_heel"] for path in (tmp_path / "a.c3d", FORMATS / "theia.c3d")]
    assert 0 < np.nanmax(np.linalg.norm(heels[0] - heels[1], axis=1)) < 0.025


@needs_data
def test_markers_go_before_poses_and_such_a_file_is_not_rewritten(tmp_path):
    path = FORMATS / "theia-in-nexus.c3d"
    profile = gaitmark.Profile(markers={"left_heel": "ProgressionFrameO", "left_toe": "ProgressionFrameA"})
    file, (trial,) = open_recording(path, "a", profile)
    assert (file, trial.labels["left_heel"]) == (None, "ProgressionFrameO") and "tables only" in trial.warnings[-1]


@needs_data
def test_damaged_poses_are_read_or_named(tmp_path):
    content, rng = (FORMATS / "theia.c3d").read_bytes(), np.random.default_rng(0)
    records = [C3dFile(content, "a").record(f"ROTATION:{name}") for name in ("USED", "RATIO", "DATA_START")]
    damaged = [content[: len(content) // 2], content[:6000] + rng.bytes(len(content) - 6000)]
    for record in records:
        at = content.index(record.head, content.index(b"ROTATION")) + len(record.head) + 4
        damaged += [content[:at] + struct.pack("<h", value) + content[at + 2 :] for value in (-1, 0, 3, 30000)]
    refused = 0
    for each in damaged:
        (tmp_path / "a.c3d").write_bytes(each)
        try:
            gaitmark.analyse(read_trial(tmp_path / "a.c3d"))
        except InputError as error:
            refused += 1
            assert str(error).startswith(f"{tmp_path / 'a.c3d'}: ")
    assert refused >= 5


def test_content_decides_the_format_and_only_c3d_may_be_rewritten(tmp_path, walk_file):
    trial, profile = walk(steps=4).trial, gaitmark.load_profile()
    paths = [put(tmp_path / "a.txt", trc_text(trial)), put(tmp_path / "b.c3d", nexus_text(nexus_blocks(trial)))]
    assert [open_recording(path, "a", profile)[0] for path in paths] == [None, None]
    assert open_recording(walk_file.rename(tmp_path / "c.dat"), "c", profile)[0].point_count == len(trial.markers)


@pytest.mark.parametrize(
    ("name", "cause"), [("events.csv", "not a C3D file, a TRC file or a CSV export"), ("a.mot", "Name the .trc file")]
)
def test_another_file_is_refused_with_the_remedy(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_trial(put(tmp_path / name, "file,side,event,time_s\na.c3d,left,foot_off,1\n"))


def test_a_run_in_place_leaves_text_files_as_they_are(tmp_path):
    trial = walk(steps=6, plates=1).trial
    texts = {"a.trc": trc_text(trial), "a_grf.mot": mot_text(trial), "b.csv": nexus_text(nexus_blocks(walk().trial))}
    paths = [put(tmp_path / "in" / name, text) for name, text in texts.items()]
    assert companion_files(paths[0]) == [paths[1]] and companion_files(paths[2]) == []
    assert run_here(paths, tmp_path / "out", write="in-place").files == {"ok": 2}
    assert {path.name: path.read_text("utf-8") for path in (tmp_path / "in").iterdir()} == texts
    assert (tmp_path / "out" / "report.html").exists()


def test_a_profiles_marker_that_no_trial_has_is_named():
    own = {"left_heel": ["LFT1", "L_FT1"], "right_heel": ["Ann:RFT1"], "left_toe": ["LFTT2"]}
    used = [{"left_heel": "lft1", "left_toe": "LTOE"}, {"right_heel": "RFT1"}]
    (warning,) = unused_marker_warnings(own, used)
    assert "LFTT2 as the left toe marker" in warning
