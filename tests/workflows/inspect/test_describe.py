"""`gaitmark inspect`."""

import numpy as np

from gaitmark.adapters.c3d.create import create_c3d
from helpers import cli, walk
from text_formats import mot_text, put, trc_text


def test_every_label_is_listed_even_where_no_feet_are_found(tmp_path):
    trial = walk().trial
    points = {f"marker {number}x": np.full((trial.frames, 3), 1.0 + number) for number in range(150)}
    create_c3d(tmp_path / "a.c3d", trial, points)
    output = cli("inspect", tmp_path / "a.c3d", status=1)
    assert all(label in output for label in points) and "no heel marker" in output


def test_a_trc_file_shows_its_roles_its_forces_and_a_profiles_marker_that_it_lacks(tmp_path):
    trial = walk(steps=4, plates=2).trial
    put(tmp_path / "a_grf.mot", mot_text(trial))
    put(tmp_path / "lab.yaml", "markers: {left_heel: LHEEE, right_heel: RHEE}")
    output = cli("inspect", put(tmp_path / "a.trc", trc_text(trial)), "--site", tmp_path / "lab.yaml")
    assert "Files beside it: a_grf.mot" in output and "Plates: 2" in output
    assert "names LHEEE as the left heel" in output and "names RHEE" not in output
