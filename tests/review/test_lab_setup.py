"""The lab's own set-up: what this PC remembers, and the jobs of its screen."""

import json
import shutil
from dataclasses import replace

import pytest

from clinic_helpers import Desk, capture, everything_in
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.adapters.nexus.mock import MockNexus
from gaitmark.calibration.patient import Hit
from gaitmark.cli.button import run_action
from gaitmark.errors import ProfileError, UsageError
from gaitmark.review import requests
from gaitmark.storage.files import user_folder
from gaitmark.workflows.button.press import press_button
from gaitmark.workflows.calibrate.signed_hits import note_signed_hits
from gaitmark.workflows.shared import lab_setup
from helpers import SHARED, WALKS, cli, needs_data, read_csv, record, walk
from review_helpers import browser_tabs, needs_browser, serving_here


@pytest.fixture
def own_profile(tmp_path):
    (path := tmp_path / "läb.yaml").write_text("# Ours.\nname: ours\nmethod: zeni\n")
    return path


def lab_step(desk, do, **values):
    return desk.review.lab.step(requests.LabStep(do=do, values=values))


def lab_job(desk, do, path):
    desk.review.lab.start(requests.LabJob(do=do, path=str(path)))
    desk.finish_run()
    return desk.review.lab.view(requests.Asked())["conclusion"]


def sources_of_a_press(path):
    return {event.source for event in press_button(MockNexus.open(path), "redetect").results[0].events} - {"plate"}


def test_the_page_and_the_button_use_the_chosen_profile_until_it_is_taken_back(own_profile, walk_file, tmp_path):
    desk = Desk()
    assert lab_step(desk, "choose", profile=str(own_profile))["lab"]["profile"] == "ours"
    assert sources_of_a_press(walk_file) == {"zeni"}
    visit = Desk.pressed(capture(tmp_path / "Kim", [1]))
    assert visit.overview["in_use"] == {"profile": "ours", "norms": "published", "is_the_labs": True}
    visit.sign()
    signed = everything_in(visit.folder / "signed")

    assert lab_step(desk, "take_back")["lab"]["profile"] == "default"
    assert sources_of_a_press(walk_file) == {"model"} and not visit.overview["in_use"]["is_the_labs"]
    visit.review.update(requests.Update(with_labs_profile=True))
    visit.finish_run()
    assert {row["source"] for row in read_csv(visit.folder / "events.csv")} == {"model"}
    assert everything_in(visit.folder / "signed") == signed != {}


def test_a_profile_that_cannot_be_used_is_refused_and_one_that_is_gone_stops_the_button(own_profile, walk_file):
    desk = Desk()
    with pytest.raises(ProfileError):
        lab_step(desk, "choose", profile=str(own_profile.with_name("none.yaml")))
    lab_step(desk, "choose", profile=str(own_profile))
    own_profile.unlink()
    assert run_action(lambda: MockNexus.open(walk_file), "detect", None) == 2
    assert "läb.yaml" in desk.overview["lab"]["problem"]


def test_a_damaged_note_is_an_error_that_a_new_choice_mends(own_profile):
    lab_step(desk := Desk(), "choose", profile=str(own_profile))
    (user_folder() / "lab.json").write_text("{")
    with pytest.raises(ProfileError, match="damaged"):
        lab_setup.lab_profile()
    assert lab_step(desk, "choose", profile=str(own_profile))["lab"]["profile"] == "ours"


def test_the_page_installs_the_buttons_and_they_follow_a_later_choice(own_profile, tmp_path):
    lab_step(desk := Desk(), "choose", profile=str(own_profile))
    assert "five buttons" in lab_step(desk, "install", folder=str(tmp_path / "Pipelines"))["said"][0]
    assert len(list((tmp_path / "Pipelines").glob("*.Pipeline"))) == 5
    installed = json.loads(next((tmp_path / "Pipelines").rglob("*.json")).read_text())["site"]
    lab_step(desk, "choose", profile="paediatric")
    assert lab_setup.lab_profile(lab_setup.site_for_buttons(installed)).name == "paediatric"
    assert lab_setup.site_for_buttons("treadmill") == "treadmill"


def test_the_profile_of_buttons_from_an_earlier_release_becomes_the_labs(own_profile):
    assert lab_setup.lab_profile(lab_setup.site_for_buttons(str(own_profile))).name == "ours"
    assert Desk().overview["lab"]["profile"] == "ours"


def test_installing_by_the_command_sets_the_labs_profile(own_profile, tmp_path):
    cli("nexus", "install", "--dir", tmp_path / "Pipelines", "--site", own_profile)
    assert lab_setup.lab_profile().name == "ours"


def with_other_labels(folder):
    record(folder, {"walk.c3d": replace(walk(steps=8).trial, events=())})
    content = C3dFile.open(folder / "walk.c3d").content
    for old, new in {b"LHEE": b"AAA1", b"LTOE": b"AAA2", b"RHEE": b"BBB1", b"RTOE": b"BBB2"}.items():
        content = content.replace(old, new)
    (folder / "walk.c3d").write_bytes(content)
    return folder


PICKED = {"left_heel": "AAA1", "left_toe": "AAA2", "right_heel": "BBB1", "right_toe": "BBB2"}


def test_picked_markers_go_into_a_copy_of_the_profile(own_profile, tmp_path):
    before = own_profile.read_bytes()
    lab_step(Desk(), "choose", profile=str(own_profile))
    desk = Desk.started(with_other_labels(tmp_path / "Kim"))
    assert set(PICKED.values()) <= set(desk.review.points(requests.Member(file="walk.c3d"))["labels"])
    with pytest.raises(UsageError, match="one foot"):
        desk.review.markers(
            requests.Markers(file="walk.c3d", markers=PICKED | {"left_toe": "BBB2", "right_toe": "AAA2"})
        )
    desk.review.markers(requests.Markers(file="walk.c3d", markers=PICKED))
    desk.finish_run()
    assert desk.review.run.result(("walk.c3d", 0)).trial.labels["left_heel"] == "AAA1"
    profile = lab_setup.lab_profile()
    assert (profile.method, profile.markers["right_toe"]) == ("zeni", ("BBB2",))
    assert own_profile.read_bytes() == before


@needs_data
def test_imported_norms_become_the_labs_with_one_step(tmp_path):
    found = lab_job(desk := Desk(), "norms", SHARED / "data" / "norms" / "normal.gcd")
    assert "9 curves" in found["headline"] and lab_setup.lab_profile().norms is None
    assert lab_step(desk, "use")["lab"]["norms"].startswith("norms 20")
    with pytest.raises(UsageError, match="no result"):
        lab_step(desk, "use")


def hits_of(person, error_ms):
    return [Hit("model", "left", "initial_contact", error_ms + (at + person) % 3 - 1) for at in range(8)]


def test_calibrating_is_suggested_once_and_only_where_it_would_help(tmp_path):
    def suggested(method, error_ms):
        return [note_signed_hits(f"{method}{n}", str(tmp_path), str(n), method, hits_of(n, error_ms)) for n in range(9)]

    assert not any(suggested("exact", 0.0))
    said = suggested("late", 15.0)
    assert sum(said) == 1 and not any(said[:3])
    assert lab_setup.load_setup().choices == ()


@needs_data
@needs_browser
@pytest.mark.slow
@pytest.mark.parametrize("method", [None, "zeni"])
def test_a_new_user_calibrates_with_three_clicks_and_the_next_press_uses_that(tmp_path, method, capsys):
    """The model was trained on these walks, so it has nothing to gain there. A published rule has."""
    trial = shutil.copy(min((WALKS / "basel").rglob("*.c3d")), tmp_path)
    if method:
        (tmp_path / "rule.yaml").write_text(f"name: rule\nmethod: {method}\npatient_correction: false")
        lab_step(Desk(), "choose", profile=str(tmp_path / "rule.yaml"))

    def pressed():
        assert run_action(lambda: MockNexus.open(trial), "check", None) == 0
        events = press_button(MockNexus.open(trial), "redetect").results[0].events
        return [each.time_s for each in events], "calibrated 20" in capsys.readouterr().out

    before = pressed()
    with serving_here() as server, browser_tabs(server.address) as (tab,):
        tab.click("[data-command=setup]")
        tab.wait_for_selector("#lab-archive:focus")
        tab.keyboard.type(str(WALKS / "basel"))
        tab.click("#lab-calibrate .primary")
        tab.wait_for_selector("#progress", state="visible")
        tab.wait_for_selector("#error-plot svg")
        assert tab.inner_text("#conclusion h3").startswith("Use this" if method else "Keep your")
        assert pressed() == before
        tab.click("#use-result")
        tab.wait_for_selector("#in-use:has-text('Profile: calibrated')")
        times_s, names_it = pressed()
        assert names_it and (times_s != before[0]) == bool(method)
        tab.click("#take-back")
        tab.wait_for_selector(f"#in-use:has-text('Profile: {'rule' if method else 'default'}')")
    assert pressed() == before


@needs_browser
@pytest.mark.slow
def test_markers_are_picked_in_the_view_of_the_trial(tmp_path):
    folder = with_other_labels(tmp_path / "Kim")
    with serving_here(visit_of=folder / "walk.c3d") as server, browser_tabs(server.address) as (tab,):
        tab.click("#trials button:has(span[title='walk.c3d'])")
        tab.click("[data-command=pickMarkers]")
        for label in PICKED.values():
            tab.locator(f"#picker-views circle[data-label={label}]").first.dispatch_event("click")
        tab.click("#use-markers")
        tab.wait_for_selector("#in-use:has-text('Profile: markers')")
    assert {role: lab_setup.lab_profile().markers[role][0] for role in PICKED} == PICKED
