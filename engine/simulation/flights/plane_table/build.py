"""All that the general kernel needs of a table."""

from engine.dynamics.billiard import Billiard
from engine.kernels.plane.arrays import PX, PlaneTable
from engine.kernels.scalar.walls import AX, BX, CX
from engine.simulation.flights.plane_table.facets import CutBoundary, facets_of
from engine.simulation.flights.plane_table.wall_index import wall_indices_of
from engine.simulation.flights.plane_table.walls import complex_column, walls_of

_MARGIN = 1e-9  # of the table's unit
_ROUNDING = 1e-14  # of its largest coordinate


def plane_table_of(billiard: Billiard) -> tuple[PlaneTable, complex]:
    """The arrays, and the point of the table that is their origin. That is its middle, so that no digit is wasted."""
    table = billiard.table
    cut = CutBoundary.of(billiard)
    x, y = cut.points.real, cut.points.imag
    origin = complex(x.min() + x.max(), y.min() + y.max()) / 2
    margin = _MARGIN * table.unit + _ROUNDING * float(abs(cut.points).max())
    cut = cut._replace(points=cut.points - origin)
    boundary = billiard.boundary.copy()
    for column in (AX, BX, CX):
        boundary[:, column : column + 2] -= origin.real, origin.imag

    walls = walls_of(billiard, boundary, origin, margin)
    wall_index = wall_indices_of(table, cut, walls, margin)
    facets = facets_of(cut, complex_column(walls.pieces.rows, PX))
    return PlaneTable(walls, wall_index, facets, boundary, billiard.holes, margin), origin
