"""Each rule of each published method, on a foot whose answer is known by hand.

Every 1.5 s a marker travels 1.2 m in 0.6 s, at a speed of 4 sin^2 m/s. So the walking speed is 0.8 m/s, and the
marker passes a speed v at 0.6 / pi * asin(sqrt(v / 4)) seconds from either end of its swing.
"""

import numpy as np
import pytest

from by_hand import events, hidden, motion_of, pelvis
from gaitmark.detectors import bruening_3d, run_method, zeni
from gaitmark.errors import InputError, MissingMarkerError
from gaitmark.events import FO, IC
from gaitmark.profile import Profile

RATE_HZ, STRIDE_S, SWING_S, STRIDE_M, SPEED = 200, 1.5, 0.6, 1.2, 0.8
TIME = np.arange(5 * RATE_HZ) / RATE_HZ
STARTS = np.array([0.502, 2.002, 3.502])
AHEAD, UP = np.array([1.0, 0, 0]), np.array([0, 0, 1.0])


def moves(after_s=0.0, lasts_s=SWING_S, by=STRIDE_M, along=AHEAD, starts=STARTS):
    """Travel at a speed of sin^2, once in each stride."""
    phase = np.clip((TIME[:, None] - starts - after_s) / lasts_s, 0, 1)
    return np.outer((by * (phase - np.sin(2 * np.pi * phase) / (2 * np.pi))).sum(axis=1), along)


def dips(after_s, by):
    """A smooth dip in height, whose upward acceleration peaks at its bottom."""
    return -np.outer((by * np.exp(-0.5 * ((TIME[:, None] - STARTS - after_s) / 0.03) ** 2)).sum(axis=1), UP)


def rises(speed, lag_s=0.0, peak=4.0):
    return lag_s + SWING_S / np.pi * np.arcsin(np.sqrt(speed / peak))


def falls(speed, lag_s=0.0, peak=4.0):
    return lag_s + SWING_S - rises(speed, peak=peak)


def foot(toe_lag_s=0.04, toe_height=0.0, along=AHEAD, heel=0.0, toe=0.0):
    """A left foot under a steady pelvis. Its hallux moves 30 ms after its toe; `heel` and `toe` add to their tracks."""
    return {
        "left_heel": moves(along=along) + heel,
        "left_toe": moves(toe_lag_s, along=along) + toe + [0.2, 0, toe_height],
        "left_hallux": moves(toe_lag_s + 0.03, along=along) + np.array([0.25, 0, 0]),
        **pelvis(0, SPEED * TIME),
    }


def found(method, markers, examples=(), belt_m_s=0.0, **settings):
    """A method's events, with a filter so mild that it leaves these smooth tracks as they are."""
    profile = Profile(methods={method: {"cutoff_hz": 25, **settings}})
    return run_method(method, motion_of(markers, RATE_HZ, belt_m_s), profile, examples)


def assert_at(detected, contact=None, lift=None, within_ms=1.0):
    """Check that each of the three swings has its event at the given time after its start."""
    for kind, after_s in ((IC, contact), (FO, lift)):
        if after_s is not None:
            times = [event.time_s for event in detected if event.kind == kind]
            assert times == pytest.approx(STARTS + after_s, abs=within_ms / 1000), kind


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


def test_autocorrelation_repeats_a_plate_event_wherever_the_markers_height_has_the_same_shape():
    late = np.array([0, 0.021, -0.033])
    markers = foot(heel=dips(0.55 + late, np.array([0.01, 0.02, 0.005])), toe=dips(0.1 - late, 0.01))
    markers |= {role.replace("left", "right"): track for role, track in markers.items() if "asis" not in role}
    detected = found("autocorrelation", markers, events(f"LFO {STARTS[0] + 0.08}, LIC {STARTS[0] + 0.58}"))
    for side, flags in (("left", ()), ("right", ("other_foot_pattern",))):
        own = [event for event in detected if event.side == side]
        assert_at(own, 0.58 + late, 0.08 - late)
        assert {event.flags for event in own} == {flags}


def test_autocorrelation_averages_its_examples_and_can_match_speed():
    examples = events(f"LIC {STARTS[0] + 0.52}, LIC {STARTS[1] + 0.54}")
    detected = found("autocorrelation", foot(), examples, signal="speed")
    assert_at(detected, 0.53)
    assert len(detected) == 3


def test_autocorrelation_gives_no_event_where_the_shape_is_another():
    markers = foot(heel=dips(0.55, np.array([0.01, 0, 0.01])) + np.outer(3e-4 * np.sin(75 * TIME), UP))
    detected = found("autocorrelation", markers, events(f"LIC {STARTS[0] + 0.55}"))
    assert [event.time_s for event in detected] == pytest.approx(STARTS[[0, 2]] + 0.55, abs=1e-3)
    with pytest.raises(InputError, match="needs a clean plate contact"):
        found("autocorrelation", markers)


@pytest.mark.parametrize(("frames", "contacts"), [(232, 3), (215, 0)])
def test_autocorrelation_learns_from_an_example_beside_a_gap_if_most_of_it_is_seen(frames, contacts):
    markers = hidden(foot(heel=dips(0.55, 0.01)), "left_heel", frames, 300)
    detected = found("autocorrelation", markers, events(f"LIC {STARTS[0] + 0.55}"))
    assert [event.time_s for event in detected] == pytest.approx(STARTS[:contacts] + 0.55, abs=1e-3)


def test_a_track_that_begins_and_ends_in_full_flight_has_no_event_there():
    # At 0.08 s the foot has 17% of its peak speed, and at 0.2 s it has 75%.
    for cut_s, count in ((0.08, 6), (0.2, 4)):
        first, stop = round(RATE_HZ * (STARTS[0] + cut_s)), round(RATE_HZ * (STARTS[2] + SWING_S - cut_s))
        detected = found(
            "ghoussayni", {r: t[first:stop] for r, t in foot(0).items()}, ic_threshold_m_s=3.5, fo_threshold_m_s=3.5
        )
        assert len(detected) == count
