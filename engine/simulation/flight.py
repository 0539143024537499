"""Escape times of many particles, by the fast kernels."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.kernels import lanes
from engine.kernels.fly import fly
from engine.kernels.launch import Boundary, Side
from engine.stop import Stop
from engine.table import Mushroom

_SIDES = ("left base", "left stem", "foot", "right stem", "right base")


class Flight:
    """A table prepared for the fast kernels. It is cheap to build, and threads may share it.

    An escape time is inf for a particle that is still inside at `t_max`, and nan for one that was lost.
    """

    def __init__(self, table: Mushroom, t_max: float) -> None:
        self.table, self.t_max = table, float(t_max)
        rho, (sine, cosine) = float(table.rho), table.corners[-1].tolist()
        bottom = min(0.0, rho * cosine) - table.length
        self._hat = lanes.Hat(rho, table.walls[0].z_end, sine, cosine)
        self._stem = lanes.Stem(rho * sine, rho * cosine, bottom, table.wall_length, table.stem == "rectangular")
        self._boundary = _boundary(table)
        self._holes = np.array(table.holes, float).reshape(-1, 2)

    def uniform(self, seed: int, first: int, count: int, stop: Stop | None = None) -> np.ndarray:
        """The escape times of `count` particles from number `first` on, uniform in (z, sin θ) over the chaotic starts.

        Each depends only on the table, the seed and its number.
        """
        return self._escapes(np.empty((2, 0)), seed, first, count, stop)

    def from_starts(self, z: ArrayLike, sin_theta: ArrayLike, stop: Stop | None = None) -> np.ndarray:
        """The escape times of starts in Birkhoff coordinates. A corner belongs to the wall that starts there."""
        starts = np.array(np.broadcast_arrays(z, sin_theta), float).reshape(2, -1)
        if not (np.isfinite(starts[0]).all() and (np.abs(starts[1]) <= 1).all()):
            raise InputError("every start must have a finite z, and sin θ from -1 to 1")
        perimeter = self._boundary.perimeter
        outside = (starts[0] < 0) | (starts[0] >= perimeter)
        starts[0, outside] = starts[0, outside] % perimeter % perimeter  # the first can round up to the perimeter
        return self._escapes(starts, 0, 0, starts.shape[1], stop)

    def _escapes(self, starts: np.ndarray, seed: int, first: int, count: int, stop: Stop | None) -> np.ndarray:
        stop = stop or Stop()
        stop.check()
        if not self.table.holes:
            return np.full(count, math.inf)
        escapes, waiting = np.empty(count), np.empty(lanes.LANES, np.uint64)
        bank, queue = _bank(), _bank()
        bank[lanes.STAY :], bank[lanes.INDEX :] = lanes.DONE, -1  # every lane asks for a particle, and has no result
        table = self._hat, self._stem, self._boundary, self._holes, self.t_max
        work = starts, np.uint64(seed % 2**64), int(first), escapes, bank, queue, waiting
        active, launched = min(count, lanes.LANES), 0
        while active:
            active, launched = fly(*table, *work, active, launched, stop.flag)
            stop.check()
        return escapes


def _bank() -> np.ndarray:
    """An empty bank that starts on a cache line, so that no vector straddles two."""
    memory = np.zeros(int(lanes.BANK_SIZE) + 8)
    return memory[-memory.ctypes.data % 64 // 8 :][: lanes.BANK_SIZE]


def _boundary(table: Mushroom) -> Boundary:
    sides: dict[str, Side] = {}
    for wall, ((x, y), (end_x, end_y)) in zip(table.walls[1:], pairwise(table.corners.tolist()), strict=True):
        length = math.hypot(end_x - x, end_y - y)
        tx, ty = (end_x - x) / length, (end_y - y) / length
        sides[wall.name] = (wall.z_start, tx, ty, x * ty - y * tx, x * tx + y * ty)
    # Written out, the base walls are exactly radial, which keeps ℓ precise near the island's border.
    sine, cosine = table.corners[-1].tolist()
    right_z = sides["right base"][0] if "right base" in sides else table.perimeter
    sides["left base"] = (table.walls[0].z_end, sine, -cosine, 0.0, -1.0)
    sides["right base"] = (right_z, sine, cosine, 0.0, float(table.rho))
    sides.setdefault("foot", sides["right stem"])
    return Boundary(*(sides[name] for name in _SIDES), table.perimeter)
