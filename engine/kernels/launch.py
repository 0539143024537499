"""Starts for the fast flight: drawing the chaotic ones, and turning Birkhoff coordinates into lines."""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.lanes import ARC, CLOCK, DONE, HAT, MOMENTUM, STAY, STEM, VX, VY, Hat, inlined, lane_range, part
from engine.kernels.random import uniform

_GRAZING = 1e-8  # the least cos θ, at which sin θ already rounds to 1
_SINE_SERIES = tuple((-1) ** n / math.factorial(2 * n + 1) for n in reversed(range(9)))

# Before it is launched, a start has its Birkhoff coordinates in these rows.
Z, SIN_THETA = VX, VY

# A straight wall: its first z, its direction t, and x × t and x·t at its first point x.
Side = tuple[float, float, float, float, float]


class Boundary(NamedTuple):
    """The straight walls in order of z. One that the table lacks starts where the next one does."""

    left_base: Side
    left_stem: Side
    foot: Side
    right_stem: Side
    right_base: Side
    perimeter: float


@inlined
def _sin_cos(angle: float) -> tuple[float, float]:
    """For |angle| ≤ π, from the series at a quarter of it. The library's functions would not vectorise."""
    quarter = angle / 4
    sin = 0.0
    for term in range(len(_SINE_SERIES)):
        sin = sin * (quarter * quarter) + _SINE_SERIES[term]
    sin *= quarter
    sin, cos = 2 * sin * math.sqrt(1 - sin * sin), 1 - 2 * sin * sin
    return 2 * sin * cos, (cos - sin) * (cos + sin)


@part
def launch(bank: np.ndarray, count: int, hat: Hat, boundary: Boundary) -> None:
    """Turn each lane's (z, sin θ) into its line. A regular start is DONE at once."""
    for lane in lane_range(count):
        z, sin = bank[Z + lane], bank[SIN_THETA + lane]
        cos = max(math.sqrt((1 - sin) * (1 + sin)), _GRAZING)
        wall = boundary.left_stem if z >= boundary.left_stem[0] else boundary.left_base
        wall = boundary.foot if z >= boundary.foot[0] else wall
        wall = boundary.right_stem if z >= boundary.right_stem[0] else wall
        wall = boundary.right_base if z >= boundary.right_base[0] else wall
        first_z, tx, ty, distance, along = wall
        on_arc = z < hat.opening
        arc_sin, arc_cos = _sin_cos(z - hat.opening / 2)
        tx, ty, distance, along = (-arc_cos, -arc_sin, 1.0, 0.0) if on_arc else (tx, ty, distance, along + (z - first_z))
        momentum = distance * sin + along * cos
        in_stem = (z >= boundary.left_stem[0]) & (z < boundary.right_base[0])
        bank[VX + lane], bank[VY + lane] = sin * tx - cos * ty, sin * ty + cos * tx
        bank[MOMENTUM + lane], bank[CLOCK + lane] = momentum, distance * cos - along * sin
        bank[STAY + lane] = STEM if in_stem else DONE if abs(momentum) > hat.rho else ARC if on_arc else HAT


@inlined
def _propose(hat: Hat, boundary: Boundary, first: float, second: float) -> tuple[float, float]:
    """A uniform (z, sin θ) from a set a little larger than the chaotic starts, with z = −1 if it is regular.

    On a base wall at radius r, that set is 1 − |sin θ| < (ρ/r)², in which 1/r is uniform.
    """
    arc, stem = hat.rho * hat.opening, boundary.right_base[0] - boundary.left_stem[0]
    base = hat.rho * (1 - hat.rho)
    place, sin = first * (arc + stem + 2 * base), 2 * second - 1
    beyond = place - (arc + stem + base)
    nearness = hat.rho + abs(beyond) * (1 / hat.rho)  # ρ/r
    from_corner = hat.rho / nearness - hat.rho
    base_z = boundary.left_stem[0] - from_corner if beyond < 0 else boundary.right_base[0] + from_corner
    base_z = base_z if abs(sin) * (2 - abs(sin) * nearness * nearness) <= 1 else -1.0
    z, sin = (
        (base_z, math.copysign(1 - abs(sin) * nearness * nearness, sin))
        if place >= arc + stem
        else (place * (1 / hat.rho), hat.rho * sin)
        if place < arc
        else (boundary.left_stem[0] + (place - arc), sin)
    )
    return z, sin


@part
def draw(bank: np.ndarray, count: int, hat: Hat, boundary: Boundary, seed: np.uint64, first: int) -> None:
    """Give the lanes the (z, sin θ) of the chaotic particles from number `first` on."""
    for lane in lane_range(count):
        index = first + np.int64(lane)
        bank[Z + lane], bank[SIN_THETA + lane] = uniform(seed, index, 0), uniform(seed, index, 1)
    for lane in lane_range(count):
        bank[Z + lane], bank[SIN_THETA + lane] = _propose(hat, boundary, bank[Z + lane], bank[SIN_THETA + lane])
    for lane in lane_range(count):
        index, used = first + np.int64(lane), 2
        while bank[Z + lane] < 0:
            again = _propose(hat, boundary, uniform(seed, index, used), uniform(seed, index, used + 1))
            bank[Z + lane], bank[SIN_THETA + lane] = again
            used += 2
