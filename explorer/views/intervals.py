"""Each periodic orbit's interval of ρ, or of another room's dial, against its period."""

import math
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, FixedTicker, Range1d
from bokeh.plotting import figure

from engine import MupoIntervals, RhoBound, Stop, Table, find_mupos, limits, mupo_intervals, rho_bounds, room_intervals
from explorer.cards.zoom import RhoView
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.text.notation import number, shortest_between

_INTERVALS = 1500
_TAP_PIXELS = 12
_LABELLED = 8


def _crossed(table: Table, room: int, max_q: int, stop: Stop) -> set[tuple[int, int]]:
    """Which intervals hold ρ, decided exactly: doubles can't tell on which side of an interval's end it lies."""
    return {mupo.key for mupo in find_mupos(table, max_q, stop=stop) if mupo.room == room}


class IntervalsView(RhoView):
    """For which ρ each orbit is a MUPO. Click an interval to select its orbit."""

    slug, title = "intervals", "MUPO intervals"
    follows = ("table", "rho_zoom", "mupo", "room")
    needs = ("room",)
    places, turn = {"explore": 3, "correlation": 3}, "mupos_as"
    window_setting = "rho_zoom"
    intervals: MupoIntervals | None = None
    bounds: tuple[RhoBound, ...] = ()
    _crossing: frozenset[tuple[int, int]] = frozenset()

    def build(self) -> list[figure]:
        spans = {"x_range": Range1d(), "y_range": Range1d(2, 200)}
        plot = style.make_figure(self.slug, r"\rho", r"\text{period}", y_axis_type="log", **spans)
        plot.grid.visible, plot.yaxis.ticker = False, FixedTicker()
        self._all, self._hit, self._chosen = (
            ColumnDataSource(columns(x0=[], x1=[], y=[]), name=f"intervals-{name}") for name in ("all", "hit", "chosen")
        )
        self._now = ColumnDataSource(columns(x=[]), name="intervals-rho")
        self._labels = ColumnDataSource({"x": [], "y": [], "text": []})
        self._bounds = ColumnDataSource({"x": [], "y": [], "text": []}, name="intervals-bounds")
        bar = {"x0": "x0", "x1": "x1", "y0": "y", "y1": "y", "line_cap": "round"}
        plot.segment(**bar, source=self._all, line_color=style.MUTED, line_width=1.6, line_alpha=0.6)
        plot.vspan(x="x", source=self._bounds, line_color=style.MUTED, line_dash="dotted")
        plot.text(source=self._bounds, x_offset=-1, y_offset=-3, angle=math.pi / 2, **style.text_style())
        plot.vspan(x="x", source=self._now, line_color=style.INK, line_width=1.5)
        plot.segment(**bar, source=self._hit, line_color=style.MUPO, line_width=6)
        plot.segment(**bar, source=self._chosen, line_color=style.SELECTED, line_width=8)
        label = {"text_align": "right", "text_baseline": "middle", "x_offset": -7, "background_fill_alpha": 0.8}
        plot.text(source=self._labels, background_fill_color=style.PAPER, **label, **style.text_style(style.INK))
        self.enable_zoom(plot, self._tapped)
        return [plot]

    def refresh(self) -> None:
        room, span = self.room, self.rho_range()
        if self.changed("rho", room.dial.value):
            self._now.data = columns(x=[room.dial.value])
        self.show_window(self.window())
        if room.is_round and room.exact:  # whose intervals depend on α alone
            self.compute(self._draw, mupo_intervals, room.exact[1], span, limit=_INTERVALS, keep=room.exact[1])
        else:
            table, number = self.state.table, self.state.room_number
            self.compute(self._draw, room_intervals, table, span, room=number, limit=_INTERVALS, keep=room)
        if self.changed("symbol", self.symbol):
            self.plots[0].xaxis.axis_label = style.symbol_label(self.symbol)
        self._ask_for_crossings()

    @property
    def symbol(self) -> str:
        return self.state.table.ranges[self.room.dial.name].symbol

    def _ask_for_crossings(self) -> None:
        if self.intervals:
            max_q, state = min(max(self.intervals.max_q, 1), limits.Q_MAX), self.state
            self.compute(self._cross, _crossed, state.table, state.room_number, max_q, keep=self.room)
        self._highlight()

    def _draw(self, intervals: MupoIntervals | None) -> None:
        self.intervals = intervals
        if intervals is None:  # the old bars stay behind a drag, but can't be chosen
            return
        self._all.data = self._bars(slice(None))
        low, high = intervals.period.min(initial=10**15) / 1.7, intervals.period.max(initial=2) * 1.1
        low = min(low, max(high / 10, 1))  # at least a decade shows, and no period is under 1
        high = max(high, 10 * low)
        self.plots[0].y_range.update(start=low, end=high)
        self.plots[0].yaxis.ticker.ticks = ticks = style.round_ticks(low, high)
        self.plots[0].yaxis.major_label_overrides = {tick: number(tick) for tick in ticks}
        self.bounds = rho_bounds(self.room.exact[1]) if self.room.is_round and self.room.exact else ()
        marks = {"x": [bound.rho for bound in self.bounds], "text": [f"{bound.rho:.3f}" for bound in self.bounds]}
        self._bounds.data = marks | {"y": [low] * len(self.bounds)}
        self._ask_for_crossings()

    def _cross(self, pairs: set[tuple[int, int]] | None) -> None:
        self._crossing = frozenset(pairs or ())
        self._highlight()

    def _bars(self, rows: Any) -> dict[str, np.ndarray]:
        if (found := self.intervals) is None:
            return columns(x0=[], x1=[], y=[])
        return columns(x0=found.rho_min[rows], x1=found.rho_max[rows], y=found.period[rows])

    def _pairs(self) -> list[tuple[int, int]]:
        found = self.intervals
        return [] if found is None else list(zip(found.p.tolist(), found.q.tolist(), strict=True))

    def _highlight(self) -> None:
        pairs = self._pairs()
        hit = [row for row, pair in enumerate(pairs) if pair in self._crossing]
        if not self.changed("hit", id(self.intervals), hit, self.state.mupo):
            return
        self._hit.data = self._bars(hit)
        self._chosen.data = self._bars([row for row in hit if pairs[row] == self.state.mupo])
        named = self._bars(hit[:_LABELLED])
        x = np.maximum(named["x0"], self._now.data["x"][0] - np.ptp(self.window()) / 4)
        self._labels.data = {"x": x, "y": named["y"], "text": self._labels_of(hit[:_LABELLED])}

    def _labels_of(self, rows: list[int]) -> list[str]:
        if (found := self.intervals) is None:
            return []
        first, second = (found.p, found.q) if found.s is None or found.j is None else (found.s, found.j)
        primed = (second != found.p) & (not self.room.is_round)  # as Mupo.label marks those between the foci
        return [f"({first[row]}, {second[row]})" + "′" * bool(primed[row]) for row in rows]

    def _tapped(self, event: Tap) -> None:
        """Select the nearest interval, and move ρ into it if it is not there yet."""
        if (found := self.intervals) is None or not len(found.q) or event.y <= 0:
            return
        (rows, width), periods = self.pixels, self.plots[0].y_range
        across = (np.clip(event.x, found.rho_min, found.rho_max) - event.x) * width / np.ptp(self.window())
        up = np.log(found.period / event.y) * rows / math.log(periods.end / periods.start)
        pairs = self._pairs()
        # A highlighted interval wins over the crowd around it.
        distance = np.hypot(across, up) - [_TAP_PIXELS / 2 * (pair in self._crossing) for pair in pairs]
        if distance[row := int(distance.argmin())] > _TAP_PIXELS:
            return
        if pairs[row] not in self._crossing:
            dial = self.room.dial
            low, high = max(found.rho_min[row], dial.low), min(found.rho_max[row], dial.high, float(limits.RHO_MAX))
            if low >= high:
                return
            self.state.reshape(**self.state.table.changes_for({dial.name: shortest_between(low, high)}))
        self.state.select(*pairs[row])

    def data(self) -> dict[str, Any]:
        if (found := self.intervals) is None:
            return {}
        names = ("p", "q", *(() if found.s is None else ("s", "j")), "period", "rho_min", "rho_max")
        crossed = [int(pair in self._crossing) for pair in self._pairs()]
        return {name: getattr(found, name) for name in names} | {"holds_rho": crossed}
