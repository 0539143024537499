"""The exit set of a circular room with any barriers, as the union of their shadows.

A chord with the caustic s, whose middle is at the angle m, passes through the point (r, a) if m = a ± arccos(s/r). So a
barrier casts two shadows on m, one for each sign. A shadow ends at the chords through the barrier's ends, or at those
tangent to it. A floor adds the mirror images −m. The phase is u = m/circle − ½, where `circle` is 2π, or twice the
opening of a sector.

tests/theory/test_derived_rooms.py compares what follows from it with traced orbits.
"""

import math
from collections.abc import Iterator

import numpy as np

from engine.shapes.facts import Barrier, Room

_SLIVER = 1e-13  # turns. Two shadows that are this near meet, since their barriers do
_TINY = 1e-300


def shadows_in(room: Room, circle: float, s: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """The exit set at the caustics s + residual, in the form of `Rotation.exit_set`."""
    shape = np.broadcast_shapes(np.shape(s), np.shape(residual))
    s, residual = (np.broadcast_to(each, shape).ravel() for each in (s, residual))
    shadows = [shadow for barrier in room.barriers for shadow in _shadows_of(barrier, s, residual)]
    low, high = np.array(shadows).swapaxes(0, 1) / circle
    if room.floor:
        low, high = np.concatenate([low, -high]), np.concatenate([high, -low])
    edges = union_of(low - 0.5, high - low)
    return edges.reshape(len(edges), *shape)


def _shadows_of(barrier: Barrier, s: np.ndarray, residual: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The least and the greatest m of each of its two shadows. They are nan where the chords pass outside it."""
    near, far = barrier.near, barrier.far
    least = np.clip(s, near, far)
    radii = [least, np.full(len(s), far)]
    angles = [
        np.where(least == near, barrier.near_angle, _angle_at(barrier, least)),
        np.full(len(s), barrier.far_angle),
    ]
    if barrier.radius < math.inf and near < far:
        power = (barrier.offset - barrier.radius) * (barrier.offset + barrier.radius)
        for side in (-1, 1):  # the distances at which chords touch its circle
            touching = np.sqrt(np.maximum(power + 2 * side * barrier.radius * s, 0)).clip(least, far)
            radii.append(touching)
            at_end = [touching == least, touching == far]
            angles.append(np.select(at_end, angles[:2], _angle_at(barrier, touching)))
    r = np.array(radii)
    beyond = np.where(r == s, 0, np.maximum(r - s - residual, 0))
    beyond[1] = np.where(far - s > residual, far - s - residual, np.nan)
    half_angle = np.arctan2(np.sqrt(beyond * (r + s)), s)
    for middles in (angles + half_angle, angles - half_angle):
        yield middles.min(axis=0), middles.max(axis=0)


def _angle_at(barrier: Barrier, r: np.ndarray) -> np.ndarray:
    """The angle of the barrier's point at the distance r from the centre."""
    offset, radius = barrier.offset, barrier.radius
    if radius == math.inf:
        cosine = offset / np.maximum(r, _TINY)
    else:
        cosine = (r * r + (offset - radius) * (offset + radius)) / np.maximum(2 * r * offset, _TINY)
    return barrier.axis + barrier.side * np.arccos(cosine.clip(-1, 1))


def union_of(starts: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """The rising edges of the union of intervals on the circle, for each column. An interval of nan is none.

    A column that has fewer intervals than another repeats its last edge.
    """
    columns = np.arange(starts.shape[1])
    is_none = np.isnan(widths)
    # One that is none becomes a point at the start of the widest.
    widths = np.where(is_none, 0, widths)
    origin = np.nan_to_num(starts[widths.argmax(axis=0), columns])
    starts = np.where(is_none, 0, (starts - origin) % 1)
    order = starts.argsort(axis=0)
    starts, widths = (np.take_along_axis(each, order, axis=0) for each in (starts, widths))
    ends = starts + widths
    ends = np.maximum.accumulate(np.maximum(ends, ends.max(axis=0) - 1), axis=0)  # the last may wrap round
    is_first = np.vstack([np.ones(len(columns), bool), starts[1:] > ends[:-1] + _SLIVER])
    is_last = np.roll(is_first, -1, axis=0)
    number = is_first.cumsum(axis=0) - 1
    edges = np.tile(ends[-1], (2 * max(number.max(initial=0) + 1, 2), 1))
    for is_edge, values, side in ((is_first, starts, 0), (is_last, ends, 1)):
        edges[2 * number[is_edge] + side, np.nonzero(is_edge)[1]] = values[is_edge]
    return origin + np.minimum(edges, 1)
