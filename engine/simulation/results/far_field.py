"""The far field of a dielectric cavity: the directions of the rays that leave it within a window of time."""

import math
from dataclasses import dataclass, field

import numpy as np

from engine.simulation.results.error_bars import counted_fractions
from engine.simulation.results.tally import SECTORS, Row, Tally

_SECTOR = math.tau / SECTORS


@dataclass(frozen=True, eq=False)
class FarField:
    """For each of 72 equal sectors anticlockwise from +x, the `angle` of its middle in radians.

    `share` is the fraction of all the particles that left in its direction, later than the first time of the `window`
    and by its last, with a binomial `stderr`. A ray through the glass is refracted, and one through a hole is not.
    """

    angle: np.ndarray = field(repr=False)
    share: np.ndarray = field(repr=False)
    stderr: np.ndarray = field(repr=False)
    window: tuple[float, float]


def count_sectors(times: np.ndarray, angles: np.ndarray, window: tuple[float, float]) -> Row:
    """How many of the rays that left within the window went into each sector."""
    emitted = angles[(times > window[0]) & (times <= window[1])]
    sectors = np.minimum((emitted / _SECTOR).astype(np.intp), SECTORS - 1)
    return tuple(np.bincount(sectors, minlength=SECTORS).tolist())


def read_far_field(tally: Tally, window: tuple[float, float]) -> FarField:
    share, stderr = counted_fractions(np.array(tally.far_field, float), tally.counts[0])
    return FarField((np.arange(SECTORS) + 0.5) * _SECTOR, share, stderr, window)
