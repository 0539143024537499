"""A room's chords as states of the tracer, and the skip over a sticky episode there.

A room is integrable. A chord has the caustic s, which every collision keeps, and the phase u, which each advances by
the same step, so the motion is a rotation of the circle (`engine.theory.rooms.rotation`). The skip is that rotation's
first hit of the room's exit set. tests/simulation/test_plane_tail.py holds it to the plain tracer.

Points and directions are complex numbers. *Local* ones are about the room's centre and in units of its radius. Their
+x is along the first radius of a circular sector, and is otherwise that of the upright room.
"""

import cmath
import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.kernels.first_hit import first_hits
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE, VX, VY, T, X, Y
from engine.kernels.scalar.walls import KIND, NOWHERE, SEGMENT
from engine.shapes.facts import Room
from engine.theory.rooms.action_angle import SEPARATRIX
from engine.theory.rooms.rotation import Rotation

_NEAR_FOCI = 1e-5  # of the focal distance f. A caustic that is nearer has too few digits in its phase
_SPARED = 2  # chords before the exit, which are left to the tracer
_EXACT = 1e-10  # radii, by which the walls may miss a room whose episodes are skipped
_NEAR_RADIUS = 1e-4  # radii, or more if the floor is known to be further off


class Chords(ABC):
    """The collisions in a room, with their caustic s for one coordinate.

    `arcs` and `floor` are the indices of its pieces, and `pieces` those of both. A room `is_exact` unless its walls
    were taken as concentric or radial in spite of a misfit. That changes long episodes, so they can't be skipped.
    """

    def __init__(self, billiard: Billiard, room: Room) -> None:
        self.room = room
        self.rotation = Rotation(room)
        self._billiard = billiard
        turn = 0.0 if room.focus else room.begin
        self._axis = room.axis * cmath.rect(1, turn)
        self.pieces = np.flatnonzero(billiard.pieces_of(*room.walls))
        is_straight = billiard.boundary[self.pieces, KIND] == SEGMENT
        self.arcs = self.pieces[~is_straight]
        self.floor = self.pieces[is_straight]

        on_arcs = self._points_on(self.arcs, [0, 0.5, 1])
        on_unit_circle = on_arcs.real + 1j * on_arcs.imag / room.height
        # These are angles on that circle. The middle of an elliptic arc's length is not the middle of its angles.
        curves: list[Any] = [billiard.table.pieces[index] for index in self.arcs]
        half_sweeps = np.array([curve.sweep / 2 for curve in curves])
        self._arc_middles = on_unit_circle[:, 0] * np.exp(1j * half_sweeps)
        self._half_sweeps = abs(half_sweeps)
        self._floor_ends = self._points_on(self.floor, [0, 1])
        self._radii = np.array([cmath.rect(1, room.begin - turn + angle) for angle in (0, room.opening)])
        # For each radius and each piece of the floor.
        self._off_radius = abs((self._floor_ends / self._radii[:, None, None]).imag).max(axis=2)
        misfit = max(abs(abs(on_unit_circle) - 1).max(), self._off_radius.min(axis=0).max(initial=0))
        self.is_exact = bool(misfit < _EXACT)
        self._on_radius = max(_NEAR_RADIUS, 2 * float(misfit))

    @property
    def protruding(self) -> np.ndarray:
        """The pieces of the floor that run on out of the room, past its rim or its centre."""
        ends = self._floor_ends
        is_beyond_rim = (abs(ends) > 1 + self._on_radius).any(axis=1)
        return self.floor[is_beyond_rim | ~self._is_on_a_radius(ends).all(axis=1)]

    @abstractmethod
    def states(self, s: np.ndarray, other: np.ndarray, coin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Collisions with the caustics s, and their area in (z, sin θ) for each ds·d`other`.

        The `other` coordinate runs from 0 to 1, and the `coin` chooses where the two leave a choice. Where the room
        has no wall, the area is 0.
        """

    def coordinates(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For states on the floor, the s and the area of `states`. That is 0 where the floor has left the room."""
        s = self.room.caustic(*states[:, X : VY + 1].T)
        point, _ = self._local(states)
        is_within = (abs(point) < 1) & self._is_on_a_radius(point)
        return s, self._area_on_floor(np.minimum(s, 1)) * is_within

    @abstractmethod
    def skipped(self, states: np.ndarray, until: float) -> np.ndarray:
        """States on the arcs, brought to just before they leave the room or pass the time `until`."""

    @abstractmethod
    def _area_on_floor(self, s: np.ndarray) -> np.ndarray: ...

    def _free_chords(self, s: np.ndarray, u: np.ndarray, step: np.ndarray, time_left: np.ndarray) -> np.ndarray:
        """How many steps of the rotation can be skipped, from the phase u on."""
        chord = self.room.radius * self.rotation.mean_step_length(s)
        count = (time_left / np.maximum(chord, _EXACT * self.room.radius)).clip(0).astype(np.int64)
        exit_set = self.rotation.exit_set(s)
        for low, high in zip(exit_set[::2], exit_set[1::2], strict=True):
            first_hits(u - low, step, high - low, count)
        return count - _SPARED

    def _points_on(self, pieces: np.ndarray, fractions: list[float]) -> np.ndarray:
        """For each piece, a row of the local points at some fractions of its length."""
        points = np.empty((len(pieces), len(fractions)), complex)
        for row, index in enumerate(pieces):
            piece = self._billiard.table.pieces[index]
            x, y = piece.point(piece.length * np.array(fractions))
            points[row] = (x + 1j * y - complex(*self.room.centre)) / (self.room.radius * self._axis)
        return points

    def _is_on_a_radius(self, point: np.ndarray) -> np.ndarray:
        along = point[..., None] / self._radii
        return ((along.real > -self._on_radius) & (abs(along.imag) < self._on_radius)).any(axis=-1)

    def _arc_at(self, point: np.ndarray) -> np.ndarray:
        """The piece at each local point of the room's circle or ellipse, or NOWHERE."""
        on_unit_circle = point.real + 1j * point.imag / self.room.height
        margins = self._half_sweeps - abs(np.angle(on_unit_circle[:, None] / self._arc_middles))
        return np.where(margins.max(axis=1) >= 0, self.arcs[margins.argmax(axis=1)], NOWHERE)

    def _floor_at(self, radius: np.ndarray, r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The piece at the distance r along radius 0 or 1, or NOWHERE, and the fraction of the way along that piece."""
        piece = np.full(len(r), NOWHERE)
        fraction = np.zeros(len(r))
        for which, number in np.argwhere(self._off_radius < self._on_radius):
            start, end = (self._floor_ends[number] / self._radii[which]).real
            along = (r - start) / (end - start)
            is_here = (radius == which) & (along > 0) & (along < 1)
            piece[is_here] = self.floor[number]
            fraction[is_here] = along[is_here]
        return piece, fraction

    def _local(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The local points and directions of states."""
        point = (states[:, X] + 1j * states[:, Y] - complex(*self.room.centre)) / self.room.radius
        return point / self._axis, (states[:, VX] + 1j * states[:, VY]) / self._axis

    def _placed(self, piece: np.ndarray, point: np.ndarray, heading: np.ndarray) -> np.ndarray:
        """The inverse of `_local`, at t = 0."""
        place = complex(*self.room.centre) + self.room.radius * self._axis * point
        velocity = self._axis * heading
        states = np.zeros((len(point), STATE_SIZE))
        states[:, PIECE] = piece
        states[:, X], states[:, Y] = place.real, place.imag
        states[:, VX], states[:, VY] = velocity.real, velocity.imag
        return states


class CircularChords(Chords):
    """A whole circle, or a sector of any angle.

    A collision with an arc has sin θ = ±s. One with the floor, r radii from the centre, has cos θ = s/r, and the area
    dz·d(sin θ) is R·dθ·ds there. So the other coordinate runs along the arcs, and then through θ on each radius.
    """

    def states(self, s: np.ndarray, other: np.ndarray, coin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        joints = np.array(self._billiard.table.joints)
        lengths = np.diff(joints)
        arc_ends = np.cumsum(lengths[self.arcs])
        area = self._area_on_floor(s)
        along = other * area / 2
        number = np.searchsorted(arc_ends[:-1], along)
        z = joints[self.arcs[number] + 1] - (arc_ends[number] - along)
        sin_theta = s.copy()

        rows = np.flatnonzero(along > arc_ends[-1])
        radius, theta = np.divmod((along[rows] - arc_ends[-1]) / self.room.radius, np.arccos(s[rows]))
        piece, fraction = self._floor_at(radius, s[rows] / np.cos(theta))
        area[rows] *= piece != NOWHERE
        z[rows] = joints[piece] + fraction * lengths[piece]
        sin_theta[rows] = np.sin(theta)
        return self._billiard.states(z, np.where(coin, -sin_theta, sin_theta)), area

    def skipped(self, states: np.ndarray, until: float) -> np.ndarray:
        """The floor is unfolded, so that a chord's start turns steadily. The exit set holds for both senses."""
        room, rotation = self.room, self.rotation
        point, heading = self._local(states)
        momentum = (point.conj() * heading).imag
        s = np.minimum(abs(momentum), 1)
        sense = np.where(momentum < 0, -1, 1)
        middle = room.opening / 2
        angle = middle + np.angle(point * cmath.rect(1, -middle))
        step = sense * rotation.step(s)
        u = angle / rotation.circle + step / 2 - 0.5
        count = self._free_chords(s, u, step, until - states[:, T])

        angle = (angle / rotation.circle + count * step) % 1 * rotation.circle
        if room.floor:
            is_mirrored = angle > room.opening
            angle = np.where(is_mirrored, rotation.circle - angle, angle)
            sense = np.where(is_mirrored, -sense, sense)
        point = np.exp(1j * angle)
        cosine = np.sqrt((1 - s) * (1 + s))
        after = self._placed(self._arc_at(point), point, point * (1j * sense * s - cosine))
        after[:, T] = states[:, T] + count * 2 * room.radius * cosine
        return np.where(((count > 0) & (after[:, PIECE] != NOWHERE))[:, None], after, states)

    def _area_on_floor(self, s: np.ndarray) -> np.ndarray:
        """It is the same on the arcs."""
        arcs = np.diff(self._billiard.table.joints)[self.arcs].sum()
        return 2 * arcs + (4 * self.room.radius if self.room.floor else 0) * np.arccos(s)


class EllipticChords(Chords):
    """Half of an ellipse, which its floor mirrors into the whole.

    The other coordinate is the phase u. A chord that crosses the floor has a second start there.
    """

    def states(self, s: np.ndarray, other: np.ndarray, coin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        point, end, heading = self._chords(s, other)
        crossing = point.real - point.imag * heading.real / heading.imag
        floor, _ = self._floor_at(crossing < 0, abs(crossing))
        crosses = (floor != NOWHERE) & (point.imag * end.imag < 0)
        is_on_floor = coin & crosses
        point, heading = self.room.folded(np.where(is_on_floor, crossing, point), heading)
        piece = np.where(is_on_floor, floor, self._arc_at(point))
        area = self._area_on_floor(s) * np.where(crosses, 1, 0.5) * (piece != NOWHERE)
        states = self._placed(np.where(piece == NOWHERE, self.arcs[0], piece), point, heading)
        if not self.is_exact:  # so they are a little off their walls
            states = self._billiard.states(*self._billiard.birkhoff(states))
        return states, area

    def skipped(self, states: np.ndarray, until: float) -> np.ndarray:
        room, rotation = self.room, self.rotation
        s, u = rotation.phase(*states[:, X : VY + 1].T)
        step = rotation.step(s)
        count = self._free_chords(s, u, step, until - states[:, T])
        rows = np.flatnonzero((count > 0) & (abs(s - room.focus) > _NEAR_FOCI * room.focus))
        s, u, count = s[rows], u[rows], count[rows]

        later = (u + count * step[rows]) % 1
        start, _, heading = self._chords(s, later)
        start, heading = room.folded(start, heading)
        after = self._placed(self._arc_at(start), start, heading)
        between = count * rotation.mean_chord(s) + rotation.lag(s, later) - rotation.lag(s, u)
        duration = between + self._since_nearest(after) - self._since_nearest(states[rows])
        after[:, T] = states[rows, T] + room.radius * duration
        has_landed = after[:, PIECE] != NOWHERE
        result = states.copy()
        result[rows[has_landed]] = after[has_landed]
        return result

    def _area_on_floor(self, s: np.ndarray) -> np.ndarray:
        room = self.room
        # This near to the foci it is rounding that decides whether an orbit is in the sea or stays for ever.
        return 2 * room.radius * self.rotation.chords(s) * (abs(s - room.focus) >= SEPARATRIX * room.focus)

    def _since_nearest(self, states: np.ndarray) -> np.ndarray:
        """The time, in radii, since each state's line was nearest to the centre."""
        point, heading = self._local(states)
        return (point.conj() * heading).real

    def _chords(self, s: np.ndarray, u: np.ndarray) -> tuple[Any, Any, Any]:
        """Each chord's first point, its last point and its direction."""
        vx, vy, _ = chord = self.rotation.chord(s, u)
        return *self.rotation.ends_of(*chord), vx + 1j * vy


class UnevenEllipticChords(EllipticChords):
    """A whole ellipse, a quarter, or a half beside the short axis, where the two senses of a line may both be needed.

    The other coordinate runs through the phase u for each sense, for the chord's first end and for each mirror in turn.
    """

    def states(self, s: np.ndarray, other: np.ndarray, coin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        kind, u = np.divmod(other * self._kinds, 1)
        first, last, heading = self._chords(s, u)
        first, last, heading = np.where(coin, [last, first, -heading], [first, last, heading])
        is_on_short_axis = kind == 1
        turned = np.where(is_on_short_axis, 1j, 1)  # so that the mirror is level
        start, end = first / turned, last / turned
        crossing = (start + (end - start) * start.imag / (start.imag - end.imag)).real * turned
        point, heading = self.room.folded(np.where(kind == 0, first, crossing), heading)
        floor, _ = self._floor_at(abs(point[:, None] - self._radii).argmin(axis=1), abs(point))
        piece = np.where(kind == 0, self._arc_at(point), np.where(start.imag * end.imag < 0, floor, NOWHERE))
        states = self._placed(np.where(piece == NOWHERE, self.arcs[0], piece), point, heading)
        if not self.is_exact:
            states = self._billiard.states(*self._billiard.birkhoff(states))
        return states, self._area_on_floor(s) * (piece != NOWHERE)

    def skipped(self, states: np.ndarray, until: float) -> np.ndarray:
        """A clockwise orbit outside the foci runs through the phases backward."""
        room, rotation = self.room, self.rotation
        point, heading = self._local(states)
        s = room.caustic(*states[:, X : VY + 1].T)
        is_between = s < room.focus
        sense = np.where(~is_between & ((point.conj() * heading).imag < 0), -1, 1)
        is_down = is_between & (heading.imag < 0)
        _, u = rotation.phase(*states[:, [X, Y]].T, *(sense * states[:, [VX, VY]].T))
        step = sense * rotation.step(s)
        count = self._free_chords(s, u, step, until - states[:, T])
        if not room.has_level_floor:
            u = u + is_down * rotation.chord_step(s)
        later = (u + count * step) % 1
        chords = count * rotation.chords_per_step(s)

        first, last, heading = self._chords(s, later)
        ray = np.where(sense < 0, [last, -heading], [first, heading])
        start, heading = room.folded(*np.where(is_down ^ (is_between & (chords % 2 == 1)), ray.conj(), ray))
        after = self._placed(self._arc_at(start), start, heading)
        between = chords * rotation.mean_chord(s) + sense * (rotation.lag(s, later) - rotation.lag(s, u))
        after[:, T] = states[:, T] + room.radius * (between + self._since_nearest(after) - self._since_nearest(states))
        can_skip = (count > 0) & (abs(s - room.focus) > _NEAR_FOCI * room.focus) & (after[:, PIECE] != NOWHERE)
        return np.where(can_skip[:, None], after, states)

    @property
    def _kinds(self) -> int:
        """A start is on the arc, or else on the short axis, or else on the long one."""
        return 1 + abs(self.room.side) + self.room.has_level_floor

    def _area_on_floor(self, s: np.ndarray) -> np.ndarray:
        """It is the same on the arcs. The whole ellipse covers the room once for each of its mirror images."""
        return super()._area_on_floor(s) * self._kinds * self.room.opening / math.tau


def chords_of(billiard: Billiard, room: Room) -> Chords:
    if not room.focus:
        return CircularChords(billiard, room)
    is_hat = room.floor and not room.side
    return EllipticChords(billiard, room) if is_hat else UnevenEllipticChords(billiard, room)
