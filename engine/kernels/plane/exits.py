"""What the general kernel records of each particle's way out, and the directions that follow from that record."""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, lean_kernel
from engine.kernels.plane.state import GRADIENT_X, GRADIENT_Y
from engine.kernels.scalar.tracer import PIECE, VX, VY, X, Y
from engine.kernels.simd.lanes import ALL_LANES, LANES, check_lanes
from engine.kernels.simd.memory import Particles
from engine.kernels.simd.trig import polar_angle
from engine.kernels.simd.vector import Vector, where
from engine.kernels.simd.vectorize import vectorized

LEAK = -1  # in place of a hole's number

# The rows of a block of exits, after PIECE, X, Y, VX and VY: the inward normal, of any length.
NORMAL_X, NORMAL_Y, EXIT_ROWS = range(VY + 1, VY + 4)


class Exits(NamedTuple):
    """What a batch records besides its times. With no entries in `collisions`, nothing is recorded.

    `holes` gets each particle's hole, which is 0 for none or LEAK. If it leaves, its last collision goes to `blocks`,
    each of which has a column for LANES particles. `collisions` gets their number up to its escape or `t_max`. Every
    busy lane collides once in an iteration, so that is a difference of two readings of `iterations[0]`, which counts
    them. The tracer sends off the given starts that are `delicate`.
    """

    holes: np.ndarray
    blocks: np.ndarray
    collisions: np.ndarray
    delicate: np.ndarray
    iterations: np.ndarray


def new_exits(count: int, delicate: np.ndarray) -> Exits:
    blocks = np.empty((math.ceil(count / LANES), EXIT_ROWS, LANES))
    return Exits(np.empty(count, np.int64), blocks, np.empty(count, np.int64), delicate, np.zeros(1, np.int64))


@inlined
def record_exit(particles: np.ndarray, lane: int, blocks: np.ndarray, number: np.uint64) -> None:
    block, column = number // np.uint64(LANES), number % np.uint64(LANES)
    for row in (PIECE, X, Y, VX, VY):
        blocks[block, row, column] = particles[row, lane]
    blocks[block, NORMAL_X, column] = particles[GRADIENT_X, lane]
    blocks[block, NORMAL_Y, column] = particles[GRADIENT_Y, lane]


@lean_kernel
def fill_angles(exits: Exits, refractive_index: float, angles: np.ndarray) -> None:
    """The direction of each ray outside, from 0 to under 2π, or nan. Afterwards a block has sin θ in place of VX."""
    for first in range(0, len(angles), LANES):
        block = exits.blocks[first // LANES]
        check_lanes(block)
        holes, block_angles = exits.holes[first : first + LANES], angles[first : first + LANES]
        _to_sines(block, ALL_LANES)
        for column in range(len(holes)):
            block[VY, column] = refractive_index if holes[column] == LEAK else 1.0
        _refract(block, ALL_LANES)
        for column in range(len(holes)):
            block_angles[column] = block[VY, column] if holes[column] else math.nan


@vectorized
def _to_sines(block: Particles) -> None:
    """The normal gets the length 1, and VX becomes sin θ, which is positive with the table on the ray's left."""
    nx, ny = block[NORMAL_X], block[NORMAL_Y]
    scale = 1 / (nx * nx + ny * ny).call("sqrt")
    block[NORMAL_X], block[NORMAL_Y] = nx * scale, ny * scale
    block[VX] = _within_one((block[VX] * ny - block[VY] * nx) * scale)


@vectorized
def _refract(block: Particles) -> None:
    """By Snell's law, with the index in VY, which becomes the angle. A hole has the index 1."""
    nx, ny = block[NORMAL_X], block[NORMAL_Y]
    sin = _within_one(block[VY] * block[VX])
    cos = ((1 - sin) * (1 + sin)).call("sqrt")
    turns = polar_angle(sin * ny - cos * nx, -sin * nx - cos * ny)
    block[VY] = where(turns < 1, turns * math.tau, 0.0)


def _within_one(sine: Vector) -> Vector:
    return sine.at_most(1.0).at_least(-1.0)
