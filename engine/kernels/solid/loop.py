"""The solid kernel: escape times from the mushroom in space.

Each iteration serves the cell that has the most lanes, so that few of them stand idle. The plain twin is
`engine.kernels.scalar.tracer_3d`, in tests/kernels/test_solid.py. Escape times agree with it to rounding, until chaos
has magnified that.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import kernel
from engine.kernels.scalar.tracer_3d import BOX, CELL, HAT, HOLE, SOLID_STATE_SIZE, TIME, Body
from engine.kernels.simd.lanes import LANES, Batch, KernelProgress, Workspace, check_lanes
from engine.kernels.simd.vectorize import count_bits, lowest_bit
from engine.kernels.solid.cells import cross_box, cross_cylinder, cross_hat, in_cells, skip_ball, waiting_lanes
from engine.kernels.solid.starts import draw_solid_starts

_ITERATIONS = 10_000  # in one call


class SolidTable(NamedTuple):
    """`faces` are those of `starts.py`, and `holes` has rows (from, to) up from the box's floor."""

    body: Body
    faces: np.ndarray
    holes: np.ndarray


@kernel(_nrt=False, no_rewrites=True)
def escape_times(table: SolidTable, batch: Batch, workspace: Workspace, progress: KernelProgress) -> KernelProgress:
    """Advance a batch. Given starts are rows, which are states of the tracer."""
    body, faces, holes = table
    particles, numbers, queue = workspace
    check_lanes(particles)
    check_lanes(queue)
    busy, launched, _, work = progress
    for _ in range(_ITERATIONS):
        while ~busy and launched < len(batch.times):
            lane = lowest_bit(~busy)
            slot = launched & (LANES - 1)
            if len(batch.starts):
                for row in range(SOLID_STATE_SIZE):
                    queue[row, slot] = batch.starts[launched, row]
            elif slot == 0:
                draw_solid_starts(queue, body, faces, batch.seed, batch.first + launched)
            for row in range(SOLID_STATE_SIZE):
                particles[row, lane] = queue[row, slot]
            numbers[lane] = launched
            busy |= 1 << lane
            launched += 1
        if not busy or batch.stop[0]:
            break

        in_hat = in_cells(particles, busy, HAT, math.inf)
        in_box = in_cells(particles, busy, BOX, BOX)
        in_stem = busy ^ in_hat ^ in_box
        if count_bits(in_stem) >= max(count_bits(in_hat), count_bits(in_box)):
            served = in_stem
            cross_cylinder(particles, served, body)
        elif count_bits(in_box) > count_bits(in_hat):
            served = in_box
            cross_box(particles, served, body, holes)
        else:
            served = in_hat
            cross_hat(particles, served, body)
        work += count_bits(served)

        waiting = waiting_lanes(particles, served, batch.t_max)
        while waiting:
            lane = lowest_bit(waiting)
            bit = 1 << lane
            waiting ^= bit
            time = particles[TIME, lane]
            if time <= batch.t_max and particles[CELL, lane] != HOLE:
                skip_ball(particles, lane, body.rho, batch.t_max)
            else:
                batch.times[numbers[lane]] = math.inf if time > batch.t_max else time
                busy ^= bit
    return KernelProgress(busy, launched, 0, work)
