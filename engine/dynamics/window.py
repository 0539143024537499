"""A window on the Birkhoff coordinates, and the pixels in it of a great many states.

The arc length along a cubic is slow to find. So z is looked up by a point's place along its piece's chord, in a table
that spans only the window, and is therefore as fine at any zoom. `Billiard.birkhoff` is the exact twin.
"""

import numpy as np

from engine.dynamics.arguments import Range
from engine.dynamics.billiard import Billiard
from engine.kernels.scalar.tracer import PIECE, VX, VY, X, Y

_NODES = 4096
_FLAT = 1.0  # radians: the most that a piece may turn, for its chord to measure it well


class Window:
    """`shape` is its rows of sin θ and columns of z, and `share` the fraction of the phase space that it shows."""

    def __init__(self, billiard: Billiard, z_range: Range, sin_range: Range, shape: tuple[int, int]) -> None:
        self.billiard = billiard
        self.z_range = z_range
        self.sin_range = sin_range
        self.shape = shape
        table = billiard.table
        low, high = sorted(z_range)
        joints = np.asarray(table.joints)
        self.share = (high - low) / table.perimeter * abs(sin_range[1] - sin_range[0]) / 2
        self._is_shown = (joints[:-1] < high) & (joints[1:] > low)
        self._is_flat = np.array([abs(piece.turn) < _FLAT for piece in table.pieces])
        self._starts = np.array([complex(*piece.start) for piece in table.pieces])
        self._chords = np.array([complex(*piece.end) for piece in table.pieces]) - self._starts

        z = np.linspace(low, high, _NODES)
        z = z[z < table.perimeter]
        piece = table.piece_at(z)
        z, piece = z[self._is_flat[piece]], piece[self._is_flat[piece]]
        inside = np.flatnonzero((joints >= low) & (joints <= high))
        self._z = np.sort(np.append(z, joints[inside]))
        self._places = np.sort(np.append(self._place(piece, *table.point(z)), inside))

    def _place(self, piece: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The piece's index, plus the share of its chord. It grows with z."""
        return piece + ((x + 1j * y - self._starts[piece]) / self._chords[piece]).real.clip(0, 1)

    def states(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """The starts at places that are measured in pixels."""
        z = np.interp(column, (0, self.shape[1]), self.z_range)
        return self.billiard.states(z, np.interp(row, (0, self.shape[0]), self.sin_range))

    def pixels_of(self, states: np.ndarray) -> np.ndarray:
        """The flat indices of the pixels of some states and of their time reverses, where the window has them."""
        states = states[self._is_shown[states[:, PIECE].astype(np.intp)]]
        piece = states[:, PIECE].astype(np.intp)
        is_flat = self._is_flat[piece]
        z = np.empty(len(states))
        if is_flat.any():
            place = self._place(piece[is_flat], states[is_flat, X], states[is_flat, Y])
            z[is_flat] = np.interp(place, self._places, self._z, left=np.nan, right=np.nan)
        if not is_flat.all():
            z[~is_flat] = self.billiard.birkhoff(states[~is_flat])[0]
        rows, columns = self.shape
        column = pixel_of(z, self.z_range, columns)
        is_inside = (column >= 0) & (column < columns)
        states = states[is_inside]
        nx, ny = self.billiard.normals(states)
        sine = states[:, VX] * ny - states[:, VY] * nx
        row = pixel_of(np.array([sine, -sine]), self.sin_range, rows)
        return (row * columns + column[is_inside])[(row >= 0) & (row < rows)].astype(np.intp)


def pixel_of(values: np.ndarray, span: Range, count: int) -> np.ndarray:
    return np.floor((values - span[0]) / (span[1] - span[0]) * count)
