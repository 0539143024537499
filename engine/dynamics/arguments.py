"""Checks of the arguments that the analyses share."""

import numpy as np

from engine.arguments import SEED_MAX, count_within, number_within, parse_pair
from engine.errors import InputError
from engine.shapes.table import Table

SIDE_MAX = 4096

Range = tuple[float, float]


def parse_range(value: object, name: str, low: float, high: float) -> Range:
    """Two different numbers from `low` to `high`, in either order."""
    first, last = (
        number_within(end, f"each end of {name}", low, high) for end in parse_pair(value, name, "(from, to)")
    )
    if first == last:
        raise InputError(f"the two ends of {name} must differ, not both be {first!r}")
    return first, last


def parse_shape(value: object) -> tuple[int, int]:
    sides = parse_pair(value, "shape", "(rows, columns)")
    rows, columns = (count_within(side, "each side of shape", 1, SIDE_MAX) for side in sides)
    return rows, columns


def parse_start(table: Table, z: object, sin_theta: object) -> tuple[np.ndarray, np.ndarray]:
    """One start in Birkhoff coordinates, as two arrays of one number."""
    along = number_within(z, "z", 0, table.perimeter)
    return np.array([along]), np.array([number_within(sin_theta, "sin_theta", -1, 1)])


def generator(seed: object) -> np.random.Generator:
    return np.random.default_rng(count_within(seed, "seed", 0, SEED_MAX))


def centres(span: Range, count: int) -> np.ndarray:
    """The middles of `count` equal pixels."""
    return span[0] + (span[1] - span[0]) * (np.arange(count) + 0.5) / count
