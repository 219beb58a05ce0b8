"""The CSV file that Nexus exports, also after a spreadsheet has saved it."""

import re
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from gaitmark.adapters.recordings import read_trial, read_trials
from gaitmark.errors import InputError
from helpers import as_stored, assert_same_events, needs_data, walk, with_gap
from text_formats import FORMATS, assert_same_forces, assert_same_markers, nexus_blocks, nexus_text, put

PARAMETERS = {"Gait Cycle Parameters": ["Subject,Context,Name,Value,Units", "Zoë,Left,Cadence,110,steps/min"]}


@pytest.fixture
def trial():
    simulated = walk(steps=4, plates=2)
    trial = replace(simulated.trial, first_frame=51, events=as_stored(simulated.events, 0.5))
    return with_gap(trial, ["left_ankle"], 0.5, 0.6)


def check(read, trial):
    assert_same_markers(read, trial)
    assert_same_forces(read, trial)
    assert_same_events(read.events, trial.events, 0.01)
    assert (read.subject, read.warnings) == ("Zoë", ())


def padded(text):
    return "\n".join(line + "," * (60 - line.count(",")) for line in text.split("\n"))


def quoted(text):
    return "\n".join(",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(",")) for line in text.split("\n"))


@pytest.mark.parametrize("order", list(permutations(["Trajectories", "Devices", "Events"])))
def test_blocks_in_any_order(tmp_path, trial, order):
    blocks = nexus_blocks(trial)
    text = nexus_text(PARAMETERS | {title: blocks[title] for title in order} | {"Newer Block": ["100", "1,2,x"]})
    read = read_trial(put(tmp_path / "a.csv", text, "utf-8-sig"))
    check(replace(read, warnings=read.warnings[1:]), trial)
    assert "'Newer Block' is not read" in read.warnings[0]


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (padded, "cp1252"),
        (quoted, "utf-8"),
        (lambda text: text.replace(" - ", " \u2013 "), "utf-8"),
        (lambda text: "sep=;\n" + padded(text).replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "cp1252"),
        (lambda text: padded(text).replace(",", "\t"), "utf-16"),
        (lambda text: text.replace("\n\n", "\n"), "utf-8"),
        (lambda text: text.replace("\n", "\r\r\n"), "utf-8"),
    ],
)
def test_as_spreadsheets_save_it(tmp_path, trial, change, encoding):
    check(read_trial(put(tmp_path / "a.csv", change(nexus_text(nexus_blocks(trial))), encoding)), trial)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace(".", ","), "more cells than the header"),
        (lambda text: text[text.index("Events") :], "no Trajectories block"),
        (lambda text: text + text, "2 Trajectories blocks"),
        (lambda text: re.sub(r"Foot Off,[\d.]+", "Foot Off,soon", text), "event in line .* no valid time"),
        (lambda text: text.replace("\n60,0,", "\n59,0,", 1), "line 15 has no frame number"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(tmp_path, trial, change, cause):
    with pytest.raises(InputError, match=rf"a\.csv: .*{cause}"):
        read_trial(put(tmp_path / "a.csv", change(nexus_text(nexus_blocks(trial)))))


def test_each_subject_has_their_own_events(tmp_path, trial):
    blocks, other = nexus_blocks(trial), nexus_blocks(replace(trial, events=trial.events[:2]), "Bo")
    rate, *own = blocks["Trajectories"]
    joined = [
        first.removesuffix(",") * (at == 0) + first * (at > 0) + "," + second.split(",", 2)[2]
        for at, (first, second) in enumerate(zip(own, other["Trajectories"][1:]))
    ]
    text = nexus_text({"Trajectories": [rate, *joined], "Events": blocks["Events"] + other["Events"][2:]})
    trials = read_trials(put(tmp_path / "a.csv", text))
    assert [(each.subject, len(each.events)) for each in trials] == [("Zoë", len(trial.events)), ("Bo", 2)]


def test_a_plate_without_a_centre_of_pressure_is_named_and_the_operators_marks_are_read(tmp_path, trial):
    put(tmp_path / "a.Trial.enf", "[TRIAL_INFO]\nFP1=Left\nFP2=Invalid\n")
    read = read_trial(put(tmp_path / "a.csv", nexus_text(nexus_blocks(trial)).replace("Cx,Cy,Cz", "Mx,My,Mz", 1)))
    assert [(plate.number, plate.mark) for plate in read.plates] == [(2, "invalid")]
    assert "'AMTI #1' is not used: it has no centre of pressure" in read.warnings[0]


@needs_data
def test_a_real_export_gives_its_plates_and_model_outputs():
    read = read_trial(FORMATS / "nexus-export.csv")
    assert [(plate.number, plate.force_n.shape) for plate in read.plates] == [(1, (4480, 3)), (2, (4480, 3))]
    np.testing.assert_allclose(read.markers["left_asis"][0], [-0.10537, -0.313734, 0.933427])
    np.testing.assert_allclose(read.angles_deg["left", "ankle"][0], [1.02819, 0.466118, -9.35692])
    assert read.moments_nm_kg["left", "ankle"][4, 0] == pytest.approx(-0.0142553)
