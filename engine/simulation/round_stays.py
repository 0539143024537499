"""The long stays of a round mushroom, in its hat and in a rectangular stem, by the tuned kernels."""

import math
from functools import partial

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.shapes.mushroom import round_mushroom
from engine.shapes.table import Table
from engine.simulation.round_flight import RoundFlight
from engine.simulation.round_proposal import RoundProposal
from engine.simulation.scouting import SCOUT_SEED, scouted_strips
from engine.simulation.stays import Flown, Trap
from engine.simulation.strips import NO_STRIPS, Strips, hat_strips, one_strip, stem_strips
from engine.stop import Stop

_SCOUTS = 1 << 14


class RoundStays:
    """The `Stays` of a round hat on a centred stem. A start is (z, sin θ), and is cloned as it leaves the stem."""

    def __init__(self, table: Table, t_max: float) -> None:
        self.table, self.t_max, self._mushroom = table, t_max, round_mushroom(table, "the tail method")
        self._flight, (hat,) = RoundFlight(self._mushroom, t_max), table.rooms
        # No path in a triangular stem is longer than its two walls.
        stem = [Trap(("left stem", "foot", "right stem"), hat.centre)] if table.parallel_walls else []
        self.traps = (Trap(hat.walls, hat.centre), *stem)

    def uniform(self, seed: int, count: int) -> np.ndarray:
        return RoundProposal(self._mushroom, NO_STRIPS, NO_STRIPS).draw(seed, 0, count, 1.0).coordinates

    def mixture(self, long: float, stop: Stop) -> RoundProposal:
        if long == math.inf:
            return RoundProposal(self._mushroom, NO_STRIPS, NO_STRIPS)
        table = self._mushroom
        scout = partial(scouted_strips, partial(self._lasting, stop), one_strip(0, float(table.rho)), self.t_max)
        in_hat = hat_strips(table, long, self.t_max, scout, stop)
        return RoundProposal(table, in_hat, stem_strips(table, long, self.t_max))

    def states(self, starts: np.ndarray) -> np.ndarray:
        return billiard_of(self.table).states(*starts)

    def reversed(self, starts: np.ndarray) -> np.ndarray:
        return starts * [[1], [-1]]

    def fly(self, starts: np.ndarray, pause: float, limits: float | np.ndarray, stop: Stop) -> Flown:
        times, lines, (_, _, overdue) = self._flight.until_pause(starts, pause, stop, limits)
        return Flown(times, lines, overdue)

    def nudged(self, paused: np.ndarray, size: float | np.ndarray) -> np.ndarray:
        """Turned about the origin, which keeps ℓ."""
        (vx, vy, momentum, clock), angle = paused, size * float(self._mushroom.rho)
        return np.array([vx - angle * vy, vy + angle * vx, momentum, clock])

    def stay_left(self, starts: np.ndarray, most: float, stop: Stop) -> np.ndarray:
        table = self._mushroom
        times, _, (hat, stem, _) = RoundFlight(table, most + table.perimeter).until_pause(starts, -math.inf, stop)
        in_stem = (starts[0] >= table.wall("left stem").z_start) & (starts[0] < table.wall("right stem").z_end)
        return np.where(np.isnan(times), np.nan, np.where(in_stem, stem, hat))

    def _lasting(self, stop: Stop, strips: Strips, time: float) -> np.ndarray:
        """|ℓ| of the draws that stay in the hat for this time."""
        starts = RoundProposal(self._mushroom, strips, NO_STRIPS).draw(SCOUT_SEED, 0, _SCOUTS, 0.0).coordinates
        billiard, (hat,) = billiard_of(self.table), self.table.rooms
        piece, *motion, _ = self.states(starts[:, self.stay_left(starts, time, stop) > time]).T
        return hat.caustic(*motion)[billiard.pieces_of(*hat.walls)[piece.astype(np.intp)]]
