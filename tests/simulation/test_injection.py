"""The sea that injection measures, against the plain tracer, tables whose islands are known, and uniform starts."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from engine import Experiment, InputError, Mushroom, Outline, Stop, Stopped, Tally, measures, simulate_survival
from engine.dynamics.billiard import billiard_of
from engine.kernels.random import uniform
from engine.kernels.scalar.tracer import T
from engine.simulation.time_grid import grid_of

MUSHROOM = Mushroom()
DRAWN = Outline.of(MUSHROOM)
BENT_STEM = Outline("M0.1 -1.4 L0.815 0 L1 0 A1 1 0 0 1 -1 0 L-0.815 0 L-0.3 -0.5 Z", [(0.3, 0.5)])
# Clockwise, with islands that no formula knows, and with holes round a corner and on an elliptic obstacle.
LEMON = Outline(
    "M-1 0 A1.1 1.1 0 0 0 1 0 A1.1 1.1 0 0 0 -1 0 Z M.7 0 A.1 .05 0 0 1 .5 0 A.1 .05 0 0 1 .7 0 Z",
    [(2.4, 2.6), (5.1, 5.3)],
)


def test_the_sums_are_those_of_the_plain_tracers_orbits():
    table, count = Outline("M0 0 H2 L1.7 1.2 L.2 1 Z", [(1.8, 2.3)]), 200
    experiment = Experiment(table, starts="sea", seed=5, t_max=30)
    place, sine = np.array([[uniform(5, n, draw) for n in range(count)] for draw in (0, 1)])
    billiard = billiard_of(table)
    orbits = [
        billiard.trace(start, 10**4, Stop())[0][1:, T] for start in billiard.states(1.8 + place / 2, 2 * sine - 1)
    ]
    later = np.array([[np.sum(times > t) for t in (0, *grid_of(30, experiment.times))] for times in orbits])
    tally = experiment.simulate(0, count)
    assert max(times[-1] for times in orbits) > experiment.t_max
    assert tally.counts == tuple((later > 0).sum(axis=0))
    assert tally.collisions == tuple(later.sum(axis=0))
    assert tally.collision_squares == tuple((later**2).sum(axis=0))
    assert tally.collision_products == tuple((later * later[:, :1]).sum(axis=0))
    assert tally.most_collisions == later.max()


def test_the_sums_keep_the_squares_of_very_long_orbits():
    tally = Experiment(Outline(holes=[(0.3, 0.3001)]), starts="sea").simulate(0, 3)
    assert 2**32 < tally.most_collisions**2 < tally.collision_squares[0] < 3 * tally.most_collisions**2


def test_a_drawn_mushroom_has_the_mushrooms_own_sea():
    drawn = simulate_survival(DRAWN, starts="sea", particles=400_000, t_max=1e4)
    own = simulate_survival(MUSHROOM, particles=2_000_000, t_max=1e4)
    assert (abs(drawn.survival - own.survival) < 4 * np.hypot(drawn.stderr, own.stderr)).all()
    assert drawn.fitted_rate.value == pytest.approx(own.fitted_rate.value, rel=0.02)
    assert (drawn.level, drawn.island_bound, own.sea_share) == (None, None, None)


def test_the_bent_stem_has_the_island_of_its_hat():
    curve = simulate_survival(BENT_STEM, starts="sea", particles=200_000)
    island = measures(MUSHROOM).island_measure * MUSHROOM.perimeter / BENT_STEM.perimeter
    assert curve.sea_share_stderr < 0.003
    assert curve.sea_share == pytest.approx(1 - island, abs=4 * curve.sea_share_stderr)


def test_all_starts_escape_as_the_sea_does_among_unknown_islands():
    whole = simulate_survival(LEMON, particles=50_000, t_max=300)
    sea = simulate_survival(LEMON, starts="sea", particles=300_000, t_max=300)
    escaped = 1 - sea.survival
    error = np.sqrt(whole.stderr**2 + (escaped * sea.sea_share_stderr) ** 2 + sea.stderr**2)
    assert sea.sea_share < 0.95
    assert (abs(1 - whole.survival - sea.sea_share * escaped) < 4 * error).all()


def test_the_errors_cover_the_truth_also_where_no_orbit_has_lasted():
    times = (10, 100, 1000, 10_000)
    truth = simulate_survival(MUSHROOM, method="tail", particles=300_000, times=times).survival
    runs = [Experiment(DRAWN, starts="sea", seed=seed, times=times) for seed in range(150)]
    curves = [run.curve(run.simulate(0, 3000)) for run in runs]
    assert np.mean([(curve.low <= truth) & (truth <= curve.high) for curve in curves], axis=0).min() > 0.88
    assert all(curve.uncertain[-1] for curve in curves)
    share = 1 - measures(MUSHROOM).island_measure
    assert 0.8 < math.sqrt(np.mean([((each.sea_share - share) / each.sea_share_stderr) ** 2 for each in curves])) < 1.2


def test_a_long_orbit_widens_the_error_of_the_rate():
    """It adds as much to every point, and so flattens the curve."""
    experiment = Experiment(DRAWN, starts="sea", t_max=1e4)
    tally = experiment.simulate(0, 30_000)
    usual, wary = (
        experiment.curve(replace(tally, most_collisions=most), rate_window=(20, 100)).fitted_rate
        for most in (100, 10_000)
    )
    assert wary.value == usual.value and wary.error > 1.5 * usual.error


def test_a_seed_gives_one_tally_however_it_is_cut():
    experiment = Experiment(LEMON, starts="sea", seed=3, t_max=100)
    whole = experiment.simulate(0, 3000)
    assert pickle.loads(pickle.dumps(experiment)).simulate(77, 2923) + experiment.simulate(0, 77) == whole
    assert sum(experiment.stream(particles=3000, threads=3), experiment.empty()) == whole
    assert Tally.from_dict(whole.to_dict()) == whole


@pytest.mark.parametrize("particles", [0, 1, 2])
def test_the_smallest_tallies_give_a_curve(particles):
    experiment = Experiment(DRAWN, starts="sea")
    curve = experiment.curve(Tally.from_dict(experiment.simulate(0, particles).to_dict()))
    assert curve.uncertain.all()
    assert (curve.low <= curve.high).all()


@pytest.mark.parametrize("damage", [{"most_collisions": 1}, {"collision_squares": None}, {"collisions": ["0"] * 32}])
def test_a_damaged_tally_is_refused(damage):
    content = Experiment(DRAWN, starts="sea", t_max=10).simulate(0, 100).to_dict()
    with pytest.raises(InputError, match="damaged"):
        Tally.from_dict(content | damage)


def test_a_closed_outline_has_no_sea_to_measure():
    curve = simulate_survival(DRAWN.replace(holes=[]), starts="sea")
    assert (curve.survival.min(), curve.sea_share) == (1, None)


def test_holes_that_are_too_small_are_refused():
    with pytest.raises(InputError, match=r"at least 1e-07 of the boundary .* not 9e-08"):
        simulate_survival(Outline(holes=[(0.3, 0.300001)]), starts="sea")


def test_it_can_be_stopped():
    stop = Stop()
    stream = Experiment(DRAWN, starts="sea").stream(stop=stop)
    next(stream)
    stop.set()
    with pytest.raises(Stopped):
        list(stream)
