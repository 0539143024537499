"""Trigonometry on SIMD vectors, by Chebyshev interpolation. It is good to a few times a double's rounding.

Angles are in turns, so that reducing one to its fractional part is exact.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from engine.kernels.simd.vector import Vector, where

_TAN_SIXTEENTH = math.tan(math.pi / 8)  # of a turn


def _even(function: Callable[[np.ndarray], np.ndarray], reach: float, degree: int, square: Vector) -> Vector:
    """An even function of x, for |x| ≤ reach, from x². Estrin's scheme pairs the terms, so few wait for each other."""
    fit = Chebyshev.interpolate(lambda squares: function(np.sqrt(squares)), degree, [0, reach**2])
    terms = [square.like(float(term.real)) for term in fit.convert(kind=Polynomial).coef]
    while len(terms) > 1:
        paired = [low + high * square for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms = paired + terms[2 * len(paired) :]
        square = square * square
    return terms[0]


def cos_sin(turns: Vector) -> tuple[Vector, Vector]:
    """From those of half the angle."""
    fraction = turns - turns.call("rint")
    cos = _even(lambda x: np.cos(math.pi * x), 0.5, 8, fraction * fraction)
    sin = _even(lambda x: np.sin(math.pi * x) / x, 0.5, 7, fraction * fraction) * fraction
    return cos * cos - sin * sin, (cos + cos) * sin


def angle_of(x: Vector, y: Vector) -> Vector:
    """The polar angle of a point with x, y ≥ 0. It is measured from the middle of its octant."""
    small, large = x.at_most(y), x.at_least(y)
    slope = (small - _TAN_SIXTEENTH * large) / (large + _TAN_SIXTEENTH * small)
    from_axis = 1 / 16 + slope * _even(lambda t: np.arctan(t) / t / math.tau, _TAN_SIXTEENTH, 10, slope * slope)
    return where(y > x, 0.25 - from_axis, from_axis)


def polar_angle(x: Vector, y: Vector) -> Vector:
    """That of any point but the origin, from 0 to 1."""
    from_x_axis = angle_of(abs(x), abs(y)).at_least(0.0)
    in_upper_half = where(x < 0, 0.5 - from_x_axis, from_x_axis)
    return where(y < 0, 1 - in_upper_half, in_upper_half)


def rotated(x: Vector, y: Vector, cos: Vector, sin: Vector) -> tuple[Vector, Vector]:
    return x * cos - y * sin, x * sin + y * cos
