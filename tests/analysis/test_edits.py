"""A reviewer's corrections, through the Python API."""

from dataclasses import replace

import pytest

import gaitmark
from gaitmark import Edit
from gaitmark.adapters.tables.edits import edit_from
from gaitmark.analysis.edits import anchor_at
from gaitmark.signals.motion import prepare
from helpers import STORED, as_stored, moved, walk

WALK = walk(steps=10)
TRIAL = replace(WALK.trial, events=as_stored(WALK.events))
CONTACT = [e for e in WALK.events if (e.side, e.kind) == ("left", "initial_contact")][2]


def edited(*edits, trial=TRIAL, profile=STORED):
    return gaitmark.analyse(trial, profile, edits=edits)


def manual(result):
    return [(event.side, event.kind, round(event.time_s, 4)) for event in result.events if event.source == "manual"]


def test_a_moved_contact_lengthens_one_stride_and_shortens_the_next():
    before = edited()
    after = edited(Edit("move", "left", "initial_contact", CONTACT.time_s + 0.03, CONTACT.time_s))
    changes = [new.stride_time_s - old.stride_time_s for old, new in zip(before.strides, after.strides)]
    assert [change for change in changes if abs(change) > 1e-9] == pytest.approx([0.03, -0.03])
    assert manual(after) == [("left", "initial_contact", round(CONTACT.time_s + 0.03, 4))]


def test_edits_build_on_each_other_in_their_order():
    time_s = CONTACT.time_s
    steps = [Edit("move", "left", "initial_contact", time_s + 0.15 * (n + 1), time_s + 0.15 * n) for n in range(2)]
    assert manual(edited(*steps)) == [("left", "initial_contact", round(time_s + 0.3, 4))]
    assert len(edited(*steps).events) == len(WALK.events)


def test_a_removed_event_is_gone_and_can_be_added_again():
    remove, add = (Edit(action, "left", "initial_contact", CONTACT.time_s) for action in ("remove", "add"))
    assert len(edited(remove).events) == len(WALK.events) - 1
    assert [event.time_s for event in edited(remove, add).events] == [event.time_s for event in edited().events]


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (Edit("add", "left", "foot_off", 99.0), "the recording runs from"),
        (Edit("move", "left", "initial_contact", CONTACT.time_s + 0.5, CONTACT.time_s + 0.45), "no such event"),
        (Edit("remove", "right", "initial_contact", CONTACT.time_s), "no such event"),
        (Edit("plate", "left", time_s=1.0, value="4"), "no contact there"),
    ],
)
def test_an_edit_that_does_not_fit_is_reported_and_changes_nothing(edit, reason):
    result = edited(edit)
    assert result.events == edited().events
    assert any(reason in warning and "not applied" in warning for warning in result.warnings)


def test_an_edit_is_not_applied_to_another_recording_of_the_same_name():
    edit = Edit("add", "left", "initial_contact", CONTACT.time_s + 0.02)
    edit = replace(edit, anchor=anchor_at(prepare(TRIAL, STORED), edit.time_s))
    assert manual(edited(edit))
    other = edited(edit, trial=moved(TRIAL, shift=(0.3, 0, 0)))
    assert not manual(other) and any("has changed since" in warning for warning in other.warnings)


def test_a_plate_can_be_ruled_out_and_back_in():
    trial = walk(plates=3).trial
    contact = edited(trial=trial, profile=None).contacts[0]
    out, back = (Edit("plate", side, time_s=contact.start_s, value=str(contact.plate)) for side in (None, contact.side))

    def from_plates(*edits):
        return sum(event.source == "plate" for event in edited(*edits, trial=trial, profile=None).events)

    assert (from_plates(), from_plates(out), from_plates(out, back)) == (6, 4, 6)


def test_a_stride_is_left_out_with_its_reason_and_can_be_counted_again():
    out, back = (Edit(action, "left", "stride", CONTACT.time_s, value="a stumble") for action in ("remove", "accept"))
    counts = [sum(stride.counted for stride in edited(*edits).strides) for edits in ((), (out,), (out, back))]
    assert counts == [counts[0], counts[0] - 1, counts[0]] and not edited(out).attention
    assert [each.text for each in edited(out).hand_changes] == [
        f"The left stride from {CONTACT.time_s:.2f} s was left out: a stumble."
    ]


def test_a_trial_is_limited_to_the_strides_within_a_range():
    limited = edited(Edit("range", time_s=4.0, from_s=1.0))
    assert [s.counted for s in limited.strides] == [s.start_s >= 1 and s.end_s <= 4 for s in edited().strides]
    assert edited(Edit("range", time_s=4.0, from_s=1.0), Edit("range")).strides == edited().strides


@pytest.mark.parametrize(
    ("action", "by_s", "asks"), [("move", 0.125, True), ("move", 0.01, False), ("remove", 0, True)]
)
def test_an_edit_that_contradicts_a_clean_plate_hit_is_pointed_out(action, by_s, asks):
    trial = walk(plates=3).trial
    hit = next(event for event in edited(trial=trial, profile=None).events if event.source == "plate")
    edit = Edit(action, hit.side, hit.kind, hit.time_s + by_s, hit.time_s)

    def is_asked(*edits):
        return any(
            n.code == "edit_against_plate" and n.is_waiting for n in edited(*edits, trial=trial, profile=None).notices
        )

    assert is_asked(edit) == asks
    assert not is_asked(edit, Edit("accept" if action == "move" else "add", hit.side, hit.kind, hit.time_s + by_s))


def test_many_nudges_are_one_change_by_hand():
    steps = [Edit("move", "left", "initial_contact", CONTACT.time_s + 0.01 * (n + 1), CONTACT.time_s) for n in range(3)]
    assert [each.text.partition(" was ")[2] for each in edited(*steps).hand_changes] == ["moved 30 ms later."]


def test_an_edit_takes_the_spellings_that_its_table_takes():
    assert (
        edited(Edit("include", value="Yes")).strides == edited(Edit("include", value=True)).strides == edited().strides
    )
    times = (CONTACT.time_s + 0.03, CONTACT.time_s)
    assert Edit("Move", "Left", "Foot Strike", *times) == Edit("move", "left", "initial_contact", *times)
    assert (Edit("mass_kg", value="70,5").value, Edit("plate", "R", time_s=1, value=2).value) == ("70.5", "2")


@pytest.mark.parametrize(
    "cells",
    [
        {"action": "shift"},
        {"action": "include", "value": "maybe"},
        {"action": "add", "side": "both", "event": "foot_off", "time_s": "1"},
        {"action": "add", "side": "left", "event": "stride", "time_s": "1"},
        {"action": "move", "side": "left", "event": "foot_off", "from_s": "1"},
        {"action": "move", "side": "left", "event": "foot_off", "time_s": "nan"},
        {"action": "plate", "side": "left", "time_s": "1"},
        {"action": "range", "from_s": "2", "time_s": "1"},
        {"action": "answer", "value": "yes"},
        {"action": "sign"},
        {"action": "mass_kg", "value": "7000"},
        {"action": "date", "value": "03/04/2024"},
    ],
)
def test_a_program_gets_the_error_that_the_table_gives(cells):
    with pytest.raises(gaitmark.GaitmarkError) as of_the_table:
        edit_from(cells | {"file": "a.c3d"}, "The edit")
    with pytest.raises(gaitmark.GaitmarkError) as of_the_program:
        Edit(**cells)
    assert str(of_the_program.value) == str(of_the_table.value)
