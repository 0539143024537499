"""The annulus: the unit circle round a disc that is off its centre."""

from engine.errors import InputError
from engine.shapes.facts import Dial, RoomHint
from engine.shapes.parameters import Number
from engine.shapes.pieces import Loop, circle
from engine.shapes.table import Table

_NARROWEST = 1e-9


class Annulus(Table):
    """The unit circle, and inside it a disc of this `radius` about (`offset`, 0).

    Each hole is (start, end), measured anticlockwise round the disc from its rightmost point. `holes=[]` closes the
    table, and None gives the hole (0.3, 0.5), shrunk to fit a smaller disc.
    """

    shape = "annulus"
    hole_wall = "inner circle"
    radius = Number(
        "Disc",
        "The radius of the disc inside the unit circle.",
        symbol="r", default=0.25, low=0.001, high=0.999, step=0.001,
    )  # fmt: skip
    offset = Number(
        "Offset",
        "How far the disc's centre is from the circle's. The two must not touch.",
        symbol="δ", default=0.5, low=0, high=0.999, step=0.001,
    )  # fmt: skip

    def check(self) -> None:
        if self.radius + self.offset > 1 - _NARROWEST:
            raise InputError(f"radius + offset must be less than 1, not {self.radius:.12g} + {self.offset:.12g}")

    @property
    def loops(self) -> list[Loop]:
        return [circle("outer circle", (0.0, 0.0), 1.0), circle("inner circle", (self.offset, 0.0), self.radius)]

    @property
    def room_hints(self) -> list[RoomHint]:
        smallest, largest = Annulus.radius.ends
        dial = Dial("radius", self.radius, smallest, min(largest, 1 - self.offset - 2 * _NARROWEST))
        return [RoomHint("ring", ("outer circle",), dial)]
