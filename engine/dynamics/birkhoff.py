"""The Birkhoff map (Fig. 2): the closed table's islands, and where its chaotic orbits go."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.arguments import count_within, parse_stop
from engine.dynamics.arguments import Range, centres, generator, parse_range, parse_shape
from engine.dynamics.billiard import Billiard, billiard_of
from engine.dynamics.chaos import are_chaotic
from engine.dynamics.starts import chaotic_starts
from engine.dynamics.window import pixel_of
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop

_COLLISIONS_MAX = 10**9
_PROBES, _FEWEST_PROBES, _PROBED_COLLISIONS = 72, 16, 2000
_SEA_PROBES = 8  # anywhere outside the known islands, since those of a window may all miss a thin sea


@dataclass(frozen=True, eq=False)
class BirkhoffMap:
    """Images with sin θ along the rows and z along the columns, from the first value of each range.

    `island` marks the pixels whose centre is in a room's island, and `visits` counts chaotic collisions in each pixel.
    They are those of one long orbit, if the table is known to have one sea and no further island. Any other table is
    probed with sample orbits. The chaotic ones share the visits, and `regular` marks the collisions of those that
    showed no chaos, which is evidence and not proof.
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
    """The island and the sea in (z, sin θ), over the whole boundary unless told. The holes are closed."""
    billiard = billiard_of(table, closed=True)
    stop = parse_stop(stop)
    rows, columns = parse_shape(shape)
    z_range = (0.0, table.perimeter) if z_range is None else parse_range(z_range, "z_range", 0, table.perimeter)
    sin_range = parse_range(sin_range, "sin_range", -1, 1)
    collisions = count_within(collisions, "collisions", 0, _COLLISIONS_MAX)
    random = generator(seed)
    if billiard.table.is_one_sea:
        orbits: list[np.ndarray] = []
        starts = billiard.states(*chaotic_starts(billiard.table, 1, random))
    else:
        orbits, starts = _probe(billiard, z_range, sin_range, random, stop)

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
            row, column = pixel_of(sin_theta, sin_range, rows), pixel_of(z, z_range, columns)
            seen = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
            np.add.at(visits, (row[seen] * columns + column[seen]).astype(np.intp), 1)
        return visits.reshape(rows, columns)

    lengths = np.diff(np.linspace(0, collisions, len(starts) + 1).astype(int)).tolist()
    shared = zip(starts, lengths, strict=True)
    visits = counted(path for start, length in shared for path in billiard.paths(start, length, stop))
    return BirkhoffMap(island, visits, z_range, sin_range, counted(orbits) > 0)


def _probe(
    billiard: Billiard, z_range: Range, sin_range: Range, random: np.random.Generator, stop: Stop
) -> tuple[list[np.ndarray], np.ndarray]:
    """Of some probes outside the known islands: the paths of those that show no chaos, and the others' starts."""
    count = max(_PROBES // billiard.effort, _FEWEST_PROBES)
    in_window = billiard.states(random.uniform(*z_range, count), centres(sin_range, count))
    anywhere = billiard.states(*chaotic_starts(billiard.table, _SEA_PROBES, random, stop))
    starts = np.vstack([in_window[~billiard.in_island(in_window)], anywhere])
    is_chaotic = are_chaotic(billiard, starts, _PROBED_COLLISIONS, stop)
    return [billiard.trace(start, _PROBED_COLLISIONS, stop)[0] for start in starts[~is_chaotic]], starts[is_chaotic]
