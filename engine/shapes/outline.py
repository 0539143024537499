"""A table of one's own, from SVG path data."""

import math
from collections.abc import Sequence
from typing import Any, Self

from engine import limits
from engine.messages import quoted
from engine.shapes.facts import DRAWN
from engine.shapes.holes import Intervals, slid
from engine.shapes.parameters import Parameter
from engine.shapes.paths.drawing import Drawing, read_drawing
from engine.shapes.paths.errors import OutlineError
from engine.shapes.paths.writing import path_text
from engine.shapes.pieces import Loop
from engine.shapes.table import Table, check_table

SINAI = "M0 0 H2 V2 H0 Z M1.5 1 A.5 .5 0 0 1 .5 1 A.5 .5 0 0 1 1.5 1 Z"


class PathData(Parameter[Drawing]):
    kind = "outline"
    metavar = "PATH"

    @property
    def allowed(self) -> str:
        return f"SVG path data of at most {limits.WALLS_MAX} walls and {limits.OUTLINE_MAX} characters"

    def parse(self, value: object) -> Drawing:
        if not isinstance(value, str | Drawing):
            raise OutlineError(f"{self.name} must be {self.allowed}, not {quoted(value)}")
        return read_drawing(str(value))

    def stored(self, value: Drawing) -> str:
        return value.text

    def cell(self, value: Drawing) -> str:
        return " ".join(value.text.split())

    def words(self, value: Drawing) -> str:
        return value.summary


class Outline(Table):
    """Any table of straight walls, circular or elliptic arcs and Bézier curves, as SVG path data with y pointing up.

    One loop is the outside, in either sense, and the others are obstacles. z runs along the path as written, loop after
    loop, and each hole is (start, end) in z, or (wall, start, end) along a wall such as "wall 3". `holes=[]` closes the
    table, and None gives the hole (0.3, 0.5), scaled by half of the table's size. `table.outline.text` is as typed, and
    `table.notes` say how it was read.
    """

    shape = "custom"
    hole_wall = None
    _is_drawn = True
    outline = PathData(
        "Outline",
        "The walls, as SVG path data with y pointing up. Loops inside the outer one are obstacles.",
        default=SINAI,
    )

    @classmethod
    def of(cls, table: Table) -> Self:
        """Any plane table as an outline, with the same z and with its holes where they are."""
        if isinstance(check_table(table), cls):
            return table  # type: ignore[return-value]
        closed = cls(path_text(table.loops), holes=[])
        return closed.replace(holes=slid(_apart(table.hole_bands), closed.perimeter))

    @classmethod
    def from_svg(cls, text: str | bytes, *, pick: int | str | None = None, holes: Any = None) -> Self:
        """The table that an SVG file draws, upright and in the file's own units. Give the file's text or its bytes.

        If it draws several, an `OutlineError` lists them, and `pick` is the number of one.
        """
        from engine.shapes.svg.choice import read_svg  # whose libraries nothing else needs

        return cls(read_svg(text, pick), holes=holes)

    @property
    def loops(self) -> Sequence[Loop]:
        return self.outline.loops

    @property
    def unit(self) -> float:
        return self.outline.size / 2

    @property
    def notes(self) -> tuple[str, ...]:
        return self.outline.notes + super().notes

    @property
    def features(self) -> frozenset[str]:
        return super().features | {DRAWN}


def _apart(bands: Intervals) -> Intervals:
    """Holes on two walls may meet at their corner, and rounding must not make them overlap."""
    starts = [start for start, _ in bands[1:]]
    return tuple((start, min(end, limit)) for (start, end), limit in zip(bands, [*starts, math.inf], strict=False))
