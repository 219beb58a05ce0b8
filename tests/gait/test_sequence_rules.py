"""How events are joined, flagged and made into cycles, and which of them are running."""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import Stance, events, hidden, motion_of, stepping
from gaitmark.events import Contact
from gaitmark.gait.bouts import Bout
from gaitmark.gait.gait_cycles import every_cycle, find_cycles
from gaitmark.gait.running import flights, foot_strike, is_running, running_events
from gaitmark.gait.sequence import (
    fill_in,
    nearest,
    prefer,
    with_alternation_flags,
    with_marker_flags,
    with_plate_events,
)

WALK = "LIC 0.5, RFO 0.6, RIC 1.1, LFO 1.25, LIC 1.75"
MARKERS = stepping(3, left=[Stance(0.5, 1.25, 0), Stance(1.75, 3, 1.5)], right=[Stance(0, 3, 0)])
ONE_BOUT = [Bout(0, 3)]


def times(found):
    return [event.time_s for event in found]


@pytest.mark.parametrize(
    ("time_s", "found_s"), [(0.75, 1), (0.74, None), (1.1, 1), (1.15, 1.25), (2.2, 2), (2.3, None)]
)
def test_the_nearest_event_is_within_a_quarter_second(time_s, found_s):
    found = nearest(events("LIC 1, LIC 1.25, LIC 2"), time_s)
    assert (found and found.time_s) == found_s


def test_a_better_event_replaces_only_its_own_foots_event_of_its_own_kind():
    assert times(prefer(events("LIC 1"), events("LIC 1.2, RIC 1.1, LFO 0.9, LIC 1.3"))) == [0.9, 1, 1.1, 1.3]


def test_overlapping_plates_give_a_step_once_from_the_lowest_number():
    contacts = [
        Contact(n, start_s, start_s + 0.5, 700, "left", "clean", "") for n, start_s in ((2, 1.125), (1, 1), (2, 3))
    ]
    joined = with_plate_events(events("LIC 1.05, RIC 2", source="zeni"), contacts)
    assert [(e.time_s, e.source) for e in joined] == [
        (1, "plate"),
        (1.5, "plate"),
        (2, "zeni"),
        (3, "plate"),
        (3.5, "plate"),
    ]


@pytest.mark.parametrize(
    ("found", "joined"),
    [
        ("LIC 1.45", [1]),
        ("LIC 0.55", [1]),
        ("LIC 1.55", [1, 1.55]),
        ("LFO 1.3, RIC 1.4", [1, 1.3, 1.4]),
        ("LIC 2, LIC 2.3", [1, 2, 2.3]),
        ("RFO 0.1, LIC 1.3, LFO 2, LIC 3", [0.1, 1, 2, 3]),
    ],
)
def test_filling_in_does_not_double_an_existing_event_that_is_far_off(found, joined):
    assert times(fill_in(events("LIC 1"), events(found, source="zeni"))) == joined


def test_an_event_takes_the_troubles_of_its_own_foot_at_its_own_frame():
    motion = motion_of({role: track for role, track in MARKERS.items() if "left" in role})
    motion.feet["left"].troubles["near_gap"] = np.arange(300) == 100
    assert [e.flags for e in with_marker_flags(events("LIC 1.004, RIC 1.004, LFO 1.006"), motion)] == [
        ("near_gap",),
        (),
        (),
    ]


@pytest.mark.parametrize(
    ("text", "gap", "flagged"),
    [
        ("LIC 1, RIC 1.5, LIC 2, LFO 2.5, LIC 2.9", None, [1, 2]),
        ("LFO 0.1, LFO 0.5, LIC 0.7, RIC 1, RIC 2", (0, 0), [0.1, 0.5, 1, 2]),
        ("LIC 1, LIC 1.55", (120, 130), []),
        ("LIC 1, LIC 1.45", (120, 130), [1, 1.45]),
        ("LIC 1, LIC 2", (210, 230), [1, 2]),
    ],
)
def test_two_events_of_a_kind_in_a_row_are_flagged_unless_a_gap_can_hide_the_other(text, gap, flagged):
    motion = gap and motion_of(hidden(MARKERS, "left", *gap))
    assert times(e for e in with_alternation_flags(events(text), motion) if e.flags == ("not_alternating",)) == flagged


@pytest.mark.parametrize(
    ("text", "cycles"),
    [
        (WALK + ", RFO 1.85, RIC 2.4", [[0.5, 0.6, 1.1, 1.25, 1.75], [1.1, 1.25, 1.75, 1.85, 2.4]]),
        ("LIC 0.5, RFO 0.6, RFO 0.7, RIC 1.1, LFO 1.25, LIC 1.75", [[0.5, 1.1, 1.25, 1.75]]),
        ("LIC 0.5, RFO 0.6, RIC 1.0, RIC 1.1, LFO 1.25, LIC 1.75", [[0.5, 0.6, 1.25, 1.75]]),
        ("LFO 0.1, LIC 0.5, LFO 1.25, LIC 1.75", [[0.5, 1.25, 1.75]]),
        ("LIC 0.5, LIC 1.25, LIC 1.75", []),
        ("LIC 0.5, LFO 0.6, LIC 0.71", [[0.5, 0.6, 0.71]]),
    ],
)
def test_a_cycle_is_contact_off_and_contact_with_the_other_foots_events_if_there_is_one_of_each(text, cycles):
    assert [times(cycle.events) for cycle in find_cycles(events(text), motion_of(MARKERS), ONE_BOUT)] == cycles


@pytest.mark.parametrize(
    ("off_s", "lands_s", "together"), [(1.37, 1.63, True), (1.38, 1.75, False), (1.25, 1.88, False)]
)
def test_feet_swing_together_within_a_quarter_of_the_swing(off_s, lands_s, together):
    both = events(f"LIC 0.5, LFO 1.25, LIC 1.75, RFO {off_s}, RIC {lands_s}")
    assert find_cycles(both, motion_of(MARKERS), ONE_BOUT)[0].flags == ("feet_together",) * together


@pytest.mark.parametrize(
    ("text", "frame", "fields", "kept"),
    [
        (WALK, 175, {"source": "zeni"}, False),
        (WALK, 176, {"source": "zeni"}, True),
        (WALK, 100, {"source": "stored"}, True),
        (WALK, 100, {"source": "manual"}, True),
        (WALK, 100, {"source": "stored", "origin": "plate"}, True),
        (WALK, 100, {"source": "stored", "origin": "model"}, False),
        ("LIC 0.5, LFO 1.25, LIC 1.75", 100, {"source": "stored"}, False),
    ],
)
def test_only_a_person_or_a_plate_can_vouch_for_a_cycle_across_a_gap(text, frame, fields, kept):
    given = events(text, **fields), motion_of(hidden(MARKERS, "left", frame, frame + 1)), ONE_BOUT
    assert len(find_cycles(*given)) == kept
    assert [cycle.flags for cycle in every_cycle(*given)] == [("foot_hidden",) * (not kept)]


@pytest.mark.parametrize(("shuffle_m", "kept"), [(0.4, True), (0.5, False)])
def test_a_second_swing_of_over_30_percent_means_that_events_are_missing(shuffle_m, kept):
    left = [
        Stance(0, 0.1, -2),
        Stance(0.5, 0.7, 0),
        Stance(1, 1.25, shuffle_m),
        Stance(1.75, 2.2, shuffle_m + 1.5),
        Stance(2.7, 3, 4),
    ]
    assert len(find_cycles(events(WALK), motion_of(stepping(3, left=left)), ONE_BOUT)) == kept


def test_a_cycle_takes_the_context_of_either_contact():
    for at, context in ((0, "turn"), (3, "straight"), (4, "turn")):
        marked = [replace(e, context="turn" if n == at else "straight") for n, e in enumerate(events(WALK))]
        assert find_cycles(marked, motion_of(MARKERS), ONE_BOUT)[0].context == context


def test_a_run_reaches_from_the_contact_before_its_first_flight_to_the_foot_off_after_its_last():
    mixed = "LIC 0, RFO 0.1, RIC 0.5, LFO 0.6, LIC 1, RFO 1.1, LFO 1.3, RIC 1.4, RFO 1.6, LIC 1.7, RIC 2.2, LFO 2.3"
    assert running_events(events(mixed)) == {5, 6, 7, 8, 9, 10}
    assert running_events(events("LIC 0, LFO 0.7, LIC 1.2, LFO 1.5, LIC 2, LFO 2.7")) == {2, 3, 4}
    assert [is_running(events(mixed)[first:][::-1]) for first in (0, 1)] == [False, True]


def test_an_unknown_angle_has_no_foot_strike():
    assert [foot_strike(angle) for angle in (float("nan"), 8, -1.6)] == [None, "midfoot", "midfoot"]


def test_every_stride_of_a_long_run_is_running():
    left = ",".join(f"LIC {at}, LFO {at + 0.25}" for at in np.arange(0, 4, 0.8))
    right = ",".join(f"RIC {at}, RFO {at + 0.25}" for at in np.arange(0.4, 4, 0.8))
    assert running_events(events(f"{left},{right}")) == set(range(20))
    assert running_events(events(left)) == set(range(9))


def test_every_stride_of_a_swing_through_gait_is_found():
    left = "LIC 0.1, LFO 0.3, LIC 0.5, LFO 1.25, LIC 1.75"
    cycles = find_cycles(events(f"{left},{left.replace('L', 'R')}"), motion_of(MARKERS), ONE_BOUT)
    assert ["feet_together" in cycle.flags for cycle in cycles] == [True] * 4


def test_filling_in_drops_every_double():
    assert times(fill_in(events("LIC 1, RIC 2"), events("LIC 1.4, RIC 2.4", source="zeni"))) == [1, 2]


@pytest.mark.parametrize(
    ("bouts", "context", "flags", "pauses_s"),
    [([], "straight", ("not_walking",), []), ([Bout(0, 0.7), Bout(1.0, 3)], "pause", (), [0.5])],
)
def test_a_cycle_that_leaves_its_bout_is_listed_and_says_why(bouts, context, flags, pauses_s):
    (cycle,) = every_cycle(events(WALK), motion_of(MARKERS), bouts)
    assert (cycle.context, cycle.flags, list(cycle.pauses_s)) == (context, flags, pytest.approx(pauses_s))
    assert find_cycles(events(WALK), motion_of(MARKERS), bouts) == []


@pytest.mark.parametrize(
    ("text", "recurring", "lone"),
    [
        ("LFO 1, RIC 1.1, RFO 1.35, LIC 1.45", {0, 2}, set()),
        ("LFO 2, RIC 2.2, RFO 2.7, LIC 2.9", {0, 2}, set()),
        ("LFO 1, RIC 1.05, LIC 1.4, RFO 1.45, LFO 1.75, RIC 1.8", {0, 4}, set()),
        ("LFO 1, RIC 1.05, LIC 1.4, RFO 1.45, RIC 1.8, LFO 1.9", set(), {0}),
        ("RFO 1, LFO 1.01, RIC 1.6, LIC 1.61", set(), set()),
    ],
)
def test_a_flight_is_believed_if_the_next_step_or_stride_has_one(text, recurring, lone):
    assert flights(events(text)) == (recurring, lone)


@pytest.mark.parametrize(("off_s", "running"), [(1.44, True), (1.46, False)])
def test_one_foot_runs_if_it_stands_for_under_45_percent_of_its_stride(off_s, running):
    assert running_events(events(f"LIC 1, LFO {off_s}, LIC 2")) == ({0, 1, 2} if running else set())
