"""A view is a component on a card: plots, a title, exports and a way to enlarge it."""

from dataclasses import dataclass
from typing import Any, ClassVar

import panel as pn
from bokeh.events import RangesUpdate
from bokeh.models import BoxZoomTool, PanTool, Range1d, WheelZoomTool
from bokeh.plotting import figure
from panel.viewable import Viewable

from engine import InputError, csv_text, trace_orbit
from explorer.component import Component, Draw
from explorer.state import State
from explorer.style import Restyler

Window = tuple[float, ...]  # (x0, x1) or (x0, x1, y0, y1)
_HEIGHT_ALONE = 420
_NARROWEST_WINDOW = 1e-13  # below this, doubles no longer tell pixels apart
_PIXELS_MAX = 1600
_NOTHING_YET = "there is nothing to export yet"


@dataclass(frozen=True)
class Offer:
    """Why a view can't show this table, and the changes that give one that it can."""

    reason: str
    label: str
    changes: dict[str, Any]


class View(Component):
    """A subclass builds its plots once, and afterwards only changes their data. Its template is views/<slug>.html."""

    slug: ClassVar[str]
    title: ClassVar[str]
    exports: ClassVar[bool] = True
    takes_turns_with: ClassVar[str | None] = None  # the slug of the view that has the same place on the board
    waits_for_rest = True

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.template = f"views/{getattr(cls, 'slug', '')}"

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        self.offer: Offer | None = None
        self.pixels = (220, 500)  # rows and columns inside the frame, until the browser has measured them
        self._restyler = Restyler()
        self.plots = self.build()
        self.fragment.parts = [pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0) for plot in self.plots]

    def __panel__(self) -> Viewable:
        self.fragment.height = _HEIGHT_ALONE
        return super().__panel__()

    @classmethod
    def is_enlarged(cls, state: State) -> bool:
        return state.enlarge in (cls.slug, cls.takes_turns_with)

    def build(self) -> list[figure]:
        """The plots, in the order of the template's `data-part` slots."""
        return []

    def data(self) -> Any:
        """What is on show, as a dict of equal columns or a data frame."""
        return {}

    def mark(self, names: set[str]) -> None:
        super().mark(names)
        if "enlarge" in names:
            self.outdated = True

    def paint(self) -> None:
        self._restyler.apply(self.plots, self.state.theme == "dark", self.state.present)
        super().paint()

    def follow_orbit(self, draw: Draw) -> None:
        """Have `draw` called with the launched orbit, and with None while there is none for this table."""
        if self.state.start is None:
            self.cancel(draw)
        if self.state.start is None or self.compute(draw, trace_orbit, self.state.table, *self.state.start):
            draw(None)

    def follow_size(self, plot: figure) -> None:
        """Keep `pixels` at the size of the plot's frame, and refresh when it changes."""

        def measure(name: str, _: Any, size: int) -> None:
            if size > 1:
                size, (rows, columns) = min(size, _PIXELS_MAX), self.pixels
                self.pixels = (size, columns) if name == "inner_height" else (rows, size)
                self.repaint()

        plot.on_change("inner_width", measure)
        plot.on_change("inner_height", measure)

    def csv(self) -> str:
        """The data with the table's parameters."""
        if not len(columns := self.data()):
            raise InputError(_NOTHING_YET)
        return csv_text(columns, table=self.state.table)

    def on_csv(self, _: str) -> None:
        if self.busy or self.error or self.offer:
            raise InputError(_NOTHING_YET)
        self.fragment.download(f"{self.slug}.csv", self.csv())

    def on_offer(self, _: str) -> None:
        if self.offer:
            self.state.reshape(**self.offer.changes)


class ZoomableView(View):
    """A view whose window is a parameter of the state, so that zooming recomputes it and a link keeps it."""

    window_setting: ClassVar[str]

    def whole(self) -> Window:
        """The window that shows everything."""
        raise NotImplementedError

    def enable_zoom(self, plot: figure) -> None:
        """The wheel zooms. A drag draws a box to zoom to, or pans where only one axis zooms."""
        self._ranges: list[Range1d] = [plot.x_range, plot.y_range][: len(self.whole()) // 2]
        self._reported: Window | None = None
        sideways = len(self._ranges) == 1
        wheel = WheelZoomTool(dimensions="width" if sideways else "both", maintain_focus=False)
        drag = PanTool(dimensions="width") if sideways else BoxZoomTool(dimensions="both")
        plot.add_tools(wheel, drag)
        plot.toolbar.update(active_scroll=wheel, active_drag=drag)
        plot.on_event(RangesUpdate, self._zoomed)

    def window(self) -> Window:
        """The state's window, cut to the whole."""
        chosen = getattr(self.state, self.window_setting)
        return cut_window(chosen, self.whole()) if isinstance(chosen, tuple) else self.whole()

    def show_window(self, window: Window) -> None:
        # The browser may have zoomed on since it reported this window.
        if window == self._reported:
            return
        self._reported, whole = None, self.whole()
        for axis, span in enumerate(self._ranges):
            ends = slice(2 * axis, 2 * axis + 2)
            span.update(bounds=whole[ends], start=window[ends][0], end=window[ends][1], min_interval=_NARROWEST_WINDOW)

    def _zoomed(self, event: RangesUpdate) -> None:
        self._reported = (event.x0, event.x1, event.y0, event.y1)[: 2 * len(self._ranges)]
        self._choose(self._reported)

    def _choose(self, window: Window) -> None:
        window = cut_window(window, self.whole())
        setattr(self.state, self.window_setting, None if window == self.whole() else window)

    def zoom_centre(self, span: Range1d) -> float:
        return (span.start + span.end) / 2

    def _scale(self, factor: float) -> None:
        centres = [(span, self.zoom_centre(span)) for span in self._ranges]
        self._choose(tuple(at + (end - at) * factor for span, at in centres for end in (span.start, span.end)))

    def on_zoom_in(self, _: str) -> None:
        if all(span.end - span.start > 2 * _NARROWEST_WINDOW for span in self._ranges):
            self._scale(0.5)

    def on_zoom_out(self, _: str) -> None:
        self._scale(2)

    def on_zoom_fit(self, _: str) -> None:
        self._choose(self.whole())


def cut_window(window: Window, whole: Window) -> Window:
    """The part of a window inside the whole. An axis on which they don't meet shows all."""
    ends: list[float] = []
    for axis in range(0, len(whole), 2):
        low, high = max(window[axis], whole[axis]), min(window[axis + 1], whole[axis + 1])
        ends += (low, high) if low < high else whole[axis : axis + 2]
    return tuple(ends)
