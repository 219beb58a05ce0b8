"""A stride is left out because its measurement is in doubt or it is another task, never because the gait is unusual."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitmark
from gaitmark.events import IC, SIDES, select
from gaitmark.simulation import PATTERNS, traits
from gaitmark.simulation.body import foot_markers, pelvis_markers
from gaitmark.simulation.plan import Plan
from helpers import CHILDREN, LEFT_FOOT, WALKS, keeping, moved, needs_data, read_csv, record, run_here, walk, with_gap

LENGTHS, TIMES, PHASES = ("stride_length_m", "step_length_m"), ("stride_time_s",), ("foot_off_pct",)
REAL = sorted(path for lab in ("sofamehack", "basel") for path in (WALKS / lab).rglob("*.c3d"))


def planned(step_m=0.6, step_s=0.55, pattern="heel"):
    return Plan(step_m, step_s, pattern, np.random.default_rng(0))


def acted(plan, start_s, end_s):
    """The trial of a simulated person who follows a plan of footfalls."""
    times, rng = np.arange(start_s - 1, end_s + 1, 0.01), np.random.default_rng(1)
    feet = {side: foot_markers(plan.stances[side], side, plan.pattern, times, 0.0) for side in SIDES}
    tracks = {f"{side}_{part}": track for side in SIDES for part, track in feet[side].items()}
    tracks |= pelvis_markers(plan, feet, times, 100.0)
    return gaitmark.Trial(100.0, {role: (t + rng.normal(0, 2e-4, t.shape))[100:-100] for role, t in tracks.items()})


def counted(result):
    return [stride for stride in result.strides if stride.counted]


def other_side(role):
    return role.replace("left", "other").replace("right", "left").replace("other", "right")


def with_crossing_feet(trial, width_m=-0.04):
    usual_m = np.mean([s.stride_width_m for s in gaitmark.analyse(trial).strides if s.stride_width_m is not None])
    heel = trial.markers["left_heel"][~np.isnan(trial.markers["left_heel"][:, 0])]
    x, y, _ = heel[-1] - heel[0]
    inwards = np.array([y, -x, 0]) / np.hypot(x, y) * (usual_m - width_m) / 2
    shifts = {
        role: 0 if "sis" in role else {"left": 1, "right": -1}.get(role.split("_")[0], 0) for role in trial.markers
    }
    return replace(trial, markers={role: track + inwards * shifts[role] for role, track in trial.markers.items()})


def assert_same_strides(trial, size, pace, *, mirror=False, crossing=False):
    trial = replace(trial, plates=(), events=(), first_frame=1)
    changed = with_crossing_feet(trial) if crossing else trial
    changed = replace(moved(changed, size * np.diag([1, -1 if mirror else 1, 1])), rate_hz=trial.rate_hz * pace)
    if mirror:
        changed = replace(changed, markers={other_side(role): track for role, track in changed.markers.items()})
    # An event in the first or last few frames is found or not by a hair.
    before, after = (
        [s for s in counted(gaitmark.analyse(each)) if s.start_s * by > 0.06 and s.end_s * by < trial.end_s - 0.06]
        for each, by in ((trial, 1), (changed, pace))
    )
    assert [(other_side(s.side) if mirror else s.side, s.context) for s in after] == [
        (s.side, s.context) for s in before
    ]
    for names, factor, allowed in ((LENGTHS, size, 0.04), (TIMES, 1 / pace, 0.05), (PHASES, 1, 4)):
        for name in names:
            got, expected = (np.array([getattr(s, name) for s in own], dtype=float) for own in (after, before))
            assert got / factor == pytest.approx(expected, abs=allowed, nan_ok=True), name
    if crossing and after:
        assert np.nanmean(np.array([s.stride_width_m for s in after], dtype=float)) / size == pytest.approx(
            -0.04, abs=0.025
        )


CHANGES = {"size": st.sampled_from([0.5, 1, 2]), "pace": st.sampled_from([0.5, 1]), "mirror": st.booleans()}


@pytest.mark.slow
@settings(max_examples=30)
@given(pattern=st.sampled_from(PATTERNS), seed=st.integers(0, 3), crossing=st.booleans(), **CHANGES)
def test_size_pace_a_mirror_and_crossing_feet_leave_a_simulated_walks_strides(
    pattern, seed, size, pace, mirror, crossing
):
    assert_same_strides(walk(pattern=pattern, seed=seed).trial, size, pace, mirror=mirror, crossing=crossing)


@settings(max_examples=15)
@given(task=st.sampled_from(["treadmill", "step-over", "out-and-back"]), **CHANGES)
def test_size_pace_and_a_mirror_leave_the_strides_of_other_tasks(task, size, pace, mirror):
    assert_same_strides(walk(task).trial, size, pace, mirror=mirror)


@pytest.mark.slow
@needs_data
@settings(max_examples=60)
@given(number=st.integers(0, 1000), crossing=st.booleans(), **CHANGES)
def test_size_pace_a_mirror_and_crossing_feet_leave_a_patients_strides(number, size, pace, mirror, crossing):
    assert_same_strides(gaitmark.read_c3d(REAL[number % len(REAL)]), size, pace, mirror=mirror, crossing=crossing)


def test_a_mirror_image_under_the_old_labels_is_counted_with_a_warning():
    true, mirrored = (gaitmark.analyse(moved(walk("turn").trial, np.diag([1, by, 1]))) for by in (1, -1))
    assert [s.stride_width_m for s in counted(mirrored)] == pytest.approx(
        [s.stride_width_m for s in true.strides], abs=1e-3
    )
    assert mirrored.turns[0].angle_deg == pytest.approx(90, abs=8) and "axes are not mirrored" in mirrored.warnings[0]


@pytest.mark.parametrize("roles", [["left_toe"], LEFT_FOOT])
def test_a_gap_does_not_exchange_feet_that_begin_to_cross(roles):
    plan = planned(0.45, 0.6)
    plan.walk(24)
    for side, y in zip(SIDES, (-0.02, 0.02)):
        for stance in (each for each in plan.stances[side] if each.on_s > 7.5):
            stance.place, stance.yaw_rad = (stance.place[0], y, 0.0), -2 * stance.yaw_rad
    result = gaitmark.analyse(with_gap(acted(plan, 2, 13), roles, 6.5, 6.58))
    assert {flag for stride in result.strides for flag in stride.flags} <= {"near_gap"} and len(result.strides) == 16


def test_a_flight_after_one_foot_only_is_running():
    plan = planned(0.8, 0.36)
    plan.walk(24)
    for stance in plan.stances["right"][1:]:
        stance.on_s += 0.08
    for stance in (*plan.stances["left"][1:-1], *plan.stances["right"][1:-1]):
        stance.off_s = stance.on_s + 0.385
    strides = gaitmark.analyse(acted(plan, 1.5, plan.now_s - 1.5)).strides
    assert [(stride.context, stride.counted) for stride in strides] == [("run", True)] * 13


def test_unequal_legs_make_no_asymmetry_of_their_own():
    summary = gaitmark.analyse(replace(walk().trial, leg_length_m={"left": 0.64, "right": 0.7})).summary
    assert summary.symmetry_pct("speed_hof") == pytest.approx(summary.symmetry_pct("speed_m_s"))


@pytest.mark.parametrize("standing_s", [2.0, 0.15])
def test_the_first_stride_and_the_closing_one_are_summarised_apart(standing_s):
    plan = planned()
    plan.now_s = 2.0
    plan.walk(8)
    plan.stop(standing_s)
    result = gaitmark.analyse(acted(plan, 0, plan.now_s))
    assert [(s.context, s.counted) for s in result.strides] == [
        (each, True) for each in ("start", *["straight"] * 5, "stop")
    ]
    assert abs(result.summary.symmetry_pct("step_length_m")) < 4 and not result.attention


@pytest.mark.parametrize("wait_s", [0.7, 2.0, 8.0])
def test_freezes_are_counted_and_timed_in_the_tables_and_the_report(wait_s, tmp_path):
    simulated = walk(speed_m_s=0.6, steps=16)
    landings = [event.time_s + 0.07 for event in simulated.events if event.kind == IC]
    frozen = traits.waiting(simulated.trial, wait_s, [landings[4], landings[11]])
    run_here([record(tmp_path / "in", {"a.c3d": frozen})], tmp_path / "out")
    strides, summary = (read_csv(tmp_path / "out" / f"{name}.csv") for name in ("strides", "summary"))
    assert len(strides) == len(gaitmark.analyse(simulated.trial).strides)
    assert [row["context"] for row in strides].count("pause") == 4
    assert [float(row["pause_s"]) for row in strides if row["pause_s"]] == pytest.approx([wait_s + 0.15] * 2, abs=0.07)
    assert {row["pauses"] for row in summary} == {"2"}
    assert max(float(row["stride_time_s_cv_pct"]) for row in summary if row["context"] == "straight") < 3
    assert "interrupted by 2 pauses" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize("steps", [14, 20, 40])
def test_a_turn_in_many_small_steps_is_a_turn(steps):
    plan = planned(0.5, 0.6)
    plan.walk(10)
    for _ in range(steps):
        plan.step(0.2, turn_deg=180 / steps)
    plan.walk(10)
    result = gaitmark.analyse(acted(plan, 2, plan.now_s - 2))
    assert [turn.angle_deg for turn in result.turns] == pytest.approx([180], abs=8)
    assert result.summary.spread("speed_m_s", "left").mean == pytest.approx(0.83, abs=0.05)


@pytest.mark.parametrize("riser_m", [0.06, 0.1, 0.17])
def test_stairs_with_both_feet_on_each_tread_are_steps(riser_m):
    plan = planned(0.28, 0.9, "step-to")
    plan.now_s = 1.0
    for tread in np.repeat(np.arange(1, 8), 2):
        plan.step(height_m=tread * riser_m)
    assert {stride.context for stride in counted(gaitmark.analyse(acted(plan, 1, plan.now_s + 0.5)))} == {"step"}


@pytest.mark.parametrize(
    ("floor", "context", "warns"), [("auto", "slope", 1), ("level", "straight", 0), ("sloping", "slope", 0)]
)
@pytest.mark.parametrize("task", ["straight", "turn"])
def test_a_level_floor_in_a_tilted_calibration_can_be_declared_level(task, floor, context, warns):
    level = gaitmark.analyse(walk(task).trial)
    tilted = gaitmark.analyse(traits.on_a_slope(walk(task).trial, 5), gaitmark.Profile(floor=floor))
    assert {s.context for s in tilted.strides} - {"turn"} == {context}
    assert ["floor: level" in warning for warning in tilted.warnings] == [True] * warns
    assert [s.speed_m_s for s in tilted.strides] == pytest.approx([s.speed_m_s for s in level.strides], abs=0.01)


@pytest.mark.parametrize(("steps", "standing_s", "is_walk"), [(5, 10, False), (5, 2, True), (9, 20, True)])
def test_a_few_steps_into_place_for_a_calibration_are_listed_and_not_counted(steps, standing_s, is_walk):
    plan = planned()
    plan.walk(steps + 2)
    plan.stop(standing_s)
    result = gaitmark.analyse(acted(plan, 1.3, plan.now_s))
    assert {stride.counted for stride in result.strides} == {is_walk} and not result.attention
    assert any("only steps into place" in note for note in result.notes) != is_walk
    first = result.strides[0]
    accept = gaitmark.Edit("accept", first.side, "stride", first.start_s)
    assert gaitmark.analyse(result.trial, edits=[accept]).strides[0].counted


def test_every_interval_between_two_contacts_has_a_row():
    trial = with_gap(with_gap(walk("out-and-back").trial, LEFT_FOOT, 2.9, 3.9), ["right_toe"], 8, 8.4)
    result = gaitmark.analyse(trial)
    for side in SIDES:
        contacts = [event.time_s for event in select(result.events, side, IC)]
        assert [stride.start_s for stride in result.strides if stride.side == side] == contacts[:-1]


@needs_data
@pytest.mark.parametrize("name", ["c146/09", "c393/17"])
def test_an_event_that_the_detector_disbelieves_moves_no_mean(name):
    trial = gaitmark.read_c3d(CHILDREN / f"{name}.c3d")
    found, true = gaitmark.analyse(trial), gaitmark.analyse(trial, gaitmark.Profile(method="stored"))
    assert found.summary.spread("speed_m_s", "right").mean == pytest.approx(
        true.summary.spread("speed_m_s", "right").mean, rel=0.02
    )
    assert all(event.confidence > 0.05 for event in found.events if event.kind == IC)


@pytest.mark.parametrize("part", ["toe", "heel"])
def test_a_hidden_marker_is_rebuilt_from_the_rest_of_its_foot_and_flagged(part):
    true, found = (gaitmark.analyse(each) for each in (walk().trial, with_gap(walk().trial, [f"left_{part}"], 4, 9)))
    assert [s.stride_length_m for s in found.strides] == pytest.approx(
        [s.stride_length_m for s in true.strides], abs=0.01
    )
    assert found.nexus_parameters["left"] == pytest.approx(true.nexus_parameters["left"], abs=0.3)
    assert [e for e in found.events if "substitute_marker" in e.flags] == [
        e for e in select(found.events, "left") if e.time_s > 3.95
    ]


def test_another_marker_in_place_of_one_toe_is_flagged_and_gives_no_nexus_step_width():
    result = gaitmark.analyse(keeping(walk().trial, lambda role: role != "left_toe"))
    assert all(("substitute_marker" in event.flags) == (event.side == "left") for event in result.events)
    assert "Step Width" not in result.nexus_parameters["left"] and "Stride Length" in result.nexus_parameters["left"]


@needs_data
def test_a_remark_says_when_the_toes_and_the_heels_disagree_on_the_longer_step():
    notes = [
        gaitmark.analyse(gaitmark.read_c3d(WALKS / name)).notes for name in ("sofamehack/s17/02.c3d", "djs/s01/01.c3d")
    ]
    assert "The left step is the longer in gaitmark's tables" in notes[0][0] and "longer" not in str(notes[1])
