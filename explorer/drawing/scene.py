"""What assets/js/stage.js draws, as JSON. A line is a list of points, with null for a gap."""

import json
import math
from itertools import accumulate, pairwise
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


def hole_places(table: Table) -> dict[str, Any]:
    """What the browser needs to move a hole by itself. A hole stays within one of the stretches, which are in z."""
    if table.hole_wall:
        stretches = [(wall.z_start, wall.z_end) for wall in table.walls]
    else:
        stretches = list(pairwise(table.joints[first] for first in accumulate(map(len, table.loops), initial=0)))
    holes = {"holes_written": table.holes, "hole_bands": table.hole_bands, "hole_stretches": stretches}
    return holes | {"perimeter": table.perimeter}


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
