"""The inputs in `signals`, and each kind of fault made again in other real recordings."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import gaitmark
from gaitmark.signals.emg import activity_of
from gaitmark.signals.filters import butterworth
from helpers import SHARED, needs_data

pytestmark = needs_data
WITH_EMG = ["originals/bts-y-up.c3d", "originals/nexus2.12-no-events.c3d", "visits/knee-sc/SC_ngait_og5.c3d"]
WITH_MOMENTS = ["originals/nexus1-child.c3d", "originals/nexus-many-points.c3d", "originals/nexus-cropped.c3d"]


@cache
def real(name):
    return gaitmark.analyse(gaitmark.read_c3d(SHARED / "data" / name))


def sample(name):
    return real(f"signals/{name}/walk01.c3d")


def altered(name, **changes):
    return gaitmark.analyse(replace(real(name).trial, **changes))


def means(result, word=""):
    return {key: np.divide(own[1], np.maximum(own[0], 1)) for key, own in result.curves.items() if word in key}


def codes(result):
    return {each.code for each in result.notices}


def waiting(result):
    return {each.code for each in result.notices if each.is_waiting}


@pytest.mark.parametrize(
    ("name", "shins", "calves"),
    [
        ("emg-movement-artefact", "tibialis_anterior", "gastrocnemius"),
        ("emg-offset", "tibialis_anterior", "gastrocnemius"),
        ("emg-long-muscle-name", "tibialis_anterior", "gastrocnemius_medialis"),
        ("emg-numbered-envelope", ("channel_1", "channel_3"), ("channel_2", "channel_4")),
    ],
)
def test_the_samples_muscles_peak_when_they_work(name, shins, calves):
    peaks = {key: 2 * own.argmax() for key, own in means(sample(name), "emg").items()}
    assert peaks == {
        f"{side} emg_{names if isinstance(names, str) else names[at]} 0": pct
        for at, side in enumerate(("left", "right"))
        for names, pct in ((shins, 4), (calves, 46))
    }
    assert not [each for each in codes(sample(name)) if "emg" in each]


def swaying(channel):
    times_s = np.arange(len(channel.microvolts)) / channel.rate_hz
    return 30 * channel.microvolts.std() * np.sin(2 * np.pi * 1.7 * times_s)


EMG_CHANGES = {
    "offset": lambda each: each.microvolts + 1e3 * each.microvolts.std(),
    "artefact": lambda each: each.microvolts + swaying(each),
    "positive artefact": lambda each: each.microvolts + swaying(each) + 42 * each.microvolts.std(),
    "rectified": lambda each: np.abs(butterworth(each.microvolts.astype(float), each.rate_hz, 20, kind="high")),
    "envelope": lambda each: butterworth(EMG_CHANGES["rectified"](each), each.rate_hz, 15),
}


@pytest.mark.parametrize("change", EMG_CHANGES)
@pytest.mark.parametrize("name", WITH_EMG)
def test_what_lies_below_the_band_and_an_amplifiers_smoothing_change_no_curve(name, change):
    sound = [each for each in real(name).trial.emg if each.name and not activity_of(each).fault]
    result = altered(name, emg=tuple(replace(each, microvolts=EMG_CHANGES[change](each)) for each in sound))
    expected, got = means(altered(name, emg=tuple(sound)), "emg"), means(result, "emg")
    assert got.keys() == expected.keys() != set() and "emg_faulty" not in codes(result)
    for key, own in expected.items():
        assert got[key] == pytest.approx(own, abs=0.05 * own.max()), key


def test_an_artefact_alone_is_never_drawn_as_a_muscles_work():
    channel = real(WITH_EMG[0]).trial.emg[0]
    result = altered(WITH_EMG[0], emg=(replace(channel, microvolts=swaying(channel)),))
    assert not means(result, "emg") and channel.label in next(n for n in result.notices if n.code == "emg_faulty")


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("originals/qualisys-float-offset.c3d", "emg_unnamed", "LGM, RGM"),
        ("originals/equinus-short.c3d", "emg_slow", "200"),
        ("originals/child-turn.c3d", "angles_of_turns", "no straight stride"),
        ("signals/wrong-mass-one-foot/walk01.c3d", "mass_differs", "171"),
        ("signals/wrong-leg-length/walk01.c3d", "leg_differs", "0.87"),
    ],
)
def test_what_is_left_out_or_doubted_is_named(name, code, words):
    assert words in next(each for each in real(name).notices if each.code == code)


def test_filtered_forces_give_curves_and_no_events():
    result = sample("filtered-forces")
    peaks = [means(result)[f"left {name} 0"].max() for name in ("ground_force", "ankle_moment", "ankle_power")]
    assert peaks == pytest.approx([13.5, 1.19, 2.94], rel=0.01)
    assert "plate" not in {each.source for each in result.events}
    assert means(real("originals/treadmill-split-belt.c3d"), "ground_force")


@pytest.mark.parametrize("cutoff_hz", [8, 15])
@pytest.mark.parametrize("name", WITH_MOMENTS)
def test_filtering_other_forces_keeps_their_curves(name, cutoff_hz):
    plates = real(name).trial.plates
    smooth = [replace(p, force_n=butterworth(p.force_n.astype(float), p.rate_hz, cutoff_hz)) for p in plates]
    result, expected = altered(name, plates=tuple(smooth)), means(real(name), "ground_force 0")
    assert means(result, "moment").keys() == means(real(name), "moment").keys() != set()
    for key, own in expected.items():
        assert means(result)[key][8:22] == pytest.approx(own[8:22], abs=1.2)


@pytest.mark.parametrize("name", ["moments-in-newton-metres", "moments-in-lab-axes"])
def test_the_samples_moments_are_left_out_with_a_notice(name):
    assert not means(sample(name), "moment") and "moments_misfit" in codes(sample(name))


@pytest.mark.parametrize("factors", [(0.001,) * 3, (1000,) * 3, (30,) * 3, (-1, -1, 1), (1, -1, 1), (0.1, 1, 1)])
@pytest.mark.parametrize("name", WITH_MOMENTS)
def test_moments_in_another_unit_or_frame_are_left_out(name, factors):
    assert means(real(name), "moment") and "moments_misfit" not in codes(real(name))
    result = altered(name, moments_nm_kg={key: own * factors for key, own in real(name).trial.moments_nm_kg.items()})
    assert not means(result, "moment") and "moments_misfit" in codes(result)


@pytest.mark.parametrize("name", WITH_MOMENTS)
def test_a_mass_in_pounds_and_a_wrong_leg_length_are_questions(name):
    trial = real(name).trial
    assert not {"mass_differs", "leg_differs"} & waiting(real(name))
    assert "mass_differs" in waiting(altered(name, body_mass_kg=2.2 * trial.body_mass_kg))
    feet = {role: track for role, track in trial.markers.items() if not role.endswith(("asis", "psis", "sacrum"))}
    assert "mass_differs" in waiting(altered(name, body_mass_kg=2.2 * trial.body_mass_kg, markers=feet))
    for factor in (0.75, 1.35):
        legs_m = {side: factor * own for side, own in trial.leg_length_m.items()}
        assert "leg_differs" in waiting(altered(name, leg_length_m=legs_m))


@pytest.mark.parametrize(("joint", "by_deg"), [("ankle", 72), ("ankle", -90), ("knee", 180), ("hip", 90)])
@pytest.mark.parametrize("name", WITH_MOMENTS)
def test_an_angle_with_another_zero_is_left_out(name, joint, by_deg):
    angles = {
        key: own + np.array([by_deg * (key[1] == joint), 0, 0]) for key, own in real(name).trial.angles_deg.items()
    }
    result = altered(name, angles_deg=angles)
    assert means(real(name), f"{joint} 0") and not means(result, f"{joint} 0")
    assert "angles_impossible" in codes(result) and means(result, "pelvis 0")


def choices_on(trial):
    """The result of each choice that the page offers on each plate hit."""
    for contact in (each for each in gaitmark.analyse(trial).contacts if each.side):
        for side in (contact.side, None):
            edit = gaitmark.Edit("plate", side, time_s=contact.start_s, value=str(contact.plate))
            yield contact, side, gaitmark.analyse(trial, edits=[edit])


@pytest.mark.parametrize(
    "name", ["visits/mobility-a04/A04_SSWS_06.c3d", "hard/foot-across-two-plates.c3d", "originals/equinus-short.c3d"]
)
def test_a_choice_on_one_foots_hit_leaves_the_other_foots_force(name):
    trial = replace(real(name).trial, body_mass_kg=None)
    before = means(gaitmark.analyse(trial), "ground_force 0")
    assert len(before) == 2
    for contact, side, result in choices_on(trial):
        for key in (each for each in before if side or not each.startswith(contact.side)):
            assert means(result)[key].max() == pytest.approx(before[key].max(), rel=0.01)


@pytest.mark.parametrize("name", ["hard/toes-over-the-edge.c3d", "hard/cane-50ms.c3d"])
def test_a_spoilt_hit_gives_events_on_the_reviewers_word_but_no_force(name):
    def strides_in_the_force(result):
        return sum(own[0][9] for key, own in result.curves.items() if key.endswith("ground_force 0"))

    spoilt = [each for each in choices_on(real(name).trial) if each[1] and not each[0].has_whole_force]
    assert any("force_not_whole" in codes(result) for *_, result in spoilt)
    for contact, side, result in spoilt:
        assert (side, contact.start_s) in {(e.side, e.time_s) for e in result.events if e.source == "plate"}
        assert strides_in_the_force(result) == strides_in_the_force(real(name))
