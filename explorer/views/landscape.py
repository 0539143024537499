"""The tail's constants over all ρ."""

from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import Mushroom, limits, tail_constants, tail_landscape
from explorer import style
from explorer.notation import shortest_between
from explorer.style import columns
from explorer.view import Offer, Window, ZoomableView

_HOLE_OFFER = Offer(
    "With no hole nothing escapes, so there is no tail and C is undefined.", "Add a hole", {"holes": None}
)
_RHO_MIN, _RHO_MAX = float(limits.RHO_MIN), float(limits.RHO_MAX)
_LOOKS = {"c_hat": ("C hat", style.MUPO), "c_stem": ("C stem", style.CATEGORIES[0])}
_TINY = 1e-30  # stands for zero, which a log axis can't take
_DEEP_SHARE = 0.03  # of the curve, which may fall below the axis: C_hat goes all the way to 0


def _any_rho(table: Mushroom) -> Mushroom:
    """The same table for every ρ, so that moving ρ computes nothing. The stem's wall is longest at ρ = 1."""
    return table.refit(rho="1")


class LandscapeView(ZoomableView):
    """C_hat and C_stem against ρ, for this α, stem and hole. Click to set ρ."""

    slug, title = "landscape", "Landscape C(ρ)"
    follows = ("table", "landscape_zoom")
    window_setting = "landscape_zoom"
    landscape: Any = None
    tail: Any = None

    def whole(self) -> Window:
        return (0, 1)

    def build(self) -> list[figure]:
        spans = {"x_range": Range1d(), "y_range": Range1d(1e-4, 1)}
        plot = style.make_figure(self.slug, r"\rho", "C", y_axis_type="log", **spans)
        self._curves = ColumnDataSource(columns(rho=[], c_hat=[], c_stem=[]), name="landscape-curves")
        self._here = ColumnDataSource(columns(rho=[], c_hat=[], c_stem=[]), name="landscape-here")
        self._now = ColumnDataSource(columns(x=[]), name="landscape-rho")
        plot.varea("rho", _TINY, "c_hat", source=self._curves, fill_color=style.MUPO, fill_alpha=0.18)
        lines = {
            words: plot.line("rho", name, source=self._curves, line_color=color, line_width=1.6, line_join="round")
            for name, (words, color) in _LOOKS.items()
        }
        plot.vspan(x="x", source=self._now, line_color=style.INK, line_width=1.5)
        for name, (_, color) in _LOOKS.items():
            plot.scatter("rho", name, source=self._here, size=9, fill_color=color, line_color=style.INK)
        self._legend = style.add_legend(plot, lines)
        plot.on_event(Tap, self._tapped)
        self.enable_zoom(plot)
        self.follow_size(plot)
        return [plot]

    def zoom_centre(self, span: Range1d) -> float:
        rho = float(self.state.table.rho)
        return rho if span.start <= rho <= span.end else super().zoom_centre(span)

    def table_changed(self) -> None:
        self._now.data = columns(x=[float(self.state.table.rho)])
        self.cancel(self._mark)
        if self.tail:
            self.tail, self._here.data = None, columns(rho=[], c_hat=[], c_stem=[])
        if self.changed("family", _any_rho(self.state.table)) and self.landscape:
            self.cancel(self._draw)
            self.landscape, self._curves.data = None, columns(rho=[], c_hat=[], c_stem=[])

    def refresh(self) -> None:
        table, (low, high) = self.state.table, self.window()
        self.offer = None if table.holes else _HOLE_OFFER
        if self.offer:
            self.cancel_all()
            return
        self.show_window((low, high))
        span = min(low, _RHO_MAX - 1e-9), max(high, 2 * _RHO_MIN)
        self.compute(self._draw, tail_landscape, _any_rho(table), rho_range=span)
        self.compute(self._mark, tail_constants, table)

    def _draw(self, landscape: Any) -> None:
        table, self.landscape = self.state.table, landscape
        curves = {name: getattr(landscape, name) for name in _LOOKS}
        self._curves.data = columns(rho=landscape.rho, **{name: np.maximum(c, _TINY) for name, c in curves.items()})
        drawn = [c[c > 0] for c in curves.values() if c.any()] or [np.ones(1)]
        low, high = min(np.quantile(c, _DEEP_SHARE) for c in drawn), max(c.max() for c in drawn)
        margin = max((high / low) ** 0.08, 1.2)
        self.plots[0].y_range.update(start=low / margin, end=high * margin)
        bounded = {"c_hat": float(table.alpha) > 0.5, "c_stem": landscape.c_is_lower_bound}
        for item, (name, (words, _)) in zip(self._legend.items, _LOOKS.items(), strict=True):
            item.update(label=value(words + ", lower bound" * bounded[name]), visible=bool(curves[name].any()))

    def _mark(self, tail: Any) -> None:
        self.tail = tail
        here = {name: [getattr(tail, name) or np.nan] for name in _LOOKS}
        self._here.data = columns(rho=[float(self.state.table.rho)], **here)

    def _tapped(self, event: Tap) -> None:
        low, high = self.window()
        if low <= event.x <= high:
            pixel = (high - low) / self.pixels[1]
            text = shortest_between(event.x - pixel, event.x + pixel)
            self.state.reshape(rho="1" if float(text) > _RHO_MAX else text if float(text) > _RHO_MIN else _RHO_MIN)

    def data(self) -> dict[str, Any]:
        found = self.landscape
        bound = np.full(len(found.rho), int(found.c_is_lower_bound))
        return {"rho": found.rho, "c_hat": found.c_hat, "c_stem": found.c_stem, "c_is_lower_bound": bound}
