"""The loop between Nexus and the review page, against the mock."""

import os
from dataclasses import replace

import pytest

import gaitmark
from clinic_helpers import Desk, everything_in
from gaitmark.adapters.nexus.mock import Behaviour, MockNexus
from gaitmark.adapters.nexus.sdk import NexusError
from gaitmark.review import requests
from gaitmark.workflows.button.press import press_button, restore_events
from gaitmark.workflows.button.session_hits import FILE_NAME as REMEMBERED_HITS
from helpers import SHARED, needs_data, read_csv, record, walk
from nexus_switches import MANY_SWITCHES, ONE_SWITCH

pytestmark = pytest.mark.usefixtures("empty_workbook")
IC, FO = "initial_contact", "foot_off"
NAMES = {"Foot Strike": IC, "Foot Off": FO}
DIFFERS = "The time bar differs from the visit's review."


@pytest.fixture
def session(tmp_path):
    walks = {f"Walk0{n}.c3d": replace(walk(seed=n, steps=8, plates=n - 1).trial, events=()) for n in (1, 2)}
    return record(tmp_path / "Kim" / "Session", walks)


def opened(session, name="Walk01", **switches):
    return MockNexus.open(session / f"{name}.c3d", behaviour=Behaviour(**switches))


def save(nexus):
    nexus.in_pipeline = False
    nexus.SaveTrial(10)
    nexus.in_pipeline = True


def detected(session, name="Walk01", **switches):
    press_button(nexus := opened(session, name, **switches))
    save(nexus)
    return opened(session, name, **switches)


def on_time_bar(nexus):
    rate_hz = nexus.trial.rate_hz
    gait = (each for each in nexus.trial.events if each[2] in NAMES)
    return sorted((side.lower(), NAMES[label], (frame - 1) / rate_hz + rest) for _, side, label, frame, rest in gait)


def in_file(nexus):
    return sorted((each.side, each.kind, each.time_s) for each in gaitmark.read_c3d(nexus.trial.path).events)


def on_page(desk):
    rows = (row for row in read_csv(desk.folder / "events.csv") if row["file"] == desk.file)
    return sorted((row["side"], row["event"], float(row["time_s"])) for row in rows)


def assert_same(got, expected, within_s=0.0011):
    assert [each[:2] for each in got] == [each[:2] for each in expected]
    assert [each[2] for each in got] == pytest.approx([each[2] for each in expected], abs=within_s)


def time_of(events, side, kind, which=1):
    return [each[2] for each in events if each[:2] == (side, kind)][which]


def edit(desk, **cells):
    revision = desk.review.findings(requests.Trial(file=desk.file))["findings"]["revision"]
    desk.review.change(requests.Change(file=desk.file, revision=revision, edit=cells))
    desk.update()


def move_on_page(desk):
    was_s = time_of(on_page(desk), "left", IC)
    edit(desk, action="move", side="left", event=IC, from_s=was_s, time_s=round(was_s + 0.03, 2))
    return round(was_s + 0.03, 2)


def take_from_time_bar(nexus, side="Left", label="Foot Strike", which=1):
    event = sorted(each for each in nexus.trial.events if each[1:3] == (side, label))[which]
    nexus.trial.events.remove(event)
    return event


def move_in_nexus(nexus, frames, **which):
    *names, frame, _ = take_from_time_bar(nexus, **which)
    nexus.trial.events.append((*names, frame + frames, 0.0))
    return (frame + frames - 1) / nexus.trial.rate_hz


def by_hand(desk):
    return [each.text for each in desk.review.run.result((desk.file, 0)).hand_changes]


def under_each_switch(test):
    settings = MANY_SWITCHES + ONE_SWITCH * bool(os.environ.get("GAITMARK_EVERY_SWITCH"))
    slow = [pytest.param(each, marks=pytest.mark.slow) for each in settings]
    return pytest.mark.parametrize("switches", [{}, *slow])(test)


def within(switches):
    return 0.0051 if "offsets" in switches else 0.0011


@under_each_switch
def test_corrections_go_both_ways_and_a_second_press_changes_nothing(session, switches):
    nexus = detected(session, **switches)
    desk = Desk.pressed(session)
    moved_s = move_on_page(desk)
    edit(desk, action="remove", side="right", event=FO, time_s=time_of(on_page(desk), "right", FO, -1))
    assert desk.visit["not_in_nexus"] == ["Walk01"]
    reviewed = on_page(desk)
    assert ("left", IC, moved_s) in reviewed

    pressed = press_button(nexus, "reviewed")
    save(nexus)
    desk.update()
    assert_same(on_page(desk), reviewed, 0.0001)
    for events in (on_time_bar(nexus), in_file(nexus)):
        assert_same(events, reviewed, within(switches))
    assert pressed.backup.exists() and desk.visit["not_in_nexus"] == [] and len(by_hand(desk)) == 2

    again, files = opened(session, **switches), everything_in(session)
    before = list(again.trial.events)
    press_button(again, "reviewed")
    assert again.trial.events == before and "ClearAllEvents" not in again.writes
    changed = {path.name for path, content in everything_in(session).items() if files.get(path) != content}
    assert changed <= {REMEMBERED_HITS}

    in_nexus_s = move_in_nexus(again, 4, side="Right")
    save(again)
    desk.update()
    assert time_of(on_page(desk), "right", IC) == pytest.approx(in_nexus_s, abs=0.001)
    assert len(by_hand(desk)) == 3 and not desk.visit["questions"] and desk.visit["not_in_nexus"] == []


@under_each_switch
def test_an_event_that_both_have_changed_is_a_question(session, switches):
    nexus = detected(session, **switches)
    desk = Desk.pressed(session)
    on_page_s, in_nexus_s = move_on_page(desk), move_in_nexus(nexus, -3)
    before = list(nexus.trial.events)
    for action in ("reviewed", "redetect"):
        with pytest.raises(NexusError, match="changed twice"):
            press_button(nexus, action)
    assert nexus.trial.events == before
    save(nexus)
    desk.update()

    for answer, expected_s in (("Nexus's holds", in_nexus_s), ("The review's holds", on_page_s)):
        (question,) = desk.visit["questions"]
        assert not desk.step("answer", question=question["id"], answer=answer)["questions"]
        assert time_of(on_page(desk), "left", IC) == pytest.approx(expected_s, abs=0.001)
        assert desk.visit["not_in_nexus"] == ([] if answer == "Nexus's holds" else ["Walk01"])
        if answer == "Nexus's holds":
            desk.step("undo")
    press_button(nexus := opened(session, **switches), "reviewed")
    assert_same(on_time_bar(nexus), on_page(desk), within(switches))
    save(nexus)
    desk.update()
    assert not desk.visit["questions"] and desk.visit["not_in_nexus"] == []


def test_the_parameters_in_nexus_are_those_of_the_record(session):
    nexus = detected(session)
    desk = Desk.pressed(session)
    was_s = time_of(on_page(desk), "left", FO, 0)
    edit(desk, action="move", side="left", event=FO, from_s=was_s, time_s=was_s + 0.05)
    press_button(nexus, "reviewed")
    rows = [row for row in read_csv(desk.folder / "strides.csv") if (row["file"], row["side"]) == (desk.file, "left")]
    first_pct, second_pct = (float(row["foot_off_pct"]) for row in rows[:2])
    assert nexus.GetAnalysisParam("Simulated", "Left Foot Off")[0] == pytest.approx(first_pct, abs=0.01)
    assert first_pct > second_pct + 3


def test_what_is_added_and_deleted_in_nexus_is_a_change_by_hand(session):
    nexus = detected(session)
    desk = Desk.pressed(session)
    count = len(on_page(desk))
    gone = take_from_time_bar(nexus)
    save(nexus)
    desk.update()
    assert len(on_page(desk)) == count - 1 and "removed in Nexus" in by_hand(desk)[0]
    press_button(nexus, "reviewed")
    assert len(on_time_bar(nexus)) == count - 1
    nexus.trial.events.append((*gone[:3], gone[3] + 3, 0.0))
    save(nexus)
    desk.update()
    assert_same(on_page(desk), on_time_bar(nexus))
    assert len(on_page(desk)) == count and len(by_hand(desk)) == 1


def test_a_press_that_was_not_saved_deletes_nothing_in_the_review(session):
    nexus = detected(session)
    desk = Desk.pressed(session)
    last_s = time_of(on_page(desk), "left", FO, -1)
    edit(desk, action="remove", side="left", event=FO, time_s=last_s)
    press_button(nexus, "reviewed")
    save(nexus)
    desk.update()
    desk.step("undo")
    expected = on_page(desk)
    assert time_of(expected, "left", FO, -1) == last_s and desk.visit["not_in_nexus"] == ["Walk01"]
    press_button(opened(session), "reviewed")
    desk.update()
    assert on_page(desk) == expected and not by_hand(desk)


@pytest.mark.parametrize("action", ["detect", "parameters"])
def test_the_presses_that_clear_nothing_say_when_the_review_differs(session, action):
    nexus = detected(session)
    desk = Desk.pressed(session)
    assert not [each for each in press_button(nexus, action).warnings if DIFFERS in each]
    move_on_page(desk)
    before = list(nexus.trial.events)
    assert [each for each in press_button(nexus, action).warnings if DIFFERS in each]
    assert nexus.trial.events == before


def test_redetect_keeps_what_the_reviewer_set_and_restore_takes_the_review_back(session):
    nexus = detected(session)
    before = on_time_bar(nexus)
    moved_s = move_on_page(Desk.pressed(session))
    press_button(nexus, "redetect", gaitmark.Profile(method="zeni"))
    assert time_of(on_time_bar(nexus), "left", IC) == pytest.approx(moved_s, abs=0.001)
    press_button(nexus := opened(session), "reviewed")
    restore_events(nexus)
    assert_same(on_time_bar(nexus), before)


def test_the_button_takes_the_reviews_plate_rulings_and_range(session):
    desk = Desk.pressed(session, file="Walk02.c3d")
    (hit,) = (each for each in desk.review.run.result((desk.file, 0)).contacts if each.side)
    edit(desk, action="plate", value=str(hit.plate), time_s=hit.start_s)
    edit(desk, action="range", from_s=1.0, time_s=4.0)
    (result,) = press_button(nexus := opened(session, "Walk02"), "reviewed").results
    assert "plate" not in {each.source for each in result.events}
    assert_same(on_time_bar(nexus), on_page(desk))
    assert len(result.strides) == len(desk.review.run.result((desk.file, 0)).strides)


def test_without_a_review_nothing_is_changed(session):
    nexus = detected(session)
    with pytest.raises(NexusError, match="no review has this trial"):
        press_button(nexus, "reviewed")
    assert nexus.writes == []


def test_putting_the_reviewed_events_into_nexus_leaves_a_visit_signed(session):
    nexus = detected(session)
    desk = Desk.pressed(session)
    move_on_page(desk)
    desk.sign()
    press_button(nexus, "reviewed")
    save(nexus)
    desk = Desk.pressed(session)
    desk.update()
    assert desk.visit["signature"]["status"] == "signed" and desk.visit["not_in_nexus"] == []


@needs_data
def test_the_events_of_an_early_press_get_the_whole_visits_correction(tmp_path):
    walks = sorted((SHARED / "data" / "visits" / "knee-sc").glob("*gait*.c3d"))
    pressed, untouched = tmp_path / "pressed", tmp_path / "untouched"
    for folder in (pressed, untouched):
        folder.mkdir()
    for path in walks:
        for folder in (pressed, untouched):
            (folder / path.name).write_bytes(path.read_bytes())
            (nexus := opened(folder, path.stem)).trial.events.clear()
            if folder == pressed:
                press_button(nexus)
            save(nexus)
    early = in_file(opened(pressed, walks[0].stem))
    reviewed, expected = (on_page(Desk.pressed(each)) for each in (pressed, untouched))
    assert_same(reviewed, expected, 0.0001)
    assert max(abs(a[2] - b[2]) for a, b in zip(early, expected, strict=True)) > 0.001
