"""Each kind of trap that the page must not have, in Chromium."""

import shutil
from dataclasses import replace

import pytest

import gaitmark
from gaitmark.review.open_run import OpenRun
from helpers import HARD, LEFT_FOOT, SHARED, in_shoes, needs_data, record, run_here, walk, with_gap
from review_helpers import browser_tabs, needs_browser, serving_here

pytestmark = [needs_browser, pytest.mark.slow, pytest.mark.usefixtures("empty_workbook")]


@pytest.fixture
def out(tmp_path):
    """Anna walks with and without shoes, and one of her contacts is in a doubt that needs no answer."""
    simulated = walk(plates=2, steps=12)
    at_s = [each.time_s for each in simulated.events if (each.side, each.kind) == ("left", "initial_contact")][-2]
    trials = {
        "Anna/barefoot1.c3d": replace(with_gap(simulated.trial, LEFT_FOOT, at_s - 0.04, at_s + 0.04), subject="Anna"),
        "Anna/shoes1.c3d": replace(in_shoes(walk(seed=2).trial), subject="Anna"),
        "Bo/1.c3d": replace(walk(seed=5).trial, subject="Bo"),
    }
    run_here([record(tmp_path / "in", trials)], tmp_path / "out", write="none")
    return tmp_path / "out"


@pytest.fixture
def tab(out):
    with serving_here(out) as server, browser_tabs(server.address, size=(1024, 768)) as (tab,):
        tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Anna')")
        yield tab


def saved_edits(out):
    return {(each.action, each.value) for each in gaitmark.read_edits(out)} if (out / "edits.csv").exists() else set()


def settled(tab):
    token = tab.get_attribute("[name=token]", "content")
    tab.evaluate(f"import('/static/{token}/api.js').then((m) => m.inTurn(() => 0))")


def open_trial(tab, name):
    tab.click(f"#trials button:has(span[title='{name}'])")
    tab.wait_for_selector(f"#title:has-text('{name}')")


def test_typed_text_is_never_lost(tab, out):
    tab.click("[data-detail=comment]")
    tab.keyboard.type("Tired that d")
    assert tab.is_visible("#not-saved") and not tab.is_visible("#saved")
    tab.reload()
    tab.wait_for_selector("[data-detail=comment].unsaved")
    assert tab.input_value("[data-detail=comment]") == "Tired that d" and not saved_edits(out)
    tab.click("#trials .visit:has-text('Bo')")
    tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Bo')")
    assert tab.input_value("[data-detail=comment]") == ""
    tab.click("#trials .visit:has-text('Anna')")
    tab.click("[data-detail=comment].unsaved")
    tab.keyboard.press("End")
    tab.keyboard.type("ay")
    tab.keyboard.press("Tab")
    tab.wait_for_selector("#saved:has-text('up to date')")
    assert saved_edits(out) == {("comment", "Tired that day")}


def test_a_refused_value_stays_marked_with_its_reason(tab, out):
    name = tab.locator("#conditions [aria-label='The condition\\'s name']").first
    name.fill("x" * 70)
    tab.fill("[data-detail=date_of_birth]", "2016-03-01")
    tab.fill("[data-detail=diagnosis]", "CP")
    tab.wait_for_selector("#date-missing", state="visible")
    tab.fill("[data-detail=age_years]", "40")
    tab.fill("[data-detail=patient_number]", "7")
    tab.keyboard.press("Enter")
    tab.wait_for_selector("#undo-step[title*='patient number']")
    tab.reload()
    tab.wait_for_selector("#refused:has-text('An age of 40 does not fit'):has-text('room for 60 characters')")
    assert tab.locator("[aria-invalid=true]").count() == 2
    tab.fill("#signer", "Kim")
    tab.keyboard.press("Enter")
    tab.wait_for_selector("#message:has-text('is not saved')")
    tab.keyboard.press("Escape")
    name.fill("BareFoot")
    tab.keyboard.press("Enter")
    tab.wait_for_selector("#condition-names [value=BareFoot]", state="attached")
    assert not tab.is_visible("#refused") and tab.input_value("[data-detail=age_years]") == ""
    assert not {"age_years", "sign"} & {action for action, _ in saved_edits(out)}


def test_a_menu_acts_only_when_it_is_confirmed(tab, out):
    def look_through(menu):
        menu.first.focus()
        tab.keyboard.press("ArrowDown")
        settled(tab)
        assert not saved_edits(out)

    for selector in ("#join", "#conditions select"):
        look_through(tab.locator(selector))
        tab.keyboard.press("Tab")
    open_trial(tab, "Anna/barefoot1.c3d")
    assert tab.locator("#plates select").last.bounding_box()["y"] < 700
    look_through(tab.locator("#plates select"))
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        tab.keyboard.press(key)
    tab.wait_for_selector("#plates:has-text('the reviewer marked it invalid')")
    assert [each.action for each in gaitmark.read_edits(out)] == ["plate"]


def test_the_address_holds_the_open_trial_and_no_name(tab):
    open_trial(tab, "Bo/1.c3d")
    assert "Bo" not in tab.url.partition("#")[2].partition("&")[2]
    tab.reload()
    tab.wait_for_selector("#title:has-text('Bo/1.c3d')")
    tab.keyboard.press("v")
    tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Bo')")
    tab.reload()
    tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Bo')")


def test_keys_reach_every_doubt_and_type_nothing_by_accident(tab):
    tab.wait_for_selector("#waiting:has-text('No question waits')")
    tab.keyboard.type("nna")
    settled(tab)
    assert tab.input_value("#signer") == ""
    open_trial(tab, "Anna/barefoot1.c3d")
    tab.keyboard.press("d")
    tab.wait_for_selector("#doubts [aria-current=true]:has-text('needs no answer')")
    tab.locator("#stride-list button").nth(1).click()
    tab.fill("#reason", "a stumble")
    tab.keyboard.press("Enter")
    tab.wait_for_selector("#chosen:has-text('It is not counted'):has-text('a stumble')")
    tab.keyboard.press("g")
    tab.wait_for_selector("#signer:focus")


def test_nothing_of_the_last_patient_stays_and_the_labels_fit(tab):
    overflowing = (
        "[...document.querySelectorAll('#details label, header')].filter((e) => e.scrollWidth > e.clientWidth)"
    )
    assert tab.evaluate(f"{overflowing}.map((e) => e.textContent)") == []
    tab.fill("#filter", "anna")
    tab.fill("[data-detail=diagnosis]", "CP")
    tab.keyboard.press("Enter")
    tab.click("#undo-step")
    tab.wait_for_selector("#message:has-text('Undone')")
    tab.click("[data-command=nextPatient]")
    tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Bo')")
    assert tab.input_value("#filter") == "" and not tab.is_visible("#message")


def test_an_error_of_the_page_is_shown(out):
    with serving_here(out) as server, browser_tabs(server.address, errors_expected=True) as (tab,):
        tab.route("**/api/trial", lambda route: route.fulfill(json={}))
        tab.click(".chip button")
        tab.wait_for_selector("#message:has-text('an error of its own')")


@needs_data
def test_a_long_trial_opens_on_its_walking_and_a_step_on_two_plates_is_one_row(tmp_path):
    (folder := tmp_path / "in").mkdir()
    for path in (HARD / "real-belt-after-30s-standing.c3d", SHARED / "data/visits/mobility-a04/A04_SSWS_06.c3d"):
        shutil.copy(path, folder)
    run_here([folder], tmp_path / "out", write="none", report=False)
    with serving_here(tmp_path / "out") as server, browser_tabs(server.address) as (tab,):
        open_trial(tab, "real-belt-after-30s-standing.c3d")
        assert tab.locator(".event").count() > 8 and tab.is_visible("label:has(#part):has-text('long trial')")
        open_trial(tab, "A04_SSWS_06.c3d")
        rows = tab.locator("#plates b").all_inner_texts()
        assert len(rows) == len(set(rows)) and "Plates 2 and 3 at 4.17 s" in rows
        tab.select_option("[aria-label='Overrule Plates 2 and 3 at 4.17 s']", "invalid")
        tab.wait_for_selector("#plates:has-text('the reviewer marked it invalid')")
    contacts = OpenRun(tmp_path / "out").result(("A04_SSWS_06.c3d", 0)).contacts
    assert [each.neighbour for each in contacts if each.verdict == "marked_invalid"] == [3]
