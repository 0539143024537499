"""A table's walls in the solver's own frame, in which the area is 1 and the walls' centroid is 0.

Points are x + iy. The Birkhoff coordinate z keeps the table's unit.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from engine.errors import InputError
from engine.shapes.pieces import Piece, senses_of
from engine.shapes.table import Table
from engine.waves.basis import gauss

_FINEST = 1.5e-6  # of the table's extent. Qhull can't tell nearer points apart
_STRAIGHT = 1e-3  # radians. A joint that turns less is no corner
_SAME_CURVATURE = 0.05
_STATION_TURN = 0.3
_PROBES_MAX = 200_000


class Unsolvable(InputError):
    """The modes of a table are out of reach, for a reason that follows "this table's modes can't be found:"."""

    def __str__(self) -> str:
        return f"this table's modes can't be found: {self.args[0]}"


class LoopSpan(NamedTuple):
    """A loop's range of z. Its `sense` is 1 if the table is on its left, and else −1."""

    start: float
    length: float
    sense: int
    pieces: range


class Walls:
    """`unit` is the root of the table's area, and `origin` its walls' centroid. No mesh shows less than `finest`.

    `z` and `weights` are a quadrature along the walls, and `samples` its points. `corners` has the interior angle at
    the z of each joint where the direction or the curvature jumps.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.unit = math.sqrt(table.area)
        senses = senses_of(table.loops)
        ends = np.cumsum([len(loop) for loop in table.loops]).tolist()
        self.loops = [
            LoopSpan(table.joints[a], table.joints[b] - table.joints[a], senses[a], range(a, b))
            for a, b in zip([0, *ends], ends, strict=False)
        ]
        pairs = zip(table.pieces, table.joints, strict=False)
        self.stations = np.unique(np.concatenate([z + piece.stations(_STATION_TURN)[:-1] for piece, z in pairs]))
        nodes, weights = gauss(8)
        widths = np.diff(self.stations, append=table.perimeter)[:, None]
        self.z = (self.stations[:, None] + widths * nodes).ravel()
        self.weights = (widths * weights).ravel() / table.perimeter
        self.origin = complex(*table.pieces[0].start)
        samples = self.point(self.z)
        centroid = self.weights @ samples
        self.origin += centroid * self.unit
        self.samples = samples - centroid
        self.extent = float(abs(self.samples).max())
        self.finest = _FINEST * self.extent
        self.corners = {z: angle for loop in self.loops for z, angle in self._corners_of(loop).items()}

    def point(self, z: np.ndarray | float) -> np.ndarray:
        x, y = self.table.point(z)
        return (x + 1j * y - self.origin) / self.unit

    def loop_at(self, z: np.ndarray) -> np.ndarray:
        return np.searchsorted([loop.start for loop in self.loops], z, side="right") - 1

    def is_narrower_than(self, width: float) -> bool:
        """Whether no disc of this diameter, in the walls' frame, fits anywhere. In doubt it is False."""
        perimeter = self.table.perimeter / self.unit
        count = math.ceil(4 * perimeter / width)
        if perimeter * width < 2 or count > _PROBES_MAX:  # the mean width is 2/perimeter
            return False
        z = (np.arange(count) + 0.5) / count * self.table.perimeter
        points = self.point(z)
        senses = np.array([loop.sense for loop in self.loops])[self.loop_at(z)]
        headings = self.point(z + 1e-3 * z[0]) - points
        centres = points + 0.5j * width * senses * np.exp(1j * np.angle(headings))
        clearances = KDTree(np.c_[points.real, points.imag]).query(np.c_[centres.real, centres.imag])[0]
        return bool(clearances.max() < 0.49 * width)

    def _corners_of(self, loop: LoopSpan) -> dict[float, float]:
        pieces = self.table.pieces
        seen = [index for index in loop.pieces if pieces[index].length > self.finest * self.unit]
        if loop.length < 16 * self.finest * self.unit or not seen:
            raise Unsolvable(f"an obstacle is only {loop.length:.2g} round, which is too small to mesh; enlarge it")
        corners = {}
        for last, index in zip(np.roll(seen, 1), seen, strict=True):
            before, after = pieces[last], pieces[index]
            turn = _turn_between(before, after)
            jump = abs(after.curvature(0.0) - before.curvature(before.length)) * self.unit
            if abs(turn) > _STRAIGHT or not jump < _SAME_CURVATURE:
                corners[self.table.joints[index]] = math.pi - loop.sense * turn
        return corners


def _turn_between(before: Piece, after: Piece) -> float:
    turn = float(np.angle(complex(*after.tangent(0.0)) / complex(*before.tangent(before.length))))
    if abs(turn) < math.pi - _STRAIGHT:
        return turn
    # At a cusp only the chords tell whether the walls turn left or right.
    step = min(before.length, after.length) / 20
    arriving = complex(*before.end) - complex(*before.point(before.length - step))
    leaving = complex(*after.point(step)) - complex(*after.start)
    return math.copysign(turn, (leaving / arriving).imag)
