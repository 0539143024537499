"""The round kernel: escape times from the mushroom with a round hat and a centred stem.

An iteration takes every lane through the hat and then the stem. Between iterations, the lanes that need it are served
one at a time: a long visit is skipped, and a particle that has finished is recorded and replaced. The plain twin is the
tracer, in tests/kernels/test_flight.py. Escape times agree with it to rounding, until chaos has magnified that.
"""

import math

import numpy as np

from engine.kernels.jit import inlined, kernel, lean_kernel, subroutine
from engine.kernels.round.hat import cross_half_disc, cross_narrow_sector, cross_wide_sector
from engine.kernels.round.skips import skip_hat, skip_triangle
from engine.kernels.round.starts import DRAWS, RANDOM_Z, START_SIN, START_Z, propose, to_lines
from engine.kernels.round.state import (
    CLOCK,
    DIRECTION_X,
    DIRECTION_Y,
    FRESH,
    HAT_LONGEST,
    IN_HOLE,
    LINE_SIZE,
    MOMENTUM,
    OVERDUE,
    SKIP_AFTER,
    STEM_LONGEST,
    VISIT,
    RoundTable,
)
from engine.kernels.round.stem import cross_rectangle, cross_triangle, meet_hole
from engine.kernels.round.timing import RoundTimer, start_timing, time_hat, time_stem
from engine.kernels.scalar.episodes import PAUSED
from engine.kernels.simd.draws import draw_uniform
from engine.kernels.simd.lanes import ALL_LANES, LANES, Batch, KernelProgress, Workspace, check_lanes
from engine.kernels.simd.vectorize import count_bits, lowest_bit

_ITERATIONS = 20_000  # in one call
_SKIP_COST = 25  # in iterations


@kernel(_nrt=False, no_rewrites=True)
def escape_times(
    table: RoundTable,
    batch: Batch,
    workspace: Workspace,
    progress: KernelProgress,
    timer: RoundTimer,
    exits: np.ndarray,
) -> KernelProgress:
    """Advance a batch. Given starts are columns: of four rows for lines that leave the stem, or two for (z, sin θ).

    Unless `exits` is empty, it gets the distance up the wall at which each particle met its hole.
    """
    hat, stem, _, holes = table
    particles, numbers, queue = workspace
    check_lanes(particles)
    check_lanes(queue)
    busy, launched, _, work = progress
    is_timed = len(timer.limits) > 0
    until = batch.t_max + 2 - stem.bottom  # a line's clock is never further than this ahead of its particle
    alarm = timer.pause if timer.pause < until else until
    waiting = ~busy  # the lanes that are to be served
    iterations = 0
    while True:
        while waiting:
            lane = lowest_bit(waiting)
            bit = 1 << lane
            waiting ^= bit
            if busy & bit:
                number = numbers[lane]
                clock, visit = particles[CLOCK, lane], particles[VISIT, lane]
                if visit == IN_HOLE:
                    vx, vy = particles[DIRECTION_X, lane], particles[DIRECTION_Y, lane]
                    flight, along = meet_hole(stem, vx, vy, particles[MOMENTUM, lane])
                    if len(exits):
                        exits[number] = along
                    time = clock + flight
                    if time < 0:  # by rounding, for a start in the hole
                        time = 0.0
                    batch.times[number] = math.inf if time > batch.t_max else time
                elif not clock < until:
                    batch.times[number] = clock + math.inf  # a lost particle's nan stays
                elif visit == FRESH:
                    batch.times[number] = PAUSED
                    for row in range(LINE_SIZE):
                        timer.lines[row, number] = particles[row, lane]
                else:
                    if visit == SKIP_AFTER:
                        skip_hat(particles, lane, hat, until)
                    elif visit == -SKIP_AFTER:
                        skip_triangle(particles, lane, stem, holes)
                    work += _SKIP_COST
                    continue
                if is_timed:
                    timer.longest_in_hat[number] = particles[HAT_LONGEST, lane]
                    timer.longest_in_stem[number] = particles[STEM_LONGEST, lane]
                    timer.overdue[number] = particles[OVERDUE, lane]

            if launched == len(batch.times):
                busy &= ~bit
                continue
            slot = launched & (LANES - 1)
            if slot == 0:
                _fill_queue(table, batch, queue, launched)
            for row in range(VISIT + 1):
                particles[row, lane] = queue[row, slot]
            numbers[lane] = launched
            if is_timed:
                start_timing(particles, lane, timer.limits[np.uint64(launched)])
            busy |= bit
            launched += 1

        if not busy or batch.stop[0] or iterations == _ITERATIONS:
            return KernelProgress(busy, launched, 0, work)
        iterations += 1
        work += count_bits(busy)

        if hat.cosine == 0:
            cross_half_disc(particles, busy, hat)
        elif hat.cosine > 0:
            cross_narrow_sector(particles, busy, hat)
        else:
            cross_wide_sector(particles, busy, hat)
        if is_timed:
            time_hat(particles, busy, stem)
        if stem.sine == 0:
            waiting = cross_rectangle(particles, busy, stem, holes, alarm)
        else:
            waiting = cross_triangle(particles, busy, stem, holes, alarm)
        if is_timed:
            time_stem(particles, busy, stem)


@subroutine
def _fill_queue(table: RoundTable, batch: Batch, queue: np.ndarray, launched: int) -> None:
    """Put the lines of the batch's next LANES particles in the queue."""
    check_lanes(queue)
    given_rows = len(batch.starts)
    left = len(batch.times) - launched
    for row in range(given_rows):
        for slot in range(LANES if left > LANES else left):
            queue[row, slot] = batch.starts[row, np.uint64(launched + slot)]

    if not given_rows:
        _draw_starts(table, queue, batch.seed, batch.first + launched)
    if given_rows < LINE_SIZE:
        to_lines(queue, ALL_LANES, table.hat, table.stem, table.sides)


@inlined
def _draw_starts(table: RoundTable, queue: np.ndarray, seed: np.uint64, first: int) -> None:
    """Put the (z, sin θ) of LANES particles from number `first` on in the queue."""
    undrawn = int(np.int64(ALL_LANES))
    draw = np.int64(0)  # a literal would compile `uniform` a second time
    while undrawn:
        draw_uniform(queue, undrawn, RANDOM_Z, DRAWS, seed, first, draw)
        undrawn = propose(queue, undrawn, table.hat, table.sides)
        draw += DRAWS


@lean_kernel
def fill_starts(table: RoundTable, queue: np.ndarray, seed: np.uint64, first: int, starts: np.ndarray) -> None:
    """Fill the rows z and sin θ of `starts` with those that `escape_times` draws from particle `first` on."""
    check_lanes(queue)
    for number in range(starts.shape[1]):
        if number % LANES == 0:
            _draw_starts(table, queue, seed, first + number)
        starts[0, number], starts[1, number] = queue[START_Z, number % LANES], queue[START_SIN, number % LANES]
