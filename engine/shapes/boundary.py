"""The geometry that follows from a table's loops, in the Birkhoff coordinate z: the arc length along the boundary."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.arguments import finite_array
from engine.errors import InputError
from engine.exact import parse_number
from engine.messages import quoted, suggestion
from engine.numerics import own_numerics
from engine.shapes.cubic import Cubic
from engine.shapes.facts import Wall
from engine.shapes.holes import Hole, Intervals, WrittenHole, by_wall, on_wall, overlap_error
from engine.shapes.pieces import ROUNDING, Loop, Piece, between, signed_area

_DRAWN_TURN = math.pi / 120  # between two points of a curve
_WALLS_LISTED = 40  # by a refusal


class HolePart(NamedTuple):
    """A hole's ends, measured from the start of one `piece` that it meets. They may lie beyond that piece."""

    piece: int
    low: float
    high: float


class Boundary:
    hole_wall: ClassVar[str | None]  # where a hole lies that names no wall. None measures it in z
    holes: tuple[WrittenHole, ...]  # in order of z

    @property
    def loops(self) -> Sequence[Loop]:
        """The outside and any obstacles. z runs along them as they are listed."""
        raise NotImplementedError

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return tuple(piece for loop in self.loops for piece in loop)

    @cached_property
    def joints(self) -> tuple[float, ...]:
        """The z at which each piece starts, and then the perimeter."""
        return tuple(accumulate((piece.length for piece in self.pieces), initial=0.0))

    @cached_property
    def corners(self) -> np.ndarray:
        """The (n, 2) points at which the pieces end, in order of z."""
        corners = np.array([piece.end for piece in self.pieces])
        corners.flags.writeable = False
        return corners

    @cached_property
    def walls(self) -> tuple[Wall, ...]:
        """Each run of pieces with one name, in order of z."""
        walls = []
        first = 0
        for name, pieces in groupby(self.pieces, key=lambda piece: piece.name):
            after = first + len(list(pieces))
            walls.append(Wall(name, self.joints[first], self.joints[after]))
            first = after
        return tuple(walls)

    def wall(self, name: str) -> Wall:
        return next(wall for wall in self.walls if wall.name == name)

    @cached_property
    def wall_length(self) -> float:
        """The length of the `hole_wall`."""
        return self._length_of_pieces(self.hole_wall) if self.hole_wall else self.perimeter

    @property
    def return_wall(self) -> Wall:
        """The wall whose collisions are the recurrences of a table without a mouth."""
        return self.wall(self.hole_wall) if self.hole_wall else self.walls[0]

    @property
    def perimeter(self) -> float:
        return self.joints[-1]

    @property
    def area(self) -> float:
        *obstacles, outside = sorted(abs(signed_area(loop)) for loop in self.loops)
        return outside - sum(obstacles)

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The width and the height of the box about the table."""
        points = self.path(0, self.perimeter)
        points = points[~np.isnan(points)]
        return float(np.ptp(points.real)), float(np.ptp(points.imag))

    # Its holes.

    @property
    def hole_bands(self) -> Intervals:
        """Each hole's range of z, in the order of `holes`."""
        return tuple(self._band_of(Hole.of(hole)) for hole in self.holes)

    @cached_property
    def hole_parts(self) -> tuple[HolePart, ...]:
        """Each hole on each piece that it meets, in order of z. Rounding never takes one onto another wall."""
        return tuple(sorted(part for hole in self.holes for part in self._parts_of(Hole.of(hole))))

    @property
    def holed_walls(self) -> frozenset[str]:
        """The names of the walls that have a hole."""
        return frozenset(self.pieces[part.piece].name for part in self.hole_parts)

    def wall_of(self, hole: WrittenHole) -> Wall:
        """The wall along which one of `holes` is measured. In z, that is the whole boundary."""
        name = Hole.of(hole).wall or self.hole_wall
        return self.wall(name) if name else Wall("whole boundary", 0.0, self.perimeter)

    def hole_at(self, z_start: float, z_end: float) -> WrittenHole:
        """The hole with this range of z, in the form that `holes` has. It is the inverse of `hole_bands`.

        The wall that has the range's middle gets it, and it slides and shrinks to fit there.
        """
        z_start, z_end = parse_number(z_start, "z_start"), parse_number(z_end, "z_end")
        if not z_start < z_end:
            raise InputError(f"z_start must be less than z_end, not {z_start!r} and {z_end!r}")
        middle = (z_start + z_end) / 2 % self.perimeter
        name = self._wall_named(self.pieces[int(self.piece_at(np.array(middle)))].name) if self.hole_wall else None
        origin = self.wall_of(Hole(name, 0, 0).written).z_start
        length = self._length_of(name)
        width = min(z_end - z_start, length)
        start = min(max(middle - origin - width / 2, 0.0), length - width)
        digits = 12 - math.ceil(math.log10(length))  # so that a link has no digits that are only rounding
        end = length if start == length - width else min(round(start + width, digits), length)
        return Hole(name, round(start, digits), end).written

    def _placed(self, holes: Sequence[Hole]) -> tuple[WrittenHole, ...]:
        """What `holes` is for these, if each lies on its wall and none overlap."""
        groups = by_wall(hole._replace(wall=self._wall_named(hole.wall)) for hole in holes)
        placed = [on_wall(hole, self._length_of(wall)) for wall, group in groups.items() for hole in group]
        if len(groups) > 1:
            placed.sort(key=self._band_of)
            for lower, upper in pairwise(placed):
                if self._band_of(upper)[0] < self._band_of(lower)[1] - ROUNDING * self.perimeter:
                    raise overlap_error(lower, upper)
        return tuple(hole.written for hole in placed)

    def _wall_named(self, typed: str | None) -> str | None:
        """A wall's own name, or None for the `hole_wall`. Case doesn't matter, and a hyphen may stand for a space."""
        if typed is None:
            return None
        names = [wall.name for wall in self.walls]
        found = [name for name in names if name == typed] or [name for name in names if _plain(name) == _plain(typed)]
        if not found:
            hint = suggestion(typed, dict.fromkeys(names))
            if len(names) > _WALLS_LISTED:
                hint = f"its walls run from {quoted(names[0])} to {quoted(names[-1])}"
            elif _plain(typed)[-1:].isdigit() or " " in _plain(typed):  # the likest name is often another wall's
                hint = f"allowed are {', '.join(dict.fromkeys(names))}"
            raise InputError(f"this table has no wall {quoted(typed)} for a hole; {hint}")
        if len(found) > 1:
            raise InputError(f"{quoted(typed)} names {len(found)} separate walls; give a hole's wall a name of its own")
        return None if found[0] == self.hole_wall else found[0]

    def _length_of(self, wall: str | None) -> float:
        return self.wall_length if wall is None else self._length_of_pieces(wall)

    def _length_of_pieces(self, wall: str) -> float:
        return sum(piece.length for piece in self.pieces if piece.name == wall)

    def _band_of(self, hole: Hole) -> tuple[float, float]:
        wall = self.wall_of(hole.written)
        end = wall.z_start + hole.end
        return wall.z_start + hole.start, end if hole.wall is None else min(end, wall.z_end)

    def _parts_of(self, hole: Hole) -> Iterator[HolePart]:
        name = hole.wall or self.hole_wall
        wall_start = self.wall_of(hole.written).z_start
        for index, piece in enumerate(self.pieces):
            piece_start = self.joints[index] - wall_start
            low, high = hole.start - piece_start, hole.end - piece_start
            if name in (None, piece.name) and low < piece.length and high > 0:
                yield HolePart(index, low, high)

    # Its points.

    @own_numerics
    def point(self, z: ArrayLike) -> tuple[Any, Any]:
        """The (x, y) of the boundary at z, a number or an array. A corner belongs to the piece that starts there."""
        if (along := finite_array(z)) is None:
            raise InputError(f"z must be a finite number or an array of them, not {quoted(z)}")
        along = along % self.perimeter
        which = self.piece_at(along)
        x = np.empty(along.shape)
        y = np.empty(along.shape)
        for index in np.unique(which):
            on = which == index
            x[on], y[on] = self.pieces[index].point(along[on] - self.joints[index])
        return (x, y) if x.ndim else (float(x), float(y))

    def piece_at(self, z: np.ndarray) -> np.ndarray:
        """The index of the piece that each z lies on."""
        return np.searchsorted(self.joints[:-1], z, side="right") - 1

    def path(self, start: float, end: float) -> np.ndarray:
        """The boundary from one z to a later one, as x + iy, with enough points to draw it and nan between loops."""
        points: list[Any] = []
        for piece, z in zip(self.pieces, self.joints, strict=False):
            first = max(start - z, 0)
            last = min(end - z, piece.length)
            if last - first > 1e-12 * (end - start):
                drawn = _drawn_points(piece, first, last)
                if points and abs(points[-1] - drawn[0]) > 1e-9 * self.perimeter:
                    points.append(complex(math.nan, math.nan))
                points.extend(drawn)
        return np.array(points, complex)


def _drawn_points(piece: Piece, first: float, last: float) -> Sequence[complex]:
    if isinstance(piece, Cubic) and last - first > piece.length * (1 - ROUNDING):  # which needs no arc length
        return [piece.at(u) for u in piece.parameters(_DRAWN_TURN)]
    x, y = piece.point(between(piece, first, last, _DRAWN_TURN))
    return x + 1j * y


def _plain(name: str) -> str:
    return " ".join(re.split(r"[\s_-]+", name.strip().casefold()))
