"""The long stays of any table in the plane: in each of its rooms, and among its other straight walls."""

import math
from functools import partial

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.dynamics.chords import Chords
from engine.kernels import tracer
from engine.kernels.tracer import PIECE, VX, VY, T
from engine.kernels.watch import COLUMNS, END, LASTED, LIMIT, OVERDUE, SINCE, STALLED, watch
from engine.shapes.table import Table
from engine.simulation.plane_flight import PlaneFlight
from engine.simulation.plane_proposal import Aim, PlaneProposal, StraightWalls
from engine.simulation.scouting import SCOUT_SEED, scouted_strips
from engine.simulation.stays import Flown, Trap, trap_rows
from engine.simulation.strips import Strips, family_strips, mixed, one_strip, room_strips
from engine.stop import Stop

_PATIENCE = 128  # collisions in a room, which cost about as much as a skip
_GROWTH = 1.2  # of the patience with each skip, so that no particle needs many
_SCOUTS = 1 << 13
_LEAST_SHARE, _SCOUTED_SHARE = 0.05, 0.75


class PlaneStays:
    """`Stays` on the plain tracer. Starts and paused particles are columns of its states."""

    def __init__(self, table: Table, t_max: float) -> None:
        self.table, self.t_max = table, t_max
        self._billiard = billiard = billiard_of(table)
        self._flight, self._rooms = PlaneFlight(table, t_max), [Chords(billiard, room) for room in table.rooms]
        in_rooms = billiard.pieces_of(*(wall for room in table.rooms for wall in room.walls))
        self._straight = np.flatnonzero((billiard.boundary[:, tracer.KIND] == tracer.SEGMENT) & ~in_rooms)
        straight = Trap(tuple(table.pieces[index].name for index in self._straight))
        self.traps = (*(Trap(room.walls) for room in table.rooms), straight)
        self._traps = trap_rows(billiard, self.traps)
        # A skip would miss a hole in a room, and a wall that bulges into a drifting orbit's way.
        self._skipped = [each for each in self._rooms if table.hole_wall not in (None, *each.rotation.room.walls)]
        marks = np.vstack([table.corners, np.transpose(table.point(np.ravel(table.hole_bands)))])
        self._marks = marks[: 0 if (billiard.boundary[:, tracer.RADIUS] < 0).any() else None].copy()

    def uniform(self, seed: int, count: int) -> np.ndarray:
        return self._flight.starts(seed, np.arange(count)).T

    def mixture(self, long: float, stop: Stop) -> PlaneProposal:
        if long == math.inf:
            return PlaneProposal(self._flight, [])
        aims = [Aim(each.starts, room_strips(each.rotation, long, self.t_max, stop)) for each in self._rooms]
        if len(self._straight):
            aims.append(self._straight_aim(long, stop))
        # The variance is least when each trap's share goes as the root of its survivors' mean square weight.
        needs = np.array([self._need(aim, long, stop) for aim in aims])
        shares = needs / (needs.sum() or 1) + _LEAST_SHARE
        return PlaneProposal(self._flight, [aim._replace(share=share) for aim, share in zip(aims, shares, strict=True)])

    def states(self, starts: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(starts.T)

    def reversed(self, starts: np.ndarray) -> np.ndarray:
        normals, backward = self._billiard.normals(starts.T), starts.copy()
        backward[VX : VY + 1] = 2 * (normals * starts[VX : VY + 1]).sum(axis=0) * normals - starts[VX : VY + 1]
        return backward

    def fly(self, starts: np.ndarray, pause: float, limits: float | np.ndarray, stop: Stop) -> Flown:
        particles = self._watched(starts, pause, self.t_max, limits, stop)
        return Flown(particles[END], particles[: SINCE + 1], particles[OVERDUE])

    def nudged(self, paused: np.ndarray, size: float | np.ndarray) -> np.ndarray:
        """Turned towards the normal, so that no ray is sent into its wall."""
        heading, nudged = paused[VX : VY + 1] + size * self._billiard.normals(paused.T), paused.copy()
        nudged[VX : VY + 1] = heading / np.hypot(*heading)
        return nudged

    def stay_left(self, starts: np.ndarray, most: float, stop: Stop) -> np.ndarray:
        particles = self._watched(starts, -math.inf, most + self.table.perimeter, math.inf, stop)
        return np.where(np.isnan(particles[END]), np.nan, particles[LASTED])

    def _watched(
        self, starts: np.ndarray, pause: float, t_max: float, limits: float | np.ndarray, stop: Stop
    ) -> np.ndarray:
        particles = np.full((starts.shape[1], COLUMNS), np.nan)
        particles[:, : len(starts)], particles[:, LIMIT], particles[:, OVERDUE] = starts.T, limits, math.inf
        if not self.table.holes:
            particles[:, END] = math.inf
            return particles.T
        table = self._billiard.boundary, self._billiard.holes, self._traps, self._marks, (float(pause), float(t_max))
        rows, patience = np.arange(len(particles)), float(_PATIENCE)
        while len(rows):
            some, row = particles[rows], 0
            while row < len(some):
                row = watch(*table, patience, some, stop.flag, row)
                stop.check()
            is_stalled = some[:, END] == STALLED
            for room in self._skipped:
                if (here := is_stalled & (some[:, PIECE] == room.arc)).any():
                    some[here, : T + 1] = room.skipped(some[here, : T + 1], t_max)
            particles[rows], rows, patience = some, rows[is_stalled], patience * _GROWTH
        return particles.T

    def _straight_aim(self, long: float, stop: Stop) -> Aim:
        """Balls bounce upright between walls that face each other, and a pilot finds the families of other angles."""
        chart = StraightWalls(self._billiard, self._straight)
        whole, probe = one_strip(0, 2 * len(self._straight)), partial(self._lasting, chart, stop)
        groups = [(scouted_strips(probe, whole, self.t_max, chart.upright), _SCOUTED_SHARE)]
        if self.table.has_bouncing_balls:
            reach = np.minimum(np.diff(self.table.joints)[self._straight], long / 2)
            groups.append((family_strips(chart.upright, reach, reach, long / 2, self.t_max), 1 - _SCOUTED_SHARE))
        return Aim(chart, mixed(groups))

    def _lasting(self, chart: StraightWalls, stop: Stop, strips: Strips, time: float) -> np.ndarray:
        starts = PlaneProposal(self._flight, [Aim(chart, strips)]).draw(SCOUT_SEED, 0, _SCOUTS, 0.0).coordinates
        return chart.invariant(self.states(starts[:, self.stay_left(starts, time, stop) > time]))

    def _need(self, aim: Aim, long: float, stop: Stop) -> float:
        """The root mean square of a draw's weight times its stay's length, which sets the error of a 1/t tail."""
        starts, weights, _ = PlaneProposal(self._flight, [aim]).draw(SCOUT_SEED, 0, _SCOUTS // 4, 0.0)
        left = np.nan_to_num(self.stay_left(starts[:, weights > 0], self.t_max, stop)).clip(max=self.t_max)
        return float(np.linalg.norm(weights[weights > 0] * left * (left > long)))
