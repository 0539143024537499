"""The pieces of a boundary. A loop is a chain of them that ends where it starts, and may run either way round."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

Point = tuple[float, float]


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


@dataclass(frozen=True)
class Segment:
    name: str
    start: Point
    end: Point
    turn = bulge = 0.0

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def direction(self) -> Point:
        return (self.end[0] - self.start[0]) / self.length, (self.end[1] - self.start[1]) / self.length

    def point(self, along: Any) -> tuple[Any, Any]:
        return self.start[0] + along * self.direction[0], self.start[1] + along * self.direction[1]

    def along(self, x: Any, y: Any) -> Any:
        return (x - self.start[0]) * self.direction[0] + (y - self.start[1]) * self.direction[1]


@dataclass(frozen=True)
class Arc:
    """Less than a whole circle. Its ends are given, so that it shares them exactly with its neighbours."""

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
        return self.radius**2 * (self.turn - math.sin(self.turn)) / 2

    @property
    def middle(self) -> Point:
        """The direction from the centre to the middle."""
        angle = math.atan2(self.start[1] - self.centre[1], self.start[0] - self.centre[0]) + self.turn / 2
        return math.cos(angle), math.sin(angle)

    def point(self, along: Any) -> tuple[Any, Any]:
        angle, (x, y) = along / math.copysign(self.radius, self.turn), self.centre
        from_x, from_y, cos, sin = self.start[0] - x, self.start[1] - y, np.cos(angle), np.sin(angle)
        return x + from_x * cos - from_y * sin, y + from_y * cos + from_x * sin

    def along(self, x: Any, y: Any) -> Any:
        from_x, from_y, (to_x, to_y) = x - self.centre[0], y - self.centre[1], self.middle
        angle = np.arctan2(to_x * from_y - to_y * from_x, to_x * from_x + to_y * from_y)
        return self.length / 2 + angle * math.copysign(self.radius, self.turn)


Loop = Sequence[Piece]


def chain(names: Sequence[str], points: Sequence[Point]) -> list[Segment]:
    """Straight walls from each point to the next."""
    return [Segment(name, *ends) for name, ends in zip(names, pairwise(points), strict=True)]


def signed_area(loop: Loop) -> float:
    """Positive if the loop runs anticlockwise."""
    x, y = loop[0].start
    fan = ((each.start[0] - x) * (each.end[1] - y) - (each.start[1] - y) * (each.end[0] - x) for each in loop)
    return math.fsum(fan) / 2 + math.fsum(piece.bulge for piece in loop)
