"""Ray–wall intersection: where a ray next meets the boundary, found by trying every piece.

The test is watertight, in the sense of Woop, Benthin and Wald, "Watertight ray/triangle intersection", JCGT 2(1), 65
(2013). Which piece a ray meets is decided by the side on which it passes each corner. The two pieces that share a
corner read the same sign, so no ray slips between them and no corner is padded.

A flight is right to rounding, and that of a grazing ray to half of a double's digits. docs/geometry.md has the rules
for corners, and tests/dynamics/test_geometry.py checks them. The vector twin is `engine.kernels.plane.collide`.
"""

import math

import numpy as np

from engine.kernels.jit import inlined, lean_kernel, subroutine
from engine.kernels.scalar.cubic_roots import rising_crossing
from engine.kernels.scalar.walls import (
    ARC,
    AX,
    AY,
    BX,
    BY,
    COS_HALF_ANGLE,
    CUBIC,
    CX,
    CY,
    KIND,
    LENGTH,
    NEARBY,
    NEXT,
    NOWHERE,
    NX,
    NY,
    RADIUS,
    ROUNDING,
    SEGMENT,
    SHORTEST_AT_A,
    UNIT,
    conic_form,
    conic_gradient,
    cubic_powers,
    on_cubic,
)

_TINY = 1e-300


@lean_kernel
def next_collision(
    boundary: np.ndarray, piece: int, x: float, y: float, vx: float, vy: float
) -> tuple[int, float, float, float]:
    """The (piece, x, y, flight time) at which a ray that leaves `piece` next meets the boundary.

    Either piece may be NOWHERE: the first for a start inside the table, and the second if the ray finds no wall.
    """
    count = len(boundary)
    following = NOWHERE if piece == NOWHERE else int(boundary[piece, NEXT])
    chord = 0.0
    certain = math.inf  # the squared distance within which the sides of the ends of `piece` are known
    if piece != NOWHERE and boundary[piece, KIND] != SEGMENT:
        chord = _own_chord(boundary, piece, x, y, vx, vy)
        certain = min(abs(chord), NEARBY * boundary[0, UNIT]) ** 2

    hit, hit_x, hit_y, flight = NOWHERE, x, y, math.inf
    after = NOWHERE
    side_b = 0.0
    for row in range(count):
        tried = row - 1 if row else count - 1
        if tried == after:  # it begins where the piece before ended, so the side of that corner is known
            side_a = side_b
        else:
            dx, dy = boundary[tried, AX] - x, boundary[tried, AY] - y
            side_a = _side(dx, dy, vx, vy, tried == piece, tried == following, certain)
        after = int(boundary[tried, NEXT])
        dx, dy = boundary[tried, BX] - x, boundary[tried, BY] - y
        side_b = _side(dx, dy, vx, vy, after == piece, after == following, certain)
        goes_out = side_a <= 0 < side_b  # between the two ends, from the table's side

        if boundary[tried, KIND] == SEGMENT:
            if not goes_out:
                continue
            share = side_a / (side_a - side_b)
            at_x = boundary[tried, AX] + share * (boundary[tried, BX] - boundary[tried, AX])
            at_y = boundary[tried, AY] + share * (boundary[tried, BY] - boundary[tried, AY])
            time = (at_x - x) * vx + (at_y - y) * vy
        else:
            comes_in = side_b <= 0 < side_a
            is_out_of_reach = not goes_out and abs(side_a + side_b) > boundary[tried, LENGTH]
            if comes_in or is_out_of_reach or (tried == piece and boundary[tried, RADIUS] < 0):
                continue
            if boundary[tried, KIND] == CUBIC:
                time = _time_to_cubic(boundary, tried, tried == piece, x, y, vx, vy, side_a, side_b)
            elif tried == piece:
                time = chord
            elif boundary[tried, KIND] == ARC:
                time = _time_to_arc(boundary, tried, x, y, vx, vy, goes_out, side_a)
            else:
                time = _time_to_conic(boundary, tried, x, y, vx, vy, goes_out)
            at_x, at_y = x + time * vx, y + time * vy

        if not time < flight:
            continue
        if tried == following and (after != piece or _is_nearer_to_a(boundary, tried, x, y)):
            shortest = boundary[tried, SHORTEST_AT_A]
        elif after == piece:
            shortest = boundary[piece, SHORTEST_AT_A]
        else:
            shortest = -boundary[0, ROUNDING]
        if time > shortest:
            hit, hit_x, hit_y, flight = tried, at_x, at_y, time
    return hit, hit_x, hit_y, max(flight, 0.0)


@subroutine
def _side(dx: float, dy: float, vx: float, vy: float, is_start: bool, is_end: bool, certain: float) -> float:
    """The signed distance of a corner at (dx, dy) from the ray, which is positive on the ray's left.

    A ray that leaves a piece has that piece's start on its left and its end on its right, whatever rounding says. On a
    curve this holds only for an end that is nearer than the chord is long, so within the squared distance `certain`.
    """
    side = vx * dy - vy * dx
    if (is_start or is_end) and dx * dx + dy * dy <= certain:
        return max(side, _TINY) if is_start else min(side, 0.0)
    return side


@subroutine
def _is_nearer_to_a(boundary: np.ndarray, piece: int, x: float, y: float) -> bool:
    ax, ay = boundary[piece, AX], boundary[piece, AY]
    bx, by = boundary[piece, BX], boundary[piece, BY]
    return (bx - ax) * (x - 0.5 * (ax + bx)) + (by - ay) * (y - 0.5 * (ay + by)) < 0


@inlined
def _own_chord(boundary: np.ndarray, piece: int, x: float, y: float, vx: float, vy: float) -> float:
    """When a ray from a point of a curved piece meets that piece's whole curve again.

    For a cubic this is only the chord of its circle of curvature, and is inf unless the point is nearby an end.
    """
    if boundary[piece, KIND] == ARC:
        return -2 * ((x - boundary[piece, CX]) * vx + (y - boundary[piece, CY]) * vy)
    if boundary[piece, KIND] == CUBIC:
        return _chord_near_end(boundary, piece, x, y, vx, vy)
    gx, gy, _ = conic_gradient(boundary, piece, x, y)
    return 2 * (gx * vx + gy * vy) / conic_form(boundary, piece, vx, vy)


@inlined
def _time_to_arc(
    boundary: np.ndarray, piece: int, x: float, y: float, vx: float, vy: float, goes_out: bool, side: float
) -> float:
    """When a ray leaves the table through an arc, or nan. Unless it `goes_out` between the ends, both are on `side`."""
    radius = boundary[piece, RADIUS]
    from_x, from_y = x - boundary[piece, CX], y - boundary[piece, CY]
    offset = from_x * vy - from_y * vx
    discriminant = (radius - offset) * (radius + offset)
    if not goes_out:
        # The ray meets the arc only if the arc bulges across it.
        bulge = boundary[piece, NX] * vy - boundary[piece, NY] * vx
        if discriminant <= 0 or (bulge if side > 0 else -bulge) < boundary[piece, COS_HALF_ANGLE]:
            return math.nan
    time = math.copysign(math.sqrt(max(discriminant, 0.0)), radius) - from_x * vx - from_y * vy
    is_inside = radius > 0 and from_x * from_x + from_y * from_y < radius * (radius + boundary[0, ROUNDING])
    return max(time, 0.0) if is_inside else time  # the root of a grazing ray has only half its digits


@subroutine
def _time_to_conic(boundary: np.ndarray, piece: int, x: float, y: float, vx: float, vy: float, goes_out: bool) -> float:
    """The same for a conic."""
    gx, gy, level = conic_gradient(boundary, piece, x, y)
    bend = conic_form(boundary, piece, vx, vy)
    inward = gx * vx + gy * vy
    discriminant = inward * inward - bend * level
    if not goes_out:
        # The middle of the ray's chord must lie on the piece's side of the line from A to B.
        middle = inward / bend
        ax, ay = boundary[piece, AX], boundary[piece, AY]
        left = (boundary[piece, BX] - ax) * (y + middle * vy - ay) - (boundary[piece, BY] - ay) * (x + middle * vx - ax)
        if discriminant <= 0 or left * bend > 0:
            return math.nan
    root = math.sqrt(max(discriminant, 0.0))
    time = (inward + root) / bend if inward >= 0 else -level / (root - inward)  # the form that does not cancel
    is_inside = bend > 0 and level < boundary[piece, ROUNDING]
    return max(time, 0.0) if is_inside else time


@subroutine
def _chord_near_end(boundary: np.ndarray, piece: int, x: float, y: float, vx: float, vy: float) -> float:
    from_a = abs(x - boundary[piece, AX]) + abs(y - boundary[piece, AY])
    from_b = abs(x - boundary[piece, BX]) + abs(y - boundary[piece, BY])
    if min(from_a, from_b) > 2 * NEARBY * boundary[piece, UNIT]:
        return math.inf
    point = on_cubic(boundary, piece, x, y)
    return 2 * (point.nx * vx + point.ny * vy) / (abs(point.curvature) + _TINY)


@subroutine
def _time_to_cubic(
    boundary: np.ndarray,
    piece: int,
    is_own: bool,
    x: float,
    y: float,
    vx: float,
    vy: float,
    side_a: float,
    side_b: float,
) -> float:
    """When a ray leaves the table through a cubic, or nan. That is where the cubic's `_side` rises through 0."""
    linear, square, cube = cubic_powers(boundary, piece, -vy, vx)
    ahead_1, ahead_2, ahead_3 = cubic_powers(boundary, piece, vx, vy)
    if not is_own:
        u = rising_crossing(side_a, linear, square, cube, side_b)
        to_a = (boundary[piece, AX] - x) * vx + (boundary[piece, AY] - y) * vy
        return to_a + u * (ahead_1 + u * (ahead_2 + u * ahead_3))

    # Dividing out the root at which the ray starts leaves a quadratic, which keeps the digits of a grazing ray.
    start = on_cubic(boundary, piece, x, y).u
    onwards = 1.0 if side_b > 0 else -1.0
    fall = max(-(linear + start * (2 * square + 3 * start * cube)), 0.0)
    bend = onwards * (square + 3 * start * cube)
    divisor = bend + math.sqrt(max(bend * bend + 4 * cube * fall, 0.0))
    u = min(max(start + onwards * 2 * fall / max(divisor, _TINY), 0.0), 1.0)
    return max((u - start) * (ahead_1 + (u + start) * ahead_2 + (u * u + u * start + start * start) * ahead_3), 0.0)
