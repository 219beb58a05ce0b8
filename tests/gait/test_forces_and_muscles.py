"""Ground forces and EMG over the gait cycle, against a calculation from ezc3d's samples and against known signals."""

from dataclasses import replace

import ezc3d
import numpy as np
import pytest
from scipy.signal import butter, filtfilt

import gaitmark
from gaitmark.gait.curves import curve_sums, sums_of_each
from gaitmark.signals.emg import fault_of
from gaitmark.trial import Emg
from helpers import SHARED, needs_data, original, walk

NOISE = np.random.default_rng(0).normal(0, 1e-4, 4000)
TIME_S = np.arange(4000) / 1000
REAL = [
    ("originals/bts-y-up.c3d", "Left Gastrocnemius medialis", "emg_gastrocnemius_medialis", ""),
    ("originals/child-turn.c3d", "Voltage.R Gast", "emg_gastrocnemius", "_turning"),
    ("visits/knee-sc/*ngait*.c3d", "soleus", "emg_soleus_no_side", ""),
]


def mean_of(sums, key):
    return np.divide(sums[key][1], sums[key][0])


def analysed(pattern):
    path = sorted((SHARED / "data").glob(pattern))[0]
    result = gaitmark.analyse(replace(gaitmark.read_c3d(path), body_mass_kg=60.0))
    file = ezc3d.c3d(str(path), extract_forceplat_data=True)
    times_s = (
        result.trial.start_s + np.arange(file["data"]["analogs"].shape[2]) / file["header"]["analogs"]["frame_rate"]
    )
    return result, file, times_s


def over(strides, times_s, signal):
    return np.mean([np.interp(np.linspace(s.start_s, s.end_s, 51), times_s, signal) for s in strides], axis=0)


@needs_data
@pytest.mark.parametrize(("pattern", "label", "name", "ending"), REAL)
def test_a_real_calf_equals_a_direct_calculation_and_works_in_stance(pattern, label, name, ending):
    result, file, times_s = analysed(pattern)
    at, rate_hz = file["parameters"]["ANALOG"]["LABELS"]["value"].index(label), 1 / (times_s[1] - times_s[0])
    fast = filtfilt(*butter(2, 20, "high", fs=rate_hz), file["data"]["analogs"][0, at])
    side = "right" if ending else "left"
    strides = [s for s in result.strides if s.counted and s.side == side and s.context in ("straight", "turn")]
    direct = over(strides, times_s, filtfilt(*butter(2, 6, fs=rate_hz), np.abs(fast), padtype="even", padlen=1000))
    ours = mean_of(result.curves, f"{side} {name}{ending} 0")
    microvolts = 1e3 if file["parameters"]["ANALOG"]["UNITS"]["value"][at].lower() == "mv" else 1e6
    assert ours == pytest.approx(direct * microvolts, abs=0.01 * ours.max())
    assert 25 <= 2 * ours.argmax() <= 50


@needs_data
@pytest.mark.parametrize(("pattern", "ending"), [(each[0], each[3]) for each in REAL])
def test_real_forces_equal_a_direct_calculation(pattern, ending):
    result, file, times_s = analysed(pattern)
    vertical, horizontal = [], []
    for stride in (s for s in result.strides if s.counted and s.side == "left"):
        for hit in (c for c in result.contacts if c.verdict == "clean" and abs(c.start_s - stride.start_s) < 0.02):
            force = file["data"]["platform"][hit.plate - 1]["force"] * (
                (times_s > hit.start_s) & (times_s < hit.end_s + 0.002)
            )
            up = np.abs(np.nansum(force, axis=1)).argmax()
            vertical.append(np.abs(over([stride], times_s, force[up])) / 60)
            horizontal.append([over([stride], times_s, each) / 60 for each in np.delete(force, up, axis=0)])
    ours = [mean_of(result.curves, f"left ground_force{ending} {plane}") for plane in range(3)]
    assert ours[0][1:] == pytest.approx(np.mean(vertical, axis=0)[1:], abs=0.15)
    assert np.hypot(*ours[1:])[1:] == pytest.approx(np.hypot(*np.mean(horizontal, axis=0))[1:], abs=0.15)
    assert ours[1][3:12].mean() < 0 < ours[1][18:26].mean()


@needs_data
def test_both_feet_carry_the_weight_and_one_foot_alone_weighs_it():
    result = gaitmark.analyse(original("nexus1-child"))
    left, right = (mean_of(result.curves, f"{side} ground_force 0") for side in ("left", "right"))
    assert (left + right)[:-1].mean() == pytest.approx(9.81, rel=0.03)
    hits, said = [each for each in result.contacts if each.side == "left"], []
    alone = curve_sums(replace(result.trial, body_mass_kg=None), result.strides, hits, said)
    assert mean_of(alone, "left ground_force 0") == pytest.approx(left, rel=0.06)
    assert "mass_weighed" in [each.code for each in said]


@pytest.mark.parametrize(
    ("signal", "fault"),
    [
        (NOISE * (1 + 4 * (TIME_S % 1 < 0.3)), ""),
        (NOISE, "nearly constant"),
        (0 * NOISE, "flat"),
        (5.0 * (TIME_S % 1 < 0.6) + NOISE, "like a switch"),
        (np.sin(6 * TIME_S), "too slow to be a muscle's"),
        (NOISE + 5e-4 * np.sin(314.16 * TIME_S) + 0.02 * np.sin(6 * TIME_S), "ridden with mains hum"),
        (1 + NOISE.clip(-2e-4, 2e-4), "clipped"),
        (np.r_[1, 1e-4 * np.sign(NOISE)], "flat"),
        (NOISE.clip(-2e-4, 2e-4), "clipped"),
        *((NOISE + 5e-4 * np.sin(2 * np.pi * hertz * TIME_S), "ridden with mains hum") for hertz in (50, 60)),
    ],
)
def test_a_faulty_channel_is_marked(signal, fault):
    assert fault_of(Emg("soleus", "left", "Soleus", 1000.0, signal * 1e6)) == fault


@pytest.mark.parametrize("delay_s", [0, 0.1])
def test_a_burst_stays_at_its_place_in_the_cycle_when_the_delay_is_stated(delay_s):
    result = gaitmark.analyse(walk().trial)
    times_s = result.trial.start_s + np.arange(round(1000 * result.trial.frames / result.trial.rate_hz)) / 1000
    peaks_s = [s.start_s + 0.4 * s.stride_time_s + delay_s for s in result.strides if s.side == "left"]
    signal = np.exp(-((np.subtract.outer(times_s, peaks_s) / 0.05) ** 2)).sum(axis=1) * np.sin(613 * times_s)
    trial = replace(result.trial, emg=(Emg("soleus", "left", "Soleus", 1000.0, signal, delay_s),))
    sums = curve_sums(trial, result.strides, ())
    assert list(sums) == ["left emg_soleus 0"] and mean_of(sums, "left emg_soleus 0").argmax() == 20


def test_the_strides_on_the_page_add_up_to_the_runs_forces_when_the_plates_weigh_the_person():
    result = gaitmark.analyse(replace(walk(plates=3).trial, body_mass_kg=None))
    each = sums_of_each(result.trial, result.strides, result.contacts, 0).values()
    for key in ("left ground_force 0", "right ground_force 0"):
        together = np.sum([own[key] for own in each if key in own], axis=0)
        assert together == pytest.approx(np.array(result.curves[key]), abs=1e-4)
