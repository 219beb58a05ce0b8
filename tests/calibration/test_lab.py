"""Choosing a lab's method and offsets."""

import numpy as np
import pytest

from gaitmark.calibration import lab


def errors_of(rows, people=20, each=4):
    return lab.Errors(np.array(rows), np.repeat(np.arange(people), each), np.tile([0, 0, 2, 2], people * each // 4))


def test_a_lab_keeps_what_wins_on_held_out_people():
    rng = np.random.default_rng(0)
    own = rng.normal(0, 2, 80) + np.tile([12, 12, -6, -6], 20)
    verdict = lab.calibrate(errors_of([own, own, rng.normal(0, 15, 80)]))
    assert verdict.choice.candidate == 1
    assert (verdict.choice.offsets_ms["heel"], verdict.choice.offsets_ms["forefoot"]) == pytest.approx((-12, 6), abs=1)
    assert lab.mae(verdict.after_ms) < 2.2
    assert lab.calibrate(errors_of([own, own, rng.normal(30, 0.5, 80)])).choice.candidate == 2


def test_the_luckiest_of_many_equal_candidates_is_no_gain():
    rng = np.random.default_rng(1)
    own = rng.normal(0, 5, 80)
    verdict = lab.calibrate(errors_of([own, own, *rng.normal(0, 5.5, (200, 80))]))
    assert verdict.choice == lab.Choice()


def test_a_choice_that_gains_only_by_chance_on_people_left_out_is_not_kept(monkeypatch):
    own = np.repeat(np.tile([-20.0, -8.0, 4.0, -8.0], 5), 4)
    monkeypatch.setattr(lab, "choose", lambda _errors: lab.Choice(1, {"all": 15.0}))
    fit = lab.calibrate(errors_of([own, own]))
    assert (lab.mae(fit.before_ms), lab.mae(fit.after_ms)) == (10.0, 9.5) and fit.choice == lab.Choice()
