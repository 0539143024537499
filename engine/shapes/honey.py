"""The honey mushroom: a row of hats, whose stems stand on one bed."""

import math
from collections.abc import Iterator
from functools import cached_property

from engine import limits
from engine.exact import parse_exact
from engine.shapes.facts import Dial, RoomHint
from engine.shapes.parameters import ExactNumber, Number, Rows
from engine.shapes.pieces import Arc, Loop, Piece, walls_to
from engine.shapes.table import Table

_GAP = 0.2  # between two hats
_BED = 0.5  # its depth
_HALF = parse_exact("1/2", "alpha")


class Honey(Table):
    """Half discs on y = 0, from x = 0 to the right and 0.2 apart. Each of `hats` is (radius, rho).

    A hat's stem is rectangular, radius·rho to each side and `length` deep, and the bed under them all is 0.5 deep. Each
    hole is (start, end), measured up the right wall of the bed and the last stem. `holes=[]` closes the table, and None
    gives the hole (0.3, 0.5).
    """

    shape = "honey"
    hole_wall = "right wall"
    recurrence = "entries into a stem"
    is_one_sea = True
    hats = Rows(
        "Hat",
        "A hat's radius, and the share of it that its mouth takes.",
        default=((1.0, "0.5"), (0.7, "0.815"), (1.2, "0.35")), item="hat", fewest=2, most=6,
        columns={
            "radius": Number("Radius", "The hat's radius.", symbol="R", default=1.0, low=0.05, high=20),
            "rho": ExactNumber(
                "Mouth",
                "The mouth's share of the hat's width.",
                symbol="ρ", default="0.5", low=limits.RHO_MIN, high=limits.RHO_MAX, also=1, step=0.001,
            ),
        },
    )  # fmt: skip
    length = Number(
        "Stems",
        "The depth of the stems, above a bed that is 0.5 deep.",
        symbol="L", default=0.8, low=limits.LENGTH_MIN, high=limits.LENGTH_MAX,
    )  # fmt: skip

    @property
    def room_hints(self) -> list[RoomHint]:
        hints = []
        for number, (_, rho) in enumerate(self.hats, 1):
            walls = (f"arc {number}", f"left base {number}", f"right base {number}")
            dial = Dial(Honey.hats.cell_name(number, "rho"), float(rho), float(limits.RHO_MIN), 1.0)
            hints.append(RoomHint(f"hat {number}", walls, dial, rho, _HALF))
        return hints

    @cached_property
    def loops(self) -> list[Loop]:
        """Anticlockwise from the last hat: each arc, and then the way to the hat on its left, or round the bed."""
        arcs = list(self._arcs())
        half_widths = [radius * float(rho) for radius, rho in self.hats]
        pieces: list[Piece] = []
        for number in range(len(arcs), 0, -1):
            next_number = number - 1 or len(arcs)
            arc, next_arc = arcs[number - 1], arcs[next_number - 1]
            left = arc.centre[0] - half_widths[number - 1]
            right = next_arc.centre[0] + half_widths[next_number - 1]
            if number > 1:
                depth = self.length
                down, across, up = f"left stem {number}", f"roof {next_number}", f"right stem {next_number}"
            else:
                depth = self.length + _BED
                down, across, up = "left wall", "bed", "right wall"
            ends = {
                f"left base {number}": (left, 0.0),
                down: (left, -depth),
                across: (right, -depth),
                up: (right, 0.0),
                f"right base {next_number}": next_arc.start,
            }
            pieces += [arc, *walls_to(arc.end, ends)]
        return [pieces]

    def _arcs(self) -> Iterator[Arc]:
        left = 0.0
        for number, (radius, _) in enumerate(self.hats, 1):
            x = left + radius
            yield Arc(f"arc {number}", (x + radius, 0.0), (x - radius, 0.0), (x, 0.0), radius, math.pi)
            left += 2 * radius + _GAP
