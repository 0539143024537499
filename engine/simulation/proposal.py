"""The distribution from which the tail method draws its starts: a mixture of the uniform one and the strips."""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels import patches
from engine.shapes.mushroom import Mushroom
from engine.simulation.strips import NO_STRIPS, Strips, hat_strips, stem_strips
from engine.stop import Stop

_PLAIN_SHARE = 0.5  # bounds every weight by 2
_BANDS = 32  # cuts of |ℓ| that keep each base patch close to the curved region that it encloses


class Starts(NamedTuple):
    """`coordinates` has the rows z and sin θ. The starts that are `is_plain` are a uniform sample by themselves."""

    coordinates: np.ndarray
    weights: np.ndarray
    is_plain: np.ndarray


class Proposal:
    def __init__(self, table: Mushroom, t_max: float, stop: Stop) -> None:
        walls = {wall.name: wall for wall in table.walls}
        self._rho, self._corners = float(table.rho), (walls["left stem"].z_start, walls["right stem"].z_end)
        hat, ceiling = hat_strips(table, t_max, stop) if table.holes else (NO_STRIPS, math.inf)
        stem = stem_strips(table, t_max) if table.holes else NO_STRIPS
        rows, aimed = map(np.concatenate, zip(_hat_patches(table, hat), _stem_patches(table, stem), strict=True))
        is_open = _area(rows) > 0
        rows, aimed = rows[is_open], aimed[is_open]
        area = _area(rows)
        plain = area / area.sum()
        aimed = np.minimum(aimed, ceiling * area / (table.walls[0].z_end / 2))  # the arc's area is M/2 for each |ℓ|
        aimed = aimed / aimed.sum() if aimed.any() else plain

        self._cumulative = np.cumsum([_PLAIN_SHARE * plain, (1 - _PLAIN_SHARE) * aimed])
        self._cumulative /= self._cumulative[-1]
        self._guide = np.searchsorted(self._cumulative, np.arange(patches.BUCKETS) / patches.BUCKETS, "right")
        self._patches, self._weights = rows, plain / (_PLAIN_SHARE * plain + (1 - _PLAIN_SHARE) * aimed)

    def draw(self, seed: int, first: int, count: int) -> Starts:
        """The starts from number `first` on. Their weights are right up to one factor that they all share."""
        coordinates, picks = np.empty((2, count)), np.empty(count, np.intp)
        mixture = self._patches, self._cumulative, self._guide
        patches.draw_starts(*mixture, self._rho, self._corners, np.uint64(seed), first, coordinates, picks)
        return Starts(coordinates, self._weights.take(picks, mode="wrap"), picks < len(self._weights))


def _hat_patches(table: Mushroom, strips: Strips) -> tuple[np.ndarray, np.ndarray]:
    """The patches of the arc and the base walls, and the strips' share for each."""
    rho, opening = float(table.rho), table.walls[0].z_end
    edges, share = _bands(strips, rho * np.sin(np.linspace(0, math.pi / 2, _BANDS + 1)))
    arc = _rows(patches.WALL, 0, opening / 2, edges, opening)
    if rho == 1:
        return arc, share
    least, most = np.arccos(edges[1:] / rho), np.arccos(edges[:-1])
    base = _rows(patches.BASE, least, most - least, edges, 0)
    on_arc = _area(arc) / (_area(arc) + _area(base))
    return np.concatenate([arc, base]), np.concatenate([share * on_arc, share * (1 - on_arc)])


def _stem_patches(table: Mushroom, strips: Strips) -> tuple[np.ndarray, np.ndarray]:
    walls = {wall.name: wall for wall in table.walls}
    left, whole = walls["left stem"], np.array([0.0, 1.0])
    mirror = left.z_start + walls["right stem"].z_end
    edges, share = _bands(strips, whole)
    sides = _rows(patches.WALL, left.z_start, left.z_end - left.z_start, edges, mirror)
    if "foot" not in walls:
        return sides, share
    foot = _rows(patches.WALL, left.z_end, mirror / 2 - left.z_end, whole, mirror)
    return np.concatenate([sides, foot]), np.append(share, 0)


def _bands(strips: Strips, cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges of the bands that the strips and the cuts make, and the strips' share for each band."""
    low, high, share = (row[strips.high > strips.low] for row in strips)
    edges, places = np.unique(np.concatenate([low, high, cuts]), return_inverse=True)
    density = share / (high - low)
    steps = np.bincount(places[: 2 * len(low)], np.concatenate([density, -density]), len(edges))
    return edges, np.maximum(steps.cumsum()[:-1], 0) * np.diff(edges)


def _rows(
    kind: float, first: float | np.ndarray, size: float | np.ndarray, edges: np.ndarray, mirror: float
) -> np.ndarray:
    return np.column_stack(np.broadcast_arrays(kind, first, size, edges[:-1], np.diff(edges), mirror))


def _area(rows: np.ndarray) -> np.ndarray:
    return rows[:, patches.FIRST_SIZE] * rows[:, patches.SECOND_SIZE]
