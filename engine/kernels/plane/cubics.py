"""Cubic walls on SIMD vectors: where a ray leaves through one, and the point of one that is nearest to a start.

The search knows a cubic as *spans*, which are so short that each is nearly a parabola. A span's distance to the left of
a ray is a cubic polynomial in u, and the ray leaves the table where that rises through 0. The signs of its four
Bernstein coefficients say whether it can. Three steps of Cauchy's method, each to the rising root of the Taylor
parabola, then give the root to rounding. If they have not converged, or the ray passes within the margin of an end, the
collision falls back to the plain tracer.

The plain twin is `engine.kernels.scalar.cubic_roots`, in tests/kernels/test_plane_flight.py. `arrays.py` has the rows.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined
from engine.kernels.plane.arrays import PIECE_LABEL, PX, PY, SPAN_SCALE, SQUARE_X, UX
from engine.kernels.plane.collide import Ray, ray_of
from engine.kernels.plane.state import CANDIDATE, CUBIC_NX, CUBIC_NY, CUBIC_SPARE, FLIGHT, NEXT_WALL
from engine.kernels.scalar.tracer import VX, VY
from engine.kernels.simd.memory import Particles, Row, SharedArray
from engine.kernels.simd.vector import Mask, Vector, where
from engine.kernels.simd.vectorize import vectorized

_LAST_STEP = 1e-4  # of u, which leaves an error of its cube times the span's small cubic term
_STEPS_FROM_AFAR = 5
_INSIDE = 1e-7  # of u: how far a start keeps from an end, where a handle may have no length

# The rows that hold a candidate: its two polynomials, its piece's label, its SPAN_SCALE, and the u of the root so far.
_SIDE, _AHEAD, _PIECE, _SCALE, _ROOT = (CUBIC_SPARE + row for row in (0, 4, 8, 9, 10))


class Polynomial(NamedTuple):
    constant: Vector
    linear: Vector
    square: Vector
    cube: Vector

    def at(self, u: Vector) -> Vector:
        return ((self.cube * u + self.square) * u + self.linear) * u + self.constant

    def slope(self, u: Vector) -> Vector:
        return (self.cube * (3 * u) + 2 * self.square) * u + self.linear

    def step_from(self, u: Vector) -> tuple[Vector, Mask]:
        return _cauchy_step(self.at(u), self.slope(u), self.cube * (3 * u) + self.square)


def may_leave_by(span: Row, ray: Ray, margin: Vector) -> Mask:
    goes_out, may_dip, is_at_end = _signs(_seen_from(span, ray)[0], margin)
    return goes_out | may_dip | is_at_end


def _seen_from(span: Row, ray: Ray) -> tuple[Polynomial, Polynomial]:
    """How far the span's points are to the left of a ray, and how far ahead."""
    terms = [(span(PX) - ray.x, span(PY) - ray.y), *((span(x), span(x + 1)) for x in (UX, SQUARE_X, SQUARE_X + 2))]
    side = Polynomial(*(ray.vx * y - ray.vy * x for x, y in terms))
    return side, Polynomial(*(ray.vx * x + ray.vy * y for x, y in terms))


def _signs(side: Polynomial, margin: Vector) -> tuple[Mask, Mask, Mask]:
    """Whether a ray goes out between the span's ends, may cut it twice, and passes within the margin of an end."""
    even, odd = side.constant + side.square, side.linear + side.cube
    first, last = even - odd, even + odd
    inner, spread = side.constant - side.square * (1 / 3), abs(side.linear * (1 / 3) - side.cube)
    may_dip = (first * last > 0) & (inner.flipped(first) < spread)
    return (first < 0) & (last > 0), may_dip, abs(first).at_most(abs(last)) < margin


@inlined
def meet_candidates(particles: np.ndarray, lanes: int, spans: np.ndarray, margin: float) -> None:
    """Try each lane's CANDIDATE, and clear it. The steps are loops of their own, which the processor overlaps."""
    _begin(particles, lanes, spans)
    _improve(particles, lanes)
    _finish(particles, lanes, margin)


@vectorized
def _begin(particles: Particles, spans: SharedArray) -> None:
    span = spans.gather(particles.indices(CANDIDATE))
    side, ahead = _seen_from(span, ray_of(particles))
    for row, term in enumerate((*side, *ahead, span(PIECE_LABEL), span(SPAN_SCALE)), _SIDE):
        particles[row] = term
    # From −1 to 1 the parabola that is nearest to u³ is ¾u.
    particles[_ROOT], _ = _cauchy_step(side.constant, side.linear + 0.75 * side.cube, side.square)


@vectorized
def _improve(particles: Particles) -> None:
    u = particles[_ROOT].at_least(-1.0).at_most(1.0)
    particles[_ROOT] = u + _held(particles, _SIDE).step_from(u)[0]


@vectorized
def _finish(particles: Particles, margin: Vector) -> None:
    """In doubt the flight becomes −inf, on which no lane lands."""
    side, ahead = _held(particles, _SIDE), _held(particles, _AHEAD)
    u = particles[_ROOT].at_least(-1.0).at_most(1.0)
    step, has_root = side.step_from(u)
    u += step
    goes_out, may_dip, is_at_end = _signs(side, margin)
    has_converged = (abs(step) < _LAST_STEP) & (abs(u) < 1)
    is_hit = has_converged & has_root
    is_in_doubt = (goes_out & ~is_hit) | (may_dip & ~has_converged) | is_at_end
    time = ahead.at(u)
    is_met = is_in_doubt | (is_hit & (time > -margin) & (time < particles[FLIGHT]))
    across, along = side.slope(u) * particles[_SCALE], ahead.slope(u) * particles[_SCALE]
    vx, vy = particles[VX], particles[VY]
    found = {
        FLIGHT: where(is_in_doubt, -math.inf, time),
        NEXT_WALL: particles[_PIECE],
        CUBIC_NX: -along * vy - across * vx,
        CUBIC_NY: along * vx - across * vy,
    }
    particles.update(is_met & (particles[CANDIDATE] > 0), found)
    particles[CANDIDATE] = u.like(0)


def _held(particles: Particles, first_row: int) -> Polynomial:
    return Polynomial(*(particles[first_row + power] for power in range(4)))


def onto_cubic(x: Polynomial, y: Polynomial, dx: Vector, dy: Vector) -> tuple[Vector, Vector, Vector, Vector]:
    """The point of a cubic from 0 that is as far along its chord as (dx, dy), and a vector along its inward normal."""
    chord_x, chord_y = (each.linear + each.square + each.cube for each in (x, y))
    place = dx * chord_x + dy * chord_y
    along = Polynomial(-place, *(chord_x * px + chord_y * py for px, py in zip(x[1:], y[1:], strict=True)))
    u = place / (chord_x * chord_x + chord_y * chord_y)
    for _ in range(_STEPS_FROM_AFAR):
        step, _ = along.step_from(u)
        u = (u + step).at_least(_INSIDE).at_most(1 - _INSIDE)
    return x.at(u), y.at(u), -y.slope(u), x.slope(u)


def _cauchy_step(value: Vector, slope: Vector, bend: Vector) -> tuple[Vector, Mask]:
    """The d at which value + slope·d + bend·d² rises through 0, and whether there is one. If not, its vertex."""
    discriminant = slope * slope - (4 * value) * bend
    has_root = discriminant > 0
    root = discriminant.at_least(0.0).call("sqrt")
    is_rising = has_root & (slope > 0)  # of the two forms of the root, take the one that does not cancel
    return where(is_rising, -2 * value, root - slope) / where(is_rising, root + slope, 2 * bend), has_root
