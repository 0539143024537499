"""The mushroom: a hat of radius 1 about the origin, a stem, and holes in the stem's right wall."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.shapes.facts import ROUND_HAT, Mouth, ParallelWalls, Room
from engine.shapes.parameters import Choice, ExactNumber, Number
from engine.shapes.pieces import Arc, Loop, chain
from engine.shapes.table import Table, check_table


class Stem(NamedTuple):
    """The mouth's corners are at (±half_width, top), and the lower ends of the walls at (±foot, bottom)."""

    half_width: Any
    top: Any
    foot: Any
    bottom: Any


class Mushroom(Table):
    """A mushroom billiard.

    `rho` is the inner radius of the base walls and `alpha` the hat's opening as a share of the full circle. Both are
    exact, so give them as text. `length` is the depth of the stem, which is "triangular" or "rectangular". Each hole is
    (start, end), measured up the stem's right wall. `holes=[]` closes the table, and None gives the hole (0.3, 0.5),
    shrunk to fit a shorter wall.
    """

    shape, hole_wall = "mushroom", "right stem"
    recurrence = "entries into the stem"
    rho = ExactNumber(
        "Mouth",
        "How far the mouth's corners are from the centre of the hat, whose radius is 1.",
        symbol="ρ", default="0.815", low=limits.RHO_MIN, high=limits.RHO_MAX, also=1, step=0.001,
    )  # fmt: skip
    alpha = ExactNumber(
        "Hat",
        "The hat's opening as a share of the full circle. One half is the usual half disc.",
        symbol="α", default="1/2", low=limits.ALPHA_MIN, high=limits.ALPHA_MAX, step=0.01,
    )  # fmt: skip
    length = Number(
        "Stem",
        "The depth of the stem, in radii of the hat.",
        symbol="L", default=1.0, low=limits.LENGTH_MIN, high=limits.LENGTH_MAX,
    )  # fmt: skip
    stem = Choice("Stem", "The shape of the stem.", default="triangular", options=("triangular", "rectangular"))

    @cached_property
    def rim(self) -> tuple[float, float]:
        """The arc's right end. It is measured from α = ½, so that the half disc's base is exactly level."""
        tilt = (0.5 - float(self.alpha)) * math.pi
        return math.cos(tilt), math.sin(tilt)

    def stem_at(self, rho: Any = None) -> Stem:
        """The stem, or the stems that an array of other values of ρ would give."""
        half_width, top = ((float(self.rho) if rho is None else rho) * side for side in self.rim)
        bottom = (min if rho is None else np.minimum)(0.0, top) - self.length
        return Stem(half_width, top, half_width * (self.stem == "rectangular"), bottom)

    @property
    def stem_area(self) -> float:
        """Q_s, the area of the polygon from the origin round the stem."""
        half_width, top, foot, bottom = self.stem_at()
        return half_width * top * (foot > 0) - (foot + half_width) * bottom

    @cached_property
    def loops(self) -> list[Loop]:
        (x, y), (half_width, top, foot, bottom) = self.rim, self.stem_at()
        feet = [(-foot, bottom), (foot, bottom)] if foot else [(0.0, bottom)]
        names, points = (
            ["left stem", *["foot"] * bool(foot), "right stem"],
            [(-half_width, top), *feet, (half_width, top)],
        )
        if self.rho.fraction != 1:
            names, points = ["left base", *names, "right base"], [(-x, y), *points, (x, y)]
        return [[Arc("arc", (x, y), (-x, y), (0.0, 0.0), 1.0, 2 * math.pi * float(self.alpha)), *chain(names, points)]]

    @property
    def rooms(self) -> list[Room]:
        walls, mouth = ("arc", "left base", "right base"), Mouth(0.0, 0.0, *self.stem_at()[:2])
        return [Room(walls, (0.0, 0.0), 1.0, self.walls[0].z_end, mouth, reach=float(self.rho), floor=True)]

    @property
    def parallel_walls(self) -> ParallelWalls | None:
        return self.parallel_walls_at(float(self.rho))

    def parallel_walls_at(self, rho: Any) -> ParallelWalls | None:
        """The foot sends a ball back as it came, and a half disc slows it by E (eq. 45). ρ may be an array."""
        if self.stem != "rectangular":
            return None
        zeta = np.ceil(1 / rho)
        slowdown = ((zeta + 2) * np.log1p(2 * rho) + np.log(2 * zeta * rho - 1) / zeta) / (2 * rho * (zeta + 1))
        return ParallelWalls(1, slowdown if self.alpha.fraction == Fraction(1, 2) else None)

    @property
    def uncounted_orbits(self) -> str:
        through = "has a hat with α > ½, and so sticky orbits that pass through the stem's mouth clear of its walls"
        return through * (self.alpha.tree.approximation > Fraction(1, 2))

    @property
    def features(self) -> frozenset[str]:
        """A round hat on a centred stem has tuned kernels and exact number theory. This is where they are chosen."""
        return super().features | {ROUND_HAT}


def round_mushroom(table: object, what: str) -> Mushroom:
    """The table, if it has a round hat on a centred stem. `what` needs that, and a refusal says so."""
    if ROUND_HAT not in (checked := check_table(table)).features:
        raise InputError(f"{what} needs a round hat on a centred stem, which this {checked.shape} table doesn't have")
    return cast(Mushroom, table)
