"""The closed curves that a file's elements draw, in the table's plane, and which of them lie inside which."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from svgelements import Matrix

from engine import limits
from engine.shapes.cubic import Cubic
from engine.shapes.paths.errors import OutlineError
from engine.shapes.paths.joining import backwards, cycles
from engine.shapes.paths.loops import HAIR
from engine.shapes.paths.strokes import Subpath, subpaths_of
from engine.shapes.pieces import Arc, EllipticArc, Piece, Point, Segment
from engine.shapes.svg.elements import Drawn, naming_faults

_ROUND = 1e-12  # the relative difference of an ellipse's radii within which it is a circle
_NO_AREA = 1e-9  # of the square of its perimeter
_STEP = 0.04  # radians between the points of a polygon that stands for an arc
_POLYGON_ERROR = _STEP**2 / 10  # how far such a polygon may be from its curve, in units of the perimeter
_ON_A_CUBIC = np.linspace(0, 1, 24, endpoint=False)
_DECIMALS = 9  # of the size, to which two lines are the same
_MITRE = 2  # how much further than its sides a corner of 60° moves, when they move sideways
_PROBES = 16  # points by which a curve is found to be inside another


class Line(NamedTuple):
    """A subpath in the table's plane, with its element."""

    pieces: list[Piece]
    is_closed: bool
    element: Drawn

    @property
    def ends(self) -> tuple[complex, complex]:
        return complex(*self.pieces[0].start), complex(*self.pieces[-1].end)


@dataclass(eq=False)
class Contour:
    """A closed curve. Its `area` and its box, from `low` to `high`, are those of a fine `polygon` of points x + iy.

    `inner` are the curves directly inside it, and `order` is its place in the file. `lines` are the places of the open
    lines that were joined to make it, which other curves have too where lines branch.
    """

    pieces: list[Piece]
    element: Drawn
    order: int
    lines: frozenset[int] = frozenset()
    inner: list["Contour"] = field(default_factory=list)

    def __post_init__(self) -> None:
        last = complex(*self.pieces[-1].end)
        self.polygon = polygon = np.concatenate([*map(_points, self.pieces), [last]])
        sides = np.roll(polygon, -1) - polygon
        self.perimeter = float(abs(sides).sum())
        self.area = abs(float(((polygon - polygon[0]).conjugate() * sides).imag.sum())) / 2
        self.low = complex(polygon.real.min(), polygon.imag.min())
        self.high = complex(polygon.real.max(), polygon.imag.max())
        lengths = np.cumsum([0, *abs(sides)])
        self.probes = np.interp((np.arange(_PROBES) + 0.5) * lengths[-1] / _PROBES, lengths, [*polygon, polygon[0]])

    @property
    def loop(self) -> list[Piece]:
        """Its pieces, with a straight wall across a gap that is more than rounding."""
        start, end = self.pieces[0].start, self.pieces[-1].end
        is_welded = math.dist(start, end) <= HAIR * 4 * self.area / self.perimeter
        return self.pieces if is_welded else [*self.pieces, Segment("", end, start)]

    def boxes(self, other: "Contour") -> bool:
        """Whether its box holds the other's."""
        margin = _POLYGON_ERROR * self.perimeter
        below, above = other.low - self.low, self.high - other.high
        return min(below.real, below.imag, above.real, above.imag) >= -margin

    def holds(self, other: "Contour") -> bool:
        """Whether the other is inside it. One probe may fail, so that a touching obstacle is refused and not lost."""
        if self.lines & other.lines or not self.boxes(other):
            return False
        if not self._count_inside(other.probes[:2]):  # which settles most at little cost
            return False
        return self._count_inside(other.probes) >= _PROBES - 1

    def _count_inside(self, points: np.ndarray) -> int:
        """By the parity of the sides that cross the ray to the right of each."""
        starts = self.polygon - points[:, None]
        ends = np.roll(starts, -1, axis=1)
        is_to_the_right = ((starts.conjugate() * ends).imag > 0) == (ends.imag > starts.imag)
        crossings = ((starts.imag > 0) != (ends.imag > 0)) & is_to_the_right
        return int((crossings.sum(axis=1) % 2).sum())


def _points(piece: Piece) -> np.ndarray:
    """Points along a piece, without its end."""
    if isinstance(piece, Cubic):
        return piece.at(_ON_A_CUBIC)
    if not isinstance(piece, Arc | EllipticArc):
        return np.array([complex(*piece.start)])
    return _on_arc(piece, np.linspace(0, piece.sweep, 1 + int(abs(piece.sweep) / _STEP), endpoint=False))


def _on_arc(arc: Arc | EllipticArc, angle: Any) -> Any:
    out, ahead = arc.semidiameters
    return complex(*arc.start) + out * (np.cos(angle) - 1) + ahead * np.sin(angle)


def lines_of(elements: list[Drawn]) -> list[Line]:
    lines: list[Line] = []
    edges = 0
    for element in elements:
        with naming_faults(element.name):
            subpaths = subpaths_of(element.path_data, is_from_a_file=True)
        edges += sum(len(subpath.strokes) for subpath in subpaths)
        if edges > limits.SVG_EDGES_MAX:
            raise OutlineError(f"an SVG file can have at most {limits.SVG_EDGES_MAX} edges; keep only the table's")
        if not element.matrix.determinant:  # which SVG doesn't draw
            continue
        with naming_faults(element.name):
            drawn = [([*_placed(subpath, element.matrix)], subpath.closing is not None) for subpath in subpaths]
        lines += [Line(pieces, is_closed, element) for pieces, is_closed in drawn if pieces]
    return lines


def _placed(subpath: Subpath, matrix: Matrix) -> Iterator[Piece]:
    start = subpath.start
    for stroke in subpath.strokes:
        piece = stroke.draw("", start, stroke.end)
        if stroke.end != start or isinstance(piece, Cubic):
            yield mapped(piece, matrix)
        start = stroke.end


def mapped(piece: Piece, matrix: Matrix) -> Piece:
    """An affine map takes each kind of piece to its own kind, but for a circle, which may become an ellipse."""
    # The map is z ↦ keeping·z + mirroring·z̄ + shift.
    keeping = complex(matrix.a + matrix.d, matrix.b - matrix.c) / 2
    mirroring = complex(matrix.a - matrix.d, matrix.b + matrix.c) / 2

    def moved(point: Point) -> Point:
        x, y = point
        x, y = matrix.a * x + matrix.c * y + matrix.e, matrix.b * x + matrix.d * y + matrix.f
        if not max(abs(x), abs(y)) <= limits.COORDINATE_MAX or math.isnan(x + y):
            raise OutlineError(f"its transform goes too far; coordinates must be within ±{limits.COORDINATE_MAX:g}")
        return x, y

    start, end = moved(piece.start), moved(piece.end)
    if isinstance(piece, Cubic):
        return Cubic("", start, end, moved(piece.first), moved(piece.second))
    if not isinstance(piece, Arc | EllipticArc):
        return Segment("", start, end)
    a, b, tilt = (piece.radius, piece.radius, 0) if isinstance(piece, Arc) else (piece.a, piece.b, piece.tilt)
    # An ellipse is the sum of two circular motions in opposite senses, and so is its image.
    with_it, against = cmath.rect((a + b) / 2, tilt), cmath.rect((a - b) / 2, tilt)
    forward = keeping * with_it + mirroring * against.conjugate()
    backward = keeping * against + mirroring * with_it.conjugate()
    a, b = abs(forward) + abs(backward), abs(abs(forward) - abs(backward))
    sweep = math.copysign(1, matrix.determinant) * piece.sweep
    centre = (
        keeping * complex(*piece.centre) + mirroring * complex(*piece.centre).conjugate() + complex(matrix.e, matrix.f)
    )
    if not b * limits.ASPECT_MAX >= a > 0:
        raise OutlineError(f"its transform flattens an arc; one radius can be {limits.ASPECT_MAX} times the other")
    if a - b <= _ROUND * a:
        return Arc("", start, end, (centre.real, centre.imag), (a + b) / 2, sweep)
    tilt = math.remainder((cmath.phase(forward) + cmath.phase(backward)) / 2, math.pi)
    return EllipticArc("", start, end, (centre.real, centre.imag), a, b, tilt, sweep)


def closed_curves(lines: list[Line]) -> tuple[list[Contour], list[Line]]:
    """The curves that enclose an area, in the file's order, and the lines that are left open.

    Open lines are joined where their ends meet. One that is left is closed if it is filled, as it then appears.
    """
    contours = [Contour(line.pieces, line.element, order) for order, line in enumerate(lines) if line.is_closed]
    loose = [order for order, line in enumerate(lines) if not line.is_closed]
    points = np.concatenate([[0j][: not loose], *(_points(piece) for order in loose for piece in lines[order].pieces)])
    size = max(float(abs(points - points[0]).max()), limits.SIZE_MIN)
    loose = list({_trace(lines[order], size): order for order in loose}.values())
    left, edges = set(loose), 0
    for cycle in cycles([lines[order].ends for order in loose], size, may_share=True):
        pieces: list[Piece] = []
        for number, is_reversed in cycle:
            own = lines[loose[number]].pieces
            pieces += map(backwards, reversed(own)) if is_reversed else own
        if (edges := edges + len(pieces)) > limits.SVG_EDGES_MAX:
            raise OutlineError(
                f"the SVG file's lines branch into shapes with more than {limits.SVG_EDGES_MAX} edges in all; "
                "keep only the table's"
            )
        first, used = loose[cycle[0].number], frozenset(loose[link.number] for link in cycle)
        contours.append(Contour(pieces, lines[first].element, first, used))
        left -= used
    for order in sorted(left):
        if lines[order].element.is_filled and _has_area(
            filled := Contour(lines[order].pieces, lines[order].element, order)
        ):
            contours.append(filled)
            left.remove(order)
    contours = sorted(filter(_has_area, contours), key=lambda contour: contour.order)
    if len(contours) > limits.SVG_SHAPES_MAX:
        raise OutlineError(f"an SVG file can have at most {limits.SVG_SHAPES_MAX} closed shapes, not {len(contours)}")
    return _without_copies(contours), [lines[order] for order in sorted(left)]


def _trace(line: Line, size: float) -> frozenset[complex]:
    """What a line has in common with one that is drawn over it, in either sense."""
    points = np.array([*line.ends, *map(_middle, line.pieces)])
    return frozenset(np.round(points / size, _DECIMALS).tolist())


def _middle(piece: Piece) -> complex:
    if isinstance(piece, Cubic):
        return piece.at(0.5)
    if isinstance(piece, Arc | EllipticArc):
        return _on_arc(piece, piece.sweep / 2)
    return (complex(*piece.start) + complex(*piece.end)) / 2


def _has_area(contour: Contour) -> bool:
    """The two halves of a figure of eight cancel, and it must be refused as one. So this asks only if it is flat."""
    offsets = contour.polygon - contour.polygon[0]
    farthest = offsets[abs(offsets).argmax()]
    return bool(abs((offsets * farthest.conjugate()).imag).max() > _NO_AREA * contour.perimeter**2)


def _without_copies(contours: list[Contour]) -> list[Contour]:
    """Programs often save a shape's fill and then its stroke."""
    kept: list[Contour] = []
    for contour in contours:
        if not any(_runs_along(contour, other, 0) or _is_border_of(contour, other) for other in kept):
            kept.append(contour)
    return kept


def _is_border_of(contour: Contour, other: Contour) -> bool:
    """SVG has no stroke inside or outside a shape, so a program moves such a stroke by half of its width."""
    stroke, fill = contour.element, other.element
    are_parts = stroke.stroke_width > 0 and not stroke.is_filled and fill.is_filled and not fill.stroke_width
    return are_parts and _runs_along(contour, other, stroke.stroke_width / 2)


def _runs_along(contour: Contour, other: Contour, distance: float) -> bool:
    """Whether the one is the other, moved sideways by up to this distance, as nearly as their polygons can tell."""
    error = _POLYGON_ERROR * other.perimeter
    margin = error + _MITRE * distance
    is_alike = max(abs(contour.low - other.low), abs(contour.high - other.high)) <= 2 * margin
    if not is_alike or abs(contour.area - other.area) > margin * other.perimeter:
        return False
    offsets = contour.probes - other.polygon[:, None]
    sides = (np.roll(other.polygon, -1) - other.polygon)[:, None]
    shares = np.clip((offsets * sides.conjugate()).real / np.fmax(abs(sides) ** 2, np.finfo(float).tiny), 0, 1)
    gaps = abs(offsets - shares * sides).min(axis=0)
    return bool(gaps.max() <= margin and np.median(gaps) <= error + distance)


def nested(contours: list[Contour]) -> list[Contour]:
    """The outermost curves. This fills the `inner` of all.

    Curves that share a line are alternatives. Each may have the same obstacles, and only the largest is an obstacle.
    """
    outermost: list[Contour] = []
    for contour in sorted(contours, key=lambda each: each.area):
        shared = (each for other in contours if other.lines & contour.lines for each in other.inner)
        held = list(filter(contour.holds, dict.fromkeys([*outermost, *shared])))
        for each in sorted(held, key=lambda each: -each.area):
            if not any(each.lines & other.lines or (contour.lines and other.holds(each)) for other in contour.inner):
                contour.inner.append(each)
        contour.inner.sort(key=lambda each: each.order)
        outermost = [*(each for each in outermost if each not in held), contour]
    return outermost
