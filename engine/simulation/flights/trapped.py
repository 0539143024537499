"""The initial conditions that total reflection provably keeps within glass walls, so that nobody need follow them.

An orbit that meets only one ellipse, of semi-axes a ≥ b, keeps its caustic, whose longer semi-axis is s. Its cos θ is
at most √(a² − s²)/b, at the ends of the long axis. So with the index n it is always totally reflected if

    s² > a² − b²·(1 − 1/n²)

which in a circle is n·|sin θ| > 1. A hat's island has no such orbits, since they meet its floor at every angle.
"""

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.kernels.plane import arrays
from engine.kernels.plane.arrays import FXX, FXY, FYY, OVAL_SIZE, PX, PY, REACH_SQUARED, Walls

_ROUNDING = 1e-12  # within which arcs are of one ellipse


def marking_trapped_starts(walls: Walls, billiard: Billiard, index: float) -> np.ndarray:
    """The rows of pieces that have no islands, with these starts marked as one."""
    pieces = walls.pieces.rows.copy()
    for room in billiard.table.rooms:
        if room.reach < 1 and room.arcs == len(room.walls):
            least = max(room.reach**2, _least_caustic_squared(1, room.height, index))
            pieces[billiard.pieces_of(*room.walls), REACH_SQUARED] = room.radius**2 * least
    if not billiard.table.holes and (oval := _only_oval(walls)) is not None:  # which has no way out, so is no room
        curvatures, axes = np.linalg.eigh(oval[[FXX, FXY, FXY, FYY]].reshape(2, 2))
        a, b = np.sqrt(oval[OVAL_SIZE] / curvatures)
        pieces[:, REACH_SQUARED] = _least_caustic_squared(a, b, index)
        pieces[:, [arrays.ROOM_X, arrays.ROOM_Y]] = oval[[PX, PY]]
        pieces[:, [arrays.FOCUS_X, arrays.FOCUS_Y]] = axes[:, 0] * np.sqrt((a - b) * (a + b))
    return pieces


def _least_caustic_squared(a: float, b: float, index: float) -> float:
    return a * a - b * b * (1 - index**-2)


def _only_oval(walls: Walls) -> np.ndarray | None:
    """The row of the circle or ellipse on which all the walls lie, if there is one."""
    ovals = np.concatenate([walls.circles, walls.ellipses])
    if len(ovals) < len(walls.pieces.rows):
        return None
    size = ovals[0, OVAL_SIZE]
    spreads = np.ptp(ovals[:, [PX, PY, OVAL_SIZE, FXX, FXY, FYY]], axis=0) / [size**0.5, size**0.5, size, 1, 1, 1]
    return ovals[0] if spreads.max() < _ROUNDING else None
