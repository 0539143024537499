"""What ends a sticky episode in a sector: the gaps and holes in its arc and its floor, and the walls that stand in it.

All is in the sector's own frame, where its conic is the unit circle and its first radius runs along +x. A wall is cut
where it enters the sector, and where it is nearest to the centre or farthest from it. A wall that is elliptic in this
frame is followed by short circular arcs, to about 10⁻⁵ of its size, and a cubic to 10⁻⁵ radii.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.shapes.boundary import Boundary
from engine.shapes.cubic import Cubic, halved
from engine.shapes.facts import Barrier
from engine.shapes.pieces import Arc, EllipticArc, Piece, Segment
from engine.shapes.rooms.sectors import Sector

Interval = tuple[float, float]

_CIRCULAR_TURN = 4.0  # radians between the stations of a circle, so that a whole one has two ends
_ELLIPTIC_TURN = 0.25
_CUBIC_MISFIT = 1e-5  # radii
_LARGE = 100  # radii. A circle of a larger radius may be straight, to every digit that matters
_FLAT = 1e-7  # radii. An arc that is this near to its chord counts as straight, or to the centre as concentric


class Floor(NamedTuple):
    """The `pieces` on a sector's two radii, and for each radius the `openings`, as ranges of the distance r.

    The pieces miss their radius by at most `misfit`.
    """

    pieces: list[int]
    openings: list[list[Interval]]
    misfit: float


def gaps_in_arc(table: Boundary, sector: Sector) -> list[Interval]:
    """The ranges of angle in which the sector's arc is missing or is a hole."""
    spans = []
    holes = []
    for arc in sector.arcs:
        first = sector.angle(arc.first)
        last = first + arc.sweep
        spans.append((first, last))
        piece = table.pieces[arc.piece]
        for hole in _holes_on(table, arc.piece):
            low, high = (arc.sweep * _fraction_swept(piece, along) for along in hole)
            holes.append((first + low, first + high) if piece.turn > 0 else (last - high, last - low))
    if sector.floor:
        return _uncovered(spans, 0, sector.opening, sector.tolerance) + holes
    begin = min(spans)[0]
    return _uncovered(spans, begin, begin + math.tau, sector.tolerance) + holes


def _fraction_swept(piece: Piece, along: float) -> float:
    """An ellipse's eccentric anomaly doesn't grow evenly with its length."""
    return float(piece.swept_at(along)) / piece.sweep if isinstance(piece, EllipticArc) else along / piece.length


def floor_of(table: Boundary, sector: Sector, nearby: Iterable[int]) -> Floor:
    """The floor, from among the `nearby` pieces."""
    if not sector.floor:
        return Floor([], [], 0.0)
    straight = [index for index in nearby if isinstance(table.pieces[index], Segment)]
    tolerance = sector.tolerance
    pieces = []
    openings = []
    misfit = 0.0
    for angle in (0, sector.opening):
        spans = []
        holes = []
        for index in straight:
            piece = table.pieces[index]
            start, end = (sector.local(complex(*point)) * cmath.rect(1, -angle) for point in (piece.start, piece.end))
            low, high = sorted((start.real, end.real))
            off = max(abs(start.imag), abs(end.imag))
            if off < 2 * tolerance and min(high, 1) - max(low, 0) > tolerance:
                pieces.append(index)
                spans.append((low, high))
                misfit = max(misfit, off)
                for hole in _holes_on(table, index):
                    low, high = sorted((start + (end - start) * along / piece.length).real for along in hole)
                    if high > 0 and low < 1:
                        holes.append((low if low > tolerance else 0, high if high < 1 - tolerance else 1))
        openings.append(_joined(_uncovered(spans, 0, 1, tolerance) + holes))
    return Floor(list(dict.fromkeys(pieces)), openings, misfit)


def walls_within(table: Boundary, sector: Sector, nearby: Iterable[int]) -> Iterator[Barrier]:
    """The parts of the `nearby` pieces that lie inside the sector."""
    for piece in (table.pieces[index] for index in nearby):
        if isinstance(piece, Segment):
            yield from _of_line(sector, sector.local(complex(*piece.start)), sector.local(complex(*piece.end)))
        elif isinstance(piece, Arc) and sector.conic.height == 1 and piece.radius < _LARGE * sector.conic.radius:
            x, y = piece.point(piece.stations(_CIRCULAR_TURN))
            points = sector.local(x + 1j * y).tolist()
            for start, end in pairwise(points if piece.turn > 0 else reversed(points)):
                yield from _of_arc(sector, sector.local(complex(*piece.centre)), start, end)
        else:
            yield from _of_curve(sector, piece)


def _of_curve(sector: Sector, piece: Piece) -> Iterator[Barrier]:
    if isinstance(piece, Cubic):
        points = piece.at(_with_middles(np.array(halved(partial(_is_nearly_circular, sector, piece)))))
    else:
        x, y = piece.point(_with_middles(piece.stations(_ELLIPTIC_TURN)))
        points = x + 1j * y
    for start, middle, end in sector.local(points).tolist():
        if start == end:  # two stations that differ by less than rounding
            continue
        is_straight = abs(((middle - start) / (end - start)).imag * (end - start)) < _FLAT
        yield from _of_line(sector, start, end) if is_straight else _of_arc_through(sector, start, middle, end)


def _with_middles(ends: np.ndarray) -> np.ndarray:
    return np.array([ends[:-1], (ends[:-1] + ends[1:]) / 2, ends[1:]]).T


def _is_nearly_circular(sector: Sector, cubic: Cubic, low: float, high: float) -> bool:
    """Whether a part keeps near the circle through its ends and its middle, or is well outside the sector's."""
    start, early, middle, late, end = (sector.local(cubic.at(low + (high - low) * step / 4)) for step in range(5))
    if abs(middle) - abs(middle - start) - abs(middle - end) > 1:
        return True
    # All the points of that circle see the chord under one angle.
    from_middle = (middle - end) / (start - middle)
    angles = [cmath.phase((point - end) / (start - point) / from_middle) for point in (early, late)]
    return max(map(abs, angles)) * abs(end - start) / 4 < _CUBIC_MISFIT


def _of_line(sector: Sector, start: complex, end: complex) -> Iterator[Barrier]:
    # Its points are normal·(offset + iτ).
    normal = -1j * (end - start) / abs(end - start)
    normal = normal if (start / normal).real >= 0 else -normal
    offset = (start / normal).real
    if offset >= 1:
        return
    cuts = [0, math.sqrt(1 - offset**2), -math.sqrt(1 - offset**2)]
    cuts += [offset * math.tan(angle - cmath.phase(normal)) for angle in _radii(sector)]
    for low, high in _cut((start / normal).imag, (end / normal).imag, cuts):
        middle = complex(offset, (low + high) / 2)
        if _is_inside(sector, normal * middle):
            axis = sector.lifted(cmath.phase(normal * middle)) - cmath.phase(middle)
            near, far = sorted((complex(offset, low), complex(offset, high)), key=abs)
            first, last = (axis + cmath.phase(point) for point in (near, far))
            yield Barrier(abs(near), min(abs(far), 1), first, last, axis, math.copysign(1, middle.imag), offset)


def _of_arc_through(sector: Sector, start: complex, middle: complex, end: complex) -> Iterator[Barrier]:
    to_middle, to_end = middle - start, end - start
    twice_area = (to_middle.conjugate() * to_end).imag
    centre = start + (abs(to_middle) ** 2 * to_end - abs(to_end) ** 2 * to_middle) / (2j * twice_area)
    return _of_arc(sector, centre, start, end) if twice_area > 0 else _of_arc(sector, centre, end, start)


def _of_arc(sector: Sector, centre: complex, start: complex, end: complex) -> Iterator[Barrier]:
    """The arc that runs anticlockwise from start to end."""
    # Its points are direction·(offset + radius·exp(iτ)).
    offset, radius = abs(centre), abs(start - centre)
    direction = cmath.rect(1, cmath.phase(centre))
    first = cmath.phase((start - centre) / direction)
    cuts = [0, math.pi]
    if abs(offset - radius) < 1 < offset + radius:
        on_rim = math.acos(np.clip((1 - offset**2 - radius**2) / (2 * offset * radius), -1, 1))
        cuts += [on_rim, -on_rim]
    for angle in _radii(sector):
        angle -= cmath.phase(direction)
        if abs(sine := offset * math.sin(angle) / radius) < 1:
            cuts += [angle + math.asin(sine), angle + math.pi - math.asin(sine)]
    last = first + cmath.phase((end - centre) / (start - centre)) % math.tau
    for low, high in _cut(first, last, [first + (cut - first) % math.tau for cut in cuts]):
        *ends, middle = (offset + cmath.rect(radius, angle) for angle in (low, high, (low + high) / 2))
        if _is_inside(sector, direction * middle):
            axis = sector.lifted(cmath.phase(direction * middle)) - cmath.phase(middle)
            side = math.copysign(1, middle.imag)
            near, far = sorted(ends, key=abs)
            inner, outer = (axis + side * abs(cmath.phase(point)) for point in (near, far))
            least = abs(far if offset < _FLAT else near)
            yield Barrier(min(least, 1), min(abs(far), 1), inner, outer, axis, side, offset, radius)


def _radii(sector: Sector) -> tuple[float, ...]:
    return (0, sector.opening) if sector.floor else ()


def _cut(first: float, last: float, cuts: list[float]) -> Iterator[Interval]:
    low, high = sorted((first, last))
    parts = pairwise(sorted({low, high, *(cut for cut in cuts if low < cut < high)}))
    return (part for part in parts if part[1] - part[0] > _FLAT**2)


def _is_inside(sector: Sector, point: complex) -> bool:
    """Whether a point is inside the sector by more than rounding."""
    tolerance = sector.tolerance
    angle = sector.lifted(cmath.phase(point))
    from_floor = abs(point) * math.sin(max(min(angle, sector.opening - angle, math.pi / 2), 0))
    return abs(point) < 1 - tolerance and (not sector.floor or from_floor > 2 * tolerance)


def _holes_on(table: Boundary, index: int) -> list[Interval]:
    """The parts of a piece that are holes, measured from its start."""
    length = table.pieces[index].length
    parts = ((max(part.low, 0), min(part.high, length)) for part in table.hole_parts if part.piece == index)
    return [(low, high) for low, high in parts if high - low > _FLAT**2 * table.perimeter]


def _uncovered(spans: list[Interval], low: float, high: float, tolerance: float) -> list[Interval]:
    """The parts of a range that no span covers, but for those as short as rounding."""
    gaps = []
    for start, end in [*sorted(spans), (high, high)]:
        if min(start, high) - low > 2 * tolerance:
            gaps.append((low, min(start, high)))
        low = max(low, end)
    return gaps


def _joined(intervals: list[Interval]) -> list[Interval]:
    joined: list[Interval] = []
    for low, high in sorted(intervals):
        if joined and low - joined[-1][1] < _FLAT:
            joined[-1] = (joined[-1][0], max(high, joined[-1][1]))
        else:
            joined.append((low, high))
    return joined
