"""Multilevel splitting, for the initial conditions that have no long sticky episode ahead of them.

Their survival probability decays exponentially, so plain counts soon run out. The levels here are fixed times, at which
the particles pause. There each survivor may be split into four clones that share its weight. The clones are perturbed
slightly, and chaos soon separates them. A uniform initial condition and its clones are a *lineage*, whose score is

    X(t) = Σ_i w_i·[T_i > t]

Member i has the escape time T_i, and the weight w_i = 4^(−k) after k splittings. One that meets a long episode gets the
weight 0, because importance sampling counts it. A lineage that doesn't decay, as in an island, is thinned at random,
and the members that are kept take over the weight of the others. That bounds its cost and keeps its weight exactly.

The mean of X(t) is the survival probability of these initial conditions, as far as a perturbed survivor is distributed
like a survivor. The perturbation is too small for a bias to show against the uniform method's counts in
tests/simulation/test_time_shift.py and test_plane_tail.py, which also check that each lineage keeps its weight.
For the method in general, see Walter, "Rare event simulation and splitting for discontinuous random variables",
arXiv:1507.00919.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.kernels.random import GOLDEN
from engine.kernels.scalar.episodes import PAUSED
from engine.simulation.results.binning import Scores
from engine.simulation.tail.interface import ParticleRange, Propagated, Propagator
from engine.stop import Stop

SPLITTING_FACTOR = 4


class Pause(NamedTuple):
    """A `time` at which the particles are resampled.

    splits        Whether survivors are split here. A lineage is split only if it then has at most `largest` members.
    largest       The size to which a larger lineage is thinned.
    perturbation  The three new clones are perturbed by 1, 2 and 3 times this.
    """

    time: float
    splits: bool
    largest: int
    perturbation: float


class SplitResult(NamedTuple):
    """The lineages' `scores`, and the escape times that the uniform method has for the same particles."""

    scores: Scores
    plain_times: np.ndarray


class _Population(NamedTuple):
    """Particles in flight. An original is no clone, and is followed even with no weight, for its plain escape time."""

    paused: np.ndarray
    lineage: np.ndarray
    weights: np.ndarray
    is_original: np.ndarray

    def only(self, members: np.ndarray) -> "_Population":
        return _Population(*(field[..., members] for field in self))

    def joined(self, other: "_Population") -> "_Population":
        return _Population(*(np.concatenate(fields, axis=-1) for fields in zip(self, other, strict=True)))


def split_survivors(
    propagator: Propagator, particles: ParticleRange, long: float, pauses: Sequence[Pause], stop: Stop
) -> SplitResult:
    """Follow uniform initial conditions and their clones to the end. No lineage's fate depends on another's."""
    count = particles.size
    ahead = deque(pauses)
    result = propagator.launch(particles, ahead[0].time if ahead else math.inf, long, stop)
    population = _Population(result.paused, np.arange(count), np.ones(count), np.ones(count, bool))
    scores = []
    plain_times = np.empty(count)
    while True:
        met_no_long_episode = result.overdue >= propagator.t_max
        population = population._replace(paused=result.paused, weights=population.weights * met_no_long_episode)
        ended = np.flatnonzero(result.times != PAUSED)
        scores.append(Scores(population.lineage[ended], result.times[ended], population.weights[ended]))
        originals = ended[population.is_original[ended]]
        plain_times[population.lineage[originals]] = result.times[originals]
        if len(ended) == len(result.times):
            return SplitResult(Scores.joined(scores), plain_times)

        survivors = population.only(np.flatnonzero(result.times == PAUSED))
        population = _resampled(propagator, survivors, ahead.popleft())
        next_pause = ahead[0].time if ahead and population.weights.any() else math.inf
        result = advance(propagator, population.paused, next_pause, long, stop)


def advance(propagator: Propagator, paused: np.ndarray, pause: float, long: float, stop: Stop) -> Propagated:
    """Like `Propagator.resume`, but a particle whose last flight has already taken it past the pause waits there."""
    is_due = propagator.times_reached(paused) <= pause
    if is_due.all() or pause == math.inf:
        return propagator.resume(paused, pause, long, stop)
    moved = propagator.resume(paused[:, is_due], pause, long, stop)
    result = Propagated(np.full(len(is_due), PAUSED), paused.copy(), np.full(len(is_due), math.inf), moved.cost)
    result.times[is_due] = moved.times
    result.paused[:, is_due] = moved.paused
    result.overdue[is_due] = moved.overdue
    return result


def _resampled(propagator: Propagator, population: _Population, pause: Pause) -> _Population:
    """Each lineage split or thinned. Those of its members that have any weight all have the same one."""
    has_weight = population.weights > 0
    lineage_sizes = np.bincount(population.lineage, has_weight)[population.lineage]
    weights = population.weights.copy()

    thinned = np.flatnonzero(has_weight & (lineage_sizes > pause.largest))
    if len(thinned):
        is_kept = _random_ranks(population.only(thinned)) < pause.largest
        weights[thinned] *= np.where(is_kept, lineage_sizes[thinned] / pause.largest, 0.0)

    has_room = SPLITTING_FACTOR * lineage_sizes <= pause.largest
    parents = np.flatnonzero(has_weight & has_room & pause.splits)
    weights[parents] /= SPLITTING_FACTOR
    population = population._replace(weights=weights)

    clones = population.only(np.tile(parents, SPLITTING_FACTOR - 1))
    sizes = pause.perturbation * np.repeat(np.arange(1, SPLITTING_FACTOR), len(parents))
    clones = clones._replace(paused=propagator.perturbed(clones.paused, sizes), is_original=np.zeros(len(sizes), bool))
    return population.only(np.flatnonzero(population.is_original | (weights > 0))).joined(clones)


def _random_ranks(population: _Population) -> np.ndarray:
    """Each member's place in a random order of its lineage.

    The order is by a hash of the coordinates, whose last digits are as good as random and don't depend on the batch.
    """
    hashes = (np.ascontiguousarray(population.paused).view(np.uint64) * GOLDEN).sum(axis=0)
    order = np.lexsort((hashes, population.lineage))
    lineages = population.lineage[order]
    ranks = np.empty(len(order), np.intp)
    ranks[order] = np.arange(len(order)) - np.searchsorted(lineages, lineages)
    return ranks
