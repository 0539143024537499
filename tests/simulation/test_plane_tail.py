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
    Outline,
    Stadium,
    Stop,
    simulate_survival,
    theory_of,
)
from engine.dynamics.billiard import billiard_of
from engine.dynamics.chords import Chords
from engine.kernels.tracer import PIECE, T
from engine.simulation.counter import Counter, Scores
from engine.simulation.plane_stays import PlaneStays
from engine.simulation.splitting import split_survivors
from tests.simulation.other_long import tail_curves
from tests.tables import PLANE_TABLES, ROWS

LEVELLING = ("annulus", "ellipse-two-islands", "ellipse-further-island")
STICKY = [name for name in PLANE_TABLES if name not in (*LEVELLING, "ellipse-at-foci")]
KINDS = ("ellipse", "ellipse-two-islands", "off-centre", "drive-belt", "annulus", "honey")
each_kind = pytest.mark.parametrize("table", [PLANE_TABLES[name] for name in KINDS], ids=KINDS)


@pytest.mark.parametrize("name", PLANE_TABLES)
def test_it_agrees_with_the_reference_counts_and_a_late_tail_is_precise_and_meets_theory(name):
    table, known = PLANE_TABLES[name], ROWS[name]["simulated"]
    particles, late = (80_000, [1e5]) if name in STICKY else (60_000, [])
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
def test_it_agrees_with_uniform_counts_when_most_stays_are_long(table):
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


@each_kind
def test_a_skip_lands_on_the_traced_orbit_at_its_time(table):
    billiard, skips = billiard_of(table), 0
    starts = PlaneStays(table, 1e3).mixture(100, Stop()).draw(0, 0, 1500, 0.0)
    states = starts.coordinates.T[starts.weights > 0]
    for room in table.rooms:
        chords = Chords(billiard, room)
        before = states[states[:, PIECE] == chords.arc][:100]
        for start, after in zip(before, chords.skipped(before, 200), strict=True):
            path, _ = billiard.trace(start, 1000, Stop())
            landed = abs(path[:, T] - after[T]).argmin()
            assert after == pytest.approx(path[landed], abs=1e-5)
            assert billiard.pieces_of(*room.walls)[path[:landed, PIECE].astype(int)].all()
            skips += landed > 20
    assert skips > 10


@each_kind
def test_a_stay_lasts_as_long_as_the_plain_tracer_finds(table):
    stays, billiard, most = PlaneStays(table, 1e3), billiard_of(table), 400
    starts, weights, _ = stays.mixture(100, Stop()).draw(0, 0, 300, 0.1)
    starts, traced = starts[:, weights > 0], []
    for start in stays.states(starts):
        path, _ = billiard.trace(start, 3000, Stop())
        piece, t = path[:, PIECE].astype(int), path[:, T]
        walls = next((trap.walls for trap in stays.traps if table.pieces[piece[0]].name in trap.walls), ())
        middles = ((t[1:] + t[:-1]) / 2)[np.logical_and.accumulate(billiard.pieces_of(*walls)[piece[:-1]])]
        traced.append(min(np.ptp(middles), most) if walls else 0)
    assert 5 < traced.count(most) < 200
    assert np.minimum(stays.stay_left(starts, most, Stop()), most) == pytest.approx(traced, abs=1e-5)


@each_kind
def test_the_aimed_starts_fill_each_trap_as_uniform_ones_do(table):
    stays, billiard = PlaneStays(table, 300), billiard_of(table)
    coordinates, weights, is_plain = stays.mixture(50, Stop()).draw(1, 0, 200_000, 0.5)
    piece, is_forward = coordinates[PIECE].astype(int), billiard.birkhoff(coordinates.T)[1] > 0.2
    for wall in (wall for trap in stays.traps for wall in trap.walls):
        on = billiard.pieces_of(wall)[piece] & is_forward
        aimed, plain = weights[on & ~is_plain], (on & is_plain).sum()
        assert aimed.sum() == pytest.approx(plain, abs=4 * math.sqrt(plain + aimed @ aimed + 1))


@pytest.mark.parametrize("name", ["ellipse", "honey", "annulus"])
def test_any_division_adds_up_to_the_same_tally(name):
    experiment = Experiment(PLANE_TABLES[name], method="tail", t_max=1e4)
    assert experiment.simulate(0, 1234) + experiment.simulate(1234, 1766) == experiment.simulate(0, 3000)


def test_a_further_island_is_counted_and_a_tail_is_not():
    for name in ("annulus", "off-centre"):
        tail, uniform = (Experiment(PLANE_TABLES[name], method=method, t_max=1e4) for method in ("tail", "uniform"))
        assert (tail.simulate(0, 500).counts == uniform.simulate(0, 500).counts) == (name in LEVELLING)


def test_counts_are_weights_of_one():
    counter, times = Counter((1.0, 2.0, 3.0, 9.0)), np.array([0.5, 2.5, math.nan, 1.5, 2.7, 4.0])
    assert counter.weigh_alike(times) == counter.weigh(6, [(Scores(np.arange(6), times, np.ones(6)), times)])


def test_roulette_bounds_a_family_in_an_island_and_keeps_its_weight():
    stays = PlaneStays(PLANE_TABLES["ellipse-further-island"], 2000)
    scores, plain_times = split_survivors(stays, stays.uniform(0, 2000), math.inf, (5, 10, 20, 40, 400), Stop())
    stayed, count = scores.times == math.inf, (plain_times == math.inf).sum()
    assert scores.weights[stayed].sum() == pytest.approx(count, rel=0.1) and 300 < count < stayed.sum() < 8 * count


@pytest.mark.parametrize("table", [Annulus(holes=[]), Honey(holes=[])], ids=repr)
def test_nothing_leaves_a_closed_table(table):
    assert simulate_survival(table, method="tail", particles=100, times=[1e6]).survival.tolist() == [1]


def test_an_outline_offers_only_uniform_starts():
    with pytest.raises(InputError, match="must be uniform on this custom table, not 'tail': only uniform starts"):
        Experiment(Outline(), method="tail")


def test_a_crowd_of_mupos_beyond_the_list_has_strips():
    table = engine.Mushroom("0.15", offset=0.8, holes=[(0.2, 0.9)])
    curve = engine.simulate_survival(table, particles=60_000, method="tail", times=[1e4], t_max=1e5)
    assert engine.hat_survival(table, curve.t) < curve.survival > 22 * curve.stderr
