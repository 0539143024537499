"""Evidence that an orbit is chaotic: a nearby orbit separates from it by a factor that no regular orbit reaches.

Beside a regular orbit the factor after n collisions is about n/ε, where ε is the distance from a separatrix. So passing
is strong evidence of chaos. Not passing is weak evidence of anything, since a sticky orbit looks regular for a while.
"""

import math

import numpy as np

from engine.dynamics.billiard import STOP_INTERVAL, Billiard
from engine.kernels.scalar.chaos import ANGLE, HAS_MET, HAS_PASSED, OFFSET, PROBE_SIZE, follow_probes
from engine.kernels.scalar.recurrences import Section
from engine.kernels.scalar.tracer import STATE_SIZE
from engine.stop import Stop

FIRST_VECTOR = (math.sqrt(0.5), math.sqrt(0.5))
RANDOM_GROWTH = 30  # factors of e, for a random start
_CHOSEN_GROWTH = 40  # the same for one that was chosen, perhaps close to a separatrix
_NUDGE = 1e-5  # of sin θ
_LEAST_HORIZON = 10_000  # collisions for which a single orbit is tested, on a table of few walls


def new_probes(states: np.ndarray, *, must_meet_section: bool = False) -> np.ndarray:
    probes = np.zeros((len(states), PROBE_SIZE))
    probes[:, :STATE_SIZE] = states
    probes[:, [OFFSET, ANGLE]] = FIRST_VECTOR
    probes[:, HAS_MET] = not must_meet_section
    return probes


def advance_probes(
    billiard: Billiard, section: Section, probes: np.ndarray, row: int, growth: float, horizon: int
) -> tuple[int, int]:
    """Take the test from `row` on for a few milliseconds. Returns the row that it has reached, and the flights made."""
    allowed = STOP_INTERVAL // billiard.effort
    no_holes = billiard.holes[:0]
    row, left = follow_probes(billiard.boundary, no_holes, section, probes, row, math.exp(growth), horizon, allowed)
    return row, allowed - left


def are_chaotic(billiard: Billiard, states: np.ndarray, collisions: int, stop: Stop) -> np.ndarray:
    """Which orbits show chaos with the holes closed, within so many collisions or some thousands if that is more.

    A neighbour must show it too. On a separatrix itself, as through an ellipse's foci, rounding makes an orbit pass.
    """
    z, sin_theta = billiard.birkhoff(states)
    neighbours = billiard.states(z, sin_theta - np.copysign(_NUDGE, sin_theta))
    is_chaotic = have_passed(billiard, states, collisions, stop)
    is_chaotic[is_chaotic] = have_passed(billiard, neighbours[is_chaotic], collisions, stop)
    return is_chaotic


def have_passed(
    billiard: Billiard, states: np.ndarray, collisions: int, stop: Stop, growth: float = _CHOSEN_GROWTH
) -> np.ndarray:
    """Which orbits pass the test by themselves, which is enough for random starts."""
    probes = new_probes(states)
    horizon = max(collisions, _LEAST_HORIZON // billiard.effort)
    nowhere = billiard.section_of()
    row = 0
    while row < len(probes) and not billiard.is_polygon:
        stop.check()
        row, _ = advance_probes(billiard, nowhere, probes, row, growth, horizon)
    return probes[:, HAS_PASSED] > 0
