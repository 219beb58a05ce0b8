"""The labels of muscles and of joint angles, as vendors and labs write them."""

from dataclasses import replace

import numpy as np
import pytest

import gaitmark
from gaitmark.adapters.points.emg_channels import AnalogChannel, with_emg
from gaitmark.adapters.points.model_outputs import with_model_outputs
from gaitmark.profile import EmgSettings
from helpers import walk

NOISE = np.random.default_rng(0).normal(0, 1e-4, 4000)


def with_channels(*labels, unit="V", trial=None, **settings):
    channels = [AnalogChannel(label, "", unit, 1000.0, lambda: NOISE) for label in labels]
    return with_emg(trial or walk().trial, channels, EmgSettings(**settings))


@pytest.mark.parametrize(
    ("label", "name", "side"),
    [
        ("Voltage.L Tib Ant", "tibialis_anterior", "left"),
        ("EMG03_r_rect_fem", "rectus_femoris", "right"),
        ("RTA.IM EMG2", "tibialis_anterior", "right"),
        ("LeftSOL.IM EMG1", "soleus", "left"),
        ("R BICEPS FEMORIS LONG HEAD: EMG 4", "biceps_femoris", "right"),
        ("LT MED. GASTRO,uV", "gastrocnemius_medialis", "left"),
        ("M. vastus lateralis (left)", "vastus_lateralis", "left"),
        ("R V Med", "vastus_medialis", "right"),
        ("SOLG", "soleus", "left"),
        ("EMG 7", "channel_7", None),
        ("Trigno 1: Sensor 12EMG", "channel_12", None),
        ("L RECTUS ABDOMINIS: EMG 3", "rectus_abdominis", "left"),
        ("RGM", "", None),
    ],
)
def test_a_label_gives_the_muscle_and_the_side(label, name, side):
    assert [(each.name, each.side) for each in with_channels(label).emg] == [(name, side)]


@pytest.mark.parametrize("label", ["EMG 7 ACC X", "EMG_A01_Accz", "RTA.IM GyroY", "EMG2 MagX", "Fz1", "Belt speed"])
def test_another_sensor_is_no_muscle(label):
    assert not (trial := with_channels(label)).emg and not trial.warnings


def test_a_muscle_that_cannot_be_used_is_named():
    assert "Left soleus" in with_channels("Left soleus", unit="counts").warnings[0]
    shared = with_channels("Left soleus", trial=replace(walk().trial, alone=False))
    assert not shared.emg and shared.warnings[0].code == "emg_of_several"


def test_the_profile_names_and_drops_channels():
    trial = with_channels("A1", "EMG2", "EMG3", channels={"A1": "right soleus", "EMG2": "none"}, side="left")
    assert [(each.name, each.side) for each in trial.emg] == [("soleus", "right"), ("channel_3", "left")]


def with_outputs(*labels):
    trial = walk().trial
    return with_model_outputs(trial, labels, lambda *_: np.ones((trial.frames, 3)), gaitmark.Profile())


@pytest.mark.parametrize(
    ("label", "found"),
    [
        ("Left Foot Progression", ("left", "footprogress")),
        ("RT_Knee_Joint_Angle", ("right", "knee")),
        ("hip_angles_l", ("left", "hip")),
    ],
)
def test_an_angle_is_known_under_other_spellings_and_must_show_its_sign(label, found):
    trial = with_outputs(label)
    assert list(trial.angles_deg) == [found] and trial.has_foreign_angles and not trial.warnings


def test_a_joint_that_is_left_out_is_named_even_beside_known_ones():
    (said,) = with_outputs("LKneeAngles", "LKneeAnglesHarrington", "LAnkleFlexion3D", "LHip_JointMoment_V2").warnings
    assert "LAnkleFlexion3D, LHip_JointMoment_V2" in said and "Harrington" not in said
