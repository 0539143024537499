"""A piecewise polynomial on curved triangles, at many points. Newton's method finds each point's place in its triangle.

A place is ξ + iη, measured from the centroid of the triangle (0, 0), (1, 0), (0, 1). A polynomial is its coefficients
of ξ^i·η^j. tests/waves/test_modes.py compares the values with the exact modes of a disc.
"""

import numpy as np

from engine.kernels.jit import lean_kernel, subroutine

_SLACK = 1e-5  # of a triangle, so that no point falls between two, and a point on a wall is inside
_NEWTON_STEPS = 8


@subroutine
def _outside_by(xi: float, eta: float) -> float:
    return max(-xi, -eta, xi + eta) - 1 / 3


@subroutine
def _newton_step(miss: complex, by_xi: complex, by_eta: complex) -> complex:
    jacobian = by_xi.real * by_eta.imag - by_xi.imag * by_eta.real
    along_xi = miss.real * by_eta.imag - miss.imag * by_eta.real
    along_eta = by_xi.real * miss.imag - by_xi.imag * miss.real
    return complex(along_xi / jacobian, along_eta / jacobian)


@subroutine
def _place_in(maps: np.ndarray, element: int, point: complex, place: complex) -> complex:
    """The place that a curved triangle maps to the point, from a guess. It is far outside if there is none."""
    size = maps.shape[1]
    for _ in range(_NEWTON_STEPS):
        outside = _outside_by(place.real, place.imag)
        if outside > 0.1:  # where the map may fold, so come back towards the centroid
            place *= (1 / 3 + 0.1) / (1 / 3 + outside)
        xi, eta = place.real, place.imag
        value = by_xi = by_eta = 0j
        for i in range(size - 1, -1, -1):
            row = slope = 0j
            for j in range(size - 1 - i, -1, -1):
                slope = complex(slope.real * eta, slope.imag * eta) + row
                row = complex(row.real * eta, row.imag * eta) + maps[element, i, j]
            by_xi = by_xi * xi + value
            by_eta = by_eta * xi + slope
            value = value * xi + row
        step = _newton_step(point - value, by_xi, by_eta)
        place += step
        length = abs(step.real) + abs(step.imag)
        if length < 1e-4 or _outside_by(place.real, place.imag) > 0.02 + length:
            return place
    return 9 + 0j


@lean_kernel
def evaluate(
    points: np.ndarray,
    spans: np.ndarray,
    boxes: np.ndarray,
    is_curved: np.ndarray,
    maps: np.ndarray,
    polynomials: np.ndarray,
    values: np.ndarray,
) -> None:
    """Replace the nan in `values` for each point that lies in a triangle.

    Each triangle has the span of the points that are within its box in x, the box's two corners, and two polynomials:
    its map to x + iy, and the function.
    """
    size = polynomials.shape[1]
    for element in range(len(maps)):
        low, high = boxes[element, 0].imag, boxes[element, 1].imag
        for index in range(spans[element, 0], spans[element, 1]):
            point = points[index]
            if point.imag < low or point.imag > high or values[index] == values[index]:
                continue
            place = _newton_step(point - maps[element, 0, 0], maps[element, 1, 0], maps[element, 0, 1])
            if is_curved[element]:
                place = _place_in(maps, element, point, place)
            if _outside_by(place.real, place.imag) < _SLACK:
                value = 0.0
                for i in range(size - 1, -1, -1):
                    row = 0.0
                    for j in range(size - 1 - i, -1, -1):
                        row = row * place.imag + polynomials[element, i, j]
                    value = value * place.real + row
                values[index] = value
