"""A sweep that moves a hole: the walls along its way, and where it drains fastest."""

import math
from typing import NamedTuple

import numpy as np

from explorer.drawing.boundary_marks import corners, wall_names
from explorer.drawing.sweep_data import SweepData
from explorer.text.notation import with_error
from explorer.text.survival import moves_hole

_CLEAR = 2  # standard errors of a difference, within which two half-lives are not told apart
_MOST_TURNS = 3  # round the boundary, beyond which no walls are named


class Fastest(NamedTuple):
    """The `row` with the shortest half-life, and a sentence about it."""

    row: int
    words: str


def fastest(rows: SweepData) -> Fastest | None:
    half_life, error = rows.frame.half_life.to_numpy(float), rows.frame.half_life_error.to_numpy(float)
    if not moves_hole(rows.sweep) or np.isfinite(half_life).sum() < 2:
        return None
    row = int(np.nanargmin(half_life))
    rivals = int((half_life - half_life[row] <= _CLEAR * np.hypot(error, error[row])).sum()) - 1
    words = f"It drains fastest at {rows.place_of(row)}, with a half-life of {with_error(half_life[row], error[row])}."
    if rivals:
        words += f" Within the errors, {rivals} other {'point is' if rivals == 1 else 'points are'} as fast."
    return Fastest(row, words)


def walls_along(
    rows: SweepData, low: float, high: float, pixels: int, present: bool
) -> tuple[dict[float, str], list[float]]:
    """The walls' names and the corners along the first axis, if that is a hole's position on one boundary."""
    table = rows.sweep.scenario.table
    if not (rows.axes[0].endswith("-position") and rows.has_one_boundary and high - low < _MOST_TURNS):
        return {}, []
    length, names, joints = table.perimeter, dict[float, str](), list[float]()
    for turn in range(math.floor(low), math.ceil(high)):
        if min(high, turn + 1) - max(low, turn) > (high - low) / 10:  # a sliver's name would collide with the next
            on_show = wall_names(table, (low - turn) * length, (high - turn) * length, pixels, present)
            names |= {turn + z / length: name for z, name in on_show.items()}
        joints += [turn + z / length for z in (0, *corners(table, (high - low) * length / pixels))]
    return names, joints
