"""The mean lifetime and the half-life, on escape times whose law is known."""

import math

import numpy as np
import pytest

from engine import Mushroom, Outline, simulate_survival
from tests.simulation.made_up import assert_honest, curve_of


def test_an_exponential_decay_has_its_mean_and_median_with_honest_errors():
    random = np.random.default_rng(1)
    curves = [curve_of(random.exponential(37, 3000), t_max=1e3) for _ in range(100)]
    assert_honest([curve.mean_lifetime for curve in curves], 37)
    assert_honest([curve.half_life for curve in curves], 37 * math.log(2))


def test_a_delay_that_the_grid_does_not_resolve_is_in_the_error():
    times = np.random.default_rng(2).exponential(0.3, 10**6)
    for delay in np.linspace(3, 5, 11):
        curve = curve_of(delay + times, t_max=1e3)
        assert curve.mean_lifetime.value == pytest.approx(delay + 0.3, abs=3 * curve.mean_lifetime.error)
        assert curve.half_life.value == pytest.approx(delay + 0.3 * math.log(2), abs=3 * curve.half_life.error)


def test_a_fall_between_two_gentler_ones_is_in_the_error_of_the_half_life():
    """Rays that leave a circle at their first collision, after the chord 2·cos θ, and a few that stay."""
    sines = np.random.default_rng(4).random(10**5)
    for radius in np.linspace(1, 1.25, 11):
        times = 2 * radius * np.sqrt(1 - sines**2) * np.where(np.arange(10**5) % 20, 1, 1.2)
        half_life = curve_of(np.append(times, np.full(1000, math.inf)), t_max=1e3).half_life
        assert half_life.value == pytest.approx(np.quantile(times, 0.505), abs=3 * half_life.error)


def test_a_run_that_ends_too_soon_has_none():
    times = np.random.default_rng(3).exponential(37, 3000)
    short, shorter = curve_of(times, t_max=100), curve_of(times, t_max=26)
    assert (short.mean_lifetime, shorter.half_life) == (None, None)
    assert short.half_life.value == pytest.approx(np.median(times), rel=0.03)


def test_the_mean_ignores_islands_and_a_measured_sea_gives_the_same():
    options = {"particles": 50_000, "t_max": 1e4}
    sea = simulate_survival(Mushroom(), seed=1, **options)
    whole = simulate_survival(Mushroom(), starts="all", **options)
    drawn = simulate_survival(Outline.of(Mushroom()), starts="sea", **options)
    for other, name in ((whole, "mean_lifetime"), (drawn, "mean_lifetime"), (drawn, "half_life")):
        one, two = getattr(sea, name), getattr(other, name)
        assert one.value == pytest.approx(two.value, abs=4 * math.hypot(one.error, two.error))
        assert two.error < 0.1 * two.value
