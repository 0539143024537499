"""Where walls meet, other than at their joints: the intersection of conics, by implicitization.

Putting one wall's rational parametrization into another's equation gives a quartic, whose roots are the eigenvalues of
its companion matrix. So the true curves are tested, to rounding. The plain twin is `crosses_when_flattened` in
tests/outlines.py.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.shapes.paths.conic_arcs import ConicArcs, cross

_PAIRS = 2048  # at a time, so that a scribble is refused at its first crossing
_PARALLEL = 1e-5  # radians


class Contact(NamedTuple):
    """Two walls by their index, the earlier one first, and a point where they cross or only touch."""

    walls: tuple[int, int]
    point: complex
    is_crossing: bool


def first_contact(stretches: ConicArcs, tolerance: float) -> Contact | None:
    """A place where conics come within `tolerance` of each other. Neighbours may, from their joint until they part."""
    for rows, others in _pairs(stretches, tolerance):
        one = stretches.take(rows)
        other = stretches.take(others)
        u = _candidates(_quartic(one, other)[0])
        points = one.point(u)
        v = other.nearest(points)
        meets = abs(other.point(v) - points) <= tolerance
        for joint, is_joined in ((1, one.following == others), (-1, other.following == rows)):
            halfway = one.point((u + joint) / 2)
            has_parted = abs(other.point(other.nearest(halfway)) - halfway) > tolerance
            meets &= ~is_joined | has_parted | (u == -joint)
        # The two ends of a loop of two stretches are each the other joint's far end.
        meets &= ~((one.following == others) & (other.following == rows) & (abs(u) > 1 - 1e-6))
        if meets.any():
            is_steep = abs(np.sin(np.angle(one.heading(u) / other.heading(v)))) > _PARALLEL
            is_inside = (np.minimum(_to_joint(one, points, stretches), _to_joint(other, points, stretches))) > tolerance
            crosses = meets & is_steep & is_inside
            pair, which = np.argwhere((crosses if crosses.any() else meets).T)[0]
            first, second = sorted((int(one.wall[pair]), int(other.wall[pair])))
            return Contact((first, second), complex(points[which, pair]), bool(crosses.any()))
    return None


def _to_joint(some: ConicArcs, points: np.ndarray, stretches: ConicArcs) -> np.ndarray:
    """The distance to the nearer end of each one's wall."""
    first, last = np.searchsorted(stretches.wall, [some.wall, some.wall + 1])
    return np.minimum(abs(stretches.take(first).point(-1) - points), abs(stretches.take(last - 1).point(1) - points))


def overlapping_boxes(stretches: ConicArcs, tolerance: float) -> np.ndarray:
    """Each pair of rows, of two walls, whose boxes overlap."""
    low, high = stretches.boxes()
    reaches = (low[:, :, None] <= high[:, None] + tolerance).all(axis=0)
    return np.argwhere(reaches & reaches.T & (stretches.wall[:, None] < stretches.wall))


def _pairs(stretches: ConicArcs, tolerance: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The rows of the pairs that may meet, both ways round: their boxes overlap, and each reaches the other's curve."""
    pairs = overlapping_boxes(stretches, tolerance)
    pairs = pairs[~stretches.is_cubic[pairs].any(axis=1)]
    waiting = np.empty((0, 2), int)
    for first in range(0, len(pairs), _PAIRS):
        some = pairs[first : first + _PAIRS]
        if len(pairs) > 4 * len(stretches.wall):  # or else this filter costs more than it saves
            for way in (1, -1):
                quartic, slope = _quartic(*map(stretches.take, some.T[::way]))
                some = some[abs(quartic[0]) <= abs(quartic[1:]).sum(axis=0) + 2 * tolerance * slope]
        waiting = np.vstack([waiting, some])
        if len(waiting) and (len(waiting) >= _PAIRS or first + _PAIRS >= len(pairs)):
            yield waiting.ravel(), waiting[:, ::-1].ravel()
            waiting = waiting[:0]


def _quartic(one: ConicArcs, other: ConicArcs) -> tuple[np.ndarray, np.ndarray]:
    """The other's equation along one, by rising powers of u, and how fast it can grow with the distance from it."""
    swell = one.sag * one.bend
    apart = one.middle - other.middle
    xi, eta = other.components(np.array([apart, one.along, one.sag * one.inward + swell * apart]))
    rest = -other.bend * eta
    rest[0] += 1
    rest[2] += swell
    quartic = np.zeros((5, len(swell)))
    for power in range(3):
        quartic[power : power + 3] += eta[power] * rest - other.sag * xi[power] * xi
    return quartic, (abs(other.along) + 2 * other.sag) / abs(cross(other.along, other.inward))


def _candidates(quartic: np.ndarray) -> np.ndarray:
    """Rows of u: the two ends, and the roots. The real part of a complex root is where the walls nearly touch."""
    least = 1e-14 * abs(quartic).max(axis=0) + 1e-300  # lines have a lower degree
    companion = np.tile(np.eye(4, k=-1), (quartic.shape[1], 1, 1))
    companion[:, 0] = (-quartic[3::-1] / np.where(abs(quartic[4]) < least, least, quartic[4])).T
    roots = np.clip(np.linalg.eigvals(companion).real.T, -1, 1)
    value, slope = quartic[4], np.zeros_like(roots)
    for coefficient in quartic[3::-1]:
        value, slope = value * roots + coefficient, slope * roots + value
    step = np.divide(value, slope, out=np.zeros_like(roots), where=abs(value) < 1e-6 * abs(slope))  # Newton's
    return np.vstack([np.full_like(roots[:2], [[-1], [1]]), np.clip(roots - step, -1, 1)])
