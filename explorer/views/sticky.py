"""The sticky sets of a room (Fig. 5), with the MUPOs' analytic intervals on top."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from bokeh.events import SelectionGeometry, Tap
from bokeh.models import (
    BasicTickFormatter,
    BoxSelectTool,
    ColorBar,
    ColumnDataSource,
    HStrip,
    Image,
    LinearColorMapper,
    LogColorMapper,
    Range1d,
    Scatter,
    Segment,
)
from bokeh.plotting import figure

from engine import (
    InputError,
    Mupo,
    Mushroom,
    Stop,
    Table,
    correlation_band,
    find_mupos,
    mupo_phases,
    parse_number,
    start_from_phase,
    sticky_image,
)
from explorer.cards.selection import selected_mupo
from explorer.cards.sticky_windows import DEEPEST, height_of, opening_window, whole_window, window_around
from explorer.cards.story import Story
from explorer.cards.view import Size
from explorer.cards.zoom import Window, ZoomableView, cut_window
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.model.state import COLLISIONS_MAX, ORBIT, Selection
from explorer.runtime.compiling import wait_for_survival

_ISLAND, _SURVIVES = 0, 255  # the codes between these two are the logarithm of the stay
_LEAVES_AT_ONCE = 1
_DASHED_MUPOS, _DASHES_EACH = 40, 200
_LABELS = {"theta": "angle to the normal θ", "distance": "log₁₀(arcsin ρ − θ)"}
_GENERAL = {"theta": "θ = arcsin(caustic)", "distance": "log₁₀(distance to the island)"}


@dataclass(frozen=True, eq=False)
class _Picture:
    codes: np.ndarray
    stay: np.ndarray
    window: Window
    is_blank: bool  # since all its starts leave at once
    has_island: bool


class _Frame(NamedTuple):
    """Which part of which room's sticky sets is wanted."""

    table: Table
    room: int
    collisions: int
    vertical: str
    zoom: Any
    selection: Selection | None

    def window(self, stop: Stop) -> Window | None:
        """The window to compute, or None for the engine's default."""
        room, zoom = self.table.rooms[self.room - 1], self.zoom
        if zoom == "mupo":
            mupo = selected_mupo(self.table, self.selection, stop)
            zoom = mupo and window_around(room, mupo, self.collisions, self.vertical)
        if zoom is None and self.vertical == "theta":
            zoom = opening_window(room, self.mupos(stop))
        return cut_window(zoom, whole_window(room, self.vertical)) if isinstance(zoom, tuple) else None

    def mupos(self, stop: Stop) -> list[Mupo]:
        return [mupo for mupo in find_mupos(self.table, stop=stop) if mupo.room == self.room]


def _picture(frame: _Frame, shape: tuple[int, int], stop: Stop) -> _Picture:
    (table, room, collisions, vertical, *_), window = frame, frame.window(stop)
    spans: dict[str, Any] = {"phi_range": window[:2], "vertical_range": window[2:]} if window else {}
    wait_for_survival(stop)
    image = sticky_image(table, collisions, vertical=vertical, shape=shape, room=room, stop=stop, **spans)
    shade = np.log(np.fmax(image.stay, 1)) / math.log(max(collisions, 2))
    codes = (1 + np.minimum(shade * len(style.STAY), len(style.STAY) - 1)).astype(np.uint8)
    codes[np.isnan(image.stay)], codes[image.survives] = _ISLAND, _SURVIVES
    # The top row may touch the island, and then lasts all the way across.
    is_blank = bool((codes[:-1] == _LEAVES_AT_ONCE).all() and (codes[-1] == codes[-1, 0]).all())
    has_island = bool((codes == _ISLAND).any())
    return _Picture(codes, image.stay, (*image.phi_range, *image.vertical_range), is_blank, has_island)


def _dashes(frame: _Frame, stop: Stop) -> dict[str, np.ndarray]:
    """The intervals of the selected MUPO, and of the lowest others in the window."""
    table, room, _, vertical, _, selection = frame
    window = frame.window(stop) or whole_window(table.rooms[room - 1], vertical)
    seen = [mupo for mupo in frame.mupos(stop) if window[2] <= height_of(mupo, vertical) <= window[3]][:_DASHED_MUPOS]
    chosen = selected_mupo(table, selection, stop)
    rows = [
        (start, end, height_of(mupo, vertical))
        for mupo in [*seen, *([chosen] if chosen and chosen not in seen else [])]
        for start, end in mupo_phases(table, mupo, phi_range=(window[0], window[1]), limit=_DASHES_EACH, stop=stop)
    ]
    x0, x1, y = np.reshape(rows, (-1, 3)).T
    return columns(x0=x0, x1=x1, y=y)


def _band_heights(
    table: Mushroom, band: Window | None, selection: Any, vertical: str, stop: Stop
) -> tuple[float, float] | None:
    try:
        low, high = np.arcsin(correlation_band(table, band or selected_mupo(table, selection, stop), stop=stop))
    except InputError:  # which the correlation's own card shows
        return None
    depths = np.maximum(math.asin(float(table.rho)) - np.array([high, low]), 10.0**DEEPEST)
    return (low, high) if vertical == "theta" else tuple(np.log10(depths))


class StickyView(ZoomableView):
    """The starts on the arc that stay in their room for N collisions."""

    slug, title = "sticky", "Sticky sets"
    follows = (*ORBIT, "collisions", "vertical", "dashes", "zoom", "band", "observable")
    places, needs, turn = {"explore": 2, "correlation": 2}, ("room",), "phase"
    assumes = ("mirrors",)
    window_setting, setting_for_all = "zoom", "all"
    least_sizes = (Size(42, 23), Size(28, 27))
    has_image = True
    _shown: _Picture | None = None
    _launched: Story | None = None

    def whole(self) -> Window:
        return whole_window(self.room, self.state.vertical)

    def build(self) -> list[figure]:
        plot = style.make_figure(
            self.slug, "place on the arc φ", _LABELS["theta"], x_range=Range1d(), y_range=Range1d()
        )
        plot.grid.visible = False
        plot.axis.formatter = BasicTickFormatter(use_scientific=False)
        self._image = ColumnDataSource(style.image(), name="sticky-image")
        self._dashes = ColumnDataSource(columns(x0=[], x1=[], y=[]), name="sticky-dashes")
        self._orbit = ColumnDataSource(columns(t=[], x=[], y=[]), name="sticky-orbit")
        colors = LinearColorMapper(palette=[style.ISLAND_FILL, *style.STAY, style.SURVIVOR], low=-0.5, high=255.5)
        style.draw(plot, self._image, Image(color_mapper=colors))
        self._band = ColumnDataSource(columns(low=[], high=[]), name="sticky-band")
        looks = {"fill_color": style.ORBIT, "fill_alpha": 0.25, "line_color": style.ORBIT, "line_width": 1.5}
        style.draw(plot, self._band, HStrip(y0="low", y1="high", **looks))
        dash = Segment(y0="y", y1="y", line_color=style.MUPO, line_width=2, line_dash=[5, 6])
        self._dashed = style.draw(plot, self._dashes, dash)
        style.draw(plot, self._orbit, Scatter(size=3.5, fill_color=style.ORBIT, line_color=None))
        self._scale_colors = LogColorMapper(palette=style.STAY, low=1, high=2)
        plot.add_layout(ColorBar(color_mapper=self._scale_colors, title="collisions", **style.COLOR_BAR), "right")
        plot.min_border_right = 4
        self.enable_zoom(plot, self._launch)
        # Bokeh misses a subscription that is made once the plot is shown.
        self.follow_event(plot, SelectionGeometry, self._choose_band)
        self.show_window(self.window())
        return [plot]

    def refresh(self) -> None:
        state = self.state
        self._dashed.visible = state.dashes
        zoom = state.zoom or ("all" if self.chooses_band else None)
        frame = _Frame(state.table, state.room_number, state.collisions, state.vertical, zoom, state.selection)
        axes, pictured = (
            (frame.table, frame.room, frame.vertical),
            frame if zoom == "mupo" else frame._replace(selection=None),
        )
        self.compute(self._draw, _picture, pictured, self.image_pixels, keep=axes)
        self.compute(self._draw_dashes, _dashes, frame, keep=axes)
        self.follow_orbit(self._draw_orbit)
        if self.changed("axes", state.vertical, state.room_number):
            self._draw_orbit(self._launched)
        if self.chooses_band:
            self.compute(self._draw_band, _band_heights, state.table, state.band, state.selection, state.vertical)
        self._offer_drag()

    @property
    def chooses_band(self) -> bool:
        state = self.state
        return state.tab == "correlation" and state.observable == "band" and "round hat" in state.table.features

    def _offer_drag(self) -> None:
        """Choose what a drag on the plot does: zoom, or beside the correlation pick its band."""
        plot = self.plots[0]
        if self.chooses_band and len(plot.tools) == 2:
            plot.add_tools(BoxSelectTool(dimensions="height", renderers=[]))
        plot.toolbar.active_drag = plot.tools[1 + self.chooses_band]

    def _draw_band(self, heights: tuple[float, float] | None) -> None:
        self._band.data = columns(low=heights[:1] if heights else [], high=heights[1:] if heights else [])

    def _choose_band(self, event: SelectionGeometry) -> None:
        box, (low, high) = event.geometry, self.whole()[2:]
        if event.final and box and box["type"] == "rect":
            ends = sorted(math.sin(self._theta(min(max(box[end], low), high))) for end in ("y0", "y1"))
            if (width := ends[1] - ends[0]) > 0:
                digits = 2 - math.floor(math.log10(width))
                self.state.band = (round(ends[0], digits), min(round(ends[1], digits), float(self.mushroom.rho)))

    def _theta(self, height: float) -> float:
        return height if self.state.vertical == "theta" else math.asin(self.room.reach) - 10**height

    def _draw(self, picture: _Picture | None) -> None:
        self._shown = picture
        if picture is None:  # the old image stays behind a drag, without its marks
            return
        self._image.data = style.image(picture.codes, picture.window)
        self._scale_colors.high = max(self.state.collisions, 2)
        self.plots[0].yaxis.axis_label = (_LABELS if self.room.is_round else _GENERAL)[self.state.vertical]
        self.show_window(picture.window)

    def _draw_dashes(self, dashes: dict[str, np.ndarray] | None) -> None:
        style.clear(self._dashes)
        if dashes:
            self._dashes.data = dict(dashes)

    def _draw_orbit(self, story: Story | None) -> None:
        self._launched = story
        if story is None:
            style.clear(self._orbit)
            return
        orbit, is_near = story.orbit, self.state.vertical == "distance"
        height = np.log10(math.asin(self.room.reach) - orbit.theta) if is_near else orbit.theta
        rows = (orbit.room == self.state.room_number) & np.isfinite(height)
        self._orbit.data = columns(t=orbit.t[rows], x=orbit.phi[rows], y=height[rows])

    def _launch(self, event: Tap) -> None:
        state, (x0, x1, y0, y1) = self.state, self.whole()
        if x0 <= event.x <= x1 and y0 <= event.y <= y1:
            state.start = start_from_phase(state.table, event.x, max(self._theta(event.y), 0), room=state.room_number)

    def on_log_collisions(self, text: str) -> None:
        power = min(max(parse_number(text, "collisions"), 0), math.log10(COLLISIONS_MAX))
        self.state.collisions = round(float(f"{10**power:.2g}"))

    @property
    def is_blank(self) -> bool:
        return self._shown is not None and self._shown.is_blank

    @property
    def shows_island(self) -> bool:
        return self._shown is not None and self._shown.has_island

    @property
    def log_collisions(self) -> float:
        return math.log10(self.state.collisions)

    def settings_in_words(self) -> list[str]:
        collisions = f"N = {self.state.collisions}"
        return [self.room.name, collisions] if len(self.state.table.rooms) > 1 else [collisions]

    def data(self) -> dict[str, Any]:
        if self._shown is None:
            return {}
        phi, height = style.pixel_centres(self._shown.stay.shape, self._shown.window)
        stay, vertical = self._shown.stay.ravel(), "theta" if self.state.vertical == "theta" else "log10_distance"
        return {"phi": phi, vertical: height, "stay": stay, "survives": (stay == self.state.collisions).astype(int)}
