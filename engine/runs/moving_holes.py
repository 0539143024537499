"""Putting a hole anywhere on the boundary, for a sweep that moves it."""

import math
from itertools import accumulate, pairwise

from engine.errors import InputError
from engine.shapes.holes import Hole
from engine.shapes.table import Table

_DIGITS = 12  # of the perimeter, below which a hole's part is only rounding


def holes_about(table: Table, middle: float, width: float) -> list[Hole]:
    """The holes that together have this `width`, about the z of their `middle`, on the loop which has that z.

    There are several where they go round that loop's start, or round a corner of a table whose holes lie on walls.
    """
    ends = [table.joints[index] for index in accumulate(map(len, table.loops), initial=0)]
    first, last = next((loop for loop in pairwise(ends) if middle < loop[1]), ends[-2:])
    length = last - first
    if not 0 < width <= length:
        raise InputError(f"a hole on this loop must be from 0 to {length:.12g} wide, not {width:.12g}")
    start = middle - width / 2
    bands = [(max(start + turn, first), min(start + turn + width, last)) for turn in (-length, 0, length)]
    walls = table.walls if table.hole_wall else [(None, 0.0, table.perimeter)]
    decimals = _DIGITS - math.ceil(math.log10(table.perimeter))
    holes = []
    for name, origin, wall_end in walls:
        for low, high in bands:
            low, high = max(low, origin), min(high, wall_end)
            if high - low > 10.0**-decimals:
                # An end at a joint stays there exactly, so that no sliver of the next loop is opened.
                rounded = (z - origin if z in table.joints else round(z - origin, decimals) for z in (low, high))
                holes.append(Hole(name, *rounded))
    return holes
