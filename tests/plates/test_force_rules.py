"""A force's baseline, its crossings and its faults, on signals whose answer is known to the sample."""

from dataclasses import replace

import numpy as np
import pytest

from by_hand import motion_of, pelvis, plate_of, step_force, through
from gaitmark.plates.baseline import find_drift
from gaitmark.plates.load import Load, LoadPeriod, find_load_periods, load_of, threshold_n
from gaitmark.plates.signal_faults import bandwidth_hz, has_shoulder, why_noisy, why_other_units, why_untimed
from gaitmark.profile import PlateSettings
from plate_step import MARKERS

STEP = step_force(1.0, 1.6)
SAMPLE = np.arange(3000)
PERIOD = LoadPeriod(1000, 1600, 700.0, 20.0, False)


def loaded(force, rate_hz=1000.0, **settings):
    return load_of(plate_of(force, rate_hz=rate_hz), PlateSettings(**settings))


def as_it_is(force, noise_n=0.0, dropped=(), rate_hz=1000.0):
    return Load(plate_of(force, rate_hz=rate_hz), force, noise_n, np.isin(np.arange(len(force)), dropped))


def spans(load, mass_kg=None, **settings):
    return [(period.start, period.end) for period in find_load_periods(load, PlateSettings(**settings), mass_kg)]


def changed(force, *parts):
    """A force with a level value in each span of samples."""
    force = force.copy()
    for first, stop, newtons in parts:
        force[first:stop] = newtons
    return force


@pytest.mark.parametrize(
    ("sign", "offset"), [(1, 0), (-1, 0), (1, -90), (-1, 150), (1, -2000), (-1, 2000), (1, -450), (-1, -900)]
)
def test_the_load_is_upwards_and_zero_at_rest(sign, offset):
    load = loaded(sign * STEP + offset)
    np.testing.assert_allclose(load.force_n, STEP, atol=1e-9)
    assert (find_load_periods(load, PlateSettings(), None), load.noise_n, load.dropped.any()) == ([PERIOD], 0, False)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_plate_that_is_loaded_most_of_the_time_rests_at_the_end_nearer_zero(sign):
    force = step_force(0.1, 2.9)
    np.testing.assert_allclose(loaded(sign * (force + 30)).force_n, force, atol=1e-9)


@pytest.mark.parametrize(("samples", "level", "left"), [(40, 14, 0), (40, 16, 16), (60, 16, 0)])
def test_a_rest_of_under_50_ms_is_a_baseline_only_if_it_is_near_zero(samples, level, left):
    assert loaded(changed(np.full(3000, 700.0), (0, samples, 0)) + level).force_n[0] == left


@pytest.mark.parametrize(
    ("settings", "mass_kg", "newtons", "span"),
    [
        ({"threshold_n": 25}, 70, 25, (1000, 1600)),
        ({"threshold_n": 26}, 70, 26, (1001, 1599)),
        ({"threshold_n": 10}, 70, 10, (999, 1601)),
        ({"threshold_n": 105}, 70, 105, (1008, 1592)),
        ({"threshold": "peak"}, 70, 14, (999, 1601)),
        ({"threshold": "body_weight"}, 100, 29.43, (1001, 1599)),
        ({"threshold": "body_weight"}, None, 20, (1000, 1600)),
    ],
)
def test_a_contact_runs_from_the_first_sample_at_the_threshold_to_the_first_below(settings, mass_kg, newtons, span):
    assert threshold_n(PlateSettings(**settings), 700, mass_kg) == pytest.approx(newtons)
    assert spans(as_it_is(STEP), mass_kg, **settings) == [span]


def test_the_resultant_adds_both_shears_above_their_own_baselines():
    plate = replace(plate_of(STEP), force_n=np.stack([2 * STEP + 30, -2 * STEP - 7, -STEP + 11], axis=1))
    plate.force_n[500, 2] += 5  # A pull on the plate is no load.
    np.testing.assert_allclose(load_of(plate, PlateSettings(force="resultant")).force_n, 3 * STEP, atol=1e-9)


@pytest.mark.parametrize(("shift_ms", "unknown"), [(30, range(30)), (-30, range(2970, 3000)), (1, [0])])
def test_a_shift_moves_force_and_centre_and_leaves_unknown_samples_behind(shift_ms, unknown):
    plate = plate_of(STEP, centre_of_pressure_m=np.outer(SAMPLE, [1.0, 2, 3]))
    load = load_of(plate, PlateSettings(shift_ms=shift_ms))
    assert (spans(load), list(np.flatnonzero(load.dropped))) == ([(1000 + shift_ms, 1600 + shift_ms)], list(unknown))
    assert (list(load.centre_m[1000 + shift_ms]), load.force_n[load.dropped].any()) == ([1000, 2000], False)
    assert load_of(replace(plate, centre_of_pressure_m=np.zeros((5, 3))), PlateSettings()).centre_m is None


@pytest.mark.parametrize(("size", "noise_n"), [(5, 5 * 1.4826), (6, 0)])
def test_noise_is_measured_at_rest_and_filtered_only_if_it_nears_the_threshold(size, noise_n):
    load = loaded(STEP + size * np.resize([-1, 0, 1], 3000) * ((SAMPLE < 980) | (SAMPLE > 1620)))
    assert (load.noise_n, spans(load)) == (pytest.approx(noise_n), [(1000, 1600)])


def test_the_noise_filter_keeps_a_change_that_lasts_over_6_ms():
    force = changed(STEP + 6 * np.resize([-1, 0, 1], 3000), (200, 206, 50), (400, 407, 50))
    assert (loaded(force).force_n[203], loaded(force).force_n[403]) == (6, 50)


@pytest.mark.parametrize(
    ("parts", "noise_n", "expected"),
    [
        ([(100, 200, 60)], 0, [(100, 200)]),
        ([(100, 199, 700)], 0, []),
        ([(100, 900, 59)], 0, []),
        ([(100, 900, 71)], 12, []),
        ([(100, 900, 72)], 12, [(100, 900)]),
        ([(100, 300, 700), (349, 500, 700)], 0, [(100, 500)]),
        ([(100, 300, 700), (350, 500, 700)], 0, [(100, 300), (350, 500)]),
        ([(100, 300, 700), (300, 400, 30), (400, 600, 700)], 0, [(100, 600)]),
        ([(0, 300, 700), (2700, 3000, 700)], 0, [(0, 300), (2700, 3000)]),
        ([(1, 300, 700), (2700, 2999, 700)], 0, [(1, 300), (2700, 2999)]),
        ([(20, 110, 700), (2890, 2980, 700)], 0, []),
        ([(90, 95, 40), (100, 300, 700), (305, 310, 40)], 0, [(100, 300)]),
    ],
)
def test_a_contact_needs_60_newtons_for_100_ms_and_survives_a_dip_of_under_50_ms(parts, noise_n, expected):
    assert spans(as_it_is(changed(np.zeros(3000), *parts), noise_n)) == expected


def test_a_load_below_the_threshold_does_not_hide_the_next():
    assert spans(as_it_is(changed(STEP, (100, 300, 80))), threshold_n=105) == [(1008, 1592)]


@pytest.mark.parametrize(
    ("dip", "broken"), [((1300, 1320, 9), True), ((1300, 1320, 11), False), ((1030, 1035, 0), False)]
)
def test_a_force_that_falls_away_between_two_heavy_loads_is_broken(dip, broken):
    assert find_load_periods(as_it_is(changed(STEP, dip)), PlateSettings(), None) == [replace(PERIOD, broken=broken)]


def test_two_loads_that_are_one_contact_keep_the_higher_peak_and_either_fault():
    force = changed(STEP, (1300, 1320, 0), (1595, 1700, 30), (1700, 1900, 300))
    assert find_load_periods(as_it_is(force), PlateSettings(), None) == [LoadPeriod(1000, 1900, 700, 20, True)]


@pytest.mark.parametrize("value", [0, np.nan, 1e9])
def test_lost_samples_do_not_part_a_contact(value):
    load = loaded(changed(STEP, (1200, 1400, value)))
    assert (list(np.flatnonzero(load.dropped)), spans(load)) == (list(range(1200, 1400)), [(1000, 1600)])


def test_lost_samples_beside_a_contact_do_not_lengthen_it():
    force = changed(np.zeros(3000), (200, 400, 700), (700, 900, 700))
    assert spans(as_it_is(force, dropped=[*range(200), *range(400, 500), *range(600, 700), 2999])) == [
        (200, 400),
        (700, 900),
    ]


@pytest.mark.parametrize(
    ("before", "after", "zeros", "lost"),
    [
        (460, 5, 100, 100),
        (440, 5, 100, 0),
        (460, 5, 900, 600),
        (160, 160, 599, 599),
        (160, 160, 600, 0),
        (160, 140, 100, 0),
        (140, 900, 100, 0),
    ],
)
def test_exact_zeros_are_lost_samples_if_they_interrupt_a_real_load(before, after, zeros, lost):
    force = changed(
        np.ones(3000), (100, 200, 1000), (499, 500, before), (500, 500 + zeros, 0), (500 + zeros, 501 + zeros, after)
    )
    assert list(np.flatnonzero(loaded(force).dropped)) == list(range(500, 500 + lost))


@pytest.mark.parametrize("newtons_per_s", [15, -15, 3])
def test_a_drifting_zero_is_followed_to_both_ends(newtons_per_s):
    load = loaded(STEP + 0.001 * newtons_per_s * SAMPLE + 40)
    np.testing.assert_allclose(load.force_n, STEP, atol=0.15)
    assert load.noise_n < 0.05


@pytest.mark.parametrize(
    ("points", "zero_n"),
    [
        ([(0, 0), (20, 5)], None),
        ([(0, 0), (20, 7)], 3.5),
        ([(0, 0), (9, 0), (9.01, 600), (11, 600), (11.01, 0)], None),
        ([(0, 0), (1, 0), (1.01, 150), (19, 150), (19.01, 0)], None),
        ([(0, 0), (9, 0), (9.01, 50), (11, 50), (11.01, 0)], None),
        ([(0, 0), (1, 0), (1.01, 113), (19, 113), (19.01, 0)], None),
        ([(0, 0), (8, 0), (12, 80)], 40),
    ],
)
def test_a_drift_is_slow_or_small_and_somebody_standing_still_is_neither(points, zero_n):
    drift = find_drift(through(points, 20, 250), 250)
    assert (drift and np.interp(2500, *drift[:2])) == pytest.approx(zero_n, abs=0.3)


def test_the_samples_at_rest_lie_between_the_steps():
    force = through([(0, 0), (1, 0), (1.3, 700), (1.6, 0)], 3, 250) + through([(0, 0), (3, 30)], 3, 250)
    rest = find_drift(force, 250)[2]
    assert rest[10:240].all() and rest[410:730].all() and not rest[250:400].any()
    assert find_drift(force[:100], 250) is None


@pytest.mark.parametrize(
    ("noise_n", "dropped", "broken", "said"),
    [
        (8, [998, 1601], False, None),
        (8.1, [], False, "too noisy: 8 N at rest, against a threshold of 20 N"),
        (0, [999], False, "the force drops out during the contact"),
        (0, [1600], False, "the force drops out during the contact"),
        (0, [], True, "the force drops out during the contact"),
    ],
)
def test_a_contact_needs_a_quiet_plate_and_every_sample(noise_n, dropped, broken, said):
    assert why_noisy(replace(PERIOD, broken=broken), as_it_is(STEP, noise_n, dropped)) == said


def wave(hz, rate_hz=1000):
    return 700 + 10 * np.sin(2 * np.pi * hz * np.arange(3 * rate_hz) / rate_hz + 0.3)


@pytest.mark.parametrize(("hz", "rate_hz"), [(10, 1000), (60, 2000), (30, 100), (12, 300)])
def test_the_bandwidth_of_a_sine_wave_is_its_frequency(hz, rate_hz):
    assert bandwidth_hz(np.r_[np.full(33, 100.0), wave(hz, rate_hz), np.zeros(50)], rate_hz) == pytest.approx(
        hz, rel=0.01
    )
    assert bandwidth_hz(wave(hz)[:30], 1000) == bandwidth_hz(np.ones(500), 1000) == np.inf


@pytest.mark.parametrize(
    ("force", "rate_hz", "said"),
    [
        (STEP, 1000, ""),
        (changed(STEP, (1200, 1240, 701)), 1000, "clipped"),
        (changed(STEP, (1200, 1239, 701)), 1000, ""),
        (np.where(STEP < 60, 0, STEP), 1000, "set to zero"),
        (np.where(STEP < 50, 0, STEP), 1000, ""),
        (np.where(STEP < 60, SAMPLE % 2 / 10, STEP), 1000, ""),
        (700 + (wave(40) - 700) / 50, 1000, ""),
        (wave(17), 1000, "low-pass"),
        (wave(18), 1000, ""),
        (wave(9.5, 100), 100, "low-pass"),
        (wave(10.5, 100), 100, ""),
    ],
)
def test_a_clipped_zeroed_or_filtered_force_cannot_time_events(force, rate_hz, said):
    load = as_it_is(force, rate_hz=rate_hz)
    why = why_untimed(find_load_periods(load, PlateSettings(), None), load)
    assert said in why if said else why is None


def test_a_contact_of_150_ms_is_too_short_to_show_such_faults():
    assert [bool(why_untimed([replace(PERIOD, end=end)], as_it_is(np.full(3000, 700.0)))) for end in (1150, 1151)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("mass_kg", "whole", "possible", "impossible", "said"),
    [
        (100, True, 345, 340, "340 N cannot be a step of a person of 100 kg"),
        (100, False, 1, 4130, "4,130 N"),
        (100, True, 4110, 4130, "4,130 N"),
        (None, True, 226, 220, "this person"),
        (None, True, 5000, 5001, "this person"),
    ],
)
def test_a_peak_must_suit_the_persons_weight(mass_kg, whole, possible, impossible, said):
    # Without a mass, a person of an adult's size is taken to weigh 65 kg.
    assert why_other_units(possible, mass_kg, motion_of(MARKERS), whole=whole) is None
    assert said in why_other_units(impossible, mass_kg, motion_of(MARKERS), whole=whole)


@pytest.mark.parametrize(
    ("level_n", "fall_n", "lasts_s", "shoulder"),
    [
        (100, 0, 0.03, True),
        (100, 30, 0.03, True),
        (100, 45, 0.03, False),
        (100, 0, 0.008, False),
        (28, 0, 0.03, False),
        (33, 0, 0.03, True),
        (300, 0, 0.03, False),
    ],
)
def test_a_shoulder_is_a_low_level_on_which_the_falling_force_all_but_rests(level_n, fall_n, lasts_s, shoulder):
    reached_s = 1.4 + (700 - level_n) / 10_000
    ends_s = reached_s + lasts_s + (level_n - fall_n) / 10_000
    force = through([(1.4, 700), (reached_s, level_n), (reached_s + lasts_s, level_n - fall_n), (ends_s, 0)], 3, 1000)
    assert has_shoulder(replace(PERIOD, end=round(1000 * ends_s) - 2), as_it_is(force)) == shoulder


def test_the_baseline_of_a_humming_plate_is_the_middle_of_its_hum():
    hum = 25 * np.sin(2 * np.pi * SAMPLE / 40 + 0.1)
    load = loaded(STEP + hum + 80, threshold_n=100)
    np.testing.assert_allclose(load.force_n, STEP + hum, atol=2.6)
    assert load.noise_n == pytest.approx(1.4826 * 25 * 0.5**0.5, rel=0.15)


def test_a_plate_without_samples_has_no_load_and_no_noise():
    load = loaded(np.nan * STEP)
    assert (load.force_n.any(), load.noise_n, load.dropped.all()) == (False, 0, True)


def test_an_offset_does_not_turn_over_a_plate_that_is_loaded_for_twice_as_long_as_it_rests():
    force = step_force(0.5, 2.5)
    np.testing.assert_allclose(loaded(force + 300).force_n, force, atol=1e-9)


@pytest.mark.parametrize(("rate_hz", "filtered"), [(160.0, False), (170.0, True)])
def test_a_slowly_sampled_plate_is_not_filtered_however_noisy(rate_hz, filtered):
    noise = np.random.default_rng(0).normal(0, 12, 2000)
    assert (load_of(plate_of(noise, rate_hz=rate_hz), PlateSettings()).noise_n < 10) == filtered


def test_a_size_that_the_pelvis_confirms_allows_half_the_peak_that_the_feet_alone_do():
    with_pelvis = motion_of(MARKERS | pelvis(np.zeros(300)))
    assert [bool(why_other_units(peak_n, None, with_pelvis, whole=True)) for peak_n in (2670, 2690)] == [False, True]
