"""The test for chaos: follow an orbit of the closed table until its tangent vector has grown by a given factor.

Beside a regular orbit it grows only in proportion to time, and never gets there. A *probe* is an orbit under this test,
as a row that holds its state and then the columns below. So the test can be paused, and taken further later.
"""

import math

import numpy as np

from engine.kernels.jit import lean_kernel
from engine.kernels.scalar.recurrences import Section, next_crossing
from engine.kernels.scalar.step import LOST, off_the_tangent, step
from engine.kernels.scalar.tangent_map import tangent_step
from engine.kernels.scalar.tracer import STATE_SIZE, read_state, write_state

# The tangent vector, the collisions so far (inf once it is lost), the mean of the first EARLY flights, whether it has
# met the section, its time before the flight that did so, and whether it has passed the test.
OFFSET, ANGLE, COLLISIONS, MEAN_FLIGHT, HAS_MET, WAIT, HAS_PASSED, PROBE_SIZE = range(STATE_SIZE, STATE_SIZE + 8)
EARLY = 32


@lean_kernel
def follow_probes(
    boundary: np.ndarray,
    holes: np.ndarray,
    section: Section,
    probes: np.ndarray,
    row: int,
    factor: float,
    horizon: int,
    budget: int,
) -> tuple[int, int]:
    """Move each probe from `row` on, in place, until it passes or has made `horizon` collisions in all.

    It passes once its vector is longer than `factor` and it has met the section. Returns the number of rows that are
    finished, and what is left of the budget of flights.
    """
    while row < len(probes) and budget > 0:
        particle = off_the_tangent(boundary, read_state(probes, row))
        offset, angle = probes[row, OFFSET], probes[row, ANGLE]
        collisions = probes[row, COLLISIONS]
        has_met = probes[row, HAS_MET] > 0
        has_passed = False
        while budget > 0 and collisions < horizon and not has_passed:
            budget -= 1
            crossing = math.inf
            if not has_met:
                crossing = next_crossing(section, particle)
                probes[row, WAIT] = particle.t
            particle = step(boundary, holes, particle)
            if particle.fate == LOST:
                collisions = math.inf
                break
            collisions += 1
            if collisions <= EARLY:
                probes[row, MEAN_FLIGHT] += particle.flight / EARLY
            has_met = has_met or crossing <= particle.flight or section.pieces[particle.piece]
            if offset * offset + angle * angle > factor * factor:
                has_passed = has_met and collisions >= EARLY
            else:
                offset, angle = tangent_step(boundary, particle, particle.flight, offset, angle)
        write_state(probes, row, particle)
        probes[row, OFFSET], probes[row, ANGLE] = offset, angle
        probes[row, COLLISIONS] = collisions
        probes[row, HAS_MET] = has_met
        probes[row, HAS_PASSED] = has_passed
        if has_passed or collisions >= horizon:
            row += 1
    return row, budget
