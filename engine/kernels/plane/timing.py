"""Timing the sticky episodes of every lane of the general kernel, in the terms of `engine.kernels.scalar.episodes`.

Every clock is that of a flight's middle. The plain twin is `engine.kernels.scalar.timed_flight`, in
tests/simulation/test_plane_tail.py.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import subroutine
from engine.kernels.plane.state import IN_REGION, OVERDUE, SINCE, TIMED_TO
from engine.kernels.scalar.episodes import NO_REGION, REGION
from engine.kernels.scalar.tracer import PIECE, T
from engine.kernels.simd.memory import LABEL, Particles, SharedArray
from engine.kernels.simd.vector import Vector, where
from engine.kernels.simd.vectorize import vectorized


class PlaneTimer(NamedTuple):
    """What the tail method asks of a batch. With no entries in `overdue`, nothing is timed.

    A particle is PAUSED at its first collision after the time `pause`, and its row of `paused` gets its state and the
    time at which its episode began. Its entry of `overdue` gets the time at which an episode first outlasted `long`, or
    inf. `regions` needs an even number of columns.
    """

    regions: np.ndarray
    long: float
    pause: float
    paused: np.ndarray
    overdue: np.ndarray


@subroutine
def start_timing(particles: np.ndarray, lane: int, regions: np.ndarray, since: float) -> None:
    """Begin to time a lane whose episode began at the time `since`, which is nan before its first flight."""
    particles[IN_REGION, lane] = regions[int(particles[PIECE, lane] - LABEL), REGION]
    particles[TIMED_TO, lane] = particles[T, lane]
    particles[SINCE, lane] = since
    particles[OVERDUE, lane] = math.inf


@vectorized
def time_flights(particles: Particles, regions: SharedArray, long: Vector) -> None:
    """After an iteration. The two or three flights that the plain tracer takes through a corner count as one."""
    region = particles[IN_REGION]
    next_region = regions.gather(particles.indices(PIECE))(REGION)
    clock = 0.5 * (particles[TIMED_TO] + particles[T])
    has_begun = particles[SINCE].equals(particles[SINCE])  # and is not nan
    since = where(has_begun, particles[SINCE], clock)
    is_overdue = (clock - since > long) & (region > NO_REGION)
    particles[OVERDUE] = where(is_overdue, since + long, math.inf).at_most(particles[OVERDUE])
    particles[SINCE] = where(next_region.equals(region), since, clock)
    particles[IN_REGION] = next_region
    particles[TIMED_TO] = particles[T]
