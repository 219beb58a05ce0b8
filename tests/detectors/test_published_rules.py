"""Each rule of each published method, on the foot of smooth_foot.py, whose answers are known by hand."""

import numpy as np
import pytest

from by_hand import events, hidden
from gaitmark.detectors import METHODS, bruening_3d, zeni
from gaitmark.errors import MissingMarkerError
from gaitmark.events import FO, IC
from smooth_foot import (
    AHEAD,
    RATE_HZ,
    SPEED,
    STARTS,
    STRIDE_S,
    SWING_S,
    TIME,
    UP,
    assert_at,
    dips,
    falls,
    foot,
    found,
    moves,
    rises,
)

# The times of contact and foot off after a marker starts to move. The toe starts 40 ms after the heel.
ANSWERS = {
    "zeni": (falls(SPEED), rises(SPEED)),
    "ghoussayni": (falls(0.5), rises(0.5)),
    "ghoussayni-3d": (falls(0.5), rises(1.0)),
    "bruening": (falls(0.78 * SPEED), rises(0.66 * SPEED)),
    "bruening-3d": (falls(0.5 * SPEED), rises(0.8 * SPEED)),
    "bonci": (falls(0.5 * SPEED), rises(0.8 * SPEED)),
    "hsue": (0.75 * SWING_S, 0.25 * SWING_S),
    "gomez-perez": (falls(0.5), rises(0.5)),
    "gomez-perez-speed": (falls(0.78 * SPEED), rises(0.66 * SPEED)),
}


@pytest.mark.parametrize("method", ANSWERS)
def test_the_heel_times_contact_and_the_toe_foot_off(method):
    contact, lift = ANSWERS[method]
    assert_at(found(method, foot()), contact, lift + 0.04)


@pytest.mark.parametrize("method", ANSWERS)
def test_the_toe_and_the_hallux_can_be_chosen_instead(method):
    contact, lift = ANSWERS[method]
    contact = falls(0.8 * SPEED) if method in ("bruening-3d", "bonci") else contact
    assert_at(found(method, foot(), ic_marker="toe", fo_marker="hallux"), contact + 0.04, lift + 0.07)


@pytest.mark.parametrize("method", ANSWERS)
def test_the_filter_takes_out_a_wobble_of_the_markers(method):
    contact, lift = ANSWERS[method]
    wobble = np.outer(0.001 * np.sin(2 * np.pi * 45 * TIME), AHEAD)
    markers = {role: track + wobble * ("asis" in role or "toe" in role) for role, track in foot().items()}
    assert_at(found(method, markers, cutoff_hz=7), contact, lift + 0.04, within_ms=8 if method == "hsue" else 2)


@pytest.mark.parametrize("method", ["zeni", "ghoussayni", "bruening", "bonci", "gomez-perez-speed"])
def test_a_belt_and_another_direction_change_nothing(method):
    contact, lift = ANSWERS[method]
    on_belt = {role: track - np.outer(SPEED * TIME, AHEAD) for role, track in foot().items()}
    assert_at(found(method, on_belt, belt_m_s=SPEED), contact, lift + 0.04)
    turned = {role: track @ [[-0.6, 0.8, 0], [-0.8, -0.6, 0], [0, 0, 1]] for role, track in foot().items()}
    assert_at(found(method, turned), contact, lift + 0.04)


@pytest.mark.parametrize(
    ("method", "along", "peak", "lift_m_s"),
    [
        ("ghoussayni", [1, 0.75, 0], 4, 0.5),
        ("ghoussayni", [1, 0, 0.75], 5, 0.5),
        ("gomez-perez", [1, 0.75, 0], 4, 0.5),
        ("gomez-perez", [1, 0, -0.75], 5, 0.5),
        ("ghoussayni-3d", [1, 0.75, 0], 5, 1.0),
        ("ghoussayni-3d", [1, 0, 0.75], 5, 1.0),
    ],
)
def test_sagittal_speed_leaves_out_sideways_motion_and_3d_speed_does_not(method, along, peak, lift_m_s):
    assert_at(found(method, foot(along=along)), falls(0.5, 0, peak), rises(lift_m_s, 0.04, peak))


def test_a_slap_after_landing_and_a_twitch_before_lifting_are_no_events():
    markers = foot(heel=moves(0.68, 0.2, 0.1), toe=moves(-0.24, 0.2, 0.1))
    assert_at(found("ghoussayni", markers), falls(0.5), rises(0.5, 0.04))


@pytest.mark.parametrize(
    ("method", "heel_m_s", "toe_m_s"),
    [("ghoussayni-3d", 0.5, 0.5), ("bruening-3d", 0.5 * SPEED, 0.8 * SPEED), ("bonci", 0.5 * SPEED, 0.8 * SPEED)],
)
@pytest.mark.parametrize(
    ("lag_s", "height", "by_toe"), [(-0.05, -0.02, True), (-0.05, 0.02, False), (0.05, -0.02, False)]
)
def test_the_toe_makes_the_contact_only_if_it_slows_first_and_is_lower(
    method, heel_m_s, toe_m_s, lag_s, height, by_toe
):
    assert_at(found(method, foot(lag_s, height)), falls(toe_m_s, lag_s) if by_toe else falls(heel_m_s))


@pytest.mark.parametrize(("height", "contacts"), [(-0.02, 3), (0.02, 0)])
def test_a_heel_that_never_slows_leaves_the_contact_to_a_lower_toe(height, contacts):
    detected = found("ghoussayni-3d", foot(0, height, heel=np.outer(TIME, [0, 0.6, 0])))
    assert [e.time_s for e in detected if e.kind == IC] == pytest.approx((STARTS + falls(0.5))[:contacts], abs=1e-3)


@pytest.mark.parametrize(("method", "lift_m_s"), [("ghoussayni-3d", 1.0), ("bruening-3d", 0.64), ("bonci", 0.64)])
@pytest.mark.parametrize(("crossing_s", "lift_s"), [(0.247, 0.247), (0.253, 0.31), (0.347, 0.31), (0.353, 0.353)])
def test_foot_off_follows_the_heels_peak_by_10_ms_if_that_is_within_50_ms(method, lift_m_s, crossing_s, lift_s):
    # The heel's speed peaks at 0.3 s.
    assert_at(found(method, foot(crossing_s - rises(lift_m_s))), lift=lift_s)


def test_a_threshold_that_is_never_reached_gives_no_event():
    assert {event.kind for event in found("ghoussayni-3d", foot(), fo_threshold_m_s=5)} == {IC}
    assert {event.kind for event in found("visscher", foot(), ic_threshold_m_s=5)} == {FO}
    assert {event.kind for event in found("gomez-perez", foot(), ic_threshold_m_s=5)} == {FO}


def bonci_given(monkeypatch, timed, proposed, markers):
    monkeypatch.setattr(bruening_3d, "detect", lambda *_: events(timed))
    monkeypatch.setattr(zeni, "detect", lambda *_: events(proposed))
    return [(event.time_s, event.flags) for event in found("bonci", markers)]


@pytest.mark.parametrize(
    ("timed", "proposed", "kept"),
    [
        ("LIC 2.0", "LIC 2.29", [(2.0, ())]),
        ("LIC 2.0", "LIC 2.31", [(2.31, ("low_confidence",))]),
        ("LIC 2.0", "LFO 2.1", [(2.1, ("low_confidence",))]),
        ("LIC 0.3, LFO 0.305, LIC 4.69, LFO 4.695", "", [(0.3, ()), (4.695, ())]),
    ],
)
def test_bonci_keeps_what_zeni_proposes_and_what_is_too_near_an_end_for_it(monkeypatch, timed, proposed, kept):
    assert bonci_given(monkeypatch, timed, proposed, foot()) == kept


def test_bonci_needs_no_proposal_where_the_pelvis_is_hidden(monkeypatch):
    assert bonci_given(monkeypatch, "LIC 2.2, LIC 3.0", "", hidden(foot(), "asis", 380, 400)) == [(2.2, ())]


def test_without_a_pelvis_bonci_goes_on_and_zeni_says_what_it_needs():
    markers = {role: track for role, track in foot().items() if "asis" not in role}
    assert_at(found("bonci", markers), falls(0.5 * SPEED), rises(0.8 * SPEED, 0.04))
    with pytest.raises(MissingMarkerError, match="pelvis"):
        found("zeni", markers)


def test_hreljac_takes_the_heels_landing_and_not_its_deeper_dip_in_mid_swing():
    markers = foot(heel=dips(0.38, 0.012) + dips(0.62, 0.008) + dips(0.85, 0.003), toe=dips(0.68, 0.008))
    assert_at(found("hreljac", markers), 0.62, 0.25 * SWING_S + 0.04, within_ms=2)
    assert_at(found("hreljac", markers, ic_marker="toe", fo_marker="hallux"), 0.68, 0.25 * SWING_S + 0.07, 2)


def rising_and_sinking(lag_s):
    """Up 0.2 m, fastest at 0.1 s. Down 0.16 m, fastest at 0.35 s and 60% of the height; the rest fastest at 0.65 s."""
    up, down = moves(lag_s, 0.2, 0.2, UP), moves(0.25 + lag_s, 0.2, 0.16, UP) + moves(0.55 + lag_s, 0.2, 0.04, UP)
    return up - down


def test_oconnor_follows_the_midpoint_of_heel_and_toe_with_the_heel_low():
    markers = foot(0, heel=rising_and_sinking(0) + 0.5 * UP, toe=rising_and_sinking(0.02))
    assert_at(found("oconnor", markers), 0.66, 0.11, within_ms=2)
    assert_at(found("oconnor", markers, ic_marker="toe", fo_marker="hallux"), 0.67, 0.12, within_ms=2)
    # At 0.36 s the heel is at 52% of its range.
    assert_at(found("oconnor", markers, height_share=0.45), 0.66, within_ms=2)
    assert_at(found("oconnor", markers, height_share=0.6), 0.36, within_ms=2)


def test_oconnor_finds_no_contact_while_the_heel_is_high():
    height = moves(0, 0.2, 0.2, UP) - moves(0.4, 0.2, 0.1, UP)
    assert {event.kind for event in found("oconnor", foot(0, heel=height, toe=height))} == {FO}


def high_passed_maximum_s(cutoff):
    """From the Fourier series of the marker's travel, and the gain of a fourth-order Butterworth filter run twice."""
    harmonic, time = np.arange(1, 40)[:, None], np.arange(0, STRIDE_S, 2e-4)
    cycles = harmonic * SWING_S / STRIDE_S
    speed = np.sinc(cycles) + (np.sinc(cycles - 1) + np.sinc(cycles + 1)) / 2
    waves = speed / harmonic * np.sin(2 * np.pi * harmonic * (time - SWING_S / 2) / STRIDE_S)
    return time[np.argmax((waves / (1 + (cutoff / harmonic) ** 8)).sum(axis=0))]


@pytest.mark.parametrize(
    ("lag_s", "settings", "contact_lag_s", "lift_lag_s"),
    [
        (0.04, {}, 0, 0.04),
        (-0.04, {}, -0.04, 0),
        (0.04, {"ic_marker": "toe", "fo_marker": "hallux", "fo_high_pass": 0.5}, 0.04, 0.07),
    ],
)
def test_desailly_takes_the_earlier_maximum_and_the_later_minimum(lag_s, settings, contact_lag_s, lift_lag_s):
    contact, lift = high_passed_maximum_s(0.5), SWING_S - high_passed_maximum_s(settings.get("fo_high_pass", 1.1))
    assert_at(found("desailly", foot(lag_s), **settings), contact + contact_lag_s, lift + lift_lag_s)


def test_desailly_takes_a_stride_to_last_a_second_if_there_is_none():
    markers = {role: track[60:260] for role, track in foot(0).items()}
    # The second is repeated before and after, so with every harmonic passed the extremes are at the mean speed.
    detected = found("desailly", markers, ic_high_pass=0.3, fo_high_pass=0.3)
    assert [e.time_s for e in detected] == pytest.approx(0.202 + np.array([rises(1.2), falls(1.2)]), abs=2e-3)


@pytest.mark.parametrize(
    ("lag_s", "contact"), [(0.008, "heel"), (0.006, "midfoot"), (-0.006, "midfoot"), (-0.008, "forefoot")]
)
def test_gomez_perez_takes_the_first_to_slow_and_names_the_contact_by_the_order(lag_s, contact):
    detected = found("gomez-perez", foot(lag_s))
    assert_at(detected, falls(0.5, min(0, lag_s)))
    assert [event.contact for event in detected] == [None, contact] * 3


def test_gomez_perez_names_no_contact_that_only_one_marker_shows():
    detected = found("gomez-perez", foot(heel=np.outer(0.6 * TIME, UP)))
    assert_at(detected, falls(0.5, 0.04))
    assert {event.contact for event in detected} == {None}


def test_gomez_perez_speed_uses_each_strides_own_speed_and_bruening_their_mean():
    lengths = np.array([1.2, 1.2, 0.6])
    markers = foot() | {"left_heel": moves(by=lengths), "left_toe": moves(by=lengths) + 0.2 * AHEAD}
    peaks = 2 * lengths / SWING_S
    for method, speeds in (("gomez-perez-speed", lengths / STRIDE_S), ("bruening", 0.6)):
        assert_at(found(method, markers), falls(0.78 * speeds, 0, peaks), rises(0.66 * speeds, 0, peaks), 1.5)


@pytest.mark.parametrize("method", ["gomez-perez-speed", "bruening"])
def test_without_a_whole_stride_the_walking_speed_is_the_feets_mean(method):
    detected = found(method, {role: track[:300] for role, track in foot(0).items()})
    expected = STARTS[0] + np.array([rises(0.66 * SPEED), falls(0.78 * SPEED)])
    assert [event.time_s for event in detected] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("toe_height", "toes_up_m", "lag_s"), [(0, 0.03, 0), (0, 0, 0.04), (-0.09, 0, 0.04)])
def test_visscher_uses_the_heel_for_a_heel_contact_and_the_toe_for_the_others(toe_height, toes_up_m, lag_s):
    toes_up = moves(0.2, 0.2, toes_up_m, UP) - moves(0.8, 0.2, toes_up_m, UP)
    detected = found("visscher", foot(0.04, toe_height, toe=toes_up))
    assert_at(detected, falls(0.5, lag_s), rises(0.66 * SPEED, 0.07))
    assert not any(event.flags for event in detected)


def test_visscher_measures_the_landing_against_the_flat_foot():
    assert_at(found("visscher", foot(0.04, 0.03)), falls(0.5, 0.04))


def test_visscher_flags_the_toe_only_where_it_stands_in_for_the_hallux():
    markers = {role: track for role, track in foot().items() if "hallux" not in role}
    for settings, flags in (({}, ("substitute_marker",)), ({"fo_marker": "toe"}, ())):
        detected = found("visscher", markers, ic_marker="heel", **settings)
        assert_at(detected, falls(0.5), rises(0.66 * SPEED, 0.04))
        assert [event.flags for event in detected] == [flags, ()] * 3


@pytest.mark.parametrize(
    ("late_s", "early_s", "kinds"), [(0.08, 0.08, "FIFIFI"), (0.2, 0.08, "IFIFI"), (0.08, 0.2, "FIFIF")]
)
def test_a_track_that_begins_or_ends_in_full_flight_has_no_event_there(late_s, early_s, kinds):
    # At 0.08 s the foot has 17% of its peak speed, and at 0.2 s it has 75%.
    first, stop = round(RATE_HZ * (STARTS[0] + late_s)), round(RATE_HZ * (STARTS[2] + SWING_S - early_s))
    markers = {role: track[first:stop] for role, track in foot(0).items()}
    detected = found("ghoussayni", markers, ic_threshold_m_s=3.5, fo_threshold_m_s=3.5)
    assert "".join(event.kind[0].upper() for event in detected) == kinds


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if method.rule_based])
def test_each_foot_gets_its_own_events(method):
    left = foot(heel=rising_and_sinking(0) / 4, toe=rising_and_sinking(0.02) / 4)
    right = {role.replace("left", "right"): track for role, track in left.items() if "asis" not in role}
    alone, both = found(method, left), found(method, left | right)
    for side in ("left", "right"):
        assert [e.time_s for e in both if e.side == side] == pytest.approx([e.time_s for e in alone])
    assert len(alone) == 6


def test_gomez_perez_speed_gives_a_swing_after_the_last_stride_that_strides_speed():
    markers = {role: track[: round(RATE_HZ * (STARTS[2] + 0.4))] for role, track in foot(0).items()}
    assert_at(found("gomez-perez-speed", markers), lift=rises(0.66 * SPEED))


def test_oconnor_takes_the_heels_range_from_the_whole_track_if_the_swing_began_before_it():
    # The cut swing shows only the last 0.02 m of the heel's fall, which is fastest half-way.
    height = moves(0, 0.2, 0.2, UP) - moves(0.22, 0.15, 0.18, UP) - moves(0.5, 0.2, 0.02, UP)
    markers = {role: track[180:] for role, track in foot(0, heel=height, toe=height).items()}
    assert found("oconnor", markers)[0].time_s == pytest.approx(STARTS[0] + 0.6 - 0.9, abs=2e-3)


@pytest.mark.parametrize(("dip_s", "contact_s"), [(0.435, 0.62), (0.465, 0.465)])
def test_hreljac_looks_for_the_contact_once_the_foot_has_lost_half_its_speed(dip_s, contact_s):
    assert_at(found("hreljac", foot(0, heel=dips(dip_s, 0.008) + dips(0.62, 0.004))), contact_s, within_ms=2)


def test_desailly_filters_each_piece_of_a_broken_track_by_itself():
    markers = hidden(hidden(foot(0), "left", 620, 660), "left", 880, 1000)
    assert_at(found("desailly", markers), high_passed_maximum_s(0.5), SWING_S - high_passed_maximum_s(1.1))
