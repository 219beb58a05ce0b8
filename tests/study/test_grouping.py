"""Who walked, on which visit and in which condition, as `run` reports it."""

import shutil
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d, points_of
from gaitmark.adapters.c3d.file import C3dFile
from helpers import ORIGINALS, SHARED, column, in_shoes, keeping, moved, needs_data, read_csv, record, run_here, walk


def walker(seed, subject="Ann", size=1.0, task="straight", **options):
    return replace(moved(walk(task, seed=seed, **options).trial, size * np.eye(3)), subject=subject)


def groups(tmp_path, trials, trials_table=None, **options):
    """Each file's person, visit and condition, and the run's totals."""
    totals = run_here([record(tmp_path / "in", trials)], tmp_path / "out", write="none", trials=trials_table, **options)
    rows = read_csv(tmp_path / "out" / "files.csv")
    return {row["file"]: (row["person"], row["visit"], row["condition"]) for row in rows}, totals


@pytest.mark.parametrize("subject", ["", "PlugInGait"])
def test_strangers_share_neither_means_nor_corrections(tmp_path, subject):
    trials = {"1.c3d": walker(1, subject, plates=2), "2.c3d": walker(2, subject, 0.75), "3.c3d": walker(3, subject)}
    found, totals = groups(tmp_path, trials)
    assert found["1.c3d"] == found["3.c3d"] and found["1.c3d"][0] != found["2.c3d"][0]
    assert set(column(tmp_path / "out" / "corrections.csv", "hits")) == {"1.c3d", "3.c3d"}
    assert {row["flags"] for row in read_csv(tmp_path / "out" / "summary.csv")} == {"grouping_guessed"}
    assert "is a guess" in column(tmp_path / "out" / "files.csv", "message")["2.c3d"] and totals.attention


def test_one_persons_trials_are_pooled_under_a_green_headline(tmp_path):
    found, totals = groups(tmp_path, {"1.c3d": walker(1), "2.c3d": walker(2), "static.c3d": walker(3, task="standing")})
    assert set(found.values()) == {("Ann", "in", "")} and not totals.attention
    assert "Nothing is flagged" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert sum(int(row["count"]) for row in read_csv(tmp_path / "out" / "summary.csv")) == totals.strides == 18


@pytest.mark.parametrize("sides", [("left", "right"), ("right",)])
def test_markers_that_sit_differently_are_another_condition(tmp_path, sides):
    found, totals = groups(tmp_path, {"1.c3d": walker(1), "2.c3d": walker(2), "3.c3d": in_shoes(walker(3), sides)})
    assert [found[name] for name in sorted(found)] == [("Ann", "in", f"marker placement {n}") for n in (1, 1, 2)]
    assert totals.attention.warned_trials == 3


def test_named_conditions_need_no_guess(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "2.Trial.enf").write_text("[TRIAL_INFO]\nDESCRIPTION=AFO\nNOTES=with rollator\n")
    (tmp_path / "in" / "3.Trial.enf").write_text("[TRIAL_INFO]\nNOTES=fell, do not use\n")
    trials = {"barefoot/1.c3d": walker(1), "2.c3d": in_shoes(walker(2)), "3.c3d": walker(3, plates=2)}
    found, totals = groups(tmp_path, trials)
    assert (found["barefoot/1.c3d"], found["2.c3d"]) == (("Ann", "in", "barefoot"), ("Ann", "in", "AFO, walker"))
    assert column(tmp_path / "out" / "strides.csv", "counted") == {
        "barefoot/1.c3d": "yes",
        "2.c3d": "yes",
        "3.c3d": "no",
    }
    assert not totals.attention and set(column(tmp_path / "out" / "corrections.csv", "hits")) == {"3.c3d"}


def test_treadmill_and_floor_are_never_pooled_nor_are_belt_speeds(tmp_path):
    trials = {"1.c3d": walker(1)} | {
        f"{seed}.c3d": walker(seed, task="treadmill", speed_m_s=speed)
        for seed, speed in ((2, 1.2), (3, 1.22), (4, 0.8))
    }
    conditions = [key[2] for key in groups(tmp_path, trials)[0].values()]
    assert conditions == ["", "treadmill at 1.20 m/s", "treadmill at 1.20 m/s", "treadmill at 0.80 m/s"]
    (tmp_path / "t.csv").write_text("file,condition\n*,shoes\n")
    conditions = [key[2] for key in groups(tmp_path, trials, trials_table=tmp_path / "t.csv")[0].values()]
    assert conditions == ["shoes", *["shoes, treadmill"] * 3]


def test_a_copy_counts_once_even_cropped_and_in_another_folder(tmp_path):
    whole = walker(1, plates=2)
    cropped = replace(whole, markers={role: track[90:] for role, track in whole.markers.items()}, plates=())
    trials = {
        "day/1.c3d": whole,
        "day/1 - Copy.c3d": whole,
        "day/2.c3d": walker(2),
        "best/1.c3d": whole,
        "day/0.c3d": cropped,
    }
    found, _ = groups(tmp_path, trials)
    counted = column(tmp_path / "out" / "strides.csv", "counted")
    assert {name for name in trials if counted[name] == "yes"} == {"day/1.c3d", "day/2.c3d"}
    assert column(tmp_path / "out" / "corrections.csv", "hits")["day/2.c3d"] == "2"
    assert "same recording as day/1.c3d" in column(tmp_path / "out" / "files.csv", "message")["best/1.c3d"]
    assert {person for person, _, _ in found.values()} == {"Ann"}


def test_visits_are_one_persons_only_with_more_than_a_name(tmp_path):
    trials = {
        "Ann/2024/1.c3d": walker(1),
        "Ann/2025/1.c3d": walker(2, size=1.05),
        "x/1.c3d": walker(3, "Lab"),
        "y/1.c3d": walker(4, "Lab", 1.05),
    }
    found, _ = groups(tmp_path, trials)
    assert [(person, visit) for person, visit, _ in found.values()] == [
        ("Ann", "Ann/2024"),
        ("Ann", "Ann/2025"),
        ("Lab", "x"),
        ("Lab (2)", "y"),
    ]


def test_the_written_table_can_be_corrected_and_passed_back(tmp_path):
    trials = {"1.c3d": walker(1, ""), "2.c3d": in_shoes(walker(2, "")), "3.c3d": walker(3, "", 0.75)}
    guessed, _ = groups(tmp_path, trials)
    table = tmp_path / "out" / "trials.csv"
    confirmed, totals = groups(tmp_path, trials, trials_table=table)
    assert confirmed == guessed and "is a guess" not in column(tmp_path / "out" / "files.csv", "message")["3.c3d"]
    text = "file;person;condition;include;leg_length_m\r\n1.c3d;Zoë;usual;;0,8\r\n2.c3d;zoë;usual\r\n3.c3d;Bo;;no\r\n"
    table.write_bytes(text.encode("cp1252"))
    stated, totals = groups(tmp_path, trials, trials_table=table, resume=True)
    assert list(stated.values()) == [("Zoë", "in", "usual"), ("Zoë", "in", "usual"), ("Bo", "in", "")]
    assert table.read_bytes() == text.encode("cp1252") and not totals.kept
    summary = read_csv(tmp_path / "out" / "summary.csv")
    assert [(row["count"], row["flags"]) for row in summary if row["side"] == "left"] == [
        ("0", ""),
        ("10", "mixed_markers"),
    ]
    stride = next(row for row in read_csv(tmp_path / "out" / "strides.csv") if row["file"] == "2.c3d")
    assert float(stride["stride_length_hof"]) == pytest.approx(float(stride["stride_length_m"]) / 0.8, abs=1e-4)


def test_a_stated_mass_sets_the_threshold_in_all_of_a_persons_trials(tmp_path):
    trials = {f"{seed}.c3d": replace(walker(seed, plates=1), body_mass_kg=None) for seed in (1, 2)}
    (tmp_path / "t.csv").write_text("file,mass_kg\n1.c3d,68\n")
    profile = gaitmark.load_profile("paediatric")
    assert groups(tmp_path, trials, profile=profile)[1].warned == 2
    assert groups(tmp_path, trials, profile=profile, trials_table=tmp_path / "t.csv")[1].warned == 0


@needs_data
def test_real_patients_named_after_their_marker_set_and_two_encodings_of_one_trial(tmp_path):
    names = ("parkinson-1", "parkinson-2", "prefixed-float", "prefixed-dec-integer")
    results = gaitmark.analyse_session([gaitmark.read_c3d(ORIGINALS / f"{name}.c3d") for name in names])
    assert len({result.grouping.person for result in results}) == 3
    assert [result.grouping.set_aside for result in results] == ["", "", "", "duplicate_trial"]


@pytest.mark.slow
@needs_data
def test_each_labs_real_trials_in_one_folder(tmp_path):
    # These are one person each: the first pair shares a recording, and the second the mass and leg lengths.
    same = {"vendor-samples/s05": "vendor-samples/s04", "vienna/s06": "vienna/s04"}
    truth = {}
    for number, path in enumerate(sorted((SHARED / "data").glob("*walks/*/*/*.c3d"))):
        name, person = f"{path.parts[-3]}/{number}.c3d", "/".join(path.parts[-3:-1])
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, tmp_path / "in" / name)
        truth[name] = same.get(person, person)
    run_here([tmp_path / "in"], tmp_path / "out", write="none", report=False)
    found = {row["file"]: (row["person"], row["condition"]) for row in read_csv(tmp_path / "out" / "files.csv")}
    pairs = Counter((truth[a] == truth[b], found[a] == found[b]) for a, b in combinations(truth, 2))
    assert pairs[False, True] == 0 and pairs[True, True] >= 4 * pairs[True, False] > 0


def test_a_folder_without_names_is_one_person_even_with_heels_and_toes_alone():
    trials = [keeping(walker(seed, ""), lambda role: role.endswith(("heel", "toe"))) for seed in (1, 2)]
    results = gaitmark.analyse_session([replace(trial, body_mass_kg=None) for trial in trials])
    assert len({result.grouping.key for result in results}) == 1 and not results[0].attention


def test_shoes_are_another_condition_and_not_another_person_without_a_name_too(tmp_path):
    found, totals = groups(tmp_path, {"1.c3d": walker(1, ""), "2.c3d": in_shoes(walker(2, ""))})
    assert list(found.values()) == [("in", "in", "marker placement 1"), ("in", "in", "marker placement 2")]
    assert totals.waiting_count == 1


@pytest.mark.parametrize("role", ["left_asis", "right_ankle"])
def test_one_misplaced_marker_makes_neither_a_person_nor_a_condition(tmp_path, role):
    odd = walker(3, "")
    odd = replace(odd, markers={**odd.markers, role: odd.markers[role] + [0, 0, 0.09]})
    found, totals = groups(tmp_path, {"1.c3d": walker(1, ""), "2.c3d": walker(2, ""), "3.c3d": odd})
    assert set(found.values()) == {("in", "in", "")} and not totals.attention


@pytest.mark.slow
@pytest.mark.parametrize(
    "named",
    [
        {"SC_ngait_og5": "ngait", "SC_ngait_og6": "ngait", "SC_crouch_og1": "crouch", "SC_wpgait_l5": "wpgait"},
        {"Gait_SSWS_1": "SSWS", "Gait_Fast_1": "fast", "Gait_ssws_2": "SSWS"},
        {"walk1": "", "walk2": "", "walk_poles1": "poles"},
        {"Ann01": "", "Ann02": "", "AFO 1": "AFO"},
        {"AFO ramp 1": "AFO, ramp", "AFO level 1": "AFO, level"},
        {"walk01a": "", "walk01b": "", "walk 2024-03-01T10h15": "", "walk02 good - Copy": ""},
        {"first": "", "second": ""},
    ],
)
def test_file_names_that_differ_by_a_word_are_conditions(tmp_path, named):
    found, totals = groups(tmp_path, {f"{name}.c3d": walker(seed) for seed, name in enumerate(named, start=1)})
    assert {name[:-4]: key[2] for name, key in found.items()} == named and not totals.attention


@pytest.mark.parametrize(
    ("subject", "person"),
    [
        ("Mobility_markerset", "in"),
        ("PlugInGait FullBody Ai", "in"),
        ("CGM2.3", "in"),
        ("Patient", "in"),
        ("Patient 7", "Patient 7"),
        ("Pigott", "Pigott"),
    ],
)
def test_a_marker_sets_name_is_no_persons_name(tmp_path, subject, person):
    assert groups(tmp_path, {"1.c3d": walker(1, subject)})[0]["1.c3d"][0] == person


@pytest.mark.parametrize(
    ("folders", "people"),
    [(("Child 01", "Child 02"), 2), (("Children/a", "Children/b"), 2), (("Child 2024", "Child 2025"), 1)],
)
def test_a_name_inside_a_folders_name_joins_visits_only_if_it_is_the_whole_name(tmp_path, folders, people):
    found, _ = groups(
        tmp_path, {f"{folders[0]}/1.c3d": walker(1, "Child"), f"{folders[1]}/1.c3d": walker(2, "Child", 1.05)}
    )
    assert len({key[0] for key in found.values()}) == people


def test_what_is_stated_of_one_trial_renames_no_other(tmp_path):
    trials = {"1.c3d": walker(1, ""), "2.c3d": walker(2, ""), "3.c3d": walker(3, "", 0.75)}
    before, _ = groups(tmp_path, trials)
    (tmp_path / "t.csv").write_text("file,person\n1.c3d,Bert\n")
    after, _ = groups(tmp_path, trials, trials_table=tmp_path / "t.csv")
    assert after == before | {"1.c3d": ("Bert", "in", "")}


def test_a_row_for_one_subject_is_not_given_to_the_one_that_is_picked_out(tmp_path):
    anna, bert = walk(seed=1).trial, walk(seed=2).trial
    frames = min(anna.frames, bert.frames)
    points = {f"Anna:{label}": track[:frames] for label, track in points_of(anna).items()}
    points |= {f"Bert:{label}": track[:frames] + np.array([0, 2000, 0]) for label, track in points_of(bert).items()}
    create_c3d(tmp_path / "both.c3d", replace(anna, subject="", events=(), plates=()), points)
    (tmp_path / "t.csv").write_text("file,subject,person\nboth.c3d,Anna,A Child\nboth.c3d,Bert,B Adult\n")
    run_here([tmp_path / "both.c3d"], tmp_path / "out", write="none", trials=tmp_path / "t.csv", subject="Anna")
    assert column(tmp_path / "out" / "files.csv", "person") == {"both.c3d": "A Child"}


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize(
    ("folder", "person", "conditions", "date"),
    [
        ("leeds", "LLJ_029", {"ascent", "descent", "fast", "jog", "walk"}, ""),
        ("knee-sc", "SC", {"crouch", "ngait", "wpgait"}, ""),
        ("mobility-a04", "mobility-a04", {"fast", "SSWS", "slow"}, ""),
        ("mobility-c12", "mobility-c12", {"fast", "SSWS"}, ""),
        ("qualisys-type5", "340", {""}, "2020-05-13"),
        ("rehazenter-3", "rehazenter-3", {""}, "2020-06-25"),
    ],
)
def test_a_real_visit_is_one_person_with_the_conditions_of_its_file_names(tmp_path, folder, person, conditions, date):
    run_here([SHARED / "data" / "visits" / folder], tmp_path, write="none", report=False)
    assert set(column(tmp_path / "files.csv", "person").values()) == {person}
    means = [row for row in read_csv(tmp_path / "summary.csv") if row["count"] != "0"]
    assert {(row["condition"], row["date"], row["flags"]) for row in means} == {(each, date, "") for each in conditions}


@needs_data
def test_the_operators_marks_in_qualisys_and_the_date_of_bts_are_read(tmp_path):
    content = (SHARED / "data" / "visits" / "qualisys-type5" / "Gait - CGM2 1.c3d").read_bytes()
    (tmp_path / "a.c3d").write_bytes(content.replace(b"Auto", b"None", 1).replace(b"Auto", b"Left", 1))
    assert [plate.mark for plate in gaitmark.read_c3d(tmp_path / "a.c3d").plates] == ["invalid", "left"]
    assert gaitmark.read_c3d(ORIGINALS / "bts-plates-other-axes.c3d").circumstances.date == "2019-03-10"


@needs_data
def test_a_trial_that_qualisys_marks_as_not_used_is_left_out(monkeypatch):
    path, text = SHARED / "data" / "visits" / "qualisys-type5" / "Gait - CGM2 1.c3d", C3dFile.text
    assert not gaitmark.analyse(gaitmark.read_c3d(path)).grouping.set_aside
    monkeypatch.setattr(C3dFile, "text", lambda file, key: text(file, key).replace("True", "False"))
    assert gaitmark.analyse(gaitmark.read_c3d(path)).grouping.set_aside == "trial_left_out"
