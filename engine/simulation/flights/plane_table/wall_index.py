"""Whether a table gets the spatial index of `engine.kernels.plane.wall_index`, and how fine a one."""

import math

import numpy as np

from engine.kernels.plane.arrays import IS_CUBIC, IndexGrid, WallIndex, WallIndices, Walls
from engine.kernels.plane.wall_index import END_X, END_Y, FROM_X, FROM_Y, OWNER, THICKNESS, TILT, VIEWS, list_walls
from engine.shapes.table import Table
from engine.simulation.flights.plane_table.cubics import span_chords
from engine.simulation.flights.plane_table.facets import FACET_TURN, CutBoundary

_STRAIGHT_COST, _CURVED_COST = 20, 64  # of a search with an index, in segments tried without one
_CHORDS, _FACETS_A_CHORD = 1500, (2, 6)  # shorter chords make shorter lists, but take longer to list
_MOST_SLABS, _MOST_SLABS_A_BEAM = 1 << 19, 32  # more would cost time to list, and overflow the processor's cache
_INTERCEPTS_A_SLOPE = 4
_SLOPES_A_SPAN = 2
_NO_GRID = IndexGrid(scale_x=1.0, scale_y=1.0, slopes=0.0, intercepts=0.0, slabs=0.0)


def wall_indices_of(table: Table, cut: CutBoundary, walls: Walls, margin: float) -> WallIndices:
    """That of the conics is empty if trying them all costs less."""
    chords = _chords(table, cut, margin)
    curved = 2 * len(walls.circles) + 3 * len(walls.ellipses) + 4 * len(walls.conics)
    is_worth_it = len(walls.segments) + curved >= (_CURVED_COST if curved else _STRAIGHT_COST)
    grid = _grid(table, chords, len(table.pieces) // 2) if is_worth_it else _NO_GRID
    if not len(walls.spans):
        return WallIndices(_index_of(chords, grid), _index_of(chords[:0], _NO_GRID))
    of_spans = span_chords(walls.spans, margin)
    span_grid = _grid(table, np.vstack([chords, of_spans]), _SLOPES_A_SPAN * len(of_spans))
    is_conic = walls.pieces.rows[chords[:, OWNER].astype(int), IS_CUBIC] == 0
    return WallIndices(_index_of(chords[is_conic], grid), _index_of(of_spans, span_grid))


def _index_of(chords: np.ndarray, grid: IndexGrid) -> WallIndex:
    """Even an empty one is listed, so that no later table has to compile. The chords are scaled in place."""
    chords[:, [FROM_X, END_X]] *= grid.scale_x
    chords[:, [FROM_Y, END_Y]] *= grid.scale_y
    chords[:, [THICKNESS, TILT]] *= max(grid.scale_x, grid.scale_y)

    # A counting sort: the first pass finds the length of each slab's list, and the second fills them.
    latest = np.empty(int(grid.intercepts * grid.slabs), np.int32)
    firsts = np.zeros(VIEWS * int(grid.slopes) * len(latest) + 1, np.int32)
    list_walls(chords, grid, firsts[1:], latest, np.empty(0, np.uint16))
    np.cumsum(firsts, out=firsts)
    listed = np.zeros(firsts[-1] + 1, np.uint16)
    list_walls(chords, grid, firsts.copy(), latest, listed)
    return WallIndex(grid, firsts, listed)


def _chords(table: Table, cut: CutBoundary, margin: float) -> np.ndarray:
    """One chord for each run of a few facets of a piece."""
    place_in_piece = np.arange(len(cut.pieces)) - np.searchsorted(cut.pieces, cut.pieces)
    facets = np.clip(math.ceil(len(cut.pieces) / _CHORDS), *_FACETS_A_CHORD)
    firsts = np.flatnonzero(place_in_piece % facets == 0)
    lasts = np.append(firsts[1:], len(cut.pieces)) - 1
    pieces = cut.pieces[firsts]
    ends = np.array([cut.points[firsts, 0], cut.points[lasts, -1]])
    start, end = np.where(cut.senses[firsts] > 0, ends, ends[::-1])
    turn = np.minimum([abs(piece.turn) for piece in table.pieces], facets * FACET_TURN)[pieces]
    thickness = abs(end - start) * (np.tan(turn / 2) / 2) + 4 * margin
    tilt = abs(end - start) * (math.sqrt(2) * np.tan(turn)) + 4 * margin
    return np.column_stack([start.real, start.imag, end.real, end.imag, thickness, tilt, pieces])


def _grid(table: Table, chords: np.ndarray, slopes: int) -> IndexGrid:
    reach_x = float((abs(chords[:, [FROM_X, END_X]]) + chords[:, [THICKNESS]]).max())
    reach_y = float((abs(chords[:, [FROM_Y, END_Y]]) + chords[:, [THICKNESS]]).max())
    facing = table.perimeter / (4 * (reach_x + reach_y))  # about how many walls face a line
    slabs = min(math.ceil(2 * facing), _MOST_SLABS_A_BEAM)
    slopes = min(max(slopes, 24), math.isqrt(_MOST_SLABS // (VIEWS * _INTERCEPTS_A_SLOPE * slabs)))
    return IndexGrid(1 / reach_x, 1 / reach_y, float(slopes), float(_INTERCEPTS_A_SLOPE * slopes), float(slabs))
