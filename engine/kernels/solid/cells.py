"""One iteration for the lanes in each cell of the solid, by unfolding: the hat, the cylinder and the box.

A lane's CELL is the tracer's, except that in the hat it counts up the iterations of the present visit. Each crossing is
exact up to rounding.
"""

import math
from typing import Any

import numpy as np

from engine.kernels.first_hit import MOST_STEPS, TURN, WRAP, first_hit_in_ticks, to_ticks
from engine.kernels.jit import subroutine
from engine.kernels.scalar.tracer_3d import (
    BOX,
    CELL,
    HAT,
    HOLE,
    RX,
    RY,
    RZ,
    SOLID_STATE_SIZE,
    STEM,
    TIME,
    VX,
    VY,
    VZ,
    Body,
)
from engine.kernels.simd.memory import Particles, SharedArray
from engine.kernels.simd.trig import angle_of, cos_sin, rotated
from engine.kernels.simd.vector import Mask, Vector, only, where
from engine.kernels.simd.vectorize import vectorized
from engine.kernels.tolerances import LEAST_SIN, LOST_DISTANCE

# Of a visit to the cylinder: its duration, the part of that which is not whole chords, the angle through which those
# turn the line, and a multiple of (cos ψ, sin ψ).
_DURATION, _REMAINDER, _TURN, _COS, _SIN, SOLID_ROWS = range(SOLID_STATE_SIZE, SOLID_STATE_SIZE + 6)

_CHORDS = 4  # in an iteration
_HAT_ITERATIONS = 24.0  # after which the rest of a visit is skipped
_STILL = 1e-100  # stands for a speed of 0 along an axis
_ROUNDING = 2.0**-48


def motion_of(particles: Particles) -> list[Vector]:
    """x, y, z, vx, vy and vz."""
    return [particles[row] for row in (RX, RY, RZ, VX, VY, VZ)]


@vectorized
def in_cells(particles: Particles, lowest: Vector, highest: Vector) -> Mask:
    return (particles[CELL] >= lowest) & (particles[CELL] <= highest)


@vectorized
def waiting_lanes(particles: Particles, t_max: Vector) -> Mask:
    """The lanes that have escaped, are lost, are past `t_max` or are due for a skip."""
    return ~((particles[TIME] <= t_max) & (particles[CELL] > HOLE) & (particles[CELL] < _HAT_ITERATIONS))


@vectorized
def cross_hat(particles: Particles, body: Body) -> None:
    """Unfolded across its floor the hat is a ball, which keeps the angular momentum L.

    A chord crosses z = 0 at √(Lx² + Ly²)/|vz| from the axis. The lane stops before one that does so in the mouth.
    """
    x, y, z, vx, vy, vz = motion_of(particles)
    time = particles[TIME]
    cell = particles[CELL]
    scale = where(cell >= HAT, 1.5 - 0.5 * (vx * vx + vy * vy + vz * vz), 1)  # one Newton step to unit speed
    vx, vy, vz = vx * scale, vy * scale, vz * scale
    lx, ly, lz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    level_squared = lx * lx + ly * ly
    at_rim = level_squared * (1 / (body.rho * body.rho))  # the vz² of a chord through the mouth's rim
    half_chord = (1 - level_squared - lz * lz).at_least(LEAST_SIN**2).call("sqrt")
    moves = (cell >= HAT) & ((vz * vz <= at_rim) | (z * vz >= 0))
    flight = only(moves, half_chord - (x * vx + y * vy + z * vz))
    for _ in range(_CHORDS):
        chord = only(moves, half_chord + half_chord)
        x, y, z = x + flight * vx, y + flight * vy, z + flight * vz
        time += flight
        vx, vy, vz = vx - chord * x, vy - chord * y, vz - chord * z
        moves &= vz * vz <= at_rim
        flight = only(moves, chord)
    enters = (cell >= HAT) & ~moves
    flight = only(enters, -z / vz)
    particles[RX], particles[RY], particles[RZ] = x + flight * vx, y + flight * vy, only(~enters, z)
    particles[VX], particles[VY], particles[VZ] = vx, vy, where(enters, -abs(vz), vz)
    particles[TIME] = time + flight
    particles[CELL] = where(enters, STEM, cell + only(moves, 1))


@subroutine
def skip_ball(particles: np.ndarray, lane: int, rho: float, t_max: float) -> None:
    """Move a lane that is on the sphere to the chord that enters the stem, or past `t_max`.

    Within its plane this is the half disc's rotation. Each chord turns the velocity by 2ψ, where cos ψ = |L|. When it
    has turned by an angle a, its vz goes as cos(a + phase).
    """
    along = square = 0.0
    for axis in range(3):
        along += particles[RX + axis, lane] * particles[VX + axis, lane]
    for axis in range(3):
        particles[RX + axis, lane] -= along * particles[VX + axis, lane]  # the middle of the chord
        square += particles[RX + axis, lane] ** 2
    cos = max(math.sqrt(square), _STILL)
    sin = math.sqrt(max((1 - cos) * (1 + cos), LEAST_SIN**2))
    slit = 2 * math.asin(math.sqrt(max(rho - cos, 0.0) / rho / 2))  # arccos(cos ψ/ρ), without cancellation
    phase = math.atan2(particles[RZ, lane], cos * particles[VZ, lane])
    step = to_ticks(math.atan2(sin, cos) / math.pi)
    chords = int(min((t_max - particles[TIME, lane]) / (2 * sin) + 2, MOST_STEPS))
    width = int(2 * slit / math.pi * TURN)
    # The slit comes round twice a turn, and an orbit along the floor never finds it.
    if width and (particles[RZ, lane] or particles[VZ, lane]):
        chords = first_hit_in_ticks(to_ticks((phase + slit) / math.pi), 2 * step & WRAP, width, chords)
    turn = (chords * step & WRAP) / TURN * math.tau
    ahead, aside = math.cos(turn), math.sin(turn)
    for axis in range(3):
        out, velocity = particles[RX + axis, lane] / cos, particles[VX + axis, lane]
        particles[VX + axis, lane] = velocity * ahead - out * aside
        particles[RX + axis, lane] = cos * (out * ahead + velocity * aside) - sin * particles[VX + axis, lane]
    particles[TIME, lane] += 2 * sin * chords
    particles[CELL, lane] = _HAT_ITERATIONS - 2


@subroutine
def cross_cylinder(particles: np.ndarray, lanes: int, body: Body) -> None:
    """The whole visit. Seen from above it is a disc, and n collisions turn the line by 2nψ about the axis.

    ψ is the angle between a chord and the circle. The processor overlaps three short loops better than one long one.
    """
    _count_chords(particles, lanes, body)
    _sum_turns(particles, lanes)
    _leave_cylinder(particles, lanes, body)


@vectorized
def _count_chords(particles: Particles, body: Body) -> None:
    x, y, z, vx, vy, vz = motion_of(particles)
    level_squared = (vx * vx + vy * vy).at_least(_STILL)  # of the speed, seen from above
    momentum = x * vy - y * vx
    widest = level_squared * (body.rho * body.rho)  # the largest square that the momentum can have
    root = (widest - momentum * momentum).at_least(widest * LEAST_SIN**2).call("sqrt")
    duration = where(vz > 0, -z, z + body.length) / abs(vz).at_least(_STILL)
    inverse = 1 / (root * level_squared)  # one division serves for two
    chords = ((x * vx + y * vy + duration * level_squared) * (0.5 * level_squared) * inverse).call("rint")
    particles[_DURATION] = duration
    particles[_REMAINDER] = duration - (chords + chords) * (root * root * inverse)
    particles[_TURN] = (chords + chords).flipped(momentum)
    particles[_COS], particles[_SIN] = abs(momentum), root


@vectorized
def _sum_turns(particles: Particles) -> None:
    particles[_TURN] *= angle_of(particles[_COS], particles[_SIN])


@vectorized
def _leave_cylinder(particles: Particles, body: Body) -> None:
    x, y, _, vx, vy, vz = motion_of(particles)
    turn = cos_sin(particles[_TURN])
    x, y = x + particles[_REMAINDER] * vx, y + particles[_REMAINDER] * vy
    edge = body.rho + LOST_DISTANCE + _ROUNDING * particles[_DURATION]
    time = where(x * x + y * y < edge * edge, particles[TIME] + particles[_DURATION], math.nan)
    x, y = rotated(x, y, *turn)
    vx, vy = rotated(vx, vy, *turn)
    rises = vz > 0
    z = only(~rises, -body.length)
    moved = {RX: x, RY: y, RZ: z, VX: vx, VY: vy, TIME: time, CELL: where(rises, HAT, BOX)}
    particles.update(particles[CELL].equals(STEM), moved)


def _folded(place: Vector, speed: Vector, base: Vector) -> tuple[Vector, Vector]:
    """A coordinate and its speed, from the plane that the box's mirror images tile, back into the box."""
    beyond = place - 0.5 * base
    beyond -= (beyond * (0.5 / base)).call("rint") * (base + base)
    return 0.5 * base - abs(beyond), speed.flipped(-beyond)


@vectorized
def cross_box(particles: Particles, body: Body, holes: SharedArray) -> None:
    """On to the ceiling or a hole.

    Unfolded across the floor, a lane meets the wall at +x at the time first + n·period and the height start + n·rise.
    """
    x, y, z, vx, vy, vz = motion_of(particles)
    speed, climb = abs(vx).at_least(_STILL), abs(vz).at_least(_STILL)
    height = (z + body.length + body.depth).flipped(vz)
    inverse = 1 / (speed * climb)  # one division serves for two
    per_speed, per_climb = inverse * climb, inverse * speed
    first = where(vx > 0, 0.5 * body.base - x, 1.5 * body.base + x) * per_speed
    period = 2 * body.base * per_speed
    start = height + first * climb
    rise = period * climb
    per_rise = speed * per_climb * (0.5 / body.base)

    def with_hole(hole: Any, soonest: Vector) -> tuple[Vector]:
        low, high = holes.at(hole, 0), holes.at(hole, 1)
        for bottom, top in ((-high, -low), (low, high)):
            n = ((bottom - start) * per_rise).call("ceil").at_least(0)
            soonest = where(start + n * rise <= top, n, math.inf).at_most(soonest)
        return (soonest,)

    (soonest,) = holes.fold(with_hole, x.like(math.inf))
    escapes = soonest < math.inf
    to_ceiling = (body.depth - height) * per_climb
    x, vx = _folded(x + to_ceiling * vx, vx, body.base)
    y, vy = _folded(y + to_ceiling * vy, vy, body.base)
    rises = x * x + y * y < body.rho * body.rho
    time = particles[TIME] + where(escapes, first + soonest * period, to_ceiling)
    cell = where(escapes, HOLE, where(rises, STEM, BOX))
    moved = {RX: x, RY: y, RZ: -body.length, VX: vx, VY: vy, VZ: where(rises, climb, -climb), TIME: time, CELL: cell}
    particles.update(particles[CELL].equals(BOX), moved)
