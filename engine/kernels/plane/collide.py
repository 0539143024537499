"""One collision on SIMD vectors: the ray–wall intersection with the nearest wall, the landing, and the reflection.

There are no rules for corners here. The search takes each wall to be a margin longer than it is, so no ray slips
between two, and the landing takes it to be a margin shorter. A collision between the two falls back to the plain
tracer, as does one after almost no flight or at a grazing angle. All others are right to rounding.

The plain twin is `engine.kernels.scalar.step`, in tests/kernels/test_plane_flight.py. `arrays.py` has the symbols.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from engine.kernels.plane import arrays
from engine.kernels.plane.arrays import FXX, FXY, FYY, GXX, GXY, GYY, PIECE_LABEL, PX, PY, UX, UY
from engine.kernels.plane.state import CUBIC_NX, CUBIC_NY, FLIGHT, GRADIENT_X, GRADIENT_Y, LANDED, NEXT_WALL
from engine.kernels.scalar.tracer import PIECE, VX, VY, T, X, Y
from engine.kernels.simd.memory import Particles, Row, SharedArray, SharedLookup
from engine.kernels.simd.vector import Mask, Vector, only, where
from engine.kernels.simd.vectorize import vectorized

GRAZING = 1e-6  # a cos θ
_TINY = 1e-300


class Ray(NamedTuple):
    x: Vector
    y: Vector
    vx: Vector
    vy: Vector


# From a wall, a ray and the margin: when the ray goes out through the wall's whole curve, and whether that is on the
# wall. Each kind of wall has one.
Crossing = Callable[[Row, Ray, Vector], tuple[Vector, Mask]]


def ray_of(particles: Particles) -> Ray:
    return Ray(particles[X], particles[Y], particles[VX], particles[VY])


def cross_segment(wall: Row, ray: Ray, _: Vector) -> tuple[Vector, Mask]:
    half_width = ray.vx * wall(UY) - ray.vy * wall(UX)  # as the ray sees it, and negative from behind
    offset = (ray.x * ray.vy - ray.y * ray.vx) + ray.vx * wall(PY) - ray.vy * wall(PX)  # from the wall's middle
    time = (wall(arrays.P_CROSS_U) - ray.x * wall(UY) + ray.y * wall(UX)) / half_width
    return time, abs(offset) < half_width


def _cross_oval(wall: Row, ray: Ray, _: Vector, *, is_round: bool) -> tuple[Vector, Mask]:
    dx, dy = ray.x - wall(PX), ray.y - wall(PY)
    vx, vy = ray.vx, ray.vy
    if is_round:
        fx, fy = vx, vy
        bend = vx.like(1)
    else:
        fx, fy = wall(FXX) * vx + wall(FXY) * vy, wall(FXY) * vx + wall(FYY) * vy
        bend = vx * fx + vy * fy
    offset = dx * vy - dy * vx
    root = (-offset * offset + wall(arrays.OVAL_SIZE) * bend).call("sqrt")  # nan if the ray misses the curve
    time = (root * wall(arrays.FOCUSING) - (dx * fx + dy * fy)) * (1 / bend)
    return time, time * (vx * wall(UX) + vy * wall(UY)) > wall(arrays.CHORD) - dx * wall(UX) - dy * wall(UY)


def cross_conic(wall: Row, ray: Ray, margin: Vector) -> tuple[Vector, Mask]:
    dx, dy = ray.x - wall(PX), ray.y - wall(PY)
    vx, vy = ray.vx, ray.vy
    gx, gy, depth = gradient(wall, dx, dy)
    bend = wall(GXX) * (vx * vx) + wall(GXY) * (2 * vx * vy) + wall(GYY) * (vy * vy)
    inward = gx * vx + gy * vy
    # Of the quadratic's two forms of a root, take the one that does not cancel.
    larger = (inward * inward + bend * depth).call("sqrt") + abs(inward)
    is_nearing = inward < 0
    time = where(is_nearing, depth, larger) / where(is_nearing, larger, bend)
    return time, _beyond_ends(wall, dx + time * vx, dy + time * vy) < margin


def gradient(conic: Row, dx: Vector, dy: Vector) -> tuple[Vector, Vector, Vector]:
    """At the point P + d: U − Gd, which is along the inward normal, and 2U·d − d·Gd, which rises inwards from 0."""
    gx = conic(UX) - conic(GXX) * dx - conic(GXY) * dy
    gy = conic(UY) - conic(GXY) * dx - conic(GYY) * dy
    return gx, gy, (gx + conic(UX)) * dx + (gy + conic(UY)) * dy


def _beyond_ends(conic: Row, dx: Vector, dy: Vector) -> Vector:
    """About how far the conic's point P + d is past the piece's nearer end. It is negative on the piece."""
    k = conic(arrays.ENDS_K)
    return (k * dx + conic(arrays.WX)) * dx + (k * dy + conic(arrays.WY)) * dy


def meet(cross: Crossing, wall: Row, ray: Ray, flight: Vector, margin: Vector) -> tuple[Vector, Mask]:
    """When a ray meets a wall, and whether it does so before its `flight` ends."""
    time, is_on_wall = cross(wall, ray, margin)
    return time, is_on_wall & (time > -margin) & (time < flight)


def _search(particles: Particles, walls: SharedArray, margin: Vector, *, cross: Crossing) -> None:
    """Try every wall of one kind, and keep the nearest."""
    ray = ray_of(particles)

    def nearer(row: Any, flight: Vector, label: Vector) -> tuple[Vector, Vector]:
        time, is_hit = meet(cross, partial(walls.at, row), ray, flight, margin)
        return where(is_hit, time, flight), where(is_hit, walls.at(row, PIECE_LABEL), label)

    particles[FLIGHT], particles[NEXT_WALL] = walls.fold(nearer, particles[FLIGHT], particles[NEXT_WALL])


search_segments = vectorized(partial(_search, cross=cross_segment))
search_circles = vectorized(partial(_search, cross=partial(_cross_oval, is_round=True)))
search_ellipses = vectorized(partial(_search, cross=partial(_cross_oval, is_round=False)))
search_conics = vectorized(partial(_search, cross=cross_conic))


@vectorized
def land(particles: Particles, pieces: SharedLookup, margin: Vector, alarm: Vector) -> Mask:
    """Move to the nearest wall. Gives the lanes that fall back, may be in a hole, or are past the time `alarm`."""
    return _land(particles, pieces.rows_of(particles, NEXT_WALL), margin, alarm, has_cubics=False)


@vectorized
def land_among_cubics(particles: Particles, pieces: SharedArray, margin: Vector, alarm: Vector) -> Mask:
    return _land(particles, pieces.gather(particles.indices(NEXT_WALL)), margin, alarm, has_cubics=True)


def _land(particles: Particles, wall: Row, margin: Vector, alarm: Vector, *, has_cubics: bool) -> Mask:
    ray = ray_of(particles)
    flight = particles[FLIGHT]
    x, y = ray.x + flight * ray.vx, ray.y + flight * ray.vy
    t = particles[T] + flight
    dx, dy = x - wall(arrays.DISC_X), y - wall(arrays.DISC_Y)
    may_end = (dx * dx + dy * dy < wall(arrays.DISC_RADIUS_SQUARED)) | (t > alarm)
    dx, dy = x - wall(PX), y - wall(PY)
    gx, gy, _ = gradient(wall, dx, dy)
    is_clear = _beyond_ends(wall, dx, dy) < -margin  # with no wall ahead the flight is inf, which is beyond any end
    if has_cubics:
        is_cubic = wall(arrays.IS_CUBIC) > 0
        gx, gy = where(is_cubic, particles[CUBIC_NX], gx), where(is_cubic, particles[CUBIC_NY], gy)
        is_clear |= is_cubic & (flight < math.inf)
    lands = is_clear & (flight > margin) & (gx * ray.vx + gy * ray.vy < -GRAZING)
    particles.update(lands, {PIECE: particles[NEXT_WALL], X: x, Y: y, T: t})
    particles[LANDED] = only(lands, 1.0)
    particles[GRADIENT_X], particles[GRADIENT_Y] = only(lands, gx), only(lands, gy)
    return ~lands | may_end


@vectorized
def reflect(particles: Particles) -> None:
    """Turn the lanes that have landed. It is apart from `land` because the processor overlaps short loops better."""
    vx, vy = particles[VX], particles[VY]
    gx, gy = particles[GRADIENT_X], particles[GRADIENT_Y]
    kick = (gx * vx + gy * vy) * (-2 / (gx * gx + (gy * gy + _TINY)))
    scale = 1.5 - 0.5 * (vx * vx + vy * vy)  # one Newton step to unit speed
    particles[VX], particles[VY] = (vx + kick * gx) * scale, (vy + kick * gy) * scale
    particles[FLIGHT] = vx.like(math.inf)
