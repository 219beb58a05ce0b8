"""The plates' verdicts, the `.enf` file that they are written into, and what else is read from it."""

import codecs
from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.mock import Behaviour, MockNexus
from gaitmark.adapters.nexus.plate_marks import plate_verdicts, write_plate_marks
from gaitmark.adapters.nexus.plates import read_plates
from gaitmark.adapters.nexus.sdk import Sdk
from gaitmark.adapters.surroundings import enf
from gaitmark.events import Contact
from gaitmark.workflows.button.press import press_button
from helpers import walk

WRITING = gaitmark.Profile(plates={"write_enf": True})


@pytest.fixture(scope="module")
def judged():
    """Makes a result from each plate's contacts, given as side and verdict."""
    result = gaitmark.analyse(walk(steps=4).trial)

    def with_contacts(*plates):
        contacts = [
            Contact(number, at, at + 0.6, 700.0, side, verdict, verdict.replace("_", " "))
            for number, own in enumerate(plates, start=1)
            for at, (side, verdict) in enumerate(own)
        ]
        return replace(result, contacts=tuple(contacts))

    return with_contacts


LEFT, RIGHT, OFF = ("left", "clean"), ("right", "clean"), ("right", "toes_over_the_edge")


@pytest.mark.parametrize(
    ("contacts", "text"),
    [
        ([LEFT], "Left"),
        ([OFF], "Invalid: toes over the edge"),
        ([LEFT, OFF], "Invalid: toes over the edge (1 of its 2 contacts cannot be used)"),
        ([("left", "noisy"), OFF], "Invalid: toes over the edge (1 of its 2 contacts cannot be used)"),
        ([("left", "untimed")], "undecided: left foot, untimed"),
        ([(None, "cut")], "undecided: cut"),
        ([LEFT, ("left", "noisy")], "undecided: left foot, noisy"),
        ([("right", "cut"), RIGHT, RIGHT], "Right"),
        ([LEFT, RIGHT], "undecided: the left and the right foot use it in turn"),
    ],
)
def test_a_plates_verdict(judged, contacts, text):
    assert [str(verdict) for verdict in plate_verdicts([judged(contacts)])] == [f"FP1 {text}"]


def test_a_plate_is_judged_by_the_walker_who_stood_on_it(judged):
    nobody = (None, "no_foot")
    results = [judged([nobody], [RIGHT]), judged([LEFT], [nobody])]
    assert [verdict.mark for verdict in plate_verdicts(results)] == ["left", "right"]
    one_of_two = replace(results[0], trial=replace(results[0].trial, alone=False))
    assert [verdict.mark for verdict in plate_verdicts([one_of_two])] == [None, "right"]


BEFORE = "[Node]\nFP1=Auto\n[TRIAL_INFO]\nNOTES=Zoë\n=\nfp1 = auto ;x\nFP1=\nFP3=Right\nFP4=Lfet\n\n[X]\nA=1"
AFTER = BEFORE.replace("= auto", "= Left").replace("FP1=\n", "FP1=Left\n").replace("Lfet\n", "Lfet\nFP2=Invalid\n")


@pytest.mark.parametrize("newline", ["\r\n", "\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-be"])
def test_only_auto_and_absent_entries_change_and_they_are_not_the_operators(judged, tmp_path, encoding, newline):
    path, c3d = tmp_path / "a.Trial01.enf", tmp_path / "a.c3d"
    path.write_bytes(before := BEFORE.replace("\n", newline).encode(encoding))
    entries = enf.operators_entries(c3d)
    for _ in range(2):
        assert write_plate_marks(c3d, [judged([LEFT], [OFF], [LEFT], [LEFT], [("left", "noisy")])]) == []
        assert path.read_bytes() == AFTER.replace("\n", newline).encode(encoding)
    assert [backup.read_bytes() for backup in tmp_path.glob("*.bak*")] == [before]
    assert enf.read_plate_marks(c3d)[0] == {3: "right"} and enf.operators_entries(c3d) == entries


@pytest.mark.parametrize("before", [b"", b"[TRIAL_INFO]", codecs.BOM_UTF8 + b"[A]\r\nB=\x81"])
def test_a_missing_section_or_line_end_is_added(judged, tmp_path, before):
    (path := tmp_path / "a.Trial.enf").write_bytes(before)
    write_plate_marks(tmp_path / "a.c3d", [judged([LEFT])])
    assert path.read_bytes().startswith(before) and path.read_bytes().endswith(b"[TRIAL_INFO]\r\nFP1=Left\r\n")


def test_our_marks_are_renewed_but_the_operators_changes_stay(judged, tmp_path):
    (path := tmp_path / "a.Trial.enf").write_text("[TRIAL_INFO]\n")
    write_plate_marks(c3d := tmp_path / "a.c3d", [judged([LEFT], [RIGHT], [LEFT])])
    path.write_text(path.read_text().replace("FP2=Right", "FP2=Left"))
    write_plate_marks(c3d, [judged([OFF], [OFF], [("left", "untimed")])])
    assert path.read_text().split() == ["[TRIAL_INFO]", "FP1=Invalid", "FP2=Left", "FP3=Auto"]
    path.write_text(path.read_text().replace("FP2=Left", "FP2=Right"))
    assert enf.read_plate_marks(c3d) == ({2: "right"}, [])
    c3d.with_suffix(enf.OWN_MARKS_SUFFIX).write_text("{")
    assert "cannot be read" in enf.read_plate_marks(c3d)[1][0]


def test_a_missing_or_read_only_file_gives_a_warning(judged, tmp_path):
    assert "has no .enf file" in write_plate_marks(tmp_path / "a.c3d", [judged([LEFT])])[0]
    (path := tmp_path / "a.Trial.enf").write_text("[TRIAL_INFO]\n")
    path.chmod(0o444)
    assert "read-only" in write_plate_marks(tmp_path / "a.c3d", [judged([LEFT])])[0]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("noticed", [False, True])
def test_the_button_writes_them_and_does_not_take_them_for_the_operators(walk_file, noticed):
    (path := walk_file.with_suffix(".Trial.enf")).write_text("[TRIAL_INFO]\nFP3=Invalid\n")
    nexus = MockNexus.open(walk_file, behaviour=Behaviour(notices_enf_edits=noticed))
    first = press_button(nexus).plates
    assert path.read_text() == "[TRIAL_INFO]\nFP3=Invalid\n" and {first[0].mark, first[1].mark} == {"left", "right"}
    for each in (nexus, nexus, None):
        assert press_button(each or MockNexus.open(walk_file), profile=WRITING).plates == first
    assert enf.parse_plate_marks(path.read_text())[0] == {verdict.number: verdict.mark for verdict in first}
    assert str(first[2]) == "FP3 Invalid (marked by the operator)"
    assert [plate.mark for plate in gaitmark.read_c3d(walk_file).plates] == [None, None, "invalid"]


def test_the_centre_of_pressure_comes_through_the_sdk(walk_file):
    nexus = MockNexus.open(walk_file)
    device = nexus.trial.devices[3]
    device.centre_of_pressure_mm = centre = np.arange(3.0 * len(device.force_n)).reshape(-1, 3)
    centre[100:110] = np.nan
    nexus.trial.devices[5].centre_of_pressure_mm = None
    nexus.SetTrialRegionOfInterest(11, 200)
    plates = read_plates(Sdk(nexus), OpenTrial.of(Sdk(nexus)))[0]
    np.testing.assert_array_equal(plates[0].centre_of_pressure_m, centre[100:2000])
    assert plates[1].centre_of_pressure_m is None


@pytest.mark.parametrize(
    ("trial", "session", "expected"),
    [
        ("CREATIONDATEANDTIME=2015,6,3,10,5,0", "CREATIONDATEANDTIME=2015,6,1,9,0,0", "2015-06-03"),
        ("NOTES=CREATIONDATEANDTIME=2001,1,1", "creationdateandtime = 2015, 12, 31", "2015-12-31"),
        ("CREATIONDATEANDTIME=2015,13,3,10,5,0", "CREATIONDATEANDTIME=2015,6,1,9,0,0", "2015-06-01"),
        ("CREATIONDATEANDTIME=3,6,2015", "CREATIONDATEANDTIME=", ""),
    ],
)
def test_the_date_is_the_trials_or_else_the_sessions(tmp_path, trial, session, expected):
    (tmp_path / "a.Trial.enf").write_text(f"[TRIAL_INFO]\n{trial}\n")
    (tmp_path / "Visit 1.Session.enf").write_text(f"[SESSION_INFO]\n{session}\n", "utf-16")
    assert enf.read_date(tmp_path / "a.c3d") == expected
    assert enf.read_date(tmp_path / "nowhere" / "a.c3d") == ""
