"""The table: a hat of radius 1 about the origin, a stem, and holes in the stem's right wall."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine import limits
from engine.errors import InputError
from engine.exact import Exact, parse_exact, parse_number
from engine.messages import parse_choice, quoted, suggestion
from engine.numerics import own_numerics

STEMS = ("triangular", "rectangular")
DEFAULT_HOLE = (0.3, 0.5)
_ROUNDING = 1e-12  # the relative overrun of a wall that is put down to rounding

Holes = tuple[tuple[float, float], ...]


class Wall(NamedTuple):
    """A piece of the boundary and its range of the Birkhoff coordinate z."""

    name: str
    z_start: float
    z_end: float


@dataclass(frozen=True, init=False, repr=False)
class Mushroom:
    """A mushroom billiard.

    `rho` is the inner radius of the base walls and `alpha` the hat's opening as a share of the full circle. Both are
    exact, so give them as text. `length` is the depth of the stem, which is "triangular" or "rectangular". Each hole is
    (start, end), measured up the stem's right wall. `holes=[]` closes the table, and None gives the hole (0.3, 0.5),
    shrunk to fit a shorter wall.
    """

    rho: Exact
    alpha: Exact
    length: float
    stem: str
    holes: Holes

    def __init__(
        self,
        rho: str | float | Exact = "0.815",
        alpha: str | float | Exact = "1/2",
        length: str | float = 1.0,
        stem: str = "triangular",
        holes: Iterable[Iterable[str | float]] | None = None,
    ) -> None:
        object.__setattr__(self, "rho", _parse_rho(rho))
        object.__setattr__(self, "alpha", _parse_alpha(alpha))
        object.__setattr__(self, "length", _parse_length(length))
        object.__setattr__(self, "stem", parse_choice(stem, "stem", STEMS))
        wall = self.wall_length
        fitted = _shrink((DEFAULT_HOLE,), wall) if holes is None else _on_wall(_parse_holes(holes), wall)
        object.__setattr__(self, "holes", fitted)

    @cached_property
    def corners(self) -> np.ndarray:
        """The (n, 2) corners, anticlockwise from the arc's left end to its right end."""
        # Measured from α = ½, so that the half disc's base is exactly level.
        tilt = (0.5 - float(self.alpha)) * math.pi
        x, y, rho = math.cos(tilt), math.sin(tilt), float(self.rho)
        bottom = min(0.0, rho * y) - self.length
        foot = [(0.0, bottom)] if self.stem == "triangular" else [(-rho * x, bottom), (rho * x, bottom)]
        stem = [(-rho * x, rho * y), *foot, (rho * x, rho * y)]
        corners = np.array(stem if rho == 1 else [(-x, y), *stem, (x, y)])
        corners.flags.writeable = False
        return corners

    @cached_property
    def walls(self) -> tuple[Wall, ...]:
        """The arc and then the straight walls, in order of z."""
        names = ["left stem", "right stem"] if self.stem == "triangular" else ["left stem", "foot", "right stem"]
        if self.rho.fraction != 1:
            names = ["left base", *names, "right base"]
        walls = [Wall("arc", 0.0, 2 * math.pi * float(self.alpha))]
        for name, (start, end) in zip(names, pairwise(self.corners), strict=True):
            walls.append(Wall(name, walls[-1].z_end, walls[-1].z_end + math.dist(start, end)))
        return tuple(walls)

    @cached_property
    def wall_length(self) -> float:
        """The length of the stem's right wall, which has the holes."""
        return math.dist(*self._right_stem)

    @property
    def perimeter(self) -> float:
        return self.walls[-1].z_end

    @property
    def stem_area(self) -> float:
        """Q_s, the area of the polygon from the origin round the stem."""
        (foot_x, bottom), (mouth_x, mouth_y) = self._right_stem.tolist()
        return mouth_x * mouth_y * (foot_x > 0) - (foot_x + mouth_x) * bottom

    @property
    def hole_bands(self) -> Holes:
        """Each hole's range of z."""
        wall = next(wall for wall in self.walls if wall.name == "right stem")
        return tuple((wall.z_start + start, wall.z_start + end) for start, end in self.holes)

    @property
    def _right_stem(self) -> np.ndarray:
        return self.corners[-2:] if self.rho.fraction == 1 else self.corners[-3:-1]

    @own_numerics
    def point(self, z: ArrayLike) -> tuple[Any, Any]:
        """The (x, y) of the boundary at z, a number or an array, which runs anticlockwise from the arc's right end."""
        along = _parse_z(z) % self.perimeter
        ends = [wall.z_end for wall in self.walls]
        angle = (0.5 - float(self.alpha)) * math.pi + along
        x = np.where(along < ends[0], np.cos(angle), np.interp(along, ends, self.corners[:, 0]))
        y = np.where(along < ends[0], np.sin(angle), np.interp(along, ends, self.corners[:, 1]))
        return (x, y) if x.ndim else (float(x), float(y))

    def replace(self, **changes: Any) -> "Mushroom":
        """This table with some values changed. Holes that no longer fit their wall are refused."""
        values = self.to_dict()
        for name in changes.keys() - values.keys():
            raise InputError(f"a table has no {quoted(name)}; {suggestion(name, values)}")
        return Mushroom(**values | changes)

    def refit(self, **changes: Any) -> "Mushroom":
        """Like `replace`, but the holes slide down a shorter wall, and shrink if that is not enough."""
        closed = self.replace(**changes | {"holes": ()})
        holes = changes.get("holes", self.holes)
        return closed.replace(holes=None if holes is None else _slide(_parse_holes(holes), closed.wall_length))

    def to_dict(self) -> dict[str, Any]:
        """Plain data for `Mushroom(**data)`, with ρ and α as typed."""
        holes = [list(hole) for hole in self.holes]
        return {
            "rho": self.rho.text,
            "alpha": self.alpha.text,
            "length": self.length,
            "stem": self.stem,
            "holes": holes,
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return Mushroom, tuple(self.to_dict().values())

    def __repr__(self) -> str:
        return f"Mushroom({', '.join(f'{name}={value!r}' for name, value in self.to_dict().items())})"


def check_table(table: object) -> Mushroom:
    if not isinstance(table, Mushroom):
        raise InputError(f"table must be a Mushroom, not {quoted(table)}")
    return table


def _parse_rho(value: object) -> Exact:
    rho = parse_exact(value, "rho")
    if rho.fraction != 1 and not rho.is_within(limits.RHO_MIN, limits.RHO_MAX):
        allowed = f"from {float(limits.RHO_MIN)} to {float(limits.RHO_MAX)}, or exactly 1"
        raise InputError(f"rho must be {allowed}, not {quoted(rho.text)}")
    return rho


def _parse_alpha(value: object) -> Exact:
    alpha = parse_exact(value, "alpha")
    if not alpha.is_within(limits.ALPHA_MIN, limits.ALPHA_MAX):
        allowed = f"from {float(limits.ALPHA_MIN)} to {float(limits.ALPHA_MAX)}"
        raise InputError(f"alpha must be {allowed}, not {quoted(alpha.text)}")
    return alpha


def _parse_length(value: object) -> float:
    length = parse_number(value, "length")
    if not limits.LENGTH_MIN <= length <= limits.LENGTH_MAX:
        raise InputError(f"length must be from {limits.LENGTH_MIN:g} to {limits.LENGTH_MAX:g}, not {quoted(value)}")
    return length


def _parse_z(z: ArrayLike) -> np.ndarray:
    try:
        values = np.asarray(z)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        raise InputError(f"z must be a finite number or an array of them, not {quoted(z)}")
    return values.astype(float)


def _first_items(values: Any, count: int) -> list[Any] | None:
    """The first items of a list, or None for anything else."""
    if isinstance(values, str | bytes | Mapping):
        return None
    try:
        return list(islice(values, count))
    except TypeError:
        return None


def _parse_holes(holes: object) -> Holes:
    items = _first_items(holes, limits.HOLES_MAX + 1)
    pairs = [_first_items(item, 3) or [] for item in items or []]
    if items is None or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"holes must be a list of (start, end) pairs, such as [[0.3, 0.5]], not {quoted(holes)}")
    if len(pairs) > limits.HOLES_MAX:
        raise InputError(f"a table can have at most {limits.HOLES_MAX} holes, and more were given")
    # Adding 0.0 turns -0.0 into 0.0.
    parsed = sorted((parse_number(a, "a hole's start") + 0.0, parse_number(b, "a hole's end")) for a, b in pairs)
    for start, end in parsed:
        if not 0 <= start < end:
            raise InputError(f"hole ({start}, {end}) must have 0 ≤ start < end")
    for lower, upper in pairwise(parsed):
        if upper[0] < lower[1]:
            raise InputError(f"holes {lower} and {upper} overlap; one must end before the next starts")
    return tuple(parsed)


def _on_wall(holes: Holes, wall: float) -> Holes:
    for start, end in holes:
        if start >= wall or end > wall * (1 + _ROUNDING):
            raise InputError(f"hole ({start}, {end}) overruns its wall; it must lie between 0 and {wall:.13g}")
    return tuple((start, min(end, wall)) for start, end in holes)


def _shrink(holes: Holes, wall: float) -> Holes:
    """The holes, scaled towards the foot if they overrun the wall."""
    top = holes[-1][1]
    return holes if top <= wall else tuple((start / top * wall, end / top * wall) for start, end in holes)


def _slide(holes: Holes, wall: float) -> Holes:
    if not holes or holes[-1][1] <= wall:
        return holes
    shift = min(holes[0][0], holes[-1][1] - wall)
    return _reopen(_shrink(tuple((start - shift, end - shift) for start, end in holes), wall), wall)


def _reopen(holes: Holes, wall: float) -> Holes:
    """Widen the holes that rounding has closed, keeping them apart and on the wall."""
    edges = [edge for hole in holes for edge in hole]
    for index in range(1, len(edges)):
        below = edges[index - 1]
        edges[index] = max(edges[index], math.nextafter(below, math.inf) if index % 2 else below)
    edges[-1] = min(edges[-1], wall)
    for index in range(len(edges) - 1, 0, -1):
        above = edges[index]
        edges[index - 1] = min(edges[index - 1], math.nextafter(above, 0) if index % 2 else above)
    return tuple(zip(edges[::2], edges[1::2], strict=True))
