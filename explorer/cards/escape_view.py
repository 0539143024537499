"""What the map of escape times and the escape basins share."""

from typing import Any, ClassVar

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Image, LinearColorMapper, Scatter, Segment
from bokeh.plotting import figure

from explorer.cards.escape_map import ISLAND, LOST, SURVIVES, EscapeMap, escape_maps, finished_escape_map
from explorer.cards.story import Story
from explorer.cards.view import Offer, Size
from explorer.cards.zoom import Window, ZoomableView
from explorer.drawing import style
from explorer.drawing.boundary_marks import BoundaryMarks, birkhoff_figure
from explorer.model.state import ORBIT
from explorer.text.notation import number

_SAME_SIZE = 0.1  # the frame changes by less with each picture's key, which must not start the pictures again
_CLOSED = Offer("This table has no hole, so no ball escapes.", "Open a hole", {"holes": "default"})


class EscapeMapView(ZoomableView):
    """An `EscapeMap` that zooms and launches orbits. A subclass says how to colour it."""

    shades: ClassVar[tuple[str, ...]]  # the colours of the codes between ISLAND and SURVIVES
    hole_alpha: ClassVar[float]
    follows = (*ORBIT, "map_zoom", "present")
    needs = ("plane",)
    window_setting, streams_picture = "map_zoom", True
    least_sizes = (Size(34, 23), Size(28, 27))
    has_image = True
    picture: EscapeMap | None = None
    # Of the image on show, which outlasts `picture` until the next one comes.
    has_island = has_survivors = False
    lost = 0
    t_max = 0.0
    _shape = (0, 0)  # of the finest picture

    def whole(self) -> Window:
        return (0, self.state.table.perimeter, -1, 1)

    def build(self) -> list[figure]:
        plot = birkhoff_figure(self.slug)
        palette = [style.ISLAND_FILL, *self.shades, style.SURVIVOR, style.INK]
        self._image = ColumnDataSource(style.image(), name=f"{self.slug}-image")
        colors = LinearColorMapper(palette=palette, low=ISLAND - 0.5, high=LOST + 0.5)
        style.draw(plot, self._image, Image(color_mapper=colors))
        # One row of pixels would vanish when the image is scaled, or in print.
        self._head_on = ColumnDataSource(style.columns(x0=[], x1=[]), name=f"{self.slug}-head-on")
        style.draw(plot, self._head_on, Segment(y0=0, y1=0, line_color=style.SURVIVOR, line_width=1.5))
        self._marks = BoundaryMarks(plot, self.hole_alpha)
        self._orbit = ColumnDataSource(style.columns(t=[], x=[], y=[]), name=f"{self.slug}-orbit")
        style.draw(plot, self._orbit, Scatter(size=3.5, fill_color=style.ORBIT, line_color=style.INK, line_alpha=0.25))
        self.enable_zoom(plot, self._launch)
        self.show_window(self.window())
        return [plot]

    def refresh(self) -> None:
        table, glass = self.state.table, self.state.glass
        self.offer = None if table.holes or glass else _CLOSED
        if self.offer:
            return
        if self.changed("shape", table.shape) and self.t_max:  # the old image says nothing of another shape
            self._image.data = style.image()
            style.clear(self._head_on)
            self._show_axes(self.window())
        if not np.allclose(self._shape, self.pixels, rtol=_SAME_SIZE):
            self._shape = self.pixels
        if self.image_pixels == self.pixels:
            self.stream(self._draw, escape_maps, table, self.window(), self._shape, **glass)
        else:  # an export takes the first picture that comes
            self.compute(self._draw, finished_escape_map, table, self.window(), self.image_pixels, **glass)
        if self.changed("index", self.state.index):
            self._marks.show_critical_lines(self.state.index)
        self.follow_orbit(self._draw_orbit)

    def _draw(self, picture: EscapeMap | None) -> None:
        is_new = picture is not self.picture
        self.picture = picture
        if picture and is_new:  # the old image stays behind a drag or a zoom
            self.show_picture(picture)

    def codes_of(self, picture: EscapeMap) -> np.ndarray:
        raise NotImplementedError

    def show_picture(self, picture: EscapeMap) -> None:
        self._image.data = style.image(self.codes_of(picture), picture.window)
        starts, ends = picture.head_on_survivors.T
        self._head_on.data = style.columns(x0=starts, x1=ends)
        self.t_max = picture.t_max
        self.has_island = bool((picture.codes == ISLAND).any())
        self.has_survivors = bool((picture.codes == SURVIVES).any())
        self.lost = int((picture.codes == LOST).sum())
        self._show_axes(picture.window)

    def _show_axes(self, window: Window) -> None:
        self._marks.show(self.state.table, window[0], window[1], self.pixels[1], self.state.present)
        self.show_window(window)

    def _draw_orbit(self, story: Story | None) -> None:
        style.clear(self._orbit)
        if story:
            self._orbit.data = style.columns(t=story.orbit.t, x=story.orbit.z, y=story.orbit.sin_theta)

    def _launch(self, event: Tap) -> None:
        if 0 <= event.x <= self.state.table.perimeter and -1 < event.y < 1:
            self.state.start = (event.x, event.y)

    def settings_in_words(self) -> list[str]:
        return [*self.glass_in_words, *([f"followed to t = {number(self.t_max)}"] if self.t_max else [])]

    def data(self) -> dict[str, Any]:
        if not (picture := self.picture):
            return {}
        z, sin_theta = style.pixel_centres(picture.time.shape, picture.window)
        return {
            "z": z,
            "sin_theta": sin_theta,
            "time": picture.time.ravel(),
            "hole": picture.hole.ravel().astype(int),
            "in_island": picture.in_island.ravel().astype(int),
            "t_max": [picture.t_max] * len(z),
        } | {name: [value] * len(z) for name, value in self.state.glass.items()}
