"""The curves that regular orbits keep to in the Birkhoff map. Along each, the caustic is the same."""

from typing import Any

import contourpy
import numpy as np

from engine import Room, Stop, Table
from explorer.drawing.style import columns

_GRID = (161, 81)  # values of sin θ, and places on one wall
_CURVES = 7  # in the part of a room's island that is in the window


def _caustics(table: Table, room: Room, z: np.ndarray, sine: np.ndarray) -> np.ndarray:
    (x, y), step = table.point(z), 1e-6 * table.unit
    tangent = np.subtract(table.point(z + step), table.point(z - step))
    heading = (tangent[0] + 1j * tangent[1]) / np.hypot(*tangent) * (sine + 1j * np.sqrt(1 - sine**2))[:, None]
    return room.caustic(x, y, heading.real, heading.imag)


def _levels(room: Room, caustics: np.ndarray) -> list[float]:
    islands = caustics[(caustics > room.reach) & (room.reach < 1)], caustics[caustics < room.inner]
    return [level for each in islands if len(each) for level in np.linspace(each.min(), each.max(), _CURVES + 1)[:-1]]


def invariant_curves(table: Table, window: tuple[float, ...], stop: Stop) -> dict[str, np.ndarray]:
    """x and y of a line with gaps, within the window (z0, z1, sin0, sin1)."""
    sine, margin, lines = np.linspace(window[2], window[3], _GRID[0]), 2e-6 * table.unit, [np.empty((0, 2))]
    for room in stop.during(table.rooms):
        walls = (wall for wall in table.walls if wall.name in room.walls)
        spans = ((max(wall.z_start + margin, window[0]), min(wall.z_end - margin, window[1])) for wall in walls)
        places = [np.linspace(start, end, _GRID[1]) for start, end in spans if start < end]
        grids = [_caustics(table, room, z, sine) for z in places]
        levels = _levels(room, np.ravel(grids))
        for z, grid in zip(places, grids, strict=True):
            contours: Any = contourpy.contour_generator(z, sine, grid, line_type="Separate")
            lines += [np.vstack([line, [np.nan, np.nan]]) for level in levels for line in contours.lines(level)]
    x, y = np.concatenate(lines).T
    return columns(x=x, y=y)
