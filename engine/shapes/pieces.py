"""The pieces of a boundary: straight segments, and arcs of circles and of ellipses. `cubic.py` has the last kind.

A loop is a chain of pieces that ends where it starts, and may run either way round. A place on a piece is given by
`along`, the arc length from its start. Tables refuse any other kind, and docs/geometry.md says
how to add one. tests/shapes/test_pieces.py checks tangents and curvatures against differences of points.
"""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

Point = tuple[float, float]
ROUNDING = 1e-12  # what a length of about 1 may be off by
_FLAT = 0.01  # radians
_NEWTON_STEPS = 3
# The Gauss–Legendre rule of three points.
_NODES = np.array([-math.sqrt(0.6), 0, math.sqrt(0.6)])
_WEIGHTS = np.array([5, 8, 5]) / 9


class Piece(Protocol):
    """A smooth part of a boundary. Neighbours with one `name` are one wall. Methods take numbers or arrays."""

    @property
    def name(self) -> str: ...
    @property
    def start(self) -> Point: ...
    @property
    def end(self) -> Point: ...
    @property
    def length(self) -> float: ...
    @property
    def turn(self) -> float:
        """The angle through which its direction turns, which is positive anticlockwise."""

    @property
    def bulge(self) -> float:
        """The area between it and its chord, with the sign of `turn`."""

    def point(self, along: Any) -> tuple[Any, Any]:
        """The (x, y) at a distance along it."""

    def tangent(self, along: Any) -> tuple[Any, Any]:
        """The unit vector there that points towards its end."""

    def curvature(self, along: Any) -> Any:
        """How fast the tangent turns there, for each unit of length. It is positive anticlockwise."""

    def along(self, x: Any, y: Any) -> Any:
        """The inverse of `point`."""

    def stations(self, step: float) -> np.ndarray:
        """Values of `along` from end to end, between which it turns by at most `step`."""


@dataclass(frozen=True)
class Segment:
    name: str
    start: Point
    end: Point

    turn = 0.0
    bulge = 0.0

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @cached_property
    def direction(self) -> Point:
        return (self.end[0] - self.start[0]) / self.length, (self.end[1] - self.start[1]) / self.length

    def point(self, along: Any) -> tuple[Any, Any]:
        return self.start[0] + along * self.direction[0], self.start[1] + along * self.direction[1]

    def tangent(self, along: Any) -> tuple[Any, Any]:
        return _constant(self.direction[0], along), _constant(self.direction[1], along)

    def curvature(self, along: Any) -> Any:
        return _constant(0.0, along)

    def along(self, x: Any, y: Any) -> Any:
        return (x - self.start[0]) * self.direction[0] + (y - self.start[1]) * self.direction[1]

    def stations(self, step: float) -> np.ndarray:
        return np.array([0, self.length])


@dataclass(frozen=True)
class Arc:
    """Up to a whole circle, which runs through the angle `turn`, anticlockwise if that is positive.

    Both ends are given, so that it shares them exactly with its neighbours.
    """

    name: str
    start: Point
    end: Point
    centre: Point
    radius: float
    turn: float

    @property
    def length(self) -> float:
        return self.radius * abs(self.turn)

    @property
    def bulge(self) -> float:
        return self.radius**2 * _unit_bulge(self.turn)

    @property
    def sweep(self) -> float:
        return self.turn

    @property
    def semidiameters(self) -> tuple[complex, complex]:
        """U and V, as x + iy, of its points centre + U cos φ + V sin φ, where φ runs from 0 to `sweep`."""
        out = complex(*self.start) - complex(*self.centre)
        return out, 1j * out

    @cached_property
    def middle(self) -> Point:
        """The direction from the centre to the middle."""
        angle = self._first_angle + self.turn / 2
        return math.cos(angle), math.sin(angle)

    @property
    def is_flat(self) -> bool:
        """Whether the centre is so far away that measuring from it would lose digits."""
        return abs(self.turn) < _FLAT

    def point(self, along: Any) -> tuple[Any, Any]:
        angle = along / self._signed_radius
        from_x = self.start[0] - self.centre[0]
        from_y = self.start[1] - self.centre[1]
        sin = np.sin(angle)
        if self.is_flat:
            x, y = self.start
            cos = -2 * np.sin(angle / 2) ** 2  # less 1, since the start has the rest
        else:
            x, y = self.centre
            cos = np.cos(angle)
        return x + from_x * cos - from_y * sin, y + from_y * cos + from_x * sin

    def tangent(self, along: Any) -> tuple[Any, Any]:
        angle = self._first_angle + along / self._signed_radius
        sense = math.copysign(1, self.turn)
        return -sense * np.sin(angle), sense * np.cos(angle)

    def curvature(self, along: Any) -> Any:
        return _constant(1 / self._signed_radius, along)

    def along(self, x: Any, y: Any) -> Any:
        if self.is_flat:
            return 2 * self.radius * np.arcsin(np.hypot(x - self.start[0], y - self.start[1]) / (2 * self.radius))
        from_x = x - self.centre[0]
        from_y = y - self.centre[1]
        to_x, to_y = self.middle
        past_middle = np.arctan2(to_x * from_y - to_y * from_x, to_x * from_x + to_y * from_y)
        return self.length / 2 + past_middle * self._signed_radius

    def stations(self, step: float) -> np.ndarray:
        return np.linspace(0, self.length, 2 + int(abs(self.turn) / step))

    @property
    def _first_angle(self) -> float:
        return math.atan2(self.start[1] - self.centre[1], self.start[0] - self.centre[0])

    @property
    def _signed_radius(self) -> float:
        return math.copysign(self.radius, self.turn)


@dataclass(frozen=True)
class EllipticArc:
    """The points (a cos φ, b sin φ), turned by `tilt` about the centre, as φ runs from the start through `sweep`.

    φ is the eccentric anomaly. The length up to it is an elliptic integral, which Newton's method inverts.
    """

    name: str
    start: Point
    end: Point
    centre: Point
    a: float
    b: float
    tilt: float
    sweep: float

    @cached_property
    def length(self) -> float:
        return float(self._length_to(self.sweep))

    @property
    def turn(self) -> float:
        first = self._first
        last = first + self.sweep
        dot = self.a**2 * math.sin(first) * math.sin(last) + self.b**2 * math.cos(first) * math.cos(last)
        cross = self.a * self.b * math.sin(abs(self.sweep))
        return math.copysign(math.atan2(cross, dot) % (2 * math.pi), self.sweep)

    @property
    def bulge(self) -> float:
        return self.a * self.b * _unit_bulge(self.sweep)

    @property
    def semidiameters(self) -> tuple[complex, complex]:
        """As those of an `Arc`."""
        cos, sin = math.cos(self._first), math.sin(self._first)
        turned = cmath.rect(1, self.tilt)
        return complex(self.a * cos, self.b * sin) * turned, complex(-self.a * sin, self.b * cos) * turned

    def point(self, along: Any) -> tuple[Any, Any]:
        # From the start, and not from a centre that may be far away. A chord is parallel to the tangent half way.
        swept = self.swept_at(along)
        shift = 2 * np.sin(swept / 2) * self._upright_velocity(swept / 2) * cmath.rect(1, self.tilt)
        return self.start[0] + shift.real, self.start[1] + shift.imag

    def tangent(self, along: Any) -> tuple[Any, Any]:
        velocity = self._upright_velocity(self.swept_at(along)) * cmath.rect(math.copysign(1, self.sweep), self.tilt)
        return velocity.real / abs(velocity), velocity.imag / abs(velocity)

    def curvature(self, along: Any) -> Any:
        return math.copysign(self.a * self.b, self.sweep) / self._speed(self.swept_at(along)) ** 3

    def along(self, x: Any, y: Any) -> Any:
        from_start = self.on_unit_circle(x - self.start[0], y - self.start[1])
        turned = 1 + from_start / cmath.rect(1, self._first)
        past_middle = np.angle(turned / cmath.rect(1, self.sweep / 2))
        return self._length_to(past_middle + self.sweep / 2)

    def stations(self, step: float) -> np.ndarray:
        normals = _skewed(self._first, self.a, self.b) + np.linspace(0, self.turn, 2 + int(abs(self.turn) / step))
        by_turn = _skewed(normals, self.b, self.a) - self._first
        by_sweep = np.linspace(0, self.sweep, len(normals))
        return np.unique([0, *self._length_to(np.append(by_turn[1:-1], by_sweep[1:-1])), self.length])

    def on_unit_circle(self, dx: Any, dy: Any) -> Any:
        """A vector as x + iy, in the frame in which the ellipse is the unit circle."""
        upright = (dx + 1j * dy) * cmath.rect(1, -self.tilt)
        return upright.real / self.a + 1j * upright.imag / self.b

    @cached_property
    def _first(self) -> float:
        """φ at the start. The chord tells it better than a rounded centre does, unless the arc is nearly whole."""
        if abs(self.sweep) > 2 * math.pi - _FLAT:
            return cmath.phase(self.on_unit_circle(self.start[0] - self.centre[0], self.start[1] - self.centre[1]))
        chord = self.on_unit_circle(self.end[0] - self.start[0], self.end[1] - self.start[1])
        return cmath.phase(chord / complex(0, self.sweep)) - self.sweep / 2

    def _upright_velocity(self, swept: Any) -> Any:
        """d(x + iy)/dφ before the tilt, once φ has grown by `swept`."""
        phi = self._first + swept
        return 1j * self.b * np.cos(phi) - self.a * np.sin(phi)

    def _speed(self, swept: Any) -> Any:
        return np.hypot(self.a * np.sin(self._first + swept), self.b * np.cos(self._first + swept))

    def _length_to(self, swept: Any) -> Any:
        if abs(self.sweep) < _FLAT * min(self.a / self.b, self.b / self.a):  # where a difference would lose digits
            mean = self._speed(np.multiply.outer(swept, (_NODES + 1) / 2)) @ _WEIGHTS / 2
            return mean * swept * math.copysign(1, self.sweep)
        from scipy.special import ellipeinc  # only an ellipse waits for SciPy

        m = 1 - (self.a / self.b) ** 2
        return math.copysign(self.b, self.sweep) * (ellipeinc(self._first + swept, m) - ellipeinc(self._first, m))

    def swept_at(self, along: Any) -> Any:
        """How far φ has grown at a distance along it."""
        swept = np.interp(along, *self._tabulated_lengths)
        for _ in range(_NEWTON_STEPS):
            swept = swept + (along - self._length_to(swept)) / math.copysign(1, self.sweep) / self._speed(swept)
        return swept

    @cached_property
    def _tabulated_lengths(self) -> tuple[np.ndarray, np.ndarray]:
        swept = np.linspace(0, self.sweep, 1025)
        return self._length_to(swept), swept


Loop = Sequence[Piece]


def walls_to(start: Point, ends: Mapping[str, Point]) -> list[Segment]:
    """Straight walls from `start` to each end in turn, by name. A wall of no length is left out."""
    walls: list[Segment] = []
    at = start
    for name, end in ends.items():
        if math.dist(at, end) > ROUNDING:
            walls.append(Segment(name, at, end))
            at = end
    # The last end must be met exactly, even if its own wall was left out.
    walls[-1] = replace(walls[-1], end=end)
    return walls


def circle(name: str, centre: Point, radius: float) -> list[Arc]:
    """A loop that runs anticlockwise from its rightmost point."""
    start = (centre[0] + radius, centre[1])
    return [Arc(name, start, start, centre, radius, 2 * math.pi)]


def between(piece: Piece, first: float, last: float, step: float) -> np.ndarray:
    """The piece's `stations` from one value of `along` to another."""
    inner = piece.stations(step)[1:-1]
    return np.array([first, *inner[(inner > first) & (inner < last)], last])


def senses_of(loops: Sequence[Loop]) -> list[int]:
    """For each piece, 1 if the table is on its left and −1 if it is on its right."""
    areas = [signed_area(loop) for loop in loops]
    outside = max(areas, key=abs)
    return [1 if (area > 0) == (area == outside) else -1 for loop, area in zip(loops, areas, strict=True) for _ in loop]


def signed_area(loop: Loop) -> float:
    """The shoelace formula for its chords, plus the bulges. It is positive if the loop runs anticlockwise."""
    x, y = loop[0].start
    fan = ((each.start[0] - x) * (each.end[1] - y) - (each.start[1] - y) * (each.end[0] - x) for each in loop)
    return math.fsum(fan) / 2 + math.fsum(piece.bulge for piece in loop)


def _constant(value: float, along: Any) -> Any:
    """The value, in the shape of `along`."""
    return value * np.ones_like(along, float)


def _skewed(angle: Any, up: float, across: float) -> Any:
    """The angle of (across·cos, up·sin), continued through whole turns. With (a, b) it takes φ to its normal."""
    sin, cos = np.sin(angle), np.cos(angle)
    return angle + np.arctan((up - across) * sin * cos / (across * cos * cos + up * sin * sin))


def _unit_bulge(angle: float) -> float:
    """The area of a segment of the unit circle, by its series where the difference would lose digits."""
    if abs(angle) > _FLAT:
        return (angle - math.sin(angle)) / 2
    return angle**3 / 12 * (1 - angle**2 / 20)
