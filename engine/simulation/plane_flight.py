"""Escape times on any table in the plane, by the general kernel."""

import math

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.kernels import tracer, walls
from engine.kernels.lanes import LANES, empty_bank
from engine.kernels.packwise import LABEL
from engine.kernels.roam import roam
from engine.kernels.scatter import fill_starts
from engine.shapes.table import Table
from engine.simulation.layout import layout_of
from engine.stop import Stop

_SHIFTED = [tracer.PIECE, tracer.X, tracer.Y]  # the columns in which a state of the kernel differs from the tracer's


class PlaneFlight:
    """Like `RoundFlight`, for a table of any walls. Threads may share it."""

    def __init__(self, table: Table, t_max: float) -> None:
        self.table, self.t_max, self._billiard = table, float(t_max), billiard_of(table)
        self._layout, origin = layout_of(self._billiard)
        self._shift = LABEL, -origin.real, -origin.imag

    def uniform(self, seed: int, first: int, count: int, stop: Stop) -> np.ndarray:
        """The escape times of `count` particles from number `first` on. A start in an island is drawn again."""
        return self._roam(np.empty((0, walls.STATE)), count, stop, seed, first)

    def starts(self, seed: int, numbers: np.ndarray) -> np.ndarray:
        """The tracer's states of the uniform starts with these numbers."""
        states, layout = np.empty((len(numbers), walls.STATE)), self._layout
        scratch = empty_bank(walls.BANK_SIZE), np.zeros((2, LANES), np.int64)
        fill_starts(*scratch, np.uint64(seed), numbers, layout.stretches, layout.walls.pieces, states)
        states[:, _SHIFTED] -= self._shift
        return states

    def from_starts(self, z: np.ndarray, sin_theta: np.ndarray, stop: Stop) -> np.ndarray:
        """The escape times of starts in Birkhoff coordinates."""
        states, times = self._billiard.states(z, sin_theta), np.full(len(z), math.inf)
        in_sea = ~self._billiard.in_island(states)
        states[:, _SHIFTED] += self._shift
        times[in_sea] = self._roam(states[in_sea], int(in_sea.sum()), stop)
        return times

    def _roam(self, starts: np.ndarray, count: int, stop: Stop, seed: int = 0, first: int = 0) -> np.ndarray:
        stop.check()
        if not self.table.holes:
            return np.full(count, math.inf)
        escapes, bank, queue = np.empty(count), empty_bank(walls.BANK_SIZE), empty_bank(walls.BANK_SIZE)
        bank[walls.FLIGHT : walls.FLIGHT + LANES] = math.inf
        scratch = bank, queue, np.zeros((2, LANES), np.int64), np.empty((1, walls.STATE))
        arguments = self._layout, self.t_max, starts, np.uint64(seed), int(first), escapes, *scratch, stop.flag
        busy = queued = ready = launched = 0
        while busy or queued or launched < count:
            busy, queued, ready, launched = roam(*arguments, busy, queued, ready, launched)
            stop.check()
        return escapes
