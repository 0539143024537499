"""Importance sampling of the initial conditions that have a long sticky episode ahead of them.

A collision x is drawn from a proposal with the density g(x), which is concentrated on long episodes. It has the weight
w = μ(x)/g(x), where μ is the uniform density on the chaotic sea. That finds the orbits that are sticky from the start.

Those that wander first and stick later lie in no set that a proposal could aim at, and are found by a *time shift*. The
billiard map preserves μ, so they are the earlier collisions of orbits through long episodes, and tracing backward from
x finds them. With T the escape time of x, and τ_k the time back to the k-th collision before its episode, x scores

    Y(t) = w·(b·[T > t] + a·Σ_k [T + τ_k > t])

Here b is 1 if the rest of x's episode is long, and else 0. Any collision of the episode could have been drawn, so they
must divide its past among them. Those in a *window* of time at its beginning do, and a is the fraction of that window
by which x advances the clock of `interface.py`: a = min(W − e, Δ)/W where that is positive. W is the window's length, e
the episode's time before x, and Δ the time between the clocks of the flights into and out of x. These fractions add
up to 1 without a count of the episode's collisions.

An initial condition with several long episodes ahead belongs to the longest, whose draws have the smallest weights. So
b is 0 if a longer episode follows, and the sum has only the collisions for which x's episode is the longest. Lengths
are compared only up to `_TOP_RANK` times the least that is long, and of equal ones the first counts.

The mean of Y(t) is exactly the survival probability of these initial conditions, for any proposal that is positive on
all long episodes. tests/simulation/test_time_shift.py and test_plane_tail.py hold it to the uniform method's counts,
with so short a threshold that most episodes are long. For the method in general, see Elvira and Martino, "Advances in
importance sampling", arXiv:2102.05407.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.kernels.scalar.backward_trace import GROUP_COLUMNS, TracedTable, Traces, fill_clocks, trace_backward
from engine.kernels.scalar.episodes import NO_REGION, REGION
from engine.kernels.scalar.tracer import PIECE
from engine.simulation.results.binning import Scores
from engine.simulation.tail.costs import tracer_cost
from engine.simulation.tail.interface import Draws, Propagator, region_rows
from engine.simulation.time_grid import Times
from engine.stop import Stop

_GROUPS = 1 << 13  # rows that the backward trace fills in one call
# Episodes are compared by their rank, which is their length up to this multiple of `long`. Longer ones rank alike, so
# that no backward trace has to go through one. Their windows stop growing too, so they are seldom traced back.
_TOP_RANK = 8
_TIE = 1e-6  # of episodes whose ranks differ by less, the first counts as the longest


class ScoredDraws(NamedTuple):
    """The scores of some draws, in which a `sample` is the index of a draw, and the cost of finding them."""

    scores: Scores
    cost: float


class _Collisions(NamedTuple):
    """The draws that may score, each placed in its episode. Times are counted from the collision.

    draw                  Its index among all the draws.
    starts, weights       Those of the draw.
    backward              Its time-reversed state, for the tracer.
    arriving, leaving     The clocks of the flights that end and begin at it.
    elapsed, remaining    How long its episode lasts before the first of those clocks, and after the second.
    """

    draw: np.ndarray
    starts: np.ndarray
    weights: np.ndarray
    backward: np.ndarray
    arriving: np.ndarray
    leaving: np.ndarray
    elapsed: np.ndarray
    remaining: np.ndarray
    cost: float


class _Past(NamedTuple):
    """Earlier collisions in groups: the `trace` that found each group, its escape time, and its size."""

    trace: np.ndarray
    lifetimes: np.ndarray
    sizes: np.ndarray
    cost: float


class ImportanceEstimator:
    """Scores draws. An episode's window is the `window_fraction` of its rank."""

    def __init__(self, propagator: Propagator, grid: Times, long: float, window_fraction: float) -> None:
        self._propagator = propagator
        self._long = long
        self._top_rank = _TOP_RANK * long
        self._window_fraction = window_fraction
        billiard = billiard_of(propagator.table)
        regions = region_rows(billiard, propagator.regions)
        self._table = TracedTable(billiard.boundary, billiard.holes, regions, float(long), np.array(grid))

    def score(self, draws: Draws, stop: Stop) -> ScoredDraws:
        """Both terms of Y(t) for each draw, as weighted escape times."""
        long, top_rank, t_max = self._long, self._top_rank, self._propagator.t_max
        drawn = self._placed(draws, stop)
        advance = drawn.leaving - drawn.arriving
        length = drawn.elapsed + advance + drawn.remaining
        window = self._window_fraction * length.clip(long, top_rank)
        fractions = np.minimum(window - drawn.elapsed, advance) / window

        # The draws that may score for themselves, and those that score for their past. A lost one, whose length is nan,
        # is among the first, so that the tally learns of it.
        sticky = np.flatnonzero(~(drawn.remaining <= long) & (drawn.leaving + long < t_max))
        in_region = self._table.regions[drawn.backward[:, PIECE].astype(np.intp), REGION] != NO_REGION
        traced = np.flatnonzero((fractions > 0) & (length > long) & in_region)

        # Both kinds go forward in one batch, to find their escape times and any episode that outranks their own.
        ranks = np.minimum(np.append(drawn.remaining[sticky], length[traced]), top_rank)
        limits = np.where(ranks < top_rank, ranks + _TIE, math.inf)
        future = self._propagator.follow(drawn.starts[:, np.append(sticky, traced)], limits, stop)
        of_sticky = slice(len(sticky))
        of_traced = slice(len(sticky), None)

        is_longest = future.overdue[of_sticky] >= t_max
        own_scores = Scores(drawn.draw[sticky], future.times[of_sticky], drawn.weights[sticky] * is_longest)

        # The run of an earlier initial condition ends earlier along the orbit. That may hide a longer episode that
        # follows, or cut this one short.
        traces = Traces(
            states=drawn.backward[traced],
            lifetime=future.times[of_traced].copy(),
            rank=ranks[of_traced] - _TIE,
            unscored=t_max - future.overdue[of_traced],
            time_left=t_max - (drawn.arriving - drawn.elapsed)[traced],
        )
        past = self._traced_back(traces, stop)
        rows = traced[past.trace]
        past_scores = Scores(drawn.draw[rows], past.lifetimes, drawn.weights[rows] * fractions[rows] * past.sizes)
        return ScoredDraws(Scores.joined([own_scores, past_scores]), future.cost + (drawn.cost + past.cost))

    def _placed(self, draws: Draws, stop: Stop) -> _Collisions:
        """Time each draw's episode in both directions, and drop those that end too soon to score."""
        propagator = self._propagator
        has_weight = draws.weights > 0
        ahead = propagator.remaining_episode(draws.starts[:, has_weight], self._top_rank, stop)
        remaining = np.zeros(len(has_weight))
        remaining[has_weight] = ahead.lengths
        # A collision in the window has the rest of a long episode ahead, less its own advance of the clock. No advance
        # is as long as the perimeter.
        too_short = self._long * (1 - self._window_fraction) - propagator.table.perimeter
        index = np.flatnonzero(~(remaining <= max(too_short, -1)) & has_weight)

        starts = draws.starts[:, index]
        reversed_starts = propagator.time_reversed(starts)
        backward = propagator.tracer_states(reversed_starts)
        behind = propagator.remaining_episode(reversed_starts, self._window_fraction * self._top_rank, stop)
        return _Collisions(
            draw=index,
            starts=starts,
            weights=draws.weights[index],
            backward=backward,
            arriving=-self._clocks(backward),
            leaving=self._clocks(propagator.tracer_states(starts)),
            elapsed=behind.lengths,
            remaining=remaining[index],
            cost=len(has_weight) * propagator.draw_cost + ahead.cost + behind.cost,
        )

    def _clocks(self, states: np.ndarray) -> np.ndarray:
        """The clock of the flight that leaves each of the tracer's states."""
        clocks = np.empty(len(states))
        fill_clocks(self._table.boundary, self._table.regions, states, clocks)
        return clocks

    def _traced_back(self, traces: Traces, stop: Stop) -> _Past:
        groups = np.empty((_GROUPS, GROUP_COLUMNS))
        found: list[np.ndarray] = []
        row = collisions = 0
        # It is called even with no rows, so that a run's first particle compiles the kernel.
        while row < len(traces.states) or not found:
            row, used, made = trace_backward(self._table, traces, groups, stop.flag, row)
            stop.check()
            found.append(groups[:used].copy())
            collisions += made
        trace, lifetimes, sizes = np.concatenate(found).T
        return _Past(trace.astype(np.intp), lifetimes, sizes, collisions * tracer_cost(self._propagator.table))
