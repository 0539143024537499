"""A table's boundary as arrays, for tracing many rays among its straight walls at once."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine.shapes.cubic import Cubic
from engine.shapes.facts import DRAWN
from engine.shapes.holes import Intervals
from engine.shapes.pieces import Arc, EllipticArc, Loop, Piece, Segment, senses_of
from engine.shapes.table import Table
from engine.stop import Stop, slices
from engine.theory.corridors.cubics import Cubics

NO_MIRROR = -1
_DRAWN_ROUNDING = 1e-6  # of the table's size: what a coordinate with six or seven digits is off by
_OWN_ROUNDING = 1e-14  # of the largest coordinate, for a shape that computes its corners
_LARGEST_TILT = 1e-4  # radians: the most that is put down to rounding, however short the wall or thin the table
_PAIRS_AT_ONCE = 2**15  # of a ray and a wall


def dot(a: Any, b: Any) -> Any:
    return a.real * b.real + a.imag * b.imag


def cross(a: Any, b: Any) -> Any:
    """How far b points to the left of a."""
    return a.real * b.imag - a.imag * b.real


class Curve(NamedTuple):
    """A curved piece. An end that lies in a hole is not among its `solid_ends`."""

    piece: Piece
    is_focusing: bool
    solid_ends: tuple[complex, ...]


class _Stretch(NamedTuple):
    """A part of a straight piece, with the table on its left. z is that of its start, and grows if `sense` is 1."""

    start: complex
    end: complex
    tangent: complex
    z: float
    sense: int
    is_mirror: bool
    name: str


class Walls:
    """The straight pieces, cut at the holes' ends into stretches, and the curved ones.

    start, end, tangent  Of each stretch, which has the table on its left.
    is_mirror            Whether the stretch reflects. If not, it is a hole.
    vertices             The ends of the pieces, and those of the holes in straight pieces.
    corners              The ends of the pieces, except where one curve goes smoothly into another.
    rounding             The distance within which two points count as one.
    slack                The angle by which rounding may have turned each stretch.
    least_slack          The same for walls that have all the digits of a double.
    """

    def __init__(self, table: Table) -> None:
        joints = np.array([complex(*piece.end) for piece in table.pieces])
        self.corners = np.array([corner for loop in table.loops for corner in _corners(loop)], complex)
        self.size = _size_of(table)
        self.rounding = noise = _OWN_ROUNDING * (self.size + float(np.abs(joints).max()))
        if DRAWN in table.features:
            self.rounding += min(_DRAWN_ROUNDING * self.size, _LARGEST_TILT * table.area / table.perimeter)
        self.curves: list[Curve] = []
        stretches: list[_Stretch] = []
        piece_lengths = []
        holes = table.hole_bands
        for piece, z, sense in zip(table.pieces, table.joints, senses_of(table.loops), strict=False):
            if isinstance(piece, Segment):
                parts = list(_stretches(piece, z, sense, holes, self.rounding))
                stretches += parts
                piece_lengths += [piece.length] * len(parts)
            else:
                ends = ((piece.start, z + self.rounding), (piece.end, z + piece.length - self.rounding))
                solid = tuple(complex(*end) for end, at in ends if not _is_in_hole(at, holes))
                self.curves.append(Curve(piece, piece.turn * sense > 0, solid))
        self.stretches = stretches
        self.slack = np.minimum(self.rounding / np.array(piece_lengths), _LARGEST_TILT)
        self.least_slack = noise / np.array(piece_lengths)
        self.start = np.array([each.start for each in stretches], complex)
        self.end = np.array([each.end for each in stretches], complex)
        self.is_mirror = np.array([each.is_mirror for each in stretches], bool)
        self.length = np.abs(self.end - self.start)
        self.tangent = np.array([each.tangent for each in stretches], complex)
        self.vertices = np.unique(np.concatenate([joints, self.start, self.end]))

    @property
    def angle_rounding(self) -> float:
        """The angle within which two lines count as parallel, where neither is a given wall."""
        return min(_LARGEST_TILT, 100 * self.rounding / self.size)

    def height(self, wall: Any, point: Any) -> Any:
        """How far points are in front of the lines of stretches."""
        return cross(self.tangent[wall], point - self.start[wall])

    def reflected(self, wall: Any, direction: Any) -> Any:
        return self.tangent[wall] ** 2 * np.conj(direction)

    def birkhoff(self, wall: int, point: complex, direction: complex) -> tuple[float, float]:
        """The (z, sin θ) of a ray that leaves a stretch."""
        stretch = self.stretches[wall]
        z = stretch.z + stretch.sense * abs(point - stretch.start)
        return float(z), float(stretch.sense * dot(self.tangent[wall], direction))

    def tangent_points(self, direction: np.ndarray) -> np.ndarray:
        """For each direction, a row of the points at which it touches the dispersing curves, with nan for none."""
        conics, cubics = self._dispersing
        along = conics.to_circle(direction[:, None])
        radial = 1j * along / np.abs(along)
        points = [np.where(conics.covers(side), conics.from_circle(side), np.nan) for side in (radial, -radial)]
        return np.concatenate([*points, cubics.tangent_points(direction)] if cubics else points, axis=1)

    def next_mirror(self, point: np.ndarray, direction: np.ndarray, stop: Stop) -> tuple[np.ndarray, np.ndarray]:
        """The stretch that each ray meets first and the distance to it, or NO_MIRROR if that is a hole or a curve."""
        wall = np.empty(len(point), np.intp)
        distance = np.empty(len(point))
        for rays in slices(len(point), 1 + _PAIRS_AT_ONCE // (len(self.start) + len(self.curves)), stop):
            wall[rays], distance[rays] = self._next_stretch(point[rays], direction[rays])
            for curves in self._kinds_of_curves:
                wall[rays][curves.blocks(point[rays], direction[rays], distance[rays])] = NO_MIRROR
        return wall, distance

    def _next_stretch(self, point: np.ndarray, direction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A ray meets the front of a stretch if that starts on its right and ends on its left."""
        starts, ends, lines = self._homogeneous
        point = point - self.start[0]
        ray = np.array([-direction.imag, direction.real, cross(point, direction)]).T
        right, left = ray @ starts, ray @ ends
        distance = np.array([point.real, point.imag, np.ones(len(point))]).T @ lines / (left - right)
        distance = np.where((right <= 0) & (left > 0) & (distance > 0), distance, np.inf)
        wall = distance.argmin(axis=1)
        nearest = distance[np.arange(len(wall)), wall]
        return np.where(self.is_mirror[wall] & (nearest < np.inf), wall, NO_MIRROR), nearest

    @cached_property
    def _homogeneous(self) -> tuple[np.ndarray, ...]:
        """The homogeneous coordinates of the stretches' starts, ends and lines, about the first start."""
        start, end = self.start - self.start[0], self.end - self.start[0]
        ones = np.ones(len(start))
        lines = np.array([(start - end).imag, (end - start).real, cross(start, end)])
        return np.array([start.real, start.imag, ones]), np.array([end.real, end.imag, ones]), lines

    @cached_property
    def _kinds_of_curves(self) -> list["_Conics | Cubics"]:
        kinds: list[_Conics | Cubics] = [*_by_kind([curve.piece for curve in self.curves])]
        return [kind for kind in kinds if len(kind)]

    @cached_property
    def _dispersing(self) -> tuple["_Conics", Cubics]:
        return _by_kind([curve.piece for curve in self.curves if not curve.is_focusing])


class _Conics:
    """Arcs of circles and ellipses, each with the linear map that takes it to an arc of the unit circle from 1."""

    def __init__(self, pieces: list[Arc | EllipticArc]) -> None:
        self.centre = np.array([complex(*piece.centre) for piece in pieces], complex)
        self.u, self.v = np.array([piece.semidiameters for piece in pieces], complex).reshape(-1, 2).T
        self.middle = np.exp(0.5j * np.array([piece.sweep for piece in pieces]))
        self.reach = np.abs(self.middle - 1) * (1 + 1e-12)
        area = cross(self.u, self.v)
        self._direct = (np.conj(self.u) + 1j * np.conj(self.v)) / (2 * area)
        self._mirrored = -(self.u + 1j * self.v) / (2 * area)

    def __len__(self) -> int:
        return len(self.centre)

    def to_circle(self, vector: np.ndarray) -> np.ndarray:
        return self._direct * vector + self._mirrored * np.conj(vector)

    def from_circle(self, point: np.ndarray) -> np.ndarray:
        return self.centre + point.real * self.u + point.imag * self.v

    def covers(self, point: np.ndarray, which: Any = slice(None)) -> np.ndarray:
        """Whether points of the unit circle lie on the arcs."""
        return np.abs(point - self.middle[which]) <= self.reach[which]

    def blocks(self, point: np.ndarray, direction: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """The indices of the rays that meet an arc within their distance."""
        origin, velocity = self.to_circle(point[:, None] - self.centre), self.to_circle(direction[:, None])
        square = dot(velocity, velocity)
        discriminant = square - cross(origin, velocity) ** 2
        ray, arc = crossing = np.nonzero(discriminant > 0)
        origin, velocity, root = origin[crossing], velocity[crossing], np.sqrt(discriminant[crossing])
        time = (np.array([-root, root]) - dot(origin, velocity)) / square[crossing]
        is_met = (time > 0) & (time < distance[ray]) & self.covers(origin + time * velocity, arc)
        return ray[is_met.any(axis=0)]


def _by_kind(pieces: list[Piece]) -> tuple[_Conics, Cubics]:
    conics = [piece for piece in pieces if isinstance(piece, Arc | EllipticArc)]
    return _Conics(conics), Cubics([piece for piece in pieces if isinstance(piece, Cubic)])


def _size_of(table: Table) -> float:
    """A length that doesn't depend on how the table is turned: the diameter of a circle as long as its longest loop."""
    return max(sum(piece.length for piece in loop) for loop in table.loops) / np.pi


def _corners(loop: Loop) -> Iterator[complex]:
    for before, after in pairwise([*loop, loop[0]]):
        is_curved = not (isinstance(before, Segment) or isinstance(after, Segment))
        if not (is_curved and math.dist(before.tangent(before.length), after.tangent(0.0)) <= _LARGEST_TILT):
            yield complex(*before.end)


def _is_in_hole(z: float, holes: Intervals) -> bool:
    return any(start <= z <= end for start, end in holes)


def _stretches(piece: Segment, z: float, sense: int, holes: Intervals, rounding: float) -> Iterator[_Stretch]:
    """The piece that starts at z, cut wherever a hole ends more than `rounding` from the piece's own ends."""
    cuts = {end - z for hole in holes for end in hole if rounding < end - z < piece.length - rounding}
    points = {along: complex(*piece.point(along)) for along in sorted(cuts)}
    points = {0.0: complex(*piece.start), **points, piece.length: complex(*piece.end)}
    tangent = sense * complex(*piece.direction)
    for ends in pairwise(points):
        first, last = ends[::sense]
        if points[first] != points[last]:
            is_mirror = not _is_in_hole(z + (first + last) / 2, holes)
            yield _Stretch(points[first], points[last], tangent, z + first, sense, is_mirror, piece.name)
