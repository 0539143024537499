"""A fit is given only where the curve has its law, and then with an honest error."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from engine import Annulus, Experiment, InputError, Mushroom, Outline, Stadium, simulate_survival
from engine.simulation.results.binning import Counter
from engine.simulation.time_grid import grid_of
from tests.simulation.made_up import assert_honest, curve_of
from tests.tables import reference_table

SEEDS = range(100)
TAIL_FITS = ("measured_c", "fitted_exponent")
WITH_ISLANDS = Annulus(holes=[(0, 1.5)])


def chances(count, seed=0):
    return np.random.default_rng(seed).random(count)


def exponential(count, seed=0):
    return -50 * np.log(chances(count, seed))


def test_the_fitted_rate_of_an_exponential_has_an_honest_error():
    curves = [curve_of(exponential(5000, seed)) for seed in SEEDS]
    assert_honest([curve.fitted_rate for curve in curves], 0.02)
    assert all(curve.measured_c is None and curve.fitted_exponent is None for curve in curves)


def test_the_constant_and_the_exponent_of_a_power_law_have_honest_errors():
    curves = [curve_of(3 / chances(50_000, seed)) for seed in SEEDS]
    constants, exponents = ([fit for each in curves if (fit := getattr(each, name))] for name in TAIL_FITS)
    assert min(len(constants), len(exponents)) > 90
    assert_honest(constants, 3)
    misses = [(fit.value - 1) / fit.error for fit in exponents]
    assert abs(np.mean(misses)) < 0.2 and 0.2 < np.std(misses) < 0.6  # since it allows for an unseen drift
    assert all(curve.fitted_rate is None for curve in curves)


def test_an_inverse_square_has_its_exponent_and_no_constant():
    curve = curve_of(30 / np.sqrt(chances(1_000_000)))
    assert curve.fitted_exponent.value == pytest.approx(2, abs=0.02) and curve.measured_c is None


def test_there_is_no_fit_without_the_data_for_it():
    assert curve_of(exponential(100)).fitted_rate is None
    assert curve_of(exponential(100_000), t_max=30).fitted_rate is None
    assert curve_of(3 / chances(30)).fitted_exponent is None


def test_an_exponential_that_turns_into_a_tail_is_no_power_law_across_the_turn():
    count = 3_000_000
    times = np.where(chances(count, 1) < 4e-4, 50 / chances(count, 2), exponential(count))
    curves = [curve_of(times[:size]) for size in (100_000, 300_000, 1_000_000, count)]
    assert all(not curve.fitted_exponent or abs(curve.fitted_exponent.value - 1) < 0.3 for curve in curves)


@pytest.mark.parametrize("t_max", [130, 200])
def test_the_rates_error_allows_for_a_plateau_that_the_run_is_too_short_to_show(t_max):
    lives = (np.where(chances(30_000, 100 + seed) < 0.007, np.inf, exponential(30_000, seed)) for seed in range(30))
    fits = [fit for times in lives if (fit := curve_of(times, t_max=t_max, table=WITH_ISLANDS).fitted_rate)]
    misses = np.array([(fit.value - 0.02) / fit.error for fit in fits])
    assert len(fits) > 10 and 0.3 < np.sqrt(np.mean(misses**2)) < 1.3


def test_a_plateau_is_subtracted():
    times = np.where(chances(100_000, 1) < 0.25, np.inf, exponential(100_000))
    curve = curve_of(times, table=WITH_ISLANDS)
    assert curve.level.value == pytest.approx(0.25, rel=0.02)
    assert curve.fitted_rate.value == pytest.approx(0.02, rel=0.02)
    assert curve.local_slope[curve.t == 100] == pytest.approx(2, rel=0.05)
    assert curve_of(times, t_max=200, table=WITH_ISLANDS).fitted_rate is None  # too soon to know the plateau


@pytest.mark.parametrize(("t_max", "particles"), [(1e2, 100_000), (1e3, 30_000), (1e4, 3000), (1e4, 100_000)])
def test_the_slow_approach_to_a_plateau_is_no_rate(t_max, particles):
    assert simulate_survival(Mushroom("0.3", height=0.75), particles=particles, t_max=t_max).fitted_rate is None


def three_discs(reach):
    """Unit discs 6 apart, in a triangle that is all hole and whose corners are this far from the middle."""
    ways = [cmath.rect(1, math.pi / 2 + 2 * math.pi * n / 3) for n in range(3)]
    path = "M" + " L".join(f"{(reach * way).real} {(reach * way).imag}" for way in ways) + " Z"
    for x, y in ((6 / math.sqrt(3) * way.real, 6 / math.sqrt(3) * way.imag) for way in ways):
        path += f" M{x + 1} {y} A1 1 0 0 1 {x - 1} {y} A1 1 0 0 1 {x + 1} {y} Z"
    return Outline(path, holes=[(0, 3 * math.sqrt(3) * reach - 1e-9)])


@pytest.mark.parametrize("reach", [5.6, 7, 12])
@pytest.mark.parametrize("particles", [30_000, 300_000, 3_000_000])
def test_the_transient_of_three_discs_is_not_their_rate(reach, particles):
    rate = simulate_survival(three_discs(reach), particles=particles, t_max=300).fitted_rate
    assert rate is None or rate.value == pytest.approx(0.41, abs=0.02)


def test_a_decay_that_is_over_before_the_table_is_crossed_twice_has_no_rate():
    assert curve_of(exponential(100_000) / 5, table=Mushroom(length=1)).fitted_rate
    assert curve_of(exponential(100_000) / 5, table=Mushroom(length=50)).fitted_rate is None


def test_a_slope_that_swings_from_one_time_to_the_next_is_no_rate():
    t = np.geomspace(0.01, 1e5, 71)
    falls = np.cumsum(np.diff(t, prepend=0) / 50 * (1 + 0.35 * (-1) ** np.arange(71) * (t < 40)))
    curve = curve_of(np.interp(-np.log(chances(300_000)), falls, t), rate_window=(10, 200))
    assert curve.fitted_rate is None


def test_a_later_point_can_contradict_a_constant():
    times = 3 / chances(200_000)
    assert curve_of(times, 1e7).measured_c
    assert curve_of(np.append(times, [np.inf] * 5), 1e7).measured_c is None


def test_a_drifting_slope_is_no_rate_in_any_window():
    experiment = Experiment(Outline.of(Stadium()).replace(holes=[(1.47, 1.67)]), t_max=1e4)
    tally = experiment.simulate(0, 200_000)
    curve = experiment.curve(tally)
    rates = (curve.local_slope / curve.t)[(curve.t > 50) & (curve.t < 700)]
    assert rates[0] > 1.4 * rates[-1]
    assert curve.fitted_rate is None and experiment.curve(tally, rate_window=(60, 600)).fitted_rate is None


def test_a_slight_drift_goes_into_the_error():
    stretched = 50 * (-np.log(chances(3_000_000))) ** (1 / 0.95)  # whose rate falls by 3.5% as t doubles
    rate = curve_of(stretched).fitted_rate
    assert 0.01 < rate.error / rate.value < 0.05


@pytest.mark.parametrize(("name", "exponent", "within"), [("fig10-left", 1, 0.03), ("fig10-right", 2, 0.1)])
def test_the_exponents_of_the_papers_tails(name, exponent, within):
    fit = simulate_survival(reference_table(name), method="tail", particles=50_000).fitted_exponent
    assert fit.value == pytest.approx(exponent, abs=within) and not fit.provisional
    assert within / 5 < fit.error < within  # which on the right is that of the oscillation, and not of noise


@pytest.mark.parametrize(
    "table", [Mushroom(), Mushroom("0.5", stem="rectangular", holes=[(0, 1)]), Mushroom("0.17", length=1.1)], ids=repr
)
def test_a_tail_that_nears_its_law_slowly_has_that_in_the_exponents_error(table):
    fit = simulate_survival(table, method="tail", particles=400_000).fitted_exponent
    assert abs(fit.value - 1) < 3.5 * fit.error < 0.1


def test_deep_counts_settle_the_tail_although_they_end_in_noise():
    experiment, tail = Experiment(Mushroom(), t_max=1e6), 300 / chances(100_000)
    tally = Counter(grid_of(1e6, ())).count(tail)
    deep, shallow = (experiment.curve(replace(tally, counts=(total, *tally.counts[1:]))) for total in (10**9, 10**6))
    assert not deep.fitted_exponent.provisional and shallow.fitted_exponent.provisional


def test_a_chosen_window_picks_its_own_law():
    count = 1_000_000
    two_rates = np.where(chances(count, 1) < 0.02, 30, 1) * exponential(count) / 5
    assert curve_of(two_rates, rate_window=(200, 1000)).fitted_rate.value == pytest.approx(0.1 / 30, rel=0.03)
    assert curve_of(two_rates, rate_window=(10, 1000)).fitted_rate is None
    times = 3 / chances(count)
    two_powers = np.where(times < 300, times, np.sqrt(300 * times))
    early, late = (curve_of(two_powers, tail_window=window) for window in ((10, 250), (400, 4000)))
    assert (early.fitted_exponent.value, late.fitted_exponent.value) == pytest.approx((1, 2), rel=0.05)
    assert early.measured_c.value == pytest.approx(3, rel=0.01) and late.measured_c is None
    assert early.measured_c.window == early.fitted_exponent.window == pytest.approx((10, 251.2), rel=1e-3)
    beyond = curve_of(two_powers, rate_window=(1e6, 1e7), tail_window=(1e6, 1e7))
    assert (beyond.fitted_rate, beyond.fitted_exponent, beyond.measured_c) == (None, None, None)


@pytest.mark.parametrize("window", [(0, 10), (10, 20), (30, 3), (1,), "1,30", (1, "x"), (1, math.nan), 5], ids=repr)
def test_a_bad_window_is_named_before_anything_is_simulated(window):
    with pytest.raises(InputError, match="tail_window"):
        simulate_survival(Mushroom(), particles=1e15, tail_window=window)


def test_the_local_slope_has_an_honest_error():
    curves = [curve_of(exponential(20_000, seed)) for seed in SEEDS]
    t, slopes = curves[0].t[:24], np.array([curve.local_slope[:24] for curve in curves])
    truth = t / 50 * math.sinh(step := math.log(10) / 10) / step
    misses = (slopes - truth) / [curve.local_slope_stderr[:24] for curve in curves]
    assert abs(misses.mean()) < 0.15 and 0.9 < misses.std() < 1.1
    assert np.isnan(curves[0].local_slope[curves[0].uncertain]).all()


def test_the_reported_times_change_no_fit():
    usual, other = (simulate_survival(Mushroom(), particles=20_000, t_max=1e4, times=each) for each in (None, [33, 47]))
    assert usual.fitted_rate == other.fitted_rate is not None


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("fitted_rate", lambda u: 50 * (-np.log(u)) ** 1.18),
        ("measured_c", lambda u: (30 / u) ** 1.1),
        ("fitted_exponent", lambda u: 3 * np.exp(np.log(1 / u) ** 0.66)),
    ],
)
def test_a_fit_that_more_particles_withdraw_was_provisional(name, law):
    times, t_max = law(chances(4_000_000)), 200 if name == "fitted_exponent" else 1e4
    fits = [getattr(curve_of(times[: 1000 << doubling], t_max), name) for doubling in range(13)]
    assert any(fits) and fits[-1] is None
    assert all(fit.provisional for fit in fits if fit)


def test_a_true_law_stops_being_provisional():
    few, many = (curve_of(exponential(count)).fitted_rate for count in (2000, 100_000))
    assert few.provisional and not many.provisional
    few, many = (curve_of(30 / chances(count), 1e4).measured_c for count in (10_000, 1_000_000))
    assert few.provisional and not many.provisional
    plateaus = (np.append(exponential(10_000), [np.inf] * count) for count in (16, 100))
    assert [curve_of(times, table=WITH_ISLANDS).level.provisional for times in plateaus] == [True, False]
