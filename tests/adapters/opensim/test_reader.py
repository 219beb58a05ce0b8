"""TRC files and the force files beside them."""

import re
from dataclasses import replace

import numpy as np
import pytest

from gaitmark.adapters.recordings import read_trial
from gaitmark.errors import InputError
from helpers import walk, with_gap
from text_formats import assert_same_forces, assert_same_markers, cortex_forces_text, mot_text, put, trc_text


@pytest.fixture
def trial():
    return replace(walk(steps=4, plates=2, rate_hz=120).trial, first_frame=104)


def without_lines(text, start, stop):
    lines = text.split("\n")
    return "\n".join(lines[:start] + lines[stop:])


@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\t\t\n"),
        lambda text: re.sub(r"(?<=[A-Z])\t\t\t", "\t\t", text).replace("Time", "Times\t"),
        lambda text: text.replace("\n120\t120\t", "\n  120.0\t\t  120.0\t\t"),
        lambda text: text.replace("\n120\t120\t", "\n0\t0\t"),
        lambda text: text.replace("\t", ";").replace(".", ","),
        lambda text: text.replace("\t", ","),
        lambda text: text.replace(".", ","),
        lambda text: re.sub(r"(?<=\d)\t\t\t(?=\t-?\d)", "\tNaN\tnan\t#N/A", text),
        lambda text: text.rstrip("\n"),
    ],
)
def test_spellings_of_one_file_agree(tmp_path, trial, change):
    trial = with_gap(with_gap(trial, ["left_toe"], 0.5, 0.6), [list(trial.markers)[-1]], 1.0, 1.1)
    read = read_trial(put(tmp_path / "a.trc", change(trc_text(trial))))
    assert_same_markers(read, trial)
    assert (read.vertical_axis, read.warnings) == ("+y", ())


def test_spaces_serve_as_tabs_unless_they_hide_a_gap(tmp_path, trial):
    assert_same_markers(read_trial(put(tmp_path / "a.trc", trc_text(trial, unit="m").replace("\t", "  "))), trial)
    put(tmp_path / "a.trc", trc_text(with_gap(trial, ["left_toe"], 0.5, 0.6)).replace("\t", "  "))
    with pytest.raises(InputError, match="line 67 has fewer numbers"):
        read_trial(tmp_path / "a.trc")


def test_frames_that_are_left_out_are_gaps(tmp_path, trial):
    read = read_trial(put(tmp_path / "a.trc", without_lines(trc_text(trial), 66, 78)))
    assert_same_markers(read, with_gap(trial, trial.markers, 0.5, 0.6))


def test_rows_whose_cells_have_slipped_are_gaps(tmp_path, trial):
    text = re.sub(r"(?<=\d)\t\t\t\t", "\t\t\t", trc_text(with_gap(trial, ["left_toe"], 0.5, 0.6)))
    read = read_trial(put(tmp_path / "a.trc", text))
    assert_same_markers(read, with_gap(trial, trial.markers, 0.5, 0.6))
    assert "12 of its rows, the first in line 67" in read.warnings[0]


def test_a_file_that_is_cut_short_loses_its_broken_row_and_says_so(tmp_path, trial):
    text = trc_text(trial)
    read = read_trial(put(tmp_path / "a.trc", text[: text.index("\n201\t") + 40]))
    assert read.frames == 200 and "may be cut short" in read.warnings[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: "", "no line of labels"),
        (lambda text: text[: text.index("\n\n")], "0 rows of numbers"),
        (lambda text: text.replace("\n120\t120\t", "\n100\t100\t"), "says 100 Hz, but its times advance at 120"),
        (lambda text: text.replace("\n7\t", "\n5\t"), "line 13 has no frame number"),
        (lambda text: re.sub(r"(\n7\t\S+\t)\S+", r"\g<1>1.234.567", text), "line 13 holds '1.234.567'"),
        (lambda text: text.replace("\t\t\t", "\t").replace("LHEE\t", ""), "each label needs three"),
        (lambda text: text.replace("\t", ",").replace(".", ","), "Export"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(tmp_path, trial, change, cause):
    with pytest.raises(InputError, match=rf"a\.trc: .*{cause}"):
        read_trial(put(tmp_path / "a.trc", change(trc_text(trial))))


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_TEXT_BYTES", "MAX_TEXT_ROWS", "MAX_TEXT_CELLS", "MAX_FRAMES"])
def test_the_limits_hold(tmp_path, trial, monkeypatch, limit):
    put(tmp_path / "a.trc", trc_text(trial))
    monkeypatch.setattr(f"gaitmark.limits.{limit}", 100)
    with pytest.raises(InputError, match=r"a\.trc: .* 100\b"):
        read_trial(tmp_path / "a.trc")


@pytest.mark.parametrize(
    ("name", "spelling"),
    [
        ("a.mot", {}),
        ("a_grf.sto", {"force": "{n}_ground_force_v{axis}", "centre": "{n}_ground_force_p{axis}"}),
        ("a_forces.mot", {"force": "ground_force_v{axis}", "centre": "ground_force_p{axis}"}),
        ("a_GRF.mot", {"force": "ground_force_v{axis}_{n}", "centre": "ground_force_p{axis}_{n}"}),
        ("a.sto", {"force": "f{n}_{axis}", "centre": "p{n}_{axis}", "names": "123"}),
        ("a.forces", None),
    ],
)
def test_forces_beside_the_file_are_read(tmp_path, trial, name, spelling):
    put(tmp_path / name, cortex_forces_text(trial) if spelling is None else mot_text(trial, **spelling))
    read = read_trial(put(tmp_path / "a.trc", trc_text(trial)))
    assert_same_forces(read, trial)
    assert not read.warnings


def test_forces_are_gaps_where_their_file_has_none(tmp_path, trial):
    put(tmp_path / "a.mot", without_lines(without_lines(mot_text(trial), 504, 524), 4, 104))
    force = read_trial(put(tmp_path / "a.trc", trc_text(trial))).plates[0].force_n[:, 2]
    assert np.flatnonzero(np.isnan(force)).tolist() == [*range(100), *range(500, 520)]
    np.testing.assert_allclose(np.abs(force[520:]), np.abs(trial.plates[0].force_n[520:, 2]), atol=1e-3)


def test_joint_angles_under_the_trials_name_are_passed_over(tmp_path, trial):
    put(tmp_path / "a.mot", "endheader\ntime\tpelvis_tx\tknee_angle_r\n0\t1\t2\n1\t2\t3\n")
    put(tmp_path / "a.forces", cortex_forces_text(trial))
    read = read_trial(put(tmp_path / "a.trc", trc_text(trial)))
    assert (len(read.plates), read.warnings) == (2, ())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lambda trial: mot_text(trial, np.eye(3)), "vertical axis is not the markers'"),
        (lambda trial: mot_text(replace(trial, first_frame=5000)), "times lie outside"),
        (lambda trial: mot_text(trial, np.array([[0, -1, 0], [0, 0, 1], [-1, 0, 0]])), "does not lie under the feet"),
        (lambda trial: mot_text(trial, centre="other_{n}_{axis}"), "no force with a centre of pressure"),
        (lambda trial: "nonsense", "no line of column names"),
    ],
)
def test_forces_that_do_not_fit_cost_only_themselves(tmp_path, trial, text, cause):
    put(tmp_path / "a_grf.mot", text(trial))
    read = read_trial(put(tmp_path / "a.trc", trc_text(trial)))
    assert not read.plates and cause in read.warnings[0] and "a_grf.mot" in read.warnings[0]
