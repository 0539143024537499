"""A boundary of walls and arcs as the plain tracer sees it, and its Birkhoff coordinates."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine.kernels import tracer
from engine.kernels.tracer import AX, AY, CX, CY, NX, NY, PIECE, RADIUS, VX, VY, Z_END, Z_START, T, X, Y
from engine.stop import Stop
from engine.table import Mushroom

SLICE = 1 << 16  # collisions between two looks at the stop flag, a few milliseconds
STEP = 8 * SLICE  # collisions between two results of a stream

Point = tuple[float, float]


class Segment(NamedTuple):
    """A straight wall from `start` to the start of the next piece."""

    start: Point


class Arc(NamedTuple):
    """An arc from `start` to the start of the next piece. It focuses if `turn`, its angle, is anticlockwise (> 0)."""

    start: Point
    centre: Point
    radius: float
    turn: float


class Billiard:
    """A closed anticlockwise chain of pieces, with holes (piece, start, end) in its straight walls."""

    def __init__(self, pieces: Sequence[Segment | Arc], holes: Sequence[tuple[int, float, float]] = ()) -> None:
        self.holes = np.array(holes, float).reshape(-1, 3)
        self.boundary = np.zeros((len(pieces), Z_END + 1))
        z = 0.0
        for row, piece, following in zip(self.boundary, pieces, [*pieces[1:], pieces[0]], strict=True):
            row[[AX, AY]], row[Z_START] = piece.start, z
            z += _fill_arc(row, piece) if isinstance(piece, Arc) else _fill_segment(row, piece.start, following.start)
            row[Z_END] = z
        index, x, y = np.arange(len(pieces)), self.boundary[:, AX], self.boundary[:, AY]
        (before_x, before_y), (after_x, after_y) = self.normals(index - 1, x, y), self.normals(index, x, y)
        self.boundary[:, tracer.REFLEX_AT_A] = before_x * after_y < before_y * after_x
        self.perimeter = z

    def normals(self, piece: np.ndarray, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The inward normals at points of the given pieces."""
        column = self.boundary.T
        curved = column[RADIUS][piece] != 0
        radius = np.where(curved, column[RADIUS][piece], 1.0)
        return (
            np.where(curved, (column[CX][piece] - x) / radius, column[NX][piece]),
            np.where(curved, (column[CY][piece] - y) / radius, column[NY][piece]),
        )

    def states(self, z: np.ndarray, sin_theta: np.ndarray) -> np.ndarray:
        """The states at t = 0 of starts in Birkhoff coordinates. A corner belongs to the piece that starts there."""
        z = z % self.perimeter
        piece = np.searchsorted(self.boundary[:, Z_START], z, side="right") - 1
        column = self.boundary[piece].T
        along, curved = z - column[Z_START], column[RADIUS] != 0
        turn = along / np.where(curved, column[RADIUS], 1.0)
        from_x, from_y, cos, sin = column[AX] - column[CX], column[AY] - column[CY], np.cos(turn), np.sin(turn)
        x = np.where(curved, column[CX] + from_x * cos - from_y * sin, column[AX] + along * column[NY])
        y = np.where(curved, column[CY] + from_y * cos + from_x * sin, column[AY] - along * column[NX])
        nx, ny = self.normals(piece, x, y)
        cos_theta = np.sqrt((1 - sin_theta) * (1 + sin_theta))
        vx, vy = sin_theta * ny + cos_theta * nx, cos_theta * ny - sin_theta * nx
        return np.column_stack([piece, x, y, vx, vy, np.zeros_like(x)])

    def birkhoff(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (z, sin θ) of states."""
        piece, column = states[:, PIECE].astype(np.intp), self.boundary.T
        x, y, start = states[:, X], states[:, Y], column[Z_START][piece]
        nx, ny = self.normals(piece, x, y)
        z = start + (x - column[AX][piece]) * ny - (y - column[AY][piece]) * nx
        for arc in np.flatnonzero(column[RADIUS]):
            row, on = self.boundary[arc], piece == arc
            from_x, from_y = x[on] - row[CX], y[on] - row[CY]
            turn = np.arctan2(row[NX] * from_y - row[NY] * from_x, row[NX] * from_x + row[NY] * from_y)
            z[on] = (row[Z_START] + row[Z_END]) / 2 + turn * row[RADIUS]
        z = np.clip(z, start, np.nextafter(column[Z_END], 0)[piece])
        return z, np.clip(states[:, VX] * ny - states[:, VY] * nx, -1, 1)

    def trace(self, start: np.ndarray, collisions: int, stop: Stop) -> tuple[np.ndarray, int]:
        """The states of an orbit, from `start` until it escapes or has made `collisions`, and its fate."""
        path = np.empty((collisions + 1, T + 1))
        path[0], row, fate = start, 0, tracer.FLYING
        while row < collisions and fate == tracer.FLYING:
            stop.check()
            made, fate = tracer.follow(self.boundary, self.holes, path, row, 1, math.inf, min(SLICE, collisions - row))
            row += made
        return path[: row + 1], fate

    def stretches(self, start: np.ndarray, collisions: int, stop: Stop) -> Iterator[np.ndarray]:
        """An orbit of any length in bounded memory: paths that each begin with the last state of the one before."""
        fate = tracer.FLYING
        while collisions > 0 and fate == tracer.FLYING:
            path, fate = self.trace(start, min(collisions, SLICE // 4), stop)
            start, collisions = path[-1], collisions - (len(path) - 1)
            yield path

    def advance(self, states: np.ndarray, fates: np.ndarray, until: float, stop: Stop, budget: float = math.inf) -> int:
        """Bring the flying particles to their last collisions before `until`, in place.

        Returns the number of flights traced. If that exceeds `budget`, the work may be unfinished.
        """
        row = flights = 0
        while row < len(states) and flights <= budget:
            stop.check()
            row, left = tracer.follow_all(self.boundary, self.holes, states, fates, row, until, SLICE)
            flights += SLICE - left
        return flights


def times_of_escape(states: np.ndarray, fates: np.ndarray) -> np.ndarray:
    """After `advance`: when each particle escaped, inf if it is still flying, and nan if it is lost."""
    return np.select([fates == tracer.FLYING, fates == tracer.LOST], [np.inf, np.nan], states[:, T])


def slices(count: int, stop: Stop) -> Iterator[slice]:
    """Cut array work into parts, with a look at the stop flag before each."""
    for first in range(0, count, SLICE // 4):
        stop.check()
        yield slice(first, first + SLICE // 4)


@functools.lru_cache(maxsize=64)
def billiard_of(table: Mushroom, *, closed: bool = False) -> Billiard:
    """A mushroom's pieces, in the order of `table.walls`."""
    *corners, arc_start = ((x, y) for x, y in table.corners.tolist())
    pieces: list[Segment | Arc] = [Arc(arc_start, (0.0, 0.0), 1.0, table.walls[0].z_end), *map(Segment, corners)]
    wall = piece_named(table, "right stem")
    # A hole that reaches its wall's end has no upper limit, so that rounding leaves no sliver of wall there.
    holes = [(wall, start, end if end < table.wall_length else math.inf) for start, end in table.holes]
    return Billiard(pieces, [] if closed else holes)


def piece_named(table: Mushroom, name: str) -> int:
    """The index of a wall, or NOWHERE if the table has none of that name."""
    return next((index for index, wall in enumerate(table.walls) if wall.name == name), tracer.NOWHERE)


def _fill_segment(row: np.ndarray, start: Point, end: Point) -> float:
    length = math.dist(start, end)
    row[[NX, NY]] = (start[1] - end[1]) / length, (end[0] - start[0]) / length
    return length


def _fill_arc(row: np.ndarray, arc: Arc) -> float:
    middle = math.atan2(arc.start[1] - arc.centre[1], arc.start[0] - arc.centre[0]) + arc.turn / 2
    row[[NX, NY]], row[[CX, CY]] = (math.cos(middle), math.sin(middle)), arc.centre
    row[RADIUS], row[tracer.COS_HALF_ANGLE] = math.copysign(arc.radius, arc.turn), math.cos(arc.turn / 2)
    return arc.radius * abs(arc.turn)
