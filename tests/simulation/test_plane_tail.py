"""The tail method on tables that are no round mushroom: against counts, theory and the other kernels."""

import math

import numpy as np
import pytest

import engine
from engine import (
    Annulus,
    Experiment,
    Honey,
    InputError,
    Mushroom,
    Mushroom3D,
    Outline,
    Stadium,
    Stop,
    simulate_survival,
    theory_of,
)
from engine.dynamics.billiard import billiard_of
from engine.dynamics.chords import chords_of
from engine.kernels.scalar.episodes import PAUSED
from engine.kernels.scalar.tracer import PIECE, T
from engine.simulation.tail.costs import tracer_cost
from engine.simulation.tail.interface import ParticleRange
from engine.simulation.tail.pilot.plan import plan_for
from engine.simulation.tail.plane import PlanePropagator
from engine.simulation.tail.splitting import Pause, split_survivors
from engine.theory.rooms.mupo_search import families_of
from tests.simulation.drawings import COUNTED, COUNTED_TIMES, TURNED
from tests.simulation.tail_curves import tail_curves
from tests.tables import PLANE_TABLES, ROWS
from tests.theory.drawings import disc, moved

WITH_PLATEAU = ("annulus", "ellipse-two-islands", "ellipse-further-island")
STICKY = [name for name in PLANE_TABLES if name not in (*WITH_PLATEAU, "ellipse-at-foci")]
KINDS = ("ellipse", "ellipse-two-islands", "off-centre", "drive-belt", "annulus", "honey")
each_kind = pytest.mark.parametrize("table", [PLANE_TABLES[name] for name in KINDS], ids=KINDS)
REGIONS = {name: PLANE_TABLES[name] for name in KINDS} | TURNED
each_region = pytest.mark.parametrize("table", REGIONS.values(), ids=REGIONS)


@pytest.mark.parametrize("name", PLANE_TABLES)
def test_it_agrees_with_the_reference_counts_and_a_late_tail_is_precise_and_meets_theory(name):
    table, known = PLANE_TABLES[name], ROWS[name]["simulated"]
    particles, late = (80_000, [1e5]) if name in STICKY else (60_000, [])
    particles *= 2 if name == "off-centre" else 1  # where a particle has half as many draws
    curve = simulate_survival(table, method="tail", particles=particles, times=[*known["t"], *late])
    share, counted = np.maximum(known["survivors"], 1) / known["particles"], slice(len(known["t"]))
    error = np.hypot(curve.stderr[counted], np.sqrt(share / known["particles"]))
    assert (abs(curve.survival[counted] - share) < 4 * error).all() and curve.lost == 0
    if late:
        c, error, theory = 1e5 * curve.survival[-1], 1e5 * curve.stderr[-1], theory_of(table).total
        assert error < 0.1 * c and c > theory - 4 * error
        assert name in ("honey", "drive-belt") or c < theory + 4 * error  # these two have far more than theory counts


@pytest.mark.parametrize("table", [Stadium(1, 0.3, [(0.1, 0.2)]), Stadium(1, 20)], ids=repr)
def test_short_and_long_parallel_walls_give_the_stadiums_constant(table):
    curve = simulate_survival(table, method="tail", particles=40_000, times=[1e6])
    assert curve.t * curve.survival == pytest.approx(theory_of(table).total, rel=0.15)


@each_kind
def test_it_agrees_with_uniform_counts_when_most_episodes_are_long(table):
    uniform = simulate_survival(table, particles=500_000, times=[3, 10, 20, 40], threads=1)
    (curve,) = tail_curves(table, 100_000, [1], long=10, times=uniform.t)
    assert curve.lost == 0 and (curve.stderr < 0.08 * curve.survival).all()
    assert (abs(curve.survival - uniform.survival) < 4 * np.hypot(curve.stderr, uniform.stderr)).all()


def test_a_nearly_round_hat_has_the_curve_of_the_tuned_kernels():
    tuned, general = (
        simulate_survival(Mushroom(offset=offset), method="tail", particles=100_000, times=[30, 300, 3e3, 3e4])
        for offset in (0, 1e-9)
    )
    assert (abs(tuned.survival - general.survival) < 4 * np.hypot(tuned.stderr, general.stderr)).all()
    assert (general.stderr < 0.1 * general.survival).all()


@each_region
def test_a_skip_lands_on_the_traced_orbit_at_its_time(table):
    billiard, skips = billiard_of(table), 0
    draws = PlanePropagator(table, 1e3, Stop()).proposal(100, Stop()).draw(0, 0, 1500)
    states = draws.starts.T[draws.weights > 0]
    for room in table.rooms:
        chords = chords_of(billiard, room)
        before = states[np.isin(states[:, PIECE], chords.arcs)][:100]
        for start, after in zip(before, chords.skipped(before, 200), strict=True):
            path, _ = billiard.trace(start, 1000, Stop())
            landed = abs(path[:, T] - after[T]).argmin()
            assert after == pytest.approx(path[landed], abs=1e-5)
            assert billiard.pieces_of(*room.walls)[path[:landed, PIECE].astype(int)].all()
            skips += landed > 20
    assert skips > 10 or not any(len(families_of(room, stop=Stop()).q) for room in table.rooms)


@each_region
def test_an_episode_lasts_as_long_as_the_plain_tracer_finds(table):
    propagator, billiard, most = PlanePropagator(table, 1e3, Stop()), billiard_of(table), 400
    starts, weights = propagator.proposal(100, Stop()).draw(0, 0, 300)
    starts, traced = starts[:, weights > 0], []
    for start in propagator.tracer_states(starts):
        path, _ = billiard.trace(start, 5000, Stop())
        piece, t = path[:, PIECE].astype(int), path[:, T]
        walls = next((region.pieces for region in propagator.regions if piece[0] in region.pieces), ())
        middles = ((t[1:] + t[:-1]) / 2)[np.logical_and.accumulate(np.isin(piece[:-1], walls))]
        traced.append(min(np.ptp(middles), most) if walls else 0)
    assert 5 < traced.count(most) < 200
    lengths = propagator.remaining_episode(starts, most, Stop()).lengths
    assert np.minimum(lengths, most) == pytest.approx(traced, abs=1e-5)


@each_region
def test_the_weighted_draws_fill_each_region_as_uniform_ones_do(table):
    propagator, billiard = PlanePropagator(table, 300, Stop()), billiard_of(table)
    drawn, weights = propagator.proposal(50, Stop()).draw(1, 0, 100_000)
    uniform = propagator.uniform_starts(1, 100_000)

    def is_on(wall, starts):
        return (starts[PIECE] == wall) & (billiard.birkhoff(starts.T)[1] > 0.2)

    for wall in (wall for region in propagator.regions for wall in region.pieces):
        weighted, plain = weights[is_on(wall, drawn)], is_on(wall, uniform).sum()
        assert weighted.sum() == pytest.approx(plain, abs=4 * math.sqrt(plain + weighted @ weighted + 1))


@pytest.mark.parametrize("name", ["ellipse", "honey", "annulus"])
def test_any_division_adds_up_to_the_same_tally(name):
    experiment = Experiment(PLANE_TABLES[name], method="tail", t_max=1e4)
    assert experiment.simulate(0, 1234) + experiment.simulate(1234, 1766) == experiment.simulate(0, 3000)


@each_kind
def test_the_general_kernel_times_the_episodes_as_the_plain_tracer_does(table):
    propagator, count, long = PlanePropagator(table, 12, Stop()), 2000, 3.0
    fast = propagator.launch(ParticleRange(0, 0, count), math.inf, long, Stop())
    plain = propagator.follow(propagator.uniform_starts(0, count), np.full(count, long), Stop())
    assert 50 < (plain.overdue < 12).sum() < count - 50
    assert np.minimum(fast.overdue, 12) == pytest.approx(np.minimum(plain.overdue, 12), abs=1e-4)

    paused = propagator.launch(ParticleRange(0, 0, count), 5, long, Stop())
    going = paused.times == PAUSED
    resumed = propagator.resume(paused.paused[:, going], math.inf, long, Stop())
    assert np.array_equal(resumed.times, fast.times[going])
    assert np.array_equal(np.minimum(paused.overdue[going], resumed.overdue), fast.overdue[going])


@pytest.mark.parametrize("table", [Mushroom(), Mushroom(alpha="0.7", stem="rectangular"), Annulus(), Honey()], ids=repr)
def test_its_plain_counts_are_those_of_the_uniform_method(table):
    tail, uniform = (Experiment(table, method=method, t_max=1e4, seed=4) for method in ("tail", "uniform"))
    assert tail.simulate(7, 3000).counts == uniform.simulate(7, 3000).counts


def test_thinning_bounds_a_lineage_in_an_island_and_keeps_its_weight():
    propagator = PlanePropagator(PLANE_TABLES["ellipse-further-island"], 2000, Stop())
    pauses = [*(Pause(time, True, 1024, 2e-7) for time in (5, 10, 20, 40)), Pause(400, False, 3, 0)]
    scores, plain_times = split_survivors(propagator, ParticleRange(0, 0, 2000), math.inf, pauses, Stop())
    survived, count = scores.times > 2000, (plain_times > 2000).sum()
    assert np.bincount(scores.sample, scores.weights) == pytest.approx(1)
    assert scores.weights[survived].sum() == pytest.approx(count, rel=0.02) and 300 < count < survived.sum() < 5 * count


def test_an_episode_is_not_skipped_past_a_hole_in_its_own_room():
    table = Outline.of(Annulus(0.05, 0.5)).replace(holes=[(1, 1.02)])
    propagator, billiard = PlanePropagator(table, 1000, Stop()), billiard_of(table)
    starts = propagator.proposal(100, Stop()).draw(0, 0, 400).starts
    traced = [billiard.trace(start, 1000, Stop())[0] for start in propagator.tracer_states(starts)]
    in_one_episode = np.array([200 < len(path) < 500 and (path[:, PIECE] < 2).all() for path in traced])
    escapes = propagator.follow(starts[:, in_one_episode], np.full(in_one_episode.sum(), math.inf), Stop()).times
    assert len(escapes) > 10
    assert escapes == pytest.approx(np.array([path[-1, T] for path in traced])[in_one_episode])


def test_a_skip_ends_where_its_orbit_touches_a_cubic():
    table = Outline("M0 0 H2 V1 H0 V.9 C1.125 .7 0 .3 0 .1 Z", holes=[(2.2, 2.4)])
    propagator, billiard = PlanePropagator(table, 1e4, Stop()), billiard_of(table)
    start = billiard.states(np.array([0.6]), np.array([-1e-4]))
    path, _ = billiard.trace(start[0], 2000, Stop())
    until_cubic = path[np.argmax(path[:, PIECE] > 3), T]
    assert propagator.remaining_episode(start.T, 1e4, Stop()).lengths == pytest.approx([until_cubic], abs=2)


@pytest.mark.parametrize("tilt", [1e-11, 1e-8, 1e-5])
def test_a_drift_between_walls_that_are_nearly_parallel_is_skipped_as_it_is_traced(tilt):
    table = Outline(f"M0 0 H2 V{2 + 2 * tilt} L{tilt} 2 Z" + disc(1, 1, 0.5))
    propagator, billiard = PlanePropagator(table, 1e4, Stop()), billiard_of(table)
    # Bouncing balls and diamonds, at small angles to their corridors.
    sin_theta = np.repeat([0, math.sqrt(0.5)], 6) + np.tile([-1, 1], 6) * np.tile(np.geomspace(3e-5, 3e-4, 6), 2)
    starts = billiard.states(np.repeat([1.7, 1.05], 6), sin_theta)
    lengths, cost = propagator.remaining_episode(starts.T, 1e4, Stop())
    traced, collisions = [], 0
    for start in starts:
        path, _ = billiard.trace(start, 10_000, Stop())
        flights = np.logical_and.accumulate(path[:-1, PIECE] < 4)
        traced.append(min(np.ptp((path[1:, T] + path[:-1, T])[flights] / 2), 1e4))
        collisions += flights.sum()
    assert np.minimum(lengths, 1e4) == pytest.approx(traced, abs=1e-5)
    assert cost < tracer_cost(table) * collisions / 3


def test_rounding_at_the_foci_makes_no_plateau():
    propagator = PlanePropagator(PLANE_TABLES["ellipse-at-foci"], 1e6, Stop())
    starts, weights = propagator.proposal(30, Stop()).draw(0, 0, 40_000)
    assert np.nanmax(propagator.remaining_episode(starts[:, weights > 0], 1e3, Stop()).lengths) < 100


@pytest.mark.parametrize("table", [Annulus(holes=[]), Honey(holes=[])], ids=repr)
def test_nothing_leaves_a_closed_table(table):
    assert simulate_survival(table, method="tail", particles=100, times=[1e6]).survival.tolist() == [1]


def test_a_solid_offers_only_uniform_starts():
    with pytest.raises(InputError, match="table, not 'tail': only uniform starts are offered in space"):
        Experiment(Mushroom3D(), method="tail")


@pytest.mark.parametrize(("name", "scale"), list(zip(COUNTED, [1e-3, 1, 100, 1], strict=True)))
def test_an_outline_of_any_size_agrees_with_deep_counts_and_is_precise(name, scale):
    table, particles, survivors = COUNTED[name]
    times = scale * np.array([*COUNTED_TIMES, 1e5])
    curve = simulate_survival(moved(table, scale=scale, decimals=18), method="tail", particles=200_000, times=times)
    error = np.hypot(curve.stderr[:-1], np.sqrt(survivors) / particles)
    assert (abs(curve.survival[:-1] - np.array(survivors) / particles) < 4 * error).all()
    assert (curve.stderr < 0.06 * curve.survival).all() and not curve.uncertain.any() and curve.lost == 0


def test_the_corridors_of_a_honey_mushroom_are_all_drawn():
    table = Honey(holes=[(0.1, 0.25)])
    curve = simulate_survival(table, method="tail", particles=60_000, times=[1e5])
    (c,), (error,) = 1e5 * curve.survival, 1e5 * curve.stderr
    assert error < 0.025 * c and c > theory_of(table).total - 3 * error


def test_the_pilot_gives_up_on_episodes_that_are_too_dear_to_time():
    """Most orbits never get far enough into this wedge to reach its hole."""
    wedge = Outline("M0 0 H100 V0.1 Z", [(50, 51)])
    assert plan_for(PlanePropagator(wedge, 1e7, Stop()), Stop()).proposal is None


def test_a_room_that_is_off_by_rounding_is_simulated_as_drawn():
    table = moved(COUNTED["hole-in-the-hat"].table, angle=0.3, decimals=6)
    assert not chords_of(billiard_of(table), table.rooms[0]).is_exact
    uniform = simulate_survival(table, particles=500_000, times=[30, 300, 1000], seed=1)
    curve = simulate_survival(table, method="tail", particles=50_000, times=uniform.t)
    assert (abs(curve.survival - uniform.survival) < 4 * np.hypot(curve.stderr, uniform.stderr)).all()
    assert curve.lost == 0


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "table", [Mushroom("0.15", offset=0.8), Mushroom("0.02", offset=0.3, height=0.7), Annulus(0.003, 0.4)], ids=repr
)
def test_draws_find_the_mupos_beyond_the_list(table):
    """Their own episodes in the room give P_hat, though most of it is from fractions that are not listed."""
    propagator, times = PlanePropagator(table, 1e6, Stop()), np.array([1e3, 1e5, 1e6])
    starts, weights = propagator.proposal(500, Stop()).draw(0, 0, 30_000)
    in_room = billiard_of(table).pieces_of(*table.rooms[0].walls)[starts[PIECE].astype(int)] & (weights > 0)
    scores = np.zeros((3, len(weights)))
    lengths = propagator.remaining_episode(starts[:, in_room], 1e6, Stop()).lengths
    scores[:, in_room] = weights[in_room] * (lengths > times[:, None])
    errors = scores.std(axis=1) / math.sqrt(len(weights))
    assert (errors < 0.12 * scores.mean(axis=1)).all()
    assert (abs(scores.mean(axis=1) - engine.hat_survival(table, times)) < 4 * errors).all()
