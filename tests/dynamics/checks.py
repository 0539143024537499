"""What every traced path must satisfy, worked out from the table's corners without the tracer's help."""

import itertools

import numpy as np

from engine import Mushroom, Stop
from engine.dynamics.billiard import billiard_of
from engine.kernels.tracer import FLYING, VX, VY, T, X, Y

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


def assert_sound(table, path):
    """The path is on the boundary at speed 1, and flies straight and inside the table between its collisions."""
    assert np.isfinite(path).all()
    x, y, flight = path[:, X], path[:, Y], np.diff(path[:, T])
    assert distance_to_boundary(table, x, y).max() < 1e-12
    assert np.abs(np.hypot(path[:, VX], path[:, VY]) - 1).max() < 1e-14
    assert (flight >= 0).all()
    assert np.abs(np.hypot(np.diff(x), np.diff(y)) - flight).max(initial=0) < 1e-7
    missed = np.hypot(np.diff(x) - flight * path[:-1, VX], np.diff(y) - flight * path[:-1, VY])[1:]
    assert missed.max(initial=0) < 1e-7
    for share in (0.01, 0.5, 0.99):
        assert inside(table, x[:-1] + share * np.diff(x), y[:-1] + share * np.diff(y)).all()


def sound_path(table, z, sin_theta, collisions=60):
    billiard = billiard_of(table, closed=True)
    path, fate = billiard.trace(billiard.states(np.array([z]), np.array([sin_theta]))[0], collisions, Stop())
    assert fate == FLYING
    assert_sound(table, path)
    return path
