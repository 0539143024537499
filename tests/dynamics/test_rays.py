"""The start of a ray gives an orbit along that very ray, or the ray is refused."""

import math
from itertools import combinations, product

import numpy as np
import pytest

from engine import InputError, Mushroom, start_from_ray, trace_orbit


def assert_passes(table, point, heading):
    orbit = trace_orbit(table, *start_from_ray(table, point.real, point.imag, heading.real, heading.imag), collisions=1)
    first, second = orbit.x + 1j * orbit.y
    assert abs(point - first) + abs(second - point) == pytest.approx(abs(second - first), abs=1e-6)
    if abs(second - first) > 1e-6:
        assert abs((second - first) / abs(second - first) - heading / abs(heading)) < 1e-6


@pytest.mark.parametrize(("x", "vy"), [*product([0.5, -0.5], [1, -1])])
def test_a_start_along_a_stems_wall_is_refused_or_passes_the_point(x, vy):
    try:
        assert_passes(Mushroom("1/2", stem="rectangular"), complex(x, -0.25), 1j * vy)
    except InputError as error:
        assert f"({x}, -0.25) only touches" in str(error)


@pytest.mark.parametrize(
    ("rho", "alpha", "stem"), [*product(["1/2", "1"], ["1/4", "1/2", "3/4"], ["triangular", "rectangular"])]
)
def test_rays_along_walls_and_through_corners(rho, alpha, stem):
    table, traced = Mushroom(rho, alpha, stem=stem), 0
    for first, second in combinations(table.corners @ [1, 1j], 2):
        for share, turn in product([-0.3, 0, 0.25, 1, 1.3], [0, 1e-15, -1e-9, math.pi, math.pi + 1e-12, 0.3]):
            try:
                assert_passes(table, first + share * (second - first), (second - first) * np.exp(1j * turn))
            except InputError:
                continue
            traced += 1
    assert traced > 10
