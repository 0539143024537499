"""One mode of the quantum billiard, in the table."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Line
from bokeh.plotting import figure

from explorer.cards.view import Size
from explorer.cards.wave_view import WaveView
from explorer.drawing import style, table_lines
from explorer.drawing.wave_images import WaveImage, mode_image, wave_colors

_STALE_OPACITY = 0.3


class ModeView(WaveView):
    """ψ or |ψ|², under the walls, the island's border and the chosen MUPO."""

    slug, title = "mode", "Mode"
    places = {"waves": 1}
    follows = (*WaveView.follows, "wave")
    has_image = leads = True
    least_sizes = (Size(27, 26),)
    _picture: WaveImage | None = None

    def build(self) -> list[figure]:
        plot = style.make_figure(self.slug, match_aspect=True)
        plot.axis.visible = plot.grid.visible = False
        plot.update(outline_line_color=None, min_border_right=4)
        self._image = ColumnDataSource(style.image(), name="mode-image")
        self._wave = plot.image(source=self._image, color_mapper=wave_colors()).glyph
        self._lines = {
            name: ColumnDataSource(style.columns(x=[], y=[]), name=f"mode-{name}")
            for name in ("border", "mupo", "walls")
        }
        looks: dict[str, dict[str, Any]] = {
            "border": {"line_color": style.ISLAND, "line_width": 2, "line_dash": [6, 4]},
            "mupo": {"line_color": style.SELECTED, "line_width": 1.6},
            "walls": {"line_color": style.INK, "line_width": 2},
        }
        border, self._mupo, walls = (style.draw(plot, self._lines[name], Line(**looks[name])) for name in looks)
        for span in (plot.x_range, plot.y_range):
            span.update(renderers=[walls], range_padding=0.03)
        self.legend = {border: "island's border"}
        self.follow_size(plot)
        return [plot]

    def draw_modes(self) -> None:
        table, mupo, path = self.state.table.closed, self.orbits.chosen, self.orbits.path
        if self.changed("shape", table.shape):
            style.clear(self._image)
        if self.changed("table", table):
            self._draw_line("walls", table_lines.walls(table))
            self._draw_line("border", table_lines.island_borders(table))
        if self.changed("path", path):
            self._draw_line("mupo", path.x + 1j * path.y if path else np.empty(0))
            self.legend[self._mupo] = f"MUPO {mupo.label}" if mupo else ""
        if mode := self.mode:
            is_intensity = self.state.wave == "intensity"
            self.compute(self._draw, mode_image, mode, self.image_pixels, is_intensity, keep=True, is_cached=False)

    def _draw_line(self, name: str, points: np.ndarray) -> None:
        self._lines[name].data = style.columns(x=points.real, y=points.imag)

    def _draw(self, picture: WaveImage | None) -> None:
        """The last picture stays, faded, while the next is being solved."""
        self._picture = picture
        self._wave.global_alpha = 1 if picture else _STALE_OPACITY
        if picture:
            self._image.data = style.image(picture.codes, picture.window)

    def settings_in_words(self) -> list[str]:
        return [f"{'ψ' if self.state.wave == 'psi' else '|ψ|²'} of {mode}" for mode in super().settings_in_words()]

    def data(self) -> dict[str, Any]:
        if not (self._picture and (mode := self.mode)):
            return {}
        psi = self._picture.values.ravel()
        x, y = style.pixel_centres(self._picture.values.shape, self._picture.window)
        inside = {name: values[np.isfinite(psi)] for name, values in {"x": x, "y": y, "psi": psi}.items()}
        return inside | {"number": np.full(len(inside["x"]), mode.number), "k": np.full(len(inside["x"]), mode.k)}
