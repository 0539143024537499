"""A plot over (z, sin θ), with the holes, corners and names of the walls marked on it."""

import itertools
from typing import Any

import numpy as np
from bokeh.models import (
    ColumnDataSource,
    FixedTicker,
    HSpan,
    LabelSet,
    LinearAxis,
    LinearColorMapper,
    Quad,
    Range1d,
    Segment,
)
from bokeh.plotting import figure

from engine import Table
from explorer.drawing import style

_LETTER_PIXELS, _CORNER_PIXELS, _NUMBER_PIXELS = 6.5, 8, 21
_MOST_JOINTS = 12  # of a table with curves, beyond which only those that turn have a line
_LEAST_TURN, _CHORD = 0.05, 1e-6  # in radians, and in perimeters


def birkhoff_figure(name: str) -> figure:
    """An empty plot of sin θ against z."""
    plot = style.make_figure(name, "place on the wall z", "direction sin θ", x_range=Range1d(), y_range=Range1d())
    plot.grid.visible = False
    return plot


class BoundaryMarks:
    """Adds them to a plot, over what it has so far. Their data sources are named after it."""

    def __init__(self, plot: figure, hole_alpha: float) -> None:
        self._holes = ColumnDataSource(style.columns(x0=[], x1=[], number=[]), name=f"{plot.name}-holes")
        self._corners = ColumnDataSource(style.columns(x=[]), name=f"{plot.name}-corners")
        colors = LinearColorMapper(palette=style.HOLES, low=0.5, high=len(style.HOLES) + 0.5)
        own = {"field": "number", "transform": colors}
        looks = {"fill_color": own, "fill_alpha": hole_alpha, "line_color": own if hole_alpha else style.INK}
        style.draw(plot, self._holes, Quad(left="x0", right="x1", top=1, bottom=-1, **looks))
        style.draw(plot, self._corners, Segment(x0="x", y0=-1, x1="x", y1=1, line_color=style.MUTED))
        self._critical = ColumnDataSource(style.columns(y=[]), name=f"{plot.name}-critical")
        # The pale line under the dashes keeps them clear on a dark map.
        style.draw(plot, self._critical, HSpan(line_color=style.PAPER, line_width=1.8))
        style.draw(plot, self._critical, HSpan(line_color=style.INK, line_width=1.8, line_dash=[6, 4]))
        self._numbers = ColumnDataSource({"x": [], "y": [], "text": [], "number": []}, name=f"{plot.name}-numbers")
        badge = {"background_fill_color": style.PAPER, "border_line_color": own, "border_line_width": 1.5}
        words = {"text_align": "center", **style.text_style(style.INK)}
        plot.add_layout(LabelSet(source=self._numbers, y_units="screen", **badge, **words))
        self._names = names_axis(plot)

    def show(self, table: Table, low: float, high: float, pixels: int, present: bool) -> None:
        """Mark a table, for a frame so many `pixels` wide that shows z from `low` to `high`."""
        x0, x1 = np.reshape(table.hole_bands, (-1, 2)).T
        self._holes.data = style.columns(x0=x0, x1=x1, number=np.arange(len(x0)) + 1)
        if len(x0) > 1:
            self._numbers.data = _hole_numbers((x0 + x1) / 2, (high - low) / pixels, style.type_scale(present))
        else:
            style.clear(self._numbers)
        self._corners.data = style.columns(x=corners(table, (high - low) / pixels))
        names = wall_names(table, low, high, pixels, present)
        self._names.ticker.ticks, self._names.major_label_overrides = list(names), names

    def clear(self) -> None:
        style.clear(self._holes, self._corners, self._numbers)

    def show_critical_lines(self, index: float | None) -> None:
        """Mark sin θ = ±1/n for glass of the `index` n, between which rays leak."""
        self._critical.data = style.columns(y=[] if index is None else [-1 / index, 1 / index])


def names_axis(plot: figure) -> LinearAxis:
    """An axis above a plot, for the `wall_names`."""
    axis = LinearAxis(ticker=FixedTicker(ticks=[]))
    style.style_axis(axis, "")
    axis.update(major_tick_line_color=None, major_tick_out=0, major_label_text_color=style.INK)
    plot.add_layout(axis, "above")
    return axis


def _hole_numbers(middles: np.ndarray, pixel: float, scale: float) -> dict[str, Any]:
    """A label at the foot of each hole, or higher where another is in the way. A `pixel` is so long in z."""
    rows: list[int] = []
    for middle in middles:
        taken = {
            row for row, other in zip(rows, middles, strict=False) if middle - other < _NUMBER_PIXELS * scale * pixel
        }
        rows.append(min(set(range(len(middles))) - taken))
    numbers = range(1, len(middles) + 1)
    places = style.columns(x=middles, y=4 + 0.8 * _NUMBER_PIXELS * scale * np.array(rows), number=numbers)
    return places | {"text": [f"\N{NO-BREAK SPACE}{number}\N{NO-BREAK SPACE}" for number in numbers]}


def wall_names(table: Table, low: float, high: float, pixels: int, present: bool) -> dict[float, str]:
    """The labels above the map, by their z, for a window that is so many pixels wide. Long walls choose first."""
    spans = [(max(wall.z_start, low), min(wall.z_end, high), wall.name) for wall in table.walls]
    letter = (high - low) / pixels * _LETTER_PIXELS * style.type_scale(present)
    names = dict[float, str]()
    for start, end, name in sorted(spans, key=lambda span: span[0] - span[1]):
        middle = (start + end) / 2
        short = name.removeprefix("wall ") if name.startswith("wall ") else name.rstrip("0123456789 ").split()[-1]
        words = name if end - start > len(name) * letter else short
        is_clear = all(abs(middle - z) > (len(words) + len(other) + 2) * letter / 2 for z, other in names.items())
        if end - start > letter and is_clear:
            names[middle] = words
    return names


def corners(table: Table, pixel: float) -> list[float]:
    """The z of each corner beside a wall that is some pixels long. A line at every corner could hide the map."""
    least = _CORNER_PIXELS * pixel
    pairs = itertools.pairwise(table.walls)
    joints = [pair[0].z_end for pair in pairs if any(wall.z_end - wall.z_start >= least for wall in pair)]
    if "smooth curve" not in table.features or len(joints) <= _MOST_JOINTS:
        return joints
    # A spline's joints are no corners. Two short chords give the direction on either side of each.
    z = np.add.outer(_CHORD * table.perimeter * np.array([-2, -1, 1, 2]), joints).clip(0, table.perimeter)
    x, y = table.point(z)
    before, _, after = np.diff(x + 1j * y, axis=0)
    return np.compress(abs(np.angle(after * before.conj())) > _LEAST_TURN, joints).tolist()
