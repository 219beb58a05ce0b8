"""The whole job in Chromium."""

import shutil
from dataclasses import replace

import pytest

import gaitmark
from clinic_helpers import capture, change_in_speed, speeds_in, words
from gaitmark.adapters.c3d.create import create_c3d
from helpers import LEFT_FOOT, SHARED, column, in_shoes, read_csv, record, run_here, walk, with_gap
from review_helpers import browser_tabs, needs_browser, serving, serving_here

pytestmark = [needs_browser, pytest.mark.slow]
RATE_HZ = walk().trial.rate_hz


@pytest.fixture
def recordings(tmp_path):
    """Two simulated walks. The second, of another person, loses its left foot around each contact."""
    create_c3d(tmp_path / "Zoë" / "a.c3d", walk(plates=3).trial)
    second = walk(seed=2, steps=10)
    trial = replace(second.trial, subject="Bo")
    for lost in [e.time_s for e in second.events if (e.side, e.kind) == ("left", "initial_contact")]:
        trial = with_gap(trial, LEFT_FOOT, lost - 0.04, lost + 0.04)
    create_c3d(tmp_path / "Zoë" / "b.c3d", trial)
    return tmp_path / "Zoë"


def chosen_frame(tab):
    return int(tab.get_attribute(".event.chosen", "data-frame"))


def saved(tab, act):
    """Does something that saves an edit, and waits until the page has drawn the answer."""
    with tab.expect_response("**/api/change") as answer:
        act()
    answer.value.finished()
    tab.evaluate(
        "import(`/static/${document.querySelector('[name=token]').content}/api.js`).then((m) => m.inTurn(() => 0))"
    )


def manual_frames(out):
    """The frames of the manual events, each of which must also be in its annotated copy."""
    rows = [row for row in read_csv(out / "events.csv") if row["source"] == "manual"]
    for row in rows:
        stored = gaitmark.read_c3d(out / "c3d" / row["file"]).events
        own = [e.time_s for e in stored if (e.side, e.kind) == (row["side"], row["event"])]
        assert [t for t in own if abs(t - float(row["time_s"])) < 0.2] == pytest.approx(
            [float(row["time_s"])], abs=1e-3
        )
    return [int(row["frame"]) for row in rows]


def test_the_whole_job_by_keyboard(recordings, tmp_path):
    with serving_here() as server, browser_tabs(server.address) as (tab,):
        keys = tab.keyboard
        tab.wait_for_selector("#recordings:focus")
        keys.type(str(recordings))
        keys.press("Enter")
        tab.wait_for_selector(".question:has-text('b:')")
        keys.press("n")
        tab.wait_for_selector("#chosen:has-text('Check it')")
        frame, count = chosen_frame(tab), tab.locator(".event").count()
        before = tab.inner_text("#parameters")
        for key in ("Shift+ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "Control+z", "Control+z", "Control+y"):
            saved(tab, lambda key=key: keys.press(key))
        assert tab.inner_text("#parameters") != before
        tab.wait_for_selector(f".event[data-frame='{frame + 2}']")
        saved(tab, lambda: keys.press("3"))
        assert tab.locator(".event").count() == count + 1
        saved(tab, lambda: keys.press("Delete"))
        assert tab.locator(".event").count() == count
        clock = tab.inner_text("#clock")
        keys.press(" ")
        tab.wait_for_selector(f"#clock:not(:text-is('{clock}'))")
        saved(tab, lambda: keys.press("r"))
        tab.wait_for_selector("#waiting:has-text('No question waits')")
        tab.click("#trials button:has(span[title='a.c3d'])")
        tab.wait_for_selector("#title:has-text('a.c3d')")
        keys.press("ArrowDown")
        tab.wait_for_selector(".event.chosen")
        accepted = chosen_frame(tab)
        saved(tab, lambda: keys.press("a"))
        assert "reviewed" in tab.inner_text("#trials")
        tab.wait_for_selector("#saved:has-text('up to date')")
    assert manual_frames(tmp_path / "Zoë" / "gaitmark") == [accepted, frame + 2]


def test_the_whole_job_by_mouse(recordings, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    out = tmp_path / "Zoë" / "gaitmark"
    with serving() as server, browser_tabs(server.address, size=(1920, 1080)) as (tab,):
        tab.click("[data-browse=recordings]")
        tab.click("#browser-entries button:has-text('Zoë/')")
        tab.wait_for_selector("#browser-path:has-text('2 C3D files')")
        tab.click("#browser-choose")
        tab.click("#run")
        tab.click(".chip button:text-is('b')")
        saved(tab, lambda: tab.click("#left-out"))
        tab.click("#trials button:has(span[title='a.c3d'])")
        saved(tab, lambda: tab.locator("#plates select").first.select_option("invalid"))
        assert "the reviewer marked it invalid" in tab.inner_text("#plates")
        event = tab.locator(".event").nth(4)
        frame, box = int(event.get_attribute("data-frame")), event.locator(".reach").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        tab.mouse.move(x, y)
        tab.mouse.down()
        tab.mouse.move(x + 12, y, steps=3)
        saved(tab, tab.mouse.up)
        dragged = chosen_frame(tab)
        assert frame < dragged < frame + 0.15 * RATE_HZ
        saved(tab, lambda: tab.click("[data-command=earlier]"))
        tab.fill("[data-states=condition]", "<img src=x onerror=alert(1)>")
        saved(tab, lambda: tab.click("#title"))
        assert "<img src=x" in tab.inner_text("#trials")
        assert tab.locator("#stage [data-command=nextDoubt]").bounding_box()["y"] < 1080 - 25
        tab.click("[data-command=quit]")
        assert server.process.wait(60) == 0
    assert manual_frames(out) == [dragged - 1]
    assert column(out / "trials.csv", "include") == {"a.c3d": "yes", "b.c3d": "no"}
    assert column(out / "trials.csv", "condition")["a.c3d"] == "<img src=x onerror=alert(1)>"
    assert "marked_invalid" in [row["verdict"] for row in read_csv(out / "contacts.csv")]


def test_the_second_of_two_tabs_is_shown_the_edit_that_it_missed(walk_file, tmp_path):
    run_here([walk_file], tmp_path / "out", report=False)
    with serving_here(tmp_path / "out") as server, browser_tabs(server.address, 2) as tabs:
        for tab in tabs:
            tab.click(".chip button")
            tab.locator(".event").nth(3).click()
            generation = server.ask("pulse")
            tab.route("**/api/pulse", lambda route, _, answer=generation: route.fulfill(json=answer))
        for tab, key in zip(tabs, ("Shift+ArrowRight", "Delete")):
            saved(tab, lambda tab=tab, key=key: tab.keyboard.press(key))
        assert "changed elsewhere" in tabs[1].inner_text("#message")
        assert tabs[1].locator(".event:has-text('manual')").count() == 1
    assert [edit.action for edit in gaitmark.read_edits(tmp_path / "out")] == ["move"]


def step(tab, act):
    with tab.expect_response("**/api/step"):
        act()


def test_a_visit_is_finished_signed_and_left_for_the_next(tmp_path):
    trials = {f"Anna/{n}.c3d": walk(seed=n).trial for n in (1, 2, 3)} | {"Anna/4.c3d": in_shoes(walk(seed=4).trial)}
    trials["Bo/1.c3d"] = replace(walk(seed=5).trial, subject="Bo")
    run_here([record(tmp_path / "in", trials)], out := tmp_path / "out")
    with serving_here(out) as server, browser_tabs(server.address) as (tab,):
        tab.wait_for_selector("#waiting:has-text('1 question waits')")
        assert "--trials" not in tab.inner_text("#questions") and tab.is_disabled("#sign button")
        tab.keyboard.press("n")
        tab.wait_for_selector(".question button:focus")
        step(tab, lambda: tab.keyboard.press("Enter"))
        tab.wait_for_selector("#waiting:has-text('No question waits')")

        tab.fill("[data-detail=person]", "<b>Anna</b>")
        tab.fill("[data-detail=leg_length_m]", "70")
        tab.fill("[data-detail=age_years]", "9")
        tab.wait_for_selector("[data-detail=leg_length_m][aria-invalid=true]")
        tab.fill("[data-detail=leg_length_m]", "0,85")
        for name in ("1", "2"):
            tab.check(f"[aria-label='Choose {name}']")
        tab.fill("#move-to", "barefoot")
        tab.keyboard.press("Enter")
        tab.wait_for_selector("#waiting:has-text('1 question waits')")
        step(tab, tab.locator("button.asks").first.click)
        tab.wait_for_selector("#waiting:has-text('No question waits')")

        step(tab, tab.locator("button.baseline").first.click)
        tab.wait_for_selector("#undo-step[title*='baseline condition']")
        tab.select_option("#plot-condition", "barefoot")
        tab.locator("circle.stride.left", has_text="stride of 2").first.dispatch_event("click")
        tab.wait_for_selector("#title:has-text('Anna/2.c3d')")
        tab.wait_for_selector("#timeline .span")
        tab.fill("#reason", "a stumble")
        saved(tab, lambda: tab.keyboard.press("Enter"))
        tab.keyboard.press("v")
        tab.wait_for_selector("circle.uncounted")

        tab.wait_for_selector("#saved:has-text('up to date')")
        tab.fill("#signer", "Dr. Ødegård")
        tab.keyboard.press("Enter")
        tab.wait_for_selector("#statement:has-text('Reviewed and signed by Dr. Ødegård')")
        page = tab.request.get(server.address.partition("/?")[0] + tab.get_attribute("#record", "href")).text()
        assert "signed by Dr. Ødegård" in page and "was left out: a stumble" in page and "Schwartz" in page
        assert "<b>Anna" not in page
        tab.wait_for_selector("#saved:has-text('up to date')")
        tab.click("[data-command=nextPatient]")
        tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Bo')")
        assert tab.input_value("[data-detail=age_years]") == ""
        tab.wait_for_selector("circle.stride", state="attached")
        tab.click("[data-command=nextPatient]")
        tab.wait_for_selector("#recordings:focus")
    assert column(out / "visits.csv", "signature", "person") == {"<b>Anna</b>": "signed", "Bo": "not signed"}
    assert column(out / "visits.csv", "leg_length_m", "person")["<b>Anna</b>"] == "0.85000"


def test_the_start_page_offers_a_simulated_patient():
    with serving_here() as server, browser_tabs(server.address) as (tab,):
        tab.click("#demo")
        tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Simulated patient')")


def test_half_typed_text_stays_with_its_patient_when_another_tab_opens_the_next(tmp_path):
    for seed, name in enumerate(("first", "second")):
        run_here([record(tmp_path / f"{name} in", {"1.c3d": walk(seed=seed).trial})], tmp_path / name)
    with serving_here(tmp_path / "first") as server, browser_tabs(server.address) as (tab,):
        tab.wait_for_selector("#conditions .chip")
        tab.fill("[data-detail=comment]", "Tired that day")
        server.ask("open", path=str(tmp_path / "second"))
        with tab.expect_response("**/api/pulse"):
            pass
        tab.keyboard.press("Tab")
        tab.wait_for_selector("#undo-step[title='Undo the change of the comment (Ctrl+Z)']")
        assert [edit.value for edit in gaitmark.read_edits(tmp_path / "first")] == ["Tired that day"]
        assert not (tmp_path / "second" / "edits.csv").exists()
        tab.click("#undo-step")
        tab.wait_for_selector("#message:has-text('Undone: the change of the comment.')")
        tab.click("#redo-step")
        tab.wait_for_selector("#message:has-text('Redone')")
        assert tab.input_value("[data-detail=comment]") == "Tired that day"


def test_the_second_visit_shows_the_change_from_the_first_which_was_signed_and_renamed(tmp_path):
    """The recordings are real if they are there: the comfortable walks of one person, and then the fast ones."""
    patient, leeds = tmp_path / "Clinic" / "S01", SHARED / "data" / "visits" / "leeds"

    def session(seeds, speed_m_s, date, real):
        folder = capture(patient, seeds, speed_m_s, date=date)
        for path, source in zip(sorted(folder.glob("*.c3d")), sorted(leeds.glob(f"S01_{real}_*.c3d"))):
            shutil.copyfile(source, path)
        return folder

    recording = session((1, 2, 3, 4), 1.0, "2025-03-10", "walk") / "Walk01.c3d"
    with serving_here(visit_of=recording) as server, browser_tabs(server.address) as (tab,):
        tab.fill("[data-detail=person]", "Anna Berg")
        tab.check("[aria-label='Choose Walk02']")
        tab.click("#leave-out")
        tab.wait_for_selector("#changes:has-text('1 trial left out')")
        tab.fill("#signer", "Kim")
        tab.click("#sign button")
        tab.wait_for_selector("#versions a:has-text('Signed by Kim')")
        tab.wait_for_selector("#saved:has-text('up to date')")
    march = (patient / "New Session").rename(patient / "March")
    (as_signed,) = march.glob("gaitmark/signed/*")
    recording = session((5, 6, 7), 1.3, "2025-09-15", "fast") / "Walk01.c3d"
    with serving("--visit-of", recording) as server, browser_tabs(server.address) as (tab,):
        tab.wait_for_selector(".earlier-visit:has-text('The record compares with this visit')")
        tab.click("#offer button:text-is('Use these')")
        tab.wait_for_selector("#trials .visit:has-text('Anna Berg')")
        with tab.expect_popup() as opened:
            tab.click("#record")
        earlier, change = change_in_speed(" ".join(opened.value.inner_text(".record").split()))
        with tab.expect_popup() as opened:
            tab.click(".earlier-visit a")
        assert "1 trial left out" in opened.value.inner_text(".record")
    assert earlier == speeds_in(as_signed)[0] and float(change) > 0.1
    run_here([patient], tmp_path / "out")
    assert change_in_speed(words((tmp_path / "out" / "report.html").read_bytes())) == (earlier, change)
    assert column(tmp_path / "out" / "visits.csv", "signature", "visit") == {
        "March": "signed",
        "New Session": "not signed",
    }


def test_next_patient_leads_through_the_unsigned_visits_to_the_start_page(recordings, tmp_path):
    run_here([recordings], tmp_path / "out")
    with serving_here(tmp_path / "out") as server, browser_tabs(server.address) as (tab,):
        tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Bo')")
        tab.click("[data-command=nextPatient]")
        tab.wait_for_selector("#trials .visit[aria-current=true]:has-text('Zoë')")
        tab.click("[data-command=nextPatient]")
        tab.wait_for_selector("#recordings:focus")
