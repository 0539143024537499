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
from engine.kernels.plane.exits import LEAK, Exits, record_exit
from engine.kernels.plane.leaks import find_leaks
from engine.kernels.plane.starts import QUEUED_NUMBER, USED_DRAWS, draw_starts
from engine.kernels.plane.state import FALLBACK, FLIGHT, GRADIENT_X, GRADIENT_Y, LANDED, OVERDUE, SINCE, STREAM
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
from engine.kernels.random import skipped, stream_of
from engine.kernels.scalar.episodes import PAUSED
from engine.kernels.scalar.fresnel import FIRST_DRAW, Fresnel
from engine.kernels.scalar.step import FLYING, LOST, first_hole_on, hole_at
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE, Leaks, T, X, Y, follow
from engine.kernels.scalar.walls import normal
from engine.kernels.simd.lanes import LANES, Batch, KernelProgress, Workspace, check_lanes
from engine.kernels.simd.memory import LABEL
from engine.kernels.simd.vectorize import count_bits, lowest_bit

_ITERATIONS = 5_000  # in one call
_IN_A_CORNER = 4_000  # collisions in one go, enough for the tracer to tell that a particle is stuck in a cusp
FLIES_ON = -2.0  # in place of an escape time


@kernel(_nrt=False, no_rewrites=True)
def escape_times(
    table: PlaneTable,
    batch: Batch,
    workspace: Workspace,
    progress: KernelProgress,
    timer: PlaneTimer,
    exits: Exits,
    fresnel: Fresnel,
) -> KernelProgress:
    """Advance a batch. Given starts are rows: states of the tracer, or for a timed batch the rows of paused particles.

    A drawn start may be rejected, so a slot of the queue can hold a particle and not yet be `ready` with its start.
    Within glass walls every start counts, and one that the table rejects is known to stay for ever.
    """
    walls, wall_index, facets, boundary, holes, margin = table
    particles, numbers, queue = workspace
    check_lanes(particles)
    check_lanes(queue)
    busy, launched, queued, work = progress
    starts, total = batch.starts, len(batch.times)
    is_given = len(starts) > 0
    is_timed = len(timer.overdue) > 0
    is_recorded = len(exits.collisions) > 0
    is_glass = fresnel.refractive_index > 0
    collided = exits.iterations[0] if is_recorded else 0
    alarm = min(timer.pause, batch.t_max)
    for lane in range(LANES):
        particles[FLIGHT, lane] = math.inf
    ready = iterations = 0
    while iterations < _ITERATIONS and not batch.stop[0] and (busy or queued or launched < total):
        iterations += 1
        if not ready:
            free = ~queued
            while free and launched < total:
                slot, bit = lowest_bit(free), free & -free
                free ^= bit
                queued |= bit
                queue[QUEUED_NUMBER, slot] = launched
                queue[USED_DRAWS, slot] = 0
                if is_given:
                    for row in range(STATE_SIZE):
                        queue[row, slot] = starts[launched, row]
                launched += 1
            ready = queued if is_given else draw_starts(queue, queued, batch.seed, batch.first, facets, walls.pieces)
            while is_glass and queued != ready:
                slot = lowest_bit(queued ^ ready)
                queued ^= 1 << slot
                staying = np.int64(queue[QUEUED_NUMBER, slot])
                batch.times[staying] = math.inf
                if is_recorded:
                    exits.holes[staying] = exits.collisions[staying] = 0

        waiting = picked = leaking = 0
        while ready and ~busy:
            lane, bit = lowest_bit(~busy), ~busy & (busy + 1)
            slot, slot_bit = lowest_bit(ready), ready & -ready
            for row in range(STATE_SIZE):
                particles[row, lane] = queue[row, slot]
            numbers[lane] = np.int64(queue[QUEUED_NUMBER, slot])
            busy |= bit
            queued ^= slot_bit
            ready ^= slot_bit
            if is_glass:
                stream = skipped(stream_of(batch.seed, batch.first + np.int64(numbers[lane])), FIRST_DRAW)
                particles[STREAM, lane] = np.uint64(stream).view(np.float64)
            if is_timed:
                since = starts[numbers[lane], STATE_SIZE] if is_given else math.nan
                start_timing(particles, lane, timer.regions, since)
            elif is_recorded:
                exits.collisions[numbers[lane]] = -collided
                if is_given and exits.delicate[numbers[lane]]:
                    exits.collisions[numbers[lane]] += 1  # since it falls back without having missed an iteration
                    particles[LANDED, lane] = 0.0
                    waiting |= bit

        if not waiting:
            if ~busy and (queued or launched < total):
                continue  # to fill the other lanes first
            waiting = picked = collide(particles, busy, walls, wall_index, margin, alarm)
            work += count_bits(busy)
            collided += 1
            if is_timed:
                time_flights(particles, busy, timer.regions, timer.long)
            elif is_glass:
                leaking = find_leaks(particles, busy, fresnel)
                waiting |= leaking

        while waiting and not batch.stop[0]:
            lane, bit = lowest_bit(waiting), waiting & -waiting
            waiting ^= bit
            number = numbers[lane]
            time, hole = particles[T, lane], 0
            if not particles[LANDED, lane]:
                time, collisions = fall_back(boundary, holes, margin, fresnel, batch.t_max, particles, lane)
                iterations += collisions
                if is_recorded:
                    exits.collisions[number] += collisions - 1
                if time == FLIES_ON:
                    continue
                if is_recorded and math.isfinite(time):
                    piece, x, y = int(particles[PIECE, lane] - LABEL), particles[X, lane], particles[Y, lane]
                    hole = hole_at(boundary, holes, piece, x, y) or LEAK
                    particles[GRADIENT_X, lane], particles[GRADIENT_Y, lane] = normal(boundary, piece, x, y)
            elif time > batch.t_max:
                time = math.inf
                if is_recorded:
                    exits.collisions[number] -= 1
            else:
                piece = int(particles[PIECE, lane] - LABEL)
                # Before the alarm, `collide` picks a lane only if it has landed in the disc about a piece's holes.
                if picked & bit:
                    if time <= alarm and walls.pieces.rows[piece, DISC_IS_HOLE]:
                        hole = first_hole_on(holes, piece) if is_recorded else 1
                    else:
                        hole = hole_at(boundary, holes, piece, particles[X, lane], particles[Y, lane])
                if not hole and leaking & bit:
                    hole = LEAK
                if not hole:
                    if time <= alarm:
                        continue
                    time = PAUSED
                    for row in range(STATE_SIZE):
                        timer.paused[number, row] = particles[row, lane]
                    timer.paused[number, STATE_SIZE] = particles[SINCE, lane]
            # Every particle ends here, with its last state still in its lane.
            batch.times[number] = time
            if is_timed:
                timer.overdue[number] = particles[OVERDUE, lane]
            elif is_recorded:
                exits.collisions[number] += collided
                exits.holes[number] = hole
                record_exit(particles, lane, exits.blocks, number)
            busy ^= bit
    if is_recorded:
        exits.iterations[0] = collided
    return KernelProgress(busy, launched, queued, work)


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
