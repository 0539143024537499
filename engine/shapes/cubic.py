"""A cubic Bézier curve as a piece of a boundary.

Its parameter u runs from 0 to 1, and points and vectors are x + iy. A table's cubics are *simple*: each is convex and
turns by about a radian at most, so a line meets it twice at most, and its points follow each other along its chord.
`Cubic.parts` cuts any cubic into such. The arc length is a composite Gauss–Legendre sum, which is right to about 10⁻¹⁴.
tests/shapes/test_cubics.py holds all this to a fine polygon.
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from engine.shapes.pieces import Piece, Point, Segment

SIMPLE_TURN = 1.0  # radians
_STRAIGHT = 1e-15  # of the largest coordinate: a handle that is this near to the chord is on it
_CUSP = 1e-3  # a speed |dP/du|, over the length of the control polygon. A tip that is slower has a size of 10⁻⁶
_HOOK = 3e-3  # of u: a cusp this near to an end is a handle that was meant to have no length
_APART = 0.05  # of u
_SLIVER = 1e-4  # of u: an inflection this near to an end bends the wrong way by 10⁻¹² of the length
_INSIDE = 1e-15  # of u: where the direction is taken at an end, since a handle may have no length
_FINEST = 2.0**-30  # of u
_MOST_STEPS = 40
_NODES, _WEIGHTS = (np.array(np.polynomial.legendre.leggauss(10)) + np.array([[1], [0]])) / 2
_RULE = list(zip(_NODES.tolist(), _WEIGHTS.tolist(), strict=True))


@dataclass(frozen=True)
class Cubic:
    """It leaves its start towards the control point `first`, and comes to its end from `second`."""

    name: str
    start: Point
    end: Point
    first: Point
    second: Point

    @classmethod
    def through(cls, name: str, start: complex, first: complex, second: complex, end: complex) -> "Cubic":
        """From its control points, in their order."""
        return cls(name, _xy(start), _xy(end), _xy(first), _xy(second))

    @cached_property
    def controls(self) -> tuple[complex, complex, complex, complex]:
        return complex(*self.start), complex(*self.first), complex(*self.second), complex(*self.end)

    @cached_property
    def legs(self) -> tuple[complex, complex, complex]:
        """The three sides of its control polygon."""
        start, first, second, end = self.controls
        return first - start, second - first, end - second

    @cached_property
    def powers(self) -> tuple[complex, complex, complex]:
        """The coefficients of u, u² and u³."""
        out, across, back = self.legs
        return 3 * out, 3 * (across - out), back - 2 * across + out

    # By its parameter.

    def at(self, u: Any) -> Any:
        linear, square, cube = self.powers
        return self.controls[0] + u * (linear + u * (square + u * cube))

    def velocity(self, u: Any) -> Any:
        """dP/du, in the form that is exactly 0 at a handle of no length."""
        out, across, back = self.legs
        rest = 1 - u
        return rest * rest * (3 * out) + u * (rest * (6 * across) + u * (3 * back))

    def acceleration(self, u: Any) -> Any:
        return 2 * self.powers[1] + u * (6 * self.powers[2])

    def direction(self, u: Any) -> Any:
        """The unit tangent."""
        velocity = self.velocity(_inside(u))
        return velocity / abs(velocity)

    def curvature_at(self, u: Any) -> Any:
        """It grows without bound towards a handle of no length."""
        velocity = self.velocity(_inside(u))
        return (self.acceleration(u) / velocity).imag / abs(velocity)

    def length_to(self, u: Any) -> Any:
        edges, lengths = self._panels
        panel = np.searchsorted(edges[1:-1], u) if len(edges) > 2 else 0
        low = np.take(edges, panel)
        nodes = np.expand_dims(low, -1) + np.multiply.outer(u - low, _NODES)
        return np.take(lengths, panel) + (u - low) * (abs(self.velocity(nodes)) * _WEIGHTS).sum(axis=-1)

    def parameter_at(self, along: Any) -> Any:
        """The inverse of `length_to`."""
        along = np.clip(along, 0, self.length)

        def excess(u: Any) -> tuple[Any, Any, Any]:
            return self.length_to(u) - along, abs(self.velocity(u)), (self.acceleration(u) / self.direction(u)).real

        return _rising_root(excess, np.interp(along, *self._panels[::-1]))

    def parameter_of(self, point: Any) -> Any:
        """The u of a point on it, by that point's place along the chord."""
        start, _, _, end = self.controls
        place = np.clip(((point - start) / (end - start)).real, 0, 1)
        a, b, c = ((power / (end - start)).real for power in self.powers)
        return _rising_root(
            lambda u: (u * (a + u * (b + u * c)) - place, a + u * (2 * b + 3 * c * u), 2 * b + 6 * c * u), place
        )

    def cut(self, low: float, high: float) -> "Cubic":
        """The part between two values of u."""
        start = self.at(low)
        end = self.at(high) if high < 1 else self.controls[3]
        third = (high - low) / 3
        return self.through(
            self.name, start, start + self.velocity(low) * third, end - self.velocity(high) * third, end
        )

    # As a `Piece`.

    @property
    def length(self) -> float:
        return self._panels[1][-1]

    @cached_property
    def turn(self) -> float:
        return sum(self._bends)

    @property
    def bulge(self) -> float:
        out, across, back = self.legs
        return 0.3 * (_cross(out, across) + _cross(across, back)) + 0.45 * _cross(out, back)

    def point(self, along: Any) -> tuple[Any, Any]:
        """Beyond an end it goes straight on."""
        u = self.parameter_at(along)
        point = self.at(u) + (along - np.clip(along, 0, self.length)) * self.direction(u)
        return point.real, point.imag

    def tangent(self, along: Any) -> tuple[Any, Any]:
        direction = self.direction(self.parameter_at(along))
        return direction.real, direction.imag

    def curvature(self, along: Any) -> Any:
        return self.curvature_at(self.parameter_at(along))

    def along(self, x: Any, y: Any) -> Any:
        return self.length_to(self.parameter_of(x + 1j * y))

    def stations(self, step: float) -> np.ndarray:
        inner = self.parameters(step)[1:-1]
        return np.array([0, *(self.length_to(np.array(inner)) if inner else ()), self.length])

    def parameters(self, step: float) -> list[float]:
        """The u of its `stations`."""
        return halved(lambda low, high: abs(cmath.phase(self.direction(high) / self.direction(low))) <= step)

    # Its simple parts.

    @property
    def is_simple(self) -> bool:
        """Whether a table may have it, with some room for the rounding of `parts`."""
        bends = self._bends
        wrong_way = (sum(map(abs, bends)) - abs(self.turn)) / 2
        return bool(bends) and abs(self.turn) <= 1.1 * SIMPLE_TURN and wrong_way <= 0.01 * abs(self.turn) + 1e-9

    def parts(self) -> list[Piece]:
        """It is cut at its cusps and inflections, and halved until each part is simple. A straight part is a Segment.

        A tip or a loop of less than about 10⁻⁶ of its size becomes an exact cusp.
        """
        parts: list[Piece] = []
        for smooth in self._between_cusps():
            for low, high in pairwise([0.0, *smooth._inflections(), 1.0]):
                for first, last in pairwise(halved(smooth._turns_little, low, high)):
                    part = smooth if last - first == 1 else smooth.cut(first, last)
                    is_straight = part._is_straight or not part.turn
                    parts.append(Segment(self.name, part.start, part.end) if is_straight else part)
        return [part for part in parts if part.start != part.end]

    @cached_property
    def _bends(self) -> list[float]:
        """The angles through which its control polygon turns."""
        return [cmath.phase(after / before) for before, after in pairwise(leg for leg in self.legs if leg)]

    @property
    def _is_straight(self) -> bool:
        chord = sum(self.legs)
        rounding = _STRAIGHT * max(map(abs, self.controls))
        return all(abs(_cross(chord, leg)) <= rounding * abs(chord) for leg in self.legs)

    def _turns_little(self, low: float, high: float) -> bool:
        bends = self._bends if high - low == 1 else self.cut(low, high)._bends
        return sum(map(abs, bends)) <= SIMPLE_TURN

    def _between_cusps(self) -> list["Cubic"]:
        out, across, back = map(abs, self.legs)
        slow = _CUSP * (out + across + back)
        if min(out, back) + across < slow:  # three control points are as good as one
            return [replace(self, first=self.start, second=self.end)]
        rests = (min(max(root.real, 0.0), 1.0) for root in sorted(self._rests, key=lambda root: abs(root.imag)))
        cusps = [u for u in rests if abs(self.velocity(u)) < slow]
        # A cubic that stops twice is as good as straight. Any other has one cusp, whatever lies abreast of it.
        cusps = sorted(cusps) if cusps and max(cusps) - min(cusps) > _APART else cusps[:1]
        if not cusps:
            return [self]
        inner = [u for u in cusps if _HOOK < u < 1 - _HOOK]
        parts = [self.cut(low, high) for low, high in pairwise([0.0, *inner, 1.0])]
        for index, part in enumerate(parts):
            first = part.start if index > 0 or cusps[0] <= _HOOK else part.first
            second = part.end if index < len(inner) or cusps[-1] >= 1 - _HOOK else part.second
            parts[index] = replace(part, first=first, second=second)
        return parts

    def _inflections(self) -> list[float]:
        if self._is_straight:
            return []
        linear, square, cube = self.powers
        roots = _quadratic_roots(_cross(linear, square), 3 * _cross(linear, cube), 3 * _cross(square, cube))
        low, high = (_SLIVER if leg else _HOOK for leg in self.legs[::2])
        found = sorted(root.real for root in roots if not root.imag and low < root.real < 1 - high)
        return [] if len(found) == 2 and found[1] - found[0] < _SLIVER else found

    @property
    def _rests(self) -> list[complex]:
        """The complex u at which the velocity is 0. The speed has its branch points there."""
        linear, square, cube = self.powers
        return _quadratic_roots(linear, 2 * square, 3 * cube)

    @cached_property
    def _panels(self) -> tuple[list[float], list[float]]:
        """Values of u, between which one Gauss–Legendre rule is enough, and the length up to each."""
        # At a real root the speed only changes its sign, which does no harm at an end or beyond it.
        branches = [root for root in self._rests if abs(root.imag) > _FINEST or _FINEST < root.real < 1 - _FINEST]
        edges = halved(lambda low, high: all(abs(root - (low + high) / 2) > 1.3 * (high - low) for root in branches))
        linear, square, cube = self.powers[0], 2 * self.powers[1], 3 * self.powers[2]
        lengths = [0.0]
        for low, high in pairwise(edges):
            nodes = ((low + (high - low) * node, weight) for node, weight in _RULE)
            mean = sum(weight * abs(linear + u * (square + u * cube)) for u, weight in nodes)
            lengths.append(lengths[-1] + (high - low) * mean)
        return edges, lengths


def halved(is_fine: Callable[[float, float], bool], low: float = 0.0, high: float = 1.0) -> list[float]:
    """The ends of the ranges that a range of u falls into, when each is halved until it `is_fine`."""
    if high - low < _FINEST or is_fine(low, high):
        return [low, high]
    middle = (low + high) / 2
    return halved(is_fine, low, middle)[:-1] + halved(is_fine, middle, high)


def _rising_root(function: Callable[[Any], tuple[Any, Any, Any]], u: Any) -> Any:
    """The root from 0 to 1 of a rising function, which also gives its first two derivatives.

    Each step goes to the root of the Taylor parabola (Cauchy's method). Newton's would crawl at a handle of no length.
    """
    for _ in range(_MOST_STEPS):
        value, slope, bend = function(u)
        step = -2 * value / np.maximum(slope + np.sqrt(np.maximum(slope * slope - 2 * value * bend, 0)), 1e-100)
        before, u = u, np.clip(u + step, 0, 1)
        if not np.any(abs(u - before) > 1e-6):  # the error is the cube of that
            break
    return u


def _quadratic_roots(constant: complex, linear: complex, square: complex) -> list[complex]:
    """In the forms that do not cancel. There are fewer than two if the degree is lower."""
    root = cmath.sqrt(linear * linear - 4 * constant * square)
    larger = -max(linear + root, linear - root, key=abs) / 2
    return [top / bottom for top, bottom in ((constant, larger), (larger, square)) if abs(bottom) > 1e-30 * abs(top)]


def _inside(u: Any) -> Any:
    return min(max(u, _INSIDE), 1 - _INSIDE) if isinstance(u, float) else np.clip(u, _INSIDE, 1 - _INSIDE)


def _cross(first: complex, second: complex) -> float:
    return first.real * second.imag - first.imag * second.real


def _xy(point: complex) -> Point:
    return float(point.real), float(point.imag)
