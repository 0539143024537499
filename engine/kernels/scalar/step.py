"""The billiard map, also called the collision map: `step` takes a particle from one collision to the next.

Every scalar loop in the plane is a loop over it, so new physics is written once, at one of its three seams:

- the flight, `_flight`, which is straight and ends at the ray–wall intersection;
- the wall, `walls.project`, which gives the point and its normal on each kind of piece;
- what the wall does to the ray, `_interact`, which is a specular reflection or an escape through a hole. A loop
  that allows for glass walls goes on to `through_glass`.

Each step puts the point back on its wall and the speed back to 1, so rounding does not build up. The vector kernels,
their skips and `tracer_3d.py` have flights and reflections of their own, and must follow suit or refuse the table.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, kernel, subroutine
from engine.kernels.scalar.fresnel import Fresnel, reflectance
from engine.kernels.scalar.intersection import next_collision
from engine.kernels.scalar.walls import AX, AY, NOWHERE, RADIUS, ROUNDING, normal, project

# A particle's fate. It is LOST if it finds no wall, which would be a bug, or is stuck in the very tip of a cusp. It has
# ESCAPED through a hole, or LEAKED through glass.
FLYING, ESCAPED, LOST, LEAKED = range(4)

# The columns of `holes`. A row is a part of a hole that lies on one piece and turns by less than a right angle. It has
# the inward normal at its middle. Measured from the piece's start and across that normal, it runs from LOW to HIGH.
# A hole's NUMBER counts from 1 in the order of z.
HOLE_PIECE, HOLE_LOW, HOLE_HIGH, HOLE_NX, HOLE_NY, HOLE_NUMBER, HOLE_COLUMNS = range(7)
LEAK = -1  # in place of that number

_TANGENT = 1e-7  # below this cos θ, sin θ is 1 to within rounding
_CREEP = 1e-4  # the cos θ with which a tangent ray follows an arc, since chords of no length would never advance
_CUSP_FLIGHTS, _CUSP_TURN = 1000, 1e-6  # a ray is stuck if so many flights of no length turn it by less than this


class CuspGuard(NamedTuple):
    """The number of flights of no length in a row, and the velocity when that was last a multiple of _CUSP_FLIGHTS."""

    flights: int
    vx: float
    vy: float


class Particle(NamedTuple):
    """A particle at the time t, just after a collision with `piece` at (x, y), which ended a `flight` so long."""

    piece: int
    x: float
    y: float
    vx: float
    vy: float
    t: float
    flight: float
    fate: int
    guard: CuspGuard


@inlined
def new_particle(piece: int, x: float, y: float, vx: float, vy: float, t: float) -> Particle:
    return Particle(piece, x, y, vx, vy, t, 0.0, FLYING, CuspGuard(0, 0.0, 0.0))


@inlined
def step(boundary: np.ndarray, holes: np.ndarray, particle: Particle) -> Particle:
    """The particle after its next collision. If it is LOST it stays where it was, and its piece is NOWHERE."""
    piece, x, y, flight, guard = _flight(boundary, particle)
    if piece == NOWHERE:
        return Particle(piece, particle.x, particle.y, particle.vx, particle.vy, particle.t, 0.0, LOST, guard)
    x, y, nx, ny = project(boundary, piece, x, y)
    vx, vy, fate = _interact(boundary, holes, piece, x, y, nx, ny, particle)
    return Particle(piece, x, y, vx, vy, particle.t + flight, flight, fate, guard)


@inlined
def _flight(boundary: np.ndarray, particle: Particle) -> tuple[int, float, float, float, CuspGuard]:
    """The piece and the point at which the next flight ends, its length, and the guard after it."""
    vx, vy = particle.vx, particle.vy
    guard = particle.guard
    piece, x, y, flight = next_collision(boundary, particle.piece, particle.x, particle.y, vx, vy)
    flights = guard.flights + 1 if flight < boundary[0, ROUNDING] else 0
    if flights == 0 or flights % _CUSP_FLIGHTS:
        return piece, x, y, flight, CuspGuard(flights, guard.vx, guard.vy)
    if math.hypot(vx - guard.vx, vy - guard.vy) < _CUSP_TURN:
        piece = NOWHERE
    return piece, x, y, flight, CuspGuard(flights, vx, vy)


@inlined
def _interact(
    boundary: np.ndarray, holes: np.ndarray, piece: int, x: float, y: float, nx: float, ny: float, arriving: Particle
) -> tuple[float, float, int]:
    """The velocity and the fate after meeting a piece at (x, y), where its inward normal is (nx, ny).

    A particle that escapes is reflected too, so that its last state has the sin θ with which it left.
    """
    vx, vy = _reflected(arriving.vx, arriving.vy, nx, ny, boundary[piece, RADIUS] > 0)
    return vx, vy, ESCAPED if in_hole(boundary, holes, piece, x, y) else FLYING


@inlined
def through_glass(boundary: np.ndarray, fresnel: Fresnel, particle: Particle, random: float) -> Particle:
    """A particle after a `step`, which has LEAKED if a uniform random number says so. It too stays reflected."""
    piece, x, y, vx, vy, t, flight, fate, guard = particle
    nx, ny = normal(boundary, piece, x, y)
    if fate == FLYING and random > reflectance(fresnel, vx * ny - vy * nx, vx * nx + vy * ny):
        fate = LEAKED
    return Particle(piece, x, y, vx, vy, t, flight, fate, guard)


@subroutine
def _reflected(vx: float, vy: float, nx: float, ny: float, focuses: bool) -> tuple[float, float]:
    """The unit velocity that leaves a wall at the same sin θ."""
    along = vx * ny - vy * nx
    across = abs(vx * nx + vy * ny)
    if focuses and across < _TANGENT:
        across = _CREEP
    scale = 1.5 - 0.5 * (along * along + across * across)  # one Newton step to unit speed
    return (along * ny + across * nx) * scale, (across * ny - along * nx) * scale


@inlined
def in_hole(boundary: np.ndarray, holes: np.ndarray, piece: int, x: float, y: float) -> bool:
    return hole_at(boundary, holes, piece, x, y) > 0


@kernel(_nrt=False, forceinline=True)
def hole_at(boundary: np.ndarray, holes: np.ndarray, piece: int, x: float, y: float) -> int:
    """The number of the hole at a point of a piece, or 0. A hole's ends belong to it."""
    for hole in range(len(holes)):
        if holes[hole, HOLE_PIECE] == piece:
            facing_x, facing_y = holes[hole, HOLE_NX], holes[hole, HOLE_NY]
            along = (x - boundary[piece, AX]) * facing_y - (y - boundary[piece, AY]) * facing_x
            if holes[hole, HOLE_LOW] <= along <= holes[hole, HOLE_HIGH]:
                nx, ny = normal(boundary, piece, x, y)
                if nx * facing_x + ny * facing_y > 0:  # and not on the far side of an arc
                    return int(holes[hole, HOLE_NUMBER])
    return 0


@inlined
def first_hole_on(holes: np.ndarray, piece: int) -> int:
    """The number of the first hole on a piece, or 0."""
    for hole in range(len(holes)):
        if holes[hole, HOLE_PIECE] == piece:
            return int(holes[hole, HOLE_NUMBER])
    return 0


@inlined
def off_the_tangent(boundary: np.ndarray, start: Particle) -> Particle:
    """A start as it is, unless it is tangent to a focusing wall. Then it creeps along that, like a tangent arrival."""
    if start.piece != NOWHERE and boundary[start.piece, RADIUS] > 0:
        nx, ny = normal(boundary, start.piece, start.x, start.y)
        if nx * start.vx + ny * start.vy < _TANGENT:
            x, y, nx, ny = project(boundary, start.piece, start.x, start.y)
            vx, vy = _reflected(start.vx, start.vy, nx, ny, boundary[start.piece, RADIUS] > 0)
            return new_particle(start.piece, x, y, vx, vy, start.t)
    return start


@inlined
def translated(particle: Particle, dx: float, dy: float, dt: float) -> Particle:
    """The particle moved along its straight wall and on in time, which is how a loop skips repeating collisions."""
    return new_particle(particle.piece, particle.x + dx, particle.y + dy, particle.vx, particle.vy, particle.t + dt)
