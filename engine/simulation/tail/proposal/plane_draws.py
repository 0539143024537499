"""Draws from the proposal of any plane table, as states of the plain tracer.

A *chart* gives coordinates to the collisions with some walls: an invariant, and one other. A draw picks one bin of one
chart's invariant, a value in that bin, and a uniform value of the other coordinate. If the bin has the width Δ and the
probability p, and the chart has the Jacobian J to Birkhoff's coordinates (z, sin θ), the draw has the density p/(J·Δ)
in those. A floor may be in several charts, whose densities add up. With Z the sea's area in (z, sin θ), the weight is

    w = 1/(Z·Σ p/(J·Δ))

tests/simulation/test_plane_tail.py checks that the weighted draws fill each region as uniform ones do.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.kernels.random import fill_uniform
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE
from engine.simulation.tail.interface import FIRST_DRAW, Draws
from engine.simulation.tail.proposal.mixture import Mixture, normalised
from engine.simulation.tail.proposal.unlisted_mupos import UnlistedMupos
from engine.theory.measures import sea_size_of

# The random numbers of one draw.
_BIN, _WITHIN_BIN, _OTHER_COORDINATE, _CHART_COIN, _MOVE_COIN, _RANDOM_NUMBERS = range(6)


class Chart(Protocol):
    """Coordinates on the collisions with some `pieces`, which are a room's `Chords` or a `WallChart`."""

    pieces: np.ndarray

    def states(self, invariant: np.ndarray, other: np.ndarray, coin: np.ndarray, /) -> tuple[np.ndarray, np.ndarray]:
        """The tracer's states, and the Jacobian at each. `other` is from 0 to 1, and a fair `coin` makes any choice."""

    def coordinates(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The invariant and the Jacobian of states on its straight pieces. That is 0 where the chart doesn't reach."""


class ChartDensity(NamedTuple):
    """One chart's part of a proposal.

    mixture     The density of its invariant, which must cover all of the sea in the chart.
    unlisted    For a room, the MUPOs that are too many to have intervals in the mixture.
    proportion  Its number of draws, relative to the other charts'.
    """

    chart: Chart
    mixture: Mixture
    unlisted: UnlistedMupos | None = None
    proportion: float = 1.0


class WallChart:
    """The `Chart` of some straight pieces, whose other coordinate is the fraction of the way along one.

    The invariant lays their ranges of sin θ end to end: on piece k, counted from 0, it is 2k + 1 + sin θ. So `normal`,
    its value for a flight at right angles to each piece, is 2k + 1.
    """

    def __init__(self, billiard: Billiard, pieces: np.ndarray) -> None:
        self._billiard = billiard
        self.pieces = pieces
        self._z_starts = np.array(billiard.table.joints)[pieces]
        self.lengths = np.diff(billiard.table.joints)[pieces]
        self.normal = 1.0 + 2 * np.arange(len(pieces))

    def states(self, invariant: np.ndarray, along: np.ndarray, _coin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        k = np.minimum(invariant // 2, len(self.pieces) - 1).astype(np.intp)
        z = self._z_starts[k] + along * self.lengths[k]
        return self._billiard.states(z, invariant - self.normal[k]), self.lengths[k]

    def coordinates(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        _, sin_theta = self._billiard.birkhoff(states)
        k = np.searchsorted(self.pieces[:-1], states[:, PIECE])
        return self.normal[k] + sin_theta, self.lengths[k]


class PlaneProposal:
    """The `Proposal` for the densities of some charts."""

    def __init__(self, billiard: Billiard, charts: Sequence[ChartDensity]) -> None:
        self._billiard = billiard
        self._charts = charts
        self._sea_size = sea_size_of(billiard.table)
        self._has_piece = np.zeros((len(charts), len(billiard.boundary)), bool)
        chart_numbers, lows, widths, probabilities = [], [], [], []
        for number, each in enumerate(charts):
            self._has_piece[number, each.chart.pieces] = True
            bins = each.mixture.bins()
            chart_numbers.append(np.full(len(bins.probability), number))
            lows.append(bins.edges[:-1])
            widths.append(np.diff(bins.edges))
            probabilities.append(each.proportion * bins.probability)

        # The bins of all the charts, in one list.
        self._chart_numbers = np.concatenate(chart_numbers)
        self._lows = np.concatenate(lows)
        self._widths = np.concatenate(widths)
        probability = normalised(np.concatenate(probabilities))
        self._cumulative = np.cumsum(probability)
        self._densities = np.maximum(probability, 1e-300) / self._widths

    def draw(self, seed: int, first: int, count: int) -> Draws:
        random = np.empty((_RANDOM_NUMBERS, count))
        fill_uniform(np.uint64(seed), first, FIRST_DRAW, random)
        picks = np.searchsorted(self._cumulative[:-1], random[_BIN], "right")
        drawn_in = self._chart_numbers[picks]
        states = np.zeros((count, STATE_SIZE))
        areas = np.ones(count)  # in (z, sin θ), for each unit of probability
        for number, each in enumerate(self._charts):
            rows = np.flatnonzero(drawn_in == number)
            bins = picks[rows]
            invariant = self._lows[bins] + random[_WITHIN_BIN, rows] * self._widths[bins]
            if each.unlisted:
                invariant, areas[rows] = each.unlisted.concentrate(invariant, random[_MOVE_COIN, rows] < 0.5)
            coin = random[_CHART_COIN, rows] < 0.5
            states[rows], jacobian = each.chart.states(invariant, random[_OTHER_COORDINATE, rows], coin)
            areas[rows] *= jacobian / self._densities[bins]

        is_shared = self._has_piece.sum(axis=0) > 1
        shared = np.flatnonzero(is_shared[states[:, PIECE].astype(np.intp)] & (areas > 0))
        if len(shared):
            density = 1 / areas[shared] + self._density_in_other_charts(states[shared], drawn_in[shared])
            areas[shared] = ~self._billiard.in_island(states[shared]) / density
        return Draws(states.T, areas / self._sea_size)

    def _density_in_other_charts(self, states: np.ndarray, drawn_in: np.ndarray) -> np.ndarray:
        total = np.zeros(len(states))
        for number, each in enumerate(self._charts):
            rows = np.flatnonzero(self._has_piece[number, states[:, PIECE].astype(np.intp)] & (drawn_in != number))
            invariant, jacobian = each.chart.coordinates(states[rows])
            own_bins = np.flatnonzero(self._chart_numbers == number)
            bins = own_bins[np.searchsorted(self._lows[own_bins[1:]], invariant, "right")]
            offset = invariant - self._lows[bins]
            is_reached = (jacobian > 0) & (offset >= 0) & (offset <= self._widths[bins])
            rows, invariant, jacobian, bins = (values[is_reached] for values in (rows, invariant, jacobian, bins))
            if each.unlisted:
                jacobian = jacobian * each.unlisted.concentrate(invariant, np.zeros(len(rows), bool)).factors
            total[rows] += self._densities[bins] / jacobian
        return total
