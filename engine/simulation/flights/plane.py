"""Escape times on any table in the plane, by the general kernel."""

import copy
import math
from typing import NamedTuple, Self

import numpy as np

from engine.dynamics.billiard import billiard_of, fresnel_of
from engine.glass import Glass
from engine.kernels.plane.arrays import INNER_SQUARED, REACH_SQUARED, PlaneTable
from engine.kernels.plane.coordinates import BoundaryChart, Fates, GivenStarts, fill_fates, fill_states
from engine.kernels.plane.exits import Exits, fill_angles, new_exits
from engine.kernels.plane.loop import escape_times
from engine.kernels.plane.starts import fill_starts
from engine.kernels.plane.state import PLANE_ROWS
from engine.kernels.plane.timing import PlaneTimer
from engine.kernels.scalar.fresnel import MIRRORS
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE, X, Y
from engine.kernels.scalar.walls import ARC, KIND, SEGMENT
from engine.kernels.simd.lanes import LANES, lane_array
from engine.kernels.simd.memory import LABEL, lookup_of
from engine.shapes.table import Table
from engine.simulation.flights.driver import Flight, ParticleSource
from engine.simulation.flights.plane_table.build import plane_table_of
from engine.simulation.flights.trapped import marking_trapped_starts
from engine.stop import Stop

_SHIFTED = [PIECE, X, Y]  # the columns in which a state of the kernel differs from the tracer's
_NO_TIMER = PlaneTimer(np.empty((0, 0)), math.inf, math.inf, np.empty((0, 0)), np.empty(0))
_NONE_DELICATE = np.empty(0, bool)
_NO_EXITS = new_exits(0, _NONE_DELICATE)


class Timing(NamedTuple):
    """A table's `regions`, the length above which an episode is `long`, and the time after which a particle pauses."""

    regions: np.ndarray
    long: float
    pause: float


class PlaneResult(NamedTuple):
    """Escape times or PAUSED, and a column for each particle from which a paused one goes on.

    `overdue` is the time at which an episode first became long, or inf. `collisions` are those of all the particles.
    """

    times: np.ndarray
    paused: np.ndarray
    overdue: np.ndarray
    collisions: int


class Departures(NamedTuple):
    """When each particle left, by which `hole`, and the `angle` of its ray outside, anticlockwise from +x.

    Holes count from 1 in the order of z, and −1 is a leak through glass. An angle is from 0 to under 2π. A particle
    that has not left has the hole 0 and the angle nan, and the time inf, or nan if it is lost.
    """

    time: np.ndarray
    hole: np.ndarray
    angle: np.ndarray


def empty_fates(count: int) -> Fates:
    return Fates(*(np.empty(count, kind) for kind in (float, np.int64, float, float, np.int64, bool)))


def accepting_all_starts(arrays: PlaneTable) -> PlaneTable:
    """A table on which the kernel rejects no start for being in an island."""
    pieces = arrays.walls.pieces.rows.copy()
    pieces[:, [INNER_SQUARED, REACH_SQUARED]] = 0, math.inf
    return _with_pieces(arrays, pieces)


def _with_pieces(arrays: PlaneTable, pieces: np.ndarray) -> PlaneTable:
    return arrays._replace(walls=arrays.walls._replace(pieces=lookup_of(pieces)))


class PlaneFlight(Flight):
    """With `glass` every wall leaks, islands too, so its uniform starts are all the initial conditions."""

    _kernel = staticmethod(escape_times)
    _rows = PLANE_ROWS

    def __init__(self, table: Table, t_max: float, *, with_islands: bool = False, glass: Glass | None = None) -> None:
        self.t_max = float(t_max)
        self._billiard = billiard_of(table)
        self._arrays, self._origin = plane_table_of(self._billiard)
        self._chart = BoundaryChart(np.array(table.joints), self._billiard.senses)
        kinds = self._billiard.boundary[:, KIND]
        self._other_kinds = np.flatnonzero((kinds != SEGMENT) & (kinds != ARC)).tolist()
        self._fresnel = fresnel_of(glass)
        self._untimed = _NO_TIMER, _NO_EXITS, self._fresnel
        if with_islands or glass:
            self._arrays = accepting_all_starts(self._arrays)
        if glass:
            pieces = marking_trapped_starts(self._arrays.walls, self._billiard, glass.index)
            self._arrays = _with_pieces(self._arrays, pieces)
        self._shift = LABEL, -self._origin.real, -self._origin.imag

    @property
    def _is_closed(self) -> bool:
        return super()._is_closed and self._fresnel == MIRRORS

    def until(self, t_max: float) -> Self:
        """The same prepared table with another `t_max`."""
        other = copy.copy(self)
        other.t_max = float(t_max)
        return other

    def starts(self, seed: int, numbers: np.ndarray) -> np.ndarray:
        """The tracer's states of the uniform starts with these numbers."""
        states = np.empty((len(numbers), STATE_SIZE))
        queue = lane_array(PLANE_ROWS)
        arrays = self._arrays if self._fresnel == MIRRORS else accepting_all_starts(self._arrays)
        fill_starts(queue, np.uint64(seed), numbers, arrays.facets, arrays.walls.pieces, states)
        states[:, _SHIFTED] -= self._shift
        return states

    def departures(self, seed: int, first: int, count: int, stop: Stop) -> Departures:
        """Those of the particles of `uniform`."""
        return self._recorded(ParticleSource(count, seed=seed, first=first), _NONE_DELICATE, stop)[0]

    def departures_of(self, states: np.ndarray, seed: int, first: int, stop: Stop) -> Departures:
        """Those of the tracer's `states`, which are numbered from `first` on for the random numbers of their leaks."""
        starts = np.array(states, float, order="C")
        starts[:, _SHIFTED] += self._shift
        return self._recorded(ParticleSource(len(starts), starts, seed, first), np.zeros(len(starts), bool), stop)[0]

    def _recorded(self, source: ParticleSource, delicate: np.ndarray, stop: Stop) -> tuple[Departures, Exits]:
        exits = new_exits(source.size, delicate)
        if self._is_closed:
            exits.holes[:] = exits.collisions[:] = 0
        times, _ = self._run(source, stop, _NO_TIMER, exits, self._fresnel)
        angles = np.empty(source.size)
        fill_angles(exits, self._fresnel.refractive_index, angles)
        return Departures(times, exits.holes, angles), exits

    def from_starts(self, z: np.ndarray, sin_theta: np.ndarray, stop: Stop) -> np.ndarray:
        """The escape times of starts in Birkhoff coordinates."""
        fates = empty_fates(len(z))
        self.follow(z % self._billiard.table.perimeter, sin_theta, fates, stop)
        return fates.time

    def follow(self, z: np.ndarray, sin_theta: np.ndarray, fates: Fates, stop: Stop) -> None:
        """Fill in the `fates` of starts with z from 0 to the perimeter. Those in a known island are not traced."""
        table, origin = self._billiard.table, self._origin
        z = np.where(z < table.perimeter, z, 0.0)
        starts = GivenStarts(np.empty((len(z), STATE_SIZE)), np.empty(len(z), bool), np.empty(len(z), np.intp))
        for piece, rows in self._on_other_kinds(z):
            x, y = table.pieces[piece].point(z[rows] - table.joints[piece])
            starts.states[rows, X] = x - origin.real
            starts.states[rows, Y] = y - origin.imag
        count = fill_states(self._arrays, self._chart, z, np.array(sin_theta, float), starts, fates)

        (times, _, _), exits = self._recorded(ParticleSource(count, starts.states), starts.delicate, stop)
        fill_fates(self._arrays.boundary, self._chart, starts, times, exits, fates)
        for piece, numbers in self._on_other_kinds(fates.z, starts.rows[:count]):
            last = exits.blocks[numbers // LANES, :, numbers % LANES]
            x, y = last[:, X] + origin.real, last[:, Y] + origin.imag
            exit_z = table.joints[piece] + np.clip(table.pieces[piece].along(x, y), 0, table.pieces[piece].length)
            fates.z[starts.rows[numbers]] = exit_z

    def _on_other_kinds(self, z: np.ndarray, rows: np.ndarray | slice = slice(None)) -> list[tuple[int, np.ndarray]]:
        """Each piece that is neither segment nor arc, and alone knows its arc length, with the `z[rows]` on it."""
        if not self._other_kinds:
            return []
        pieces = np.where(np.isnan(z[rows]), -1, self._billiard.table.piece_at(z[rows]))
        return [(piece, on_it) for piece in self._other_kinds if len(on_it := np.flatnonzero(pieces == piece))]

    def launch(self, seed: int, first: int, count: int, timing: Timing, stop: Stop) -> PlaneResult:
        """The particles of `uniform`, as far as a pause and with their episodes timed."""
        return self._timed(ParticleSource(count, seed=seed, first=first), timing, stop)

    def resume(self, paused: np.ndarray, timing: Timing, stop: Stop) -> PlaneResult:
        """Send paused particles on. A pause changes no bit of an orbit."""
        return self._timed(ParticleSource(paused.shape[1], np.ascontiguousarray(paused.T)), timing, stop)

    def normals(self, paused: np.ndarray) -> np.ndarray:
        """The rows nx and ny of the inward normals at paused particles."""
        states = paused[:STATE_SIZE].T.copy()
        states[:, _SHIFTED] -= self._shift
        return self._billiard.normals(states)

    def _timed(self, source: ParticleSource, timing: Timing, stop: Stop) -> PlaneResult:
        timer = PlaneTimer(
            regions=np.ascontiguousarray(timing.regions[:, :2]),
            long=float(timing.long),
            pause=float(timing.pause),
            paused=np.empty((source.size, STATE_SIZE + 1)),
            overdue=np.full(source.size, math.inf),
        )
        times, collisions = self._run(source, stop, timer, _NO_EXITS, MIRRORS)
        return PlaneResult(times, timer.paused.T, timer.overdue, collisions)
