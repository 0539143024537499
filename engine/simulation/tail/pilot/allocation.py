"""How to divide the work between splitting and importance sampling.

A particle is one lineage of splitting and r draws. Let their scores at the time t have the variances V_A(t) and V_Y(t),
and let one of each cost c_A and c_B. For a given amount of work, the squared relative error of P_e(t) then goes as

    (V_A(t) + V_Y(t)/r)·(c_A + r·c_B)/P_e(t)²

The r chosen is the power of two that makes the largest of these least, within some bounds. Throughout, `t` is a grid of
times up to `t_max`. benchmarks/tail.py measures the errors that result.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine.shapes.table import Table
from engine.simulation.results.binning import Scores
from engine.simulation.tail.importance_sampling import ImportanceEstimator
from engine.simulation.tail.interface import PILOT_SEED, Proposal
from engine.simulation.tail.pilot.decay import SMALLEST_SURVIVAL, Decay
from engine.simulation.tail.pilot.schedule import in_flight, lineage_cost
from engine.simulation.tail.splitting import Pause
from engine.stop import Stop

_PILOT_BATCHES = (4, 28, 96, 384, 1536)  # the sizes of the pilot's batches, which stop at _PILOT_COST
_PILOT_COST = 5e7
_FEW_DRAWS = 4
_CLONE_CORRELATION = 2  # splitting's variance, over what it would be if clones were independent from their birth
_CHOICES = [Fraction(2) ** power for power in range(-10, 6)]
_LEAST_SPENT = 0.25  # on draws, over the lineages' cost, since the pilot run can miss a rare draw of large weight


class _Budget(NamedTuple):
    """What the draws may cost, in units of the lineages' cost.

    That is at `most` so much. But a run of a given number of particles should reach the tail, so r is no less than its
    `usual` value, unless that costs more than `most_for_usual`.
    """

    most: float
    usual: float
    most_for_usual: float


_IN_ONE_SEA = _Budget(most=4, usual=1, most_for_usual=12)
# A pilot run never sees a small island, which only many uniform initial conditions can find.
_BESIDE_ISLANDS = _Budget(most=1.5, usual=1 / 4, most_for_usual=1.5)


class DrawMoments(NamedTuple):
    """The `mean` and the `mean_square` of one draw's score at each time, and its mean `cost`."""

    mean: np.ndarray
    mean_square: np.ndarray
    cost: float


def pilot_draws(estimator: ImportanceEstimator, proposal: Proposal, t: np.ndarray, stop: Stop) -> DrawMoments:
    """A pilot run of importance sampling."""
    batches = []
    drawn = 0
    cost = 0.0
    for count in _PILOT_BATCHES:
        scored = estimator.score(proposal.draw(PILOT_SEED, drawn, count), stop)
        batches.append(_surviving_weights(scored.scores, count, t))
        drawn += count
        cost += scored.cost
        if cost > _PILOT_COST:
            break
    weights = np.concatenate(batches)
    mean = weights.mean(axis=0)
    mean_square = (weights**2).mean(axis=0)
    # Where too few draws survive, go on as a 1/t tail of draws with the same weights would.
    well_sampled = np.flatnonzero(np.count_nonzero(weights, axis=0) >= _FEW_DRAWS)
    if len(well_sampled):
        last = well_sampled[-1]
        fall = t[last] / t[last:]
        mean[last:] = mean[last] * fall
        mean_square[last:] = mean_square[last] * fall
    return DrawMoments(mean, mean_square, cost / drawn)


def best_draws_per_particle(
    table: Table, decay: Decay, t: np.ndarray, pauses: Sequence[Pause], draws: DrawMoments
) -> Fraction:
    """The r that makes the worst relative error least, for a given amount of work."""
    survival = np.maximum(decay.survival_at(t), SMALLEST_SURVIVAL**2)
    splittings = [pause.time for pause in pauses if pause.splits]
    # With each fall of ln P, splitting gains a relative variance that is inverse to the number of particles in flight.
    gained = np.diff(-np.log(survival), prepend=0.0) / np.minimum(in_flight(decay, t, splittings), 1)
    splitting_variance = _CLONE_CORRELATION * gained.cumsum() * survival**2
    # An original is followed through its long episodes too, for the plain counts.
    cost = lineage_cost(decay, t, splittings) + float(np.trapezoid(decay.cost_rate_at(t) * draws.mean, t))

    r = np.array(_CHOICES, float)
    variance = splitting_variance + draws.mean_square / r[:, None]
    worst = (variance / np.maximum(survival + draws.mean, SMALLEST_SURVIVAL) ** 2).max(axis=1)
    spent = r * draws.cost / cost  # on draws, in units of the lineages' cost
    budget = _IN_ONE_SEA if table.is_one_sea else _BESIDE_ISLANDS
    best = np.clip(spent[np.argmin(worst * (1 + spent))], _LEAST_SPENT, budget.most)
    best = max(best, min(budget.usual * draws.cost / cost, budget.most_for_usual))
    return _CHOICES[abs(np.log(spent / best)).argmin()]


def _surviving_weights(scores: Scores, count: int, t: np.ndarray) -> np.ndarray:
    """The score Y(t) of `count` draws, with a row for each draw and a column for each time."""
    columns = len(t) + 1
    times_outlived = np.searchsorted(t, np.nan_to_num(scores.times))
    ending = np.bincount(scores.sample * columns + times_outlived, scores.weights, count * columns)
    ending_after = ending.reshape(count, columns)[:, 1:]
    return ending_after[:, ::-1].cumsum(axis=1)[:, ::-1]
