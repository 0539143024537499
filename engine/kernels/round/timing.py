"""Timing the sticky episodes of the round kernel, which are its visits to the hat and to a rectangular stem.

Each lasts from the clock of its first line to that of its last, as in `engine.kernels.scalar.episodes`.
tests/simulation/test_time_shift.py holds the lengths to the plain tracer.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import subroutine
from engine.kernels.round.state import (
    CLOCK,
    DIRECTION_X,
    DIRECTION_Y,
    FRESH,
    HAT_LONGEST,
    HAT_SINCE,
    IN_HOLE,
    LIMIT,
    MOMENTUM,
    OVERDUE,
    STEM_LONGEST,
    STEM_SINCE,
    VISIT,
    StemGeometry,
)
from engine.kernels.simd.memory import Particles
from engine.kernels.simd.vector import Vector, only, where
from engine.kernels.simd.vectorize import vectorized


class RoundTimer(NamedTuple):
    """What the tail method asks of a batch. With no `limits` nothing is timed.

    A particle that leaves the stem with its clock past `pause` is PAUSED, and its column of `lines` gets its line. The
    other arrays have an entry for each particle. They get its longest episode in the hat and in the stem, and the time
    at which an episode first outlasted its limit, or inf.
    """

    pause: float
    lines: np.ndarray
    limits: np.ndarray
    longest_in_hat: np.ndarray
    longest_in_stem: np.ndarray
    overdue: np.ndarray


@subroutine
def start_timing(particles: np.ndarray, lane: int, limit: float) -> None:
    particles[HAT_SINCE, lane] = particles[CLOCK, lane] if particles[VISIT, lane] >= FRESH else math.inf
    particles[HAT_LONGEST, lane] = particles[STEM_LONGEST, lane] = 0.0
    particles[LIMIT, lane] = limit
    particles[OVERDUE, lane] = math.inf


def _time(particles: Particles, longest_row: int, since: Vector, now: Vector) -> None:
    """Note an episode that has lasted from `since`, which is inf if there is none."""
    due = since + particles[LIMIT]
    particles[longest_row] = (now - since).at_least(particles[longest_row])
    particles[OVERDUE] = where(now > due, due, math.inf).at_most(particles[OVERDUE])


@vectorized
def time_hat(particles: Particles, stem: StemGeometry) -> None:
    """After the hat's part of an iteration. A triangular stem is not timed."""
    _time(particles, HAT_LONGEST, particles[HAT_SINCE], particles[CLOCK])
    particles[STEM_SINCE] = where(stem.sine.equals(0), particles[CLOCK], math.inf)


@vectorized
def time_stem(particles: Particles, stem: StemGeometry) -> None:
    """After the stem's part of an iteration, which is a whole visit."""
    vx, vy = particles[DIRECTION_X], particles[DIRECTION_Y]
    clock = particles[CLOCK]
    visit = particles[VISIT]
    # A ball that escapes on its way down is left on its mirror image in the foot, whose clock is ahead.
    is_image = visit.equals(IN_HOLE) & (stem.half_width * vy - particles[MOMENTUM] < stem.bottom * vx)
    _time(particles, STEM_LONGEST, particles[STEM_SINCE], clock + only(is_image, 2 * stem.bottom * vy))
    particles[HAT_SINCE] = where(visit.equals(FRESH), clock, where(visit < FRESH, math.inf, particles[HAT_SINCE]))
