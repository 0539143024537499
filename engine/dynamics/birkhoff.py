"""The Birkhoff map (Fig. 2): the island, and where one chaotic orbit of the closed table goes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arguments import count_within, parse_stop
from engine.dynamics.arguments import Range, centres, generator, parse_range, parse_shape
from engine.dynamics.billiard import Billiard, billiard_of
from engine.dynamics.lyapunov import FIRST_VECTOR, growth_along
from engine.dynamics.starts import chaotic_starts
from engine.numerics import own_numerics
from engine.shapes.facts import DRAWN
from engine.shapes.table import Table
from engine.stop import Stop

_COLLISIONS_MAX = 10**9
_PROBES, _FEWEST_PROBES, _PROBED_COLLISIONS = 72, 16, 2000
_LINEAR_GROWTH = math.log(1e4 * _PROBED_COLLISIONS)  # generous, since one grazing collision can stretch many times


@dataclass(frozen=True, eq=False)
class BirkhoffMap:
    """Images with sin θ along the rows and z along the columns, from the first value of each range.

    `island` marks the pixels whose centre is regular, and `visits` counts the orbit's collisions in each pixel.
    A drawn table has no known island, so it is probed with short orbits. `regular` marks the collisions of those from
    which nearby orbits separate no faster than linearly. The long orbit is the most chaotic probe, if any is chaotic.
    """

    island: np.ndarray
    visits: np.ndarray
    z_range: Range
    sin_range: Range
    regular: np.ndarray


@own_numerics
def birkhoff_map(
    table: Table,
    *,
    shape: tuple[int, int] = (300, 600),
    z_range: Range | None = None,
    sin_range: Range = (-1, 1),
    collisions: int = 300_000,
    seed: int = 0,
    stop: Stop | None = None,
) -> BirkhoffMap:
    """The island and the sea in (z, sin θ), over the whole boundary unless told. Holes are closed for the orbit."""
    billiard = billiard_of(table, closed=True)
    stop = parse_stop(stop)
    rows, columns = parse_shape(shape)
    z_range = (0.0, table.perimeter) if z_range is None else parse_range(z_range, "z_range", 0, table.perimeter)
    sin_range = parse_range(sin_range, "sin_range", -1, 1)
    collisions = count_within(collisions, "collisions", 0, _COLLISIONS_MAX)
    random = generator(seed)
    if DRAWN in table.features:
        orbits, starts = _probe(billiard, z_range, sin_range, random, stop)
    else:
        orbits, starts = [], list(billiard.states(*chaotic_starts(billiard.table, 1, random)))

    island = np.empty((rows, columns), bool)
    along, sines = centres(z_range, columns), centres(sin_range, rows)
    band = max(1, 8192 // columns)  # rows at a time
    for first in stop.during(range(0, rows, band)):
        z, sin_theta = np.meshgrid(along, sines[first : first + band])
        island[first : first + band] = billiard.starts_in_island(z.ravel(), sin_theta.ravel()).reshape(z.shape)

    def counted(paths: Iterable[np.ndarray]) -> np.ndarray:
        visits = np.zeros(rows * columns, np.int64)
        for path in paths:
            z, sin_theta = billiard.birkhoff(path[1:])
            row, column = _pixel(sin_theta, sin_range, rows), _pixel(z, z_range, columns)
            seen = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
            np.add.at(visits, (row[seen] * columns + column[seen]).astype(np.intp), 1)
        return visits.reshape(rows, columns)

    visits = counted(path for start in starts for path in billiard.paths(start, collisions, stop))
    return BirkhoffMap(island, visits, z_range, sin_range, counted(orbits) > 0)


def _probe(
    billiard: Billiard, z_range: Range, sin_range: Range, random: np.random.Generator, stop: Stop
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The paths of the regular probes of a window, and the start of its most chaotic one, if there is one."""
    count = max(_PROBES // billiard.effort, _FEWEST_PROBES)
    starts = billiard.states(random.uniform(*z_range, count), centres(sin_range, count))
    paths = [billiard.trace(start, _PROBED_COLLISIONS, stop)[0] for start in starts]
    growths = np.array([growth_along(billiard, path, np.array(FIRST_VECTOR))[-1] for path in paths])
    regular = [path for path, growth in zip(paths, growths, strict=True) if growth < _LINEAR_GROWTH]
    if len(regular) == count:
        return regular, []
    return regular, [starts[growths.argmax()]]


def _pixel(values: np.ndarray, span: Range, count: int) -> np.ndarray:
    return np.floor((values - span[0]) / (span[1] - span[0]) * count)
