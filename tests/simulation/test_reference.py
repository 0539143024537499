"""Both methods against the reference values, and against theory where no uniform start can reach."""

import numpy as np
import pytest
from scipy import stats

from engine import Mushroom, hat_survival, measures, simulate_survival, tail_constants
from tests.tables import REFERENCE, each_reference, reference_table

LATE = [1e5, 1e6]


def assert_agrees(curve, truth, truth_error=0.0):
    assert curve.lost == 0
    assert (np.abs(curve.survival - truth) <= 4 * np.hypot(curve.stderr, truth_error)).all()


@each_reference
def test_uniform_counts_agree_with_the_reference(name):
    known, particles = REFERENCE[name]["simulated"], 500_000
    curve = simulate_survival(reference_table(name), particles=particles, times=known["t"])
    ours = np.rint(curve.survival * particles)
    # Given the survivors of both runs, ours are hypergeometric, however few they are.
    pooled = stats.hypergeom(particles + known["particles"], ours + known["survivors"], particles)
    assert (curve.particles, curve.lost) == (particles, 0)
    assert np.minimum(pooled.cdf(ours), pooled.sf(ours - 1)).min() > 1e-4


@each_reference
def test_the_tail_method_agrees_with_the_reference_counts(name):
    known = REFERENCE[name]["simulated"]
    curve = simulate_survival(reference_table(name), method="tail", particles=60_000, times=known["t"])
    counts = np.array(known["survivors"])
    assert_agrees(curve, counts / known["particles"], np.sqrt(counts) / known["particles"])


@pytest.mark.parametrize("name", [name for name in REFERENCE if name != "wide-hat"])
def test_the_tail_agrees_with_the_hat_curve_and_the_stem_constant(name):
    row = REFERENCE[name]
    curve = simulate_survival(reference_table(name), method="tail", particles=80_000, times=LATE)
    assert_agrees(curve, row["hat_survival"]["p"][-2:] + row["theory"]["c_stem"] / curve.t)
    assert (curve.stderr < 0.05 * curve.survival).all()
    assert not curve.uncertain.any()


@pytest.mark.parametrize(
    "table",
    [
        Mushroom("0.999999"),  # thousands of MUPOs
        Mushroom("0.64013", holes=[(0.7, 0.999)]),  # only long ones
        Mushroom("0.4999999"),  # an orbit just inside the island
        Mushroom("cos((5+sqrt(2))*pi/23)", "1/4", holes=[(0.1, 0.9)]),
        Mushroom("0.001", stem="rectangular"),
        Mushroom("1", stem="rectangular"),
        Mushroom(alpha="0.02", stem="rectangular"),
        Mushroom(length=100, stem="rectangular", holes=[(40, 70)]),
        Mushroom(stem="rectangular", holes=[(n / 16, n / 16 + 0.03) for n in range(16)]),
    ],
    ids=repr,
)
def test_the_tail_agrees_with_theory_at_the_limits(table):
    curve = simulate_survival(table, method="tail", particles=60_000, times=[1e6, 1e7])
    assert_agrees(curve, hat_survival(table, curve.t) + tail_constants(table).c_stem / curve.t)
    assert (curve.stderr < 0.1 * curve.survival).all()


@pytest.mark.parametrize(
    ("name", "known", "error"),
    [
        ("fig10-right", {4000: 7.39e-8, 6000: 2.97e-8, 1e4: 8.95e-9, 3e4: 9.91e-10}, 0.01),
        ("fig10-left", {2000: 9.25e-6, 3000: 5.97e-6, 1e4: 1.66e-6}, 0.02),
        ("fig5", {1000: 1.615e-4, 2000: 7.71e-5, 4000: 3.82e-5}, 0.02),
    ],
)
def test_the_crossover_agrees_with_an_independent_scalar_time_shift(name, known, error):
    curve = simulate_survival(reference_table(name), method="tail", particles=150_000, times=list(known))
    truth = np.array(list(known.values()))
    assert_agrees(curve, truth, error * truth)
    assert (curve.stderr < 0.03 * curve.survival).all()


def test_a_table_without_a_tail_is_followed_down_to_the_floor():
    curve = simulate_survival(Mushroom("1"), method="tail", particles=20_000, times=[200, 400, 1600, 1e4])
    early, late = -np.diff(np.log(curve.survival[:3])) / np.diff(curve.t[:3])
    assert late == pytest.approx(early, rel=0.03) and curve.survival[2] < 1e-16
    assert curve.uncertain.tolist() == [False, False, False, True] and curve.high[3] < 1e-20


def test_the_stretch_between_two_holes_has_the_predicted_constant():
    table = Mushroom("cos((5+sqrt(2))*pi/23)", stem="rectangular", holes=[(0, 0.15), (0.85, 1)])
    measured = simulate_survival(table, method="tail", particles=300_000).measured_c
    assert measured.error < 0.01 * measured.value
    assert abs(measured.value - tail_constants(table).c_stem) < 4 * measured.error
    assert measured.value == pytest.approx(0.0877, rel=0.03)


def test_a_wide_hat_keeps_its_through_orbits_to_the_end():
    known = REFERENCE["wide-hat"]["simulated"]
    curve = simulate_survival(reference_table("wide-hat"), method="tail", particles=100_000, times=LATE)
    level = known["t"][-1] * known["survivors"][-1] / known["particles"]
    assert_agrees(curve, level / curve.t, level / curve.t / np.sqrt(known["survivors"][-1]))
    assert (curve.stderr < 0.05 * curve.survival).all()


def test_crowds_of_through_orbits_are_not_missed():
    table, times = Mushroom(alpha="0.9", holes=[(0.1, 0.9)]), [1e4, 1e5]
    uniform = simulate_survival(table, particles=2_000_000, times=times)
    for particles in (3_000, 100_000):
        curve = simulate_survival(table, method="tail", particles=particles, times=times)
        assert_agrees(curve, uniform.survival, uniform.stderr)


def test_a_small_hole_has_the_predicted_rate():
    table = Mushroom(holes=[(0.6, 0.604)])
    rate = simulate_survival(table, particles=20_000).fitted_rate
    assert rate.value == pytest.approx(measures(table).escape_rate, rel=0.04)
