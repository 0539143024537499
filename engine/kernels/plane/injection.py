"""The general kernel's loop for injected particles, which counts each orbit's collisions after each time of a grid.

An orbit's collisions here leave out its launch, and include the one at which it escapes. The plain twin is the tracer,
in tests/simulation/test_injection.py.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, kernel
from engine.kernels.plane.arrays import PlaneTable
from engine.kernels.plane.loop import FLIES_ON, collide, fall_back
from engine.kernels.plane.starts import QUEUED_NUMBER, USED_DRAWS, draw_starts
from engine.kernels.plane.state import FLIGHT, LANDED
from engine.kernels.random import uniform
from engine.kernels.scalar.fresnel import MIRRORS
from engine.kernels.scalar.step import in_hole
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE, T, X, Y
from engine.kernels.simd.lanes import LANES, Batch, KernelProgress, Workspace, check_lanes
from engine.kernels.simd.memory import LABEL
from engine.kernels.simd.vectorize import count_bits, lowest_bit

# The columns of `sums`. With w an orbit's collisions after a time and N all of them, they are the number of orbits with
# w > 0, and Σw, Σw² and Σw·N. Each of the last two has a second column, which counts in units of 2^LOW_BITS.
ORBITS, COLLISIONS, SQUARES, PRODUCTS, SUM_COLUMNS = 0, 1, 2, 4, 6
LOW_BITS = 32

_LOW = (1 << LOW_BITS) - 1
_MOST_COLLISIONS = 1 << 31  # at which an orbit is ended, so that w² fits into an integer
_ITERATIONS = 5_000  # in one call


class CollisionCounter(NamedTuple):
    """The `times` run from −inf to inf. Each but the last has a row of `sums`, for each hole that orbits come in by.

    The holes lie end to end from 0 to 1, and meet at the `divides`. `longest` is the largest N of each so far. A lane
    has `made` so many collisions and `passed` so many of the times, and `before` has its collisions up to each.
    """

    times: np.ndarray
    divides: np.ndarray
    sums: np.ndarray
    longest: np.ndarray
    made: np.ndarray
    passed: np.ndarray
    before: np.ndarray


def new_counter(grid: np.ndarray, divides: np.ndarray) -> CollisionCounter:
    rows = len(grid) + 1
    holes = len(divides) + 1
    shapes = (holes, rows, SUM_COLUMNS), holes, LANES, LANES, (LANES, rows)
    return CollisionCounter(np.r_[-math.inf, grid, math.inf], divides, *(np.zeros(shape, np.int64) for shape in shapes))


@kernel(_nrt=False, no_rewrites=True)
def count_collisions(
    table: PlaneTable, batch: Batch, workspace: Workspace, progress: KernelProgress, counter: CollisionCounter
) -> KernelProgress:
    """Advance a batch, whose starts are drawn from the table's facets. The table must accept every start."""
    walls, wall_index, facets, boundary, holes, margin = table
    particles, numbers, queue = workspace
    check_lanes(particles)
    check_lanes(queue)
    busy, launched, queued, work = progress
    total = len(batch.times)
    times, _, _, _, made, passed, before = counter
    for lane in range(LANES):
        particles[FLIGHT, lane] = math.inf
    iterations = 0
    while iterations < _ITERATIONS and not batch.stop[0] and (busy or queued or launched < total):
        iterations += 1
        if not queued and launched < total:
            for slot in range(min(LANES, total - launched)):
                queue[QUEUED_NUMBER, slot] = launched
                queue[USED_DRAWS, slot] = 0
                queued |= 1 << slot
                launched += 1
            draw_starts(queue, queued, batch.seed, batch.first, facets, walls.pieces)
        while queued and ~busy:
            lane, slot = lowest_bit(~busy), lowest_bit(queued)
            for row in range(STATE_SIZE):
                particles[row, lane] = queue[row, slot]
            numbers[lane] = np.int64(queue[QUEUED_NUMBER, slot])
            made[lane] = passed[lane] = 0
            busy |= 1 << lane
            queued &= queued - 1

        waiting = collide(particles, busy, walls, wall_index, margin, math.inf)
        work += count_bits(busy)
        uncounted = busy
        while uncounted and not batch.stop[0]:
            lane, bit = lowest_bit(uncounted), uncounted & -uncounted
            uncounted ^= bit
            escape_time, collisions = FLIES_ON, 1
            if waiting & bit:
                piece = int(particles[PIECE, lane] - LABEL)
                if not particles[LANDED, lane]:  # the tracer's few flights out of a corner all get the last one's time
                    escape_time, collisions = fall_back(boundary, holes, margin, MIRRORS, math.inf, particles, lane)
                    iterations += collisions
                elif in_hole(boundary, holes, piece, particles[X, lane], particles[Y, lane]):
                    escape_time = particles[T, lane]
            while particles[T, lane] > times[passed[lane]]:
                before[lane, passed[lane]] = made[lane]
                passed[lane] += 1
            made[lane] += collisions
            if escape_time != FLIES_ON or made[lane] >= _MOST_COLLISIONS:
                batch.times[numbers[lane]] = math.inf if escape_time == FLIES_ON else escape_time
                if not math.isnan(escape_time):
                    # An orbit's first random number placed its start along the holes.
                    place = uniform(batch.seed, batch.first + np.int64(numbers[lane]), np.int64(0))
                    _add_orbit(counter, lane, place)
                busy ^= bit
    return KernelProgress(busy, launched, queued, work)


@inlined
def _add_orbit(counter: CollisionCounter, lane: int, place: float) -> None:
    hole = 0
    for divide in counter.divides:
        hole += place >= divide
    sums, whole = counter.sums, counter.made[lane]
    counter.longest[hole] = max(counter.longest[hole], whole)
    for row in range(counter.passed[lane]):
        later = whole - counter.before[lane, row]
        sums[hole, row, ORBITS] += 1
        sums[hole, row, COLLISIONS] += later
        for column, product in ((SQUARES, later * later), (PRODUCTS, later * whole)):
            sums[hole, row, column] += product & _LOW
            sums[hole, row, column + 1] += product >> LOW_BITS
