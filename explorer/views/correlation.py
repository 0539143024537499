"""The decay of correlations in the closed table, beside the two slopes that are conjectured."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import Correlation, InputError, Stop, Table, stream_correlation
from explorer.cards.selection import selected_mupo
from explorer.cards.view import Offer, Size, View
from explorer.drawing import correlation_lines as lines
from explorer.drawing import style
from explorer.drawing.style import columns

_LINEAR_TIMES = {"stem": np.linspace(0, 20, 101), "band": np.linspace(0, 400, 81)}


def _estimates(
    table: Table, observable: str, band: Any, pair: Any, linear: bool, seed: int, stop: Stop
) -> Iterator[Correlation | InputError]:
    try:
        chosen = band or selected_mupo(table, pair, stop)
        times = _LINEAR_TIMES[observable] if linear else None
        yield from stream_correlation(table, observable, band=chosen, times=times, seed=seed, threads=1, stop=stop)
    except InputError as error:
        yield error


class CorrelationView(View):
    """How long the closed table remembers that an orbit was in the stem, or in a band of the hat."""

    slug, title = "correlation", "Correlation"
    places, needs = {"correlation": 1}, ("round hat",)
    ignores_glass = True
    follows = ("table", "observable", "band", "mupo", "linear", "seed", "restarts")
    closes_holes = True
    least_sizes = (Size(27, 30),)
    found: Correlation | None = None

    def build(self) -> list[figure]:
        self._points = ColumnDataSource(lines.points(None), name="correlation-points")
        self._guides = {power: ColumnDataSource(columns(t=[], c=[]), name=f"slope{power}") for power in lines.GUIDES}
        return [self._plot("log")]

    def _plot(self, scale: str) -> figure:
        axes = {"x_axis_type": scale, "y_axis_type": scale, "x_range": Range1d(0.8, 4e3), "y_range": Range1d(1e-4, 1.5)}
        plot = style.make_figure(f"{self.slug}-{scale}", "time t", "correlation", **axes)
        plot.hspan(y=[0], line_color=style.MUTED, visible=scale == "linear")
        guides = {
            plot.line("t", "c", source=self._guides[power], line_width=1.5, **look): words
            for power, (words, look) in lines.GUIDES.items()
        }
        plot.segment("t", "low", "t", "high", source=self._points, line_color=style.SIMULATION)
        dots = plot.scatter("t", "c", source=self._points, size=5, color=style.SIMULATION, fill_alpha="fill")
        self.legend = {dots: lines.POINTS} | guides
        return plot

    def refresh(self) -> None:
        state = self.state
        if state.linear and len(self.plots) == 1:
            self.show_plots([*self.plots, self._plot("linear")])
        band, pair = (
            (state.band, None if state.band else state.selection) if state.observable == "band" else (None, None)
        )
        wanted = state.table.replace(holes=[]), state.observable, band, pair, state.linear, state.seed
        self.stream(self._draw, _estimates, *wanted)

    def _draw(self, found: Correlation | InputError | None) -> None:
        self.found = found if isinstance(found, Correlation) else None
        self.offer = Offer(f"The {found}.", "Use the usual band", {}) if isinstance(found, InputError) else None
        if self.found is None:
            style.clear(self._points, *self._guides.values())
            return
        self._points.data = points = lines.points(self.found, on_log_axes=not self.state.linear)
        for power, source in self._guides.items():
            source.data = lines.guide(self.found, power)
        if self.state.linear:
            self.plots[1].x_range.update(start=-self.found.t[-1] / 80, end=self.found.t[-1] * 1.01)
            self.plots[1].y_range.update(start=np.floor(10 * np.nanmin(points["low"], initial=0)) / 10 - 0.02, end=1.05)

    def on_offer(self, _: str) -> None:
        self.state.band = None

    def settings_in_words(self) -> list[str]:
        band = self.found and self.found.band
        return [f"band of |ℓ| from {band[0]:.6g} to {band[1]:.6g}" if band else "being in the stem"]

    def data(self) -> dict[str, Any]:
        if (found := self.found) is None:
            return {}
        watched = {"observable": found.observable} | dict(zip(("band_from", "band_to"), found.band or (), strict=False))
        curve = {name: getattr(found, name) for name in ("t", "correlation", "stderr", "orbits")}
        return curve | {name: [value] * len(found.t) for name, value in watched.items()}
