"""Which reference events are called into doubt."""

import numpy as np
import pytest

from gaitmark.agreement.audit import audit_table
from row_helpers import noise, scored

IC = ["initial_contact"]
EVENT_7 = np.arange(40) == 7


def lab(reference_late_ms=0.0, rules_early_ms=0.0):
    """One precise method, and nine rules that are all 45 ms early."""
    rows = scored("model", noise(2) - reference_late_ms, kinds=IC)
    for seed in range(1, 10):
        rows += scored(f"rule{seed}", noise(5, seed) - 45 - rules_early_ms - reference_late_ms, kinds=IC)
    return rows


def test_methods_that_share_a_bias_accuse_nothing():
    assert audit_table(lab()) == []


def test_rules_that_all_fail_on_one_step_do_not_outvote_the_method_that_matches_it():
    assert audit_table(lab(rules_early_ms=60 * EVENT_7)) == []


@pytest.mark.parametrize("late_ms", [-50, 50])
def test_a_wrong_reference_is_found_even_where_it_suits_the_biased_methods(late_ms):
    (row,) = audit_table([*lab(late_ms * EVENT_7), *scored("stored", np.zeros(40), kinds=IC)])
    assert (row["frame"], row["best_method"], row["disputing"], row["methods"]) == (7, "model", 5, 5)
    assert row["best_error_ms"] == pytest.approx(-late_ms, abs=5)


def test_one_methods_own_mistake_accuses_nothing():
    rules = [row for row in lab() if row.method != "model"]
    assert audit_table([*scored("model", noise(1) + 50 * EVENT_7, kinds=IC), *rules]) == []


def test_the_worst_stands_first_and_an_event_that_nobody_finds_last():
    late_ms = np.zeros(40)
    late_ms[[1, 2, 3]] = np.nan, 60, -120
    assert [row["frame"] for row in audit_table(lab(late_ms))] == [3, 2, 1]
