"""The plot of survival curves: simulated points with their intervals, over the lines of theory."""

import math
import re
from itertools import chain, repeat
from typing import Any

import numpy as np
from bokeh.models import (
    BasicTicker,
    BasicTickFormatter,
    ColumnDataSource,
    FixedTicker,
    Line,
    LinearScale,
    LogScale,
    LogTicker,
    LogTickFormatter,
    Range1d,
    Scatter,
    Segment,
)
from bokeh.plotting import figure

from engine import Experiment, SurvivalCurve, Table, Verdict
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.drawing.survival_lines import LINES, above_plateau, curve_points, island_line

_DEEPEST, _SHALLOW = 1e-20, 0.03
_MOST_TICKS = 9  # so that the usual curve has one at every decade


def _draw_points(plot: Any, name: str, color: str, size: float) -> Any:
    """Add a curve's points with their intervals to a plot. An uncertain point is hollow."""
    source = ColumnDataSource(curve_points(None), name=name)
    style.draw(plot, source, Segment(x0="t", y0="low", x1="t", y1="high", line_color=color))
    return style.draw(
        plot, source, Scatter(x="t", y="p", size=size, fill_color=color, fill_alpha="fill", line_color=color)
    )


def log_figure(name: str, x_label: str, y_label: str) -> figure:
    spans = {"x_range": Range1d(1, 10), "y_range": Range1d(0.1, 1)}
    plot = style.make_figure(name, x_label, y_label, x_axis_type="log", y_axis_type="log", **spans)
    plot.yaxis.ticker = plot.ygrid.ticker = FixedTicker()
    return plot


def scale_time_axis(plot: figure, *, is_linear: bool, ticks: int) -> None:
    """Switch a plot between a linear and a logarithmic t, with about so many ticks."""
    if is_linear != isinstance(plot.x_scale, LinearScale):
        plot.x_scale = LinearScale() if is_linear else LogScale()
        plot.xaxis.ticker = (BasicTicker if is_linear else LogTicker)(desired_num_ticks=ticks)
        plot.xaxis.formatter = BasicTickFormatter() if is_linear else LogTickFormatter()


class SurvivalPlot:
    """The main survival plot. It shows P_e as `offset` + (1 − `offset`)·P_e, and a curve of all starts as it is."""

    def __init__(self) -> None:
        self.offset = 0.0
        self._lines = {name: ColumnDataSource(columns(t=[], p=[]), name=f"survival-{name}") for name in LINES}
        self.main = main = log_figure("survival", "time t", "")
        self._renderers = lines = {
            name: style.draw(main, self._lines[name], Line(x="t", y="p", **look)) for name, (_, look) in LINES.items()
        }
        self._pins: list[ColumnDataSource] = []
        self._points = _draw_points(main, "survival-points", style.SIMULATION, 4.5)
        self.legend = {self._points: "simulated, 95% interval"}
        self.legend |= {lines[name]: "" for name in ("exponential", "tail", "sum", "hat", "mupo", "island")}

    def set_axes(self, *, semilog: bool, t_min: float, t_max: float, label: str) -> None:
        main = self.main
        scale_time_axis(main, is_linear=semilog, ticks=4 if semilog else 6)
        main.x_range.update(start=t_max * 1e-9 if semilog else 0.8 * t_min, end=t_max * (1.02 if semilog else 1.4))
        main.yaxis.axis_label = label

    def fit_floor(self) -> None:
        """End the vertical axis a little under the points and C/t. The exponential and the hat's part may leave it."""
        sources = [self._points.data_source, *self._pins, self._lines["tail"], self._lines["island"]]
        shown = np.concatenate([each.data["p"][each.data["t"] <= self.main.x_range.end] for each in sources])
        lowest = max(np.nanmin(shown, initial=1), _DEEPEST)
        # Whole decades keep the axis still while the curve grows.
        floor = 10.0 ** math.floor(math.log10(lowest / 3)) if lowest < _SHALLOW else round(0.6 * lowest, 3)
        self.main.y_range.update(start=floor, end=floor**-0.03)
        style.tick_logarithmically(self.main.yaxis[0], floor, 1, most=_MOST_TICKS)

    def _fill(self, source: ColumnDataSource, data: dict[str, np.ndarray]) -> None:
        if len(data["t"]) or len(source.data["t"]):
            source.data = data

    def show_line(self, name: str, t: Any, p: Any, label: str) -> None:
        """A line, given as P_e. With no points it vanishes."""
        self._draw_line(name, *above_plateau(name, (t, p, label), self.offset))

    def _draw_line(self, name: str, t: Any, p: Any, label: str) -> None:
        self._fill(self._lines[name], columns(t=t, p=p))
        self.legend[self._renderers[name]] = label

    def show_curve(self, curve: SurvivalCurve | None, table: Table) -> None:
        offset = self.offset if curve and curve.starts == "sea" else 0.0
        self._fill(self._points.data_source, curve_points(curve, 1 - offset, offset))
        self._draw_line("island", *above_plateau("island", island_line(curve, table), offset))

    def show_pins(self, pins: list[tuple[SurvivalCurve | None, float]]) -> None:
        """Draw the pinned curves. Each comes with its own table's offset, and a hidden one is None."""
        for index in range(len(self._pins), len(pins)):
            color = style.CATEGORIES[style.PINS[index]]
            self._pins.append(_draw_points(self.main, f"survival-pin-{index}", color, 3).data_source)
        for source, (curve, offset) in zip(self._pins, chain(pins, repeat((None, 0.0))), strict=False):
            self._fill(source, curve_points(curve, 1 - offset, offset))


class Inset:
    """t·P_e(t), which levels off at C."""

    def __init__(self) -> None:
        self.plot = log_figure("survival-inset", "time t", "t·Pₑ")
        self.plot.xaxis.ticker = LogTicker(desired_num_ticks=4)
        self._level = ColumnDataSource(columns(y=[]), name="survival-level")
        self.plot.hspan(y="y", source=self._level, **LINES["tail"][1])
        self._scaled = _draw_points(self.plot, "survival-scaled", style.SIMULATION, 3).data_source

    def show(self, curve: SurvivalCurve | None, level: float | None, run: Experiment) -> None:
        self._scaled.data = data = curve_points(curve, 1.0 if curve is None else curve.t)
        self._level.data = columns(y=[level] if level else [])
        self.plot.yaxis.axis_label = "t·Pₑ" if run.starts == "sea" else "t·P"
        powers = np.log10([*data["p"][np.isfinite(data["p"])], *([level] if level else []), 1.0])
        self.plot.x_range.update(start=0.8 * 10.0**run.table.decade, end=run.t_max * 1.4)
        low, high = math.floor(powers.min() - 0.3), math.ceil(powers.max())
        self.plot.y_range.update(start=10**low, end=10**high)
        style.tick_logarithmically(self.plot.yaxis[0], 10.0**low, 10.0**high)


class Ripple:
    """t²·P_e(t) of a MUPO-free table beside t²·P_hat(t), with a line at each repeat of theory's pattern."""

    def __init__(self) -> None:
        self.plot = plot = log_figure("survival-ripple", "time t", "t²·Pₑ")
        plot.xaxis.ticker = LogTicker(desired_num_ticks=4)
        plot.xgrid.visible = False
        self._repeats = ColumnDataSource(columns(t=[]), name="survival-repeats")
        plot.vspan(x="t", source=self._repeats, line_color=style.MUTED, line_dash=[2, 3])
        self._hat = ColumnDataSource(columns(t=[], p=[]), name="survival-ripple-hat")
        plot.line("t", "p", source=self._hat, **LINES["hat"][1])
        self._scaled = _draw_points(plot, "survival-ripple-points", style.SIMULATION, 4).data_source
        self._period = ColumnDataSource({"first": [], "last": [], "y": [], "words": []}, name="survival-period")
        plot.segment("first", "y", "last", "y", source=self._period, line_color=style.INK, line_width=2)
        words = {"text_align": "right", "text_baseline": "bottom", "y_offset": -3, **style.text_style(style.INK)}
        plot.text("last", "y", "words", source=self._period, background_fill_color=style.PAPER, **words)

    def show_curve(self, curve: SurvivalCurve | None) -> None:
        self._scaled.data = curve_points(curve, 1.0 if curve is None else curve.t**2)

    def show_theory(self, t: Any, hat: Any, proof: Verdict, t_max: float) -> None:
        """Draw t²·P_hat and its period, and set the axes.

        They lie close about that curve, unless other sticky orbits make t²·P_e grow like t.
        """
        t, scaled = np.asarray(t, float), np.square(t) * hat
        self._hat.data = columns(t=t, p=scaled)
        is_close = len(t) and not proof.other_orbits
        wide = scaled.min(initial=1) / 30, 3 * t_max
        bottom, top = (0.75 * scaled.min(), 1.25 * scaled.max()) if is_close else wide
        self.plot.x_range.update(start=t[0] if len(t) else 0.8, end=t_max * 1.4)
        self.plot.y_range.update(start=bottom, end=top)
        style.tick_logarithmically(self.plot.yaxis[0], bottom, top)
        repeats = _repeats(t, scaled, proof.ripple_period)
        self._repeats.data = columns(t=repeats)
        last = repeats[:1]
        self._period.data = {
            "first": repeats[:2][-1:],
            "last": last,
            "y": [bottom * (top / bottom) ** 0.04] * len(last),
            "words": [_period_in_words(proof) for _ in last],
        }


def _period_in_words(proof: Verdict) -> str:
    factor = re.sub(r"\*?sqrt\((\d+)\)", r"√\1", proof.ripple_factor).replace("+", " + ")
    return f"period ln({factor})" if factor else f"period {proof.ripple_period:.3g} in ln t"


def _repeats(t: np.ndarray, scaled: np.ndarray, period: float | None) -> np.ndarray:
    """The last peak of theory's curve and the times that are whole periods before it, latest first."""
    if period is None or not len(t):
        return np.empty(0)
    logs = np.log(t)
    peak = logs[np.argmax(scaled * (logs >= logs[-1] - period))]
    return np.exp(np.arange(peak, logs[0] - 1e-9, -period))
