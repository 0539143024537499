"""The Birkhoff map (Fig. 2): island and sea over the whole boundary."""

import math
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, LinearColorMapper
from bokeh.plotting import figure

from engine import BirkhoffMap, birkhoff_map
from explorer.cards.story import Story
from explorer.cards.view import Size
from explorer.cards.zoom import Window, ZoomableView
from explorer.drawing import style
from explorer.drawing.boundary_marks import BoundaryMarks, birkhoff_figure
from explorer.drawing.invariant_curves import invariant_curves
from explorer.drawing.portrait import Portrait, portraits
from explorer.drawing.style import columns
from explorer.model.state import ORBIT

_COLLISIONS_A_PIXEL, _COLLISIONS_MAX = 3, 10**6
_MANY_WALLS = 128  # beyond which a flight is slow enough to be waited for
_PALETTE = (style.PAPER, style.SEA, style.ISLAND_FILL, style.ISLAND)
_DARKEST_SEA = len(_PALETTE) + len(style.PORTRAIT) // 2  # the code of that shade of a portrait


class BirkhoffView(ZoomableView):
    """Every start (z, sin θ) on the boundary: the island, the sea and the holes."""

    slug, title = "birkhoff", "Birkhoff map"
    follows = (*ORBIT, "map_zoom", "survivors", "present")
    places, needs, turn = {"explore": 2, "correlation": 2}, ("plane",), "phase"
    window_setting = "map_zoom"
    streams_picture = True
    least_sizes = (Size(34, 24), Size(27, 26))
    has_island = has_sea = True  # in the picture on show
    has_regular = False  # sample orbits outside the known islands
    _map: BirkhoffMap | None = None
    _portrait: Portrait | None = None

    @property
    def is_portrait(self) -> bool:
        """A smooth table has islands at every scale, which only many orbits show."""
        return "smooth curve" in self.state.table.features

    def whole(self) -> Window:
        return (0, self.state.table.perimeter, -1, 1)

    def build(self) -> list[figure]:
        plot = birkhoff_figure(self.slug)
        self._image = ColumnDataSource(style.image(), name="birkhoff-image")
        self._orbit = ColumnDataSource(columns(t=[], x=[], y=[]), name="birkhoff-orbit")
        colors = LinearColorMapper(
            palette=[*_PALETTE, *style.PORTRAIT], low=-0.5, high=len(_PALETTE + style.PORTRAIT) - 0.5
        )
        plot.image(source=self._image, color_mapper=colors)
        self._curves = ColumnDataSource(columns(x=[], y=[]), name="birkhoff-curves")
        plot.line(source=self._curves, line_color=style.ISLAND, line_width=1.2)
        self._marks = BoundaryMarks(plot, hole_alpha=0.6)
        self._survivors = ColumnDataSource(columns(x=[], y=[]), name="birkhoff-survivors")
        plot.scatter(source=self._survivors, size=5, fill_color=style.SURVIVOR, line_color=style.INK, line_alpha=0.5)
        plot.scatter(source=self._orbit, size=3.5, fill_color=style.ORBIT, line_color=style.INK, line_alpha=0.25)
        self.enable_zoom(plot, self._launch)
        self.show_window(self.window())
        return [plot]

    def refresh(self) -> None:
        if self.changed("kind", self.state.table.shape, self.is_portrait):
            style.clear(self._image)
        if self.is_portrait:
            table, window = self.state.table, self.window()
            self.stream(self._draw_portrait, portraits, table.closed, window, self.pixels)
            self._marks.show(table, window[0], window[1], self.pixels[1], self.state.present)
            self.show_window(window)
        else:
            self._ask_for_map()
        if self.changed("index", self.state.index):
            self._marks.show_critical_lines(self.state.index)
        self.follow_orbit(self._draw_orbit)
        if self.changed("survivors", found := self.state.survivors or ()):
            z, sin_theta = np.reshape(found, (-1, 2)).T
            self._survivors.data = columns(x=z, y=sin_theta)

    def _ask_for_map(self) -> None:
        window = self.window()
        closed = self.state.table.closed
        collisions = min(_COLLISIONS_A_PIXEL * self.pixels[0] * self.pixels[1], _COLLISIONS_MAX)
        options: dict[str, Any] = {
            "shape": self.pixels,
            "z_range": window[:2],
            "sin_range": window[2:],
            "collisions": collisions // math.ceil(len(self.state.table.pieces) / _MANY_WALLS),
        }
        self.compute(self._draw, birkhoff_map, self.state.table, keep=self.state.table.shape, **options)
        self.compute(self._draw_curves, invariant_curves, closed, window, keep=self.state.table.shape)

    def _draw_portrait(self, portrait: Portrait | None) -> None:
        """The last image stays until the next comes, so that a zoom or a slider doesn't blink."""
        self._portrait = portrait
        if portrait:
            # What was found here stays found: other words resize the frame, and that starts the portrait again.
            if self.changed("found", self.state.table.closed, portrait.window):
                self.has_island = self.has_sea = self.has_regular = False
            self.has_sea |= bool(portrait.chaotic.any())
            self.has_regular |= bool(portrait.regular.any())
            self._image.data = style.image(portrait.codes + len(_PALETTE), portrait.window)

    def _draw(self, picture: BirkhoffMap | None) -> None:
        self._map = picture
        if picture is None:
            if not self.is_portrait:
                style.clear(self._image)
                self._marks.clear()
            return
        table, window = self.state.table, (*picture.z_range, *picture.sin_range)
        self.changed("found", table.closed, window)
        codes = np.select([picture.island, picture.regular], [2, 3], picture.visits > 0)
        self.has_sea, self.has_island, self.has_regular = (bool((codes == code).any()) for code in (1, 2, 3))
        if (codes == 1).sum() < (codes == 0).sum():  # a zoom has thinned the sea to dots, too pale for a projector
            codes[codes == 1] = _DARKEST_SEA
        self._image.data = style.image(codes.astype(np.uint8), window)
        self._marks.show(table, *picture.z_range, self.pixels[1], self.state.present)
        self.show_window(window)

    def _draw_curves(self, curves: dict[str, np.ndarray] | None) -> None:
        style.clear(self._curves)
        if curves:
            self._curves.data = dict(curves)

    def _draw_orbit(self, story: Story | None) -> None:
        style.clear(self._orbit)
        if story:
            self._orbit.data = columns(t=story.orbit.t, x=story.orbit.z, y=story.orbit.sin_theta)

    def _launch(self, event: Tap) -> None:
        if 0 <= event.x <= self.state.table.perimeter and -1 < event.y < 1:
            self.state.start = (event.x, event.y)

    def settings_in_words(self) -> list[str]:
        return self.glass_in_words

    def data(self) -> dict[str, Any]:
        if portrait := self._portrait:
            z, sin_theta = style.pixel_centres(portrait.regular.shape, portrait.window)
            regular, chaotic = ((image > 0).ravel().astype(int) for image in (portrait.regular, portrait.chaotic))
            return {"z": z, "sin_theta": sin_theta, "regular": regular, "chaotic": chaotic}
        if self._map is None:
            return {}
        z, sin_theta = style.pixel_centres(self._map.island.shape, (*self._map.z_range, *self._map.sin_range))
        island, visits = self._map.island.ravel().astype(int), self._map.visits.ravel()
        probed = {"regular": self._map.regular.ravel().astype(int)} if self._map.regular.any() else {}
        return {"z": z, "sin_theta": sin_theta, "island": island, "visits": visits} | probed
