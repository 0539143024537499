"""First returns to a Poincaré section, which is a room's mouth or a set of walls.

A *mouth* is the two lines from its middle to its corners, which are at (±corner_x, corner_y) from there before
it is turned with its room.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, lean_kernel
from engine.kernels.scalar.step import LOST, Particle, new_particle, step
from engine.kernels.scalar.tracer import VX, VY, X, Y, read_state, write_state
from engine.kernels.scalar.walls import NOWHERE

MIDDLE_X, MIDDLE_Y, CORNER_X, CORNER_Y = range(4)  # the columns of `mouths`


class Section(NamedTuple):
    """A row for each of its `mouths`, the direction x + iy of each one's own x axis, and which `pieces` it has."""

    mouths: np.ndarray
    axes: np.ndarray
    pieces: np.ndarray


@lean_kernel
def time_to_mouth(corner_x: float, corner_y: float, x: float, y: float, vx: float, vy: float) -> float:
    """When a line goes down a mouth at the origin, which may be in its past, or inf. With −corner_x: when it leaves."""
    momentum = x * vy - y * vx
    # Clockwise lines enter by the right radius, and anticlockwise ones by the left.
    sense = 1.0 if momentum > 0 else -1.0
    corner_x *= -sense
    corner_momentum = corner_x * vy - corner_y * vx  # of the parallel line through that corner
    if corner_momentum * sense <= momentum * sense:
        return math.inf
    share = momentum / corner_momentum
    return (share * corner_x - x) * vx + (share * corner_y - y) * vy


@lean_kernel
def times_to_mouth(corner_x: float, corner_y: float, path: np.ndarray, times: np.ndarray) -> None:
    """Fill `times` with the `time_to_mouth` of each state."""
    for row in range(len(times)):
        times[row] = time_to_mouth(corner_x, corner_y, path[row, X], path[row, Y], path[row, VX], path[row, VY])


@inlined
def next_crossing(section: Section, particle: Particle) -> float:
    """The time until a particle would go down a mouth if no wall were in its way. One on a mouth has just done so."""
    mouths = section.mouths
    soonest = math.inf
    if particle.piece != NOWHERE:
        for mouth in range(len(mouths)):
            upright = section.axes[mouth].conjugate()
            place = upright * complex(particle.x - mouths[mouth, MIDDLE_X], particle.y - mouths[mouth, MIDDLE_Y])
            heading = upright * complex(particle.vx, particle.vy)
            corner_x, corner_y = mouths[mouth, CORNER_X], mouths[mouth, CORNER_Y]
            time = time_to_mouth(corner_x, corner_y, place.real, place.imag, heading.real, heading.imag)
            if 0 < time < soonest:
                soonest = time
    return soonest


@inlined
def _step_or_cross(
    boundary: np.ndarray, holes: np.ndarray, section: Section, particle: Particle
) -> tuple[Particle, bool]:
    """The particle at its next collision or on a mouth before that, and whether its recurrence has ended there.

    On a mouth its piece is NOWHERE. So is that of a lost one, which has t = nan.
    """
    crossing = next_crossing(section, particle)
    after = step(boundary, holes, particle)
    if after.fate == LOST:
        return new_particle(NOWHERE, after.x, after.y, after.vx, after.vy, math.nan), True
    if crossing <= after.flight:
        x, y = particle.x + crossing * particle.vx, particle.y + crossing * particle.vy
        return new_particle(NOWHERE, x, y, particle.vx, particle.vy, particle.t + crossing), True
    return after, section.pieces[after.piece]


@lean_kernel
def follow_returns(
    boundary: np.ndarray,
    holes: np.ndarray,
    section: Section,
    states: np.ndarray,
    times: np.ndarray,
    row: int,
    column: int,
    budget: int,
) -> tuple[int, int, int]:
    """Fill each row of `times`, from `row` and `column` on, with the successive recurrence times of that state.

    The states move in place, and the row of a lost one has a nan. Returns the row and the column that are next, and
    what is left of the budget of flights.
    """
    while row < len(states) and budget > 0:
        particle = read_state(states, row)
        while budget > 0 and column < times.shape[1]:
            budget -= 1
            particle, has_ended = _step_or_cross(boundary, holes, section, particle)
            if has_ended:
                times[row, column] = particle.t
                column = times.shape[1] if math.isnan(particle.t) else column + 1
                particle = new_particle(particle.piece, particle.x, particle.y, particle.vx, particle.vy, 0.0)
        write_state(states, row, particle)
        if column == times.shape[1]:
            row += 1
            column = 0
    return row, column, budget


@lean_kernel
def follow_to_section(
    boundary: np.ndarray,
    holes: np.ndarray,
    section: Section,
    states: np.ndarray,
    hits: np.ndarray,
    row: int,
    budget: int,
) -> tuple[int, int]:
    """Move each particle of a closed table from `row` on, in place, until it returns to the section.

    A particle on a mouth has the piece NOWHERE, and a lost one has t = nan. `hits` gains each particle's collisions
    with each piece. Returns the number of rows that are finished, and what is left of the budget of flights.
    """
    while row < len(states) and budget > 0:
        particle = read_state(states, row)
        has_ended = False
        while budget > 0 and not has_ended:
            budget -= 1
            particle, has_ended = _step_or_cross(boundary, holes, section, particle)
            if particle.piece != NOWHERE:
                hits[row, particle.piece] += 1
        write_state(states, row, particle)
        if has_ended:
            row += 1
    return row, budget
