"""A mode's Husimi function, over the Birkhoff map of the classical billiard."""

import math
from typing import TYPE_CHECKING, Any

import contourpy
import numpy as np
from bokeh.models import ColumnDataSource, LinearColorMapper
from bokeh.plotting import figure

from engine import BirkhoffMap, Mupo, birkhoff_map
from explorer.cards.view import Size
from explorer.cards.wave_view import WaveView
from explorer.cards.zoom import Window, ZoomableView
from explorer.drawing import style
from explorer.drawing.boundary_marks import BoundaryMarks, birkhoff_figure
from explorer.drawing.wave_images import WaveImage, husimi_image, wave_colors

if TYPE_CHECKING:
    from engine import Mode

_COLLISIONS, _MANY_WALLS = 400_000, 128  # with more walls than that, fewer collisions are waited for


def _intervals(mode: "Mode", mupo: Mupo) -> dict[str, np.ndarray]:
    z, sin_theta = mode.scar_points(mupo)
    return style.columns(x=np.r_[z, z], y=np.r_[sin_theta, -sin_theta])


def _border_of(picture: BirkhoffMap) -> dict[str, np.ndarray]:
    """The known island's border as a line with gaps, since a strong mode hides the map's own colours."""
    shape = picture.island.shape
    z, sin_theta = (each.reshape(shape) for each in style.pixel_centres(shape, (*picture.z_range, *picture.sin_range)))
    contours: Any = contourpy.contour_generator(z, sin_theta, picture.island, line_type="ChunkCombinedNan")
    [[points]] = contours.lines(0.5)
    x, y = np.empty((2, 0)) if points is None else points.T
    return style.columns(x=x, y=y)


class HusimiView(WaveView, ZoomableView):
    """Where on the walls a mode bounces, and in which directions."""

    slug, title = "husimi", "Husimi function"
    places = {"waves": 2}
    follows = (*WaveView.follows, "map_zoom", "present")
    window_setting = "map_zoom"
    least_sizes = (Size(34, 24), Size(27, 26))
    has_island = has_sea = has_regular = False  # in the map on show
    _picture: WaveImage | None = None

    def whole(self) -> Window:
        return (0, self.state.table.perimeter, -1, 1)

    def build(self) -> list[figure]:
        plot = birkhoff_figure(self.slug)
        self._map = ColumnDataSource(style.image(), name="husimi-map")
        self._image = ColumnDataSource(style.image(), name="husimi-image")
        kinds = LinearColorMapper(palette=[style.PAPER, style.SEA, style.ISLAND_FILL], low=-0.5, high=2.5)
        plot.image(source=self._map, color_mapper=kinds)
        plot.image(source=self._image, color_mapper=wave_colors())
        self._border = ColumnDataSource(style.columns(x=[], y=[]), name="husimi-border")
        plot.line(source=self._border, line_color=style.ISLAND, line_width=1.3)
        self._marks = BoundaryMarks(plot, hole_alpha=0)
        self._mupo = ColumnDataSource(style.columns(x=[], y=[]), name="husimi-mupo")
        plot.scatter(source=self._mupo, size=3, fill_color=style.MUPO, line_color=None)
        self.enable_zoom(plot, lambda _: None)
        self.show_window(self.window())
        return [plot]

    def draw_modes(self) -> None:
        table, window = self.state.table.closed, self.window()
        # One sea is all that is not island, so it needs no orbit to fill it.
        collisions = 0 if table.is_one_sea else _COLLISIONS // math.ceil(len(table.pieces) / _MANY_WALLS)
        frame: dict[str, Any] = {"shape": self.pixels, "z_range": window[:2], "sin_range": window[2:]}
        self.compute(self._draw_map, birkhoff_map, table, keep=table.shape, collisions=collisions, **frame)
        if self.changed("frame", table, window, self.pixels, self.state.present):
            self._marks.show(table, window[0], window[1], self.pixels[1], self.state.present)
            self.show_window(window)
        if mode := self.mode:
            self.compute(self._draw, husimi_image, mode, self.pixels, window, keep=table, is_cached=False)
            if mupo := self.orbits.chosen:
                self.compute(self._draw_mupo, _intervals, mode, mupo, keep=(table, mupo), is_cached=False)

    def _draw_map(self, picture: BirkhoffMap | None) -> None:
        if picture is None:
            style.clear(self._map, self._border)
            return
        sea = self.state.table.closed.is_one_sea | (picture.visits > 0)
        codes = np.where(picture.island | picture.regular, 2, sea).astype(np.uint8)
        self.has_sea, self.has_island = bool((codes == 1).any()), bool(picture.island.any())
        self.has_regular = bool((picture.regular & ~picture.island).any())
        self._map.data = style.image(codes, (*picture.z_range, *picture.sin_range))
        self._border.data = _border_of(picture)

    def _draw(self, picture: WaveImage | None) -> None:
        self._picture = picture
        self._image.data = style.image(picture.codes, picture.window) if picture else style.image()

    def _draw_mupo(self, points: dict[str, np.ndarray] | None) -> None:
        style.clear(self._mupo)
        if points:
            self._mupo.data = points

    def data(self) -> dict[str, Any]:
        if not (self._picture and (mode := self.mode)):
            return {}
        z, sin_theta = style.pixel_centres(self._picture.values.shape, self._picture.window)
        facts = {"number": np.full(len(z), mode.number), "k": np.full(len(z), mode.k)}
        return {"z": z, "sin_theta": sin_theta, "husimi": self._picture.values.ravel()} | facts
