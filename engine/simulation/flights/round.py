"""Escape times on a round mushroom, by the round kernel."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.kernels.random import fill_uniform
from engine.kernels.round.hat import OVERLAP
from engine.kernels.round.loop import escape_times, fill_starts
from engine.kernels.round.starts import SIDE_NAMES, TANGENT_X, TANGENT_Y
from engine.kernels.round.state import LINE_SIZE, ROUND_ROWS, HatGeometry, RoundTable, StemGeometry
from engine.kernels.round.timing import RoundTimer
from engine.kernels.simd.lanes import lane_array
from engine.shapes.mushroom import Mushroom
from engine.simulation.flights.driver import Flight, ParticleSource
from engine.stop import Stop

_ROUNDING = 2.0**-48  # a few times that of a double
_NO_EXITS = np.empty(0)


class RoundResult(NamedTuple):
    """Escape times or PAUSED, and what a `RoundTimer` has found. `iterations` are summed over the particles."""

    times: np.ndarray
    lines: np.ndarray
    longest_in_hat: np.ndarray
    longest_in_stem: np.ndarray
    overdue: np.ndarray
    iterations: int


def _timer(count: int, pause: float, limits: ArrayLike) -> RoundTimer:
    return RoundTimer(
        pause=float(pause),
        lines=np.zeros((LINE_SIZE, 0 if pause == math.inf else count)),
        limits=np.full(count, limits, float),
        longest_in_hat=np.zeros(count),
        longest_in_stem=np.zeros(count),
        overdue=np.full(count, math.inf),
    )


_NO_TIMER = _timer(0, math.inf, math.inf)


class RoundFlight(Flight):
    _kernel = staticmethod(escape_times)
    _rows = ROUND_ROWS

    def __init__(self, table: Mushroom, t_max: float, *, with_islands: bool = False) -> None:
        self.t_max = float(t_max)
        self._perimeter = table.perimeter
        self._arrays = _round_table_of(table)
        self._with_islands = with_islands

    def uniform(self, seed: int, first: int, count: int, stop: Stop | None = None) -> np.ndarray:
        times, _ = self._run(self._source(seed, first, count), stop, _NO_TIMER, _NO_EXITS)
        return times

    def exits(self, seed: int, first: int, count: int, stop: Stop) -> tuple[np.ndarray, np.ndarray]:
        """The escape times of `uniform`, and the number of each particle's hole, or 0 for none."""
        along = np.zeros(count)
        times, _ = self._run(self._source(seed, first, count), stop, _NO_TIMER, along)
        starts, ends = self._arrays.holes.T
        holes = np.ones(count, np.int64)
        for divide in (ends[:-1] + starts[1:]) / 2:
            holes += along > divide
        return times, holes * np.isfinite(times)

    def birkhoff_starts(self, seed: int, first: int, count: int) -> np.ndarray:
        """The rows z and sin θ of the starts of `uniform`."""
        if self._with_islands:
            return self._source(seed, first, count).starts
        starts = np.empty((2, count))
        fill_starts(self._arrays, lane_array(ROUND_ROWS), np.uint64(seed), first, starts)
        return starts

    def _source(self, seed: int, first: int, count: int) -> ParticleSource:
        if not self._with_islands:
            return ParticleSource(count, seed=seed, first=first)
        # The kernel itself draws only from the sea.
        numbers = np.empty((2, count))
        fill_uniform(np.uint64(seed), first, 0, numbers)
        return ParticleSource(count, np.array([self._perimeter * numbers[0], 2 * numbers[1] - 1]))

    def launch(self, seed: int, first: int, count: int, pause: float, limit: float, stop: Stop) -> RoundResult:
        """The particles of `uniform`, followed as by `until_pause`."""
        return self._timed(ParticleSource(count, seed=seed, first=first), pause, limit, stop)

    def from_starts(self, z: ArrayLike, sin_theta: ArrayLike, stop: Stop | None = None) -> np.ndarray:
        """The escape times of starts in Birkhoff coordinates. A corner belongs to the wall that starts there."""
        return self.until_pause(np.reshape(np.broadcast_arrays(z, sin_theta), (2, -1)), math.inf, stop).times

    def until_pause(
        self, starts: ArrayLike, pause: float, stop: Stop | None = None, limits: ArrayLike = math.inf
    ) -> RoundResult:
        """Follow each particle until it escapes, or first leaves the stem after `pause`, and time its episodes.

        A line is a column (vx, vy, ℓ, clock), as in `engine.kernels.round.state`, and it is its clock that must be past
        `pause`. `starts` has such columns, which go on from the mouth, or columns (z, sin θ).
        """
        columns = np.array(starts, float, order="C")
        if columns.ndim != 2 or len(columns) not in (2, LINE_SIZE):
            raise InputError(f"starts must have 2 or {LINE_SIZE} rows, not the shape {columns.shape}")
        if not np.isfinite(columns).all():
            raise InputError("every start must be finite")
        if len(columns) == 2:
            z, sin_theta = columns
            if (np.abs(sin_theta) > 1).any():
                raise InputError(f"sin θ must be from -1 to 1, not {sin_theta[np.abs(sin_theta).argmax()]}")
            outside = (z < 0) | (z >= self._perimeter)
            z[outside] = z[outside] % self._perimeter % self._perimeter  # the first can round up to the perimeter
        return self._timed(ParticleSource(columns.shape[1], columns), pause, limits, stop)

    def _timed(self, source: ParticleSource, pause: float, limits: ArrayLike, stop: Stop | None) -> RoundResult:
        timer = _timer(source.size, pause, limits)
        times, iterations = self._run(source, stop, timer, _NO_EXITS)
        return RoundResult(times, timer.lines, timer.longest_in_hat, timer.longest_in_stem, timer.overdue, iterations)


def _round_table_of(table: Mushroom) -> RoundTable:
    rho = float(table.rho)
    sine, cosine = table.rim
    hat = HatGeometry(rho, table.rooms[0].opening, sine, cosine, overlap=OVERLAP if rho == 1 else 0.0)
    sides = _sides(table)
    right_side = sides[SIDE_NAMES.index("right stem")].tolist()
    extent = table.stem_at()
    stem = StemGeometry(
        half_width=extent.half_width,
        top=extent.top,
        bottom=extent.bottom,
        wall=table.wall_length,
        sine=right_side[TANGENT_X],
        cosine=right_side[TANGENT_Y],
        clearance=_ROUNDING * table.perimeter if table.stem == "triangular" else 0.0,
    )
    return RoundTable(hat, stem, sides, np.array(table.holes, float))


def _sides(table: Mushroom) -> np.ndarray:
    """The straight walls, as `engine.kernels.round.starts` takes them."""
    sides = {}
    for wall, ((x, y), (end_x, end_y)) in zip(table.walls[1:], pairwise(table.corners.tolist()), strict=True):
        length = math.hypot(end_x - x, end_y - y)
        tx, ty = (end_x - x) / length, (end_y - y) / length
        sides[wall.name] = (wall.z_start, tx, ty, x * ty - y * tx, x * tx + y * ty)
    # Written out, the base walls are exactly radial, which keeps ℓ precise near the island's border.
    sine, cosine = table.rim
    right_z = sides["right base"][0] if "right base" in sides else table.perimeter
    sides["left base"] = (table.rooms[0].opening, sine, -cosine, 0.0, -1.0)
    sides["right base"] = (right_z, sine, cosine, 0.0, float(table.rho))
    sides.setdefault("foot", sides["right stem"])
    return np.array([sides[name] for name in SIDE_NAMES])
