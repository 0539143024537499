"""The tail method on round mushrooms: its two estimators add up to the whole, and each part does as a plain twin."""

import math

import numpy as np
import pytest
from hypothesis import given

from engine import Mushroom, Stop, simulate_survival
from engine.dynamics.billiard import billiard_of
from engine.simulation.tail.interface import ParticleRange
from engine.simulation.tail.pilot.plan import plan_for
from engine.simulation.tail.round import RoundPropagator
from engine.simulation.tail.splitting import split_survivors
from engine.theory.measures import sea_size_of
from tests.simulation.tail_curves import tail_curves
from tests.tables import tables

TABLES = [
    Mushroom(),
    Mushroom("0.5", stem="rectangular", holes=[(0, 0.1), (0.6, 0.65), (0.95, 1)]),
    Mushroom("0.4", "0.2", 2, "rectangular"),
    Mushroom("0.6", "0.8"),
    Mushroom("1", "0.7", 0.5, "rectangular", [(0.1, 0.3)]),
]
each_table = pytest.mark.parametrize("table", TABLES, ids=repr)


@each_table
def test_it_agrees_with_uniform_counts_when_most_episodes_are_long(table):
    """Backward traces then give most of the curve, and many of them end at an earlier episode or at the run's end."""
    times = [3, 10, 20, 40]
    uniform = simulate_survival(table, particles=1_000_000, times=times, threads=1)
    for long in (2, 8):
        (curve,) = tail_curves(table, 1_000_000, [1], long=long, times=times)
        assert curve.lost == 0 and (curve.stderr < 0.025 * curve.survival).all()
        assert (np.abs(curve.survival - uniform.survival) < 4 * np.hypot(curve.stderr, uniform.stderr)).all()


@each_table
def test_an_episode_lasts_as_long_as_the_plain_tracer_finds(table):
    propagator, billiard = RoundPropagator(table, 1e3), billiard_of(table)
    starts = propagator.proposal(20, Stop()).draw(0, 0, 200).starts
    traced = []
    for start in billiard.states(*starts):
        path, fate = billiard.trace(start, 400, Stop())
        piece, x, y, vx, vy, t = path[: len(path) - bool(fate)].T
        walls = next((region.pieces for region in propagator.regions if piece[0] in region.pieces), ())
        clocks = (t - x * vx - y * vy)[np.logical_and.accumulate(np.isin(piece, walls))]
        traced.append(min(np.ptp(clocks), 60) if walls else 0)
    assert 20 < traced.count(60) < 180
    assert np.minimum(propagator.remaining_episode(starts, 60, Stop()).lengths, 60) == pytest.approx(traced, abs=1e-6)


@given(tables(min_holes=1))
def test_the_weighted_draws_fill_each_wall_by_its_measure(table):
    draws = RoundPropagator(table, 300).proposal(50, Stop()).draw(1, 0, 40_000)
    z, sin = draws.starts
    rho, arc = float(table.rho), table.walls[0].z_end
    assert (np.abs(sin[z < arc]) <= rho).all()
    for wall in (wall for wall in table.walls if "base" not in wall.name):
        size = (wall.z_end - wall.z_start) * (rho if wall.name == "arc" else 1) / sea_size_of(table)
        inside = (wall.z_start <= z) & (z < wall.z_end) & (sin > 0)
        assert draws.weights[inside].sum() / len(z) == pytest.approx(size, abs=0.1 * size**0.5 + 1e-3)


@pytest.mark.parametrize("table", [Mushroom("0.91", "0.3", 0.7), Mushroom("0.3", "0.1", 0.05)], ids=repr)
def test_the_weights_of_the_arc_are_right_to_a_few_parts_in_a_thousand(table):
    """Draws that miss the base walls' rectangles must not lend their probability to the others."""
    propagator, rho, arc = RoundPropagator(table, 1e4), float(table.rho), table.walls[0].z_end
    (z, _), weights = propagator.proposal(30, Stop()).draw(0, 0, 4_000_000)
    on_arc = weights * (z < arc)
    assert on_arc.mean() == pytest.approx(2 * arc * rho / sea_size_of(table), abs=4 * on_arc.std() / 2000)


@pytest.mark.parametrize(
    "options", [{}, {"rho": "0.05"}, {"length": 0.1}, {"length": 100, "holes": [(40, 70)]}], ids=str
)
def test_splitting_keeps_each_weight_and_a_steady_number_of_clones(options):
    propagator = RoundPropagator(Mushroom(**options), 3e4)
    pauses = [pause for pause in plan_for(propagator, Stop()).pauses if pause.splits][:3]
    scores, _ = split_survivors(propagator, ParticleRange(0, 0, 2000), math.inf, pauses, Stop())
    assert np.bincount(scores.sample, scores.weights) == pytest.approx(1)
    assert 1.05 < len(scores.sample) / 2000 < 6  # if none escaped, three stages would give 64


def test_no_clone_is_perturbed_past_the_mouth():
    curve = simulate_survival(Mushroom("1", "0.02", 0.74, "rectangular"), method="tail", particles=100_000)
    assert curve.lost == 0
