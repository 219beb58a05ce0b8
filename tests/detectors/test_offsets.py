"""Offsets that were fitted to one model never shift another's events in silence."""

import pytest

import gaitmark
from gaitmark.calibration.candidates import Candidate
from gaitmark.detectors import model_of, model_warnings
from gaitmark.detectors.learned.model_file import EARLIER, SHIPPED, load_model
from helpers import walk

OFFSETS = {"model": {"initial_contact": {"all": -6}}}
RELEASED_SHA256, RELEASED = next(iter(EARLIER.items()))


def test_each_earlier_model_is_the_file_that_was_released():
    assert [load_model(path).sha256 for path in EARLIER.values()] == list(EARLIER)
    assert load_model().sha256 not in EARLIER


@pytest.mark.parametrize("sha256", EARLIER)
def test_a_profile_calibrated_with_an_earlier_model_keeps_that_model_and_says_so(sha256):
    profile = gaitmark.Profile(offsets_ms=OFFSETS, calibration={"model_sha256": sha256})
    named = gaitmark.Profile(offsets_ms=OFFSETS, model=str(EARLIER[sha256]))
    events = gaitmark.detect(walk().trial, profile=profile)
    assert events == gaitmark.detect(walk().trial, profile=named)
    assert events != gaitmark.detect(walk().trial, profile=gaitmark.Profile(offsets_ms=OFFSETS))
    assert "earlier model" in model_warnings(profile)[0]
    # Calibrating from this profile records the model that it runs, so its candidates must run the same one.
    assert model_of(Candidate("auto").in_profile(profile)).sha256 == model_of(profile).sha256 == sha256


@pytest.mark.parametrize(
    "settings",
    [
        {"calibration": {"model_sha256": "abc"}},
        {"calibration": {"model_sha256": RELEASED_SHA256}, "model": str(SHIPPED)},
        {"calibration": {"model_sha256": RELEASED_SHA256}, "methods": {"model": {"file": str(SHIPPED)}}},
    ],
)
def test_offsets_of_another_model_give_a_warning(settings):
    profile = gaitmark.Profile(offsets_ms=OFFSETS, **settings)
    assert model_of(profile).sha256 == load_model().sha256
    assert "another model" in model_warnings(profile)[0]


def test_offsets_that_name_no_model_give_a_warning_whose_remedy_works(tmp_path):
    (warning,) = model_warnings(gaitmark.Profile(offsets_ms=OFFSETS))
    (tmp_path / "lab.yaml").write_text(f"offsets_ms: {OFFSETS}\n{warning.partition(':  ')[2]}\n")
    profile = gaitmark.load_profile(tmp_path / "lab.yaml")
    assert profile.offsets_ms and not model_warnings(profile)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"offsets_ms": {"model": {"foot_off": {"all": 0}}}},
        {"offsets_ms": {"bonci": OFFSETS["model"]}},
        {"offsets_ms": OFFSETS, "method": "bonci", "calibration": {"model_sha256": RELEASED_SHA256}},
        {"offsets_ms": OFFSETS, "model": str(RELEASED)},
    ],
)
def test_a_profile_without_doubtful_offsets_gives_no_warning(settings):
    assert not model_warnings(gaitmark.Profile(**settings))
