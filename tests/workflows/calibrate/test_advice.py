"""Whether a calibration tells the lab to use its profile."""

import numpy as np
import pytest

from gaitmark import Calibration, Profile, to_rows
from gaitmark.calibration.candidates import Candidate
from gaitmark.calibration.lab import Choice, LabFit
from gaitmark.events import KINDS


def fit(before_ms, after_ms=None, events=40, **offsets):
    choice = Choice() if after_ms is None else Choice(1, offsets)
    errors = (np.full(events, float(ms)) for ms in (before_ms, after_ms or before_ms))
    return LabFit(choice, *errors, np.arange(events) % 8, enough_data=events >= 20)


def calibration(foot_off, **facts):
    candidates = {kind: [Candidate("auto")] for kind in KINDS}
    fits = dict(zip(KINDS, (fit(3), foot_off)))
    return Calibration(Profile(), "plates", None, 8, candidates, {}, fits, [], **facts)


CASES = {
    "clear": (calibration(fit(12, 4, all=-10.0)), "use", "moves its events 10.0 ms earlier"),
    "by type": (calibration(fit(9, 4, all=2.0, forefoot=7.0)), "use", "7.0 ms later after a forefoot landing"),
    "slight": (calibration(fit(15.8, 15.5, all=1.0)), "optional", "You do not need this profile"),
    "none": (calibration(fit(5)), "keep", "Keep your present settings."),
    "few": (calibration(fit(15, events=19)), "more_data", "needs 1 more event."),
    "noisy plates": (calibration(fit(5), threshold_raised=True), "use", "force threshold"),
    "another method": (calibration(fit(12, 4), other_method="zeni"), "optional", "`zeni` uncalibrated"),
    "huge shift": (calibration(fit(30, 4, all=28.0)), "use", "synchronised"),
    "still poor": (calibration(fit(60, 40, all=5.0)), "use", "Only 0% of the foot off events"),
}


@pytest.mark.parametrize(("found", "action", "words"), CASES.values(), ids=CASES)
def test_the_advice_follows_from_the_gain(found, action, words):
    assert found.advice.action == action and words in str(found.advice)


def test_the_rows_give_the_error_to_expect_and_the_offsets():
    unchanged, changed = to_rows(CASES["by type"][0], "summary")
    names = ("changed", "mae_before_ms", "mae_after_ms", "offset_ms", "heel_offset_ms", "forefoot_offset_ms")
    assert [unchanged[name] for name in names] == [False, 3, 3, None, None, None]
    assert [changed[name] for name in names] == [True, 9, 4, 2, None, 7]
