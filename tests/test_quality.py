"""One policy for every output."""

import re
from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark import quality
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.c3d.table import ANALYSIS
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.cli.button import run_action
from gaitmark.signals import resample
from helpers import ROOT, STORED, WALKS, as_stored, cli, needs_data, original, read_csv, record, walk


def test_the_manual_lists_every_flag_with_its_meaning_and_effect():
    page = (ROOT / "docs" / "flags.md").read_text("utf-8")
    listed = {}
    for section in page.split("\n## ")[1:]:
        effect = next((each for each in quality.Effect if each.value in section.replace("\n", " ")), None)
        listed |= {name: quality.Flag(effect, text) for name, text in re.findall(r"\| `(\w+)` \| (.*) \|", section)}
    assert listed == quality.FLAGS


def test_a_rejected_stride_reaches_no_mean_no_file_and_no_nexus(tmp_path, capsys):
    def other_side(role):
        return role if "sis" in role else re.sub("left|right", lambda m: "right" if m[0] == "left" else "left", role)

    trial = replace(walk().trial, markers={other_side(role): track for role, track in walk().trial.markers.items()})
    printed = cli("run", record(tmp_path / "in", {"a.c3d": trial}), "-o", tmp_path / "out")
    assert "Needs attention" in printed and "of which 0 are in the means" in printed
    assert {row["counted"] for row in read_csv(tmp_path / "out" / "strides.csv")} == {"no"}
    assert {row["speed_m_s_mean"] for row in read_csv(tmp_path / "out" / "summary.csv")} == {""}
    assert "None of its strides is counted" in read_csv(tmp_path / "out" / "files.csv")[0]["message"]
    assert ANALYSIS.read(C3dFile.open(tmp_path / "out" / "c3d" / "a.c3d")) == []
    nexus = MockNexus.open(tmp_path / "in" / "a.c3d")
    run_action(lambda: nexus, "detect", None)
    assert nexus.trial.subjects["Simulated"].analysis == {} and "Needs attention" in capsys.readouterr().out


@pytest.mark.slow
def test_a_mis_clicked_event_costs_its_strides_and_the_green_headline(tmp_path):
    events = list(as_stored(walk().events))
    events[3] = replace(events[3], time_s=events[3].time_s - 0.2)
    record(tmp_path / "in", {"a.c3d": replace(walk().trial, events=tuple(events))})
    printed = cli("run", tmp_path / "in", "-o", tmp_path / "out", "--keep-existing")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "1 event to check" in printed and "Needs attention" in page and "left stride (not counted)" in page
    strides = read_csv(tmp_path / "out" / "strides.csv")
    assert strides[0]["counted"] == "no" and sum(row["counted"] == "yes" for row in strides) >= 7
    written = gaitmark.analyse(gaitmark.read_c3d(tmp_path / "in" / "a.c3d"), STORED).nexus_parameters
    assert written["left"]["Foot Off"] == pytest.approx(61, abs=1.5)


def test_a_stride_that_nobody_can_take_is_not_counted():
    simulated = walk()
    markers = {role: track * [6.0 if "left" in role else 1.0, 1, 1] for role, track in simulated.trial.markers.items()}
    markers["left_toe"] = markers["left_heel"] + (
        simulated.trial.markers["left_toe"] - simulated.trial.markers["left_heel"]
    )
    del markers["left_ankle"], markers["left_fifth_metatarsal"]
    strides = gaitmark.analyse(replace(simulated.trial, markers=markers)).strides
    assert {"impossible" in stride.flags and not stride.counted for stride in strides if stride.side == "left"} == {
        True
    }


def test_events_without_strides_say_why():
    trial = walk().trial
    result = gaitmark.analyse(replace(trial, markers={role: track[:100] for role, track in trial.markers.items()}))
    assert result.events and "no foot lands, lifts and lands again" in result.warnings[0]


@needs_data
@pytest.mark.parametrize("name", ["parkinson-1", "parkinson-2"])
@pytest.mark.parametrize("profile", [gaitmark.Profile(), STORED], ids=["detected", "stored"])
def test_parkinson_gait_keeps_its_strides(name, profile):
    strides = gaitmark.analyse(original(name), profile).strides
    assert sum(stride.counted for stride in strides) >= 0.9 * len(strides) > 15


@needs_data
def test_a_foot_across_two_real_plates_does_not_shorten_the_mean_stance():
    result = gaitmark.analyse(gaitmark.read_c3d(WALKS / "vendor-samples" / "s12" / "01.c3d"))
    assert result.summary.spread("foot_off_pct", "left").mean == pytest.approx(61, abs=1.5)


def test_an_unusually_slow_stride_is_flagged_and_counted():
    trial, frames = walk(steps=14).trial, np.arange(walk(steps=14).trial.frames)
    first, last = (round(100 * walk(steps=14).events[at].time_s) for at in (12, 16))
    slowed = np.r_[frames[:first], np.arange(first, last, 1 / 1.7), frames[last:]]
    markers = {role: resample.cubic_at(track, slowed) for role, track in trial.markers.items()}
    result = gaitmark.analyse(replace(trial, markers=markers))
    assert [(s.counted, s.context) for s in result.strides if "irregular" in s.flags] == [(True, "straight")]
    assert result.attention.strides == 1
