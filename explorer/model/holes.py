"""What the hand can do to a table's holes. Each function gives the holes that follow, for `State.move_holes`."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine import InputError, Table, limits
from explorer.text.wording import quoted, unknown

Holes = list[tuple[Any, ...]]  # each is (start, end) or (wall, start, end), as in `Table.holes`

_NEW_HOLE = 0.1  # of the wall


class HoleOnWall(NamedTuple):
    """A hole from `start` to `end` on a `wall` of this `length`, which begins at the z of `origin`.

    It can move from `low` to `high`, between its neighbours. The wall "" is the one that needs no name.
    """

    wall: str
    origin: float
    length: float
    start: float
    end: float
    low: float
    high: float

    @property
    def step(self) -> float:
        return _step_for(self.length)

    @property
    def slider_end(self) -> float:
        """The first step that is not short of the wall's end."""
        return round(math.ceil(self.length / self.step - 1e-9) * self.step, 12)

    @property
    def written(self) -> tuple[Any, ...]:
        return _written(self.wall, self.start, self.end)


def _step_for(length: float) -> float:
    return 10.0 ** math.floor(math.log10(length / 100))


def _written(wall: str, start: float, end: float) -> tuple[Any, ...]:
    return (wall, start, end) if wall else (start, end)


def _extent(table: Table, wall: str) -> tuple[float, float]:
    """The z at which a wall begins, and its length."""
    if table.solid:
        return 0.0, table.wall_length
    _, origin, end = table.wall_of(_written(wall, 0, 0))
    return origin, end - origin if wall else table.wall_length


def _taken(table: Table, wall: str, holes: Holes) -> list[tuple[float, float]]:
    """The parts of a wall that these holes take, measured along it. An outline's may be measured along another."""
    origin, length = _extent(table, wall)
    taken = []
    for *own_wall, start, end in holes:
        shift = _extent(table, "".join(own_wall))[0] - origin
        if end + shift > 0 and start + shift < length:
            taken.append((max(start + shift, 0), min(end + shift, length)))
    return sorted(taken)


def _without(table: Table, index: int) -> Holes:
    return [*table.holes[:index], *table.holes[index + 1 :]]


def hole_number(table: Table, index: int) -> HoleOnWall:
    """The hole with this index among `table.holes`."""
    if index >= len(table.holes):
        raise InputError(f"there is no hole number {index + 1}; the table has {len(table.holes)}")
    *name, start, end = table.holes[index]
    wall = "".join(name)
    origin, length = _extent(table, wall)
    others = _taken(table, wall, _without(table, index))
    low = max((min(above, start) for below, above in others if below < start), default=0.0)
    high = min((max(below, end) for below, _ in others if below >= start), default=length)
    return HoleOnWall(wall, origin, length, start, end, low, high)


def typed(table: Table, index: int, side: str, place: float) -> Holes:
    """Set a hole's "start" or "end".

    One that lands beyond the other takes the hole along, so the two may be typed in either order.
    """
    hole = hole_number(table, index)
    width = hole.end - hole.start
    if side == "start":
        end = min(round(place + width, 12), hole.high) if hole.end <= place < hole.high else hole.end
        hole = hole._replace(start=place, end=end)
    else:
        start = max(round(place - width, 12), hole.low) if hole.low < place <= hole.start else hole.start
        hole = hole._replace(start=start, end=place)
    return [*_without(table, index), hole.written]


def slid(table: Table, index: int, side: str, place: float) -> Holes:
    """Drag a hole's "start" or "end". It pushes the other along, as far as its neighbours and its wall allow."""
    hole = hole_number(table, index)
    low, high = hole.low, hole.high
    least = min(hole.step, high - low)
    if side == "start":
        start = max(min(place, round(high - least, 9)), low)
        end = min(max(hole.end, round(start + least, 9)), high)
    else:
        end = min(max(place, round(low + least, 9)), high)
        start = max(min(hole.start, round(end - least, 9)), low)
    return [*_without(table, index), _written(hole.wall, start, end)]


def _in_widest_gap(table: Table, wall: str, others: Holes, width: float) -> tuple[Any, ...]:
    """A hole in the middle of the wall's longest stretch that has none. It takes at most half of that."""
    length = _extent(table, wall)[1]
    taken = [(0.0, 0.0), *_taken(table, wall, others), (length, length)]
    low, high = max(((below[1], above[0]) for below, above in pairwise(taken)), key=lambda gap: gap[1] - gap[0])
    if high - low < _step_for(length) / 5:
        raise InputError(f"{quoted(wall) if wall else 'the wall'} has no room for another hole; shorten one first")
    half = min(width, (high - low) / 2) / 2
    digits = 1 - math.floor(math.log10(half))
    return _written(wall, round((low + high) / 2 - half, digits), round((low + high) / 2 + half, digits))


def added(table: Table) -> Holes:
    """One more hole, on the wall that needs no name."""
    if len(table.holes) == limits.HOLES_MAX:
        raise InputError(f"a table can have at most {limits.HOLES_MAX} holes")
    return [*table.holes, _in_widest_gap(table, "", list(table.holes), _NEW_HOLE * table.wall_length)]


def walls_for_holes(table: Table) -> dict[str, str]:
    """The walls to choose from, each with its name in words. A drawn table measures its holes in z, and needs none."""
    if table.solid or not (table.hole_wall or any(len(hole) == 3 for hole in table.holes)):
        return {}
    names = {"" if wall.name == table.hole_wall else wall.name: wall.name for wall in table.walls}
    return names if table.hole_wall else {"": "whole boundary"} | names


def moved_to_wall(table: Table, index: int, wall: str) -> Holes:
    """Put a hole on another of the `walls_for_holes`."""
    hole, others, walls = hole_number(table, index), _without(table, index), walls_for_holes(table)
    if wall not in walls:
        raise unknown("wall", wall, list(walls.values()))
    if wall == hole.wall:
        return list(table.holes)
    return [*others, _in_widest_gap(table, wall, others, hole.end - hole.start)]


def number_after(old: Table, new: Table, number: int) -> int | None:
    """The number that a hole of the old table has in the new one, or None if it is gone or can't be told.

    Holes count from 1 in the order of z, so a change of any hole can renumber the others.
    """
    if number > len(old.holes):
        return None
    walls = [[hole[:-2] for hole in table.holes] for table in (old, new)]
    if new.hole_wall and old.closed != new.closed and walls[0] == walls[1]:  # they slide along their walls, in order
        return number
    if old.closed == new.closed or new.hole_wall:
        if (hole := old.holes[number - 1]) in new.holes:
            return new.holes.index(hole) + 1
        gone = [index for index, hole in enumerate(old.holes) if hole not in new.holes]
        come = [index for index, hole in enumerate(new.holes) if hole not in old.holes]
    else:  # z itself may have moved on a drawing
        gone, come = list(range(len(old.holes))), list(range(len(new.holes)))
    if not come:
        return None
    distances = abs(_middles(old)[gone, None] - _middles(new)[come])
    row = gone.index(number - 1)
    nearest = int(distances[row].argmin())
    is_mutual = distances[:, nearest].argmin() == row
    has_stayed = distances[row, nearest] < np.ptp(old.hole_bands[number - 1])
    return come[nearest] + 1 if is_mutual and (has_stayed or len(gone) == len(come)) else None


def _middles(table: Table) -> np.ndarray:
    x, y = table.point(np.mean(table.hole_bands, axis=1))
    return x + 1j * y
