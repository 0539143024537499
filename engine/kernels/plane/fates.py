"""The general kernel's loop for each particle's whole result: its hole, its collisions and its way out.

It also serves glass walls, and starts in Birkhoff coordinates. It is apart from `loop.py` so that a plain curve neither
compiles nor tests for any of that. Between mirrors the two give the same times, bit for bit. The plain twin is the
tracer, in tests/simulation/test_escapes.py and tests/kernels/test_glass.py.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, kernel
from engine.kernels.plane.arrays import DISC_IS_HOLE, PlaneTable
from engine.kernels.plane.coordinates import DELICATE, GivenStarts, place_starts
from engine.kernels.plane.exits import Fates, collect, record_collected, record_staying
from engine.kernels.plane.leaks import find_leaks
from engine.kernels.plane.loop import FLIES_ON, ITERATIONS, collide, fall_back, fill_queue, take_start
from engine.kernels.plane.starts import QUEUED_NUMBER, draw_starts
from engine.kernels.plane.state import FLIGHT, GRADIENT_X, GRADIENT_Y, LANDED, STREAM
from engine.kernels.random import skipped, stream_of
from engine.kernels.scalar.fresnel import FIRST_DRAW, Fresnel
from engine.kernels.scalar.step import LEAK, first_hole_on, hole_at
from engine.kernels.scalar.tracer import PIECE, T, X, Y
from engine.kernels.scalar.walls import normal
from engine.kernels.simd.lanes import LANES, Batch, KernelProgress, Workspace, check_lanes
from engine.kernels.simd.memory import LABEL
from engine.kernels.simd.vectorize import count_bits, lowest_bit


class Recorder(NamedTuple):
    """The `fates` of a batch, and a `lane_array` in which the particles that have left are `collected`.

    Every busy lane collides once in an iteration, so a particle's collisions are a difference of two readings of
    `iterations[0]`, which counts those.
    """

    fates: Fates
    collected: np.ndarray
    iterations: np.ndarray


@kernel(_nrt=False, no_rewrites=True)
def record_fates(
    table: PlaneTable,
    batch: Batch,
    workspace: Workspace,
    progress: KernelProgress,
    given: GivenStarts,
    fresnel: Fresnel,
    recorder: Recorder,
) -> KernelProgress:
    """Advance a batch, whose starts are its own states of the tracer, or else `given`, or else drawn.

    A start that the table rejects stays for ever, but one that was drawn between mirrors is drawn again.
    """
    walls, wall_index, facets, boundary, holes, margin = table
    particles, numbers, queue = workspace
    fates, collected, _ = recorder
    check_lanes(particles)
    check_lanes(queue)
    check_lanes(collected)
    busy, launched, queued, work = progress
    total, collided = len(batch.times), recorder.iterations[0]
    is_glass = fresnel.refractive_index > 0
    are_delicate = len(given.numbers) > 0
    for lane in range(LANES):
        particles[FLIGHT, lane] = math.inf
    ready = iterations = 0
    unrecorded = int(np.int64(0))  # a literal would compile its functions twice
    while iterations < ITERATIONS and not batch.stop[0] and (busy or queued or launched < total):
        iterations += 1
        if not ready and (queued or launched < total):
            queued, launched = fill_queue(queue, queued, launched, batch)
            if len(batch.starts):
                ready = queued
            elif len(given.z):
                outside, delicate = place_starts(queue, given, walls.pieces, margin)
                _record_untraced(queue, queued & ~outside, math.inf, fates)
                _record_untraced(queue, queued & outside & delicate, DELICATE, fates)
                ready = queued = queued & outside & ~delicate
            else:
                ready = draw_starts(queue, queued, batch.seed, batch.first, facets, walls.pieces)
                if is_glass:
                    _record_untraced(queue, queued & ~ready, math.inf, fates)
                    queued = ready

        waiting = in_disc = leaking = 0
        while ready and ~busy:
            lane, bit = lowest_bit(~busy), ~busy & (busy + 1)
            take_start(workspace, lowest_bit(ready), lane)
            busy |= bit
            queued ^= ready & -ready
            ready &= ready - 1
            number = numbers[lane]
            fates.collisions[number] = -collided
            if is_glass:
                particle = batch.first + (given.numbers[number] if are_delicate else np.int64(number))
                stream = skipped(stream_of(batch.seed, particle), FIRST_DRAW)
                particles[STREAM, lane] = np.uint64(stream).view(np.float64)
            if are_delicate:
                fates.collisions[number] += 1  # since it falls back without having missed an iteration
                particles[LANDED, lane] = 0.0
                waiting |= bit

        if not waiting:
            if ~busy and (queued or launched < total):
                continue  # to fill the other lanes first
            in_disc = collide(particles, busy, walls, wall_index, margin, batch.t_max)  # or late, or falling back
            leaking = find_leaks(particles, busy, fresnel) if is_glass else 0
            waiting = in_disc | leaking
            work += count_bits(busy)
            collided += 1

        while waiting and not batch.stop[0]:
            lane, bit = lowest_bit(waiting), waiting & -waiting
            waiting ^= bit
            number = numbers[lane]
            time, hole = particles[T, lane], 0
            if not particles[LANDED, lane]:
                time, collisions = fall_back(boundary, holes, margin, fresnel, batch.t_max, particles, lane)
                iterations += collisions
                fates.collisions[number] += collisions - 1
                if time == FLIES_ON:
                    continue
                if math.isfinite(time):
                    piece, x, y = _place_of(particles, lane)
                    hole = hole_at(boundary, holes, piece, x, y) or LEAK
                    particles[GRADIENT_X, lane], particles[GRADIENT_Y, lane] = normal(boundary, piece, x, y)
            elif time > batch.t_max:
                time = math.inf
                fates.collisions[number] -= 1
            else:
                if in_disc & bit:
                    piece, x, y = _place_of(particles, lane)
                    is_surely_out = walls.pieces.rows[piece, DISC_IS_HOLE]
                    hole = first_hole_on(holes, piece) if is_surely_out else hole_at(boundary, holes, piece, x, y)
                if not hole:
                    if not leaking & bit:
                        continue
                    hole = LEAK

            busy ^= bit
            fates.time[number] = time
            fates.collisions[number] += collided
            if not hole:
                record_staying(fates, number)
                continue
            fates.hole[number] = hole
            collect(particles, lane, number, fresnel.refractive_index if hole == LEAK else 1.0, collected, unrecorded)
            unrecorded += 1
            if unrecorded == LANES:
                record_collected(collected, unrecorded, given.chart, margin, fates)
                unrecorded = 0
    record_collected(collected, unrecorded, given.chart, margin, fates)
    recorder.iterations[0] = collided
    return KernelProgress(busy, launched, queued, work)


@inlined
def _place_of(particles: np.ndarray, lane: int) -> tuple[int, float, float]:
    return int(particles[PIECE, lane] - LABEL), particles[X, lane], particles[Y, lane]


@inlined
def _record_untraced(queue: np.ndarray, slots: int, time: float, fates: Fates) -> None:
    while slots:
        number = np.uint64(np.int64(queue[QUEUED_NUMBER, lowest_bit(slots)]))
        slots &= slots - 1
        record_staying(fates, number)
        fates.time[number] = time
        fates.collisions[number] = 0
        fates.in_island[number] = time == math.inf
