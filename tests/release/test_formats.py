"""Version 1 of each format that users store. These examples never change: every later release must read them."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import gaitmark
from clinic_helpers import Desk, capture, change_in_speed
from gaitmark.adapters.nexus.backup import load_backup
from gaitmark.adapters.nexus.frames import OpenTrial
from gaitmark.adapters.norms.yaml_file import read_norms
from gaitmark.adapters.points.event_labels import Mark
from gaitmark.detectors.learned import features, network, timers
from gaitmark.detectors.learned.decode import Decoded
from gaitmark.detectors.learned.model import detect_with
from gaitmark.detectors.learned.model_file import SHIPPED, load_model
from gaitmark.signals.foot import Foot
from gaitmark.signals.motion import Motion, prepare
from gaitmark.study.fingerprint import Fingerprint
from gaitmark.study.norms import reference_for
from gaitmark.study.recording import Stated
from gaitmark.study.same_recording import RecordingIndex
from gaitmark.workflows.shared.signed_records import records_in

PROFILE = """
format_version: 1
name: lab
capture_rate_hz: 150.0
vertical_axis: +z
markers: {left_heel: LFT1, right_heel: [RFT1, R1]}
aliases: {heel: [FERSE]}
max_gap_s: 0.1
max_pause_s: 2.0
plates: {use: true, threshold: peak, threshold_n: 15.0, body_weight_share: 0.04, peak_share: 0.03, force: resultant}
treadmill: {belt_speed_m_s: {left: 1.0, right: 0.5}}
method: auto
foot_off_method: bruening
methods: {bruening: {fo_marker: hallux, fo_speed_factor: 1.12, cutoff_hz: 8}}
offsets_ms: {model: {initial_contact: {all: 3.5, forefoot: -1.0}}}
patient_correction: false
min_confidence: 0.7
event_labels: {initial_contact: [Aufsatz], foot_off: [], other: [Stumble]}
nexus: {report: true}
calibration:
  gaitmark: 0.1.0
  date: '2026-12-20'
  reference: plates
  trials: 30
  people: 19
  model_sha256: abc
  plate_noise_n: 1.5
  vertical_axis: +z
  labels: {sacrum: [SACR, VSAC]}
  accuracy: {foot_off: {events: 86, mae_before_ms: 7.0, mae_ms: 5.0, bias_ms: -0.1, between_people_sd_ms: 4.0}}
"""
BACKUP = (
    '{"format_version": 1, "trial": "a", "events": [{"subject": "S", "context": "Left", "label": "X", "time_s": 1.5}]}'
)
NORMS = "format_version: 1\neveryone: {people: 20, parameters: {foot_off_pct: {people: 20, mean: 60, sd: 1}}}"
MODEL = '{"format_version": 1, "recipe": "gaitmark", "width": 4, "dilations": [2]}'
SHAPES = {"stem": (4, 54), "mix.0": (4, 12), "merge.0": (4, 4), "head": (7, 4)}


def test_a_profile(tmp_path):
    (tmp_path / "lab.yaml").write_text(PROFILE)
    profile = gaitmark.load_profile(tmp_path / "lab.yaml")
    assert (profile.markers["right_heel"], profile.plates.peak_share) == (("RFT1", "R1"), 0.03)
    assert profile.offsets_ms["model"]["initial_contact"].for_contact("forefoot") == -1.0
    assert profile.calibration.accuracy["foot_off"].mae_ms == 5.0


FINGERPRINT = "r1::BgMAAMASWQmFCagCwBIAAAAAAAAAANEBDAHuBgAAwBJZCYUJqALAEgAAAAAAAAAA0QEMAQ=="


def test_a_fingerprint_still_finds_its_recording():
    index = RecordingIndex([Fingerprint.of(prepare(stepping_foot().trial))])
    assert index.find(Fingerprint.from_text(FINGERPRINT)) == {0: 0.0}


def test_norms(tmp_path):
    (tmp_path / "n.yaml").write_text(NORMS)
    reference = reference_for(read_norms(tmp_path / "n.yaml"), Stated())
    assert reference.band("foot_off_pct") == (58, 59, 60, 61, 62) and "too narrow for one side" in reference.name


def test_a_signed_record_is_still_compared_with(tmp_path):
    """The example is of a simulated walk, and has only the files that a comparison reads."""
    example = Path(__file__).with_name("simulated-record-1")
    shutil.copytree(example, tmp_path / "Simulated" / "March" / "gaitmark" / "signed" / "1")
    desk = Desk.pressed(capture(tmp_path / "Simulated", (2,), date="2026-03-10"))
    assert change_in_speed(desk.record)[0] == "1.00" and "those that Kim signed" in desk.record
    ((record,), damaged) = records_in(tmp_path / "Simulated" / "March" / "gaitmark")
    assert (record.version.content().brief.details.patient_number, damaged) == ("17", [])


def test_an_events_backup(tmp_path):
    (tmp_path / "b.json").write_text(BACKUP)
    assert load_backup(tmp_path / "b.json", OpenTrial(tmp_path, "a", 100, (1, 9), (1, 9))) == [
        Mark("S", "Left", "X", 1.5)
    ]


def test_a_model_gives_the_outputs_that_it_always_gave(tmp_path):
    with zipfile.ZipFile(tmp_path / "m.npz", "w") as archive:
        archive.writestr("description.json", MODEL)
        for layer, shape in SHAPES.items():
            for name, size in (("weight", shape), ("bias", shape[:1])):
                with archive.open(f"{layer}.{name}.npy", "w") as member:
                    np.save(member, np.cos(np.arange(np.prod(size)) ** 1.5, dtype=np.float32).reshape(size))
    time = np.arange(200)[:, None, None] / 100
    points = 0.1 * np.sin(6 * time + np.arange(24).reshape(8, 3)) + time * [1.0, 0.2, 0.0]
    model = load_model(tmp_path / "m.npz")
    outputs = network.forward(model.weights, [2], features.features_of(points[None].astype(np.float32)))
    assert outputs[0, 100].tolist() == pytest.approx([-5.219, -2.931, 5.446, -2.935, 3.554, -5.604, 4.76], abs=0.01)


def stepping_foot():
    """A foot that takes one step a second, written out here so that no change of the simulator can move it."""
    time = np.arange(300) / 100
    swing = np.clip((time % 1 - 0.55) / 0.45, 0, 1)
    forward = 1.2 * (time // 1 + swing - np.sin(2 * np.pi * swing) / (2 * np.pi))
    lift, tilt = np.sin(np.pi * swing) ** 2, np.sin(2 * np.pi * swing) * np.sin(np.pi * swing)
    heel = np.stack([forward, 0 * time, 0.03 + 0.12 * lift + 0.08 * tilt], axis=1)
    toe = np.stack([forward + 0.17, 0 * time, 0.03 + 0.07 * lift - 0.02 * tilt], axis=1)
    trial = gaitmark.Trial(100.0, {"left_heel": heel, "left_toe": toe})
    parts, still = {"heel": heel, "toe": toe}, np.zeros_like(heel)
    return Motion(trial, {"left": Foot("left", 100.0, parts, heel, toe, still, still, None, {})}, ())


@pytest.mark.parametrize(
    ("release", "times_s", "confidences"),
    [
        ("0.1", [0.64291, 0.91296, 1.64291, 1.91296, 2.64291, 2.92453], [*[0.9096, 0.9399] * 2, 0.9096, 0.9429]),
        ("0.2", [0.64314, 0.91625, 1.64314, 1.91625, 2.64314, 2.91864], [*[0.8818, 0.952] * 2, 0.8818, 0.9492]),
    ],
)
def test_a_released_model_gives_the_events_that_it_gave_in_its_release(release, times_s, confidences):
    events = detect_with(stepping_foot(), load_model(SHIPPED.with_name(f"gaitmark-{release}.npz")))
    assert [event.kind for event in events] == ["foot_off", "initial_contact"] * 3
    assert [event.time_s for event in events] == pytest.approx(times_s, abs=2e-5)
    assert [event.confidence for event in events] == pytest.approx(confidences, abs=2e-4)


def test_the_timers_of_a_model_of_format_2_give_the_times_that_they_always_gave():
    parts = (("", (2, 38)), (".reach", (1,)))
    shapes = {f"familiar.{kind}{part}": size for kind in ("initial_contact", "foot_off") for part, size in parts}
    for number, channels in enumerate((267, 483, 383)):
        shapes[f"timers.{number}.centre"] = (channels,)
        for layer, shape in {"first": (4, channels), "second": (4, 4), "last": (2, 4)}.items():
            shapes |= {f"timers.{number}.{layer}.weight": shape, f"timers.{number}.{layer}.bias": shape[:1]}
    weights = {name: 0.3 * np.cos(np.arange(np.prod(size)) ** 1.5).reshape(size) for name, size in shapes.items()}
    found = [Decoded("foot_off", 164.0, np.zeros(3)), Decoded("initial_contact", 191.0, np.zeros(3))]
    lift, contact = timers.retimed(stepping_foot(), {"left": found}, weights)["left"]
    expected = [161.818, -0.662, 0.909, 0.0, 1.0, 0.0, 1.0, 3.514], [191.622, 0.275, 0.209, 0.0, 0.0, 0.0, 1.0, 3.35]
    for event, values in zip((lift, contact), expected):
        assert [event.index, *event.evidence[3:]] == pytest.approx(values, abs=0.002)
