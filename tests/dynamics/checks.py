"""What every traced path must satisfy, worked out from the table's corners without the tracer's help."""

import itertools

import numpy as np

from engine import Mushroom, Outline, Stop
from engine.dynamics.billiard import billiard_of
from engine.kernels.scalar.step import FLYING
from engine.kernels.scalar.tracer import VX, VY, T, X, Y

LIMIT_TABLES = [
    Mushroom(rho, alpha, length, stem, [])
    for rho, alpha, length, stem in itertools.product(
        ["0.001", "0.999999", "1"], ["0.02", "1/2", "0.98"], [0.01, 100], ["triangular", "rectangular"]
    )
]
PLAIN_TABLES = [
    Mushroom(rho, alpha, length, stem, [])
    for (rho, alpha, length), stem in itertools.product(
        [("0.815", "1/2", 1), ("0.5", "1/2", 0.5), ("1", "1/2", 1), ("0.6", "1/4", 1), ("0.75", "3/4", 1)],
        ["triangular", "rectangular"],
    )
]


def table_id(table):
    return f"{table.rho}-{table.alpha}-{table.length:g}-{table.stem}"


def distance_to_boundary(table, x, y):
    point, corners = x + 1j * y, table.corners @ [1, 1j]
    facing_arc = np.abs(np.arctan2(x, y)) <= np.pi * float(table.alpha)
    distances = [np.where(facing_arc, np.abs(np.abs(point) - 1), np.inf)]
    for start, end in itertools.pairwise(corners):
        share = np.clip(((point - start) / (end - start)).real, 0, 1)
        distances.append(np.abs(point - start - share * (end - start)))
    return np.min(distances, axis=0)


def in_stem(table, x, y):
    """Whether points are in the polygon from the origin round the stem, by counting crossings."""
    corners = table.corners if table.rho.fraction == 1 else table.corners[1:-1]
    inside = np.zeros(np.shape(x), bool)
    for (ax, ay), (bx, by) in itertools.pairwise([(0, 0), *corners, (0, 0)]):
        if ay != by:
            inside ^= ((ay > y) != (by > y)) & (x < ax + (y - ay) * (bx - ax) / (by - ay))
    return inside


def inside(table, x, y, margin=1e-12):
    in_hat = (np.hypot(x, y) <= 1) & (np.abs(np.arctan2(x, y)) <= np.pi * float(table.alpha) + 1e-12)
    return in_hat | in_stem(table, x, y) | (distance_to_boundary(table, x, y) < margin) | (np.hypot(x, y) < margin)


def assert_sound(table, paths):
    """The paths are on the boundary at speed 1, and fly straight and inside the table between their collisions."""
    assert np.isfinite(paths).all()
    x, y, vx, vy, flight = paths[..., X], paths[..., Y], paths[..., VX], paths[..., VY], np.diff(paths[..., T])
    assert distance_to_boundary(table, x, y).max() < 1e-12
    assert np.abs(np.hypot(vx, vy) - 1).max() < 1e-14
    assert (flight >= 0).all()
    assert np.abs(np.hypot(np.diff(x), np.diff(y)) - flight).max() < 1e-7
    # A tangent start is turned a little before it flies, so the first flight's direction is left out.
    assert np.hypot(np.diff(x) - flight * vx[..., :-1], np.diff(y) - flight * vy[..., :-1])[..., 1:].max() < 1e-7
    for share in (0.01, 0.5, 0.99):
        assert inside(table, x[..., :-1] + share * np.diff(x), y[..., :-1] + share * np.diff(y)).all()


def assert_sound_from(table, states, collisions):
    paths, fates = zip(
        *(billiard_of(table, closed=True).trace(state, collisions, Stop()) for state in states), strict=True
    )
    assert set(fates) == {FLYING}
    assert_sound(table, np.array(paths))


def states_of(table, starts):
    """The states of a list of (z, sin θ)."""
    return billiard_of(table).states(*np.array(starts, float).T)


def nth(stream, count):
    return next(itertools.islice(stream, count - 1, None))


class _WithoutRooms(Outline):
    rooms = ()


def without_rooms(table):
    """The closed table as an outline whose islands theory doesn't know."""
    return _WithoutRooms(Outline.of(table).outline.text, holes=[])
