"""The largest Lyapunov exponent by Benettin's algorithm: carry a tangent vector along an orbit, and renormalise it.

For the algorithm see Skokos, arXiv:0811.0882, and for billiards Datseris, Hupe and Fleischmann, arXiv:1904.05108.
The tangent vector is (δq, δφ): a nearby orbit's offset across the ray, in the table's units, and the difference of its
direction. Up to a common sign, which changes no length, the tangent map is

    a flight of time τ:                   δq → δq + τ·δφ
    a collision at the angle θ:           δφ → δφ − 2κ·δq/cos θ

where κ is the wall's curvature, positive if it focuses. The map is exact, so its only error is rounding. Its twin is
two nearby orbits of the tracer, in tests/dynamics/test_closed_table.py.
"""

import math

import numpy as np

from engine.kernels.jit import inlined, lean_kernel
from engine.kernels.scalar.step import Particle
from engine.kernels.scalar.tracer import T, read_state
from engine.kernels.scalar.walls import KIND, SEGMENT, UNIT, curvature, normal

_LARGEST_SQUARE = 1e60  # of the vector's length or its inverse. Renormalising only then is as exact, and cheaper


@inlined
def tangent_step(
    boundary: np.ndarray, after: Particle, flight: float, offset: float, angle: float
) -> tuple[float, float]:
    """The tangent vector (δq, δφ) after a flight and the collision that ends it."""
    unit = boundary[0, UNIT]
    offset += flight / unit * angle
    if boundary[after.piece, KIND] != SEGMENT:
        nx, ny = normal(boundary, after.piece, after.x, after.y)
        cos_theta = nx * after.vx + ny * after.vy
        angle -= 2 * unit * offset * curvature(boundary, after.piece, after.x, after.y) / cos_theta
    return offset, angle


@lean_kernel
def carry_tangent_vector(boundary: np.ndarray, path: np.ndarray, vector: np.ndarray, growth: np.ndarray) -> None:
    """Carry a unit `vector` along a path of states, in place, and fill `growth` with the log of its length at each."""
    offset, angle = vector[0], vector[1]
    growth[0] = divided_out = 0.0
    for row in range(1, len(path)):
        offset, angle = tangent_step(boundary, read_state(path, row), path[row, T] - path[row - 1, T], offset, angle)
        square = offset * offset + angle * angle
        growth[row] = divided_out + 0.5 * math.log(square)
        if not 1 / _LARGEST_SQUARE < square < _LARGEST_SQUARE or row == len(path) - 1:
            offset, angle = offset / math.sqrt(square), angle / math.sqrt(square)
            divided_out = growth[row]
    vector[0], vector[1] = offset, angle
