"""The tail method's propagator for every table in the plane but a round mushroom.

`regions.py` finds its regions. An initial condition is a state of the plain tracer. The particles of splitting move on
the general vector kernel. The draws of importance sampling move on the plain tracer, which can skip over most of a long
episode. tests/simulation/test_plane_tail.py holds the skips and the episodes of both to orbits that are traced
collision by collision.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.kernels.scalar.timed_flight import (
    EPISODE_LENGTH,
    EPISODE_LIMIT,
    OVERDUE_TIME,
    RESULT,
    STALLED,
    TIMED_STATE_SIZE,
    Ending,
    TimedTable,
    follow_timed,
)
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE, VX, VY, T
from engine.kernels.scalar.walls import RADIUS
from engine.shapes.pieces import Arc, EllipticArc
from engine.shapes.table import Table
from engine.simulation.flights.plane import PlaneFlight, PlaneResult, Timing
from engine.simulation.tail.costs import tracer_cost
from engine.simulation.tail.interface import EpisodeLengths, ParticleRange, Propagated, Proposal, region_rows
from engine.simulation.tail.proposal.plane_density import plane_proposal
from engine.simulation.tail.regions import sticky_walls
from engine.stop import Stop

_PATIENCE = 128.0  # collisions in a room before a skip is tried. They cost about as much as the skip
_PATIENCE_GROWTH = 1.2  # with each skip, so that no particle needs many
_VELOCITY = slice(VX, VY + 1)


class _Traced(NamedTuple):
    """The final `states`, with the columns of `engine.kernels.scalar.timed_flight`, and the cost of reaching them."""

    states: np.ndarray
    cost: float


class PlanePropagator:
    """The `Propagator` of any table in the plane."""

    draw_cost = 3000.0

    def __init__(self, table: Table, t_max: float, stop: Stop) -> None:
        self.table = table
        self.t_max = t_max
        self._billiard = billiard = billiard_of(table)
        # Whether an episode has become long by t_max can depend on the flight that follows.
        self._flight = PlaneFlight(table, t_max + table.perimeter)
        self._sticky = sticky_walls(billiard, t_max, stop)
        self._skippable = [chords for chords in self._sticky.rooms if chords.is_exact]
        self.regions = self._sticky.regions
        self._region_rows = region_rows(billiard, self.regions)
        self._timed_table = TimedTable(billiard.boundary, billiard.holes, self._region_rows, self._marks())

    def proposal(self, long: float, stop: Stop) -> Proposal:
        return plane_proposal(self, self._sticky, long, stop)

    def uniform_starts(self, seed: int, count: int) -> np.ndarray:
        return self._flight.starts(seed, np.arange(count)).T

    def tracer_states(self, starts: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(starts.T)

    def time_reversed(self, starts: np.ndarray) -> np.ndarray:
        normals = self._billiard.normals(starts.T)
        velocities = starts[_VELOCITY]
        backward = starts.copy()
        backward[_VELOCITY] = 2 * (normals * velocities).sum(axis=0) * normals - velocities
        return backward

    def remaining_episode(self, starts: np.ndarray, most: float, stop: Stop) -> EpisodeLengths:
        ending = Ending(t_max=float(most + self.table.perimeter), one_episode=True, patience=_PATIENCE)
        states, cost = self._traced(starts, math.inf, ending, stop)
        is_lost = np.isnan(states[:, RESULT])
        return EpisodeLengths(np.where(is_lost, np.nan, states[:, EPISODE_LENGTH]), cost)

    def follow(self, starts: np.ndarray, limits: np.ndarray, stop: Stop) -> Propagated:
        ending = Ending(t_max=float(self.t_max), one_episode=False, patience=_PATIENCE)
        states, cost = self._traced(starts, limits, ending, stop)
        none_paused = np.empty((0, len(states)))
        return Propagated(states[:, RESULT], none_paused, states[:, OVERDUE_TIME], cost)

    def launch(self, particles: ParticleRange, pause: float, long: float, stop: Stop) -> Propagated:
        return self._propagated(self._flight.launch(*particles, Timing(self._region_rows, long, pause), stop))

    def resume(self, paused: np.ndarray, pause: float, long: float, stop: Stop) -> Propagated:
        return self._propagated(self._flight.resume(paused, Timing(self._region_rows, long, pause), stop))

    def times_reached(self, paused: np.ndarray) -> np.ndarray:
        return paused[T]

    def perturbed(self, paused: np.ndarray, size: float | np.ndarray) -> np.ndarray:
        """Turned towards the inward normal, so that no particle is sent into its wall."""
        heading = paused[_VELOCITY] + size * self._flight.normals(paused)
        turned = paused.copy()
        turned[_VELOCITY] = heading / np.hypot(*heading)
        return turned

    def _marks(self) -> np.ndarray:
        """What a drifting orbit among straight walls can run into: corners, holes' ends and dispersing walls."""
        table = self.table
        hole_ends = np.transpose(table.point(np.ravel(table.hole_bands)))
        rows = [(x, y, 0.0, 0.0, 0.0, 0.0) for x, y in (*table.corners, *hole_ends)]
        for piece, radius in zip(table.pieces, self._billiard.boundary[:, RADIUS], strict=True):
            if isinstance(piece, Arc | EllipticArc) and radius < 0:
                first, second = piece.semidiameters
                rows.append((*piece.centre, first.real, first.imag, second.real, second.imag))
        return np.array(rows)

    def _propagated(self, result: PlaneResult) -> Propagated:
        collision_cost = 6.0 + len(self.table.pieces) / 2
        return Propagated(result.times, result.paused, result.overdue, result.collisions * collision_cost)

    def _traced(self, starts: np.ndarray, limits: float | np.ndarray, ending: Ending, stop: Stop) -> _Traced:
        """Follow initial conditions on the plain tracer. Those that stall in a room are skipped ahead, and go on."""
        states = np.full((starts.shape[1], TIMED_STATE_SIZE), np.nan)
        states[:, :STATE_SIZE] = starts.T
        states[:, EPISODE_LIMIT] = limits
        states[:, OVERDUE_TIME] = math.inf
        unfinished = np.arange(len(states))
        collisions = 0
        while len(unfinished):
            moving = states[unfinished]
            row = 0
            while row < len(moving):
                row, made = follow_timed(self._timed_table, ending, moving, stop.flag, row)
                collisions += made
                stop.check()
            is_stalled = moving[:, RESULT] == STALLED
            for room in self._skippable:
                here = is_stalled & np.isin(moving[:, PIECE], room.arcs)
                if here.any():
                    moving[here, :STATE_SIZE] = room.skipped(moving[here, :STATE_SIZE], ending.t_max)
            states[unfinished] = moving
            unfinished = unfinished[is_stalled]
            ending = ending._replace(patience=ending.patience * _PATIENCE_GROWTH)
        return _Traced(states, collisions * tracer_cost(self.table))
