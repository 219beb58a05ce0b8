"""C3D files to trials: any lab's labels, units, axes and plates, and clear refusals."""

import struct
from dataclasses import replace

import ezc3d
import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d, points_of
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.plates import read_plates
from gaitmark.adapters.points.event_labels import Mark, gait_events
from gaitmark.adapters.surroundings.enf import parse_plate_marks
from gaitmark.errors import InputError
from gaitmark.profile import EventLabels
from helpers import EXPECTED, ORIGINALS, assert_same_events, keeping, moved, needs_data, original, walk

REFUSED_BY_EZC3D = {"motion-analysis-sgi.c3d", "qualisys-float-offset.c3d"}


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", sorted(set(EXPECTED) - REFUSED_BY_EZC3D))
def test_samples_equal_ezc3ds(name):
    ours, theirs = C3dFile.open(ORIGINALS / name), ezc3d.c3d(str(ORIGINALS / name))
    points = np.stack([ours.point(index) for index in range(ours.point_count)]).transpose(2, 0, 1)
    np.testing.assert_allclose(points, theirs["data"]["points"][:3], rtol=1e-5, atol=1e-30)
    assert ours.first_frame == theirs["header"]["points"]["first_frame"] + 1
    if ours.analog_count:
        np.testing.assert_allclose(
            ours.analog(list(range(ours.analog_count))).T, theirs["data"]["analogs"][0], rtol=1e-5
        )


@needs_data
@pytest.mark.parametrize("name", ["plates-type2", "plates-type4", "qualisys-type3", "codamotion"])
def test_plate_forces_equal_ezc3ds_extraction(name):
    theirs = ezc3d.c3d(str(ORIGINALS / f"{name}.c3d"), extract_forceplat_data=True)["data"]["platform"]
    for plate, other in zip(original(name).plates, theirs, strict=True):
        np.testing.assert_allclose(
            np.linalg.norm(plate.force_n, axis=1), np.linalg.norm(other["force"], axis=0), atol=0.01
        )


@needs_data
@pytest.mark.parametrize(
    ("first", "second"), [("prefixed-float", "prefixed-dec-integer"), ("plates-type2", "plates-type4")]
)
def test_two_encodings_of_one_recording_agree(first, second):
    assert_same_events(gaitmark.analyse(original(first)).events, gaitmark.analyse(original(second)).events, 1.5)


@pytest.mark.parametrize(
    ("heel", "toe"),
    [("{S}HEE", "{S}TOE"), ("{S}_FCC", "{S}_FM2"), ("{s} heel", "{s} met"), ("{S}.Heel", "{S}.MT2"),
     ("{S}CAL", "{S}5TH"), ("Heel_{side}", "Toe_{side}"),
     ("Zoë B:{S}HEE", "Zoë B:{S}TOE"), ("P_01_{S}HEE", "P_01_{S}TOE"),
     ("p{side}HeelFoot", "p{side}FirstMetatarsal"), ("{s}_calc_study", "{s}_toe_study"), ("{S}Heel", "{S}SmallToe"),
     ("{S}.Heel.Bottom", "{S}.MT1"), ("{S}_heel_B", "{S}_toe")],
)  # fmt: skip
def test_marker_sets_are_found(tmp_path, heel, toe):
    trial = walk().trial
    points = {
        label.format(S=side[0].upper(), s=side[0], side=side): 1000 * trial.markers[f"{side}_{part}"]
        for side in ("left", "right")
        for part, label in (("heel", heel), ("toe", toe))
    }
    create_c3d(tmp_path / "a.c3d", trial, points)
    read = gaitmark.read_c3d(tmp_path / "a.c3d")
    assert_same_events(gaitmark.detect(read), walk().events, 40)
    assert not read.warnings


@pytest.mark.parametrize(
    ("heel", "toe", "left", "right"),
    [("TLN{}", "MT1{}", "G", "D"), ("Talon {}", "Orteil {}", "gauche", "droit"), ("Ferse_{}", "Zehe_{}", "L", "R"),
     ("{}_Ferse", "{}_Zeh", "li", "re"), ("Ferse {}", "Zehe {}", "links", "rechts"), ("Talón_{}", "MT2_{}", "I", "D"),
     ("Talon{}", "Punta{}", "Izq", "Der"), ("Tallone {}", "Alluce {}", "sx", "dx"), ("{}_TALLONE", "{}_MT5", "S", "D")],
)  # fmt: skip
def test_sides_in_other_languages(tmp_path, heel, toe, left, right):
    markers = walk().trial.markers
    points = {
        label.format(mark): 1000 * markers[f"{side}_{part}"]
        for side, mark in (("left", left), ("right", right))
        for part, label in (("heel", heel), ("toe", toe))
    }
    create_c3d(tmp_path / "a.c3d", walk().trial, points)
    read = gaitmark.read_c3d(tmp_path / "a.c3d")
    assert (read.labels["left_heel"], read.labels["right_heel"]) == (heel.format(left), heel.format(right))
    assert not read.warnings


def test_a_plural_or_a_distal_marker_names_no_side(tmp_path):
    markers = walk().trial.markers
    create_c3d(tmp_path / "a.c3d", walk().trial, {"HEELS": markers["right_heel"], "TOES": markers["right_toe"]})
    with pytest.raises(InputError, match="no heel marker"):
        gaitmark.read_c3d(tmp_path / "a.c3d")


def test_a_toe_beyond_the_metatarsal_head_is_the_hallux(tmp_path):
    points = points_of(walk().trial)
    for side in "LR":
        points[f"{side}SMH"] = points[f"{side}TOE"]
        points[f"{side}TOE"] = points[f"{side}HEE"] + 1.3 * (points[f"{side}SMH"] - points[f"{side}HEE"])
    create_c3d(tmp_path / "a.c3d", walk().trial, points)
    labels = gaitmark.read_c3d(tmp_path / "a.c3d").labels
    assert (labels["left_toe"], labels["left_hallux"]) == ("LSMH", "LTOE")


def test_a_profile_names_unknown_markers(tmp_path):
    trial = keeping(walk().trial, lambda role: role in ("left_heel", "left_toe"))
    create_c3d(tmp_path / "a.c3d", replace(trial, labels={"left_heel": "LFT1", "left_toe": "LFT2"}))
    with pytest.raises(InputError, match=r"a\.c3d: no heel marker.*LFT1, LFT2.*markers:"):
        gaitmark.read_c3d(tmp_path / "a.c3d")
    profile = gaitmark.Profile(markers={"left_heel": "lft 1", "left_toe": "LFT2"})
    assert set(gaitmark.read_c3d(tmp_path / "a.c3d", profile).markers) == {"left_heel", "left_toe"}


@pytest.mark.parametrize("pelvis", [True, False])
@pytest.mark.parametrize(
    ("axis", "matrix"),
    [
        ("+y", [[1, 0, 0], [0, 0, 1], [0, -1, 0]]),
        ("-z", np.diag([1, -1, -1])),
        ("+x", [[0, 0, 1], [1, 0, 0], [0, 1, 0]]),
    ],
)
def test_the_vertical_axis_comes_from_the_markers(tmp_path, axis, matrix, pelvis):
    trial = keeping(walk(plates=2).trial, lambda role: pelvis or not role.endswith("sis"))
    create_c3d(tmp_path / "a.c3d", moved(trial, matrix))
    read = gaitmark.read_c3d(tmp_path / "a.c3d")
    assert read.vertical_axis == axis
    assert_same_events(gaitmark.analyse(read).events, gaitmark.analyse(trial).events, 0.1)


def test_a_misstated_unit_is_corrected_with_a_warning(tmp_path):
    create_c3d(tmp_path / "a.c3d", moved(walk().trial, np.eye(3) / 1000))
    read = gaitmark.read_c3d(tmp_path / "a.c3d")
    np.testing.assert_allclose(read.markers["left_heel"], walk().trial.markers["left_heel"], atol=1e-5)
    assert "it is in m" in read.warnings[0]


def test_each_subject_is_a_trial(tmp_path):
    points = {
        f"{name}:{label}": track[:500]
        for name, seed in (("Ann", 1), ("Bo", 2))
        for label, track in points_of(walk(seed=seed).trial).items()
    }
    create_c3d(tmp_path / "a.c3d", replace(walk().trial, subject=""), points | {"Cane:TIP": points["Bo:LHEE"]})
    assert [trial.subject for trial in gaitmark.read_c3d_subjects(tmp_path / "a.c3d")] == ["Ann", "Bo"]
    assert gaitmark.read_c3d(tmp_path / "a.c3d", subject="bo").subject == "Bo"
    with pytest.raises(InputError, match="several walkers"):
        gaitmark.read_c3d(tmp_path / "a.c3d")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda content: b"", "empty"),
        (lambda content: b"PK\x03\x04" + content, "not a C3D"),
        (lambda content: content[:400], "cut short"),
        (lambda content: content[: len(content) // 2], "cut short"),
        (lambda content: content[:8] + struct.pack("<H", 60000) + content[10:], "claims 60,000 frames"),
        (lambda content: content[:2] + struct.pack("<H", 3) + content[4:], "damaged"),
    ],
)
def test_a_damaged_file_is_refused_by_name(walk_file, damage, cause):
    walk_file.write_bytes(damage(walk_file.read_bytes()))
    with pytest.raises(InputError, match=rf"walk\.c3d: .*{cause}"):
        gaitmark.read_c3d(walk_file)


def test_an_oversized_file_is_refused_unread(walk_file, monkeypatch):
    monkeypatch.setattr("gaitmark.limits.MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        gaitmark.read_c3d(walk_file)


def test_a_plate_of_unknown_type_costs_only_itself(walk_file):
    record = C3dFile.open(walk_file).record("FORCE_PLATFORM:TYPE")
    changed = record.with_payload(b"\x0b" * (len(record.payload) // 3) + record.payload[len(record.payload) // 3 :])
    plates, warnings = read_plates(C3dFile(walk_file.read_bytes().replace(record.body, changed.body), "a"))
    assert [plate.number for plate in plates] == [2, 3]
    assert "only types 1 to 5" in warnings[0]


def test_a_trial_of_over_65535_frames_is_read_whole(tmp_path):
    trial = keeping(walk().trial, lambda role: role in ("left_heel", "left_toe"))
    long = replace(trial, markers={role: np.tile(track, (125, 1)) for role, track in trial.markers.items()})
    create_c3d(tmp_path / "a.c3d", long)
    assert gaitmark.read_c3d(tmp_path / "a.c3d").frames == pytest.approx(
        long.frames, abs=512 / 32
    )  # ezc3d pads its last block.
    assert long.frames > 65535


@pytest.mark.parametrize(
    ("context", "label", "expected"),
    [("Left", "Foot Strike", ("left", "initial_contact")), ("General", "RTO", ("right", "foot_off")),
     ("RHS", "", ("right", "initial_contact")), ("", "LIC", ("left", "initial_contact")),
     ("Derecho", "RHS", ("right", "initial_contact")), ("", "LOFF", ("left", "foot_off")),
     ("Left", "Foot Strike1", ("left", "initial_contact")), ("Right", "mFO", ("right", "foot_off")),
     ("Left", "Aufsatz", ("left", "initial_contact")), ("General", "Left-FP", None), ("Take-Off", "", None)],
)  # fmt: skip
def test_vendors_spellings_of_events(context, label, expected):
    events = gait_events([Mark("", context, label, 1.0)], EventLabels(initial_contact="Aufsatz"))
    assert [(event.side, event.kind) for event in events] == ([expected] if expected else [])


def test_plate_contact_marks_do_not_double_gait_events():
    events = gait_events([Mark("", "", "LHS", 1.0), Mark("", "", "LON", 1.01)], EventLabels())
    assert [event.time_s for event in events] == [1.0]


def test_enf_files_that_break_ini_parsers():
    text = "[Node Information]\nFP9=Left\n[TRIAL_INFO]\n=\nFP1=Left\nFP1=Left\nfp2 = invalid\nFP3=Auto\nFP4=Links\n"
    assert parse_plate_marks(text) == ({1: "left", 2: "invalid"}, ["FP4=Links"])


def test_pieces_of_a_track_under_one_label_are_joined(tmp_path):
    trial = walk().trial
    points = points_of(trial)
    early, late = points["LHEE"].copy(), points["LHEE"].copy()
    early[260:], late[:255] = np.nan, np.nan
    create_c3d(tmp_path / "a.c3d", trial, {**points, "LHEE": early, "lhee": late})
    np.testing.assert_allclose(
        gaitmark.read_c3d(tmp_path / "a.c3d").markers["left_heel"], trial.markers["left_heel"], atol=1e-6
    )


def test_two_people_under_the_same_labels_are_kept_apart(tmp_path):
    trial = walk().trial
    child = {label.lower(): 0.6 * track + [0, 900, 0] for label, track in points_of(trial).items()}
    adult = {
        label: np.where(np.arange(trial.frames)[:, None] < 100 * (label == "LTOE"), np.nan, track)
        for label, track in points_of(trial).items()
    }
    create_c3d(tmp_path / "a.c3d", trial, adult | child)
    results = gaitmark.analyse_session(gaitmark.read_c3d_subjects(tmp_path / "a.c3d"))
    assert [result.summary.spread("stride_length_m", "left").mean for result in results] == pytest.approx(
        [1.29, 0.77], abs=0.02
    )
    assert "more than once" in results[0].warnings[0] and results[0].grouping.person != results[1].grouping.person


@pytest.mark.parametrize(
    ("per_mm", "size"), [(1 / 25.4, 1.0), (1 / 25.4, 1.25), (1 / 25.4, 0.65), (0.1, 1.0), (0.1, 0.65)]
)
def test_inches_are_told_from_centimetres(tmp_path, per_mm, size):
    trial = replace(walk().trial, leg_length_m={})
    create_c3d(tmp_path / "a.c3d", trial, {label: size * per_mm * track for label, track in points_of(trial).items()})
    np.testing.assert_allclose(
        gaitmark.read_c3d(tmp_path / "a.c3d").markers["left_toe"], size * trial.markers["left_toe"], atol=1e-5
    )
