"""The checks that a shape's loops pass when a table is made, so that no kernel or formula has to doubt them.

Each piece must be of a known kind and agree with its own ends, each loop must close, and the loops together must pass
the same test for crossings and nesting as a drawn outline. A loop may run either way round.

A drawing's walls must keep a gap. A shape's numbers are not rounded to a few decimals, so its walls may come as near as
doubles can tell apart, and do at the limits of some parameters.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import fields
from functools import lru_cache
from itertools import groupby, pairwise
from numbers import Real
from typing import Any

from engine.errors import InputError
from engine.messages import listed, quoted
from engine.numerics import own_numerics
from engine.shapes.cubic import Cubic
from engine.shapes.paths.conic_arcs import ConicArcs, cross
from engine.shapes.paths.layout import EmptyLoop, Overlap, extent_of, first_fault
from engine.shapes.pieces import Arc, EllipticArc, Loop, Piece, Point, Segment

PIECE_KINDS = (Segment, Arc, EllipticArc, Cubic)  # all that the kernels and the checks for crossings know
_MISFIT = 1e-9  # how far an arc may pass from its stated end, as a fraction of its size
_ROUNDINGS = 4  # walls that are within this many rounding errors of each other meet
_GLANCING = 1e-6  # radians. A wall that spans less than this, or a half turn less this, may be seen edge on
_POINTS = ("start", "end", "centre", "first", "second")
_RADII = ("radius", "a", "b")
_ANGLES = ("turn", "sweep")


def check_loops(loops: Any, table: str) -> None:
    """Raise InputError unless the loops bound one table. `table` is what a refusal calls it."""
    if not _is_filled_list(loops) or not all(map(_is_filled_list, loops)):
        raise InputError(f"{table}'s loops must be a list of loops, each a list of pieces, not {quoted(loops)}")
    for loop in loops:
        for piece in loop:
            _check_values(piece, table)
    _check_geometry(tuple(map(tuple, loops)), table)


def check_hole_wall(hole_wall: object, pieces: Sequence[Piece], table: str) -> None:
    """Raise InputError unless `hole_wall` is None or names one wall, whose pieces follow each other in z."""
    if hole_wall is None:
        return
    names = [name for name, _ in groupby(piece.name for piece in pieces)]
    if hole_wall not in names:
        allowed = listed([*map(quoted, dict.fromkeys(names)), "None"], "or")
        raise InputError(f"{table}'s hole_wall must be {allowed}, not {quoted(hole_wall)}")
    if names.count(hole_wall) > 1:
        raise InputError(
            f"{table}'s hole_wall {quoted(hole_wall)} names {names.count(hole_wall)} separate walls; "
            "list its pieces one after another, or give them names of their own"
        )


def _is_filled_list(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) > 0


def _is_finite(value: object) -> bool:
    return isinstance(value, float | Real) and math.isfinite(value)


def _check_values(piece: Any, table: str) -> None:
    """Each field of a piece on its own."""
    # A subclass is refused too, since a kernel would trace it as its parent, whatever it overrides.
    if type(piece) not in PIECE_KINDS:
        allowed = listed([kind.__name__ for kind in PIECE_KINDS], "or")
        raise InputError(f"each piece of {table} must be a {allowed}, not {quoted(type(piece).__name__)}")
    for field in fields(piece):
        value = getattr(piece, field.name)
        if allowed := _unmet_demand(field.name, value):
            wall = f"{table}'s wall {quoted(piece.name)}"
            raise InputError(f"the {field.name} of {wall} must be {allowed}, not {quoted(value)}")


def _unmet_demand(field: str, value: Any) -> str:
    """What a piece's field must be, in words, or "" if it is."""
    if field == "name":
        return "" if isinstance(value, str) else "text"
    if field in _POINTS:
        is_point = isinstance(value, tuple) and len(value) == 2 and _is_finite(value[0]) and _is_finite(value[1])
        return "" if is_point else "a tuple (x, y) of finite numbers"
    if not _is_finite(value):
        return "a finite number"
    if field in _RADII and value <= 0:
        return "above 0"
    if field in _ANGLES and not 0 < abs(value) <= 2 * math.pi:
        return "from −2π to 2π and not 0"
    return ""


@lru_cache(maxsize=256)  # a table is made again for each change of its holes
@own_numerics
def _check_geometry(loops: tuple[Loop, ...], table: str) -> None:
    for loop in loops:
        for piece, following in zip(loop, (*loop[1:], loop[0]), strict=True):
            _check_piece(piece, table)
            if piece.end != following.start:
                raise InputError(
                    f"{table}'s loop is not closed: {quoted(piece.name)} ends at {_text(piece.end)}, so "
                    f"{quoted(following.name)} must start exactly there, not at {_text(following.start)}"
                )
    if len(loops) == 1 and is_star_shaped(loops[0]):
        return
    arcs = ConicArcs.of(loops)
    extent = extent_of(arcs)
    # Very flat ellipses are not known to the last digit, so whatever would pass as a drawing passes here too.
    if first_fault(loops, arcs, extent.size, extent.tolerance) is None:
        return
    match first_fault(loops, arcs, extent.size, _ROUNDINGS * extent.rounding):
        case EmptyLoop(loop=index):
            raise InputError(f"{table}'s loop {index + 1}, from {quoted(loops[index][0].name)}, encloses no area")
        case Overlap(words=words):
            raise InputError(table + words)


def is_star_shaped(loop: Loop) -> bool:
    """Whether a closed loop is seen to go once round a point within its first arc, anticlockwise all the way.

    Then it can't meet itself. That spares most mushrooms the search for crossings, which takes five times as long as
    making the table, and one move of a slider makes a hundred tables. A loop of cubics is seen from the origin, by its
    control polygon. False proves nothing.
    """
    if all(isinstance(piece, Cubic) for piece in loop):
        return _goes_round_origin([point for piece in loop if isinstance(piece, Cubic) for point in piece.controls[:3]])
    first = loop[0]
    if not isinstance(first, Arc | EllipticArc):
        return False
    out, ahead = first.semidiameters
    eye = complex(*first.centre) + (out * math.cos(first.sweep / 2) + ahead * math.sin(first.sweep / 2)) / 2
    total = 0.0
    for piece in loop:
        seen = cmath.phase((complex(*piece.end) - eye) * (complex(*piece.start) - eye).conjugate()) % math.tau
        if isinstance(piece, Arc | EllipticArc):
            is_anticlockwise = piece.sweep > 0 and _is_well_within(eye, piece)
        else:
            is_anticlockwise = isinstance(piece, Segment) and seen < math.pi - _GLANCING
        if not is_anticlockwise or seen < _GLANCING:
            return False
        total += seen
    return round(total / math.tau) == 1


def _goes_round_origin(polygon: list[complex]) -> bool:
    seen = [cmath.phase(after * before.conjugate()) for before, after in pairwise([*polygon, polygon[0]])]
    return min(seen) > _GLANCING and max(seen) < math.pi / 4 and round(sum(seen) / math.tau) == 1


def _is_well_within(point: complex, arc: Arc | EllipticArc) -> bool:
    """Whether a point is inside the arc's whole circle or ellipse, and not near it."""
    out, ahead = arc.semidiameters
    from_centre = point - complex(*arc.centre)
    return math.hypot(cross(from_centre, ahead), cross(out, from_centre)) < 0.9 * abs(cross(out, ahead))


def _check_piece(piece: Piece, table: str) -> None:
    """A piece states more than it needs to, so that its ends are exact. The statements must agree."""
    wall = f"{table}'s wall {quoted(piece.name)}"
    if isinstance(piece, Arc):
        _check_arc(piece, wall)
    elif isinstance(piece, EllipticArc):
        _check_elliptic_arc(piece, wall)
    elif isinstance(piece, Cubic) and not piece.is_simple:
        raise InputError(f"{wall} must bend one way, by a radian at most; put the Cubic's parts() in its place")
    elif piece.start == piece.end:
        raise InputError(f"{wall} starts and ends at {_text(piece.start)}; leave out a wall of no length")


def _check_arc(arc: Arc, wall: str) -> None:
    slack = _slack(arc, arc.radius)
    for which, point in (("start", arc.start), ("end", arc.end)):
        distance = math.dist(point, arc.centre)
        if abs(distance - arc.radius) > slack:
            raise InputError(
                f"the radius of {wall} must be {distance:.12g}, the distance from its centre to its {which}, "
                f"not {arc.radius:.12g}"
            )
    start, end = (complex(*point) - complex(*arc.centre) for point in (arc.start, arc.end))
    _check_angle("turn", arc.turn, cmath.phase(end) - cmath.phase(start), slack / arc.radius, wall)


def _check_elliptic_arc(arc: EllipticArc, wall: str) -> None:
    slack = _slack(arc, max(arc.a, arc.b)) / min(arc.a, arc.b)
    start, end = (arc.on_unit_circle(x - arc.centre[0], y - arc.centre[1]) for x, y in (arc.start, arc.end))
    for which, point, image in (("start", arc.start, start), ("end", arc.end, end)):
        if abs(abs(image) - 1) > slack:
            raise InputError(
                f"the {which} of {wall} must lie on its ellipse, with a = {arc.a:.12g}, b = {arc.b:.12g} and "
                f"tilt = {arc.tilt:.12g} about {_text(arc.centre)}, and {_text(point)} does not"
            )
    _check_angle("sweep", arc.sweep, cmath.phase(end) - cmath.phase(start), slack, wall)


def _check_angle(field: str, stated: float, between_ends: float, slack: float, wall: str) -> None:
    """The angle that an arc states must take its start to its end, one way round or the other."""
    anticlockwise = between_ends % math.tau
    if abs(math.remainder(stated - anticlockwise, math.tau)) > slack:
        clockwise = anticlockwise - math.tau
        raise InputError(
            f"the {field} of {wall} must be {anticlockwise or math.tau:.12g} (anticlockwise) or {clockwise:.12g} "
            f"(clockwise) to lead from its start to its end, not {stated:.12g}"
        )


def _slack(arc: Arc | EllipticArc, radius: float) -> float:
    """How far an arc's statements may differ, as a length. A distant centre has few digits left for the arc itself."""
    size = min(radius, radius * abs(arc.sweep))
    return _MISFIT * size + _ROUNDINGS * math.ulp(radius + math.hypot(*arc.centre))


def _text(point: Point) -> str:
    return f"({float(point[0])!r}, {float(point[1])!r})"
