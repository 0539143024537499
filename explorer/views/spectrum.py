"""The levels against their share in the island, and the modes that a MUPO scars most."""

from typing import TYPE_CHECKING, Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import Mupo, Stop
from explorer.cards.levels import Levels, is_regular
from explorer.cards.view import Size
from explorer.cards.wave_view import WaveView
from explorer.drawing import style

if TYPE_CHECKING:
    from engine import Mode

_SCARS = 3
_MARKS: dict[str, dict[str, Any]] = {
    "regular": {"size": 6, "color": style.ISLAND, "fill_alpha": 0.7},
    "others": {"size": 6, "color": style.SIMULATION, "fill_alpha": 0.7},
    "scars": {"size": 13, "marker": "diamond", "color": style.SELECTED},
    "shown": {"size": 16, "fill_color": None, "line_color": style.INK, "line_width": 2},
}


def _scarring(levels: Levels, mupo: Mupo, stop: Stop) -> dict[int, float]:
    return {mode.number: mode.scarring(mupo) for mode in stop.during(levels.modes.values())}


def _place(mode: "Mode") -> tuple[float, float]:
    """Where no formula knows the islands, the plot is the count of levels."""
    return mode.k, mode.number if mode.island_share is None else mode.island_share


class SpectrumView(WaveView):
    """Each mode of the block as a point. A click shows it."""

    slug, title = "spectrum", "Spectrum"
    places = {"waves": 3}
    needs_block = True
    least_sizes = (Size(34, 25), Size(27, 28))
    scarring: dict[int, float] = {}

    def build(self) -> list[figure]:
        plot = style.make_figure(self.slug, "wavenumber k", "island share", x_range=Range1d(), y_range=Range1d())
        self._sources = {name: ColumnDataSource(style.columns(x=[], y=[]), name=f"spectrum-{name}") for name in _MARKS}
        self._points = {name: plot.scatter(source=self._sources[name], **look) for name, look in _MARKS.items()}
        self.follow_event(plot, Tap, self._pick)
        self.follow_size(plot)
        self._plot = plot
        return [plot]

    @property
    def scars(self) -> list["Mode"]:
        """The modes with most weight on the MUPO. Regular ones are left out, which only overlap it from the island."""
        modes = self.levels.modes if self.levels else {}
        scarred = (modes[number] for number, weight in self.scarring.items() if weight > 1 and number in modes)
        chaotic = (mode for mode in scarred if not is_regular(mode))
        return sorted(chaotic, key=lambda mode: -self.scarring[mode.number])[:_SCARS]

    def draw_modes(self) -> None:
        levels = self.complete_levels
        if self.changed("levels", id(levels), self.block):
            modes = list(levels.modes.values()) if levels else []
            self._mark("regular", [mode for mode in modes if is_regular(mode)])
            self._mark("others", [mode for mode in modes if not is_regular(mode)])
            if modes:
                self._frame(modes[0], modes[-1])
        self._mark("shown", [self.mode] if levels and self.mode else [])
        if levels and (mupo := self.orbits.chosen):
            self.compute(self._draw_scars, _scarring, levels, mupo, is_cached=False)

    def _frame(self, first: "Mode", last: "Mode") -> None:
        is_known = first.island_share is not None
        heights = (0, 1) if is_known else (first.number, last.number)
        for span, (low, high) in ((self._plot.x_range, (first.k, last.k)), (self._plot.y_range, heights)):
            span.update(start=low - 0.04 * (high - low), end=high + 0.04 * (high - low))
        self._plot.yaxis.axis_label = "island share" if is_known else "number of the mode"
        others = "the others" if is_known and self._sources["regular"].data["x"].size else "modes"
        words = {"regular": "regular", "others": others, "scars": "most scarred", "shown": "on show"}
        self.legend = {self._points[name]: each for name, each in words.items()}

    def _mark(self, name: str, modes: list["Mode"]) -> None:
        x, y = np.reshape([_place(mode) for mode in modes], (-1, 2)).T
        self._sources[name].data = style.columns(x=x, y=y)

    def _draw_scars(self, scarring: dict[int, float] | None) -> None:
        self.scarring = scarring or {}
        self._mark("scars", self.scars)

    def _pick(self, event: Tap) -> None:
        if levels := self.complete_levels:
            plot, modes = self._plot, list(levels.modes.values())
            spans = [each.end - each.start for each in (plot.x_range, plot.y_range)]
            pixels = (np.array([_place(mode) for mode in modes]) - (event.x, event.y)) / spans * self.pixels[::-1]
            self.state.mode = modes[np.hypot(*pixels.T).argmin()].number

    def data(self) -> dict[str, Any]:
        if not (levels := self.complete_levels):
            return {}
        names = ("number", "k", "error", "parity", "island_share")
        columns = {name: [getattr(mode, name) for mode in levels.modes.values()] for name in names}
        return columns | ({"scarring": list(self.scarring.values())} if self.scarring else {})

    def settings_in_words(self) -> list[str]:
        mupo = self.orbits.chosen
        return [*super().settings_in_words(), *([f"scars of the MUPO {mupo.label}"] if mupo else [])]
