"""A table's pieces and holes as the plain tracer's arrays, whose columns are in `engine.kernels.scalar`."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.errors import InputError
from engine.kernels.scalar import walls
from engine.kernels.scalar.step import HOLE_COLUMNS
from engine.kernels.scalar.walls import AX, AY, BX, BY, CX, CY, KIND, NEXT, NX, NY, QXX, QXY, QYY, RADIUS
from engine.shapes.cubic import Cubic
from engine.shapes.pieces import Arc, EllipticArc, Piece, Point, Segment, between, signed_area
from engine.shapes.table import Table

_ROUNDING = 1e-12  # of a length, in the table's units
_NOISE = 4e-15  # of a length, relative to the largest coordinate
_SMOOTH = 1e-14  # a joint that turns by less is no reflex corner
_SHARP = 1e-3  # at a convex corner that turns by more, no wall can be just behind its neighbour
_SLACK = 1e4  # so there a flight may be this many roundings below 0, as that of a grazing ray can be
_CUSP = 1e-9  # the angle between two tangents below which rounding hides its sign
_OVERLAP = 1e-9  # a hole that reaches its piece's end goes this far past it, so that rounding leaves no sliver of wall


def senses_of(table: Table) -> np.ndarray:
    """For each piece: 1 if the table is on its left as z rises, and else −1. The largest loop is the outer one."""
    areas = np.array([signed_area(loop) for loop in table.loops])
    is_outer = abs(areas) == abs(areas).max()
    return np.repeat(np.sign(areas) * np.where(is_outer, 1, -1), [len(loop) for loop in table.loops])


def boundary_of(table: Table, senses: np.ndarray) -> np.ndarray:
    """One row for each piece. The tracer has the table on its left, so a piece whose sense is −1 is reversed."""
    boundary = np.zeros((len(table.pieces), walls.BOUNDARY_COLUMNS))
    loop_ends = np.cumsum([len(loop) for loop in table.loops])
    for loop in np.split(np.arange(len(boundary)), loop_ends[:-1]):
        boundary[loop, NEXT] = np.roll(loop, -int(senses[loop[0]]))
    for row, piece, sense in zip(boundary, table.pieces, senses, strict=True):
        _fill_row(row, piece, sense)
    boundary[:, walls.UNIT] = table.unit
    boundary[:, walls.ROUNDING] = max(_ROUNDING * table.unit, _NOISE * float(abs(table.corners).max()))
    _mark_corners(boundary, table, senses)
    return boundary


def holes_of(table: Table, boundary: np.ndarray) -> np.ndarray:
    return np.array(list(_hole_rows(table, boundary)), float).reshape(-1, HOLE_COLUMNS)


def normals_at(boundary: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The rows nx and ny of the inward normals at some places, whose rows begin with (piece, x, y)."""
    normals = np.empty((2, len(places)))
    walls.fill_normals(boundary, np.ascontiguousarray(places, float), normals)
    return normals


def _fill_row(row: np.ndarray, piece: Piece, sense: float) -> None:
    start, end = (piece.start, piece.end) if sense > 0 else (piece.end, piece.start)
    row[[AX, AY]] = start
    row[[BX, BY]] = end
    row[walls.LENGTH] = piece.length
    if isinstance(piece, Segment):
        row[KIND] = walls.SEGMENT
        row[[NX, NY]] = (start[1] - end[1]) / piece.length, (end[0] - start[0]) / piece.length
    elif isinstance(piece, Arc) and not piece.is_flat:
        row[KIND] = walls.ARC
        row[[NX, NY]] = piece.middle
        row[[CX, CY]] = piece.centre
        row[RADIUS] = math.copysign(piece.radius, sense * piece.turn)
        row[walls.COS_HALF_ANGLE] = math.cos(piece.turn / 2)
    elif isinstance(piece, Arc | EllipticArc):
        _fill_conic(row, piece, sense, start, end)
    elif isinstance(piece, Cubic):
        row[KIND] = walls.CUBIC
        row[RADIUS] = piece.length / (sense * piece.turn)
        row[walls.LEGS : walls.LEGS + 6] = (sense * np.array(piece.legs)[:: int(sense)]).view(float)
    else:
        kind = type(piece).__name__
        raise InputError(f"{piece.name!r} is a {kind}, and only a Segment, Arc, EllipticArc or Cubic can be traced")


def _fill_conic(row: np.ndarray, piece: Arc | EllipticArc, sense: float, start: Point, end: Point) -> None:
    a, b, tilt = (piece.radius, piece.radius, 0.0) if isinstance(piece, Arc) else (piece.a, piece.b, piece.tilt)
    to_unit_circle = np.array([[math.cos(tilt), math.sin(tilt)], [-math.sin(tilt), math.cos(tilt)]]) / [[a], [b]]
    form = math.copysign(1, sense * piece.turn) * to_unit_circle.T @ to_unit_circle
    from_centre = complex(*start) - complex(*piece.start) + piece.semidiameters[0]
    inward = -form @ (from_centre.real, from_centre.imag)
    chord = np.subtract(end, start)
    if chord.any():  # tilt the normal so that the conic meets its other neighbour to the last digit
        inward += chord * (chord @ form @ chord / 2 - inward @ chord) / (chord @ chord)
    form = form / math.hypot(*inward)
    nx, ny = inward / math.hypot(*inward)
    row[KIND] = walls.CONIC
    row[[NX, NY]] = nx, ny
    row[[QXX, QXY, QYY]] = form[0, 0], form[0, 1], form[1, 1]
    row[RADIUS] = 1 / ([ny, -nx] @ form @ [ny, -nx])


def _mark_corners(boundary: np.ndarray, table: Table, senses: np.ndarray) -> None:
    """Fill SHORTEST_AT_A from the angle through which the boundary turns at each corner."""
    following = boundary[:, NEXT].astype(int)
    corners = boundary[:, [BX, BY]]
    before = normals_at(boundary, np.c_[range(len(corners)), corners])
    after = normals_at(boundary, np.c_[following, corners])
    turn = before[0] * after[1] - before[1] * after[0]  # its sine
    turns_back = (before * after).sum(axis=0) < 0
    for index in np.flatnonzero(turns_back & (abs(turn) < _CUSP)).tolist():
        tip = complex(*boundary[following[index], [AX, AY]])
        turn[index] = _turn_at_cusp(table, senses, index, following[index], tip)
    is_reflex = turn < -_SMOOTH
    is_sharp = turns_back | (turn > _SHARP)
    roundings = np.select([is_reflex, is_sharp], [1, -_SLACK], -1)
    boundary[following, walls.SHORTEST_AT_A] = boundary[0, walls.ROUNDING] * roundings


def _turn_at_cusp(table: Table, senses: np.ndarray, before: int, after: int, tip: complex) -> float:
    """Positive if a cusp is convex, and negative if reflex. The tangents can't tell, but the walls near the tip do."""
    way = min(table.pieces[before].length, table.pieces[after].length) / 1000

    def from_tip(index: int, *, begins_there: bool) -> complex:
        piece = table.pieces[index]
        return complex(*piece.point(way if begins_there else piece.length - way)) - tip

    return (from_tip(before, begins_there=senses[before] < 0) / from_tip(after, begins_there=senses[after] > 0)).imag


def _hole_rows(table: Table, boundary: np.ndarray) -> Iterator[tuple[float, ...]]:
    overlap = max(_OVERLAP * table.unit, boundary[0, walls.ROUNDING])
    starts, ends = np.reshape(sorted(table.hole_bands), (-1, 2)).T
    between_holes = (ends[:-1] + starts[1:]) / 2
    for index, low, high in table.hole_parts:
        piece = table.pieces[index]
        number = 1 + int(np.searchsorted(between_holes, table.joints[index] + (low + high) / 2))
        low = low if low > 0 else -overlap
        high = high if high < piece.length else piece.length + overlap
        for first, last in pairwise(between(piece, low, high, step=1)):
            nx, ny = normals_at(boundary, np.array([[index, *piece.point((first + last) / 2)]]))[:, 0]
            x, y = np.array(piece.point(np.array([first, last]))) - boundary[index, [AX, AY], None]
            yield index, *sorted(x * ny - y * nx), nx, ny, number
