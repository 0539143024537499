"""A table as lines of points x + iy, for the page, the shape picker and the figures."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from engine import Orbit, Table
from explorer.drawing import solid_lines

_WAY_OUT = 0.05  # of the perimeter


def joined(lines: Iterable[Any]) -> np.ndarray:
    """One line through them all, with gaps between them."""
    return np.array([point for line in lines for point in (complex(math.nan, math.nan), *line)][1:], complex)


def walls(table: Table) -> np.ndarray:
    return table.path(0, table.perimeter)


def holes(table: Table) -> np.ndarray:
    return joined(table.path(*band) for band in table.hole_bands)


def island_borders(table: Table) -> np.ndarray:
    """The caustics beyond which orbits are regular."""
    borders = ((room, s) for room in table.rooms for s in (room.reach, room.inner) if 0 < s < 1)
    return joined(line for room, s in borders for line in room.caustic_lines(s))


def foci(table: Table) -> np.ndarray:
    rooms = [room for room in table.rooms if room.focus]
    return np.array([room.placed(side * room.focus) for room in rooms for side in (-1, 1)])


def caustic(table: Table, orbit: Orbit) -> np.ndarray:
    """The curve that every chord touches during the orbit's first stay in a room."""
    rooms = {wall: room for room in table.rooms for wall in room.walls}
    points = orbit.x + 1j * orbit.y
    for piece, start, end in zip(table.piece_at(orbit.z), points, points[1:], strict=False):
        if (room := rooms.get(table.pieces[piece].name)) and end != start:
            heading = (end - start) / abs(end - start)
            return joined(room.caustic_lines(room.caustic(start.real, start.imag, heading.real, heading.imag)))
    return joined([])


def flight(table: Table, orbit: Orbit, *, with_way_out: bool) -> tuple[np.ndarray, np.ndarray]:
    """An orbit's times and points. With its way out, it goes on for a stretch after it has left."""
    path = orbit.x + 1j * orbit.y
    if orbit.angle is None or not with_way_out:
        return orbit.t, path
    length = _WAY_OUT * table.perimeter
    return np.append(orbit.t, orbit.t[-1] + length), np.append(path, path[-1] + length * np.exp(1j * orbit.angle))


def icon(table: Table, spacing: float = 0.06) -> str:
    """SVG path data that fills a square of side 1. A curve keeps about one point in each `spacing`."""
    points = (solid_lines.silhouette(table) if table.solid else walls(table)).conj()
    low, high = (complex(pick(points.real), pick(points.imag)) for pick in (np.nanmin, np.nanmax))
    points = (points - (low + high) / 2) / max((high - low).real, (high - low).imag) + 0.5 + 0.5j
    steps = np.nan_to_num(abs(np.diff(points)), nan=1)
    is_kept = np.diff(steps.cumsum() // spacing, prepend=-1, append=math.inf) > 0
    points = points[is_kept | np.r_[True, steps > spacing / 2]]
    return "M" + " ".join("ZM" if np.isnan(point) else f"{point.real:.3f} {point.imag:.3f}" for point in points) + "Z"
