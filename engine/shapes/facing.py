"""Whether a table's `hole_wall` faces a parallel wall, as in a rectangular stem or a stadium."""

import math

from engine.shapes.boundary import Boundary
from engine.shapes.pieces import ROUNDING, Piece, Segment

_TURN = math.pi / 16  # between the points of a curve that are tried


def faces_parallel_wall(table: Boundary) -> bool:
    """Whether that wall and another are opposite sides of an empty rectangle, in which balls bounce to and fro."""
    own = [piece for piece in table.pieces if piece.name == table.hole_wall]
    if len(own) != 1 or not isinstance(wall := own[0], Segment):
        return False
    near = ROUNDING * table.perimeter

    def local(point: tuple[float, float]) -> complex:
        return (complex(*point) - complex(*wall.start)) / complex(*wall.direction)

    for other in table.pieces:
        if other is wall or not isinstance(other, Segment):
            continue
        low, high = sorted((local(other.start), local(other.end)), key=lambda point: point.real)
        if abs(low.real) + abs(high - low - wall.length) < near:
            bottom, top = sorted((0.0, low.imag))
            points = (local(point) for piece in table.pieces for point in _points_of(piece))
            if not any(near < at.real < wall.length - near and bottom + near < at.imag < top - near for at in points):
                return True
    return False


def _points_of(piece: Piece) -> list[tuple[float, float]]:
    if isinstance(piece, Segment):
        return [piece.start, piece.point(piece.length / 2)]
    x, y = piece.point(piece.stations(_TURN))
    return list(zip(x.tolist(), y.tolist(), strict=True))
