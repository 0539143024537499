"""The pieces of a boundary. A loop is a chain of them that ends where it starts, and may run either way round."""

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
_NODES, _WEIGHTS = np.array([-math.sqrt(0.6), 0, math.sqrt(0.6)]), np.array([5, 8, 5]) / 9  # of Gauss's rule


class Piece(Protocol):
    """Neighbours with one `name` are one wall. `along` is the distance from `start`, a number or an array."""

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

    def point(self, along: Any) -> tuple[Any, Any]: ...
    def along(self, x: Any, y: Any) -> Any: ...
    def stations(self, step: float) -> np.ndarray:
        """Values of `along` from end to end, between which it turns by at most `step`."""


@dataclass(frozen=True)
class Segment:
    name: str
    start: Point
    end: Point
    turn = bulge = 0.0

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @cached_property
    def direction(self) -> Point:
        return (self.end[0] - self.start[0]) / self.length, (self.end[1] - self.start[1]) / self.length

    def point(self, along: Any) -> tuple[Any, Any]:
        return self.start[0] + along * self.direction[0], self.start[1] + along * self.direction[1]

    def along(self, x: Any, y: Any) -> Any:
        return (x - self.start[0]) * self.direction[0] + (y - self.start[1]) * self.direction[1]

    def stations(self, step: float) -> np.ndarray:
        return np.array([0, self.length])


@dataclass(frozen=True)
class Arc:
    """Up to a whole circle. Its ends are given, so that it shares them exactly with its neighbours."""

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
        angle = math.atan2(self.start[1] - self.centre[1], self.start[0] - self.centre[0]) + self.turn / 2
        return math.cos(angle), math.sin(angle)

    @property
    def is_flat(self) -> bool:
        """Whether the centre is so far away that measuring from it would lose digits."""
        return abs(self.turn) < _FLAT

    def point(self, along: Any) -> tuple[Any, Any]:
        angle, (x, y) = along / math.copysign(self.radius, self.turn), self.centre
        from_x, from_y, cos, sin = self.start[0] - x, self.start[1] - y, np.cos(angle), np.sin(angle)
        if self.is_flat:
            (x, y), cos = self.start, -2 * np.sin(angle / 2) ** 2
        return x + from_x * cos - from_y * sin, y + from_y * cos + from_x * sin

    def along(self, x: Any, y: Any) -> Any:
        if self.is_flat:
            return 2 * self.radius * np.arcsin(np.hypot(x - self.start[0], y - self.start[1]) / (2 * self.radius))
        from_x, from_y, (to_x, to_y) = x - self.centre[0], y - self.centre[1], self.middle
        angle = np.arctan2(to_x * from_y - to_y * from_x, to_x * from_x + to_y * from_y)
        return self.length / 2 + angle * math.copysign(self.radius, self.turn)

    def stations(self, step: float) -> np.ndarray:
        return np.linspace(0, self.length, 2 + int(abs(self.turn) / step))


@dataclass(frozen=True)
class EllipticArc:
    """The points (a cos φ, b sin φ), turned by `tilt` about the centre, as φ runs from the start through `sweep`."""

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
        first, last = self._first, self._first + self.sweep
        ahead = self.a**2 * math.sin(first) * math.sin(last) + self.b**2 * math.cos(first) * math.cos(last)
        return math.copysign(math.atan2(self.a * self.b * math.sin(abs(self.sweep)), ahead) % (2 * math.pi), self.sweep)

    @property
    def bulge(self) -> float:
        return self.a * self.b * _unit_bulge(self.sweep)

    @property
    def semidiameters(self) -> tuple[complex, complex]:
        """As those of an `Arc`."""
        cos, sin, turned = math.cos(self._first), math.sin(self._first), cmath.rect(1, self.tilt)
        return complex(self.a * cos, self.b * sin) * turned, complex(-self.a * sin, self.b * cos) * turned

    def point(self, along: Any) -> tuple[Any, Any]:
        swept = np.interp(along, *self._table)
        for _ in range(_NEWTON_STEPS):
            swept = swept + (along - self._length_to(swept)) / math.copysign(1, self.sweep) / self._speed(swept)
        # From the start, and not from a centre that may be far away.
        chord, middle = 2 * np.sin(swept / 2), self._first + swept / 2
        shift = chord * (1j * self.b * np.cos(middle) - self.a * np.sin(middle)) * cmath.rect(1, self.tilt)
        return self.start[0] + shift.real, self.start[1] + shift.imag

    def along(self, x: Any, y: Any) -> Any:
        half = cmath.rect(1, self.sweep / 2)
        turned = 1 + self._on_unit_circle(x - self.start[0], y - self.start[1]) / cmath.rect(1, self._first)
        return self._length_to(np.angle(turned / half) + self.sweep / 2)

    def stations(self, step: float) -> np.ndarray:
        normals = _skewed(self._first, self.a, self.b) + np.linspace(0, self.turn, 2 + int(abs(self.turn) / step))
        by_turn, by_sweep = _skewed(normals, self.b, self.a) - self._first, np.linspace(0, self.sweep, len(normals))
        return np.unique([0, *self._length_to(np.append(by_turn[1:-1], by_sweep[1:-1])), self.length])

    def _on_unit_circle(self, dx: Any, dy: Any) -> Any:
        upright = (dx + 1j * dy) * cmath.rect(1, -self.tilt)
        return upright.real / self.a + 1j * upright.imag / self.b

    @cached_property
    def _first(self) -> float:
        """φ at the start. The chord tells it better than a rounded centre does, unless the arc is nearly whole."""
        if abs(self.sweep) > 2 * math.pi - _FLAT:
            return cmath.phase(self._on_unit_circle(self.start[0] - self.centre[0], self.start[1] - self.centre[1]))
        chord = self._on_unit_circle(self.end[0] - self.start[0], self.end[1] - self.start[1])
        return cmath.phase(chord / complex(0, self.sweep)) - self.sweep / 2

    def _speed(self, swept: Any) -> Any:
        return np.hypot(self.a * np.sin(self._first + swept), self.b * np.cos(self._first + swept))

    def _length_to(self, swept: Any) -> Any:
        if abs(self.sweep) < _FLAT * min(self.a / self.b, self.b / self.a):  # where a difference would lose digits
            mean = self._speed(np.multiply.outer(swept, (_NODES + 1) / 2)) @ _WEIGHTS / 2
            return mean * swept * math.copysign(1, self.sweep)
        from scipy.special import ellipeinc  # only an ellipse waits for SciPy

        shape = 1 - (self.a / self.b) ** 2
        return math.copysign(self.b, self.sweep) * (
            ellipeinc(self._first + swept, shape) - ellipeinc(self._first, shape)
        )

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        swept = np.linspace(0, self.sweep, 1025)
        return self._length_to(swept), swept


def _skewed(angle: Any, up: float, across: float) -> Any:
    """The angle of (across·cos, up·sin), continued through whole turns. With (a, b) it takes φ to its normal."""
    sin, cos = np.sin(angle), np.cos(angle)
    return angle + np.arctan((up - across) * sin * cos / (across * cos * cos + up * sin * sin))


def _unit_bulge(angle: float) -> float:
    return (angle - math.sin(angle)) / 2 if abs(angle) > _FLAT else angle**3 / 12 * (1 - angle**2 / 20)


Loop = Sequence[Piece]


def walls_to(start: Point, ends: Mapping[str, Point]) -> list[Segment]:
    """Straight walls from `start` to each end in turn, by name. A wall of no length is left out."""
    walls: list[Segment] = []
    for name, end in ends.items():
        if math.dist(at := walls[-1].end if walls else start, end) > ROUNDING:
            walls.append(Segment(name, at, end))
    walls[-1] = replace(walls[-1], end=end)
    return walls


def circle(name: str, centre: Point, radius: float) -> list[Arc]:
    """A loop that runs anticlockwise from its rightmost point."""
    start = (centre[0] + radius, centre[1])
    return [Arc(name, start, start, centre, radius, 2 * math.pi)]


def between(piece: Piece, first: float, last: float, step: float) -> np.ndarray:
    """The piece's `stations` from one value of `along` to another."""
    stations = piece.stations(step)
    return np.array([first, *stations[1:-1][(stations[1:-1] > first) & (stations[1:-1] < last)], last])


def signed_area(loop: Loop) -> float:
    """Positive if the loop runs anticlockwise."""
    x, y = loop[0].start
    fan = ((each.start[0] - x) * (each.end[1] - y) - (each.start[1] - y) * (each.end[0] - x) for each in loop)
    return math.fsum(fan) / 2 + math.fsum(piece.bulge for piece in loop)
