"""Holes: reading them, and fitting them to their walls.

A hole is written (start, end) on the table's `hole_wall`, and (wall, start, end) on any wall. Both lengths are measured
along z from that wall's start.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from engine import limits
from engine.arguments import first_items
from engine.errors import InputError
from engine.exact import parse_number
from engine.messages import quoted
from engine.shapes.pieces import ROUNDING

Intervals = tuple[tuple[float, float], ...]
WrittenHole = tuple[Any, ...]  # (start, end) or (wall, start, end)


class Hole(NamedTuple):
    """A hole on the named `wall`, or with None on the table's `hole_wall`."""

    wall: str | None
    start: float
    end: float

    @classmethod
    def of(cls, written: Sequence[Any]) -> "Hole":
        return cls(*written) if len(written) == 3 else cls(None, *written)

    @property
    def written(self) -> WrittenHole:
        return (self.start, self.end) if self.wall is None else tuple(self)

    def words(self, number_format: str = "") -> str:
        ends = f"({self.start:{number_format}}, {self.end:{number_format}})"
        return ends if self.wall is None else f"{ends} on {quoted(self.wall)}"


def parse_holes(holes: object) -> list[Hole]:
    """Each hole on its own. The names of the walls are not checked yet."""
    items = first_items(holes, limits.HOLES_MAX + 1)
    rows = [first_items(item, 4) or [] for item in items or []]
    if items is None or not all(len(row) == 2 or (len(row) == 3 and isinstance(row[0], str)) for row in rows):
        raise InputError(
            "holes must be a list of (start, end) pairs, such as [[0.3, 0.5]], or of (wall, start, end), "
            f"not {quoted(holes)}"
        )
    if len(rows) > limits.HOLES_MAX:
        raise InputError(f"a table can have at most {limits.HOLES_MAX} holes, and more were given")
    # Adding 0.0 turns -0.0 into 0.0.
    parsed = [
        Hole(wall, parse_number(start, "a hole's start") + 0.0, parse_number(end, "a hole's end"))
        for wall, start, end in map(Hole.of, rows)
    ]
    for hole in parsed:
        if not 0 <= hole.start < hole.end:
            raise InputError(f"hole {hole.words()} must have 0 ≤ start < end")
    return parsed


def by_wall(holes: Iterable[Hole]) -> dict[str | None, list[Hole]]:
    """The holes of each wall, in order along it, if none overlap."""
    groups: dict[str | None, list[Hole]] = {}
    for hole in sorted(holes, key=lambda hole: (hole.start, hole.end)):
        groups.setdefault(hole.wall, []).append(hole)
    for group in groups.values():
        for lower, upper in pairwise(group):
            if upper.start < lower.end:
                raise overlap_error(lower, upper)
    return groups


def overlap_error(lower: Hole, upper: Hole) -> InputError:
    return InputError(f"holes {lower.words()} and {upper.words()} overlap; one must end before the next starts")


def on_wall(hole: Hole, length: float) -> Hole:
    """The hole, if it lies on a wall of this length. One that overruns it only by rounding is cut to fit."""
    if hole.start >= length or hole.end > length * (1 + ROUNDING):
        raise InputError(f"hole {hole.words()} overruns its wall; it must lie between 0 and {length:.13g}")
    return hole._replace(end=min(hole.end, length))


def slid_on_walls(holes: Iterable[Hole], length_of: Callable[[str | None], float]) -> list[WrittenHole]:
    """The holes, each group `slid` to fit its own wall."""
    fitted: list[WrittenHole] = []
    for wall, group in by_wall(holes).items():
        intervals = tuple((hole.start, hole.end) for hole in group)
        fitted += [Hole(wall, *interval).written for interval in slid(intervals, length_of(wall))]
    return fitted


def shrunk(holes: Intervals, wall: float) -> Intervals:
    """The holes, scaled towards the wall's start if they overrun it."""
    top = holes[-1][1]
    return holes if top <= wall else tuple((start / top * wall, end / top * wall) for start, end in holes)


def slid(holes: Intervals, wall: float) -> Intervals:
    """The holes, moved towards the wall's start until they fit, and shrunk if that is not enough."""
    if not holes or holes[-1][1] <= wall:
        return holes
    shift = min(holes[0][0], holes[-1][1] - wall)
    return _reopen(shrunk(tuple((start - shift, end - shift) for start, end in holes), wall), wall)


def _reopen(holes: Intervals, wall: float) -> Intervals:
    """Widen the holes that rounding has closed, keeping them apart and on the wall."""
    edges = [edge for hole in holes for edge in hole]
    # An odd index is a hole's end, which must be strictly above its start.
    for index in range(1, len(edges)):
        below = edges[index - 1]
        edges[index] = max(edges[index], math.nextafter(below, math.inf) if index % 2 else below)
    edges[-1] = min(edges[-1], wall)
    for index in range(len(edges) - 1, 0, -1):
        above = edges[index]
        edges[index - 1] = min(edges[index - 1], math.nextafter(above, 0) if index % 2 else above)
    return tuple(zip(edges[::2], edges[1::2], strict=True))
