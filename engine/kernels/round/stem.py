"""The stem for every lane, without a branch, by unfolding: the walls are mirrored, so that the particle flies straight.

A particle that escapes is left on its last line, which leads to the hole. Both crossings give the lanes that need more
than another iteration: those that have escaped, are due for a skip, or whose clock has reached `alarm`. They are exact
up to rounding, and their plain twin is the tracer, in tests/kernels/test_flight.py.
"""

import math
from typing import Any, NamedTuple

from engine.kernels.jit import subroutine
from engine.kernels.round.state import (
    CLOCK,
    DIRECTION_X,
    DIRECTION_Y,
    FRESH,
    IN_HOLE,
    MOMENTUM,
    SKIP_AFTER,
    VISIT,
    StemGeometry,
)
from engine.kernels.simd.memory import Particles, SharedArray
from engine.kernels.simd.vector import Mask, Vector, negated_where, only, where
from engine.kernels.simd.vectorize import vectorized
from engine.kernels.tolerances import LOST_DISTANCE

_SLOWEST = 1e-100  # stands in for a divisor that is 0


class _Line(NamedTuple):
    vx: Vector
    vy: Vector
    momentum: Vector
    clock: Vector


@subroutine
def meet_hole(stem: StemGeometry, vx: float, vy: float, momentum: float) -> tuple[float, float]:
    """How long after its clock a line meets the right wall, and how far that is from the foot."""
    foot_x, foot_y = stem.half_width - stem.wall * stem.sine, stem.bottom
    approach = stem.cosine * vx - stem.sine * vy
    along = (foot_x * vy - foot_y * vx - momentum) / (approach if approach > _SLOWEST else _SLOWEST)
    if along > stem.wall:
        along = stem.wall
    elif along < -stem.wall:
        along = -stem.wall
    return (foot_x + along * stem.sine) * vx + (foot_y + along * stem.cosine) * vy, abs(along)


def _store(particles: Particles, stem: StemGeometry, alarm: Vector, line: _Line, visit: Vector) -> Mask:
    """End an iteration. A line that has left the stem beside the mouth is lost, and its clock becomes nan."""
    misses_mouth = abs(line.momentum + stem.top * line.vx) > stem.half_width * line.vy + LOST_DISTANCE
    clock = where(visit.equals(FRESH) & misses_mouth, math.nan, line.clock)
    particles[DIRECTION_X], particles[DIRECTION_Y] = line.vx, line.vy
    particles[MOMENTUM] = line.momentum
    particles[CLOCK] = clock
    particles[VISIT] = visit
    return ~((abs(visit) < SKIP_AFTER) & (clock < alarm))


@vectorized
def cross_rectangle(particles: Particles, stem: StemGeometry, holes: SharedArray, alarm: Vector) -> Mask:
    """A whole visit to a rectangular stem, however many collisions it has.

    Unfolded and mirrored, the line runs up and to the right, with the foot at y = 0 and the mouth at ±wall. It passes
    through (period·(offset + rate·y), y), and its collision n with the right wall is at x = period·(first + n).
    """
    vx, vy = particles[DIRECTION_X], particles[DIRECTION_Y]
    momentum = particles[MOMENTUM]
    period = 4 * stem.half_width
    across, up = abs(vx), abs(vy).at_least(_SLOWEST)
    about_foot = (momentum + stem.bottom * vx).flipped(vx).flipped(vy)
    per_up = 1 / period / up
    offset = about_foot * per_up
    rate = across * per_up
    first = 0.5 - vx.like(0.25).flipped(vx)

    def landing(low: Vector, high: Vector) -> Vector:
        """The first n at which the right wall is met between two heights, or inf."""
        n = (rate * low + (offset - first)).call("ceil").at_least(0)
        return where(n <= rate * high + (offset - first), n, math.inf)

    def with_hole(hole: Any, soonest: Vector) -> tuple[Vector]:
        start, end = holes.at(hole, 0), holes.at(hole, 1)
        return (landing(-end, -start).at_most(landing(start, end)).at_most(soonest),)

    (soonest,) = holes.fold(with_hole, vx.like(math.inf))
    in_stem = particles[VISIT] < FRESH
    escapes = soonest < math.inf

    # Fold the line back from the copy of the stem in which it ends, which is mirrored at an odd number of half periods.
    to_mouth = 0.5 * (2 * (rate * stem.wall + offset)).call("rint")
    periods = only(in_stem, where(escapes, soonest + (first - 0.25), to_mouth))
    vx = negated_where(~periods.equals(periods.call("rint")), vx)
    momentum = where(in_stem, (about_foot - periods * period * up).flipped(vx) - stem.bottom * vx, momentum)
    up = where(in_stem, up, vy)
    clock = particles[CLOCK] + (vy - up) * stem.bottom + periods * period * across
    visit = where(in_stem, where(escapes, IN_HOLE, FRESH), particles[VISIT])
    return _store(particles, stem, alarm, _Line(vx, up, momentum, clock), visit)


@vectorized
def cross_triangle(particles: Particles, stem: StemGeometry, holes: SharedArray, alarm: Vector) -> Mask:
    """Up to four collisions in a triangular stem.

    They keep the distance `miss` from the line to the tip. Unfolded, the line crosses a fan of copies of the walls,
    beginning with the left one if it runs anticlockwise. It crosses copy n at miss/cos[n] from the tip, where cos[n]
    is the speed at which it approaches that copy.
    """
    vx, vy = particles[DIRECTION_X], particles[DIRECTION_Y]
    momentum = particles[MOMENTUM]
    visit = particles[VISIT]
    sine, cosine = stem.sine, stem.cosine
    about_tip = momentum + stem.bottom * vx
    miss = abs(about_tip).at_least(stem.clearance)
    mirrored_vx = vx.flipped(about_tip)
    twice_cos_tip = 2 * (cosine * cosine - sine * sine)  # for Chebyshev's recurrence in the angle at the tip
    cos = [-cosine * mirrored_vx - sine * vy]
    cos.append(twice_cos_tip * cos[0] + (cosine * mirrored_vx - sine * vy))
    for _ in range(3):
        cos.append(twice_cos_tip * cos[-1] - cos[-2])

    # One collision of each pair is with the right wall, and may be in a hole.
    right_first = about_tip.signs()
    on_right = where(right_first, cos[0], cos[1]), where(right_first, cos[2], cos[3])

    def with_hole(hole: Any, *in_hole: Mask) -> tuple[Mask, ...]:
        start, end = holes.at(hole, 0), holes.at(hole, 1)
        return tuple(in_hole[n] | (on_right[n] * start <= miss) & (miss <= on_right[n] * end) for n in range(2))

    hole_in_first_pair, hole_in_second_pair = holes.fold(with_hole, vx.no_lanes(), vx.no_lanes())

    at_corner = miss * (1 / stem.wall)
    meets_first = (visit < FRESH) & ((cos[0] > at_corner) | (vy < 0))
    bounces = [meets_first & ~(right_first & hole_in_first_pair)]
    bounces.append(meets_first & (cos[1] > at_corner) & ~hole_in_first_pair)
    meets_third = bounces[1] & (cos[2] > at_corner)
    bounces.append(meets_third & ~(right_first & hole_in_second_pair))
    bounces.append(meets_third & (cos[3] > at_corner) & ~hole_in_second_pair)
    visit = where(bounces[3] & (cos[4] > at_corner), visit - 1, visit.at_least(FRESH))
    visit = where(meets_first & hole_in_first_pair | meets_third & hole_in_second_pair, IN_HOLE, visit)

    # A bounce adds 2·cos[n] times its wall's normal to the velocity, and reverses the momentum about the tip.
    even = only(bounces[0], cos[0]) + only(bounces[2], cos[2])
    odd = only(bounces[1], cos[1]) + only(bounces[3], cos[3])
    sideways, upward = (even - odd).flipped(about_tip), even + odd
    vx, vy = vx + 2 * cosine * sideways, vy + 2 * sine * upward
    about_tip = negated_where(right_first ^ bounces[0] ^ bounces[1] ^ bounces[2] ^ bounces[3], miss)
    momentum = where(meets_first, about_tip - stem.bottom * vx, momentum)
    clock = particles[CLOCK] - 2 * sine * stem.bottom * upward
    return _store(particles, stem, alarm, _Line(vx, vy, momentum, clock), visit)
