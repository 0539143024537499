"""What the general kernel records of each particle's way out.

Those that leave are collected, so that their directions and coordinates are worked out a vector at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, subroutine
from engine.kernels.plane.coordinates import BoundaryChart, Z, locate
from engine.kernels.plane.starts import SINE
from engine.kernels.plane.state import FLIGHT, GRADIENT_X, GRADIENT_Y, LANDED, NEXT_WALL
from engine.kernels.scalar.tracer import PIECE, VX, VY, X, Y
from engine.kernels.simd.lanes import ALL_LANES, check_lanes
from engine.kernels.simd.memory import Particles
from engine.kernels.simd.trig import polar_angle
from engine.kernels.simd.vector import Vector, where
from engine.kernels.simd.vectorize import vectorized

# A collected particle has its number in the batch, the refractive index of what it went through, and then its angle.
_NUMBER, _INDEX, _ANGLE = FLIGHT, NEXT_WALL, LANDED


class Fates(NamedTuple):
    """The arrays of `engine.simulation.escapes.Escapes`. The kernel fills `z` and `sin_theta` if they have entries."""

    time: np.ndarray
    hole: np.ndarray
    z: np.ndarray
    sin_theta: np.ndarray
    collisions: np.ndarray
    in_island: np.ndarray
    angle: np.ndarray


@inlined
def record_staying(fates: Fates, number: np.uint64) -> None:
    fates.hole[number] = 0
    fates.angle[number] = math.nan
    if len(fates.z):
        fates.z[number] = fates.sin_theta[number] = math.nan


@inlined
def collect(particles: np.ndarray, lane: int, number: np.uint64, index: float, into: np.ndarray, slot: int) -> None:
    """Keep the last collision of a particle that has left through a wall of this refractive index."""
    for row in (PIECE, X, Y, VX, VY, GRADIENT_X, GRADIENT_Y):
        into[row, slot] = particles[row, lane]
    into[_NUMBER, slot], into[_INDEX, slot] = np.int64(number), index


@subroutine
def record_collected(collected: np.ndarray, count: int, chart: BoundaryChart, margin: float, fates: Fates) -> None:
    check_lanes(collected)
    _refract(collected, ALL_LANES)
    for slot in range(count):
        fates.angle[np.uint64(np.int64(collected[_NUMBER, slot]))] = collected[_ANGLE, slot]
    if len(fates.z):
        locate(collected, count, chart, margin)
        for slot in range(count):
            number = np.uint64(np.int64(collected[_NUMBER, slot]))
            fates.z[number], fates.sin_theta[number] = collected[Z, slot], collected[SINE, slot]


@vectorized
def _refract(collected: Particles) -> None:
    """By Snell's law. SINE gets the sin θ inside, for a z that has the table on its left."""
    gx, gy = collected[GRADIENT_X], collected[GRADIENT_Y]
    inside = _within_one((collected[VX] * gy - collected[VY] * gx) / (gx * gx + gy * gy).call("sqrt"))
    sin = _within_one(collected[_INDEX] * inside)
    cos = ((1 - sin) * (1 + sin)).call("sqrt")
    turns = polar_angle(sin * gy - cos * gx, -sin * gx - cos * gy)
    collected[SINE], collected[_ANGLE] = inside, where(turns < 1, turns * math.tau, 0.0)


def _within_one(sine: Vector) -> Vector:
    return sine.at_most(1.0).at_least(-1.0)
