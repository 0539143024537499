"""The plot of survival curves: simulated points with their intervals, over the lines of theory."""

import math
from itertools import chain, repeat
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.models import (
    BasicTicker,
    BasicTickFormatter,
    ColumnDataSource,
    FixedTicker,
    LegendItem,
    LinearScale,
    LogScale,
    LogTicker,
    LogTickFormatter,
    Range1d,
)
from bokeh.plotting import figure

from engine import Experiment, SurvivalCurve
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.drawing.survival_lines import LINES, TINY, curve_points


def _draw_points(plot: Any, name: str, color: str, size: float) -> Any:
    """An uncertain point is hollow."""
    source = ColumnDataSource(curve_points(None), name=name)
    plot.segment("t", "low", "t", "high", source=source, line_color=color)
    return plot.scatter("t", "p", source=source, size=size, fill_color=color, fill_alpha="fill", line_color=color)


def _log_figure(name: str, x_label: str, y_label: str) -> figure:
    spans = {"x_range": Range1d(1, 10), "y_range": Range1d(0.1, 1)}
    return style.make_figure(name, x_label, y_label, x_axis_type="log", y_axis_type="log", **spans)


class SurvivalPlot:
    """Shows offset + scale·P_e(t)."""

    def __init__(self) -> None:
        self.scale, self.offset = 1.0, 0.0
        self._lines = {name: ColumnDataSource(columns(t=[], p=[]), name=f"survival-{name}") for name in LINES}
        self.main = main = _log_figure("survival", "t", "P_e(t)")
        lines = {name: main.line("t", "p", source=self._lines[name], **look) for name, (_, look) in LINES.items()}
        self._pins: list[ColumnDataSource] = []
        self._points = _draw_points(main, "survival-points", style.SIMULATION, 4.5)
        marker = ColumnDataSource(columns(t=[], p=[]), name="survival-marker", syncable=False)
        ring = {"size": 14, "fill_color": None, "line_color": style.SIMULATION, "line_width": 2.5}
        self.marker = main.scatter("t", "p", source=marker, **ring)
        items = {"simulated, 95% interval": self._points}
        items |= {LINES[name][0]: lines[name] for name in ("exponential", "tail", "sum", "hat", "mupo")}
        looks = {"orientation": "vertical", "location": "bottom_left", "spacing": 0, "margin": 4}
        self._legend = style.add_legend(main, items, "center", background_fill_alpha=0.7, **looks)
        self._entries = {entry.renderers[0].data_source: entry for entry in self._legend.items}

    def set_axes(self, *, semilog: bool, t_min: float, t_max: float, floor: float, label: str) -> None:
        main = self.main
        if semilog != isinstance(main.x_scale, LinearScale):
            main.x_scale = LinearScale() if semilog else LogScale()
            main.xaxis.ticker = BasicTicker() if semilog else LogTicker()
            main.xaxis.formatter = BasicTickFormatter() if semilog else LogTickFormatter()
        main.x_range.update(start=t_max * 1e-9 if semilog else 0.8 * t_min, end=t_max * (1.02 if semilog else 1.4))
        main.y_range.update(start=floor, end=floor**-0.03)
        main.yaxis.axis_label = style.tex(label)

    def _fill(self, source: ColumnDataSource, data: dict[str, np.ndarray], label: str | None = None) -> None:
        if len(data["t"]) or len(source.data["t"]):
            source.data = data
        entry = self._entries[source]
        entry.visible = bool(len(data["t"])) or source is self._points.data_source
        if label:
            entry.label = value(label)

    def show_line(self, name: str, t: Any, p: Any, label: str) -> None:
        """A line of theory, given as P_e. With no points it vanishes."""
        shown = np.maximum(self.offset + self.scale * np.asarray(p, float), TINY)
        self._fill(self._lines[name], columns(t=t, p=shown), label)

    def show_curve(self, curve: SurvivalCurve | None) -> None:
        self._fill(self._points.data_source, curve_points(curve, self.scale, self.offset))

    def show_pins(self, pins: list[tuple[SurvivalCurve | None, float, str]]) -> None:
        """Each pin is a curve, the offset of its own table and a label."""
        for number in range(len(self._pins), len(pins)):
            renderer = _draw_points(self.main, f"survival-pin-{number}", style.CATEGORIES[number], 3)
            self._pins.append(renderer.data_source)
            self._entries[renderer.data_source] = entry = LegendItem(label=value(""), renderers=[renderer])
            self._legend.items.append(entry)
        for source, (curve, offset, label) in zip(self._pins, chain(pins, repeat((None, 0.0, ""))), strict=False):
            self._fill(source, curve_points(curve, 1 - offset, offset), label)


class Inset:
    """t·P_e(t), which levels off at C."""

    def __init__(self) -> None:
        self.plot = _log_figure("survival-inset", "", r"t\,P_e")
        self.plot.xaxis.ticker, self.plot.yaxis.ticker = FixedTicker(ticks=[1, 1e3, 1e6]), FixedTicker()
        self._level = ColumnDataSource(columns(y=[]), name="survival-level")
        self.plot.hspan(y="y", source=self._level, **LINES["tail"][1])
        self._scaled = _draw_points(self.plot, "survival-scaled", style.SIMULATION, 3).data_source

    def show(self, curve: SurvivalCurve | None, level: float | None, run: Experiment) -> None:
        self._scaled.data = data = curve_points(curve, 1.0 if curve is None else curve.t)
        self._level.data = columns(y=[level] if level else [])
        powers = np.log10([*data["p"][np.isfinite(data["p"])], *([level] if level else []), 1.0])
        self.plot.x_range.update(start=0.8 * 10.0**run.table.decade, end=run.t_max * 1.4)
        low, high = math.floor(powers.min() - 0.3), math.ceil(powers.max())
        self.plot.y_range.update(start=10**low, end=10**high)
        self.plot.yaxis.ticker.ticks = [10.0**power for power in range(high, low - 1, -math.ceil((high - low) / 2))]
