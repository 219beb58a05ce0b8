"""Whether plates and markers keep time, from differences that are given in milliseconds."""

from dataclasses import replace

import pytest

from by_hand import events
from gaitmark.events import FO, IC, Contact
from gaitmark.plates.timing import EndCheck, PlateRuling, end_checks, rule_on, why_out_of_time

CLEAN = Contact(2, 1.0, 1.6, 700, "left", "clean", "one whole foot", "left", "left")
OUT_OF_STEP = replace(CLEAN.without_events("both_feet", "a drag, or out of sync"), cause="out_of_step")
TOES_OVER = replace(CLEAN, verdict="partly_off", reason="toes over the edge", lifting=None)


def check(late_ms, kind=IC, start_s=1.0, **changes):
    return replace(
        EndCheck(2, start_s, "left", kind, start_s + 0.6 * (kind == FO), late_ms, 1.0, True, False), **changes
    )


def checks(contact, text, seen=True, confidence=1.0, **fields):
    return list(end_checks([contact], events(text, confidence=confidence, **fields), lambda _: seen))


def test_each_end_is_set_beside_the_nearest_marker_event_of_its_foot_and_kind():
    found = checks(replace(CLEAN, suspect=(FO,)), "LIC 0.1, LIC 0.98765, RIC 1.0, LFO 1.62, LIC 2")
    assert found == [check(12.35), check(-20, FO, suspect=True)]
    # Toes over the edge cannot make a load end late.
    assert checks(replace(CLEAN, suspect=(FO,)), "LIC 1, LFO 1.58")[1] == check(20, FO)


def test_an_end_with_no_step_within_450_ms_counts_only_if_the_foot_is_seen():
    assert checks(CLEAN, "LIC 0.56, LFO 2.06") == [check(440), check(None, FO)]
    assert checks(CLEAN, "", seen=False) == checks(OUT_OF_STEP, "") == []


def test_ends_that_are_not_in_use_are_checked_only_if_timing_is_all_that_is_wrong():
    assert checks(TOES_OVER, "LIC 1, LFO 1.6") == [check(0, whole=False)]
    assert checks(OUT_OF_STEP, "LIC 1, LFO 1.6") == [check(0, kind, in_use=False, whole=False) for kind in (IC, FO)]


@pytest.mark.parametrize(
    ("text", "fields", "slack"),
    [
        ("LIC 1", {"confidence": 0.95}, 1),
        ("LIC 1", {"confidence": 0.5}, 2.3),
        ("LIC 1", {"confidence": None}, 1.7),
        ("LIC 1", {"flags": ("near_gap",)}, 2),
        ("LIC 1, LIC 2", {}, 1),
        ("LIC 1, LIC 2.8", {"confidence": 0.6}, 3),
    ],
)
def test_an_unsure_doubtful_or_slow_marker_event_gives_the_plate_more_slack(text, fields, slack):
    assert checks(TOES_OVER, text, **fields)[0].slack == slack


def steps(*late, **changes):
    """A check of each end of some steps, from pairs of milliseconds."""
    return [check(ms, kind, at, **changes) for at, pair in enumerate(late) for kind, ms in zip((IC, FO), pair)]


@pytest.mark.parametrize(
    ("late", "said"),
    [
        ([(33, 33)], ""),
        (
            [(34, 34)],
            "34 ms later than the markers, so the two are out of sync. To mend it, put  plates: {shift_ms: -34}",
        ),
        ([(26, 26)] * 7, ""),
        ([(-27, -27)] * 6 + [(90, 90)], "27 ms earlier"),
        ([(40, 68)], "47 ms later"),
        ([(40, 73)], ""),
        ([(100, 156)], "114 ms later"),
        ([(100, 160)], ""),
        ([(-21, 22)], ""),
        ([(-21, 23)], "begin 21 ms before the foot lands and end 23 ms after it lifts"),
        ([(-13, 47)], "begin 13 ms"),
        ([(-11, 49)], ""),
        ([(-49, 11)], ""),
        ([(80, None), (80,)], ""),
    ],
)
def test_plates_are_out_of_time_if_both_ends_are_late_alike_or_lie_too_far_apart(late, said):
    # The limits are 25 ms of lag and 32 ms of stretch, times 1.35 for one step and 1.05 for seven.
    why = why_out_of_time([steps(*late)])
    assert said in why if said else why is None


def test_slack_and_caution_widen_the_limits_and_trials_add_up():
    assert [bool(why_out_of_time([steps((ms, ms), slack=2)], 1.5)) for ms in (101, 102)] == [False, True]
    assert why_out_of_time([steps((70, 130), slack=2)]) and why_out_of_time([steps((27, 27))] * 7)


def refused(*given):
    return [(each.kind, each.late_ms) for each in rule_on([given])[0].refused]


def hits(*late, kind=IC):
    return [check(ms, kind, 10.0 + at) for at, ms in enumerate(late)]


def test_an_end_at_no_step_is_refused_and_one_that_is_not_in_use_is_ignored():
    assert refused(check(None), check(0, FO)) == [(IC, None)]
    assert refused(*steps(*[(25, 300)] * 9, in_use=False), check(-20, start_s=20.0)) == []


@pytest.mark.parametrize(
    ("contact", "refusals", "verdict", "reason", "kinds"),
    [
        (CLEAN, [check(-50)], "contradicted", "the load begins 50 ms before the foot lands", [FO]),
        (
            CLEAN,
            [check(None), check(0.9, FO)],
            "contradicted",
            "the load begins at no step of this foot, and the load ends 1 ms after the foot lifts",
            [],
        ),
        (CLEAN, [check(50, plate=1), check(50, start_s=2.0)], "clean", "one whole foot", [IC, FO]),
        (TOES_OVER, [check(50, FO)], "partly_off", "toes over the edge", [IC]),
        (TOES_OVER, [check(50)], "partly_off", "toes over the edge; the load begins 50 ms after the foot lands", []),
        (
            replace(CLEAN, reason="the operator", cause="operator"),
            [check(50)],
            "clean",
            "the operator; the load begins 50 ms after the foot lands",
            [FO],
        ),
    ],
)
def test_a_refused_end_gives_no_event_and_says_why(contact, refusals, verdict, reason, kinds):
    ruling = PlateRuling(refused=tuple(refusals))
    (ruled,) = ruling.applied_to([contact])
    assert (ruled.verdict, ruled.reason, [e.kind for e in ruled.events()], ruling.warnings) == (
        verdict,
        reason,
        kinds,
        (),
    )


def test_plates_that_are_out_of_time_give_no_events_and_do_not_blame_the_foot():
    ruling = PlateRuling("late")
    assert [(c.verdict, c.events()) for c in ruling.applied_to([CLEAN, OUT_OF_STEP, TOES_OVER])] == [
        ("untimed", []),
        ("untimed", []),
        ("partly_off", []),
    ]
    assert ruling.warnings == ("The plates give no events: late.",)


def disputed(*given):
    return [(each.kind, each.late_ms) for each in rule_on([given])[0].disputed]


@pytest.mark.parametrize("count", [5, 400])
@pytest.mark.parametrize(
    ("kind", "late_ms", "suspect", "is_refused", "is_disputed"),
    [
        (IC, 8, False, False, False),
        (IC, 25, False, False, True),
        (IC, 40, False, True, True),
        (IC, -40, False, True, True),
        (FO, -40, False, True, True),
        (FO, 55, False, False, True),
        (FO, -8, True, False, False),
        (FO, -20, True, True, False),
    ],
)
def test_a_hit_that_is_out_of_line_is_refused_only_if_it_cannot_be_true(
    count, kind, late_ms, suspect, is_refused, is_disputed
):
    given = (*hits(*[0] * count, kind=kind), check(late_ms, kind, suspect=suspect))
    assert (refused(*given), disputed(*given)) == ([(kind, late_ms)] * is_refused, [(kind, late_ms)] * is_disputed)


@pytest.mark.parametrize("kind", [IC, FO])
@pytest.mark.parametrize("late_ms", [-45, 30, 60])
def test_hits_that_agree_with_one_another_are_followed(kind, late_ms):
    given = hits(late_ms - 3, late_ms, late_ms + 2, late_ms + 3, kind=kind)
    others = [replace(each, side="right", late_ms=0.0, plate=1) for each in given]
    assert refused(*given, *others) == disputed(*given, *others) == []


def test_a_less_exact_marker_event_may_lie_further_off():
    assert [bool(refused(*hits(*[0] * 20), check(50, slack=slack))) for slack in (1, 2)] == [True, False]


def test_one_wild_hit_does_not_cost_a_good_one():
    assert refused(*hits(-10, 200)) == refused(*hits(20, 200)) == [(IC, 200)]


@pytest.mark.parametrize(("late", "both"), [((-15, 15), True), ((-6, 8), False), ((-2, 40), False), ((15, -15), False)])
def test_a_contact_that_begins_early_and_ends_late_loses_both_ends(late, both):
    assert refused(*steps((0, 0), (1, -1), late)) == list(zip((IC, FO), late)) * both


def test_a_person_whose_every_contact_is_a_little_long_keeps_them():
    assert refused(*steps((-12, 10), (-14, 11), (-10, 13), (-20, 13))) == []


@pytest.mark.parametrize(("unused", "sound", "told"), [(3, 1, True), (2, 0, True), (1, 0, False), (2, 3, False)])
def test_hits_that_agree_and_are_not_used_give_a_warning(unused, sound, told):
    dragging = [check(120, FO, at, in_use=False, whole=False) for at in range(unused)]
    with_plates, without = rule_on([[*dragging, *hits(*[0] * sound, kind=FO)], []])
    assert ["the load ends 120 ms after the foot lifts" in each for each in with_plates.warnings] == [True] * told
    assert without.warnings == ()
