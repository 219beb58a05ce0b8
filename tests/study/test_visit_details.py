"""The rule by which a visit gets its details."""

from itertools import permutations

import pytest

from gaitmark.study.recording import Recording, Stated
from gaitmark.study.visit_details import VisitDetails


def in_files(name, *values):
    return [Recording(in_file=Stated(**{name: value})) for value in values]


@pytest.mark.parametrize(
    ("name", "values", "expected", "asks"),
    [
        ("mass_kg", (70.0, 72.0, 74.0), 72.0, True),
        ("mass_kg", (74.0, 74.0, 7.0, None), 74.0, True),
        ("mass_kg", (70.0, 71.0), 70.0, False),
        ("mass_kg", (20.0, 20.9), 20.0, False),
        ("mass_kg", (20.0, 21.5), 20.0, True),
        ("leg_length_m", (0.8, 0.81, None), 0.8, False),
        ("leg_length_m", (0.8, 0.83), 0.8, True),
        ("date", ("2026-03-01", "2026-03-02", "2026-03-02"), "2026-03-02", False),
        ("date", ("2025-03-01", "2026-03-01"), "2025-03-01", True),
        ("patient_number", ("A17", "a17"), "A17", False),
        ("patient_number", ("A17", "A18"), "A17", True),
        ("comment", ("tired", "fresh"), "fresh", False),
    ],
)
def test_the_middle_value_holds_in_any_order_and_a_clear_difference_asks(name, values, expected, asks):
    for order in permutations(values):
        details = VisitDetails(in_files(name, *order), [])
        assert (getattr(details.values, name), bool(details.notices)) == (expected, asks)


def test_the_reviewer_goes_before_the_table_and_that_before_the_files():
    typed = Recording(typed=Stated(mass_kg=60), stated=Stated(mass_kg=60))
    in_table = Recording(stated=Stated(mass_kg=65, leg_length_m=0.7))
    in_file = Recording(in_file=Stated(mass_kg=70, leg_length_m=0.9))
    details = VisitDetails([in_file, in_file, in_table, in_table, typed], [])
    assert (details.values, details.notices) == (Stated(mass_kg=60, leg_length_m=0.7), ())
    assert {details.stated_for(each) for each in (typed, in_table, in_file)} == {details.values}


def test_a_trial_that_is_set_aside_has_a_say_only_if_no_other_has():
    counted, set_aside = in_files("mass_kg", 30.0), [Recording(in_file=Stated(mass_kg=80, leg_length_m=0.7))] * 2
    details = VisitDetails(counted, set_aside)
    assert (details.values, details.notices) == (Stated(mass_kg=30, leg_length_m=0.7), ())
