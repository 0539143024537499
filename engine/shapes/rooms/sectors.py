"""The sectors of circles and ellipses on which a table's focusing arcs lie.

A straight wall that runs from an arc's end towards its centre conserves the angular momentum, and so acts as a mirror.
Two of them close a sector, and one alone closes a half disc. Points are x + iy, and angles on an ellipse are eccentric
anomalies.
"""

import cmath
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from engine.shapes.pieces import Arc, EllipticArc, Loop, Piece, Segment, senses_of
from engine.shapes.rooms.precision import computed_tolerance, drawn_rounding, drawn_tolerance

_CONFIRMING = 1e-10  # radii. A wall that points this well at a centre does not do so by chance


@dataclass(frozen=True)
class Conic:
    """An ellipse or a circle, whose semi-axes are `radius`, at the angle `tilt`, and `height` times that."""

    centre: complex
    radius: float
    height: float = 1.0
    tilt: float = 0.0

    def on_unit_circle(self, point: Any) -> Any:
        """A point in the frame in which this is the unit circle."""
        upright = (point - self.centre) * cmath.rect(1 / self.radius, -self.tilt)
        return upright.real + 1j * upright.imag / self.height


class FocusingArc(NamedTuple):
    """A piece that is curved towards the table, taken anticlockwise: from `first` through `sweep` to `last`.

    `before` and `after` are the pieces that join it there. Its coordinates may be off by `rounding`, and a wall that is
    within `tolerance` of its conic, or of a line through the centre, is taken to lie on it. Both are in radii.
    """

    piece: int
    conic: Conic
    first: complex
    middle: complex
    last: complex
    sweep: float
    before: Piece
    after: Piece
    rounding: float = 0.0
    tolerance: float = 0.0


class Sector(NamedTuple):
    """The part of a conic from the angle `begin` anticlockwise through `opening`, and the `arcs` that lie on it.

    It has a `floor` if its two radii are mirrors. Otherwise it is the whole conic.
    """

    conic: Conic
    arcs: tuple[FocusingArc, ...]
    begin: float = 0.0
    opening: float = math.tau
    floor: bool = False

    @property
    def rounding(self) -> float:
        return max(arc.rounding for arc in self.arcs)

    @property
    def tolerance(self) -> float:
        return max(arc.tolerance for arc in self.arcs)

    def local(self, point: Any) -> Any:
        """A point in the frame in which the conic is the unit circle, and the sector begins along +x."""
        return self.conic.on_unit_circle(point) * cmath.rect(1, -self.begin)

    def angle(self, point: complex) -> float:
        """The angle from the sector's beginning, in a range that has the sector in its middle."""
        return self.lifted(cmath.phase(self.local(point)))

    def lifted(self, angle: float) -> float:
        """The same for an angle that is known only up to whole turns."""
        return self.opening / 2 + math.remainder(angle - self.opening / 2, math.tau)


def sectors_of(loops: Sequence[Loop], closed_by_radii: Collection[str], *, is_drawn: bool) -> tuple[Sector, ...]:
    """Every focusing arc is in one sector. They are in order of z.

    An arc whose name is among those `closed_by_radii` is a sector of its own, even if both its radii are wide open.
    """
    hashable: Any = tuple(map(tuple, loops))
    return _sectors_of(hashable, frozenset(closed_by_radii), is_drawn)


@lru_cache(maxsize=8)  # since the closed table and each move of a hole ask again
def _sectors_of(loops: tuple[Loop, ...], closed_by_radii: frozenset[str], is_drawn: bool) -> tuple[Sector, ...]:
    names = [piece.name for loop in loops for piece in loop]
    arcs = [_as_drawn(arc) if is_drawn else _as_computed(arc) for arc in _focusing_arcs(loops)]
    alone = [arc for arc in arcs if names[arc.piece] in closed_by_radii and names.count(names[arc.piece]) == 1]
    sectors = [Sector(arc.conic, (arc,), _angle(arc.conic, arc.first), arc.sweep, floor=True) for arc in alone]
    for conic, group in _on_one_conic([arc for arc in arcs if arc not in alone]):
        sectors += _sectors_on(conic, group)
    return tuple(sorted(sectors, key=lambda sector: min(arc.piece for arc in sector.arcs)))


def _focusing_arcs(loops: Sequence[Loop]) -> Iterator[FocusingArc]:
    senses = senses_of(loops)
    first_piece = 0
    for loop in loops:
        sense = senses[first_piece]
        for index, piece in enumerate(loop):
            if isinstance(piece, Arc | EllipticArc) and sense * piece.sweep > 0:
                out, ahead = piece.semidiameters
                middle = complex(*piece.centre) + out * math.cos(piece.sweep / 2) + ahead * math.sin(piece.sweep / 2)
                first, last = (complex(*piece.start), complex(*piece.end))[::sense]
                before, after = (loop[index - 1], loop[(index + 1) % len(loop)])[::sense]
                sweep = abs(piece.sweep)
                yield FocusingArc(first_piece + index, _conic_of(piece), first, middle, last, sweep, before, after)
        first_piece += len(loop)


def _conic_of(piece: Arc | EllipticArc) -> Conic:
    centre = complex(*piece.centre)
    if isinstance(piece, Arc):
        return Conic(centre, piece.radius)
    if piece.a >= piece.b:
        return Conic(centre, piece.a, piece.b / piece.a, piece.tilt)
    return Conic(centre, piece.b, piece.a / piece.b, piece.tilt + math.pi / 2)


def _angle(conic: Conic, point: complex) -> float:
    return cmath.phase(conic.on_unit_circle(point))


def _as_computed(arc: FocusingArc) -> FocusingArc:
    return arc._replace(tolerance=computed_tolerance(arc.conic.centre, arc.conic.radius))


def _as_drawn(arc: FocusingArc) -> FocusingArc:
    """Its ends tell how a drawing was rounded. So do its neighbours' if it is oblique, where 0.6 may be 0.600."""
    points = [arc.first, arc.last]
    if arc.first.real != arc.last.real and arc.first.imag != arc.last.imag:
        points += [complex(*end) for piece in (arc.before, arc.after) for end in (piece.start, piece.end)]
    rounding = drawn_rounding(points, arc.conic.radius) / arc.conic.height
    return _as_meant(arc._replace(rounding=rounding, tolerance=drawn_tolerance(rounding)))


def _as_meant(arc: FocusingArc) -> FocusingArc:
    """An arc whose ends are a diameter apart, but for rounding, as the half that was meant.

    The centre of such an arc moves as the square root of an error in its radius, so its ends tell the centre better.
    It is left alone if a neighbour confirms the centre that it has.
    """
    conic = arc.conic
    half_chord = abs(conic.on_unit_circle(arc.last) - conic.on_unit_circle(arc.first)) / 2
    if 1 - half_chord > 0.75 * arc.tolerance:
        return arc
    for neighbour, joint in ((arc.before, arc.first), (arc.after, arc.last)):
        if _is_concentric(neighbour, conic, arc.tolerance) or _is_mirror(neighbour, joint, conic, _CONFIRMING):
            return arc
    meant = replace(conic, centre=(arc.first + arc.last) / 2)
    return arc._replace(conic=meant, middle=arc.middle + meant.centre - conic.centre, sweep=math.pi)


def _on_one_conic(arcs: list[FocusingArc]) -> Iterator[tuple[Conic, list[FocusingArc]]]:
    """The arcs in groups, each with the conic of its widest arc, whose centre is the best known."""
    if len(arcs) < 2:
        yield from ((arc.conic, [arc]) for arc in arcs)
        return
    arcs = sorted(arcs, key=lambda arc: -arc.sweep)
    points = np.array([(arc.first, arc.middle, arc.last) for arc in arcs])
    sizes = np.array([(arc.conic.radius, arc.conic.radius * arc.conic.height) for arc in arcs])
    is_free = np.ones(len(arcs), bool)
    for index, arc in enumerate(arcs):
        if is_free[index]:
            is_on = is_free & (abs(points[:, 1] - arc.conic.centre) < 2 * arc.conic.radius)
            is_on[is_on] = abs(sizes[is_on] / sizes[index] - 1).max(axis=1) < math.sqrt(arc.tolerance)
            is_on[is_on] = abs(abs(arc.conic.on_unit_circle(points[is_on])) - 1).max(axis=1) < arc.tolerance
            is_on[index] = True
            is_free &= ~is_on
            yield arc.conic, [arcs[row] for row in np.flatnonzero(is_on)]


def _sectors_on(conic: Conic, arcs: list[FocusingArc]) -> Iterator[Sector]:
    def angle(point: complex) -> float:
        return _angle(conic, point)

    tolerance = max(arc.tolerance for arc in arcs)
    arcs = sorted(arcs, key=lambda arc: angle(arc.first))
    begins = [index for index, arc in enumerate(arcs) if _is_mirror(arc.before, arc.first, conic, tolerance)]
    ends = [index for index, arc in enumerate(arcs) if _is_mirror(arc.after, arc.last, conic, tolerance)]
    rest = list(arcs)
    for first in begins:
        within: list[FocusingArc] = []
        for index in (*range(first, len(arcs)), *range(first)):
            if within and index in begins:
                break
            within.append(arcs[index])
            if index in ends:
                begin = angle(within[0].first)
                opening = (angle(within[-1].last) - begin) % math.tau
                if conic.height == 1 or opening < 1.25 * math.pi:  # three quarters of an ellipse unfold into no whole
                    yield Sector(conic, tuple(within), begin, opening, floor=True)
                    rest = [arc for arc in rest if arc not in within]
                break
    if not rest:
        return
    halves = [angle(arcs[index].first) for index in begins if arcs[index] in rest]
    halves += [angle(arcs[index].last) - math.pi for index in ends if arcs[index] in rest]
    if conic.height < 1 and abs(sum(arc.sweep for arc in rest) - math.pi) < 2 * tolerance:
        halves += [0, math.pi]  # a half ellipse is a hat even if it is all mouth
    for begin in halves:
        half = Sector(conic, tuple(rest), begin, math.pi, floor=True)
        if all(-tolerance < half.angle(arc.first) < math.pi - arc.sweep + tolerance for arc in rest):
            yield half
            return
    # A whole circle's angles start with its first arc, so that they turn with the table.
    first_arc = min(rest, key=lambda arc: arc.piece)
    yield Sector(conic, tuple(rest), begin=angle(first_arc.first) if conic.height == 1 else 0.0)


def _is_concentric(piece: Piece, conic: Conic, tolerance: float) -> bool:
    return isinstance(piece, Arc | EllipticArc) and abs(conic.on_unit_circle(complex(*piece.centre))) < tolerance


def _is_mirror(piece: Piece, joint: complex, conic: Conic, tolerance: float) -> bool:
    """Whether a piece runs straight from a joint on a conic towards its centre. In an ellipse, only an axis does."""
    if not isinstance(piece, Segment):
        return False
    if conic.height < 1 and abs(math.sin(2 * _angle(conic, joint))) > 4 * tolerance:
        return False
    other = max(complex(*piece.start), complex(*piece.end), key=lambda end: abs(end - joint))
    way = 1 - conic.on_unit_circle(other) / conic.on_unit_circle(joint)
    return bool(way.real > 0 and abs(way.imag) < tolerance and abs(way.imag) < math.sqrt(tolerance) * way.real)
