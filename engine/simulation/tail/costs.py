"""The work that the pilot runs count, in rough nanoseconds.

It is counted from collisions and never timed. Settings that depended on the machine's speed would keep a seed from
repeating.
"""

import numpy as np

from engine.shapes.table import Table
from engine.simulation.tail.interface import Propagator
from engine.stop import Stop

_FIRST_FEW = 2  # particles, which show what the others will cost
_AFFORDABLE = 5e7


def tracer_cost(table: Table) -> float:
    """The cost of one collision on the plain tracer."""
    return 25.0 + 4 * len(table.pieces)


def affordable_episodes(propagator: Propagator, starts: np.ndarray, most: float, stop: Stop) -> np.ndarray:
    """The lengths from `remaining_episode`, for as many of the first initial conditions as a pilot run can afford.

    That is usually all of them, but in a thin wedge one episode takes milliseconds.
    """
    lengths, cost = propagator.remaining_episode(starts[:, :_FIRST_FEW], most, stop)
    while len(lengths) < starts.shape[1] and cost < _AFFORDABLE:
        growth = np.clip(_AFFORDABLE / max(cost, 1), 2, 8)
        end = int(len(lengths) * growth)
        more = propagator.remaining_episode(starts[:, len(lengths) : end], most, stop)
        lengths = np.append(lengths, more.lengths)
        cost += more.cost
    return lengths
