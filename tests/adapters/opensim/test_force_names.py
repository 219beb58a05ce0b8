"""Which file gives a TRC file its forces."""

from dataclasses import replace

import pytest

from gaitmark.adapters.recordings import read_trial
from helpers import cli, column, run_here, walk
from text_formats import assert_same_forces, mot_text, put, trc_text

TRIAL, OTHER = (walk(steps=4, plates=2, **options).trial for options in ({}, {"seed": 3, "speed_m_s": 0.9}))


def codes(trial):
    return [each.code for each in trial.warnings]


@pytest.mark.parametrize(
    ("markers", "forces", "said"),
    [
        ("walk_markers.trc", "walk_grfs.sto", []),
        ("Walk 1.trc", "GRF_walk_1.mot", []),
        ("marker_data.trc", "grf.mot", []),
        ("walk.trc", "walk-ground-reaction.MOT", []),
        ("walk.trc", "grf.mot", ["forces_guessed"]),
        ("motion.trc", "subject01_walk_grf.mot", ["forces_guessed"]),
    ],
)
def test_the_names_that_people_use(tmp_path, markers, forces, said):
    put(tmp_path / forces, mot_text(TRIAL))
    put(tmp_path / "walk.mot", "angles\nendheader\ntime\tknee\thip\n0\t1\t2\n")
    read = read_trial(put(tmp_path / markers, trc_text(TRIAL)))
    assert_same_forces(read, TRIAL)
    assert codes(read) == said


def test_forces_under_no_trials_name_go_only_to_the_trial_that_they_fit(tmp_path):
    put(tmp_path / "grf.mot", mot_text(TRIAL))
    own, other = (read_trial(put(tmp_path / f"{n}.trc", trc_text(each))) for n, each in enumerate((TRIAL, OTHER)))
    assert own.plates and not other.plates
    assert [(each.code, each.needs_answer) for each in other.warnings] == [("forces_unused", False)]


def test_another_trials_forces_are_left_alone_and_a_second_file_is_named(tmp_path):
    for name in ("walk1_grf.mot", "walk1_grf_forces.mot"):
        put(tmp_path / name, mot_text(TRIAL))
    own, other = (read_trial(put(tmp_path / name, trc_text(TRIAL))) for name in ("walk1.trc", "walk10.trc"))
    assert codes(own) == ["second_force_file"] and (other.plates, other.warnings) == ((), ())


def test_forces_on_another_clock_are_asked_about(tmp_path):
    put(tmp_path / "a_grf.mot", mot_text(replace(TRIAL, first_frame=81)))
    (said,) = read_trial(put(tmp_path / "a.trc", trc_text(TRIAL))).warnings
    assert said.code == "forces_unused" and said.needs_answer


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["../f/{name}-x.mot", "../f/NAME-x.mot", "../f/*.mot", "f/a[1]-x.mot"])
def test_forces_that_are_named(tmp_path, monkeypatch, pattern):
    monkeypatch.chdir(tmp_path)
    for folder in "fm":
        (tmp_path / folder).mkdir()
    put(tmp_path / "f" / "a[1]-x.mot", mot_text(TRIAL))
    put(tmp_path / "f" / "0.mot", mot_text(OTHER))
    cli("run", put(tmp_path / "m" / "a[1].trc", trc_text(TRIAL)), "-o", "out", "--forces", pattern, "--jobs", 1)
    assert column(tmp_path / "out" / "contacts.csv", "verdict", "plate") == {"1": "clean", "2": "clean"}


def test_a_named_file_that_is_missing_is_asked_about_and_noticed_once_it_comes(tmp_path):
    options = {"forces": "{name}.txt", "resume": True}
    trc, out = put(tmp_path / "a.trc", trc_text(TRIAL)), tmp_path / "out"
    assert "No force file was found" in run_here([trc], out, **options).waiting[0]
    put(tmp_path / "a.txt", mot_text(TRIAL))
    assert not run_here([trc], out, **options).attention and column(out / "contacts.csv", "verdict")


def test_trials_that_differ_by_a_word_for_forces_keep_their_own_files(tmp_path):
    trials = {"walk": TRIAL, "walk_load": walk(steps=4, plates=2, seed=5).trial}
    for name, trial in trials.items():
        put(tmp_path / f"{name}.trc", trc_text(trial))
        put(tmp_path / f"{name}_grf.mot", mot_text(trial))
    for name, trial in trials.items():
        assert_same_forces(read := read_trial(tmp_path / f"{name}.trc"), trial)
        assert not read.warnings
