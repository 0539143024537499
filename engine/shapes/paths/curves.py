"""Making one wall from its two ends and what the text says of its bend. Points here are x + iy."""

import cmath
import math
from itertools import pairwise

from engine.shapes.cubic import Cubic
from engine.shapes.pieces import Arc, EllipticArc, Piece, Point, Segment

_STRAIGHT = 1e-15  # an arc that sweeps less is its chord, to every digit
_SAME_RADIUS = 1e-14  # the relative difference within which a half circle keeps its radius as typed
_TWELVE_DIGITS = 2e-11  # of a coordinate: what so many digits may leave between a radius and half its chord
_HALF_WITHIN = 1e-7  # radii, the most that is put down to that, for a small arc far from the origin
NOISE = 1e-15  # the relative error of a coordinate
_ROUND = 1e-3  # how far a Bézier curve may be from its arc, in chords
_SAMPLES = [step / 16 for step in range(17)]


def line(name: str, start: complex, end: complex) -> Piece:
    return Segment(name, _xy(start), _xy(end))


def svg_arc(
    name: str, start: complex, end: complex, *, a: float, b: float, tilt: float, large: bool, anticlockwise: bool
) -> Piece:
    """SVG's conversion from endpoints to a centre (SVG 1.1, appendix F.6). Radii that are too short are enlarged.

    An arc that is a half to twelve digits is an exact half. Its centre would otherwise be off in the sixth digit.
    """
    turned = cmath.rect(1, tilt)
    squash = b / a
    upright = (end - start) / 2 / turned
    half_chord = complex(upright.real, upright.imag / squash)  # where the ellipse is a circle of radius a
    reach = abs(half_chord)
    rounding = _TWELVE_DIGITS * max(abs(start), abs(end)) / min(squash, 1)
    if a <= reach + min(rounding, _HALF_WITHIN * reach):
        if abs(a - reach) > _SAME_RADIUS * reach:
            a, b = reach, reach * squash
        sweep = math.pi
        inward = 0j
    else:
        depth = math.sqrt(a - reach) * math.sqrt(a + reach)
        sweep = 2 * math.atan2(reach, depth)
        if large:
            sweep = 2 * math.pi - sweep
        inward = half_chord / reach * depth * (1j if large != anticlockwise else -1j)
    if sweep < _STRAIGHT:
        return line(name, start, end)
    centre = _xy((start + end) / 2 + complex(inward.real, inward.imag * squash) * turned)
    sweep = sweep if anticlockwise else -sweep
    if a == b:
        return Arc(name, _xy(start), _xy(end), centre, a, sweep)
    return EllipticArc(name, _xy(start), _xy(end), centre, a, b, tilt, sweep)


def cubic(name: str, start: complex, end: complex, *, handles: tuple[complex, complex]) -> Piece:
    """`handles` lead from each end to its control point, so they follow an end that is moved."""
    return Cubic.through(name, start, start + handles[0], end + handles[1], end)


def bent(name: str, start: complex, end: complex, *, turn: float) -> Piece:
    """The circular arc that turns by this angle."""
    if abs(turn) < _STRAIGHT:
        return line(name, start, end)
    centre = (start + end) / 2 + 0.5j * (end - start) / math.tan(turn / 2)
    return Arc(name, _xy(start), _xy(end), _xy(centre), abs(end - start) / 2 / abs(math.sin(turn / 2)), turn)


def turn_of_cubic(start: complex, first: complex, second: complex, end: complex) -> float | None:
    """The turn of the circular arc that a cubic Bézier curve stands for, or None if it is no such arc.

    Files of format versions 1 and 2 were read so, and must keep every bit of their tables.
    """
    if abs(first - start) + abs(second - end) >= 10 * abs(end - start):
        return None
    first, second = (first - start) / (end - start), (second - start) / (end - start)  # the chord is now from 0 to 1
    points = [3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 for t in _SAMPLES]
    # The arc with the curve's tangents keeps smooth joints smooth, so it comes before the one through its middle.
    by_tangents = cmath.phase(1 - second) - cmath.phase(first)
    by_middle = 2 * (cmath.phase(1 - points[8]) - cmath.phase(points[8]))
    for turn in (by_tangents, by_middle):
        turn = turn if abs(turn) > 1e-9 else 0.0
        if _follows(points, turn):
            return turn
    return None


def _follows(points: list[complex], turn: float) -> bool:
    """Whether points keep near the arc from 0 to 1, and go forward along it."""
    heading = cmath.rect(1, -turn / 2)
    curvature = 2 * math.sin(turn / 2)
    seen = [point / heading for point in points]
    inward = [1j - curvature * point for point in seen]
    gaps = ((curvature * abs(p) ** 2 - 2 * p.imag) / (1 + abs(n)) for p, n in zip(seen, inward, strict=True))
    steps = (((q - p) * n.conjugate()).imag for (p, q), n in zip(pairwise(seen), inward, strict=False))
    return max(map(abs, gaps)) <= _ROUND and max(steps) <= _ROUND


def _xy(point: complex) -> Point:
    return point.real, point.imag
