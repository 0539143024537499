"""The outline along each slider, so that the browser can draw it for any value before the server has heard of that.

A keyframe is [value, loops, holes]. A straight wall is its start [x, y], and a curved one also has its two
semidiameters and its sweep. Between two keyframes, all these numbers are as good as linear in the value.
"""

from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from engine import InputError, Stop, Table
from explorer.drawing import scene

_HOLE_POINTS = 7
_POLYGON_WALLS = 96
_TOLERANCE = 0.002  # of the largest of those numbers
_HALVINGS = 5
_SMOOTH_HALVINGS = 3  # for a smooth curve, whose frames are larger and take longer


class _Frame(NamedTuple):
    value: float
    loops: list[list[list[float]]]
    holes: list[list[list[float]]]

    @property
    def numbers(self) -> np.ndarray:
        return np.array([number for part in (*self.loops, *self.holes) for row in part for number in row])


def _wall(piece: Any) -> list[float]:
    curve = (
        [*(part for axis in piece.semidiameters for part in (axis.real, axis.imag)), piece.sweep] if piece.turn else []
    )
    return [round(float(number), 4) for number in (*piece.start, *curve)]


def _frame(table: Table, value: float) -> _Frame:
    starts, ends = np.reshape(table.hole_bands, (-1, 2)).T
    along = np.linspace(starts, ends, _HOLE_POINTS).T
    holes = np.stack(table.point(along * (1 - 1e-12)), axis=-1).round(4).tolist()
    if "smooth curve" in table.features:
        return _Frame(value, _polygons(table), holes)
    return _Frame(value, [[_wall(piece) for piece in loop] for loop in table.loops], holes)


def _polygons(table: Table) -> list[list[list[float]]]:
    """Each loop as so many straight walls, since the number of a spline's pieces changes along a slider.

    A curve r(φ) is cut at equal angles, where it is often linear in the value. Any other is cut into equal lengths.
    """
    polygons = []
    for first, last in pairwise(accumulate(map(len, table.loops), initial=0)):
        points = table.path(table.joints[first], table.joints[last])
        turns = np.angle(points[1:] * points[:-1].conj())
        way = np.append(0, (turns if turns.min() > -1e-9 else abs(np.diff(points))).cumsum())
        corners = np.interp(np.linspace(0, way[-1], _POLYGON_WALLS, endpoint=False), way, points)
        polygons.append(np.c_[corners.real, corners.imag].round(4).tolist())
    return polygons


def _filled_in(at: Callable[[float], _Frame | None], low: float, high: float, halvings: int) -> list[float]:
    """The keyframes that are needed between two values, found by bisection.

    They crowd toward a value at which the table stops being valid.
    """
    first, last, middle = at(low), at(high), (low + high) / 2
    if not halvings or not (first or last) or low == high:
        return []
    if first and last and (between := at(middle)):
        ends = first.numbers, last.numbers
        if abs(between.numbers - sum(ends) / 2).max() < _TOLERANCE * min(abs(end).max() for end in ends):
            return []
    return [*_filled_in(at, low, middle, halvings - 1), middle, *_filled_in(at, middle, high, halvings - 1)]


def _along(table: Table, name: str, value: float, stop: Stop) -> list[_Frame]:
    frames: dict[float, _Frame | None] = {}

    def at(number: float) -> _Frame | None:
        if number not in frames:
            stop.check()
            try:
                frame = _frame(table.refit(**table.changes_for({name: f"{number:.6g}"})), number)
            except InputError:
                frame = None
            # A wall that vanishes at a slider's end leaves nothing to mix with.
            usual = next(filter(None, frames.values()), frame)
            frames[number] = frame if frame and usual and len(frame.numbers) == len(usual.numbers) else None
        return frames[number]

    low, high = (float(end) for end in (table.ranges[name].low, table.ranges[name].high))
    inside = float(np.clip(value, low + (high - low) / 1e4, high - (high - low) / 1e4))
    at(inside)
    halvings = _SMOOTH_HALVINGS if "smooth curve" in table.features else _HALVINGS
    needed = [low, *_filled_in(at, low, inside, halvings), inside, *_filled_in(at, inside, high, halvings), high]
    return list(filter(None, map(at, needed)))


def keyframes(table: Table, stop: Stop) -> str:
    """The keyframes of every slider as JSON, by the name of its parameter."""
    found = {name: _along(table, name, value, stop) for name, value in scene.values(table).items()}
    return scene.as_json({name: frames for name, frames in found.items() if len(frames) > 1})
