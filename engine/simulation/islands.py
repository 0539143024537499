"""Islands in a simulation: counting the known ones without following their orbits, and looking for others."""

import numpy as np

from engine.arguments import parse_stop
from engine.dynamics.billiard import billiard_of
from engine.kernels.random import fill_uniform
from engine.numerics import own_numerics
from engine.shapes.facts import PLANE
from engine.shapes.table import Table, check_table
from engine.simulation.flights.plane import PlaneFlight
from engine.stop import Stop
from engine.theory.measures import measures

_FIRST_DRAW = 2**42  # beyond the random numbers of the sea's starts and of the tail method's proposals

# The search for an unknown island. Its times are in mean free paths.
_SEED = 2**63
_TRAPPED_TIME = 2e5
_LONGEST_LIFE = _TRAPPED_TIME / 64
_EVIDENCE = 4  # trapped orbits. A 1/t tail gives less than one in the mean
_BATCHES = (16, 48, 192, 768, 3072)


def falls_in_island(table: Table, seed: int, first: int, count: int) -> np.ndarray:
    """Which of `count` particles from number `first` on draw a point of (z, sin θ) that is in a known island.

    That turns the sea's particles into those of all starts. Such a particle survives for ever, and any other is the
    sea's particle of the same number. So the plateau is counted, and has the error of a count.
    """
    random = np.empty((2, count))
    fill_uniform(np.uint64(seed), first, _FIRST_DRAW, random)
    place, sine = random
    return billiard_of(table).starts_in_island(table.perimeter * place, 2 * sine - 1)


@own_numerics
def shows_unknown_island(table: Table, *, stop: Stop | None = None) -> bool:
    """Whether a short run finds orbits outside the known islands that stay in the open table far longer than a tail's.

    The tail method counts such an island as a plateau of the sea's curve, and injection leaves it out. False is no
    proof. The run can miss an island under 1/500 of the sea, or a larger one if the holes are small.
    """
    stop = parse_stop(stop)
    if PLANE not in check_table(table).features or table.is_one_sea or not table.hole_bands:
        return False
    sizes = measures(table)
    mean_life = 1 / (sizes.escape_rate * sizes.mean_free_path)
    if mean_life > _LONGEST_LIFE:
        return False
    flight = PlaneFlight(table, _TRAPPED_TIME * sizes.mean_free_path)
    first = trapped = 0
    for count in _BATCHES:
        if trapped >= _EVIDENCE or (first + count) * mean_life > 2 * _TRAPPED_TIME:
            break
        trapped += int(np.isinf(flight.uniform(_SEED, first, count, stop)).sum())
        first += count
    return trapped >= _EVIDENCE
