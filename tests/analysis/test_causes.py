"""A visit asks once for each cause, states what nobody can answer, and is never silent about a lost foot."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from altered_walks import crossings_of, from_the_side, on_a_ramp, on_stairs, with_forces_later, with_legs_exchanged
from clinic_helpers import Desk, words
from gaitmark.adapters.c3d.create import create_c3d, points_of
from gaitmark.analysis.traits import traits_among
from gaitmark.calibration.patient import Correction, warnings_about
from gaitmark.events import FO, IC, KINDS, SIDES
from gaitmark.signals.filters import butterworth
from helpers import LEFT_FOOT, SHARED, in_shoes, keeping, moved, needs_data, read_csv, record, run_here, walk, with_gap

MORE = SHARED / "data" / "more-visits"


def visit_of(trials):
    (visit,) = gaitmark.visits_of(gaitmark.analyse_session(list(trials)))
    return visit


def real(name):
    return map(gaitmark.read_c3d, sorted((MORE / name).glob("*.c3d")))


def asked(visit):
    return [each.notice.code for each in visit.waiting]


def with_gaps_at_contacts(seed):
    trial = (simulated := walk(seed=seed)).trial
    for time_s in (each.time_s for each in simulated.events if (each.side, each.kind) == ("left", IC)):
        trial = with_gap(trial, LEFT_FOOT, time_s - 0.04, time_s + 0.04)
    return trial


def with_forces(trial, change):
    return replace(trial, plates=tuple(replace(plate, force_n=change(plate)) for plate in trial.plates))


def waiting_in(out):
    return [row for row in read_csv(out / "notices.csv") if row["needs_answer"] == "yes" and not row["answered_by"]]


@pytest.mark.slow
def test_doubts_of_one_cause_are_one_question_that_lists_them_and_one_answer_settles_them(tmp_path):
    run_here([record(tmp_path / "in", {f"{n}.c3d": with_gaps_at_contacts(n) for n in (1, 2, 3)})], tmp_path / "out")
    (row,), desk = waiting_in(tmp_path / "out"), Desk(tmp_path / "out")
    (question,) = desk.visit["questions"]
    assert len(question["moments"]) == row["text"].count("at frame") > 10 and "a marker is hidden" in question["text"]
    assert {each["trial"]["file"] for each in question["moments"]} == {"1.c3d", "2.c3d", "3.c3d"}
    assert desk.step("answer", question=question["id"], answer=question["answers"][0])["questions"] == []
    assert waiting_in(tmp_path / "out") == [] and "Nothing is flagged" in desk.record


@pytest.mark.slow
def test_a_broken_amplifier_is_asked_once_for_the_lab(tmp_path):
    for name, seeds in (("Anna", (1, 2)), ("Bert", (3, 4))):
        dead = (with_forces(walk(seed=n, plates=2).trial, lambda plate: plate.force_n * 0) for n in seeds)
        record(tmp_path / "lab" / name, {f"{n}.c3d": replace(each, subject=name) for n, each in enumerate(dead)})
    run_here([tmp_path / "lab"], tmp_path / "out")
    assert [(row["code"], row["person"]) for row in waiting_in(tmp_path / "out")] == [("plate_faulty", "")]
    first = Desk.pressed(tmp_path / "lab" / "Anna")
    assert first.visit["waiting"] == 1
    first.answer_all()
    second = Desk.pressed(tmp_path / "lab" / "Bert")
    assert second.visit["questions"] == [] == waiting_in(second.folder)
    first.step("undo")
    assert second.visit["waiting"] == 1


def test_forces_that_a_lab_filters_are_stated_on_the_record_and_not_asked_about(tmp_path):
    trial = with_forces(walk(plates=2).trial, lambda plate: butterworth(plate.force_n, plate.rate_hz, 10))
    assert not run_here([record(tmp_path / "in", {"1.c3d": trial})], tmp_path / "out").attention
    printed = words((tmp_path / "out" / "report.html").read_bytes()).partition("Appendix:")[0]
    assert "How exact the timing is: Steps on a plate were timed from the markers" in printed


@pytest.mark.parametrize(
    ("contact_ms", "foot_off_ms", "code"),
    [
        (30, 0, "correction_stated"),
        (-5, 30, "correction_stated"),
        (30, 28, "large_correction"),
        (60, 0, "large_correction"),
    ],
)
def test_a_correction_is_a_question_only_if_it_looks_like_a_fault(contact_ms, foot_off_ms, code):
    shifts = dict(zip(KINDS, (contact_ms, foot_off_ms)))
    (said,) = warnings_about(Correction("model", side, kind, shifts[kind], 6, 3) for side in SIDES for kind in KINDS)
    assert (said.code, said.needs_answer) == (code, code == "large_correction")


def test_only_an_event_that_stands_out_from_its_fellows_is_no_trait():
    (trait,) = traits_among(
        [{f"left {FO}": (0.5, 0.45), f"right {FO}": (0.95, 0.4)}, {f"left {FO}": (0.55,), f"right {FO}": (0.9,)}]
    )
    events = [gaitmark.Event("left", FO, 1.0, confidence=each) for each in (0.4, 0.2)]
    assert [trait.explains(each) for each in events] == [True, False]
    assert traits_among([{f"left {FO}": (0.4, 0.4)}]) == ()


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize("name", ["stroke-07", "stroke-11", "stroke-13", "stroke-14"])
def test_a_stroke_patient_is_asked_nothing_and_the_visit_is_not_parted(name):
    visit = visit_of(real(name))
    assert (asked(visit), len(visit.conditions)) == ([], 1)
    rough = [each.worded("report") for each in visit.stated]
    assert any("left foot offs only roughly" in each for each in rough) == (name in ("stroke-07", "stroke-13"))


@pytest.mark.parametrize(("faster", "conditions"), [(1, 1), (1.15, 2)])
def test_markers_part_a_visit_only_if_pooling_would_change_a_mean(faster, conditions):
    trials = [walk(seed=n).trial if n < 4 else in_shoes(walk(seed=n).trial, faster=faster) for n in range(1, 7)]
    visit = visit_of(trials)
    assert len(visit.conditions) == conditions and asked(visit) == ["markers_moved"] * (conditions - 1)


def test_walk_and_walking_are_one_condition(tmp_path):
    names = ("walk 1", "Walking 2", "walking 3", "crouch 1", "crouch 2")
    run_here(
        [record(tmp_path / "in", {f"{name}.c3d": walk(seed=n).trial for n, name in enumerate(names)})], tmp_path / "out"
    )
    assert len({row["condition"] for row in read_csv(tmp_path / "out" / "files.csv")}) == 2


@pytest.mark.parametrize("part", ["heel", "toe"])
def test_a_foot_that_is_mostly_hidden_is_a_question_that_names_the_marker(part):
    def hidden(seed):
        trial = keeping(walk(seed=seed).trial, lambda role: not role.endswith(("ankle", "metatarsal", "hallux")))
        return with_gap(trial, [f"right_{part}"], 1.5, 99)

    (question,) = [each for each in visit_of(map(hidden, (1, 2, 3))).waiting if each.notice.code == "foot_lost"]
    assert f"right foot has no strides, or far fewer than were walked: its {part} marker is hidden" in question.notice
    assert "could stand in" in question.notice


def test_both_feet_are_judged_against_what_was_walked():
    def with_holes(seed):
        trial = walk(seed=seed, steps=16).trial
        feet = [role for role in trial.markers if not role.endswith(("sis", "sacrum"))]
        return with_gap(trial, feet, 2.0, 7.0)

    assert "foot_lost" in asked(visit_of(map(with_holes, (1, 2))))
    assert not any(each.code == "foot_lost" for each in gaitmark.analyse(walk(steps=7).trial).notices)


def test_a_point_of_an_unknown_label_stands_in_for_a_hidden_toe_marker(tmp_path):
    whole = keeping(walk().trial, lambda role: not role.endswith(("metatarsal", "hallux")))
    beside = whole.markers["right_toe"] + 0.1 * (whole.markers["right_toe"] - whole.markers["right_heel"])
    knee = whole.markers["right_ankle"] + [0, 0, 0.2]
    points = points_of(with_gap(whole, ["right_toe"], 1.0, 99)) | {"Q1": 1000 * knee, "Q2": 1000 * beside}
    create_c3d(tmp_path / "a.c3d", whole, points)
    result = gaitmark.analyse(gaitmark.read_c3d(tmp_path / "a.c3d"))
    assert result.trial.labels["right_hallux"] == "Q2"
    assert len(result.strides) == len(gaitmark.analyse(whole).strides)


def test_an_ankle_that_stands_in_for_one_heel_makes_up_no_longer_step():
    whole = walk().trial
    lengths = [
        [gaitmark.analyse(trial).summary.spread("step_length_m", side).mean for side in SIDES]
        for trial in (whole, keeping(whole, lambda role: role != "right_heel"))
    ]
    assert lengths[1] == pytest.approx(lengths[0], abs=0.02)


@needs_data
def test_in_padova_both_feet_have_strides():
    (condition,) = visit_of(real("padova")).conditions_counted
    assert min(condition.summary.spread("stride_time_s", side).count for side in SIDES) >= 5


@pytest.mark.parametrize("grade", [0.007, -0.007])
def test_toe_clearance_is_measured_from_the_floor_that_the_footfalls_show(grade):
    tilted = moved(walk().trial, [[1, 0, 0], [0, 1, 0], [grade, 0, 1]])
    level, found = (
        gaitmark.analyse(each).summary.spread("min_toe_clearance_m", "left").mean for each in (walk().trial, tilted)
    )
    assert found == pytest.approx(level, abs=0.0005)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("ground", "context"),
    [
        (lambda trial, sign: on_stairs(trial, sign * 0.08, 0.6), "step"),
        (lambda trial, sign: on_stairs(trial, sign * 0.2, 0.25), "step"),
        (lambda trial, sign: on_stairs(trial, sign * 0.15, 0.5, slice(4, 6)), "step"),
        (lambda trial, sign: on_a_ramp(trial, sign * 8), "slope"),
        (lambda trial, sign: on_a_ramp(trial, sign * 16), "slope"),
    ],
)
def test_steps_are_told_from_ramps(ground, context, sign):
    assert {each.context for each in gaitmark.analyse(ground(walk().trial, sign)).strides} - {"straight"} == {context}


@pytest.mark.parametrize(("every", "noise_m"), [(1, 0.0), (3, 0.004)])
@pytest.mark.parametrize("crossings", [(1, 2), (1, 3), (1, 7)])
def test_legs_that_exchange_labels_in_a_side_view_are_put_back(every, noise_m, crossings):
    view = from_the_side(walk(seed=3).trial, noise_m, every)
    true, found = map(gaitmark.analyse, (view, with_legs_exchanged(view, *crossings_of(view)[list(crossings)])))
    assert [(s.side, round(s.start_s, 2)) for s in found.strides] == [
        (s.side, round(s.start_s, 2)) for s in true.strides
    ]


@pytest.mark.parametrize("by_s", [-0.95, -0.5, 0.55, 1.1])
def test_forces_on_another_clock_are_one_question_and_give_no_event(by_s):
    (result,) = results = gaitmark.analyse_session([with_forces_later(walk(plates=3).trial, by_s)])
    assert asked(gaitmark.visits_of(results)[0]) in (["forces_misfit"], ["plates_out_of_sync"])
    assert all(each.source != "plate" for each in result.events)


@pytest.mark.parametrize(("shift_m", "is_used"), [(0.0, True), (3.0, False)])
def test_corners_in_other_axes_are_turned_if_the_feet_confirm_it(shift_m, is_used):
    trial, y_up = walk(plates=2).trial, np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])
    plates = (
        replace(p, corners_m=(p.corners_m + np.array([0, shift_m, 0])) @ y_up, centre_of_pressure_m=None)
        for p in trial.plates
    )
    contacts = gaitmark.analyse(replace(trial, plates=tuple(plates))).contacts
    assert [each.side for each in contacts] == [each.side for each in gaitmark.analyse(trial).contacts] * is_used


@pytest.mark.parametrize(("scale", "is_used"), [(1, True), (0.3, False), (3, False)])
def test_a_plate_without_a_matrix_is_used_if_the_weight_confirms_it(scale, is_used):
    trial = with_forces(walk(plates=1).trial, lambda plate: plate.force_n * scale)
    result = gaitmark.analyse(replace(trial, plates=tuple(replace(each, lacks_matrix=True) for each in trial.plates)))
    assert bool(result.contacts) == is_used == any(each.code == "matrix_assumed" for each in result.notices)


@needs_data
@pytest.mark.parametrize("name", ["zero-matrix", "bts-corners"])
def test_such_real_plates_give_events(name):
    assert any(each.source == "plate" for each in gaitmark.analyse(next(real(name))).events)
