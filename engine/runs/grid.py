"""The tables of a sweep: one or two axes of exact values, applied to a base table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

from engine import limits
from engine.errors import InputError
from engine.exact import Exact, parse_count, parse_exact
from engine.messages import parse_choice, quoted
from engine.shapes.holes import Hole
from engine.shapes.table import Table

_OF_THE_HOLE = ("hole-start", "hole-size")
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
        for name in grid.names:
            if name in _OF_THE_HOLE and len(base.holes) != 1:
                raise InputError(f"varying {name} needs a table with exactly one hole, not {len(base.holes)}")
        return grid

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(axis.name for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(axis.count for axis in self.axes)

    def to_dict(self) -> dict[str, str]:
        return {axis.name: f"{_as_text(axis.first)}:{_as_text(axis.last)}:{axis.count}" for axis in self.axes}

    def values(self, row: int) -> dict[str, Fraction]:
        if isinstance(row, bool) or not isinstance(row, Integral) or not 0 <= row < self.size:
            raise InputError(f"row must be a whole number from 0 to {self.size - 1}, not {quoted(row)}")
        indices = divmod(int(row), self.axes[-1].count)[-len(self.axes) :]
        return {axis.name: axis.value(index) for axis, index in zip(self.axes, indices, strict=True)}

    def table(self, base: Table, row: int) -> Table:
        """The table at a point. Raises InputError where there is no valid one."""
        values = self.values(row)
        changes = base.changes_for({name: _as_text(value) for name, value in values.items()})
        if values.keys() & _OF_THE_HOLE:
            holes = base.replace(**changes).holes if base.default_hole else base.holes
            hole = Hole.of(holes[0])
            start, end = Fraction(repr(hole.start)), Fraction(repr(hole.end))
            size = values.get("hole-size", end - start)
            start = values.get("hole-start", start)
            changes["holes"] = [Hole(hole.wall, float(start), float(start + size)).written]
        return base.replace(**changes)


def _parse_axis(name: object, span: object, base: Table) -> Axis:
    allowed = [*base.ranges, *_OF_THE_HOLE]
    spellings = {key.replace("_", "-"): key for key in allowed}
    typed = name.replace("_", "-") if isinstance(name, str) else name
    name = spellings[parse_choice(typed, "a varied name", spellings)]
    parts = span.split(":") if isinstance(span, str) else span
    if not isinstance(parts, list | tuple) or len(parts) != 3:
        raise InputError(f"the range of {name} must be FROM:TO:COUNT, such as 0.3:0.9:61, not {quoted(span)}")
    first, last = (_rational(parse_exact(end, f"an end of the range of {name}"), name) for end in parts[:2])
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
