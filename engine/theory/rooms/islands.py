"""The measure of a room's island: the orbits whose caustic keeps them from the way out.

A circle has closed forms (eqs. 26–28 of Dettmann and Georgiou, arXiv:1011.0782). In an ellipse they are integrals
over the caustics, by tanh-sinh quadrature. tests/shapes/test_every_shape.py compares both with counts of random draws.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.shapes.facts import Room
from engine.shapes.pieces import Piece
from engine.theory.rooms.rotation import Rotation

# The tanh-sinh rule, which doesn't mind the logarithm at the foci or the root at s = 1.
_STEPS = np.linspace(-3, 3, 61)
_NODES = 1 / (1 + np.exp(-math.pi * np.sinh(_STEPS)))
_WEIGHTS = (_STEPS[1] - _STEPS[0]) * math.pi * np.cosh(_STEPS) * _NODES * _NODES[::-1]

# The midpoint rule along a wall, with nodes that crowd towards its ends, where a thin sea has most of its measure.
_WALL_ENDS = (1 - np.cos(np.linspace(0, math.pi, 4097))) / 2
_ALONG_WALL = (_WALL_ENDS[1:] + _WALL_ENDS[:-1]) / 2


class _Island(NamedTuple):
    """What `island_size_of` and `island_area_of` give, at radius 1."""

    size: float
    area: float


def island_size(reach: Any, opening: float, floor: bool = True) -> Any:
    """The area in (z, sin θ) of the orbits with |ℓ| > reach, in a circle of radius 1 (eq. 26), or an array of them."""
    on_floor = np.sqrt((1 - reach) * (1 + reach)) - reach * np.arccos(reach) if floor else 0.0
    return 4 * (on_floor + opening / 2 * (1 - reach))


def sea_of_half_disc(reach: float) -> float:
    """The part of the area of a half disc of radius 1 that belongs to the orbits with |ℓ| < reach (eq. 28)."""
    return math.asin(reach) + reach * math.sqrt(1 - reach**2)


def island_of_dome(reach: float) -> float:
    """S·A: the surface of a unit hemisphere and its floor, weighted by the fraction of orbits with |ℓ| > reach."""
    gap = (1 - reach) * (1 + reach)
    return 2 * (math.pi * gap + reach * math.sqrt(gap) - (2 * reach**2 - 1) * math.acos(reach))


def sea_of_dome(reach: float) -> float:
    """The part of that hemisphere's volume that belongs to the orbits with |ℓ| < reach."""
    return 2 * math.pi / 3 * (1 - ((1 - reach) * (1 + reach)) ** 1.5)


def island_size_of(room: Room) -> float:
    """The area in (z, sin θ) of a room's island."""
    if room.height == 1:
        return room.radius * float(island_size(room.reach, room.opening, room.floor))
    return room.radius * _of_ellipse(room).size


def island_area_of(room: Room) -> float:
    """The room's area times the fraction of its flow that is regular."""
    if room.height == 1:
        return room.radius**2 * room.opening * (0.5 - sea_of_half_disc(room.reach) / math.pi)
    return room.radius**2 * _of_ellipse(room).area


def island_size_on(room: Room, piece: Piece) -> float:
    """The area in (z, sin θ) that a room's island has on one piece of its walls.

    At each point the caustic's square is a quadratic form in the direction: s² = mean + swing·cos 2(θ − θ₀).
    """
    along = piece.length * _ALONG_WALL
    x, y = piece.point(along)
    tangent_x, tangent_y = piece.tangent(along)
    headings = (tangent_x + 1j * tangent_y) * np.array([[1j], [(1 + 1j) / math.sqrt(2)], [1]])  # θ = 0, π/4 and π/2
    normal, slanted, grazing = room.caustic(x, y, headings.real, headings.imag) ** 2
    mean = (normal + grazing) / 2
    form = (normal - mean) + 1j * (slanted - mean)
    swing, theta_0 = abs(form), np.angle(form) / 2

    def fraction_above(s: float) -> np.ndarray:
        half_width = np.arccos(np.clip((s * s - mean) / np.maximum(swing, 1e-300), -1, 1)) / 2
        return _flux_up_to(theta_0 + half_width) - _flux_up_to(theta_0 - half_width)

    regular = np.zeros(len(along))
    if room.reach < 1:
        regular += fraction_above(room.reach)
    if room.inner > 0:
        regular += 1 - fraction_above(room.inner)
    return 2 * piece.length * float(np.diff(_WALL_ENDS) @ np.where(room.is_within(x, y), regular, 0))


def _flux_up_to(theta: np.ndarray) -> np.ndarray:
    """∫ |cos θ| dθ/2 from 0, which grows by 1 in each half turn."""
    half_turns = np.round(theta / math.pi)
    return half_turns + np.sin(theta - math.pi * half_turns) / 2


def _of_ellipse(room: Room) -> _Island:
    """∫ μ ds and ∫ W·L̄ ds/2π for each half, over the island's caustics, in the terms of `Rotation`."""
    rotation = Rotation(room)
    size = 0.0
    area = 0.0
    for low, high in ((room.reach, 1), (0, room.inner)):
        if low < high:
            s = low + (high - low) * _NODES
            weights = (high - low) * _WEIGHTS
            size += float(weights @ rotation.birkhoff_density(s))
            area += float(weights @ (rotation.chords(s) * rotation.mean_chord(s))) / (2 * math.pi)
    return _Island(size, area * (room.opening / math.pi))
