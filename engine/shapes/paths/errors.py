"""The refusal of an outline, and how messages name a place."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from engine.errors import InputError
from engine.shapes.pieces import Loop, Point

Span = tuple[int, int]


class FoundShape(NamedTuple):
    """A closed shape of an SVG file, with its obstacles. `box` is its least x and y, and then its largest."""

    words: str
    path_data: str
    box: tuple[float, float, float, float]


class OutlineError(InputError):
    """`span` is the (start, end) of the text at fault, and `point` the (x, y) of the fault. Either may be None.

    `loops` are the walls that the text draws, if the fault is only in how they lie. `shapes` are the first
    dozen of the `shape_count` that an SVG file has, in the order of their numbers. `needs_pick` says that their number
    is the only fault.
    """

    loops: Sequence[Loop] = ()
    shapes: Sequence[FoundShape] = ()
    shape_count = 0
    needs_pick = False

    def __init__(self, message: str, span: Span | None = None, point: complex | None = None) -> None:
        super().__init__(message)
        self.span = span
        self.point: Point | None = None if point is None else (float(point.real), float(point.imag))


def place(point: complex, size: float) -> str:
    """A point to about five digits of a drawing's size, wherever the drawing is."""
    digits = 5 - math.ceil(math.log10(size))
    x, y = (round(float(value), digits) + 0.0 for value in (point.real, point.imag))
    return f"({x:.15g}, {y:.15g})"
