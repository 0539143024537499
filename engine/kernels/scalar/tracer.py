"""The plain tracer: orbits in the plane, by iterating the billiard map of `step.py`.

It draws every orbit, and is the plain twin of the round and the general kernel, which tests/kernels holds to it.
In an array a particle is a *state*: one row (piece, x, y, vx, vy, t), just after a collision.
"""

from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, lean_kernel
from engine.kernels.random import uniform_from
from engine.kernels.scalar.fresnel import MIRRORS, Fresnel
from engine.kernels.scalar.step import FLYING, LOST, Particle, new_particle, off_the_tangent, step, through_glass

PIECE, X, Y, VX, VY, T, STATE_SIZE = range(7)

COLLISIONS_A_CALL = 1 << 20  # after which a long loop returns, so that Python gets to see a Ctrl-C


class Leaks(NamedTuple):
    """The law of the walls. The random numbers of a `stream`, from `first_draw` on, decide the next collisions."""

    fresnel: Fresnel
    stream: np.uint64
    first_draw: int


NO_LEAKS = Leaks(MIRRORS, np.uint64(0), 0)


@inlined
def read_state(states: np.ndarray, row: int) -> Particle:
    piece = int(states[row, PIECE])
    return new_particle(piece, states[row, X], states[row, Y], states[row, VX], states[row, VY], states[row, T])


@inlined
def write_state(states: np.ndarray, row: int, particle: Particle) -> None:
    states[row, PIECE] = particle.piece
    states[row, X], states[row, Y] = particle.x, particle.y
    states[row, VX], states[row, VY] = particle.vx, particle.vy
    states[row, T] = particle.t


@lean_kernel
def follow(
    boundary: np.ndarray,
    holes: np.ndarray,
    states: np.ndarray,
    row: int,
    stride: int,
    until: float,
    collisions: int,
    leaks: Leaks,
) -> tuple[int, int]:
    """Follow the particle in `states[row]` for at most `collisions`, none of them later than `until`.

    With the stride 1 each collision fills the next row, and with 0 it replaces the state. Returns the number of
    collisions made, and the fate: FLYING, ESCAPED or LEAKED at the last of them, or LOST.
    """
    particle = off_the_tangent(boundary, read_state(states, row))
    for made in range(collisions):
        particle = step(boundary, holes, particle)
        if particle.fate == LOST:
            return made, LOST
        if particle.t > until:
            return made, FLYING
        row += stride
        write_state(states, row, particle)
        if leaks.fresnel.refractive_index:
            random = uniform_from(leaks.stream, leaks.first_draw + made)
            particle = through_glass(boundary, leaks.fresnel, particle, random)
        if particle.fate != FLYING:
            return made + 1, particle.fate
    return collisions, FLYING


@lean_kernel
def follow_all(
    boundary: np.ndarray, holes: np.ndarray, states: np.ndarray, fates: np.ndarray, row: int, until: float, budget: int
) -> tuple[int, int]:
    """Bring each FLYING particle from `row` on to its last collision before `until`, and update its fate.

    Returns the row at which the budget of flights ran out, or the number of rows, and the budget left.
    """
    in_place = int(np.int64(0))  # a literal would compile `follow` a second time
    while row < len(states):
        if fates[row] == FLYING:
            made, fate = follow(boundary, holes, states, row, in_place, until, budget, NO_LEAKS)
            fates[row] = fate
            budget -= made + 1
            if budget < 0:
                break
        row += 1
    return row, budget
