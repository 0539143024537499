"""A table as the general kernel's data: arrays with a row for each piece. `engine.simulation.flights` fills them.

Every piece is held as a conic, for the collision with it. It is held once more in the form that is quickest to search:
as a segment, as an *oval*, which is a circular or elliptic arc measured from its centre, or else as that conic. A
cubic is the conic 0, which no ray meets, and is searched as *spans*, which have an index of their own.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.kernels.simd.lanes import Constant
from engine.kernels.simd.memory import Lookup

# Every row begins with a point P, a vector U and the label of its piece.
PX, PY, UX, UY, PIECE_LABEL = range(5)

# A segment has its middle as P, and the way from there to a margin past its end as U.
P_CROSS_U, SEGMENT_COLUMNS = 5, 6

# An oval has its centre as P. Its points P + d have d·Fd = OVAL_SIZE, where F has the determinant 1, and d·U > CHORD.
CHORD = 5
FOCUSING = 6  # 1 if it focuses, and −1 if it disperses
OVAL_SIZE = 7
FXX, FXY, FYY = 8, 9, 10
OVAL_COLUMNS = 11

# A conic has its start as P, and its inward normal there as U. Its points P + d have d·Gd = 2U·d, where the symmetric
# matrix G is 0 for a straight line. Those of the piece also have d·(kd + W) ≤ 0, with k = ENDS_K.
ENDS_K, WX, WY = 5, 6, 7
GXX, GXY, GYY = 8, 9, 10
# The piece's holes lie within a disc. DISC_IS_HOLE says that all of the piece within it is hole.
DISC_RADIUS_SQUARED, DISC_X, DISC_Y, DISC_IS_HOLE = 11, 12, 13, 14
# A start on the piece is in an island unless its caustic, √(ℓ² + (FOCUS·v)²), is from INNER to REACH. Here ℓ is the
# angular momentum about the centre of the piece's room. The room is on the INWARD side of that centre.
INNER_SQUARED, REACH_SQUARED, FOCUS_X, FOCUS_Y, ROOM_X, ROOM_Y, INWARD_X, INWARD_Y = range(15, 23)
CONIC_COLUMNS = 23
# On a table with a cubic the rows go on. Its points are P + u·(a + u·(b + u·c)), and POWERS has a, b and c as (x, y).
IS_CUBIC, POWERS, PIECE_COLUMNS = 23, 24, 30

# A span has the points P + u·(U + u·(b + u·c)), for u from −1 to 1. b and c follow SQUARE_X, and SPAN_SCALE is 1/|U|.
SPAN_SCALE, SQUARE_X, SPAN_COLUMNS = 5, 6, 10

# A *facet* is a part of a piece that hardly turns, from which starts are drawn. It begins at the fraction FACET_START
# of the perimeter, and fits into that FACET_RATE times. Seen from its piece's P, its points are nearly a cubic in the
# fraction of its own length: four pairs (x, y), the highest power first. SENSE is −1 if z has the table on its right.
FACET_START, FACET_RATE, CUBIC, SENSE, FACET_PIECE_LABEL, FACET_COLUMNS = 0, 1, 2, 10, 11, 12


class Walls(NamedTuple):
    """All `pieces` as conics, and then those of each kind in the form for the search."""

    pieces: Lookup
    segments: np.ndarray
    circles: np.ndarray
    ellipses: np.ndarray
    conics: np.ndarray
    spans: np.ndarray


class Facets(NamedTuple):
    """Their rows, the fraction of the perimeter at which each ends, and the first one in each of many equal ranges."""

    rows: np.ndarray
    ends: np.ndarray
    guide: np.ndarray


class IndexGrid(NamedTuple):
    """What scales x and y to within ±1, and the steps along each axis of `wall_index.py`. A small table has none."""

    scale_x: Constant
    scale_y: Constant
    slopes: Constant
    intercepts: Constant
    slabs: Constant


class WallIndex(NamedTuple):
    """Slab k lists the pieces `listed[firsts[k] : firsts[k + 1]]`. One more at the end lets an idle lane read it."""

    grid: IndexGrid
    firsts: Any  # an array, which a vectorized function gets as a `SharedArray`
    listed: Any


class WallIndices(NamedTuple):
    """One for the pieces that are conics, and one for the spans."""

    conics: WallIndex
    spans: WallIndex


class PlaneTable(NamedTuple):
    """All of the above, and the plain tracer's arrays. A collision within `margin` of a corner is left to that."""

    walls: Walls
    wall_index: WallIndices
    facets: Facets
    boundary: np.ndarray
    holes: np.ndarray
    margin: float
