"""The plain tracer's boundary as the general kernel's conics, segments and ovals."""

import math

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.errors import InputError
from engine.kernels.plane import arrays
from engine.kernels.plane.arrays import GXX, GXY, GYY, PIECE_LABEL, PX, PY, UX, UY, WX, WY, Walls
from engine.kernels.scalar.walls import ARC, AX, BX, CONIC, CUBIC, CX, KIND, NX, QXX, QXY, QYY, RADIUS, SEGMENT
from engine.kernels.simd.memory import LABEL, lookup_of
from engine.shapes.table import Table
from engine.simulation.flights.plane_table.cubics import powers_of, spans_of

# An ellipse that is larger, in units, or thinner than this would lose digits if it were measured from its centre.
_LARGEST_OVAL, _THINNEST_OVAL = 100, 1 / 30


def walls_of(billiard: Billiard, boundary: np.ndarray, origin: complex, margin: float) -> Walls:
    """`boundary` is the billiard's, measured from `origin`."""
    table = billiard.table
    for piece, kind in zip(table.pieces, boundary[:, KIND].tolist(), strict=True):
        if kind not in (SEGMENT, ARC, CONIC, CUBIC):
            raise InputError(
                f"the wall {piece.name!r} is no conic or cubic, and the general kernel knows no other kind"
            )
    conics = _conics(boundary)
    chords = complex_column(boundary, BX) - complex_column(boundary, AX)
    _mark_ends(conics, chords, np.diff(table.joints), margin)
    _mark_holes(conics, table, origin, margin)
    _mark_rooms(conics, billiard, origin)
    is_cubic = boundary[:, KIND] == CUBIC
    walls = _by_kind(conics[~is_cubic], chords[~is_cubic], table.unit, margin)
    if not is_cubic.any():
        return walls
    pieces = np.column_stack([conics, is_cubic, powers_of(boundary).view(float)])
    return walls._replace(pieces=lookup_of(pieces), spans=spans_of(boundary))


def complex_column(rows: np.ndarray, column: int) -> np.ndarray:
    """A column and the next, as x + iy."""
    return rows[:, column] + 1j * rows[:, column + 1]


def _new_rows(columns: int, p: np.ndarray, u: np.ndarray, labels: np.ndarray) -> np.ndarray:
    rows = np.zeros((len(p), columns))
    rows[:, [PX, PY, UX, UY, PIECE_LABEL]] = np.c_[p.real, p.imag, u.real, u.imag, labels]
    return rows


def _conics(boundary: np.ndarray) -> np.ndarray:
    """The tracer's segments and conics are in this form already, and its arcs are brought to it."""
    start = complex_column(boundary, AX)
    normal = complex_column(boundary, NX)
    form = boundary[:, [QXX, QXY, QYY]]
    is_arc = boundary[:, KIND] == ARC
    radius = boundary[is_arc, RADIUS]
    normal[is_arc] = (complex_column(boundary, CX) - start)[is_arc] / radius
    form[is_arc] = np.outer(1 / radius, [1, 0, 1])
    rows = _new_rows(arrays.CONIC_COLUMNS, start, normal, LABEL + np.arange(len(start)))
    rows[:, [GXX, GXY, GYY]] = form
    return rows


def _is_round(conics: np.ndarray) -> np.ndarray:
    """Which are circles or lines."""
    return (conics[:, GXX] == conics[:, GYY]) & (conics[:, GXY] == 0)


def _mark_ends(conics: np.ndarray, chords: np.ndarray, lengths: np.ndarray, margin: float) -> None:
    """A piece is the part of its conic on one side of its chord, or of its tangent if it is as good as whole.

    That tells little if it is flat. But then the disc that has the chord as a diameter holds no more of the conic.
    """
    normals = complex_column(conics, UX)
    trace = conics[:, GXX] + conics[:, GYY]
    widths = abs(chords)
    is_whole = (lengths > 2 * widths) & (abs((chords * normals.conj()).real) < margin / 2)
    is_flat = lengths * abs(trace) < 0.5
    along = np.divide(chords, widths, out=1j * normals, where=~is_whole)
    outwards = np.where(is_flat, -along, 1j * along * np.sign(trace))
    conics[:, WX], conics[:, WY] = outwards.real, outwards.imag
    conics[is_flat, arrays.ENDS_K] = 1 / widths[is_flat]


def _mark_holes(conics: np.ndarray, table: Table, origin: complex, margin: float) -> None:
    """Put a disc about each piece's holes. Except on an ellipse, the disc about a single hole holds nothing else."""
    bands = table.hole_bands
    is_round = _is_round(conics)
    for index in {part.piece for part in table.hole_parts}:
        piece = table.pieces[index]
        z, next_z = table.joints[index], table.joints[index + 1]
        holes = [(start - z, end - z) for start, end in bands if start < next_z and end > z]
        if not holes:
            continue
        low, high = max(holes[0][0], 0), min(holes[-1][1], piece.length)
        x, y = piece.point(np.array([low, (low + high) / 2, high]))
        (end_x, middle_x, _), (end_y, middle_y, _) = x, y
        if not conics[index, [UX, UY]].any():  # a cubic turns so little that its chord may be the diameter
            middle_x, middle_y = x[::2].mean(), y[::2].mean()
        is_exact = len(holes) == 1 and is_round[index]
        radius = math.hypot(middle_x - end_x, middle_y - end_y) if is_exact else (high - low) / 2 + margin
        conics[index, arrays.DISC_RADIUS_SQUARED] = radius**2
        conics[index, [arrays.DISC_X, arrays.DISC_Y]] = middle_x - origin.real, middle_y - origin.imag
        conics[index, arrays.DISC_IS_HOLE] = is_exact


def _mark_rooms(conics: np.ndarray, billiard: Billiard, origin: complex) -> None:
    """Say on each piece which starts are in an island."""
    conics[:, arrays.REACH_SQUARED] = math.inf
    for room in billiard.table.rooms:
        pieces = billiard.pieces_of(*room.walls) & room.has_island
        centre = complex(*room.centre) - origin
        reach = room.reach if room.reach < 1 else math.inf
        conics[pieces, arrays.INNER_SQUARED] = np.square(room.radius * room.inner)
        conics[pieces, arrays.REACH_SQUARED] = np.square(room.radius * reach)
        focus = room.radius * room.focus * room.axis
        for column, vector in ((arrays.FOCUS_X, focus), (arrays.ROOM_X, centre), (arrays.INWARD_X, room.inward)):
            conics[pieces, column : column + 2] = vector.real, vector.imag


def _by_kind(conics: np.ndarray, chords: np.ndarray, unit: float, margin: float) -> Walls:
    xx, xy, yy = conics[:, [GXX, GXY, GYY]].T
    trace = abs(xx + yy)
    determinant = xx * yy - xy * xy
    is_straight = trace == 0
    is_round = _is_round(conics)
    is_oval = (determinant > (_THINNEST_OVAL * trace) ** 2) & (determinant * _LARGEST_OVAL * unit > trace)
    return Walls(
        pieces=lookup_of(conics),
        segments=_segments(conics[is_straight], chords[is_straight], margin),
        circles=_ovals(conics[is_oval & is_round], margin),
        ellipses=_ovals(conics[is_oval & ~is_round], margin),
        conics=conics[~is_straight & ~is_oval],
        spans=np.empty((0, arrays.SPAN_COLUMNS)),
    )


def _segments(conics: np.ndarray, chords: np.ndarray, margin: float) -> np.ndarray:
    middles = complex_column(conics, PX) + chords / 2
    halves = chords * (0.5 + margin / abs(chords))
    rows = _new_rows(arrays.SEGMENT_COLUMNS, middles, halves, conics[:, PIECE_LABEL])
    rows[:, arrays.P_CROSS_U] = (middles.conj() * halves).imag
    return rows


def _ovals(conics: np.ndarray, margin: float) -> np.ndarray:
    nx, ny, xx, xy, yy = conics[:, [UX, UY, GXX, GXY, GYY]].T
    determinant = xx * yy - xy * xy
    focusing = np.sign(xx)
    to_centre = (yy * nx - xy * ny + 1j * (xx * ny - xy * nx)) / determinant
    scale = focusing / np.sqrt(determinant)
    # Across the chord, towards the piece. A flat piece's W is along the chord instead.
    bulge = complex_column(conics, WX) * np.where(conics[:, arrays.ENDS_K], 1j * focusing, -1)
    rows = _new_rows(arrays.OVAL_COLUMNS, complex_column(conics, PX) + to_centre, bulge, conics[:, PIECE_LABEL])
    rows[:, arrays.CHORD] = -(to_centre * bulge.conj()).real - margin
    rows[:, arrays.FOCUSING] = focusing
    rows[:, arrays.OVAL_SIZE] = (nx * to_centre.real + ny * to_centre.imag) * scale
    rows[:, [arrays.FXX, arrays.FXY, arrays.FYY]] = np.c_[xx, xy, yy] * scale[:, None]
    return rows
