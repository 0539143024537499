"""Where a cubic meets another wall, other than at their joint: the intersection of curves, by subdivision.

A convex arc lies within a known distance of its chord. Two arcs are apart if their chords are further apart than that,
and else both are halved, until they are straight to within the tolerance. So the true curves are tested. The plain twin
is `crosses_when_flattened` in tests/outlines.py.
"""

import numpy as np

from engine.shapes.paths.conic_arcs import ConicArcs, cross
from engine.shapes.paths.contacts import Contact, overlapping_boxes

_PAIRS = 1024  # at a time, and the finest first, so that walls that lie on each other are refused at once
_PARALLEL = 1e-3  # radians
_FINEST = 1e-13  # of u
_FROM_JOINT = 2 * 0.5 ** np.arange(40, -0.1, -0.5)[:, None]  # values of 1 − |u|, up to the far end


def first_contact_of_cubic(arcs: ConicArcs, tolerance: float) -> Contact | None:
    """A place where a cubic comes within `tolerance` of a wall. Neighbours may, from their joint until they part."""
    if not arcs.is_cubic.any():
        return None
    pairs = overlapping_boxes(arcs, tolerance)
    pairs = pairs[arcs.is_cubic[pairs].any(axis=1)]
    pairs = pairs[~_part_at_once(arcs, pairs)]
    waiting = [(pairs, _ranges_to_search(arcs, pairs, tolerance))]
    while waiting:
        pairs, ranges = waiting.pop()
        if len(pairs) > _PAIRS:
            waiting.append((pairs[_PAIRS:], ranges[_PAIRS:]))
            pairs, ranges = pairs[:_PAIRS], ranges[:_PAIRS]
        (start, chord, sag), (other_start, other_chord, other_sag) = (
            _chords(arcs.take(pairs[:, side]), *ranges[:, side].T) for side in (0, 1)
        )
        distance, point = _nearest_approach(start, chord, other_start, other_chord)
        is_straight = sag + other_sag < tolerance / 4
        for row in np.flatnonzero(is_straight & (distance <= tolerance))[:1]:
            walls = arcs.wall[pairs[row]]
            ends = arcs.take(pairs[row]).point(np.array([[-1], [1]]))
            is_steep = abs(cross(chord[row], other_chord[row])) > _PARALLEL * abs(chord[row] * other_chord[row])
            is_crossing = is_steep and abs(ends - point[row]).min() > tolerance
            return Contact((int(walls[0]), int(walls[1])), complex(point[row]), bool(is_crossing))
        is_open = ~is_straight & (distance <= sag + other_sag + tolerance)
        if is_open.any():
            waiting.append(_halves(pairs[is_open], ranges[is_open], (other_sag > sag)[is_open].astype(int)))
    return None


def _part_at_once(arcs: ConicArcs, pairs: np.ndarray) -> np.ndarray:
    """Which pairs have a joint, and seen from there lie in different directions. That settles all but sharp corners."""
    one, other = arcs.take(pairs[:, 0]), arcs.take(pairs[:, 1])
    is_joined = (one.following == pairs[:, 1]) ^ (other.following == pairs[:, 0])
    opening = abs(np.angle((one.point(-1) - one.point(1)) / (other.point(1) - other.point(-1))))
    turns = sum(abs(np.angle(each.heading(1) / each.heading(-1))) for each in (one, other))
    return is_joined & (opening > turns + _PARALLEL)


def _ranges_to_search(arcs: ConicArcs, pairs: np.ndarray, tolerance: float) -> np.ndarray:
    """For each pair, the (low, high) of u on both. The first arc is left out from a joint until the two have parted."""
    ranges = np.tile([-1.0, 1.0], (len(pairs), 2, 1))
    for end, joint in enumerate((-1, 1)):
        rows = np.flatnonzero(arcs.following[pairs[:, 1 - end]] == pairs[:, end])
        if len(rows):
            one, other = arcs.take(pairs[rows, 0]), arcs.take(pairs[rows, 1])
            u = joint * (1 - _FROM_JOINT)
            points = one.point(u)
            has_parted = abs(other.point(other.nearest(points)) - points) > 4 * tolerance
            has_parted[-1] = True  # and if they never do, the far end is a contact
            ranges[rows, 0, end] = u[has_parted.argmax(axis=0), 0]
    return ranges


def _chords(arcs: ConicArcs, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The start and the chord of each arc from `low` to `high`, and a bound on its distance from that chord."""
    start = arcs.point(low)
    chord = arcs.point(high) - start
    turn = abs(np.angle(arcs.heading(high) / arcs.heading(low)))
    sag = np.where(turn < np.pi / 2, abs(chord) * np.tan(turn / 2) / 2, np.inf)
    return start, chord, np.where(abs(high - low) > _FINEST, sag, 0.0)


def _nearest_approach(
    start: np.ndarray, chord: np.ndarray, other_start: np.ndarray, other_chord: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The distance between two segments, and a point where they are that near: an end, or where their lines cross."""

    def to_segment(points: np.ndarray, first: np.ndarray, way: np.ndarray) -> np.ndarray:
        share = np.clip(np.nan_to_num(((points - first) / way).real), 0, 1)
        return abs(first + share * way - points)

    share = np.clip(np.nan_to_num(cross(other_start - start, other_chord) / cross(chord, other_chord)), 0, 1)
    points = np.array([start + share * chord, start, start + chord, other_start, other_start + other_chord])
    distances = np.vstack([to_segment(points[:3], other_start, other_chord), to_segment(points[3:], start, chord)])
    nearest = distances.argmin(axis=0), np.arange(len(start))
    return distances[nearest], points[nearest]


def _halves(pairs: np.ndarray, ranges: np.ndarray, side: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pair twice, with one half of its arc on that `side`."""
    rows = np.arange(len(pairs))
    lower, upper = ranges.copy(), ranges.copy()
    lower[rows, side, 1] = upper[rows, side, 0] = ranges[rows, side].mean(axis=1)
    return np.concatenate([pairs, pairs]), np.concatenate([lower, upper])
