"""The tail method's starts on any table: uniform ones, and others from strips in each trap."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.kernels.random import fill_uniform
from engine.kernels.tracer import PIECE, T
from engine.simulation.plane_flight import PlaneFlight
from engine.simulation.stays import Starts, odds_of
from engine.simulation.strips import Strips, bands
from engine.theory.measures import sea_size_of

_FIRST_DRAW = 2**40  # beyond any that a uniform start uses

# Takes a trap's invariant, a share of the other coordinate and a coin. Gives states, and their measure per unit area.
Chart = Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Aim(NamedTuple):
    chart: Chart
    strips: Strips
    share: float = 1.0


class StraightWalls:
    """The `Chart` of some straight walls. Its invariant is sin θ + 1 on the first, and 2 more on each next one."""

    def __init__(self, billiard: Billiard, pieces: np.ndarray) -> None:
        self._billiard, self._pieces = billiard, pieces
        self.upright = 1.0 + 2 * np.arange(len(pieces))

    def __call__(self, invariant: np.ndarray, along: np.ndarray, _: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        number, joints = np.minimum(invariant // 2, len(self._pieces) - 1).astype(np.intp), self._billiard.table.joints
        start, length = np.array(joints)[self._pieces[number]], np.diff(joints)[self._pieces[number]]
        return self._billiard.states(start + along * length, invariant - self.upright[number]), length

    def invariant(self, states: np.ndarray) -> np.ndarray:
        return self.upright[np.searchsorted(self._pieces, states[:, PIECE])] + self._billiard.birkhoff(states)[1]


class PlaneProposal:
    """A `Mixture` whose coordinates are the rows of the tracer's states. The strips of a trap must cover it all."""

    def __init__(self, flight: PlaneFlight, aims: Sequence[Aim]) -> None:
        self._flight, self._charts, rows = flight, [aim.chart for aim in aims], [np.empty((4, 0))]
        for number, aim in enumerate(aims):
            edges, share = bands(aim.strips)
            rows.append(np.array([np.full(len(share), number), edges[:-1], np.diff(edges), aim.share * share]))
        self._aim, self._low, self._width, share = np.concatenate(rows, axis=1)
        self._cumulative = np.cumsum(share := share / share.sum())
        self._weights = self._width / np.maximum(share, 1e-300) / sea_size_of(flight.table)

    def draw(self, seed: int, first: int, count: int, plain_share: float) -> Starts:
        chances, numbers = np.empty((5, count)), first + np.arange(count)
        fill_uniform(np.uint64(seed), first, _FIRST_DRAW, chances)
        is_plain, states, weights = chances[0] < plain_share, np.zeros((count, T + 1)), np.ones(count)
        states[is_plain] = self._flight.starts(seed, numbers[is_plain])
        band = np.searchsorted(self._cumulative[:-1], chances[1], "right")
        for number, chart in enumerate(self._charts):
            rows = np.flatnonzero(~is_plain & (self._aim[band] == number))
            *_, across, along, coin = chances[:, rows]
            states[rows], measure = chart(self._low[band[rows]] + across * self._width[band[rows]], along, coin < 0.5)
            weights[rows] = measure * self._weights[band[rows]]
        weights[~is_plain] *= odds_of(plain_share)
        return Starts(states.T, weights, is_plain)
