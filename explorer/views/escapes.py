"""The escape time of every start (z, sin θ), on any table in the plane."""

import numpy as np
from bokeh.models import ColorBar, FixedTicker, LogColorMapper
from bokeh.plotting import figure

from explorer.cards.escape_map import SHADES, EscapeMap
from explorer.cards.escape_view import EscapeMapView
from explorer.drawing import style
from explorer.model.state import State


class EscapesView(EscapeMapView):
    """When each start on the boundary leaves. It stands for the sticky sets on a table without a room."""

    slug, title = "escapes", "Escape times"
    places, stands_in, turn = {"explore": 2, "correlation": 2}, {"exits": 2}, "phase"
    shades, hole_alpha = style.STAY[-SHADES:], 0.35

    @classmethod
    def is_enlarged(cls, state: State) -> bool:
        return super().is_enlarged(state) or state.enlarge == "sticky"

    def build(self) -> list[figure]:
        [plot] = super().build()
        scale = LogColorMapper(palette=list(self.shades), low=1, high=10)
        self._bar = ColorBar(color_mapper=scale, ticker=FixedTicker(ticks=[]), title="escape time", **style.COLOR_BAR)
        plot.add_layout(self._bar, "right")
        plot.min_border_right = 4
        return [plot]

    def codes_of(self, picture: EscapeMap) -> np.ndarray:
        return picture.codes

    def show_picture(self, picture: EscapeMap) -> None:
        super().show_picture(picture)
        low, high = picture.scale
        self._bar.color_mapper.update(low=low, high=high)
        style.tick_logarithmically(self._bar, low, high, most=5)
