"""Whether plates and markers keep time, from differences that are given in milliseconds."""

from dataclasses import replace

import pytest

from by_hand import events
from gaitmark.events import FO, IC, Contact
from gaitmark.plates.timing import EndCheck, PlateRuling, contradicted, end_checks, needs_a_look, why_out_of_time

CLEAN = Contact(2, 1.0, 1.6, 700, "left", "clean", "one whole foot", "left", "left")
OUT_OF_STEP = CLEAN.without_events("both_feet", "a drag, or out of sync")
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
        ([(31, 31)], ""),
        (
            [(32, 32)],
            "32 ms later than the markers, so the two are out of sync. To mend it, put  plates: {shift_ms: -32}",
        ),
        ([(24, 24)] * 7, ""),
        ([(-25, -25)] * 6 + [(90, 90)], "25 ms earlier"),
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
    # The limits are 23 ms of lag and 32 ms of stretch, times 1.35 for one step and 1.05 for seven.
    why = why_out_of_time([steps(*late)])
    assert said in why if said else why == ""


def test_slack_and_caution_widen_the_limits_and_trials_add_up():
    assert [bool(why_out_of_time([steps((ms, ms), slack=2)], 1.5)) for ms in (93, 94)] == [False, True]
    assert why_out_of_time([steps((70, 130), slack=2)]) and why_out_of_time([steps((25, 25))] * 7)


def refused(*given):
    return [(each.kind, each.late_ms) for each in contradicted([given])[0]]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("kind", "changes", "kept_ms", "refused_ms"),
    [
        (IC, {}, 31, 32.5),
        (FO, {}, 42, 43.5),
        (IC, {"suspect": True}, 15.5, 16.5),
        (FO, {"suspect": True}, 21, 22),
        (IC, {"slack": 2}, 62, 65),
    ],
)
def test_one_hit_alone_may_be_3_2_standard_deviations_off_or_1_6_if_it_is_suspect(
    kind, changes, kept_ms, refused_ms, sign
):
    # Bias, step and side together spread by 9.96 ms for a contact, and by 13.3 ms for a foot off.
    assert refused(check(sign * kept_ms, kind, **changes)) == []
    assert refused(check(sign * refused_ms, kind, **changes)) == [(kind, sign * refused_ms)]


def hits(*late, kind=IC):
    return [check(ms, kind, 10.0 + at) for at, ms in enumerate(late)]


def test_many_hits_show_a_persons_bias_and_a_hit_is_judged_against_that():
    # Twenty hits at 20 ms lead to expect 19.6 ms, within 6.0 ms.
    usual = hits(*[20] * 20)
    assert [refused(*usual, check(ms)) for ms in (38.5, 39.5, -6.5)] == [[], [(IC, 39.5)], [(IC, -6.5)]]
    assert refused(*usual, check(-6)) == refused(*usual, check(-20, FO)) == []
    assert contradicted([usual, [check(-7)]]) == [(), (check(-7),)]


def test_a_less_exact_hit_among_exact_ones_may_lie_further_off():
    assert [bool(refused(*hits(*[0] * 20), check(ms, slack=2))) for ms in (33, 35)] == [False, True]


def test_one_wild_hit_does_not_cost_a_good_one():
    assert refused(*hits(-10, 200)) == refused(*hits(25, 200)) == [(IC, 200)]


def test_a_suspect_hit_is_a_weaker_witness():
    def verdicts(suspect):
        return refused(check(-12), check(20, start_s=2.0, suspect=suspect), check(20, start_s=3.0, suspect=suspect))

    assert ((IC, -12) in verdicts(False), (IC, -12) in verdicts(True)) == (True, False)


@pytest.mark.parametrize(("kind", "limit_ms"), [(IC, 40), (FO, 44)])
def test_no_bias_excuses_a_hit_beyond_the_largest_error(kind, limit_ms):
    assert refused(*hits(*[30] * 20, limit_ms, limit_ms + 0.5, kind=kind)) == [(kind, limit_ms + 0.5)]


@pytest.mark.parametrize(
    ("late", "both"),
    [((-15, 22), True), ((-8, 32), True), ((-15, 18), False), ((-4, 40), False), ((-28, 6), False), ((15, -22), False)],
)
def test_a_contact_that_begins_early_and_ends_late_loses_both_ends_sooner(late, both):
    assert refused(*steps(late)) == list(zip((IC, FO), late)) * both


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
            replace(CLEAN, reason="the operator"),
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


def test_a_refused_end_needs_a_look_if_it_is_far_off_and_nothing_explains_that():
    assert all(map(needs_a_look, [check(-35.5), check(None), check(71, slack=2)]))
    assert not any(map(needs_a_look, [check(35), check(70, slack=2), check(90, suspect=True), check(90, whole=False)]))


def test_one_other_hit_shifts_what_is_expected_by_its_own_exactness():
    # A hit at 10 ms leads to expect 10 * 8^2 / (8^2 + 5^2) ms, less 2% since it may be wrong: 7.0 ms, within 7.4 ms.
    assert [bool(refused(*hits(10), check(ms))) for ms in (30.3, 31.3)] == [False, True]
    # With three times the slack it leads to expect 5.2 ms, within 13.7 ms.
    witness = check(10, start_s=5.0, slack=3)
    assert [bool(refused(witness, check(ms, suspect=True))) for ms in (26.5, 28)] == [False, True]


def test_the_hundreds_of_hits_of_a_treadmill_are_judged_like_a_few():
    assert refused(*hits(*[0] * 400), check(25)) == [(IC, 25)]
