"""The shares of the survivors at a time t, from the two estimators of the tail method with t for `t_max`.

Importance sampling gives the survivors that have a long sticky episode, each by a draw in its longest one. It belongs
to the family that this episode shadows, and is *unexplained* if there is none. It is also unexplained if it leaves a
MUPO so long before t that only further episodes can have kept it, since theory knows such returns only for corridors.
Multilevel splitting gives the others, which are chaotic or regular as their initial condition passes the test for chaos
or not.

So each draw, and each particle with its clones, is an independent sample of one kind, with a weight w. If the weights
of a kind add up to S_k and their squares to Q_k, and those of all kinds to S and Q, its share is s = S_k/S and

    error² = ((1 − s)²·Q_k + s²·(Q − Q_k) + h²)/S²

Here h is the largest weight so far. It stands for a sample that has not yet come, so a kind with no sample has an error
too. tests/simulation/test_shares.py holds the shares to uniform survivors, and to theory at a late time.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine import limits
from engine.arguments import SEED_MAX, count_within, number_within, parse_stop
from engine.dynamics.billiard import billiard_of
from engine.dynamics.chaos import are_chaotic
from engine.errors import InputError
from engine.kernels.scalar.step import FLYING
from engine.numerics import own_numerics
from engine.shapes.table import Table, check_table
from engine.simulation.flights.plane import PlaneFlight
from engine.simulation.results.binning import Scores
from engine.simulation.shares.shadowing import NO_FAMILY, Shadowing
from engine.simulation.tail.importance_sampling import ImportanceEstimator
from engine.simulation.tail.interface import ParticleRange
from engine.simulation.tail.method import propagator_of
from engine.simulation.tail.pilot.plan import Plan, plan_for
from engine.simulation.tail.splitting import split_survivors
from engine.stop import Stop
from engine.theory.families import Family, find_families
from engine.theory.measures import measures

# The kinds of survivor that come after the families, counted from the end.
_CHAOTIC, _REGULAR, _UNEXPLAINED = -3, -2, NO_FAMILY

_FAMILIES_MAX = 4096  # with the largest terms
_LIFETIMES = 2  # of the exponential decay, after which an episode is long if the pilot run has found no such time
_BEYOND_CHAOS = 10  # times `long`, or some twenty lifetimes, which no ordinary chaotic orbit outlasts
_SETTLING_FLIGHTS = 20  # after which an episode has left the walls by which it came in
_FIRST_BATCH, _LARGEST_BATCH, _BATCH_GROWTH = 64, 1 << 14, 8
_STEP_COST = 5e7  # between two estimates, in the units of `engine.simulation.tail.costs`: under a tenth of a second
_COLLISION_COST = 20  # of a uniform particle, with its clones
_CHAOTIC_TEST, _REGULAR_TEST = 500, 20_000  # the cost of the test for chaos, in such collisions


@dataclass(frozen=True, eq=False)
class Shares:
    """Who is still inside at the time `t`, among the initial conditions outside the known islands.

    survival, survival_stderr  The fraction of them that is.
    share, stderr              The fraction of those survivors that each of the `families` holds. Then come those that
                               are chaotic, regular and unexplained, as in `names`. All are nan before the first.
    long                       The time for which an episode must last to count, or inf if none can.
    samples                    The number of weighted survivors so far.
    """

    t: float
    families: tuple[Family, ...]
    share: np.ndarray
    survival: float
    survival_stderr: float
    long: float
    samples: int
    _squares: np.ndarray = field(repr=False)  # Q_k/S²
    _heaviest: np.ndarray = field(repr=False)  # h/S

    @property
    def stderr(self) -> np.ndarray:
        return self._error(self.share, self._squares, self._heaviest)

    def together(self, kinds: slice) -> tuple[float, float]:
        """The sum of some of the shares, and its standard error."""
        share = self.share[kinds].sum()
        return float(share), float(self._error(share, self._squares[kinds].sum(), self._heaviest[kinds].max(initial=0)))

    def within_families(self) -> "Shares":
        """The same, with shares of only those survivors that a family holds. They are nan before the first of those."""
        is_family = np.arange(len(self.share)) < len(self.families)
        held = self.share[is_family].sum() or math.nan
        return replace(
            self,
            share=is_family * self.share / held,
            _squares=is_family * self._squares / held**2,
            _heaviest=is_family * self._heaviest / held,
        )

    def _error(self, share: np.ndarray, squares: np.ndarray, heaviest: np.ndarray) -> np.ndarray:
        others = np.maximum(self._squares.sum() - squares, 0)
        return np.sqrt((1 - share) ** 2 * squares + share**2 * others + heaviest**2)

    @property
    def names(self) -> list[str]:
        return [*(family.name for family in self.families), "chaotic", "regular", "unexplained"]


class _Samples(NamedTuple):
    """Survivors' `kinds` and `weights`, the weight of all the initial conditions, and the cost of finding them."""

    kinds: np.ndarray
    weights: np.ndarray
    launched: float
    cost: float


_NO_SAMPLES = _Samples(np.empty(0, np.intp), np.empty(0), 0.0, 0.0)


@own_numerics
def stream_shares(table: Table, t: float | str, *, seed: int = 0, stop: Stop | None = None) -> Iterator[Shares]:
    """Ever better `Shares` of the survivors at the time t, without end, on an open table in the plane."""
    if check_table(table).solid:
        raise InputError(f"stream_shares needs a table in the plane, and the {table.shape} table is in space")
    if not table.holes:
        raise InputError("stream_shares needs a table with a hole; without one, every particle survives")
    t = number_within(t, "t", 0, limits.TIME_MAX)
    if t == 0:
        raise InputError("t must be more than 0, not 0")
    return _stream(table, t, count_within(seed, "seed", 0, SEED_MAX), parse_stop(stop))


def _stream(table: Table, t: float, seed: int, stop: Stop) -> Iterator[Shares]:
    """Batches are sized by counts of work and not by the clock, so a seed repeats every estimate."""
    sampler = _SurvivorSampler(table, t, stop)
    sums = _Sums(len(sampler.families) - _CHAOTIC)
    particles = ParticleRange(seed, 0, _FIRST_BATCH)
    cost = 0.0
    while True:
        split, drawn = sampler.by_splitting(particles), sampler.by_importance(particles)
        sums.add(split, drawn)
        cost += split.cost + drawn.cost
        if cost > _STEP_COST / 2:
            yield sums.shares(t, sampler.families, sampler.plan.long)
            cost = 0.0
        growth = min(_STEP_COST / (split.cost + drawn.cost), _BATCH_GROWTH)
        size = min(max(int(particles.size * growth), _FIRST_BATCH // _BATCH_GROWTH), _LARGEST_BATCH)
        particles = ParticleRange(seed, particles.first + particles.size, size)


class _SurvivorSampler:
    def __init__(self, table: Table, t: float, stop: Stop) -> None:
        self._table = table
        self._t = t
        self._stop = stop
        self._billiard = billiard_of(table)
        self._free_path = math.pi * table.area / table.perimeter
        self.families = find_families(table, stop=stop)[:_FAMILIES_MAX]
        self._mupos = np.flatnonzero([family.mupo is not None for family in self.families])
        self._shadowing = Shadowing(self._billiard, self.families)
        self._propagator = propagator_of(table, t, stop)
        self.plan = self._plan()
        self._estimator = ImportanceEstimator(self._propagator, (t,), self.plan.long, self.plan.window_fraction)
        sizes = measures(table)
        self._uniform = PlaneFlight(table, t) if sizes.island_is_lower_bound or sizes.island_leaks else None

    def _plan(self) -> Plan:
        """The pilot run calls no episode long before the tail begins or under a plateau, but families hold some."""
        plan = plan_for(self._propagator, self._stop)
        if plan.long <= self._t / 2:
            return plan
        long = min(self._t / 2, _LIFETIMES / measures(self._table).escape_rate)
        return plan_for(self._propagator, self._stop, max(long, self._table.perimeter))  # longer than any flight

    def by_splitting(self, particles: ParticleRange) -> _Samples:
        split = split_survivors(self._propagator, particles, self.plan.long, self.plan.pauses, self._stop)
        numbers, weights = self._survivors(split.scores)
        kinds = np.full(len(numbers), _CHAOTIC)
        flights = particles.size + np.nansum(split.plain_times.clip(max=self._t)) / self._free_path
        if self._uniform:  # else the table is known to have no further island
            starts = self._uniform.starts(particles.seed, particles.first + numbers)
            collisions = int(2 * min(self.plan.long, self._t) / self._free_path)
            kinds[~are_chaotic(self._billiard, starts, collisions, self._stop)] = _REGULAR
            flights += np.where(kinds == _REGULAR, _REGULAR_TEST, _CHAOTIC_TEST).sum()
        return _Samples(kinds, weights, _launched(split.scores), flights * _COLLISION_COST * self._billiard.effort)

    def by_importance(self, particles: ParticleRange) -> _Samples:
        if self.plan.proposal is None:
            return _NO_SAMPLES
        r = self.plan.draws_per_particle
        first = math.ceil(particles.first * r)
        count = math.ceil((particles.first + particles.size) * r) - first
        draws = self.plan.proposal.draw(particles.seed, first, count)
        scores, cost = self._estimator.score(draws, self._stop)
        numbers, weights = self._survivors(scores)
        starts = draws.starts[:, numbers]
        states = self._propagator.tracer_states(starts)
        settled = min(self.plan.long / 2, _SETTLING_FLIGHTS * self._free_path)
        self._billiard.advance(states, np.full(len(states), FLYING, np.uint8), settled, self._stop)
        kinds = self._shadowing.families_of(states, self.plan.long / 2, self._stop)
        if (enough := self._t - _BEYOND_CHAOS * self.plan.long) > 0:
            near_mupo = np.flatnonzero(np.isin(kinds, self._mupos))
            episodes = self._propagator.remaining_episode(starts[:, near_mupo], self._t, self._stop)
            kinds[near_mupo[episodes.lengths < enough]] = _UNEXPLAINED
            cost += episodes.cost
        return _Samples(kinds, weights / float(r), _launched(scores) / float(r), cost)

    def _survivors(self, scores: Scores) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of the samples that have any weight at t, and those weights."""
        weights = np.bincount(scores.sample, scores.weights * (scores.times > self._t))
        numbers = np.flatnonzero(weights > 0)
        return numbers, weights[numbers]


def _launched(scores: Scores) -> float:
    return float(scores.weights[~np.isnan(scores.times)].sum())


class _Sums:
    """S_k, Q_k and h for each kind. Only importance sampling finds families, so they take h from that once they can."""

    def __init__(self, kinds: int) -> None:
        self._weights = np.zeros(kinds)
        self._squares = np.zeros(kinds)
        self._heaviest = np.zeros(kinds)
        self._launched = 0.0
        self._samples = 0

    def add(self, split: _Samples, drawn: _Samples) -> None:
        for samples in (split, drawn):
            np.add.at(self._weights, samples.kinds, samples.weights)
            np.add.at(self._squares, samples.kinds, samples.weights**2)
            self._launched += samples.launched
            self._samples += len(samples.kinds)
        self._heaviest = np.maximum(self._heaviest, drawn.weights.max(initial=0))
        self._heaviest[_CHAOTIC:] = np.maximum(self._heaviest[_CHAOTIC:], split.weights.max(initial=0))

    def shares(self, t: float, families: tuple[Family, ...], long: float) -> Shares:
        total, squares = self._weights.sum(), self._squares.sum()
        return Shares(
            t=t,
            families=families,
            share=self._weights / total,
            survival=float(total / self._launched),
            survival_stderr=math.sqrt(squares + self._heaviest.max() ** 2) / self._launched if total else math.nan,
            long=long,
            samples=self._samples,
            _squares=self._squares / total**2,
            _heaviest=np.where(self._heaviest > 0, self._heaviest, self._heaviest.max()) / total,
        )
