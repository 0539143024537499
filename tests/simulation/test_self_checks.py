"""The tail method doubts what its own samples, its counts or P_hat contradict, on made-up scores and on real tables."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.calibration import calibrate, score_of
from benchmarks.random_tables import random_table
from engine import (
    Annulus,
    Experiment,
    Honey,
    Mushroom,
    Mushroom3D,
    Outline,
    Stadium,
    Stop,
    hat_survival,
    simulate_survival,
)
from engine.simulation.results import self_checks as checks
from engine.simulation.results.binning import Counter, ParticleScores, Scores
from engine.simulation.results.error_bars import Points
from engine.simulation.tail.interface import ParticleRange
from engine.simulation.tail.pilot.plan import plan_for
from engine.simulation.tail.plane import PlanePropagator
from engine.simulation.tail.splitting import split_survivors
from engine.simulation.time_grid import grid_of
from tests.simulation.tail_curves import tail_curves
from tests.tables import PLANE_TABLES

COUNT, T_MAX = 100_000, 1e6
NO_ROOM_TAIL = Stadium()  # whose P_hat is next to nothing
ONE_SEA = [Mushroom(), Stadium(0.5), Honey(), Annulus(holes=[])]


def made_up_curve(constant=0.2, table=NO_ROOM_TAIL, drawn_share=1.0, extra_plain=(), extra_split=(), extra_drawn=()):
    """A decay with the mean life 20, and a tail of this `constant` of which the draws find only some share.

    Each extra is a list of (time, weight), which the last particles get.
    """
    random, particles = np.random.default_rng(0), np.arange(COUNT)
    plain = random.exponential(20, COUNT)
    is_stuck = random.random(COUNT) < constant / 50
    plain[is_stuck] = 50 / random.random(is_stuck.sum())
    split_times, split_weights = plain.copy(), 1.0 * ~is_stuck
    octaves = np.log(10 * T_MAX / 50)
    drawn_times = 50 * np.exp(octaves * random.random(COUNT))
    drawn_weights = drawn_share * constant * octaves / drawn_times
    drawn_weights[drawn_times > T_MAX] *= 1 / 0.9  # for the tail beyond the draws
    for extras, times, weights in (
        (extra_plain, plain, np.empty(COUNT)),
        (extra_split, split_times, split_weights),
        (extra_drawn, drawn_times, drawn_weights),
    ):
        for number, (time, weight) in enumerate(extras, 1):
            times[-number], weights[-number] = time, weight
    families = ParticleScores(
        plain, Scores(particles, split_times, split_weights), Scores(particles, drawn_times, drawn_weights)
    )
    return Experiment(table, method="tail").curve(Counter(grid_of(T_MAX, ())).weigh(COUNT, [families]))


def test_sound_scores_are_certain_and_precise():
    curve = made_up_curve()
    late = curve.t >= 1e4
    assert not curve.uncertain[late].any() and (curve.stderr < 0.02 * curve.survival)[late].all()
    assert (curve.t * curve.survival)[late] == pytest.approx(0.2, rel=0.05)


def test_plain_counts_that_exceed_the_weights_replace_them_and_leave_the_rest_uncertain():
    curve = made_up_curve(constant=5, drawn_share=0.5)
    assert (
        curve.survival[curve.t == 1000] == pytest.approx(5e-3, rel=0.15) and not curve.uncertain[curve.t <= 1e4].any()
    )
    assert curve.uncertain[curve.t > 1e5].all() and (curve.high > 5 / curve.t)[curve.t > 1e5].all()


def test_a_fluke_of_the_counts_does_not_replace_right_weights():
    """This seed has 94 survivors at t = 316, where 10⁸ uniform starts expect 61."""
    curve = simulate_survival(Mushroom("0.17", length=1.1, holes=[(0.1, 0.43)]), method="tail", particles=490_000)
    assert np.interp(316.2, curve.t, curve.survival) == pytest.approx(1.238e-4, rel=0.05)
    assert not curve.uncertain.any()


def test_a_point_that_is_lowered_to_meet_the_counts_has_that_in_its_error():
    def points(survival, stderr):
        survival = np.array(survival)
        return Points(survival, np.array(stderr), 0.9 * survival, 1.1 * survival, np.zeros(2, bool))

    counts, weights = points([0.01, 0.005], [0.003, 0.002]), points([0.03, 0.015], [0.01, 1e-4])
    spliced = checks._spliced(counts, weights, np.array([True, False]))
    assert spliced.survival.tolist() == [0.01, 0.01] and spliced.stderr[1] >= 0.005


def test_survivors_that_the_weights_lack_make_the_late_points_uncertain():
    curve = made_up_curve(extra_plain=[(np.inf, 1)] * 3, table=PLANE_TABLES["ellipse-at-foci"])
    assert curve.uncertain[-1] and curve.high[-1] > 3 / COUNT and curve.measured_c is None
    assert curve.island_bound > 5 / COUNT


def test_a_point_under_p_hat_is_uncertain_and_keeps_its_own_value():
    honest, short = (made_up_curve(0.15, Mushroom(), share) for share in (1, 0.8))
    assert not honest.uncertain[-15:].any() and short.uncertain[-15:].all()
    assert short.survival[-15:] == pytest.approx(0.8 * honest.survival[-15:], rel=0.01)


def test_a_split_part_that_fell_slowly_until_its_last_sample_is_allowed_for():
    slow = [(3e4 / number, 1) for number in range(1, 60)]
    curve = made_up_curve(extra_plain=slow, extra_split=slow)
    assert curve.uncertain[-10:].all() and (curve.high > 0.5 / curve.t)[-10:].all()


def test_the_bound_on_a_curve_that_has_ended_is_that_of_its_last_few_families():
    times, weights = np.array([5.0, 50, 50, 500]), np.array([1, 1, 1 - 1e-9, 1e-9])
    scores = Scores(np.array([0, 1, 2, 2]), times, weights)
    tally = Counter(grid_of(T_MAX, ())).weigh(
        3, [ParticleScores(times[:3], scores, Scores(*(row[:0] for row in scores)))]
    )
    assert Experiment(NO_ROOM_TAIL, method="tail").curve(tally).high[-1] > 0.5


def test_no_single_flight_is_a_long_episode():
    """Its draw would stand for all the collisions before it, and weigh as much as hundreds of uniform starts."""
    assert plan_for(PlanePropagator(random_table(72), 1e6, Stop()), Stop()).long > 2 * random_table(72).length


def test_the_pilot_follows_the_decay_that_the_run_will_have():
    """Here one episode leads to another, so the decay slows as the pilot raises the threshold of a long one."""
    propagator = PlanePropagator(random_table(136), 1e6, Stop())
    plan = plan_for(propagator, Stop())
    scores, _ = split_survivors(propagator, ParticleRange(0, 0, 3000), plan.long, plan.pauses, Stop())
    assert len(scores.times) < 3 * 3000


def test_draws_of_large_weight_that_have_died_out_keep_their_share_of_the_error():
    large = [(1e4 / number, 0.12) for number in range(1, 200)]  # 6% of the tail, of which none lasts beyond 10⁴
    sound, lacking = made_up_curve(), made_up_curve(extra_drawn=large)
    assert sound.stderr[-1] < 0.02 * sound.survival[-1] and lacking.stderr[-1] > 0.04 * lacking.survival[-1]


@pytest.mark.parametrize("table", [Annulus(), Mushroom(height=0.8), Outline(), Mushroom3D()], ids=repr)
def test_the_island_bound_is_the_measure_that_all_starts_miss_one_time_in_twenty(table):
    for method in Experiment.methods_for(table):
        curve = simulate_survival(table, method=method, particles=500, t_max=1e4)
        assert (1 - curve.island_bound) ** 500 == pytest.approx(0.05)
        assert (curve.high >= np.minimum(curve.survival + curve.island_bound, 1)).all()


@pytest.mark.parametrize("table", ONE_SEA, ids=repr)
def test_there_is_no_island_bound_where_none_can_be_missed(table):
    assert simulate_survival(table, particles=100, t_max=10).island_bound is None


def test_a_constant_below_the_island_bound_says_so():
    early, late = (
        simulate_survival(PLANE_TABLES["ellipse"], method="tail", particles=300_000, t_max=t_max).measured_c
        for t_max in (1e4, 1e6)
    )
    assert (early.below_island_bound, late.below_island_bound, late.provisional) == (False, True, True)
    assert late.caveat == "provisional, below island bound"


def test_a_precise_constant_is_provisional_only_while_an_island_could_overturn_it():
    in_one_sea, beside_islands = (made_up_curve(table=each) for each in (NO_ROOM_TAIL, PLANE_TABLES["ellipse-at-foci"]))
    assert not in_one_sea.measured_c.provisional and beside_islands.measured_c.provisional


def assert_holds(curves, truth, least_share):
    covered = np.array([(curve.low <= truth) & (truth <= curve.high) for curve in curves])
    assert covered.mean(axis=0).min() >= least_share


def test_an_island_does_not_keep_the_pilot_from_calling_episodes_long():
    table, times = Annulus(0.32, 0.53, holes=[(0.2, 1)]), [1e3, 1e4, 1e5]
    curves = tail_curves(table, 8000, range(12), times=times, t_max=1e6)
    assert_holds(curves, np.array([6.1e-4, 6.8e-5, 2.0e-5]), 0.9)
    assert np.median([curve.survival[0] for curve in curves]) == pytest.approx(6.1e-4, rel=0.2)


def test_a_small_island_is_either_in_the_curve_or_within_the_bound():
    table = Mushroom("0.717", length=2.641, height=0.382, offset=-0.0958, holes=[(0.04576, 2.20763)])
    curves = tail_curves(table, 200_000, range(6), times=[1e5], t_max=2e5)
    is_found = [curve.survival[0] > 1e-6 for curve in curves]
    assert 0 < sum(is_found) < 6
    assert_holds(curves, 4.8e-6, 1)
    for curve, found in zip(curves, is_found, strict=True):
        assert (curve.uncertain[0] and not curve.measured_c) if found else curve.measured_c.below_island_bound


def test_short_runs_behind_a_narrow_mouth_are_not_under_p_hat():
    table = Mushroom("0.15", offset=0.8, holes=[(0.2, 0.9)])
    curves = tail_curves(table, 10_000, range(8), times=[1e5, 1e6])
    bound = hat_survival(table, curves[0].t)
    assert all((curve.high > 0.97 * bound).all() for curve in curves)
    assert np.mean([curve.survival for curve in curves], axis=0) == pytest.approx(bound, rel=0.12)


@pytest.mark.parametrize(
    "table",
    [
        Mushroom("0.076", "0.755", 77, "rectangular", [(9, 65)]),
        Mushroom("0.91", "0.3", 0.69, holes=[(0.05, 1.4)]),
        Mushroom("0.3", length=100, holes=[(1, 99)]),
        Stadium(0.136, 63, [(0.1, 62)]),
    ],
    ids=repr,
)
def test_a_table_that_drains_faster_than_it_mixes_has_honest_intervals(table):
    counts = simulate_survival(table, particles=3_000_000, t_max=1e4, seed=99)
    curves = tail_curves(table, 3000, range(10), t_max=1e4)
    assert not any(score_of(table, curve, counts).off for curve in curves)
    assert np.mean([curve.high >= counts.low for curve in curves], axis=0).min() >= 0.8


def test_the_intervals_of_a_first_glance_hold_the_truth():
    truth = simulate_survival(Honey(), method="tail", particles=30_000, seed=99)
    curves = tail_curves(Honey(), 32, range(40))
    assert_holds(curves, truth.survival, 0.85)


def test_a_first_glance_is_certain_only_where_it_has_the_counts():
    table = random_table(53)  # whose 64 particles have a thousand draws, which alone would make its tail certain
    curve = simulate_survival(table, method="tail", particles=64)
    assert curve.uncertain.tolist() == simulate_survival(table, particles=64, t_max=1e6).uncertain.tolist()


def test_a_sample_of_the_calibration():
    """Tables of every shape whose particles are quick, with six of them at a corner."""
    numbers = [7, 9, 14, 15, 17, 21, 23, 35, 57, 72, 78, 82, 86]
    scores = [
        calibrate(random_table(number), number, {"particles": 150_000}, {"particles": 400_000}) for number in numbers
    ]
    assert [number for number, score in zip(numbers, scores, strict=True) if score.off] == []
    assert sum(score.certain for score in scores) > 0.85 * sum(score.points for score in scores)


def test_the_calibration_finds_a_point_that_is_off():
    table = Mushroom()
    curve = simulate_survival(table, method="tail", particles=100_000)
    counts = simulate_survival(table, particles=400_000, t_max=1e6, seed=1)
    assert score_of(table, curve, counts).off == 0
    for factors in (np.where(curve.t == 10, 1.03, 1), np.where(curve.t == 1e6, 0.8, 1)):
        assert score_of(table, replace(curve, survival=factors * curve.survival), counts).off == 1
