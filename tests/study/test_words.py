"""Conditions from notes and names."""

from pathlib import PurePosixPath

import pytest

import gaitmark
from gaitmark.study.words import ConditionWords

WORDS = ConditionWords(gaitmark.load_profile().study)


@pytest.mark.parametrize(
    ("path", "notes", "conditions", "visit"),
    [
        ("/a/walk01.c3d", "good trial, left on FP2", (), "/a"),
        ("/a/WalkAFO02.c3d", "", ("AFO",), "/a"),
        ("/a/walkWithAFOs.c3d", "", ("AFO",), "/a"),
        ("/a/Gang_barfuß_3.c3d", "", ("barefoot",), "/a"),
        ("/a/marche.c3d", "Pieds nus, avec DEAMBULATEUR", ("barefoot", "walker"), "/a"),
        ("/a/barefoot01.c3d", "shoes + AFO", ("AFO", "shoes"), "/a"),
        ("/a/barefoot01.c3d", "crutches", ("barefoot", "crutches"), "/a"),
        ("/a/1.c3d", "shoes, without AFO", ("shoes",), "/a"),
        ("/a/ohne Orthese.c3d", "", ("no orthosis",), "/a"),
        ("/a/Shoes/walker/1.c3d", "", ("shoes", "walker"), "/a"),
        ("/a/2024-05-01 barefoot/1.c3d", "", ("barefoot",), "/a/2024-05-01"),
        ("/a/shoes/1_barefoot.c3d", "", ("barefoot",), "/a"),
        ("/a/Schumann/hurricane.c3d", "", (), "/a/Schumann"),
    ],
)
def test_words_give_the_condition_and_the_folder_the_visit(path, notes, conditions, visit):
    found = WORDS.circumstances(PurePosixPath(path), notes)
    assert (found.conditions, found.visit_folder, found.left_out) == (conditions, visit, "")


def test_a_patient_called_walker_has_no_frame():
    found = WORDS.circumstances(PurePosixPath("/lab/Walker/Walker_01.c3d"), subject="Jo Walker")
    assert (found.conditions, found.visit_folder) == ((), "/lab/Walker")


@pytest.mark.parametrize(
    ("path", "notes", "left_out"),
    [
        ("/a/1.c3d", "tripped, DO NOT USE", True),
        ("/a/walk_DoNotUse.c3d", "", True),
        ("/a/nicht verwenden/1.c3d", "", True),
        ("/a/1.c3d", "do not exclude", False),
        ("/a/2024 study, adults excluded/1.c3d", "", False),
    ],
)
def test_marks_that_leave_a_trial_out(path, notes, left_out):
    assert bool(WORDS.circumstances(PurePosixPath(path), notes).left_out) == left_out


def test_a_lab_adds_words_of_its_own(tmp_path):
    (tmp_path / "lab.yaml").write_text("study: {conditions: {feet: {FES: [stim]}}}")
    words = ConditionWords(gaitmark.load_profile(tmp_path / "lab.yaml").study)
    assert [words.circumstances(PurePosixPath(name)).conditions for name in ("stim1", "shod1")] == [
        ("FES",),
        ("shoes",),
    ]
