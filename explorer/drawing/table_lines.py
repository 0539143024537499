"""A table as lines of points x + iy, for the page, the shape picker and the figures."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from engine import Table

_ARC_POINTS = 120


def joined(lines: Iterable[Any]) -> np.ndarray:
    """One line through them all, with gaps between them."""
    return np.array([point for line in lines for point in (complex(math.nan, math.nan), *line)][1:], complex)


def arc(radius: float, opening: float) -> np.ndarray:
    """About the origin, and centred on +y."""
    return radius * 1j * np.exp(1j * np.linspace(-opening / 2, opening / 2, _ARC_POINTS))


def walls(table: Table) -> np.ndarray:
    return table.path(0, table.perimeter)


def holes(table: Table) -> np.ndarray:
    return joined(table.path(*band) for band in table.hole_bands)


def island_borders(table: Table) -> np.ndarray:
    """The caustics beyond which orbits are regular."""
    rooms = [room for room in table.rooms if room.reach < 1]
    return joined(complex(*room.centre) + arc(room.reach * room.radius, room.opening) for room in rooms)


def icon(table: Table) -> str:
    """SVG path data that fills a square of side 1."""
    points = walls(table).conj()
    low, high = (complex(pick(points.real), pick(points.imag)) for pick in (np.nanmin, np.nanmax))
    points = (points - (low + high) / 2) / max((high - low).real, (high - low).imag) + 0.5 + 0.5j
    return "M" + " ".join("ZM" if np.isnan(point) else f"{point.real:.3f} {point.imag:.3f}" for point in points) + "Z"
