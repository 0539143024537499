"""A closed curve from a formula, as cubics whose curvature is continuous: the periodic cubic spline through its points.

The knots are evenly spaced in the curve's parameter, so the spline's equations are circulant, and a Fourier transform
solves them. The distance from the curve falls as the fourth power of the knots' spacing, and the error of the curvature
as its square. benchmarks/cubics.py shows that halving the tolerance changes no result.
"""

import math
from collections.abc import Callable

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.shapes.cubic import Cubic
from engine.shapes.pieces import Piece

TOLERANCE = 1e-6  # of the curve's mean radius
_KNOTS_STEP = 12  # their number is a multiple of this, so that the spline keeps a symmetry of order 2, 3, 4 or 6
_FEWEST_KNOTS = 48
_TESTED = np.array([[0.25], [0.5], [0.75]])  # values of u


def polar_loop(name: str, radius: Callable[[np.ndarray], np.ndarray], tolerance: float = TOLERANCE) -> list[Piece]:
    """The curve r(φ) as one wall, which runs anticlockwise from φ = 0. `radius` takes an array of φ."""

    def points(phi: np.ndarray) -> np.ndarray:
        r = np.broadcast_to(radius(phi), phi.shape)
        is_allowed = np.isfinite(r) & (r > 0)
        if not is_allowed.all():
            at = np.argmin(is_allowed)
            raise InputError(f"the radius of {name} must be above 0, not {r.flat[at]:.6g} at φ = {phi.flat[at]:.6g}")
        return r * np.exp(1j * phi)

    return spline_loop(name, points, tolerance)


def spline_loop(name: str, curve: Callable[[np.ndarray], np.ndarray], tolerance: float = TOLERANCE) -> list[Piece]:
    """A curve of the period 2π, whose points are x + iy, as one wall that is within the tolerance of it."""
    knots = _FEWEST_KNOTS
    while knots <= limits.WALLS_MAX:
        controls, error = _spline(curve, knots)
        if error <= tolerance:
            return [part for points in controls.T.tolist() for part in Cubic.through(name, *points).parts()]
        wanted = _KNOTS_STEP * math.ceil(knots * min((error / tolerance) ** 0.25, 2) / _KNOTS_STEP)
        knots = max(min(wanted, limits.WALLS_MAX // _KNOTS_STEP * _KNOTS_STEP), knots + _KNOTS_STEP)
    raise InputError(
        f"{name} must be smooth enough for {limits.WALLS_MAX} cubics to follow it to {tolerance:g} of its size, "
        f"and they are off by {error:.2g}"
    )


def _spline(curve: Callable[[np.ndarray], np.ndarray], knots: int) -> tuple[np.ndarray, float]:
    """Four rows of control points, and their largest distance from the curve, in its mean radii."""
    spacing = math.tau / knots
    phi = spacing * np.arange(knots)
    points = curve(phi)
    # The second derivatives agree if the handles d have d[k − 1] + 4·d[k] + d[k + 1] = P[k + 1] − P[k − 1].
    handles = np.fft.ifft(np.fft.fft(points) * 1j * np.sin(phi) / (2 + np.cos(phi)))
    controls = np.array([points, points + handles, np.roll(points - handles, -1), np.roll(points, -1)])
    spline = sum(math.comb(3, k) * _TESTED**k * (1 - _TESTED) ** (3 - k) * controls[k] for k in range(4))
    error = abs(spline - curve(phi + spacing * _TESTED)).max()
    return controls, float(error / abs(points - points.mean()).mean())
