"""Counting the initial conditions in the known islands, without following their orbits."""

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.kernels.random import fill_uniform
from engine.shapes.table import Table

_FIRST_DRAW = 2**42  # beyond the random numbers of the sea's starts and of the tail method's proposals


def falls_in_island(table: Table, seed: int, first: int, count: int) -> np.ndarray:
    """Which of `count` particles from number `first` on draw a point of (z, sin θ) that is in a known island.

    That turns the sea's particles into those of all starts. Such a particle survives for ever, and any other is the
    sea's particle of the same number. So the plateau is counted, and has the error of a count.
    """
    return billiard_of(table).starts_in_island(*points_drawn(table, seed, first, count))


def points_drawn(table: Table, seed: int, first: int, count: int) -> np.ndarray:
    """The rows z and sin θ of those points."""
    random = np.empty((2, count))
    fill_uniform(np.uint64(seed), first, _FIRST_DRAW, random)
    place, sine = random
    return np.array([table.perimeter * place, 2 * sine - 1])
