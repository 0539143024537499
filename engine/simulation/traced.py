"""Escape times on any table in the plane, by the plain tracer."""

import numpy as np

from engine.dynamics.billiard import billiard_of, times_of_escape
from engine.kernels.random import fill_uniform
from engine.kernels.tracer import FLYING
from engine.shapes.table import Table
from engine.stop import Stop


class TracedFlight:
    """Like `Flight`, and its naive twin."""

    def __init__(self, table: Table, t_max: float) -> None:
        self.table, self.t_max, self._billiard = table, float(t_max), billiard_of(table)

    def uniform(self, seed: int, first: int, count: int, stop: Stop) -> np.ndarray:
        """The escape times of `count` particles from number `first` on. A start in an island is drawn again."""
        starts, undrawn, draw = np.empty((2, count)), np.arange(count), 0
        while len(undrawn):
            stop.check()
            fill_uniform(np.uint64(seed), first + undrawn, draw, drawn := np.empty((2, len(undrawn))))
            starts[:, undrawn] = z, sin_theta = drawn[0] * self.table.perimeter, 2 * drawn[1] - 1
            undrawn, draw = undrawn[self._billiard.in_island(self._billiard.states(z, sin_theta))], draw + 2
        return self.from_starts(starts[0], starts[1], stop)

    def from_starts(self, z: np.ndarray, sin_theta: np.ndarray, stop: Stop) -> np.ndarray:
        states = self._billiard.states(z, sin_theta)
        leaves = ~self._billiard.in_island(states) & bool(self.table.holes)
        states, fates = states[leaves], np.full(np.count_nonzero(leaves), FLYING, np.uint8)
        self._billiard.advance(states, fates, self.t_max, stop)
        times = np.full(len(z), np.inf)
        times[leaves] = times_of_escape(states, fates)
        return times
