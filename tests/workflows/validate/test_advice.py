"""What a validation tells the lab to do."""

from dataclasses import replace

import numpy as np
import pytest

from gaitmark import Validation
from row_helpers import noise, scored

GOOD = scored("model", noise(3))
EVERY_FIFTH = np.arange(40) % 5 == 0
CASES = {
    "good": ([*GOOD, *scored("zeni", noise(9))], "keep", "40 events of 8 people"),
    "late": (scored("model", noise(1) + 12), "calibrate", "typically 12 ms late"),
    "early at foot off": (
        [*scored("model", noise(3), kinds=["initial_contact"]), *scored("model", noise(1) - 9, kinds=["foot_off"])],
        "calibrate",
        "typically 9 ms early",
    ),
    "beaten": ([*scored("model", noise(9)), *scored("bonci", noise(2))], "calibrate", "`bonci` is"),
    "beaten by a hair": ([*GOOD, *scored("bonci", noise(2.5))], "keep", ""),
    "beaten on a few trials": ([*scored("model", noise(9)), *scored("bonci", np.zeros(16))], "keep", ""),
    "beaten with plates": ([*scored("model", noise(9)), *scored("autocorrelation", noise(1))], "keep", ""),
    "far off": (scored("model", noise(2) + 50 * EVERY_FIFTH), "check_events", "80% are within 33 ms"),
    "missing": (scored("model", np.where(EVERY_FIFTH, np.nan, 0)), "check_events", "8 missed"),
    "finding nothing": (scored("model", np.full(40, np.nan)), "check_events", "found none"),
    "inventing": ([*GOOD, *(replace(row, false_alarm=True) for row in GOOD[:8])], "check_events", "too many false"),
    "few people": (scored("model", noise(3), people=4), "more_data", "needs 1 more person"),
    "few events": (scored("model", noise(3, count=12)), "more_data", "needs 8 more events"),
    "no foot offs": (scored("model", noise(3), kinds=["initial_contact"]), "more_data", "no such event"),
    "other methods": ([*scored("zeni", noise(9)), *scored("hsue", noise(2))], "not_scored", "`hsue` did best"),
}


@pytest.mark.parametrize(("rows", "action", "words"), CASES.values(), ids=CASES)
def test_the_advice_follows_from_the_errors(rows, action, words):
    advice = Validation(scored=rows).advice
    assert advice.action == action and words in str(advice) and "nan" not in str(advice)


def test_the_method_that_is_judged_is_the_profiles():
    methods = {"initial_contact": "auto", "foot_off": "zeni"}
    advice = Validation(scored=[*GOOD, *scored("zeni", noise(1) + 20)], methods_in_use=methods).advice
    assert advice.action == "calibrate" and "by `model`" in advice.reasons[0] and "by `zeni`" in advice.reasons[1]


def test_a_model_is_not_approved_on_trials_that_it_was_trained_on():
    methods = {"initial_contact": "auto", "foot_off": "auto"}
    advice = Validation(scored=GOOD, methods_in_use=methods, fitted_trials=3).advice
    assert advice.action == "more_data" and "trained on 3" in str(advice)
