"""Feet from points whose labels say nothing. The walks are simulated unless a test needs the real recordings."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d, points_of
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.agreement.matching import match
from gaitmark.errors import MissingMarkerError
from gaitmark.events import SIDES
from helpers import ORIGINALS, assert_same_events, inner, keeping, moved, needs_data, original, walk
from text_formats import FORMATS, Y_UP

FEET = [f"{side}_{part}" for side in SIDES for part in ("heel", "toe")]


@pytest.fixture
def read(tmp_path):
    def read(trial, points, profile=None):
        create_c3d(tmp_path / "a.c3d", replace(trial, plates=(), events=()), points)
        return gaitmark.read_c3d(tmp_path / "a.c3d", profile)

    return read


def numbered(tracks):
    tracks = list(tracks)
    return {str(number): tracks[at] for number, at in enumerate(np.random.default_rng(1).permutation(len(tracks)))}


def unlabelled(trial):
    return numbered(1000 * track for track in trial.markers.values())


def assert_same_feet(found, trial, within_m=1e-5):
    for role in FEET:
        assert np.nanmean(np.linalg.norm(found.markers[role] - trial.markers[role], axis=1)) < within_m, role


@pytest.mark.parametrize(
    ("task", "pattern", "speed"),
    [("straight", "heel", 1.2), ("straight", "forefoot", 0.6), ("straight", "step-to", 0.5), ("turn", "heel", 1.0),
     ("treadmill", "heel", 1.2)],
)  # fmt: skip
def test_feet_and_pelvis_are_found_among_numbers(read, task, pattern, speed):
    trial = walk(task, pattern, speed_m_s=speed).trial
    found = read(trial, unlabelled(trial))
    assert_same_feet(found, trial)
    np.testing.assert_allclose(found.markers["left_asis"], trial.markers["left_asis"], atol=1e-5)
    assert not found.derived


@pytest.mark.parametrize("pelvis", [True, False])
@pytest.mark.parametrize("matrix", [Y_UP, np.diag([-1, -1, 1]), np.diag([1, -1, -1]), Y_UP / 1000, np.eye(3) / 10])
def test_axes_heading_and_a_misstated_unit_change_nothing(read, matrix, pelvis):
    trial = keeping(walk().trial, lambda role: pelvis or not role.endswith("sis"))
    found = read(trial, unlabelled(moved(trial, matrix)))
    assert_same_events(gaitmark.detect(found), gaitmark.detect(trial), 0.5)


def test_markers_in_the_room_a_cane_and_angles_are_no_feet(read):
    trial = walk().trial
    tracks = [1000 * track for track in trial.markers.values()]
    still = [np.tile(place, (trial.frames, 1)) for place in ([500.0, 0, 10], [600.0, 0, 10])]
    cane = [1000 * trial.markers["left_toe"] + [100, -600, height] for height in (-20, 700)]
    angles = [40 * np.sin(np.arange(trial.frames)[:, None] / 17 + [0, 1, shift]) for shift in (0, 2)]
    assert_same_feet(read(trial, numbered([*tracks, *still, *cane, *angles])), trial)


def test_the_choice_is_given_as_a_line_that_a_profile_takes(read, tmp_path):
    trial = walk().trial
    points = {f'#{label} "ü"': track for label, track in unlabelled(trial).items()}
    found = read(trial, points)
    (tmp_path / "lab.yaml").write_text(found.warnings[0].partition("profile:  ")[2], "utf-8")
    again = read(trial, points, gaitmark.load_profile(tmp_path / "lab.yaml"))
    assert (again.labels, again.warnings) == (found.labels, ())


def cluster(trial):
    """Three markers on each instep."""
    points = {}
    for side in SIDES:
        heel, toe, ankle = (1000 * trial.markers[f"{side}_{part}"] for part in ("heel", "toe", "ankle"))
        outer = 1000 * trial.markers[f"{side}_fifth_metatarsal"]
        for number, track in enumerate([0.55 * heel + 0.45 * outer, 0.6 * toe + 0.4 * ankle, outer], start=1):
            points[f"{side[0].upper()}FT{number}"] = track
    return points | {label: track for label, track in points_of(trial).items() if label.endswith("SI")}


def ankle_and_toe(trial):
    return unlabelled(keeping(trial, lambda role: role.endswith(("ankle", "toe", "sis"))))


@pytest.mark.parametrize(("points", "within_m"), [(cluster, 0.06), (ankle_and_toe, 0.03)])
def test_a_missing_heel_is_derived_and_its_events_are_flagged(read, points, within_m):
    trial = walk().trial
    found = read(trial, points(trial))
    assert {"left_heel", "right_heel"} <= found.derived and "less exact" in found.warnings[-1]
    assert_same_feet(found, trial, within_m)
    events, truth = gaitmark.analyse(found).events, inner(walk().events, trial, 0.2)
    assert_same_events(list(match(events, truth)[0].values()), truth, 50)
    assert all("substitute_marker" in event.flags for event in events)


def test_a_foot_whose_labels_are_unknown_joins_one_whose_labels_are_known(read):
    trial = walk().trial
    points = {(f"x{at}" if label[0] == "R" else label): t for at, (label, t) in enumerate(points_of(trial).items())}
    assert_same_feet(read(trial, points), trial)


def test_clusters_that_are_objects_of_their_own_make_one_walker(read):
    trial = walk().trial
    points = {f"body{'LR'.index(label[0])}:{at}": t for at, (label, t) in enumerate(points_of(trial).items())}
    assert_same_feet(read(trial, points), trial)


def golf_swing(trial):
    """The feet stay, and both hands go round."""
    angle = 2.5 * np.sin(np.arange(trial.frames) / trial.rate_hz * 3)[:, None]
    arc = np.hstack([0 * angle, np.sin(angle), -np.cos(angle)])
    hands = [[x, 0, 1400] + radius * arc for x in (300, 380) for radius in (500, 600)]
    return numbered([*(1000 * track[:1].repeat(trial.frames, axis=0) for track in trial.markers.values()), *hands])


def wheelchair(trial):
    """The feet roll along, the wheels turn, and the hands push in turn."""
    time = np.arange(trial.frames)[:, None] / trial.rate_hz
    travel = time * [1000, 0, 0]
    wheels = [
        travel + [0, y, 300] + radius * np.hstack([np.sin(time / 0.3 + y), 0 * time, np.cos(time / 0.3 + y)])
        for y in (-300, 300)
        for radius in (180, 280)
    ]
    hands = [travel + [x, y, 650] + np.sin(5 * time) * [y / 1.5, 0, 0] for y in (-300, 300) for x in (0, 90)]
    return numbered([*(1000 * track[:1] + travel for track in trial.markers.values()), *wheels, *hands])


def hopping(trial):
    left = [1000 * track for role, track in trial.markers.items() if role.startswith("left")]
    return numbered([*left, *(track + np.array([0, -200, 0]) for track in left)])


def two_people(trial):
    other = [np.roll(1000 * track, 25, axis=0) + np.array([0, 700, 0]) for track in trial.markers.values()]
    return numbered(track[25:] for track in [*unlabelled(trial).values(), *other])


@pytest.mark.parametrize(
    ("points", "reason"),
    [
        (golf_swing, "no walk"),
        (wheelchair, "no walk"),
        (hopping, "no walk"),
        (two_people, "more than two groups"),
        (lambda trial: {label: track[::-1] for label, track in unlabelled(trial).items()}, "backwards"),
        (lambda trial: cluster(moved(trial, np.diag([1, -1, 1]))), "disagree on which foot is the left"),
        (lambda trial: unlabelled(keeping(trial, lambda role: role.endswith(("heel", "sis")))), "no walk"),
    ],
)
def test_in_doubt_it_refuses_with_the_reason(read, points, reason):
    with pytest.raises(MissingMarkerError, match=rf"a\.c3d: .*{reason}.*markers:"):
        read(walk().trial, points(walk().trial))


@needs_data
@pytest.mark.parametrize(
    "name",
    ["nexus1-child", "nexus2.12-no-events", "child-turn", "bts-y-up", "equinus-short", "parkinson-2",
     "treadmill-split-belt", "qualisys-type3"],
)  # fmt: skip
def test_real_walks_with_all_their_points_keep_their_sides(read, name):
    file, labelled = C3dFile.open(ORIGINALS / f"{name}.c3d"), original(name)
    found = read(labelled, numbered(file.point(at) for at in range(min(file.point_count, 255))))
    for role in ("left_heel", "right_heel"):
        assert np.nanmedian(np.linalg.norm(found.markers[role] - labelled.markers[role], axis=1)) < 0.04


@needs_data
def test_a_real_cluster_has_the_events_that_its_plates_show():
    trial = gaitmark.read_c3d(FORMATS / "foot-clusters.c3d")
    assert "RFT" in trial.labels["right_heel"] and "LFT" in trial.labels["left_heel"]
    found = gaitmark.detect(replace(trial, plates=()))
    for stored in trial.events:
        assert (
            min(abs(e.time_s - stored.time_s) for e in found if (e.side, e.kind) == (stored.side, stored.kind)) < 0.15
        )
