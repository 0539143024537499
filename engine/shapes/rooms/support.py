"""The lines that just touch the barriers of an elliptic room, and their caustics.

A chord meets a connected set of barriers if its line meets their convex hull. For the direction ψ, that is when its
angular momentum ℓ lies between −h(ψ + π) and h(ψ), where h is the hull's support function. The line with ℓ = h(ψ) has
the caustic s² = h² + f²cos²ψ. Both are tabulated against ψ, on a grid that is halved until s² is nearly linear in each
step. So the grid closes in on each extremum, and gives the ends of the sea to nearly every digit.

All is in the upright room and in its radii. tests/theory/test_elliptic_rooms.py holds the result to traced orbits.
"""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.shapes.facts import Barrier, focus_of

NOISE = 4e-15  # of s²
RIM = 1 - 1e-13  # the s² of every line that touches the ellipse itself, whatever rounding says
_FIRST_STEPS = 4096
_HALVINGS = 30
_BEND = 2e-3  # the error of a straight line through a step of the grid, as a fraction of its rise
_JOINED = 1e-7  # radii between the ends of two barriers that are one


class Support(NamedTuple):
    """For directions `psi` that rise from 0 to 2π, the `momentum` h and the `caustic_squared` of the touching line."""

    psi: np.ndarray
    momentum: np.ndarray
    caustic_squared: np.ndarray

    @property
    def caustics(self) -> tuple[float, float]:
        """The least and the greatest s of a chord that meets the hull."""
        right, left = np.interp([math.pi / 2, 3 * math.pi / 2], self.psi, self.momentum)
        meets_short_axis = min(right, left) >= 0
        least = 0.0 if meets_short_axis else math.sqrt(self.caustic_squared.min())
        return least, math.sqrt(self.caustic_squared.max())


@lru_cache(maxsize=32)
def supports_of(barriers: tuple[Barrier, ...], height: float, begin: float) -> tuple[Support, ...]:
    """One for each connected set of a room's barriers. The room has this `height`, and its sector begins at `begin`."""
    return tuple(_tabulated(group, height, begin) for group in _connected(barriers))


def _ends_of(barrier: Barrier) -> tuple[complex, complex]:
    return cmath.rect(barrier.near, barrier.near_angle), cmath.rect(barrier.far, barrier.far_angle)


def _connected(barriers: tuple[Barrier, ...]) -> list[list[Barrier]]:
    groups: list[list[Barrier]] = []
    ends = {barrier: _ends_of(barrier) for barrier in barriers}

    def meets(barrier: Barrier, group: list[Barrier]) -> bool:
        return any(abs(own - end) < _JOINED for other in group for end in ends[other] for own in ends[barrier])

    for barrier in barriers:
        met = [group for group in groups if meets(barrier, group)]
        groups = [group for group in groups if group not in met]
        groups.append([barrier, *(other for group in met for other in group)])
    return groups


def _tabulated(group: list[Barrier], height: float, begin: float) -> Support:
    def columns_at(psi: np.ndarray) -> np.ndarray:
        # ℓ is a point's scalar product with this vector, in the frame of the barriers, where the ellipse is a circle.
        normal = (np.sin(psi) - 1j * height * np.cos(psi)) * cmath.rect(1, -begin)
        momentum = np.max([_support_of(barrier, normal) for barrier in group], axis=0)
        return np.array([psi, momentum, np.minimum(momentum**2 + (focus_of(height) * np.cos(psi)) ** 2, RIM)])

    grid = columns_at(np.linspace(0, math.tau, _FIRST_STEPS + 1))
    parts = [grid]
    low, high = grid[:, :-1], grid[:, 1:]
    for _ in range(_HALVINGS):
        middle = columns_at((low[0] + high[0]) / 2)
        is_bent = abs(middle[2] - (low[2] + high[2]) / 2) > _BEND * abs(high[2] - low[2]) + NOISE
        middle = middle[:, is_bent]
        parts.append(middle)
        low, high = np.hstack([low[:, is_bent], middle]), np.hstack([middle, high[:, is_bent]])
        if not is_bent.any():
            break
    columns = np.hstack(parts)
    return Support(*columns[:, columns[0].argsort()])


def _support_of(barrier: Barrier, normal: np.ndarray) -> np.ndarray:
    """The greatest scalar product of a point of the barrier with each vector."""
    ends = _ends_of(barrier)
    at_ends = np.maximum(*((end * normal.conj()).real for end in ends))
    if barrier.is_gap:
        centre, radius = 0j, 1.0
        angles = [barrier.near_angle, barrier.far_angle]
    elif barrier.radius < math.inf:
        centre, radius = cmath.rect(barrier.offset, barrier.axis), barrier.radius
        turned = cmath.rect(1, -barrier.axis)
        angles = [barrier.axis + barrier.side * abs(cmath.phase((end - centre) * turned)) for end in ends]
    else:
        return at_ends
    is_on_arc = (np.angle(normal) - min(angles)) % math.tau < max(angles) - min(angles)
    return np.where(is_on_arc, (centre * normal.conj()).real + radius * abs(normal), at_ends)
