"""The modes that the tab Waves shows: a block of consecutive ones, which all its views share.

The solver is reached only as `engine.…` inside functions, so that it loads when the tab is first opened.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

import engine
from engine import Stop, Table, limits

if TYPE_CHECKING:
    from engine import LevelStatistics, Mode

BLOCK = 200  # modes
PARITIES = {"even": 1, "odd": -1, "both": None}
_SLACK = 40  # levels by which Weyl's law may miss a block's place
_NEIGHBOURS = 16  # among which a single mode is looked for


@dataclass(frozen=True)
class Block:
    """The `numbers` of some modes of a closed table. The `wanted` one is found first, which changes no result."""

    table: Table
    numbers: range
    wanted: int = field(compare=False)

    @classmethod
    def around(cls, table: Table, number: int) -> "Block":
        first = number - (number - 1) % BLOCK
        return cls(table.closed, range(first, first + BLOCK), number)


@dataclass(frozen=True, eq=False)
class Levels:
    """A block's modes by their numbers. Until it is complete it has only some of them, and no statistics."""

    modes: dict[int, "Mode"]
    statistics: dict[int | None, "LevelStatistics"] = field(default_factory=dict)
    has_rotation: bool = False  # a rotational symmetry, whose classes the statistics mix
    may_have_more_islands: bool = False

    @property
    def is_complete(self) -> bool:
        return bool(self.statistics)

    @property
    def has_parity(self) -> bool:
        return len(self.statistics) > 1

    @property
    def is_narrow(self) -> bool:
        """Whether the walls' term of Weyl's law is over a fifth of the area's, even at the highest level."""
        last = self.modes[max(self.modes)]
        return last.table.perimeter > 0.2 * last.table.area * last.k

    @property
    def nbytes(self) -> int:
        return sum(mode.nbytes for mode in self.modes.values())


def is_regular(mode: "Mode") -> bool:
    return (mode.island_share or 0) > 0.5


def stream_levels(block: Block, stop: Stop) -> Iterator[Levels]:
    """The wanted mode as soon as it is found, and then the whole block."""
    table, numbers = block.table, block.numbers
    modes: dict[int, Mode] = {}
    # Weyl's law fails in a very thin table, and then only counting from the lowest level finds the block.
    searches = [lambda: engine.stream_modes(table, numbers[-1], stop=stop)]
    if numbers[0] > 1:
        nearby = engine.stream_modes(table, _NEIGHBOURS, near=_weyl_k(table, block.wanted), stop=stop)
        wanted = ({mode.number: mode} for mode in nearby if mode.number == block.wanted)
        yield from map(Levels, itertools.islice(wanted, 1))
        del nearby, wanted  # with their matrices
        middle = (_weyl_k(table, numbers[0]) + _weyl_k(table, numbers[-1])) / 2
        searches.insert(0, lambda: engine.stream_modes(table, BLOCK + 2 * _SLACK, near=middle, stop=stop))
    for search in searches:
        modes.clear()
        for mode in search():
            if mode.number in numbers:
                modes[mode.number] = mode
            if len(modes) == BLOCK:
                yield _complete(table, dict(sorted(modes.items())))
                return
            if mode.number == block.wanted and numbers[0] == 1:
                yield Levels(dict(modes))


def _complete(table: Table, modes: dict[int, "Mode"]) -> Levels:
    parities = {None, *(mode.parity for mode in modes.values())}
    parities |= set(PARITIES.values()) if len(parities) > 1 else set()
    statistics = {parity: engine.level_statistics(modes.values(), parity) for parity in parities}
    return Levels(modes, statistics, has_rotation(table), engine.measures(table).island_is_lower_bound)


def _weyl_k(table: Table, number: int) -> float:
    """Where the two leading terms of Weyl's law put a level, or else the highest k that the solver takes."""
    half = table.perimeter / (2 * table.area)
    k = half + math.sqrt(half**2 + 4 * math.pi * (number - 0.5) / table.area)
    return min(k, 0.9 * limits.WAVENUMBER_MAX / math.sqrt(table.area))


def has_rotation(table: Table) -> bool:
    """Whether a turn by 1/n of a circle maps the walls to themselves, as it does if they have two mirror axes.

    Their moments ∮wᵐ dz about the centroid, with w = x + iy, then vanish unless n divides m.
    """
    x, y = table.point((np.arange(20_160) + 0.5) / 20_160 * table.perimeter)
    w = x + 1j * y - np.mean(x + 1j * y)
    orders = np.arange(2, 17)
    powers = (w / abs(w).max()) ** orders[:, None]
    present = orders[abs(powers.mean(axis=1)) > 1e-3 * abs(powers).mean(axis=1)]
    return bool(np.gcd.reduce(present) != 1)
