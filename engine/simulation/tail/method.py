"""The tail method's estimate of P_e(t): multilevel splitting plus importance sampling.

An initial condition either has a long sticky episode ahead of it before `t_max`, or it has none. Multilevel splitting
counts those that have none, and importance sampling the others, so neither meets the rare events at which it is poor.

Particle number n is one uniform initial condition with its clones, and on average r draws from the proposal. Let X_n(t)
be the weight of its clones that survive to the time t, and Y_n(t) the sum of its draws' scores, divided by r. Then

    P_e(t) ≈ Σ_n (X_n(t) + Y_n(t)) / Σ_n (X_n(0) + Y_n(0))

The particles are independent, so the error falls as 1/√N with their number N, and the ratio's bias as 1/N. Most tables
reach 5% at every t up to 10⁶ within seconds, which benchmarks/tail.py measures. The twin is `simulation/uniform.py`:
tests/simulation/test_time_shift.py and test_plane_tail.py compare the two, and benchmarks/calibration.py does so on
random tables. With all starts, `simulation/islands.py` puts some particles in the known islands instead.
"""

import math

import numpy as np

from engine.shapes.facts import ROUND_HAT
from engine.shapes.table import Table
from engine.simulation.islands import falls_in_island
from engine.simulation.results.binning import Counter, ParticleScores, Scores
from engine.simulation.results.tally import Tally
from engine.simulation.starts import known_plateau
from engine.simulation.tail.importance_sampling import ImportanceEstimator
from engine.simulation.tail.interface import ParticleRange, Propagator
from engine.simulation.tail.pilot.plan import plan_for
from engine.simulation.tail.plane import PlanePropagator
from engine.simulation.tail.round import RoundPropagator
from engine.simulation.tail.splitting import split_survivors
from engine.simulation.time_grid import Times
from engine.stop import Stop

_AT_ONCE = 1 << 14  # particles or draws, each of which may have a hundred scores
_NO_SCORES = Scores(np.empty(0, np.intp), np.empty(0), np.empty(0))


def propagator_of(table: Table, t_max: float, stop: Stop) -> Propagator:
    """The fastest propagator that a table has."""
    if ROUND_HAT in table.features:
        return RoundPropagator(table, t_max)
    return PlanePropagator(table, t_max, stop)


class TailMethod:
    """Tallies particles by the tail method. Making one runs the pilot, which chooses `long` unless it is given."""

    def __init__(self, table: Table, grid: Times, starts: str, stop: Stop, long: float | None = None) -> None:
        self._propagator = propagator_of(table, grid[-1], stop)
        self._counts_islands = known_plateau(table, starts) > 0
        self._counter = Counter(grid)
        self._plan = plan_for(self._propagator, stop, long)
        self._estimator = ImportanceEstimator(self._propagator, grid, self._plan.long, self._plan.window_fraction)

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally:
        """The tally of `count` particles from number `first` on."""
        end = first + count
        size = _AT_ONCE // max(int(self._plan.draws_per_particle), 1)
        ranges = (ParticleRange(seed, start, min(size, end - start)) for start in range(first, end, size))
        return self._counter.weigh(count, (self._scores_of(particles, stop) for particles in ranges))

    def _scores_of(self, particles: ParticleRange, stop: Stop) -> ParticleScores:
        split = split_survivors(self._propagator, particles, self._plan.long, self._plan.pauses, stop)
        scored = ParticleScores(split.plain_times, split.scores, self._importance_scores(particles, stop))
        if self._counts_islands:
            return _with_islands(scored, falls_in_island(self._propagator.table, *particles))
        return scored

    def _importance_scores(self, particles: ParticleRange, stop: Stop) -> Scores:
        """Draw number k belongs to particle number ⌊k/r⌋, so that a particle's draws don't depend on its batch."""
        if self._plan.proposal is None:
            return _NO_SCORES
        r = self._plan.draws_per_particle
        first_draw = math.ceil(particles.first * r)
        end_draw = math.ceil((particles.first + particles.size) * r)
        draws = self._plan.proposal.draw(particles.seed, first_draw, end_draw - first_draw)
        scores = self._estimator.score(draws, stop).scores
        particle = (first_draw + scores.sample) * r.denominator // r.numerator
        return Scores(particle - particles.first, scores.times, scores.weights / float(r))


def _with_islands(scored: ParticleScores, is_in_island: np.ndarray) -> ParticleScores:
    """Each particle in an island as one survivor of the weight 1, in place of all that it scored in the sea."""

    def in_sea(scores: Scores) -> Scores:
        return Scores(*(column[~is_in_island[scores.sample]] for column in scores))

    numbers = np.flatnonzero(is_in_island)
    survivors = Scores(numbers, np.full(len(numbers), math.inf), np.ones(len(numbers)))
    plain_times = np.where(is_in_island, math.inf, scored.plain_times)
    return ParticleScores(plain_times, Scores.joined([in_sea(scored.split), survivors]), in_sea(scored.shifted))
