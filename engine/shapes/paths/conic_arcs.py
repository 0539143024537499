"""Lines, circles, ellipses and cubics in one form: rational curves, which keep their digits however flat."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from engine.shapes.cubic import Cubic
from engine.shapes.pieces import Arc, EllipticArc, Loop, Piece

_INSIDE = 1 - 1e-8  # the u at which a cubic has the heading of its end, where a handle may have no length
_BISECTIONS = 40


class ConicArcs(NamedTuple):
    """Conic arcs as parallel arrays. Each is a part of a wall, and at most a quarter of an ellipse. As x + iy it is

        middle + (along·u + sag·inward·u² + twist·u³)/(1 + sag·bend·u²)        for u from −1 to 1

    `inward` is the direction to the centre, which is 1/(2·bend) away. The points middle + along·ξ + inward·η of the
    whole conic have η − bend·η² − sag·ξ² = 0. A line has no sag or bend. `wall` and `loop` are the indices of those
    that it is part of, and `following` is the row of the next arc in its loop.

    A row that `is_cubic` is a whole simple cubic instead. It has no bend and no such equation, but has a twist.
    """

    middle: np.ndarray
    along: np.ndarray
    inward: np.ndarray
    sag: np.ndarray
    bend: np.ndarray
    twist: np.ndarray
    is_cubic: np.ndarray
    wall: np.ndarray
    loop: np.ndarray
    following: np.ndarray

    @classmethod
    def of(cls, loops: Sequence[Loop]) -> Self:
        rows: list[tuple[Any, ...]] = []
        walls = 0
        for number, loop in enumerate(loops):
            parts = [(part, wall) for wall, piece in enumerate(loop, walls) for part in _parts(piece)]
            first_row = len(rows)
            for index, (part, wall) in enumerate(parts):
                rows.append((*part, wall, number, first_row + (index + 1) % len(parts)))
            walls += len(loop)
        return cls(*map(np.array, zip(*rows, strict=True)))

    def take(self, rows: Any) -> Self:
        return type(self)(*(column[rows] for column in self))

    def point(self, u: Any) -> np.ndarray:
        way = self.along + self.sag * u * self.inward + self.twist * (u * u)
        return self.middle + way * (u / (1 + self.sag * self.bend * u * u))

    def heading(self, u: Any) -> np.ndarray:
        """The derivative of `point`."""
        u = np.where(self.is_cubic, np.clip(u, -_INSIDE, _INSIDE), u)
        swell = self.sag * self.bend * u * u
        return (self.along * (1 - swell) + 2 * self.sag * u * self.inward + self.twist * (3 * u * u)) / (1 + swell) ** 2

    def curvature(self, u: Any) -> np.ndarray:
        """That of a conic."""
        speed = abs(self.heading(u)) * (1 + self.sag * self.bend * u * u)
        return 2 * self.sag * cross(self.along, self.inward) / speed**3

    def components(self, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (ξ, η) of along·ξ + inward·η."""
        area = cross(self.along, self.inward)
        return cross(vector, self.inward) / area, cross(self.along, vector) / area

    def nearest(self, point: np.ndarray) -> np.ndarray:
        """The u that is nearest to a point close by."""
        xi, eta = self.components(point - self.middle)
        u = np.clip(xi / np.maximum(1 - self.bend * eta, 0.5), -1, 1)
        if self.is_cubic.any():
            u = np.where(self.is_cubic, self._abreast_of(point), u)
        miss = point - self.point(u)
        stepped = np.clip(u + (miss / self.heading(u)).real, -1, 1)
        # Newton's step overshoots at a handle of no length.
        return np.where(self.is_cubic & (abs(point - self.point(stepped)) > abs(miss)), u, stepped)

    def _abreast_of(self, point: np.ndarray) -> np.ndarray:
        """The u at which a cubic has come as far along its chord as a point."""
        half_chord = self.along + self.twist
        terms = (point - self.middle, self.along, self.sag * self.inward, self.twist)
        place, linear, square, cube = ((term / half_chord).real for term in terms)
        u = np.zeros(place.shape)
        for step in 0.5 ** np.arange(1, _BISECTIONS):
            u += np.where(u * (linear + u * (square + u * cube)) < place, step, -step)
        return u

    def boxes(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest x and y of each, as two arrays of two rows."""
        along, inward = (np.array([vector.real, vector.imag]) for vector in (self.along, self.sag * self.inward))
        twist = 3 * np.array([self.twist.real, self.twist.imag])
        discriminant = inward**2 + self.sag * self.bend * along**2 - twist * along
        root = inward + np.copysign(np.sqrt(np.maximum(discriminant, 0)), inward)
        level = np.divide(-along, root, out=np.ones_like(root), where=abs(along) < abs(root))
        other_level = np.divide(-root, twist, out=np.ones_like(root), where=abs(root) < abs(twist))
        points = self.point(np.vstack([level, other_level, np.full_like(level, [[-1], [1]])]))
        coordinates = np.array([points.real, points.imag])
        return coordinates.min(axis=1), coordinates.max(axis=1)

    def windings(self, points: np.ndarray) -> np.ndarray:
        """How often each loop, by column, goes round each point, by row."""
        points = points[:, None]
        angle = np.angle((self.point(1) - points) * (self.point(-1) - points).conj())
        # From between a stretch and its chord, the stretch is seen the long way round.
        xi, eta = self.components(points - self.middle)
        is_under = (eta * (1 - self.bend * eta) > self.sag * xi * xi) & (abs(xi) * (1 + self.sag * self.bend) < 1)
        sense = np.sign(cross(self.along, self.inward))
        is_long_way = is_under & (eta < 2 * self.sag) & (sense * angle < 0)
        if self.is_cubic.any():
            # Between a cubic and its chord the curve is to one side, and the chord to the other.
            u = self._abreast_of(points)
            beside = np.sign(cross(self.point(u) - points, self.along + self.twist))
            is_long_way = np.where(self.is_cubic, (abs(u) < _INSIDE) & (beside * angle < 0), is_long_way)
            sense = np.where(self.is_cubic, beside, sense)
        angle += np.where(is_long_way, 2 * math.pi * sense, 0)
        firsts = np.flatnonzero(np.diff(self.loop, prepend=-1))
        return np.rint(np.add.reduceat(angle, firsts, axis=1) / (2 * math.pi))


def cross(first: Any, second: Any) -> Any:
    return (first.conjugate() * second).imag


def _parts(piece: Piece) -> Iterator[tuple[complex, complex, complex, float, float, complex, bool]]:
    """The middle, along, inward, sag, bend, twist and is_cubic of each of a piece's rows."""
    start = complex(*piece.start)
    if isinstance(piece, Cubic):
        yield piece.at(0.5), piece.velocity(0.5) / 2, piece.acceleration(0.5) / 8, 1.0, 0.0, piece.powers[2] / 8, True
        return
    if not isinstance(piece, Arc | EllipticArc):
        along = (complex(*piece.end) - start) / 2
        yield start + along, along, cmath.rect(1, cmath.phase(1j * along)), 0.0, 0.0, 0j, False
        return
    out, ahead = piece.semidiameters
    count = math.ceil(abs(piece.sweep) / (math.pi / 2 + 1e-6))
    slope = math.tan(piece.sweep / count / 4)
    for index in range(count):
        angle = piece.sweep * (index + 0.5) / count
        cos, sin = math.cos(angle), math.sin(angle)
        middle = start + ahead * sin - out * 2 * math.sin(angle / 2) ** 2
        radius = out * cos + ahead * sin
        along = 2 * slope * (ahead * cos - out * sin)
        yield middle, along, -radius / abs(radius), 2 * slope**2 * abs(radius), 0.5 / abs(radius), 0j, False
