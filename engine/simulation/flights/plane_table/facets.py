"""A table's boundary, cut into facets that hardly turn. Starts are drawn from them, and the wall index lists them."""

from typing import NamedTuple, Self

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.kernels.plane.arrays import CUBIC, FACET_COLUMNS, FACET_PIECE_LABEL, FACET_RATE, FACET_START, SENSE, Facets
from engine.kernels.simd.memory import LABEL

FACET_TURN = 0.1  # radians, at most
_NODES = np.linspace(0, 1, 4)
_CUBIC_THROUGH_NODES = np.linalg.inv(np.vander(_NODES)).T


class CutBoundary(NamedTuple):
    """For each facet, in order of z: its piece, that piece's sense, and the fraction of the perimeter before it.

    It also has four `points`, which are evenly spaced from end to end.
    """

    pieces: np.ndarray
    senses: np.ndarray
    begins: np.ndarray
    points: np.ndarray

    @classmethod
    def of(cls, billiard: Billiard) -> Self:
        table = billiard.table
        z, points = [], []
        for piece, joint in zip(table.pieces, table.joints, strict=False):
            stations = piece.stations(FACET_TURN)
            x, y = piece.point(stations[:-1, None] + (stations[1:] - stations[:-1])[:, None] * _NODES)
            z.append(joint + stations[:-1])
            points.append(x + 1j * y)
        pieces = np.repeat(np.arange(len(z)), [len(each) for each in z])
        return cls(pieces, billiard.senses[pieces], np.concatenate(z) / table.perimeter, np.concatenate(points))


def facets_of(cut: CutBoundary, piece_starts: np.ndarray) -> Facets:
    """What starts are drawn from. Each facet's cubic is measured from the start of its piece."""
    ends = np.append(cut.begins[1:], 1.0)
    rows = np.zeros((len(ends), FACET_COLUMNS))
    rows[:, FACET_START] = cut.begins
    np.divide(1, ends - cut.begins, out=rows[:, FACET_RATE], where=ends > cut.begins)
    rows[:, SENSE] = cut.senses
    rows[:, FACET_PIECE_LABEL] = LABEL + cut.pieces
    # Not by BLAS, whose rounding may depend on its threads.
    cubics = np.einsum("sp,pc->sc", cut.points - piece_starts[cut.pieces, None], _CUBIC_THROUGH_NODES, order="C")
    rows[:, CUBIC:SENSE] = cubics.view(float)
    ranges = 1 << min(max(16 * len(rows), 1024).bit_length(), 16)  # a power of two, so that no product is rounded
    guide = np.searchsorted(ends, np.arange(ranges) / ranges, side="right")
    return Facets(rows, ends, guide.astype(np.uint32))
