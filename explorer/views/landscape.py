"""The tail's constants over all ρ."""

import math
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import Mushroom, limits, tail_constants, tail_landscape
from explorer import style
from explorer.notation import number, shortest_between
from explorer.style import columns
from explorer.view import Offer
from explorer.zoom import RhoView

_HOLE_OFFER = Offer(
    "With no hole nothing escapes, so there is no tail and C is undefined.", "Add a hole", {"holes": None}
)
_RHO_MIN, _RHO_MAX = float(limits.RHO_MIN), float(limits.RHO_MAX)
_BOUND = ", lower bound"
_LOOKS = {"c_hat": ("C hat", style.MUPO), "c_stem": ("C stem", style.CATEGORIES[0])}


def _any_rho(table: Mushroom) -> Mushroom:
    """The same table for every ρ, so that moving ρ computes nothing. The stem's wall is longest at ρ = 1."""
    return table.refit(rho="1")


class LandscapeView(RhoView):
    """C_hat and C_stem against ρ, for this α, stem and hole. Click to set ρ."""

    slug, title = "landscape", "Landscape C(ρ)"
    follows = ("table", "landscape_zoom")
    window_setting = "landscape_zoom"
    landscape: Any = None
    tail: Any = None
    _divisor = 1.0

    def build(self) -> list[figure]:
        spans = {"x_range": Range1d(), "y_range": Range1d()}
        plot = style.make_figure(self.slug, r"\rho", "C", **spans)
        self._curves = ColumnDataSource(columns(rho=[], c_hat=[], c_stem=[]), name="landscape-curves")
        self._here = ColumnDataSource(columns(rho=[], c_hat=[], c_stem=[]), name="landscape-here")
        self._now = ColumnDataSource(columns(x=[]), name="landscape-rho")
        plot.varea("rho", 0, "c_hat", source=self._curves, fill_color=style.MUPO, fill_alpha=0.3)
        lines = {
            words: plot.line("rho", name, source=self._curves, line_color=color, line_width=1.3, line_join="round")
            for name, (words, color) in _LOOKS.items()
        }
        plot.vspan(x="x", source=self._now, line_color=style.INK, line_width=1.5)
        for name, (_, color) in _LOOKS.items():
            plot.scatter("rho", name, source=self._here, size=9, fill_color=color, line_color=style.INK)
        self._legend = style.add_legend(plot, lines)
        self.enable_zoom(plot, self._tapped)
        return [plot]

    def table_changed(self) -> None:
        self._now.data = columns(x=[float(self.state.table.rho)])
        self.cancel(self._mark)
        if self.tail:
            self.tail, self._here.data = None, columns(rho=[], c_hat=[], c_stem=[])
        if self.changed("family", _any_rho(self.state.table)) and self.landscape:
            self.cancel(self._draw)
            self.landscape, self._curves.data = None, columns(rho=[], c_hat=[], c_stem=[])

    def refresh(self) -> None:
        table = self.state.table
        self.offer = None if table.holes else _HOLE_OFFER
        if self.offer:
            self.cancel_all()
            return
        self.show_window(self.window())
        span = self.rho_range()
        self.compute(self._draw, tail_landscape, _any_rho(table), rho_range=span)
        self.compute(self._mark, tail_constants, table)

    def _draw(self, landscape: Any) -> None:
        self.landscape, hat, stem = landscape, landscape.c_hat.max(), landscape.c_stem.max()
        # In a long stem, or in a close zoom, C_stem would flatten C_hat's teeth.
        decades = max(0, math.floor(math.log10(3 * stem / hat))) if hat and stem > 4 * hat else 0
        self._divisor = 10.0**decades
        self._curves.data = columns(rho=landscape.rho, c_hat=landscape.c_hat, c_stem=landscape.c_stem / self._divisor)
        top = max(hat, stem / self._divisor) or 1
        self.plots[0].y_range.update(start=-0.03 * top, end=1.06 * top)
        hat_item, stem_item = self._legend.items
        hat_item.label = value("C hat" + _BOUND * (float(self.state.table.alpha) > 0.5))
        shrunk = f" ÷ {number(self._divisor)}" * (decades > 0)
        stem_item.update(label=value("C stem" + shrunk + _BOUND * landscape.c_is_lower_bound), visible=bool(stem))
        stem_item.renderers[0].visible = stem_item.visible
        self._mark(self.tail)

    def _mark(self, tail: Any) -> None:
        """The exact values at this ρ."""
        self.tail = tail
        if tail and self.landscape:
            stem = tail.c_stem / self._divisor or math.nan
            self._here.data = columns(rho=[float(self.state.table.rho)], c_hat=[tail.c_hat], c_stem=[stem])

    def _tapped(self, event: Tap) -> None:
        low, high = self.window()
        if low <= event.x <= high:
            pixel = (high - low) / self.pixels[1]
            text = shortest_between(event.x - pixel, event.x + pixel)
            self.state.reshape(rho="1" if float(text) > _RHO_MAX else text if float(text) > _RHO_MIN else _RHO_MIN)

    def data(self) -> dict[str, Any]:
        if (found := self.landscape) is None:
            return {}
        bound = np.full(len(found.rho), int(found.c_is_lower_bound))
        return {"rho": found.rho, "c_hat": found.c_hat, "c_stem": found.c_stem, "c_is_lower_bound": bound}
