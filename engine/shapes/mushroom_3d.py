"""The mushroom in space: a hemisphere on a cylinder, which stands on a box."""

import math
from dataclasses import replace
from functools import cached_property

from engine import limits
from engine.errors import InputError
from engine.messages import quoted
from engine.shapes.facts import ROOM, SOLID, Room
from engine.shapes.mushroom import Mushroom
from engine.shapes.parameters import Number
from engine.shapes.pieces import ROUNDING, Loop
from engine.shapes.solid import Solid
from engine.shapes.table import Table


class Mushroom3D(Table):
    """A hemisphere of radius 1 on z = 0, a cylinder of radius `rho` down to −`length`, and under that a pedestal.

    The pedestal is a box, `base` by `base` by `depth`. Each hole is (start, end), a band across its +x wall, measured
    up from the floor. `holes=[]` closes the table, and None gives the hole (0.3, 0.5), shrunk to fit a lower wall.
    Its `perimeter` is its surface, and its `area` is its volume.
    """

    shape = "mushroom-3d"
    hole_wall = "pedestal's +x wall"
    rho = replace(Mushroom.rho, meaning="The radius of the stem. The hat's radius is 1.")
    length = replace(Mushroom.length, default=2.0)
    base = Number(
        "Base",
        "The side of the square pedestal. It must be at least as wide as the stem, 2ρ.",
        symbol="B", default=2.0, low=2 * float(limits.RHO_MIN), high=limits.LENGTH_MAX,
    )  # fmt: skip
    depth = Number(
        "Depth",
        "The depth of the pedestal, below the stem.",
        symbol="D", default=1.0, low=limits.LENGTH_MIN, high=limits.LENGTH_MAX,
    )  # fmt: skip

    def check(self) -> None:
        if self.base < 2 * float(self.rho) * (1 - ROUNDING):
            raise InputError(f"base must be at least 2·rho = {2 * float(self.rho):.12g}, not {self.base:.12g}")

    @property
    def solid(self) -> Solid:
        return Solid(float(self.rho), self.length, self.base, self.depth)

    @cached_property
    def section(self) -> Mushroom:
        return Mushroom(self.rho, length=self.length, stem="rectangular", holes=[])

    @property
    def rooms(self) -> list[Room]:
        [hat] = self.section.rooms
        return [replace(hat, dial=hat.dial._replace(high=min(self.base / 2, 1)), is_spun=True)]

    @property
    def loops(self) -> list[Loop]:
        raise InputError(f"this needs a table in the plane, which the {self.shape} table is not")

    @property
    def wall_length(self) -> float:
        return self.depth

    def _wall_named(self, typed: str | None) -> None:
        if typed not in (None, self.hole_wall):
            raise InputError(
                f"a hole on {quoted(typed)} needs a table in the plane; "
                f"the {self.shape} table takes only (start, end), up its {self.hole_wall}"
            )

    @property
    def perimeter(self) -> float:
        rho, length, base, depth = self.solid
        return math.pi * (3 - 2 * rho**2 + 2 * rho * length) + 2 * base * (base + 2 * depth)

    @property
    def area(self) -> float:
        return 2 * math.pi / 3 + self.solid.volume_below

    @property
    def uncounted_orbits(self) -> str:
        return "has sticky orbits in its cylinder and its box, and seems to have further islands"

    @property
    def features(self) -> frozenset[str]:
        return frozenset([SOLID, ROOM])
