"""Results into C3D files, losing nothing."""

import warnings
from dataclasses import replace

import c3d
import ezc3d
import pytest

import gaitmark
from gaitmark.adapters.c3d import in_place
from gaitmark.adapters.c3d.create import create_c3d, points_of
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.marks import read_marks
from gaitmark.adapters.c3d.table import ANALYSIS, EVENT, text_of
from gaitmark.adapters.c3d.writer import annotate
from gaitmark.adapters.points.event_labels import standard_event
from gaitmark.errors import OutputError
from helpers import EXPECTED, ORIGINALS, assert_same_events, cli, keeping, needs_data, original, read_csv, walk


def opens_in_ezc3d(path):
    try:
        return ezc3d.c3d(str(path))
    except (OSError, RuntimeError, ValueError):
        return None


def frames_in_c3d_package(path):
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return sum(1 for _ in c3d.Reader(file).read_frames())
    except Exception:
        return None


def other_parameters(file):
    edited = ("EVENT", "EVENT_CONTEXT", "ANALYSIS")
    return [r for r in file.records if file.groups.get(abs(r.group)) not in edited and r.name != "DATA_START"]


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("name", [name for name, expect in EXPECTED.items() if expect != "refuse"])
def test_an_original_is_annotated_and_loses_nothing(tmp_path, name):
    source, copy = ORIGINALS / name, tmp_path / name
    result = gaitmark.analyse(original(source.stem))
    if EXPECTED[name] == "walk":
        assert {event.side for event in result.events} == {"left", "right"}
        assert not any("not_alternating" in event.flags for event in result.events)
    elif EXPECTED[name] == "no-gait":
        assert not result.events and not result.strides
    gaitmark.annotate_c3d(source, copy, result)
    before, after = C3dFile.open(source), C3dFile.open(copy)
    assert after.content[after.data_at :] == before.content[before.data_at :]
    assert after.content[:16] + after.content[18:512] == before.content[:16] + before.content[18:512]
    assert other_parameters(after) == other_parameters(before)
    assert after.number("POINT:DATA_START") == after.header_word(9)
    assert [m for m in read_marks(after) if not standard_event(m)] == [
        m for m in read_marks(before) if not standard_event(m)
    ]
    if result.events:
        trial = gaitmark.read_c3d(copy)
        assert_same_events([event for event in trial.events if event.is_own], result.events, 0.01)
        # This one lab's event lies where a toe marker is missing.
        assert sum(not event.is_own for event in trial.events_in_range) == (name == "no-heel-markers.c3d")
    if opens_in_ezc3d(source):
        assert opens_in_ezc3d(copy)["data"]["points"].shape[2] == before.frames
    assert frames_in_c3d_package(source) in (None, frames_in_c3d_package(copy))


@needs_data
def test_nexus_parameters_equal_those_that_nexus_stored():
    rows = ANALYSIS.read(C3dFile.open(ORIGINALS / "nexus1-child.c3d"))
    ours = gaitmark.analyse(original("nexus1-child"), gaitmark.Profile(method="stored")).nexus_parameters
    assert len(rows) == 22
    for row in rows:
        assert ours[text_of(row, "CONTEXTS").lower()][text_of(row, "NAMES")] == pytest.approx(
            row["VALUES"][0], rel=1e-4
        )


def test_events_are_stored_as_nexus_stores_them(walk_file, tmp_path):
    result = gaitmark.analyse(gaitmark.read_c3d(walk_file))
    gaitmark.annotate_c3d(walk_file, tmp_path / "copy.c3d", result)
    file, count = C3dFile.open(tmp_path / "copy.c3d"), len(result.events)
    forms = {name: (file.record(f"EVENT:{name}").kind, file.record(f"EVENT:{name}").shape) for name in EVENT.columns}
    assert forms == {
        "CONTEXTS": (-1, (16, count)), "LABELS": (-1, (32, count)), "DESCRIPTIONS": (-1, (80, count)),
        "SUBJECTS": (-1, (32, count)), "TIMES": (4, (2, count)), "ICON_IDS": (2, (count,)),
        "GENERIC_FLAGS": (1, (count,)),
    }  # fmt: skip
    groups = ezc3d.c3d(str(tmp_path / "copy.c3d"))["parameters"]
    assert set(zip(groups["EVENT"]["LABELS"]["value"], groups["EVENT"]["ICON_IDS"]["value"])) == {
        ("Foot Strike", 1),
        ("Foot Off", 2),
    }
    assert groups["EVENT_CONTEXT"]["LABELS"]["value"] == ["General", "Left", "Right"]
    assert len(groups["ANALYSIS"]["NAMES"]["value"]) == 26


def test_keep_existing_adds_only_the_missing(tmp_path):
    clicked = tuple(
        replace(event, time_s=event.time_s + 0.03, source="stored", context=None) for event in walk().events[4:7]
    )
    create_c3d(tmp_path / "a.c3d", replace(walk().trial, events=clicked))
    trial = gaitmark.read_c3d(tmp_path / "a.c3d")
    gaitmark.annotate_c3d(tmp_path / "a.c3d", tmp_path / "b.c3d", gaitmark.analyse(trial, keep_existing=True))
    events = gaitmark.read_c3d(tmp_path / "b.c3d").events
    assert len(events) == len(walk().events)
    assert set(trial.events) <= set(events)


def test_a_foot_without_markers_keeps_its_stored_events(tmp_path):
    create_c3d(
        tmp_path / "a.c3d", replace(keeping(walk().trial, lambda role: "right" not in role), events=walk().events)
    )
    trial = gaitmark.read_c3d(tmp_path / "a.c3d")
    gaitmark.annotate_c3d(tmp_path / "a.c3d", tmp_path / "b.c3d", gaitmark.analyse(trial))
    assert {event for event in trial.events if event.side == "right"} <= set(
        gaitmark.read_c3d(tmp_path / "b.c3d").events
    )


def test_one_subjects_events_leave_the_others_alone(tmp_path):
    points = {f"{name}:{label}": track for name in ("Ann", "Bo") for label, track in points_of(walk().trial).items()}
    create_c3d(tmp_path / "a.c3d", replace(walk().trial, subject="Ann", events=walk().events[:3]), points)
    gaitmark.annotate_c3d(
        tmp_path / "a.c3d", tmp_path / "b.c3d", gaitmark.analyse(gaitmark.read_c3d(tmp_path / "a.c3d", subject="Bo"))
    )
    assert [len(trial.events) for trial in gaitmark.read_c3d_subjects(tmp_path / "b.c3d")] == [3, len(walk().events)]


@pytest.mark.slow
def test_over_255_events_give_a_readable_file_and_a_warning(tmp_path):
    create_c3d(tmp_path / "in" / "long.c3d", walk("treadmill", steps=150, rate_hz=50).trial)
    cli("run", tmp_path / "in", "-o", tmp_path / "out", "--no-report")
    assert len(read_csv(tmp_path / "out" / "events.csv")) > 300
    assert "holds 255 events" in read_csv(tmp_path / "out" / "files.csv")[0]["message"]
    assert len(ezc3d.c3d(str(tmp_path / "out" / "c3d" / "long.c3d"))["parameters"]["EVENT"]["LABELS"]["value"]) == 255


@pytest.mark.slow
def test_in_place_never_overwrites_a_backup(walk_file, tmp_path):
    first = walk_file.read_bytes()
    for method in ("auto", "auto", "zeni"):
        cli("run", walk_file, "-o", tmp_path / "out", "--write", "in-place", "--no-report", "--method", method)
    assert sorted(path.name for path in walk_file.parent.iterdir()) == ["walk.c3d", "walk.c3d.bak", "walk.c3d.bak2"]
    assert walk_file.with_name("walk.c3d.bak").read_bytes() == first
    assert len(gaitmark.read_c3d(walk_file).events) == len(walk().events)


def test_in_place_keeps_the_original_if_the_new_file_does_not_read_back(walk_file):
    file = C3dFile.open(walk_file)
    annotated = annotate(file, [gaitmark.analyse(gaitmark.read_c3d(walk_file))])
    with pytest.raises(OutputError, match="did not read back"):
        in_place.replace_in_place(walk_file, file, replace(annotated, head=annotated.head[:-512]), lambda _: None)
    assert [path.read_bytes() for path in walk_file.parent.iterdir()] == [file.content]
