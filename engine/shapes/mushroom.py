"""The mushroom: a hat of radius 1 about the origin, a stem, and as a rule holes in the stem's right wall."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.messages import quoted
from engine.shapes.facts import ROUND_HAT, Dial, RoomHint
from engine.shapes.parameters import Choice, ExactNumber, Number
from engine.shapes.pieces import ROUNDING, Arc, EllipticArc, Loop, Piece, walls_to
from engine.shapes.table import Table, check_table


class Stem(NamedTuple):
    """About its own axis, the mouth's corners are at (±half_width, top), and the feet at (±foot, bottom)."""

    half_width: Any
    top: Any
    foot: Any
    bottom: Any


class Mushroom(Table):
    """A mushroom billiard.

    `rho` is the inner radius of the base walls and `alpha` the hat's opening as a fraction of the full circle. Both
    are exact, so give them as text. `length` is the depth of the stem, which is "triangular" or "rectangular". Each
    hole is (start, end), measured up the stem's right wall. `holes=[]` closes the table, and None gives the hole
    (0.3, 0.5), shrunk to fit a shorter wall. A half disc may be flattened to an ellipse of this `height`, and its stem
    moved sideways by `offset`.
    """

    shape = "mushroom"
    hole_wall = "right stem"
    recurrence = "entries into the stem"
    rho = ExactNumber(
        "Mouth",
        "How far the mouth's corners are from its middle. The hat's radius is 1.",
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

    height = Number(
        "Height",
        "The height of a hat with α = ½. Below 1 it is half an ellipse.",
        symbol="b", default=1.0, low=0.2, high=1, step=0.01, optional=True,
    )  # fmt: skip
    offset = Number(
        "Offset",
        "How far the stem is to the right of the centre of a hat with α = ½. The mouth must stay under the hat.",
        symbol="X", default=0.0, low=-0.999, high=0.999, step=0.001, optional=True,
    )  # fmt: skip

    def check(self) -> None:
        if (self.height != 1 or self.offset) and self.alpha.fraction != Fraction(1, 2):
            raise InputError(f"alpha must be 1/2 with a height or an offset, not {quoted(self.alpha.text)}")
        if abs(self.offset) + float(self.rho) > 1 + ROUNDING:
            raise InputError(f"|offset| + rho must be at most 1, not {abs(self.offset):.12g} + {float(self.rho):.12g}")

    @cached_property
    def rim(self) -> tuple[float, float]:
        """The arc's right end. It is measured from α = ½, so that the half disc's base is exactly level."""
        tilt = (0.5 - float(self.alpha)) * math.pi
        return math.cos(tilt), math.sin(tilt)

    def stem_at(self, rho: Any = None) -> Stem:
        """The stem, or the stems that an array of other values of ρ would give."""
        if rho is None:
            rho = float(self.rho)
        half_width = rho * self.rim[0]
        top = rho * self.rim[1]
        lower = np.minimum(0.0, top) if np.ndim(top) else min(0.0, top)
        foot = half_width if self.stem == "rectangular" else 0.0
        return Stem(half_width, top, foot, bottom=lower - self.length)

    @property
    def stem_area(self) -> float:
        """Q_s, the area of the polygon from the origin round the stem."""
        half_width, top, foot, bottom = self.stem_at()
        beside_origin = half_width * top if foot else 0.0
        return beside_origin - (foot + half_width) * bottom

    @cached_property
    def loops(self) -> list[Loop]:
        x, y = self.rim
        half_width, top, foot, bottom = self.stem_at()
        axis = self.offset
        if self.height == 1:
            arc: Piece = Arc("arc", (x, y), (-x, y), (0.0, 0.0), 1.0, 2 * math.pi * float(self.alpha))
        else:
            arc = EllipticArc("arc", (x, y), (-x, y), (0.0, 0.0), 1.0, self.height, 0.0, math.pi)
        walls = {
            "left base": (axis - half_width, top),
            "left stem": (axis - foot, bottom),
            "foot": (axis + foot, bottom),
            "right stem": (axis + half_width, top),
            "right base": arc.start,
        }
        return [[arc, *walls_to(arc.end, walls)]]

    @property
    def room_hints(self) -> list[RoomHint]:
        dial = Dial("rho", float(self.rho), float(limits.RHO_MIN), 1 - abs(self.offset))
        centred_rho = None if self.offset else self.rho
        return [RoomHint("hat", ("arc", "left base", "right base"), dial, centred_rho, self.alpha)]

    @property
    def is_one_sea(self) -> bool:  # type: ignore[override]
        return self._is_round

    @property
    def features(self) -> frozenset[str]:
        """A round hat on a centred stem adds "round hat", unless a wall other than the right stem has a hole.

        That chooses the round kernel and the paper's own views, which know of no other holes.
        """
        is_the_papers = self._is_round and self.holed_walls <= {self.hole_wall}
        return super().features | {ROUND_HAT} if is_the_papers else super().features

    @property
    def _is_round(self) -> bool:
        return self.height == 1 and not self.offset


def round_mushroom(table: object, what: str) -> Mushroom:
    """The table, if it has a round hat on a centred stem. `what` needs that, and a refusal says so."""
    if ROUND_HAT not in (checked := check_table(table)).features:
        if ROUND_HAT in checked.closed.features:
            other = min(checked.holed_walls - {Mushroom.hole_wall})
            raise InputError(f"{what} needs every hole to be in the right stem, and this table has one in the {other}")
        raise InputError(f"{what} needs a round hat on a centred stem, which this {checked.shape} table doesn't have")
    return cast(Mushroom, table)
