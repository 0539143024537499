"""The spacings of the levels within one parity, against the laws for regular, chaotic and mixed billiards."""

from typing import TYPE_CHECKING, Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from explorer.cards.levels import PARITIES
from explorer.cards.wave_view import WaveView
from explorer.drawing import style
from explorer.drawing.spacing_bars import LAWS, S_MAX, spacing_bars

if TYPE_CHECKING:
    from engine import LevelStatistics

_S = np.linspace(0, S_MAX, 121)


class SpacingsView(WaveView):
    """A histogram of the gaps between neighbouring levels."""

    slug, title = "spacings", "Level spacings"
    places = {"waves": 4}
    follows = (*WaveView.follows, "parity")
    needs_block = True

    def build(self) -> list[figure]:
        self._heights = Range1d(0, 1.15)
        axes = {"x_range": Range1d(0, S_MAX), "y_range": self._heights}
        plot = style.make_figure(self.slug, "spacing s, in mean spacings", "density", **axes)
        self._bars = ColumnDataSource(spacing_bars(np.empty(0)), name="spacings-bars")
        looks: dict[str, Any] = {"source": self._bars, "line_color": style.SIMULATION}
        bars = plot.quad("s_from", "s_to", "density", 0, fill_color=style.SEA, line_alpha=0.4, **looks)
        plot.segment("s", "low", "s", "high", **looks)
        self._laws = {name: ColumnDataSource(style.columns(x=[], y=[]), name=f"spacings-{name}") for name in LAWS}
        self.legend = {bars: "levels ± s.e."}
        self.legend |= {plot.line(source=self._laws[name], line_width=2, **look): name for name, look in LAWS.items()}
        return [plot]

    @property
    def statistics(self) -> "LevelStatistics | None":
        if not (levels := self.complete_levels):
            return None
        return levels.statistics[PARITIES[self.state.parity] if levels.has_parity else None]

    def draw_modes(self) -> None:
        if not self.changed("statistics", statistics := self.statistics):
            return
        style.clear(self._bars, *self._laws.values())
        if statistics:
            self._bars.data = bars = spacing_bars(statistics.spacings)
            self._heights.end = 1.05 * bars["high"].max(initial=1.05)
            for name, density in statistics.densities(_S).items():
                self._laws[name].data = style.columns(x=_S, y=density)

    def settings_in_words(self) -> list[str]:
        parity = {"both": "each parity on its own, pooled"}.get(self.state.parity, f"{self.state.parity} ones")
        return [*super().settings_in_words(), *([parity] if self.levels and self.levels.has_parity else [])]

    def data(self) -> dict[str, Any]:
        if not (statistics := self.statistics):
            return {}
        bars = spacing_bars(statistics.spacings)
        laws = statistics.densities(bars["s"]).items()
        columns = {name: bars[name] for name in ("s", "s_from", "s_to", "density", "stderr")}
        return columns | {name.lower().replace("–", "_"): density for name, density in laws}
