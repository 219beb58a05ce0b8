"""Which reference a person gets, and its bands."""

import math

import pytest

from gaitmark.study.norms import NormGroup, Norms, Typical, reference_for
from gaitmark.study.recording import Stated


def test_the_childrens_bands_are_scaled_to_the_leg():
    reference = reference_for(None, Stated(age_years=9, leg_length_m=0.7))
    assert "Schwartz" in reference.name
    assert reference.band("speed_m_s")[2] == pytest.approx(0.429 * math.sqrt(9.81 * 0.7), rel=1e-3)
    assert reference.band("cadence_steps_min")[2] == pytest.approx(126.9, abs=0.1)
    assert reference.band("stride_time_s")[2] == pytest.approx(120 / 126.9, abs=1e-3)
    assert reference.band("stride_time_s")[0] == pytest.approx(120 / reference.band("cadence_steps_min")[4])
    assert reference.band("step_length_m")[::2] == pytest.approx((0.44, 0.532, 0.624), abs=1e-3)
    assert reference.band("foot_off_pct") == pytest.approx((54.6, 56.8, 59, 61.2, 63.4), abs=0.05)
    assert reference.band("stride_width_m") is None


def test_without_a_leg_length_only_the_timing_has_a_band():
    reference = reference_for("children", Stated())
    assert reference.band("speed_m_s") is None and reference.band("double_support_pct")[2] == 19


@pytest.mark.parametrize("age_years", [None, 2.5])
def test_the_children_are_not_used_unasked_for_any_other_age(age_years):
    assert reference_for(None, Stated(age_years=age_years)).group is None


def test_a_slow_child_is_also_set_beside_slow_children():
    assert reference_for("children", Stated(), speed_hof=0.2).same_speed_band("foot_off_pct")[2] == 68
    assert reference_for("children", Stated(), speed_hof=0.4).same_speed_band("foot_off_pct") is None


def test_a_labs_age_band_goes_before_all_its_people():
    def group(speed, ages):
        return NormGroup(people=25, ages=ages, parameters={"speed_m_s": Typical(people=25, mean=speed, sd=0.1)})

    norms = Norms(format_version=1, everyone=group(1.3, (4, 30)), age_bands=[group(1.0, (4, 6))])
    found = {age: reference_for(norms, Stated(age_years=age)) for age in (6.9, 7, 70, None)}
    assert [each.band("speed_m_s")[2] for each in found.values()] == [1.0, 1.3, 1.3, 1.3]
    assert ["outside" in each.name for each in found.values()] == [False, False, True, False]
