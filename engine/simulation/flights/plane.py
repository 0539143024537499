"""Escape times on any table in the plane, by the general kernel."""

import copy
import math
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engine.dynamics.billiard import billiard_of, fresnel_of
from engine.glass import Glass
from engine.kernels.plane.arrays import INNER_SQUARED, REACH_SQUARED, PlaneTable
from engine.kernels.plane.coordinates import DELICATE, BoundaryChart, GivenStarts
from engine.kernels.plane.exits import Fates
from engine.kernels.plane.fates import Recorder, record_fates
from engine.kernels.plane.loop import escape_times
from engine.kernels.plane.starts import fill_starts
from engine.kernels.plane.state import PLANE_ROWS
from engine.kernels.plane.timing import PlaneTimer
from engine.kernels.scalar.fresnel import MIRRORS
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE, X, Y
from engine.kernels.simd.lanes import lane_array
from engine.kernels.simd.memory import LABEL, lookup_of
from engine.shapes.table import Table
from engine.simulation.flights.driver import Flight, ParticleSource
from engine.simulation.flights.plane_table.build import plane_table_of
from engine.simulation.flights.plane_table.chart import chart_of
from engine.simulation.flights.trapped import marking_trapped_starts
from engine.stop import Stop

_SHIFTED = [PIECE, X, Y]  # the columns in which a state of the kernel differs from the tracer's
_NO_TIMER = PlaneTimer(np.empty((0, 0)), math.inf, math.inf, np.empty((0, 0)), np.empty(0))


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
    """In one piece of memory, for which NumPy asks for large pages. Small ones cost a third as much as an orbit."""
    time, hole, z, sin_theta, collisions, angle = np.empty((6, count))
    return Fates(time, hole.view(np.int64), z, sin_theta, collisions.view(np.int64), np.zeros(count, bool), angle)


def _read_only(numbers: np.ndarray) -> np.ndarray:
    """The one kind of array for which the kernel is compiled, whatever kind a user gives."""
    view = np.require(numbers, float, ("C", "A", "E")).view()
    view.flags.writeable = False
    return view


_NO_CHART = BoundaryChart(np.empty((0, 0)), np.empty((0, 0)), np.empty(0, np.int64))
_NOT_GIVEN = GivenStarts(_NO_CHART, _read_only(np.empty(0)), _read_only(np.empty(0)), np.empty(0, np.int64))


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
    _untimed = (_NO_TIMER,)

    def __init__(self, table: Table, t_max: float, *, with_islands: bool = False, glass: Glass | None = None) -> None:
        self.t_max = float(t_max)
        self._billiard = billiard_of(table)
        self._arrays, self._origin = plane_table_of(self._billiard)
        self._fresnel = fresnel_of(glass)
        self._is_closed = not table.holes and glass is None
        if with_islands or glass:
            self._arrays = accepting_all_starts(self._arrays)
        if glass:
            pieces = marking_trapped_starts(self._arrays.walls, self._billiard, glass.index)
            self._arrays = _with_pieces(self._arrays, pieces)
        self._shift = LABEL, -self._origin.real, -self._origin.imag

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

    def uniform(self, seed: int, first: int, count: int, stop: Stop | None = None) -> np.ndarray:
        if self._fresnel == MIRRORS:
            return super().uniform(seed, first, count, stop)
        return self.departures(seed, first, count, stop or Stop()).time

    def birkhoff_starts(self, seed: int, first: int, count: int) -> np.ndarray:
        """The rows z and sin θ of the starts of `uniform`."""
        return np.array(self._billiard.birkhoff(self.starts(seed, first + np.arange(count))))

    def departures(self, seed: int, first: int, count: int, stop: Stop) -> Departures:
        """Those of the particles of `uniform`."""
        fates = empty_fates(count)
        self._record(ParticleSource(count, seed=seed, first=first), _NOT_GIVEN, fates._replace(z=fates.z[:0]), stop)
        return Departures(fates.time, fates.hole, fates.angle)

    def fates(self, seed: int, first: int, count: int, stop: Stop) -> Fates:
        """The whole results of the particles of `uniform`."""
        return self._fates(ParticleSource(count, seed=seed, first=first), self._charted, stop)

    def fates_of(self, states: np.ndarray, stop: Stop) -> Fates:
        """Those of the tracer's `states`, which may begin anywhere and at any time."""
        return self._fates(ParticleSource(len(states), self._shifted(states)), self._charted, stop)

    def from_starts(self, z: np.ndarray, sin_theta: np.ndarray, stop: Stop) -> np.ndarray:
        """The escape times of starts in Birkhoff coordinates."""
        fates = empty_fates(len(z))
        self.follow(z % self._billiard.table.perimeter, sin_theta, fates, stop)
        return fates.time

    def follow(
        self, z: np.ndarray, sin_theta: np.ndarray, fates: Fates, stop: Stop, seed: int = 0, first: int = 0
    ) -> None:
        """Fill in the `empty_fates` of starts with z from 0 to the perimeter. Those that provably stay are not traced.

        They are numbered from `first` on for the random numbers of their leaks.
        """
        given = self._charted._replace(z=_read_only(z), sin_theta=_read_only(sin_theta))
        self._record(ParticleSource(len(z), seed=seed, first=first), given, fates, stop)
        if self._is_closed:
            fates.in_island[:] = self._billiard.starts_in_island(z, sin_theta)
        if len(delicate := np.flatnonzero(fates.time == DELICATE)):
            states = self._shifted(self._billiard.states(z[delicate], sin_theta[delicate]))
            source = ParticleSource(len(states), states, seed, first)
            theirs = self._fates(source, self._charted._replace(numbers=delicate), stop)
            for column, part in zip(fates, theirs, strict=True):
                column[delicate] = part

    @cached_property
    def _charted(self) -> GivenStarts:
        """No starts, and the chart in which exits are located."""
        return _NOT_GIVEN._replace(chart=chart_of(self._billiard, self._origin))

    def _fates(self, source: ParticleSource, given: GivenStarts, stop: Stop) -> Fates:
        fates = empty_fates(source.size)
        self._record(source, given, fates, stop)
        return fates

    def _record(self, source: ParticleSource, given: GivenStarts, fates: Fates, stop: Stop) -> None:
        stop.check()
        if self._is_closed:
            fates.time[:] = math.inf
            fates.hole[:] = fates.collisions[:] = 0
            fates.z[:] = fates.sin_theta[:] = fates.angle[:] = math.nan
        else:
            recorder = Recorder(fates, lane_array(PLANE_ROWS), np.zeros(1, np.int64))
            self._drive(record_fates, source, fates.time, stop, given, self._fresnel, recorder)

    def _shifted(self, states: np.ndarray) -> np.ndarray:
        """The tracer's states as the kernel's."""
        shifted = np.array(states, float, order="C")
        shifted[:, _SHIFTED] += self._shift
        return shifted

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
        times, collisions = self._run(source, stop, timer)
        return PlaneResult(times, timer.paused.T, timer.overdue, collisions)
