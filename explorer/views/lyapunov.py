"""The largest Lyapunov exponent of the closed table, as its estimate converges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import LyapunovEstimate, Stop, Table, stream_lyapunov
from explorer.cards.view import View
from explorer.drawing import style
from explorer.drawing.style import columns

_SPACING = 1.04  # the ratio of collisions between the estimates that are kept
_BAND = 2  # standard errors

History = tuple[LyapunovEstimate, ...]


def _history(table: Table, seed: int, stop: Stop) -> Iterator[History]:
    """The estimates so far, evenly spaced on a log axis, and then the latest. It ends if there can be no sea."""
    kept: History = ()
    for estimate in stream_lyapunov(table, seed=seed, stop=stop):
        if not estimate.has_sea:
            yield (estimate,)
            if not estimate.error:
                return
            continue
        if kept and kept[-1].settled != estimate.settled:  # the count starts again once the beams have settled
            kept = ()
        yield (*kept, estimate)
        if not kept or estimate.collisions >= _SPACING * kept[-1].collisions:
            kept = (*kept, estimate)


class LyapunovView(View):
    """The rate at which nearby orbits of the chaotic sea part, simulated live."""

    slug, title = "lyapunov", "Lyapunov exponent"
    places, needs = {"closed": 3}, ("plane",)
    ignores_glass = True
    follows = ("table", "seed", "restarts")
    closes_holes = True
    history: History = ()

    def build(self) -> list[figure]:
        spans = {"x_range": Range1d(1e5, 1e8), "y_range": Range1d()}
        plot = style.make_figure(self.slug, "collisions", "exponent λ", x_axis_type="log", **spans)
        self._curve = ColumnDataSource(columns(x=[], y=[], low=[], high=[]), name="lyapunov-history")
        self._latest = ColumnDataSource(columns(x=[], y=[], low=[], high=[]), name="lyapunov-latest")
        band = plot.varea("x", "low", "high", source=self._curve, fill_color=style.SEA, fill_alpha=0.8)
        line = plot.line(source=self._curve, line_color=style.SIMULATION, line_width=2, line_join="round")
        plot.segment("x", "low", "x", "high", source=self._latest, line_color=style.SIMULATION, line_width=1.5)
        plot.scatter(source=self._latest, size=7, color=style.SIMULATION)
        self.legend = {line: "estimate so far", band: f"± {_BAND} standard errors"}
        return [plot]

    def refresh(self) -> None:
        self.stream(self._draw, _history, self.state.table.closed, self.state.seed)

    def _draw(self, history: History | None) -> None:
        if not history and not self.history:
            return
        self.history = history or ()
        rows = [(each.collisions, each.exponent, each.error) for each in self.history if each.has_sea]
        x, y, error = np.reshape(rows, (-1, 3)).T
        curve = columns(x=x, y=y, low=y - _BAND * error, high=y + _BAND * error)
        self._curve.data, self._latest.data = curve, {name: values[-1:] for name, values in curve.items()}
        if rows:
            low, high = curve["low"].min(), curve["high"].max()
            self.plots[0].x_range.update(start=x[0] / 1.2, end=10 ** np.ceil(np.log10(max(1.2 * x[-1], 100 * x[0]))))
            self.plots[0].y_range.update(start=low - (high - low) / 10, end=high + (high - low) / 10)

    def data(self) -> dict[str, Any]:
        names = ("collisions", "time", "exponent", "error", "settled", "regular_share") if self.history else ()
        return {name: [getattr(estimate, name) for estimate in self.history] for name in names}
