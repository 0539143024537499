"""Hierarchical polynomials on the triangle (0, 0), (1, 0), (0, 1), whose points are written ξ + iη.

There is one function for each vertex, then p − 1 for each of the `SIDES`, where p is the order. These are the
skeleton, which neighbours share. The rest vanish on all sides. The functions of one order are among those of the next.
"""

from functools import cache

import numpy as np

VERTICES = np.array([0, 1, 1j])
SIDES = np.array([(0, 1), (0, 2), (1, 2)])
_STEP = 1e-30  # of a derivative by a complex step, which loses no digits


def _jacobi(count: int, a: int, b: int, x: np.ndarray, scale: np.ndarray | float = 1.0) -> list[np.ndarray]:
    """scaleⁿ·Pₙ(x/scale) for the first Jacobi polynomials with the weights (a, b)."""
    rows = [np.ones_like(x), ((a + b + 2) * x + (a - b) * scale) / 2]
    for n in range(2, count):
        c = 2 * n + a + b
        last = (c - 1) * (c * (c - 2) * x + (a * a - b * b) * scale) * rows[-1]
        before = 2 * (n + a - 1) * (n + b - 1) * c * scale**2 * rows[-2]
        rows.append((last - before) / (2 * n * (n + a + b) * (c - 2)))
    return rows[:count]


def _functions(order: int, xi: np.ndarray, eta: np.ndarray) -> np.ndarray:
    weights = [1 - xi - eta, xi, eta]
    rows = list(weights)
    for first, second in SIDES:
        a, b = weights[first], weights[second]
        rows += [4 * a * b * each for each in _jacobi(order - 1, 1, 1, b - a, a + b)]
    bubble = 27 * weights[0] * xi * eta
    across = _jacobi(order - 2, 2, 2, xi - weights[0], 1 - eta)
    up = [_jacobi(order - 2 - i, 2 * i + 5, 2, 2 * eta - 1) for i in range(order - 2)]
    rows += [bubble * across[i] * up[i][degree - i] for degree in range(order - 2) for i in range(degree + 1)]
    return np.stack(rows, axis=-1)


def values(order: int, points: np.ndarray) -> np.ndarray:
    """All functions at the points, along a new last axis."""
    return _functions(order, points.real, points.imag)


def slopes(order: int, points: np.ndarray) -> np.ndarray:
    """Their derivatives by ξ and by η, along a new first axis."""
    steps = np.multiply.outer(1j * _STEP * np.eye(2), np.ones(points.shape))
    return _functions(order, points.real + steps[0], points.imag + steps[1]).imag / _STEP


def places_within(order: int, higher: int) -> np.ndarray:
    """Where the functions of an order stand among those of a higher one."""
    sides = 3 + (higher - 1) * np.arange(3)[:, None] + np.arange(order - 1)
    return np.r_[0:3, sides.ravel(), 3 * higher + np.arange((order - 1) * (order - 2) // 2)]


@cache
def gauss(count: int) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and weights of the Gauss–Legendre rule from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@cache
def quadrature(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Points and weights on the triangle, which integrate a product of two functions exactly."""
    nodes, weights = gauss(order + 2)
    points = np.outer(1 - nodes, nodes) + 1j * nodes[:, None]
    return points.ravel(), np.outer(weights * (1 - nodes), weights).ravel()


@cache
def tabulated(order: int, rule: int) -> tuple[np.ndarray, np.ndarray]:
    """The `values` and the `slopes` at the points of the quadrature for the order `rule`."""
    points = quadrature(rule)[0]
    return values(order, points), slopes(order, points)


@cache
def monomials(order: int) -> np.ndarray:
    """Each function's coefficients of (ξ − ⅓)^i·(η − ⅓)^j, as an array [function, i, j]."""
    points = quadrature(order)[0] - (1 + 1j) / 3
    i, j = np.nonzero(np.add.outer(np.arange(order + 1), np.arange(order + 1)) <= order)
    powers = points.real[:, None] ** i * points.imag[:, None] ** j
    sizes = np.linalg.norm(powers, axis=0)
    table = np.zeros((len(i), order + 1, order + 1))
    table[:, i, j] = np.linalg.lstsq(powers / sizes, tabulated(order, order)[0])[0].T / sizes
    return table
