"""Seeded random tables of every plane shape, from the limits that their parameters state."""

import math
import random
from typing import Any

from engine import InputError, Table
from tests.outlines import path_of, wobbly_loops

# The mushroom has four turns, for its four kinds of hat. Each lists the parameters that keep their defaults.
_KINDS: tuple[tuple[str, tuple[str, ...]], ...] = (
    ("mushroom", ("height", "offset")),
    ("mushroom", ("alpha", "offset")),
    ("mushroom", ("alpha", "height")),
    ("mushroom", ("alpha",)),
    ("annulus", ()),
    ("stadium", ()),
    ("honey", ()),
    ("mushroom", ("height", "offset")),
    ("annulus", ()),
    ("custom", ()),
)
_CORNER_EVERY = 3
_AT_LIMIT = 2 / 3  # the chance for each number of a table at a corner
_SMALLEST_HOLE, _CORNER_HOLES = 3e-3, (1e-4, 1.0)  # as shares of the wall
_SMALLEST_HOLE_ANYWHERE = 0.03


def is_at_corner(number: int) -> bool:
    return number % _CORNER_EVERY == 0


def random_table(number: int) -> Table:
    """The same table for the same number. The shapes take turns, and every third is at a corner of its ranges."""
    chance = random.Random(number)
    shape, fixed = _KINDS[number % len(_KINDS)]
    kind = Table.shapes()[shape]
    while True:
        free = {name: each for name, each in kind.parameters.items() if name not in fixed}
        values = {name: _value(each, chance, is_at_corner(number)) for name, each in free.items()}
        try:
            closed = kind(**values, holes=[])
        except InputError:
            continue  # not all values go together
        return closed.replace(holes=_holes(closed.wall_length, chance, is_at_corner(number)))


def with_hole_anywhere(number: int) -> Table:
    """The random tables that are at no corner, with one hole on any of their walls instead of their own.

    At a corner, one particle of the general kernel can take many minutes.
    """
    cycle, place = divmod(number, _CORNER_EVERY - 1)
    table = random_table(_CORNER_EVERY * cycle + 1 + place)
    chance = random.Random(f"hole {number}")
    wall = chance.choice(table.walls)
    length = wall.z_end - wall.z_start
    size = length * _log_uniform(_SMALLEST_HOLE_ANYWHERE, 1, chance)
    start = chance.uniform(0, length - size)
    return table.replace(holes=[(wall.name, start, start + size)])


def _value(parameter: Any, chance: random.Random, at_corner: bool) -> Any:
    if parameter.kind == "choice":
        return chance.choice(parameter.options)
    if parameter.kind == "outline":
        return path_of(wobbly_loops(chance))
    if parameter.kind == "rows":
        rows = chance.randint(parameter.fewest, parameter.most)
        return [[_value(each, chance, at_corner) for each in parameter.columns.values()] for _ in range(rows)]
    low, high = parameter.ends
    if at_corner and chance.random() < _AT_LIMIT:
        return str(chance.choice([low, high, getattr(parameter, "also", None) or high]))
    value = chance.uniform(low, high) if parameter.step else _log_uniform(low, high, chance)
    return f"{value:.4g}"


def _holes(wall: float, chance: random.Random, at_corner: bool) -> list[tuple[float, float]]:
    """One to three, each in its own part of the wall."""
    count, holes = chance.choice([1, 1, 1, 2, 3]), []
    for part in range(count):
        size, place = _log_uniform(_SMALLEST_HOLE, 1, chance), chance.random()
        if at_corner and chance.random() < _AT_LIMIT:
            size, place = chance.choice([size, *_CORNER_HOLES]), chance.choice([0, 1])
        start = part + place * (1 - size)
        holes.append((wall * start / count, wall * min(start + size, part + 1) / count))
    return holes


def _log_uniform(low: float, high: float, chance: random.Random) -> float:
    return math.exp(chance.uniform(math.log(low), math.log(high)))
