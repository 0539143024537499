"""A plot over (z, sin θ), with the holes, corners and names of the walls marked on it."""

import itertools

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, LinearAxis, Quad, Range1d, Segment
from bokeh.plotting import figure

from engine import Table
from explorer.drawing import style

_LETTER_PIXELS, _CORNER_PIXELS = 6.5, 8


def birkhoff_figure(name: str) -> figure:
    """An empty plot of sin θ against z."""
    plot = style.make_figure(name, "place on the wall z", "direction sin θ", x_range=Range1d(), y_range=Range1d())
    plot.grid.visible = False
    return plot


class BoundaryMarks:
    """Adds them to a plot, over what it has so far. Their data sources are named after it."""

    def __init__(self, plot: figure, hole_alpha: float) -> None:
        self._holes = ColumnDataSource(style.columns(x0=[], x1=[]), name=f"{plot.name}-holes")
        self._corners = ColumnDataSource(style.columns(x=[]), name=f"{plot.name}-corners")
        looks = {"fill_color": style.HOLE, "fill_alpha": hole_alpha, "line_color": style.HOLE}
        style.draw(plot, self._holes, Quad(left="x0", right="x1", top=1, bottom=-1, **looks))
        style.draw(plot, self._corners, Segment(x0="x", y0=-1, x1="x", y1=1, line_color=style.MUTED))
        self._names = LinearAxis(ticker=FixedTicker(ticks=[]))
        style.style_axis(self._names, "")
        self._names.update(major_tick_line_color=None, major_tick_out=0, major_label_text_color=style.INK)
        plot.add_layout(self._names, "above")

    def show(self, table: Table, low: float, high: float, pixels: int, present: bool) -> None:
        """Mark a table, for a frame so many `pixels` wide that shows z from `low` to `high`."""
        x0, x1 = np.reshape(table.hole_bands, (-1, 2)).T
        self._holes.data = style.columns(x0=x0, x1=x1)
        self._corners.data = style.columns(x=_corners(table, _CORNER_PIXELS * (high - low) / pixels))
        names = _wall_names(table, low, high, letters=pixels / _LETTER_PIXELS / style.type_scale(present))
        self._names.ticker.ticks, self._names.major_label_overrides = list(names), names

    def clear(self) -> None:
        style.clear(self._holes, self._corners)


def _wall_names(table: Table, low: float, high: float, letters: float) -> dict[float, str]:
    """The labels above the map, by their z, for a window that is so many letters wide. Long walls choose first."""
    spans = [(max(wall.z_start, low), min(wall.z_end, high), wall.name) for wall in table.walls]
    letter, names = (high - low) / letters, dict[float, str]()
    for start, end, name in sorted(spans, key=lambda span: span[0] - span[1]):
        middle = (start + end) / 2
        short = name.removeprefix("wall ") if name.startswith("wall ") else name.rstrip("0123456789 ").split()[-1]
        words = name if end - start > len(name) * letter else short
        is_clear = all(abs(middle - z) > (len(words) + len(other) + 2) * letter / 2 for z, other in names.items())
        if end - start > letter and is_clear:
            names[middle] = words
    return names


def _corners(table: Table, least: float) -> list[float]:
    """The z of each corner beside a wall that is at least this long. A line at every corner could hide the map."""
    pairs = itertools.pairwise(table.walls)
    return [pair[0].z_end for pair in pairs if any(wall.z_end - wall.z_start >= least for wall in pair)]
