"""What assets/js/stage.js draws, as JSON. A line is a list of points, with null for a gap."""

import json
import math
from typing import Any

import numpy as np

from engine import Table

_SPEED = 1.3  # of the table's scale, a second


def as_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def line(points: Any, table: Table) -> list[Any]:
    """A line for the browser, from points x + iy or rows (x, y, z), rounded to a small part of a pixel."""
    points = np.asarray(points)
    rows = np.c_[points.real, points.imag] if points.ndim == 1 else points
    digits = 4 - math.floor(math.log10(min(table.solid or [table.unit])))
    gaps = np.isnan(rows).any(axis=1).tolist()
    return [None if is_gap else row for row, is_gap in zip(rows.round(digits).tolist(), gaps, strict=True)]


def hole_wall(table: Table) -> list[Any]:
    """The wall that has the holes, so that the browser can move a hole by itself.

    Each row is the length along it, x and y. A step from one loop to the next adds no length.
    """
    points = table.path(*table.replace(holes=[(0, table.wall_length)]).hole_bands[0])
    along = np.append(0, np.nancumsum(abs(np.diff(points))))
    rows = np.c_[along * table.wall_length / along[-1], points.real, points.imag]
    return line(rows[~np.isnan(points)], table)


def band(areas: list[np.ndarray], orbits: list[np.ndarray], table: Table) -> str:
    """A family's band, from the polygons that it covers and some of its orbits, each as points x + iy."""
    return as_json({"areas": [line(area, table) for area in areas], "orbits": [line(each, table) for each in orbits]})


def values(table: Table) -> dict[str, float]:
    """The table's numbers that have sliders, by name."""
    cells = (getattr(table, name) for name, each in table.parameters.items() if each.kind in ("range", "rows"))
    numbers = (number for cell in cells for number in np.ravel(np.array(cell, object)))
    return dict(zip(table.ranges, map(float, numbers), strict=True))


def speed(table: Table, height: float) -> float:
    """The length that an animated ball flies in a second, in a table of this height."""
    return _SPEED * math.sqrt(2 * height * table.unit)
