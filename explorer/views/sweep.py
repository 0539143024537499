"""An opened sweep: what was simulated on each table, against theory."""

import contextlib
from collections.abc import Collection, Iterator
from typing import Any

from bokeh.events import Tap
from bokeh.models import ColorBar, ColumnDataSource, HoverTool, LinearColorMapper, Range1d
from bokeh.plotting import figure

from engine import InputError, Sweep, Table, parse_count
from explorer.cards.view import NOTHING_YET, View
from explorer.drawing import style
from explorer.drawing.boundary_marks import names_axis
from explorer.drawing.style import columns
from explorer.drawing.sweep_data import GUIDE, LAYERS, MARKS, NOTE_TOOLTIP, QUANTITIES, SweepData, SweepPicture
from explorer.drawing.sweep_holes import Fastest, fastest, walls_along
from explorer.text.survival import is_about_draining, setup_in_words
from explorer.text.wording import quoted

_CORNERS = ("x0", "x1", "y0", "y1")
_QUANTITIES = {
    "rate": "escape rate <var>γ</var>",
    "constant": "tail constant <var>C</var>",
    "exponent": "exponent",
    "plateau": "plateau",
}
_LIFETIMES = {"half-life": "half-life", "lifetime": "mean lifetime"}


# A stream of one item, since the pool would keep the sweep of every computed result alive in its cache.
def _prepared(sweep: Sweep) -> Iterator[tuple[SweepData, str]]:
    """The sweep's rows, and its caption."""
    if not isinstance(sweep, Sweep):
        raise InputError(f"state.sweep must be an engine.Sweep, not {quoted(sweep)}")
    rows = SweepData(sweep)
    setup = setup_in_words(sweep.scenario.experiment, varies_index="index" in sweep.varied)
    yield rows, f"{', '.join([*rows.table_in_words(), *setup])}; {rows.summary}"


def _one_of(text: str, name: str, options: Collection[str]) -> str:
    if text not in options:
        raise InputError(f"{name} must be {' or '.join(options)}, not {quoted(text)}")
    return text


def _source(name: str, *keys: str) -> ColumnDataSource:
    return ColumnDataSource({key: [] for key in keys}, name=f"sweep-{name}")


class SweepView(View):
    """`state.sweep` as points against theory, or as a heat map if two names vary. A click sets the table."""

    slug, title = "sweep", "Sweep"
    follows = ("sweep", "table", "restarts", "present")
    places = {"sweep": 1}
    quantity, layer = "rate", "simulated"
    rows: SweepData | None = None
    row: int | None = None  # the one that was chosen, for as long as the page has its table
    fastest: Fastest | None = None
    _picture: SweepPicture | None = None
    _caption = ""
    _table_then: Table | None = None

    def build(self) -> list[figure]:
        plot = style.make_figure(self.slug, x_range=Range1d(), y_range=Range1d())
        self._cells, self._chosen = _source("cells", *_CORNERS, "value", "note"), _source("chosen", *_CORNERS)
        self._bars, self._guide = _source("bars", "x", "low", "high"), _source("guide", "x", "y")
        self._colors = LinearColorMapper(palette=style.HEAT, low=0, high=1, nan_color=(0, 0, 0, 0))
        shade = {"field": "value", "transform": self._colors}
        cells = plot.quad("x0", "x1", "y1", "y0", source=self._cells, fill_color=shade, line_color=shade)
        plot.quad("x0", "x1", "y1", "y0", source=self._chosen, fill_color=None, line_color=style.ORBIT, line_width=2)
        self._corners, self._names = _source("corners", "x"), names_axis(plot)
        plot.vspan(x="x", source=self._corners, line_color=style.MUTED, line_alpha=0.6)
        plot.line(source=self._guide, **GUIDE)
        self._marks = {
            name: plot.scatter(source=_source(name, "x", "y", "size"), **look | {"size": "size"})
            for name, look in MARKS.items()
        }
        plot.segment("x", "low", "x", "high", source=self._bars, line_color=style.SIMULATION)
        self._bar = ColorBar(color_mapper=self._colors, visible=False, **style.COLOR_BAR)
        plot.add_layout(self._bar, "right")
        plot.add_tools(HoverTool(renderers=[cells], tooltips=NOTE_TOOLTIP, point_policy="follow_mouse"))
        plot.on_event(Tap, self._tapped)
        self.follow_size(plot)
        return [plot]

    @property
    def busy(self) -> bool:
        return super().busy or (self.state.sweep is not None and self.rows is None and not self.error)

    def refresh(self) -> None:
        sweep = self.state.sweep
        if sweep is not None:
            self.stream(self._keep, _prepared, sweep)
        if self.state.table != self._table_then:
            self.row = None
        self._draw()

    def _keep(self, prepared: tuple[SweepData, str] | None) -> None:
        self.rows, self._caption = prepared or (None, "")
        self.row, self.fastest = None, fastest(self.rows) if self.rows else None
        if self.fastest:
            self.quantity = "half-life"
        elif self.rows and self.quantity not in self.quantities:
            self.quantity = "rate"
        self._draw()

    @property
    def why_no_theory(self) -> str:
        return self.rows.sweep.scenario.experiment.why_not("theory") if self.rows else ""

    @property
    def quantities(self) -> dict[str, str]:
        """Those that this sweep has, each with its name as HTML."""
        names = dict(_QUANTITIES)
        if self.why_no_theory:
            del names["constant"]
        return (_LIFETIMES if self.rows and is_about_draining(self.rows.sweep) else {}) | names

    def _draw(self) -> None:
        if self.rows is None:
            return
        if self.changed("picture", self.rows, self.quantity, self.layer):
            self._picture = self.rows.picture(self.quantity, "simulated" if self.why_no_theory else self.layer)
            self._show(self.rows, self._picture)
        if self._picture and self.changed("walls", self.rows, self.pixels[1], self.state.present):
            low, high = self._picture.window[:2]
            names, corners = walls_along(self.rows, low, high, self.pixels[1], self.state.present)
            self._names.update(visible=bool(names), major_label_overrides=names)
            self._names.ticker.ticks, self._corners.data = list(names), columns(x=corners)
        if self._picture and self.changed("chosen", self._picture, self.row):
            chosen = [] if self.row is None else [self.row]
            self._chosen.data = columns(**{name: self._picture.cells[name][chosen] for name in _CORNERS})

    def _show(self, rows: SweepData, picture: SweepPicture) -> None:
        plot, (x0, x1, y0, y1) = self.plots[0], picture.window
        plot.x_range.update(start=x0, end=x1)
        plot.y_range.update(start=y0, end=y1)
        unit = ", as a share of the perimeter" if rows.axes[0].endswith("-position") else ""
        plot.below[0].axis_label = rows.symbols[rows.axes[0]] + unit
        plot.yaxis.axis_label = rows.symbols[rows.axes[1]] if rows.is_grid else QUANTITIES[self.quantity].symbol
        plot.grid.visible = not rows.is_grid
        plot.xgrid.visible = not (rows.is_grid or unit)
        self._colors.update(low=picture.colors[0], high=picture.colors[1])
        self._bar.update(visible=rows.is_grid, title=picture.title)
        self._cells.data, self._bars.data, self._guide.data = picture.cells, picture.bars, picture.guide
        for name, points in picture.marks.items():
            sizes = [MARKS[name]["size"] * picture.mark_scale] * len(points["x"])
            self._marks[name].data_source.data = points | columns(size=sizes)
        self.legend = {self._marks[name]: words for name, words in picture.legend.items()}

    def _tapped(self, event: Tap) -> None:
        if self.rows and self._picture:
            x0, x1, y0, y1 = self._picture.window
            if x0 <= event.x <= x1 and y0 <= event.y <= y1:
                self._choose(self.rows, self.rows.nearest_row(event.x, event.y))

    def _choose(self, rows: SweepData, row: int) -> None:
        """Put one point's table on the page. A point that is no table leaves it alone, and its note says why."""
        with contextlib.suppress(InputError):
            self.state.take_table_of(rows.sweep.grid.scenario(rows.sweep.scenario, row).experiment)
        self.row, self._table_then = row, self.state.table
        self.repaint()

    def on_row(self, text: str) -> None:
        if self.rows:
            self._choose(self.rows, min(parse_count(text, "row"), len(self.rows.notes) - 1))

    def on_quantity(self, text: str) -> None:
        self.quantity = _one_of(text, "quantity", QUANTITIES)

    def on_layer(self, text: str) -> None:
        self.layer = _one_of(text, "layer", LAYERS)

    @property
    def caption(self) -> str:
        """For an exported picture: the sweep's own table, and not the page's."""
        return self._caption

    def data(self) -> Any:
        return {} if self.rows is None else self.rows.frame

    def csv_pieces(self) -> Iterator[str]:
        """The command's own CSV, in which each row has its own table."""
        if self.rows is None:
            raise InputError(NOTHING_YET)
        return map(Sweep.to_csv, [self.rows.sweep])
