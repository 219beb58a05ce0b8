"""The button under every answer that a real Nexus might give: no event is lost, and a second press changes nothing."""

import copy
import itertools
import json
import os
import shutil
from dataclasses import replace

import pytest

import gaitmark
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.nexus.backup import SavedTrial
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.nexus.mock import Behaviour, MockNexus
from gaitmark.adapters.nexus.sdk import NexusError, Sdk
from gaitmark.adapters.nexus.time_bar import TimeBar
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.workflows.button.press import press_button, restore_events
from gaitmark.workflows.button.rewriting import Rewriting
from helpers import ORIGINALS, needs_data, walk
from nexus_switches import CHOICES, ONE_SWITCH

AT_RISK = {
    "outside": ("Simulated", "Right", "Foot Off", 4, 0.0),
    "custom": ("Simulated", "Left", "Stumble", 200, 0.0),
    "pyCGM2": ("Simulated", "General", "Left-FP", 120, 0.0),
    "inactive": ("Other", "Left", "Foot Off", 90, 0.0),
    "nameless": ("", "General", "General", 150, 0.0),
}
CLICKED = [("Simulated", "Left", "Foot Strike", 35, 0.0), ("Simulated", "Right", "Foot Off", 47, 0.0)]
RULES = gaitmark.Profile(method="zeni")


@pytest.fixture
def opened(tmp_path):
    """Opens a cropped trial that was saved with some events."""
    path = tmp_path / "walk.c3d"

    def open_it(events, **switches):
        create_c3d(path, replace(walk(steps=4, plates=1).trial, first_frame=11))
        saving = MockNexus.open(path)
        saving.trial.events, saving.in_pipeline = list(events), False
        saving.SaveTrial(10)
        nexus = MockNexus.open(path, behaviour=Behaviour(**switches))
        nexus.trial.subjects["Other"] = replace(nexus.trial.subjects["Simulated"], active=False, analysis={})
        named = nexus.behaviour.events_without_subject == "given_to_a_subject"
        nexus.trial.events = [(event[0] or "Simulated" * named, *event[1:]) for event in events]
        return nexus

    return open_it


def held(events):
    """An event without a subject is the only walker's."""
    return sorted((event[0] or "Simulated", *event[1:]) for event in events)


def assert_redetect_loses_nothing(nexus, redetect, precious):
    """Gives how it ended. `redetect` is handed the function that shows the operator a line."""
    before, told = list(nexus.trial.events), []
    try:
        redetect(lambda line: told.append((line, "ClearAllEvents" in nexus.writes)))
    except NexusError as error:
        message = str(error)
        assert nexus.trial.subjects["Other"].active == ("Untick it" in message)
        if "ClearAllEvents" not in nexus.writes:
            assert nexus.trial.events[: len(before)] == before
            assert (nexus.trial.events == before) == ("Nothing was changed" in message)
            assert nexus.trial.events == before or "Delete gaitmark's test event" in message
            return "stopped"
        line, too_late = told[-1]
        backup = next(word for word in line.split() if ".json" in word).rstrip(".")
        kept = json.loads(nexus.trial.path.with_name(backup).read_text())["events"]
        assert not too_late and backup in message
        assert {(e["context"], e["label"], round(100 * e["time_s"]) + 1) for e in kept} >= {e[1:4] for e in before}
        return "failed"
    assert [event for event in held(nexus.trial.events) if event in held(precious)] == held(precious)
    return "done"


class Replacing:
    """The part of redetect that writes, without the analysis, so that thousands of cases take seconds."""

    def __init__(self, nexus):
        self.nexus, self.events = nexus, list(nexus.trial.events)
        self.trial = OpenTrial.of(Sdk(nexus))
        self.saved = SavedTrial.of(self.trial)

    def reset(self, **switches):
        self.nexus.behaviour = behaviour = Behaviour(**switches)
        named = behaviour.events_without_subject == "given_to_a_subject"
        self.nexus.trial.events = [(event[0] or "Simulated" * named, *event[1:]) for event in self.events]
        self.nexus.trial.subjects["Other"].active = False
        self.nexus.writes.clear()
        for backup in self.trial.folder.glob("*.json"):
            backup.unlink()

    def __call__(self, tell):
        sdk = Sdk(self.nexus)
        bar = TimeBar(sdk, 100.0, (), self.saved.marks)
        bar.only_walker = "Simulated"
        new = [Mark("Simulated", "Left", "Foot Strike", 0.3632), Mark("Simulated", "Right", "Foot Off", 0.4877)]
        Rewriting(sdk, self.trial, bar, self.saved, tell).replace(bar.read(), lambda m: 0.3 < m.time_s < 0.5, new)


WHAT_NEXUS_TAKES = ("frames_outside_range", "custom_labels", "inactive_subjects", "events_without_subject")
HOW_IT_ANSWERS = ("offsets", "duplicate_events", "error_wording", "whole_frames_read_one_below")
OTHER_EVENT_SWITCHES = ("event_order", "long_offsets")


def combinations(names):
    return [dict(zip(names, values)) for values in itertools.product(*(CHOICES[name] for name in names))]


def sweep():
    """The switches that bear on events. Each combination comes with whether to make each write fail too."""
    takes, answers, others = map(combinations, (WHAT_NEXUS_TAKES, HOW_IT_ANSWERS, OTHER_EVENT_SWITCHES))
    if os.environ.get("GAITMARK_EVERY_SWITCH"):
        every = enumerate(itertools.product(takes, answers))
        return [(a | b | c, at % 4 == turn) for at, (a, b) in every for turn, c in enumerate(others)]
    return [(a | answers[7 * at % len(answers)] | others[at // 3 % 4], at % 5 == 0) for at, a in enumerate(takes)]


@pytest.mark.slow
@pytest.mark.parametrize("risks", [tuple(AT_RISK), ("inactive", "nameless")], ids=["every risk", "subjects"])
def test_no_combination_of_switches_and_no_failed_write_loses_an_event(opened, risks):
    precious = [AT_RISK[name] for name in risks]
    nexus = opened([*precious, *CLICKED], events_without_subject="served")
    redetect, ends = Replacing(nexus), set()
    for switches, with_failures in sweep():
        redetect.reset(**switches)
        nexus.fail_write = None
        end = assert_redetect_loses_nothing(nexus, redetect, precious)
        refuses = "custom" in risks and {switches["frames_outside_range"], switches["custom_labels"]} != {"accepted"}
        assert end == ("stopped" if refuses else "done"), switches
        for first, failing in itertools.product(range(1, len(nexus.writes) + 1), (1, 1000) * with_failures):
            redetect.reset(**switches)
            nexus.fail_write = lambda number, _, first=first, failing=failing: first <= number < first + failing
            ends.add(assert_redetect_loses_nothing(nexus, redetect, precious))
    assert ends == {"done", "stopped", "failed"}


@pytest.mark.slow
@pytest.mark.parametrize("switch", ONE_SWITCH, ids=str)
def test_each_switch_gives_the_same_events_and_a_second_press_writes_nothing(opened, switch):
    precious = [AT_RISK["inactive"], AT_RISK["nameless"]]
    nexus = opened([*precious, *CLICKED], **switch)
    results = []

    def redetect(tell):
        results.extend(press_button(nexus, "redetect", RULES, tell=tell).results)

    assert assert_redetect_loses_nothing(nexus, redetect, precious) == "done"
    times = sorted((e[3] - 1) / 100 + e[4] for e in nexus.trial.events if e[0] == "Simulated" and e[1] != "General")
    assert times == pytest.approx([e.time_s for e in results[0].events], abs=0.00501 if "offsets" in switch else 1e-6)
    assert [event.source for event in results[0].events].count("plate") == 2
    nexus.writes.clear()
    for action in ("redetect", "detect", "parameters"):
        press = press_button(nexus, action, RULES)
        assert nexus.writes == [] and not any("moved_by_hand" in e.flags for e in press.results[0].events)


@pytest.mark.parametrize(
    ("risk", "switch", "named"),
    [
        ("outside", {"frames_outside_range": "refused"}, "Right 'Foot Off' of Simulated at frame 4"),
        ("custom", {"custom_labels": "refused"}, "'Stumble' of Simulated at frame 200"),
        ("pyCGM2", {"custom_labels": "unknown", "error_wording": ""}, "'Left-FP' of Simulated at frame 120"),
    ],
)
def test_redetect_stops_without_a_change_and_names_what_is_at_risk(opened, tmp_path, risk, switch, named):
    nexus = opened([AT_RISK[risk], *CLICKED], **switch)
    before = copy.deepcopy(nexus.trial.events)
    with pytest.raises(NexusError, match=f"Nothing was changed.*{named}.*detect events"):
        press_button(nexus, "redetect", RULES)
    assert nexus.trial.events == before and [path.name for path in tmp_path.iterdir()] == ["walk.c3d"]


def test_pycgm2s_unsaved_events_are_protected(opened):
    nexus = opened(CLICKED)
    nexus.trial.events += (marks := [AT_RISK["pyCGM2"], ("Simulated", "General", "Right-FP", 170, 0.0)])
    assert press_button(nexus, "redetect", RULES).backup and set(marks) <= set(nexus.trial.events)


@pytest.mark.parametrize("loading", CHOICES["events_without_subject"])
def test_gait_events_without_a_subject_are_the_only_walkers(opened, loading):
    nameless = [("", *event[1:]) for event in CLICKED]
    steps = len(press_button(opened([]), profile=RULES).results[0].events)
    for action in ("detect", "redetect"):
        nexus = opened(nameless, events_without_subject=loading)
        press_button(nexus, action, RULES)
        assert len(nexus.trial.events) == steps
        assert (set(CLICKED) <= set(held(nexus.trial.events))) == (action == "detect")
    restore_events(nexus)
    assert held(nexus.trial.events) == held(CLICKED)


def test_with_two_walkers_they_are_nobodys(opened):
    nameless = [("", *event[1:]) for event in CLICKED]
    nexus = opened([*nameless, *CLICKED], events_without_subject="hidden")
    nexus.trial.events = [*nameless, ("Simulated", "Left", "Foot Strike", 143, 0.0)]
    nexus.trial.subjects["Other"].active = True
    with pytest.raises(NexusError, match=r"Nothing was changed.*of no subject at frame 35"):
        press_button(nexus, "redetect", RULES, "Simulated")


def test_restore_goes_on_past_a_refused_event_and_lists_it(opened):
    nexus = opened([AT_RISK["outside"], AT_RISK["custom"], *CLICKED])
    press_button(nexus, "redetect", RULES)
    nexus.trial.events.remove(AT_RISK["outside"])
    nexus.behaviour = Behaviour(frames_outside_range="refused")
    warnings = restore_events(nexus).warnings
    assert held(nexus.trial.events) == held([AT_RISK["custom"], *CLICKED])
    assert "1 event(s) are not back" in warnings[0] and "at frame 4." in warnings[0]


def test_restore_does_not_clear_what_would_not_come_back(opened):
    nexus = opened([AT_RISK["custom"], AT_RISK["inactive"], *CLICKED])
    press_button(nexus, "redetect", RULES)
    nexus.behaviour, after = Behaviour(custom_labels="refused"), held(nexus.trial.events)
    nexus.trial.events.remove(AT_RISK["inactive"])
    warnings = restore_events(nexus).warnings
    assert held(nexus.trial.events) == after and "Stumble" in warnings[0] and "2 event(s) are not back" in warnings[1]


@pytest.mark.parametrize("cause", ["setting", "nexus"])
def test_on_whole_frames_our_events_stay_ours_until_they_are_moved_or_restored(opened, cause):
    profile = RULES.model_copy(update={"nexus": RULES.nexus.model_copy(update={"whole_frames": cause == "setting"})})
    exact = press_button(opened([]), profile=RULES).results[0].events
    clicked = [
        ("Simulated", e.side.title(), "Foot Off" if e.kind == "foot_off" else "Foot Strike", e.frame(100), 0.0)
        for e in exact
    ]
    clicked[0] = (*clicked[0][:3], clicked[0][3] + 1, 0.0)
    nexus = opened(clicked, offsets="dropped" if cause == "nexus" else "kept")
    nexus.trial.path.with_suffix(".gaitmark-written.json").unlink()

    def own():
        return [event.is_own for event in press_button(nexus, "parameters").results[0].trial.events]

    first = press_button(nexus, "redetect", profile).backup
    assert sorted(event[3:] for event in nexus.trial.events) == [(event.frame(100), 0.0) for event in exact]
    assert all(own())
    nexus.writes.clear()
    assert press_button(nexus, "redetect", profile).backup is None and nexus.writes == []
    nexus.trial.events[5] = nudged = (*nexus.trial.events[5][:3], nexus.trial.events[5][3] + 1, 0.0)
    assert "moved by hand" in press_button(nexus, "redetect", profile).results[0].warnings[-1]
    assert nudged in nexus.trial.events and own().count(False) == 1
    second = restore_events(nexus, path=first).backup
    assert held(nexus.trial.events) == held(clicked) and not any(own())
    restore_events(nexus, path=second)
    assert own().count(False) == 1


def test_events_written_before_a_failure_are_known_as_ours(opened):
    nexus = opened([])
    nexus.fail_write = lambda number, _: number > 5
    with pytest.raises(NexusError):
        press_button(nexus)
    nexus.fail_write = None
    assert [event.is_own for event in press_button(nexus).results[0].trial.events] == [True] * 5


@needs_data
@pytest.mark.parametrize("listed", [False, True])
def test_nexuss_own_parameters_are_reported_once_they_no_longer_fit(tmp_path, listed):
    path = shutil.copy(ORIGINALS / "nexus1-child.c3d", tmp_path)
    nexus = MockNexus.open(path, behaviour=Behaviour(lists_own_parameters=listed))
    for action, outdated in (("parameters", False), ("detect", False), ("redetect", True)):
        assert (
            any("Calculate Gait Cycle Parameters" in each for each in press_button(nexus, action).warnings) == outdated
        )


def test_parameters_that_nexus_has_renewed_give_no_warning(opened):
    nexus = opened([])
    right = press_button(nexus).results[0].nexus_parameters["right"]
    analysis = nexus.trial.subjects["Simulated"].analysis
    analysis |= {name: (value, "") for name, value in right.items()}
    analysis["Single Support"] = (100 * right["Single Support"] / right["Stride Time"], "%")
    assert press_button(nexus).warnings == []
    analysis["Foot Off"] = (right["Foot Off"] + 1, "%")
    assert "no longer fit" in press_button(nexus).warnings[0]
