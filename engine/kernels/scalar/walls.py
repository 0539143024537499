"""The boundary as the plain tracer holds it, and the geometry of each kind of piece: segment, arc, conic, cubic.

A *boundary* is an array with one row for each piece, which has the table on its left. `engine.dynamics.billiard` fills
it. docs/geometry.md lists all that a new kind of piece needs.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, lean_kernel, subroutine
from engine.kernels.scalar.cubic_roots import rising_root

# The kinds. A CONIC is an elliptic arc, or a circular one so flat that measuring from its centre would lose digits.
SEGMENT, ARC, CONIC, CUBIC = range(4)

# The columns of a boundary.
KIND = 0
AX, AY, BX, BY = 1, 2, 3, 4  # the piece runs from the point A to the point B
NEXT = 5  # the row of the piece that begins at B
NX, NY = 6, 7  # N is the inward normal at A, or for an ARC the direction from its centre to its middle
CX, CY = 8, 9  # an ARC's centre
# Of a CUBIC, which bends one way only, this is the mean.
RADIUS = 10  # of curvature at A: positive if the piece focuses, negative if it disperses, and 0 for a SEGMENT
COS_HALF_ANGLE = 11  # of the angle through which an ARC turns
QXX, QXY, QYY = 12, 13, 14  # the symmetric matrix Q of a CONIC, whose points A + d have d·Qd = 2N·d
# No flight is needed to go round a convex corner, and rounding can make it negative. At a reflex one such a crossing is
# behind the particle. So a flight between the two pieces that meet at A must be longer than this.
SHORTEST_AT_A = 15
LENGTH = 16
UNIT, ROUNDING = 17, 18  # the table's unit of length and the rounding of its lengths, which are the same in every row
LEGS = 19  # the three sides of a CUBIC's control polygon, each as (x, y)
BOUNDARY_COLUMNS = 25

NOWHERE = -1  # the piece of a point that is not on the boundary
NEARBY = 1e-6  # in the table's units: how far rounding can move a grazing ray along its wall
_INSIDE = 1e-15  # of u: where a cubic's tangent is taken at an end, since a handle may have no length


class CubicPoint(NamedTuple):
    """A point of a cubic: its parameter u, which is 0 at A and 1 at B, its place, inward normal and curvature."""

    u: float
    x: float
    y: float
    nx: float
    ny: float
    curvature: float


@subroutine
def cubic_powers(boundary: np.ndarray, piece: int, wx: float, wy: float) -> tuple[float, float, float]:
    """The coefficients of u, u² and u³ in w·P(u), where P(u) is a cubic's point."""
    out = wx * boundary[piece, LEGS] + wy * boundary[piece, LEGS + 1]
    across = wx * boundary[piece, LEGS + 2] + wy * boundary[piece, LEGS + 3]
    back = wx * boundary[piece, LEGS + 4] + wy * boundary[piece, LEGS + 5]
    return 3 * out, 3 * (across - out), back - 2 * across + out


@subroutine
def on_cubic(boundary: np.ndarray, piece: int, x: float, y: float) -> CubicPoint:
    """The point of a cubic that is as far along its chord as (x, y)."""
    ax, ay = boundary[piece, AX], boundary[piece, AY]
    chord_x, chord_y = boundary[piece, BX] - ax, boundary[piece, BY] - ay
    before = (ax - x) * chord_x + (ay - y) * chord_y
    after = (boundary[piece, BX] - x) * chord_x + (boundary[piece, BY] - y) * chord_y
    linear, square, cube = cubic_powers(boundary, piece, chord_x, chord_y)
    u = rising_root(before, linear, square, cube, 0.0, 1.0, before, after)

    # De Casteljau's steps on the legs give a third of the velocity, and keep its direction where it vanishes.
    inside = min(max(u, _INSIDE), 1 - _INSIDE)
    out_x, out_y = boundary[piece, LEGS], boundary[piece, LEGS + 1]
    across_x, across_y = boundary[piece, LEGS + 2], boundary[piece, LEGS + 3]
    early_x, early_y = (1 - inside) * out_x + inside * across_x, (1 - inside) * out_y + inside * across_y
    late_x = (1 - inside) * across_x + inside * boundary[piece, LEGS + 4]
    late_y = (1 - inside) * across_y + inside * boundary[piece, LEGS + 5]
    tx, ty = (1 - inside) * early_x + inside * late_x, (1 - inside) * early_y + inside * late_y
    scale = 1 / math.sqrt(tx * tx + ty * ty)
    bend = 2 / 3 * (early_x * late_y - early_y * late_x) * scale * scale * scale
    x, y = ax + u * (out_x + early_x + tx), ay + u * (out_y + early_y + ty)
    return CubicPoint(u, x, y, -ty * scale, tx * scale, bend)


@subroutine
def conic_gradient(boundary: np.ndarray, piece: int, x: float, y: float) -> tuple[float, float, float]:
    """At the point A + d: N − Qd, which is along the inward normal, and d·Qd − 2N·d, which rises outwards from 0."""
    dx, dy = x - boundary[piece, AX], y - boundary[piece, AY]
    gx = boundary[piece, NX] - (boundary[piece, QXX] * dx + boundary[piece, QXY] * dy)
    gy = boundary[piece, NY] - (boundary[piece, QXY] * dx + boundary[piece, QYY] * dy)
    return gx, gy, -(gx + boundary[piece, NX]) * dx - (gy + boundary[piece, NY]) * dy


@subroutine
def conic_form(boundary: np.ndarray, piece: int, vx: float, vy: float) -> float:
    """v·Qv."""
    return boundary[piece, QXX] * vx * vx + 2 * boundary[piece, QXY] * vx * vy + boundary[piece, QYY] * vy * vy


@subroutine
def normal(boundary: np.ndarray, piece: int, x: float, y: float) -> tuple[float, float]:
    """The inward unit normal at a point of a piece."""
    if boundary[piece, KIND] == SEGMENT:
        return boundary[piece, NX], boundary[piece, NY]
    if boundary[piece, KIND] == ARC:
        radius = boundary[piece, RADIUS]
        return (boundary[piece, CX] - x) / radius, (boundary[piece, CY] - y) / radius
    if boundary[piece, KIND] == CUBIC:
        point = on_cubic(boundary, piece, x, y)
        return point.nx, point.ny
    gx, gy, _ = conic_gradient(boundary, piece, x, y)
    scale = 1 / math.sqrt(gx * gx + gy * gy)
    return gx * scale, gy * scale


@subroutine
def curvature(boundary: np.ndarray, piece: int, x: float, y: float) -> float:
    """At a point of a piece. It is positive where the piece focuses."""
    if boundary[piece, KIND] == SEGMENT:
        return 0.0
    if boundary[piece, KIND] == ARC:
        return 1 / boundary[piece, RADIUS]
    if boundary[piece, KIND] == CUBIC:
        return on_cubic(boundary, piece, x, y).curvature
    gx, gy, _ = conic_gradient(boundary, piece, x, y)
    return conic_form(boundary, piece, gy, -gx) / math.hypot(gx, gy) ** 3


@inlined
def project(boundary: np.ndarray, piece: int, x: float, y: float) -> tuple[float, float, float, float]:
    """A point that rounding has moved off a piece, put back on it, and the inward normal there: (x, y, nx, ny)."""
    if boundary[piece, KIND] == SEGMENT:
        return x, y, boundary[piece, NX], boundary[piece, NY]
    if boundary[piece, KIND] == ARC:
        out_x, out_y = _direction_on_arc(boundary, piece, x, y)
        radius = boundary[piece, RADIUS]
        x, y = boundary[piece, CX] + abs(radius) * out_x, boundary[piece, CY] + abs(radius) * out_y
        return (x, y, -out_x, -out_y) if radius > 0 else (x, y, out_x, out_y)
    if boundary[piece, KIND] == CUBIC:
        point = on_cubic(boundary, piece, x, y)
        return point.x, point.y, point.nx, point.ny

    gx, gy, level = conic_gradient(boundary, piece, x, y)
    newton_step = 0.5 * level / (gx * gx + gy * gy)
    x, y = x + newton_step * gx, y + newton_step * gy
    nx, ny = normal(boundary, piece, x, y)
    for end, onwards in ((AX, -1.0), (BX, 1.0)):
        dx, dy = x - boundary[piece, end], y - boundary[piece, end + 1]
        if math.hypot(dx, dy) < NEARBY * boundary[piece, UNIT] and onwards * (dx * ny - dy * nx) > 0:
            x, y = boundary[piece, end], boundary[piece, end + 1]  # rounding carried a grazing ray past this end
    return x, y, nx, ny


@inlined
def _direction_on_arc(boundary: np.ndarray, piece: int, x: float, y: float) -> tuple[float, float]:
    """The unit vector from an arc's centre to its point that is nearest to (x, y)."""
    out_x, out_y = x - boundary[piece, CX], y - boundary[piece, CY]
    scale = 1 / math.sqrt(out_x * out_x + out_y * out_y)
    out_x, out_y = out_x * scale, out_y * scale
    middle_x, middle_y = boundary[piece, NX], boundary[piece, NY]
    cosine = boundary[piece, COS_HALF_ANGLE]
    if out_x * middle_x + out_y * middle_y < cosine:  # rounding carried a grazing ray past the arc's end
        sine = math.copysign(math.sqrt(1 - cosine * cosine), middle_x * out_y - middle_y * out_x)
        return middle_x * cosine - middle_y * sine, middle_y * cosine + middle_x * sine
    return out_x, out_y


@lean_kernel
def fill_normals(boundary: np.ndarray, places: np.ndarray, normals: np.ndarray) -> None:
    """Fill the rows nx and ny of `normals`. Each row of `places` begins with (piece, x, y)."""
    for row in range(len(places)):
        normals[0, row], normals[1, row] = normal(boundary, int(places[row, 0]), places[row, 1], places[row, 2])
