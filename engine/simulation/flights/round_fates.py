"""The whole result of each particle of the round kernel, which itself skips collisions without counting them.

Followed from the same start, another kernel would soon be on another orbit, since chaos magnifies rounding. So the
round kernel is paused at the stem's mouth every so often, and the general kernel retraces each short leg between two
pauses. tests/runs/test_particle_file.py holds the sum of the legs to whole orbits.
"""

import math

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.kernels.plane.exits import Fates
from engine.kernels.scalar.episodes import PAUSED
from engine.kernels.scalar.tracer import T
from engine.kernels.scalar.walls import NOWHERE
from engine.shapes.mushroom import Mushroom
from engine.simulation.flights.plane import PlaneFlight, empty_fates
from engine.simulation.flights.round import RoundFlight
from engine.stop import Stop

_LEG = 8.0  # the time between two pauses, in which rounding grows by a few powers of ten
_SLACK = 1e-6  # of the time, by which the last leg may be longer than the round kernel's


class RoundFates:
    """The particles of a `RoundFlight` with the same arguments. Times and holes are its own, bit for bit."""

    def __init__(self, table: Mushroom, t_max: float, *, with_islands: bool) -> None:
        self._billiard = billiard_of(table)
        self._mouth_y = table.stem_at().top
        self._round = RoundFlight(table, t_max, with_islands=with_islands)
        self._general = PlaneFlight(table, 0)  # each leg is moved in time, so that it ends at 0

    def birkhoff_starts(self, seed: int, first: int, count: int) -> np.ndarray:
        return self._round.birkhoff_starts(seed, first, count)

    def fates(self, seed: int, first: int, count: int, stop: Stop) -> Fates:
        starts = self.birkhoff_starts(seed, first, count)
        fates = empty_fates(count)
        fates.time[:], fates.hole[:] = self._round.exits(seed, first, count, stop)
        fates.z[:] = fates.sin_theta[:] = fates.angle[:] = math.nan
        fates.collisions[:] = 0
        fates.in_island[:] = self._billiard.starts_in_island(*starts)
        rows = np.flatnonzero(~fates.in_island & ~np.isnan(fates.time))
        ends = np.where(np.isinf(fates.time), self._round.t_max, fates.time + _SLACK * (1 + fates.time))

        starts, pause = starts[:, rows], 0.0
        states = self._billiard.states(*starts)
        while len(rows):
            pause += _LEG
            paused = self._round.until_pause(starts, pause, stop)
            goes_on = paused.times == PAUSED
            later = self._at_mouth(paused.lines[:, goes_on])
            leg_ends = ends[rows]
            leg_ends[goes_on] = np.minimum(leg_ends[goes_on], later[:, T])
            states[:, T] -= leg_ends
            leg = self._general.fates_of(states, stop)
            fates.collisions[rows] += leg.collisions
            has_left = ~goes_on & (fates.hole[rows] > 0)
            for column, found in ((fates.z, leg.z), (fates.sin_theta, leg.sin_theta), (fates.angle, leg.angle)):
                column[rows[has_left]] = found[has_left]
            rows, starts, states = rows[goes_on], paused.lines[:, goes_on], later
        return fates

    def _at_mouth(self, lines: np.ndarray) -> np.ndarray:
        """The tracer's states in which the round kernel's lines cross the mouth."""
        vx, vy, momentum, clock = lines
        flight = (self._mouth_y + momentum * vx) / vy
        pieces, y = np.full(len(vx), NOWHERE), np.full(len(vx), self._mouth_y)
        return np.column_stack([pieces, momentum * vy + flight * vx, y, vx, vy, clock + flight])
