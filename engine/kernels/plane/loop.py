"""The general kernel: escape times from any table in the plane.

An iteration is one collision in every lane. Between iterations, the lanes that need it are served one at a time: a
collision near a corner falls back to the plain tracer, and a particle that has finished is recorded and replaced. That
tracer is also the plain twin, in tests/kernels/test_plane_flight.py. Escape times agree with it to rounding, until
chaos has magnified that.
"""

import math

import numpy as np

from engine.kernels.jit import inlined, kernel, subroutine
from engine.kernels.plane.arrays import DISC_IS_HOLE, PlaneTable, WallIndex, WallIndices, Walls
from engine.kernels.plane.collide import (
    land,
    land_among_cubics,
    reflect,
    search_circles,
    search_conics,
    search_ellipses,
    search_segments,
)
from engine.kernels.plane.cubics import meet_candidates
from engine.kernels.plane.starts import QUEUED_NUMBER, USED_DRAWS, draw_starts
from engine.kernels.plane.state import FALLBACK, FLIGHT, LANDED, OVERDUE, SINCE, STREAM
from engine.kernels.plane.timing import PlaneTimer, start_timing, time_flights
from engine.kernels.plane.wall_index import (
    classify_rays,
    find_open_lists,
    open_lists,
    pick_span,
    shorten_lists,
    try_next_conic,
    try_next_segment,
)
from engine.kernels.random import skipped
from engine.kernels.scalar.episodes import PAUSED
from engine.kernels.scalar.fresnel import MIRRORS, Fresnel
from engine.kernels.scalar.step import FLYING, LOST, in_hole
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE, Leaks, T, X, Y, follow
from engine.kernels.simd.lanes import LANES, Batch, KernelProgress, Workspace, check_lanes
from engine.kernels.simd.memory import LABEL
from engine.kernels.simd.vectorize import count_bits, lowest_bit

ITERATIONS = 5_000  # in one call
_IN_A_CORNER = 4_000  # collisions in one go, enough for the tracer to tell that a particle is stuck in a cusp
FLIES_ON = -2.0  # in place of an escape time


@kernel(_nrt=False, no_rewrites=True)
def escape_times(
    table: PlaneTable, batch: Batch, workspace: Workspace, progress: KernelProgress, timer: PlaneTimer
) -> KernelProgress:
    """Advance a batch. Given starts are the rows of paused particles, for a timed batch.

    A drawn start may be rejected, so a slot of the queue can hold a particle and not yet be `ready` with its start.
    """
    walls, wall_index, facets, boundary, holes, margin = table
    particles, numbers, queue = workspace
    check_lanes(particles)
    check_lanes(queue)
    busy, launched, queued, work = progress
    starts, total = batch.starts, len(batch.times)
    is_given = len(starts) > 0
    is_timed = len(timer.overdue) > 0
    alarm = min(timer.pause, batch.t_max)
    for lane in range(LANES):
        particles[FLIGHT, lane] = math.inf
    ready = iterations = 0
    while iterations < ITERATIONS and not batch.stop[0] and (busy or queued or launched < total):
        iterations += 1
        if not ready and (queued or launched < total):
            queued, launched = fill_queue(queue, queued, launched, batch)
            ready = queued if is_given else draw_starts(queue, queued, batch.seed, batch.first, facets, walls.pieces)
        while ready and ~busy:
            lane, slot = lowest_bit(~busy), lowest_bit(ready)
            take_start(workspace, slot, lane)
            busy |= busy + 1
            queued ^= ready & -ready
            ready &= ready - 1
            if is_timed:
                since = starts[numbers[lane], STATE_SIZE] if is_given else math.nan
                start_timing(particles, lane, timer.regions, since)
        if ~busy and (queued or launched < total):
            continue  # to fill the other lanes first

        waiting = collide(particles, busy, walls, wall_index, margin, alarm)
        work += count_bits(busy)
        if is_timed:
            time_flights(particles, busy, timer.regions, timer.long)

        while waiting and not batch.stop[0]:
            lane, bit = lowest_bit(waiting), waiting & -waiting
            waiting ^= bit
            number = numbers[lane]
            time = particles[T, lane]
            if not particles[LANDED, lane]:
                time, collisions = fall_back(boundary, holes, margin, MIRRORS, batch.t_max, particles, lane)
                iterations += collisions
                if time == FLIES_ON:
                    continue
            elif time > batch.t_max:
                time = math.inf
            else:
                piece = int(particles[PIECE, lane] - LABEL)
                # Before the alarm a lane waits only because it has landed in the disc about a piece's holes.
                is_surely_out = time <= alarm and walls.pieces.rows[piece, DISC_IS_HOLE]
                if not (is_surely_out or in_hole(boundary, holes, piece, particles[X, lane], particles[Y, lane])):
                    if time <= alarm:
                        continue
                    time = PAUSED
                    for row in range(STATE_SIZE):
                        timer.paused[number, row] = particles[row, lane]
                    timer.paused[number, STATE_SIZE] = particles[SINCE, lane]
            batch.times[number] = time
            if is_timed:
                timer.overdue[number] = particles[OVERDUE, lane]
            busy ^= bit
    return KernelProgress(busy, launched, queued, work)


@inlined
def fill_queue(queue: np.ndarray, queued: int, launched: int, batch: Batch) -> tuple[int, int]:
    """Put the next particles in the free slots, with their states if the batch has those. Returns the two anew."""
    while ~queued and launched < len(batch.times):
        slot = lowest_bit(~queued)
        queued |= queued + 1
        queue[QUEUED_NUMBER, slot] = launched
        queue[USED_DRAWS, slot] = 0
        if len(batch.starts):
            for row in range(STATE_SIZE):
                queue[row, slot] = batch.starts[launched, row]
        launched += 1
    return queued, launched


@inlined
def take_start(workspace: Workspace, slot: int, lane: int) -> None:
    """Move a particle from the queue to a lane."""
    particles, numbers, queue = workspace
    for row in range(STATE_SIZE):
        particles[row, lane] = queue[row, slot]
    numbers[lane] = np.int64(queue[QUEUED_NUMBER, slot])


@inlined
def collide(particles: np.ndarray, lanes: int, walls: Walls, indices: WallIndices, margin: float, alarm: float) -> int:
    """One iteration. Gives the lanes that fall back to the tracer, may be in a hole, or are past the time `alarm`."""
    index = indices.conics
    if index.grid.slabs:
        _open_index(particles, lanes, index)
        searching = lanes
        while searching:
            if len(walls.segments) == len(walls.pieces.rows):
                searching = try_next_segment(particles, searching, index, walls.segments, margin)
            else:
                searching = try_next_conic(particles, searching, index, walls.pieces.rows, margin)
    else:
        if len(walls.segments):
            search_segments(particles, lanes, walls.segments, margin)
        if len(walls.circles):
            search_circles(particles, lanes, walls.circles, margin)
        if len(walls.ellipses):
            search_ellipses(particles, lanes, walls.ellipses, margin)
        if len(walls.conics):
            search_conics(particles, lanes, walls.conics, margin)
    if len(walls.spans):
        waiting = _land_among_cubics(particles, lanes, walls, indices.spans, margin, alarm)
    else:
        waiting = land(particles, lanes, walls.pieces, margin, alarm)
    reflect(particles, lanes)
    return waiting


@subroutine
def _open_index(particles: np.ndarray, lanes: int, index: WallIndex) -> None:
    classify_rays(particles, lanes, index.grid)
    open_lists(particles, lanes, index.firsts)


@subroutine
def _land_among_cubics(
    particles: np.ndarray, lanes: int, walls: Walls, index: WallIndex, margin: float, alarm: float
) -> int:
    _open_index(particles, lanes, index)
    searching = lanes
    while searching:
        picking = searching
        while picking:
            picking = pick_span(particles, picking, index, walls.spans, margin)
        meet_candidates(particles, searching, walls.spans, margin)
        searching = shorten_lists(particles, find_open_lists(particles, searching), index)
    return land_among_cubics(particles, lanes, walls.pieces.rows, margin, alarm)


@subroutine
def fall_back(
    boundary: np.ndarray,
    holes: np.ndarray,
    margin: float,
    fresnel: Fresnel,
    t_max: float,
    particles: np.ndarray,
    lane: int,
) -> tuple[float, int]:
    """Let the plain tracer take a lane into a corner and out again, or much further if that took no time.

    Returns the escape time or FLIES_ON, and the number of collisions.
    """
    for column in range(STATE_SIZE):
        particles[FALLBACK, column] = particles[column, lane]
    particles[FALLBACK, PIECE] -= LABEL
    row, in_place = int(np.int64(FALLBACK)), int(np.int64(0))  # literals would compile `follow` again
    stream = np.float64(particles[STREAM, lane]).view(np.uint64)
    collisions = int(np.int64(0))
    fate = FLYING
    is_late = False
    for wanted in (1, 1, _IN_A_CORNER):
        before = particles[FALLBACK, T]
        made, fate = follow(
            boundary, holes, particles, row, in_place, t_max, wanted, Leaks(fresnel, stream, collisions)
        )
        collisions += made
        is_late = made < wanted
        is_free = collisions > 1 and particles[FALLBACK, T] - before > margin
        if fate != FLYING or is_late or is_free:
            break
    particles[FALLBACK, PIECE] += LABEL
    for column in range(STATE_SIZE):
        particles[column, lane] = particles[FALLBACK, column]
    particles[STREAM, lane] = np.uint64(skipped(stream, collisions)).view(np.float64)
    if fate == LOST:
        return math.nan, collisions
    if fate != FLYING:
        return particles[T, lane], collisions
    return math.inf if is_late else FLIES_ON, collisions
