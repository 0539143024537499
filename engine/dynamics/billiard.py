"""A table on the plain tracer: its orbits, and the Birkhoff coordinates (z, sin θ) of its states."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from engine.dynamics.boundary import boundary_of, holes_of, normals_at, senses_of
from engine.glass import Glass
from engine.kernels.random import stream_of
from engine.kernels.scalar.fresnel import FIRST_DRAW, MIRRORS, Fresnel
from engine.kernels.scalar.recurrences import Section
from engine.kernels.scalar.step import FLYING, LOST, hole_at
from engine.kernels.scalar.tracer import NO_LEAKS, PIECE, STATE_SIZE, VX, VY, Leaks, T, X, Y, follow, follow_all
from engine.kernels.scalar.walls import KIND, ROUNDING, SEGMENT
from engine.shapes.table import Table, check_table
from engine.stop import Stop
from engine.theory.sections import PoincareSection

STOP_INTERVAL = 1 << 16  # collisions between two looks at the stop flag, a few milliseconds
RESULT_INTERVAL = 8 * STOP_INTERVAL  # collisions between two results of a stream
_FEW_PIECES = 32  # a flight costs about as much as one more for each so many pieces


class Billiard:
    """A table as the arrays of `engine.kernels.scalar`: its `boundary`, its `holes`, and its `mouths`.

    `senses` is −1 for each piece along which z has the table on its right, and else 1. A flight takes `effort` times as
    long as on a table of few walls, so budgets of flights are divided by that.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.senses = senses_of(table)
        self.boundary = boundary_of(table, self.senses)
        self.holes = holes_of(table, self.boundary)
        self.mouths = np.array(table.mouths, float).reshape(-1, 4)
        self.rounding = float(self.boundary[0, ROUNDING])
        self.effort = math.ceil(len(table.pieces) / _FEW_PIECES)
        self.is_polygon = bool((self.boundary[:, KIND] == SEGMENT).all())  # in which no orbit is chaotic

    def pieces_of(self, *walls: str) -> np.ndarray:
        """Which pieces belong to the named walls."""
        return np.array([piece.name in walls for piece in self.table.pieces])

    def section_of(self, section: PoincareSection | None = None) -> Section:
        """A section as the kernels take it. None gives one that no orbit meets."""
        if section is None:
            return Section(np.empty((0, 4)), np.empty(0, complex), self.pieces_of())
        axes = np.array([room.axis for room in section.rooms], complex)
        return Section(section.mouths, axes, self.pieces_of() if section.rooms else self.pieces_of(section.name))

    def normals(self, states: np.ndarray) -> np.ndarray:
        """The rows nx and ny of the inward normals at the states' points."""
        return normals_at(self.boundary, states)

    def states(self, z: np.ndarray, sin_theta: np.ndarray) -> np.ndarray:
        """The states at t = 0 of starts in Birkhoff coordinates. A corner belongs to the piece that starts there."""
        piece = self.table.piece_at(z % self.table.perimeter)
        states = np.zeros((len(z), STATE_SIZE))
        states[:, PIECE] = piece
        states[:, X], states[:, Y] = self.table.point(z)
        nx, ny = self.normals(states)
        sin = sin_theta * self.senses[piece]
        cos = np.sqrt((1 - sin) * (1 + sin))
        states[:, VX], states[:, VY] = sin * ny + cos * nx, cos * ny - sin * nx
        return states

    def birkhoff(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (z, sin θ) of states."""
        piece = states[:, PIECE].astype(np.intp)
        joints = self.table.joints
        by_piece = np.argsort(piece.astype(np.int16), kind="stable")  # a radix sort, at this size of integer
        counts = np.bincount(piece)
        z = np.empty(len(states))
        for index, last in zip(np.flatnonzero(counts).tolist(), np.cumsum(counts[counts > 0]).tolist(), strict=True):
            rows = by_piece[last - counts[index] : last]
            along = self.table.pieces[index].along(states[rows, X], states[rows, Y])
            z[rows] = np.clip(joints[index] + along, joints[index], math.nextafter(joints[index + 1], 0))
        nx, ny = self.normals(states)
        return z, np.clip(states[:, VX] * ny - states[:, VY] * nx, -1, 1) * self.senses[piece]

    def hole_of(self, state: np.ndarray) -> int:
        """The number of the hole that a state is in, or 0."""
        return hole_at(self.boundary, self.holes, int(state[PIECE]), state[X], state[Y])

    def in_island(self, states: np.ndarray) -> np.ndarray:
        """Which states are known to be regular."""
        piece = states[:, PIECE].astype(np.intp)
        regular = np.zeros(len(states), bool)
        for room in self.table.rooms:
            regular |= self.pieces_of(*room.walls)[piece] & room.is_regular(*states[:, X : VY + 1].T)
        return regular

    def starts_in_island(self, z: np.ndarray, sin_theta: np.ndarray) -> np.ndarray:
        return self.in_island(self.states(z, sin_theta)) if self.table.rooms else np.zeros(len(z), bool)

    def trace(self, start: np.ndarray, collisions: int, stop: Stop, leaks: Leaks = NO_LEAKS) -> tuple[np.ndarray, int]:
        """The states of an orbit, from `start` until it escapes or has made `collisions`, and its fate."""
        path = np.empty((collisions + 1, STATE_SIZE))
        path[0] = start
        row = 0
        fate = FLYING
        while row < collisions and fate == FLYING:
            stop.check()
            wanted = min(STOP_INTERVAL // self.effort, collisions - row)
            later = leaks._replace(first_draw=leaks.first_draw + row)
            made, fate = follow(self.boundary, self.holes, path, row, 1, math.inf, wanted, later)
            row += made
        return path[: row + 1], fate

    def paths(self, start: np.ndarray, collisions: int, stop: Stop) -> Iterator[np.ndarray]:
        """An orbit of any length in bounded memory: paths that each begin with the last state of the one before."""
        fate = FLYING
        while collisions > 0 and fate == FLYING:
            path, fate = self.trace(start, min(collisions, STOP_INTERVAL // 4), stop)
            start = path[-1]
            collisions -= len(path) - 1
            yield path

    def advance(self, states: np.ndarray, fates: np.ndarray, until: float, stop: Stop, budget: float = math.inf) -> int:
        """Bring the flying particles to their last collisions before `until`, in place.

        Returns the number of flights traced. If that exceeds `budget`, the work may be unfinished.
        """
        allowed = STOP_INTERVAL // self.effort
        row = flights = 0
        while row < len(states) and flights <= budget:
            stop.check()
            row, left = follow_all(self.boundary, self.holes, states, fates, row, until, allowed)
            flights += allowed - left
        return flights


def fresnel_of(glass: Glass | None) -> Fresnel:
    if glass is None:
        return MIRRORS
    return Fresnel(glass.index, glass.index if glass.polarisation == "tm" else 1 / glass.index)


def leaks_of(glass: Glass | None, seed: int, particle: int) -> Leaks:
    """What decides the leaks of a seed's particle of this number, on the tracer as in the general kernel."""
    if glass is None:
        return NO_LEAKS
    return Leaks(fresnel_of(glass), np.uint64(stream_of(np.uint64(seed), particle)), FIRST_DRAW)


def times_of_escape(states: np.ndarray, fates: np.ndarray) -> np.ndarray:
    """After `advance`: when each particle escaped, inf if it is still flying, and nan if it is lost."""
    return np.select([fates == FLYING, fates == LOST], [np.inf, np.nan], states[:, T])


def billiard_of(table: Table, *, closed: bool = False) -> Billiard:
    """The `Billiard` of a table in the plane. Recent ones are remembered, so don't change their arrays.

    A `closed` one has the rooms of the table without holes, whose islands no hole drains.
    """
    check_table(table)
    return _remembered(table.closed if closed else table)


_remembered = functools.lru_cache(maxsize=64)(Billiard)
