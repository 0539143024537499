"""Recurrences and Lyapunov exponents."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

from engine import (
    Honey,
    Mushroom,
    Stop,
    find_mupos,
    finite_time_lyapunov,
    mupo_path,
    stream_lyapunov,
    stream_recurrences,
    trace_orbit,
)
from engine.dynamics import recurrences
from engine.dynamics.billiard import billiard_of
from engine.dynamics.starts import chaotic_starts
from engine.kernels.scalar.tracer import VX, VY, T, X, Y
from engine.kernels.scalar.walls import NOWHERE
from tests.dynamics.checks import LIMIT_TABLES, PLAIN_TABLES, in_stem, nth, table_id
from tests.tables import reference_table, tables

FIG5 = Mushroom()


@pytest.mark.parametrize("table", PLAIN_TABLES, ids=table_id)
def test_the_mean_recurrence_time_obeys_kacs_lemma(table):
    found = nth(stream_recurrences(table), 2)
    assert found.mean == pytest.approx(found.kac_mean, abs=3.5 * found.mean_error)
    assert found.mean_error < 0.005 * found.mean
    assert found.lost == 0
    for row in (len(found.t) // 2, -1):
        exact = stats.binomtest(round(found.share[row] * found.count), found.count).proportion_ci(0.95, "exact")
        assert (found.low[row], found.high[row]) == pytest.approx(tuple(exact), rel=1e-3)


def test_the_errors_of_the_mean_match_its_scatter():
    runs = [next(stream_recurrences(reference_table("fig10-right"), seed=seed)) for seed in range(20)]
    assert 0.6 < np.sqrt(np.mean([((run.mean - run.kac_mean) / run.mean_error) ** 2 for run in runs])) < 1.4


def test_unequal_mouths_are_entered_in_proportion_to_their_widths():
    found = next(stream_recurrences(Honey([(3, "0.9"), (0.3, "0.2")], length=0.01)))
    assert found.mean == pytest.approx(found.kac_mean, abs=3.5 * found.mean_error)
    assert found.mean_error < 0.02 * found.mean


def test_the_errors_hold_on_a_pure_inverse_square_tail(monkeypatch):
    """The share of these times that exceed t is t⁻², so their mean is 2 and their variance is infinite."""

    random = np.random.default_rng(0)

    def runs(count):
        monkeypatch.setattr(recurrences, "_times", lambda *_: iter([1 + random.pareto(2, (count, 1))]))
        return [next(stream_recurrences(FIG5)) for _ in range(400)]

    assert 0.93 < np.mean([abs(run.mean - 2) < 1.96 * run.mean_error for run in runs(1000)]) < 0.99
    slopes = [run.measured_slope for run in runs(20_000) if run.measured_slope]
    assert np.std([(slope.value + 2) / slope.error for slope in slopes]) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("table", [FIG5, Mushroom("0.75", "3/4", stem="rectangular")], ids=table_id)
def test_recurrences_are_those_of_one_long_orbit(table):
    orbit = trace_orbit(table.replace(holes=[]), 1, 0.3, collisions=50_000)
    entries = orbit.unfolded_t[np.isnan(orbit.unfolded_x)]
    before, after = ([np.interp(entries + lag, orbit.t, path) for path in (orbit.x, orbit.y)] for lag in (-1e-7, 1e-7))
    assert in_stem(table, *after).all() and not in_stem(table, *before).any()
    found = next(stream_recurrences(table))
    assert np.mean(np.diff(entries) > found.t[:, None], axis=1) == pytest.approx(found.share, abs=0.02)


@pytest.mark.parametrize("name", ["on-the-border", "narrow-hat-box"])
def test_sticky_recurrences_fall_as_the_inverse_square(name):
    found = nth(stream_recurrences(reference_table(name)), 15)
    assert found.measured_slope.value == pytest.approx(found.expected_slope, abs=3 * found.measured_slope.error)
    assert found.expected_slope == -2
    assert found.measured_slope.error < 0.1


def test_recurrences_fall_faster_without_mupos_and_end_without_an_island():
    free, full = (nth(stream_recurrences(table), 10) for table in (reference_table("fig10-right"), Mushroom(1)))
    assert (free.expected_slope, full.expected_slope, full.measured_slope) == (-3, None, None)
    assert free.measured_slope.value < -2.8
    assert full.t[-1] < 6


def test_bouncing_balls_alone_give_the_inverse_square():
    found = nth(stream_recurrences(Mushroom(1, stem="rectangular")), 5)
    assert found.measured_slope.value == pytest.approx(found.expected_slope, abs=3 * found.measured_slope.error)
    assert "bouncing balls" in found.slope_reason


def test_no_asymptote_is_claimed_where_there_may_be_further_islands():
    found = next(stream_recurrences(Mushroom("0.6", height=0.8)))
    assert found.expected_slope is None and "further islands" in found.slope_reason


@pytest.mark.parametrize(("offset", "mupos_accumulate"), [(0.5, True), (0.3, False)])
def test_the_asymptote_of_a_crowd_of_mupos_has_its_logarithm(offset, mupos_accumulate):
    assert ("ln t" in next(stream_recurrences(Mushroom("0.2", offset=offset))).slope_reason) == mupos_accumulate


@pytest.mark.parametrize("table", LIMIT_TABLES[::5], ids=table_id)
def test_both_streams_answer_at_the_limits(table):
    recurrences, lyapunov = next(stream_recurrences(table)), next(stream_lyapunov(table))
    assert recurrences.lost == lyapunov.lost == 0
    assert math.isnan(recurrences.mean_error) == (recurrences.count < 1000)
    assert 0 < lyapunov.error < lyapunov.exponent


def free_state(billiard, state, until):
    """The (x, y, direction) at time `until` of a particle that is at (x, y, direction) at time 0."""
    x, y, angle = state
    states = np.array([[NOWHERE, x, y, math.cos(angle), math.sin(angle), 0]])
    billiard.advance(states, np.zeros(1, np.uint8), until, Stop())
    last = states[0]
    return np.array([*(last[[X, Y]] + (until - last[T]) * last[[VX, VY]]), math.atan2(last[VY], last[VX])])


@pytest.mark.parametrize("table", [FIG5, Mushroom("0.6", "1/4"), Mushroom("0.75", "3/4")], ids=table_id)
def test_the_exponent_is_the_rate_at_which_two_nearby_orbits_part(table):
    billiard, apart, step = billiard_of(table, closed=True), 1e-10, 10
    state, offset, rates = np.array([0.01, -0.3, 1.0]), np.array([0, 0, apart]), []
    for _ in range(2000):
        state, twin = (free_state(billiard, start, step) for start in (state, state + offset))
        distance = np.linalg.norm(twin - state)
        if distance < 1e-2:  # otherwise only one of the two has just bounced
            offset = (twin - state) * apart / distance
            rates.append(math.log(distance / apart) / step)
    error = np.std([part.mean() for part in np.array_split(np.array(rates), 20)], ddof=1) / math.sqrt(20)
    estimate = nth(stream_lyapunov(table), 2)
    assert estimate.settled
    assert estimate.error < error < 0.02 * estimate.exponent
    assert estimate.exponent == pytest.approx(np.mean(rates), abs=3 * error)


def test_the_errors_of_the_exponent_match_its_scatter():
    runs = [next(stream_lyapunov(reference_table("fig10-right"), seed=seed)) for seed in range(20)]
    scatter = np.std([run.exponent for run in runs], ddof=1)
    assert 0.6 < scatter / np.mean([run.error for run in runs]) < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_the_error_of_the_exponent_holds_behind_a_narrow_mouth(seed):
    """Growth over the orbits' own time is 0.33 ± 0.01 in runs of 3·10⁷ collisions and more, but far off at first."""
    found = next(each for each in stream_lyapunov(Mushroom("0.001"), seed=seed) if each.settled)
    assert found.exponent == pytest.approx(0.33, abs=4 * math.hypot(found.error, 0.01))
    assert found.error < 0.05


def test_an_exponent_that_is_still_too_high_is_unsettled_and_then_dropped():
    estimates = stream_lyapunov(Mushroom("0.003", length=30))
    first = next(estimates)
    later = next(each for each in estimates if each.settled)
    assert not first.settled and first.exponent > later.exponent + 3 * first.error
    assert later.collisions <= first.collisions


@settings(max_examples=10)
@given(tables().filter(lambda table: float(table.rho) < 0.99))
def test_the_exponent_is_zero_in_the_island(table):
    found = finite_time_lyapunov(table, (0.1, (1 + float(table.rho)) / 2), collisions=100_000)
    assert found.regular
    assert found.escape_time is None
    # A beam in a circle widens in proportion to time.
    assert 0 < found.running[-1] < (math.log(found.t[-1]) + 5) / found.t[-1]


def test_a_sticky_episode_is_a_dip():
    mupo = find_mupos(FIG5)[0]
    path = mupo_path(FIG5, mupo)
    start = (path.z, path.sin_theta + 1e-4)
    found, orbit = finite_time_lyapunov(FIG5, start, collisions=50_000), trace_orbit(FIG5, *start, collisions=50_000)
    released = orbit.t[orbit.y < -1e-9][0]
    assert released > 300
    assert np.abs(found.exponent[(found.t > 200) & (found.t < released)]).max() < 0.05
    assert found.exponent[found.t > released].mean() == pytest.approx(next(stream_lyapunov(FIG5)).exponent, rel=0.03)
    assert (found.escape_time, found.regular) == (orbit.escape_time, False)


@given(tables())
def test_a_finite_time_exponent_is_finite(table):
    (z,), (sin_theta,) = chaotic_starts(table, 1, np.random.default_rng(0))
    for start, collisions in [((z, sin_theta), 1), ((z, sin_theta), 500), ((0, 1), 50), ((0, 0), 1), ((0, -1), 1)]:
        found = finite_time_lyapunov(table, start, collisions=collisions)
        assert np.isfinite([found.t, found.exponent, found.running]).all()
