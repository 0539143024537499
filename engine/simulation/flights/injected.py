"""Particles that are injected through the holes of a table in the plane, by the general kernel."""

import math
from collections.abc import Sequence

import numpy as np

from engine.dynamics.billiard import Billiard, billiard_of
from engine.glass import Glass
from engine.kernels.plane.arrays import PX, PlaneTable
from engine.kernels.plane.injection import CollisionCounter, count_collisions, new_counter
from engine.kernels.plane.state import PLANE_ROWS
from engine.shapes.table import Table
from engine.simulation.flights.driver import Flight, ParticleSource
from engine.simulation.flights.plane import PlaneFlight, accepting_all_starts
from engine.simulation.flights.plane_table.build import plane_table_of
from engine.simulation.flights.plane_table.facets import FACET_TURN, CutBoundary, facets_of
from engine.simulation.flights.plane_table.walls import complex_column
from engine.simulation.time_grid import Times
from engine.stop import Stop

Bands = Sequence[tuple[float, float]]


class HoleFlight(PlaneFlight):
    """Its starts are uniform in (z, sin θ) over one `hole`, counted from 1, or with None over all holes."""

    def __init__(self, table: Table, t_max: float, hole: int | None, glass: Glass | None) -> None:
        super().__init__(table, t_max, glass=glass)
        bands = table.hole_bands if hole is None else [table.hole_bands[hole - 1]]
        self._arrays = _starting_in(self._arrays, self._billiard, self._origin, bands)


class InjectedFlight(Flight):
    """Its starts are uniform in (z, sin θ) over the holes, and it follows each until it escapes."""

    _kernel = staticmethod(count_collisions)
    _rows = PLANE_ROWS
    t_max = math.inf

    def __init__(self, table: Table, grid: Times) -> None:
        billiard = billiard_of(table)
        arrays, origin = plane_table_of(billiard)
        self._arrays = _starting_in(arrays, billiard, origin, table.hole_bands)
        self._grid = np.array(grid)
        ends = np.cumsum([end - start for start, end in table.hole_bands])
        self._divides = ends[:-1] / ends[-1]

    def collisions(self, seed: int, first: int, count: int, stop: Stop) -> CollisionCounter:
        """The sums over `count` particles from number `first` on, without the lost ones."""
        counter = new_counter(self._grid, self._divides)
        self._run(ParticleSource(count, seed=seed, first=first), stop, counter)
        return counter


def _starting_in(arrays: PlaneTable, billiard: Billiard, origin: complex, bands: Bands) -> PlaneTable:
    """A table on which the kernel draws every start in these holes."""
    facets = facets_of(_cut_holes(billiard, origin, bands), complex_column(arrays.walls.pieces.rows, PX))
    return accepting_all_starts(arrays)._replace(facets=facets)


def _cut_holes(billiard: Billiard, origin: complex, bands: Bands) -> CutBoundary:
    """The holes with these ranges of z, laid end to end, as if they were the whole boundary."""
    table = billiard.table
    pieces, lengths, points = [], [], []
    for start, end in bands:
        for index, (piece, joint) in enumerate(zip(table.pieces, table.joints, strict=False)):
            stations = np.unique(piece.stations(FACET_TURN).clip(start - joint, end - joint))
            x, y = piece.point(np.linspace(stations[:-1], stations[1:], 4, axis=1))
            pieces += [index] * len(x)
            lengths.append(np.diff(stations))
            points.append(x + 1j * y - origin)
    ends = np.cumsum(np.concatenate(lengths))
    begins = np.append(0, ends[:-1]) / ends[-1]
    return CutBoundary(np.array(pieces), billiard.senses[pieces], begins, np.concatenate(points))
