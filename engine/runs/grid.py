"""The points of a sweep: one or two axes of exact values, applied to a base scenario."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

from engine import limits
from engine.errors import InputError
from engine.exact import Exact, parse_count, parse_exact
from engine.glass import parse_glass
from engine.messages import parse_choice, quoted
from engine.runs.moving_holes import holes_about
from engine.runs.scenario import Scenario
from engine.shapes.holes import Hole
from engine.shapes.table import Table

_OF_A_HOLE = ("start", "size", "position")
_HOLE_AXIS = re.compile(rf"hole(\d*)-({'|'.join(_OF_A_HOLE)})")
_DECIMALS_MAX = 40


@dataclass(frozen=True)
class Axis:
    """So many evenly spaced values of one number of a table, from the first to the last."""

    name: str
    first: Fraction
    last: Fraction
    count: int

    def value(self, index: int) -> Fraction:
        return self.first + (self.last - self.first) * Fraction(index, max(1, self.count - 1))


@dataclass(frozen=True)
class Grid:
    """Points are numbered with the last axis running fastest."""

    axes: tuple[Axis, ...]

    @classmethod
    def parse(cls, vary: object, base: Table) -> "Grid":
        if not isinstance(vary, Mapping) or not 1 <= len(vary) <= 2:
            raise InputError(f"vary needs one or two names with a range, such as rho=0.3:0.9:61, not {quoted(vary)}")
        grid = cls(tuple(_parse_axis(name, span, base) for name, span in vary.items()))
        if len(set(grid.names)) < len(grid.names):
            raise InputError(f"{grid.names[0]} is varied twice; a grid needs two different names")
        if grid.size > limits.SWEEP_POINTS_MAX:
            raise InputError(f"a sweep can have at most {limits.SWEEP_POINTS_MAX} points, not {quoted(grid.size)}")
        _check_hole_axes(grid.names, base)
        return grid

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(axis.count for axis in self.axes)

    @property
    def version(self) -> int:
        """The oldest format that has its axes of holes."""
        is_new = any(_HOLE_AXIS.fullmatch(name) and name not in ("hole-start", "hole-size") for name in self.names)
        return 3 if is_new else 1

    def to_dict(self) -> dict[str, str]:
        return {axis.name: f"{_as_text(axis.first)}:{_as_text(axis.last)}:{axis.count}" for axis in self.axes}

    def values(self, row: int) -> dict[str, Fraction]:
        if isinstance(row, bool) or not isinstance(row, Integral) or not 0 <= row < self.size:
            raise InputError(f"row must be a whole number from 0 to {self.size - 1}, not {quoted(row)}")
        indices = divmod(int(row), self.axes[-1].count)[-len(self.axes) :]
        return {axis.name: axis.value(index) for axis, index in zip(self.axes, indices, strict=True)}

    def table(self, base: Table, row: int) -> Table:
        """The table at a point. Raises InputError where there is no valid one."""
        changes = self._changes(base, row)
        if self._moves_holes:
            changes["holes"] = [hole.written for _, hole in self._holes(base, row)]
        return base.replace(**changes)

    def scenario(self, base: Scenario, row: int) -> Scenario:
        """The scenario at a point. It injects through the same hole as the base, whatever number that has there."""
        changes: dict[str, Any] = {"table": self.table(base.table, row)}
        if "index" in self.names:
            changes["index"] = float(self.values(row)["index"])
        if base.inject is not None:
            numbers = self.hole_numbers(base.table, row)
            if numbers.count(base.inject) > 1:
                raise InputError(f"hole {base.inject} is cut in two here, and particles are injected through only one")
            changes["inject"] = numbers.index(base.inject) + 1
        return base.replace(**changes)

    def hole_numbers(self, base: Table, row: int) -> list[int]:
        """For each hole of the table at a point, the number of the base's hole that it is, or is a part of."""
        if not self._moves_holes:
            return list(range(1, len(base.holes) + 1))
        return [number for number, _ in self._holes(base, row)]

    @property
    def _moves_holes(self) -> bool:
        return any(map(_HOLE_AXIS.fullmatch, self.names))

    def _changes(self, base: Table, row: int) -> dict[str, Any]:
        return base.changes_for({name: _as_text(value) for name, value in self.values(row).items()})

    def _holes(self, base: Table, row: int) -> list[tuple[int, Hole]]:
        """The holes at a point in the order of z, each with its number in the base."""
        changes = self._changes(base, row)
        closed = base.closed.replace(**changes) if changes else base.closed
        values = {_hole_axis(name): value for name, value in self.values(row).items()}
        holes: list[tuple[int, Hole]] = []
        for number, written in enumerate(base.replace(**changes).holes if base.default_hole else base.holes, 1):
            hole = Hole.of(written)
            start, end = Fraction(repr(hole.start)), Fraction(repr(hole.end))
            size = values.get((number, "size"), end - start)
            start = values.get((number, "start"), start)
            if (position := values.get((number, "position"))) is None:
                parts = [Hole(hole.wall, float(start), float(start + size))]
            else:
                parts = holes_about(closed, float(position % 1) * closed.perimeter, float(size))
            holes += [(number, part) for part in parts]
        if len(holes) > 1:
            origins = {wall.name: wall.z_start for wall in closed.walls}
            holes.sort(key=lambda each: origins.get(each[1].wall or closed.hole_wall or "", 0.0) + each[1].start)
        return holes


def _hole_axis(name: str) -> tuple[int, str] | None:
    """The number of the hole that an axis is about, and what of it varies."""
    match = _HOLE_AXIS.fullmatch(name)
    return (int(match[1] or 1), match[2]) if match else None


def _check_hole_axes(names: tuple[str, ...], base: Table) -> None:
    for name in names:
        if name.startswith("hole-") and len(base.holes) != 1:
            advice = f"; name one, as in {name.replace('hole', 'hole1')}" if base.holes else ""
            raise InputError(f"varying {name} needs a table with exactly one hole, not {len(base.holes)}{advice}")
        if name.endswith("-position") and base.solid:
            raise InputError(f"varying {name} needs a table in the plane; vary {name.replace('position', 'start')}")
    first, second = _hole_axis(names[0]), _hole_axis(names[-1])
    is_one_hole = len(names) == 2 and first and second and first[0] == second[0]
    if is_one_hole and sum(name.endswith("-size") for name in names) != 1:
        raise InputError(f"{names[0]} and {names[1]} contradict each other; a grid needs two different things to vary")


def _parse_axis(name: object, span: object, base: Table) -> Axis:
    numbers = ["", *map(str, range(1, len(base.holes) + 1))]
    allowed = [*base.ranges, *(f"hole{number}-{what}" for number in numbers for what in _OF_A_HOLE), "index"]
    spellings = {key.replace("_", "-"): key for key in allowed}
    typed = name.replace("_", "-") if isinstance(name, str) else name
    if (match := _HOLE_AXIS.fullmatch(str(typed).strip().lower())) and match[1] not in numbers:
        raise InputError(f"{quoted(name)} can't be varied: holes count from 1, and the table has {len(base.holes)}")
    name = spellings[parse_choice(typed, "a varied name", spellings)]
    parts = span.split(":") if isinstance(span, str) else span
    if not isinstance(parts, list | tuple) or len(parts) != 3:
        raise InputError(f"the range of {name} must be FROM:TO:COUNT, such as 0.3:0.9:61, not {quoted(span)}")
    first, last = (_rational(parse_exact(end, f"an end of the range of {name}"), name) for end in parts[:2])
    if name == "index":
        for end in parts[:2]:
            parse_glass(end, None)
    count = parse_count(parts[2], f"the count of {name}")
    if count < 1 or (count == 1) != (first == last):
        raise InputError(
            f"the range of {name} needs two different ends and a count of 2 or more, "
            f"or equal ends and a count of 1, not {quoted(span)}"
        )
    return Axis(name, first, last, count)


def _rational(end: Exact, name: str) -> Fraction:
    if end.fraction is None or max(abs(end.fraction.numerator), end.fraction.denominator) > 10**_DECIMALS_MAX:
        allowed = f"decimals or fractions of at most {_DECIMALS_MAX} digits"
        raise InputError(f"the ends of the range of {name} must be {allowed}, not {quoted(end.text)}")
    return end.fraction


def _as_text(value: Fraction) -> str:
    """A decimal if that is exact, and else a fraction."""
    scaled = abs(value) * 10**_DECIMALS_MAX
    if scaled.denominator != 1:
        return str(value)
    whole, decimals = divmod(scaled.numerator, 10**_DECIMALS_MAX)
    sign = "-" if value < 0 else ""
    return f"{sign}{whole}.{decimals:0{_DECIMALS_MAX}}".rstrip("0").rstrip(".")
