"""The tail's constants over all ρ."""

import math
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import Mushroom, TailLandscape, Theory, limits, tail_landscape, theory_of
from explorer.cards.view import Offer
from explorer.cards.zoom import RhoView
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.text.notation import number, shortest_between

_HOLE_OFFER = Offer(
    "With no hole nothing escapes, so there is no tail and C is undefined.", "Add a hole", {"holes": None}
)
_RHO_MIN, _RHO_MAX = float(limits.RHO_MIN), float(limits.RHO_MAX)
_BOUND = ", lower bound"
_LOOKS = {"c_hat": ("C hat", style.MUPO), "c_stem": ("C stem", style.CATEGORIES[0])}


def _any_rho(table: Mushroom) -> Mushroom:
    """A table that stands for this one at every ρ, so that moving ρ computes nothing.

    It has ρ = 1, where the stem's wall is longest and so holds any hole.
    """
    return table.refit(rho="1", holes=table.holes)


class LandscapeView(RhoView):
    """C_hat and C_stem against ρ, for this α, stem and hole. Click to set ρ."""

    slug, title = "landscape", "Landscape C(ρ)"
    places = {"numbers": 4}
    assumes = ("uniform starts",)
    follows = ("table", "landscape_zoom")
    window_setting = "landscape_zoom"
    landscape: TailLandscape | None = None
    tail: Theory | None = None
    _divisor = 1.0

    def build(self) -> list[figure]:
        spans = {"x_range": Range1d(), "y_range": Range1d()}
        plot = style.make_figure(self.slug, "mouth ρ", "tail constant C", **spans)
        self._curves = ColumnDataSource(columns(rho=[], c_hat=[], c_stem=[]), name="landscape-curves")
        self._here = ColumnDataSource(columns(rho=[], c_hat=[], c_stem=[]), name="landscape-here")
        self._now = ColumnDataSource(columns(x=[]), name="landscape-rho")
        plot.varea("rho", 0, "c_hat", source=self._curves, fill_color=style.MUPO, fill_alpha=0.3)
        self.legend = {
            plot.line("rho", name, source=self._curves, line_color=color, line_width=1.3, line_join="round"): words
            for name, (words, color) in _LOOKS.items()
        }
        plot.vspan(x="x", source=self._now, line_color=style.INK, line_width=1.5)
        for name, (_, color) in _LOOKS.items():
            plot.scatter("rho", name, source=self._here, size=9, fill_color=color, line_color=style.INK)
        self.enable_zoom(plot, self._tapped)
        return [plot]

    def refresh(self) -> None:
        table = self.mushroom
        self._now.data = columns(x=[float(table.rho)])
        self.offer = None if table.holes else _HOLE_OFFER
        if not self.offer:
            self.show_window(self.window())
            self.compute(self._draw, tail_landscape, family := _any_rho(table), rho_range=self.rho_range(), keep=family)
            self.compute(self._mark, theory_of, table)

    def _draw(self, landscape: TailLandscape | None) -> None:
        self.landscape = landscape
        if landscape is None:
            style.clear(self._curves)
            return
        hat, stem = landscape.c_hat.max(), landscape.c_stem.max()
        # In a long stem, or in a close zoom, C_stem would flatten C_hat's teeth.
        decades = max(0, math.floor(math.log10(3 * stem / hat))) if hat and stem > 4 * hat else 0
        self._divisor = 10.0**decades
        self._curves.data = columns(rho=landscape.rho, c_hat=landscape.c_hat, c_stem=landscape.c_stem / self._divisor)
        top = max(hat, stem / self._divisor) or 1
        self.plots[0].y_range.update(start=-0.03 * top, end=1.06 * top)
        hat_line, stem_line = self.legend
        self.legend[hat_line] = "C hat" + (_BOUND if landscape.c_hat_is_lower_bound else "")
        shrunk = f" ÷ {number(self._divisor)}" if decades > 0 else ""
        self.legend[stem_line] = "C stem" + shrunk + (_BOUND if landscape.c_is_lower_bound else "")
        stem_line.visible = bool(stem)
        self._mark(self.tail)

    def _mark(self, tail: Theory | None) -> None:
        """The exact values at this ρ."""
        self.tail = tail
        style.clear(self._here)
        if tail and self.landscape:
            stem = (tail.c_stem or 0) / self._divisor or math.nan
            self._here.data = columns(rho=[float(self.mushroom.rho)], c_hat=[tail.c_hat], c_stem=[stem])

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
