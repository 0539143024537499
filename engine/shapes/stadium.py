"""The stadium and the drive belt: two circular ends, joined by their common tangents."""

import math

from engine import limits
from engine.errors import InputError
from engine.shapes.facts import Dial, RoomHint
from engine.shapes.parameters import Number
from engine.shapes.pieces import Arc, Loop, Segment
from engine.shapes.table import Table

_ROUNDING = 1e-9


class Stadium(Table):
    """An arc of radius 1 about the origin, and one of `radius` about (0, −`length`). Below 1 it is a drive belt.

    Each hole is (start, end), measured up the right wall. `holes=[]` closes the table, and None gives the hole
    (0.3, 0.5), shrunk to fit a shorter wall.
    """

    shape = "stadium"
    hole_wall = "right wall"
    recurrence = "departures from the upper end"
    is_one_sea = True
    radius = Number(
        "Lower end",
        "The radius of the lower end. The upper one has radius 1, and unequal ends make a drive belt.",
        symbol="r", default=1.0, low=0.05, high=1, step=0.01,
    )  # fmt: skip
    length = Number(
        "Length",
        "The distance between the centres of the two ends. It must exceed 1 − r.",
        symbol="L", default=2.0, low=limits.LENGTH_MIN, high=limits.LENGTH_MAX,
    )  # fmt: skip

    def check(self) -> None:
        if self.length <= 1 - self.radius + _ROUNDING:
            raise InputError(f"length must be more than 1 − radius = {1 - self.radius:.9g}, not {self.length:.9g}")

    @property
    def loops(self) -> list[Loop]:
        lean = math.asin((1 - self.radius) / self.length)  # of the straight walls
        x, y = math.cos(lean), -math.sin(lean)
        low_x, low_y = self.radius * x, self.radius * y - self.length
        upper = Arc("upper arc", (x, y), (-x, y), (0.0, 0.0), 1.0, math.pi + 2 * lean)
        lower = Arc("lower arc", (-low_x, low_y), (low_x, low_y), (0.0, -self.length), self.radius, math.pi - 2 * lean)
        left = Segment("left wall", upper.end, lower.start)
        right = Segment("right wall", lower.end, upper.start)
        return [[upper, left, lower, right]]

    @property
    def room_hints(self) -> list[RoomHint]:
        smallest = max(Stadium.radius.ends[0], 1 - self.length + 2 * _ROUNDING)
        dial = Dial("radius", self.radius, smallest, 1.0, rate=1 / self.length)
        return [RoomHint("upper end", ("upper arc",), dial)]
