"""For each periodic orbit, the interval of ρ in which it is a MUPO, against its period.

In a room other than a hat, another parameter plays the part of ρ.
"""

import math
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, FixedTicker, LogAxis, Range1d, Segment, VSpan
from bokeh.plotting import figure

from engine import MupoIntervals, RhoBound, Stop, Table, find_mupos, limits, mupo_intervals, rho_bounds, room_intervals
from explorer.cards.view import Size
from explorer.cards.zoom import RhoView
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.text.notation import shortest_between

_INTERVALS = 1500
_TAP_PIXELS = 12
_NAME_PIXELS = (12, 60)  # high and wide


def _crossed(table: Table, room: int, max_q: int, stop: Stop) -> set[tuple[int, int]]:
    """Which intervals hold ρ, decided exactly: doubles can't tell on which side of an interval's end it lies."""
    return {mupo.key for mupo in find_mupos(table, max_q, stop=stop) if mupo.room == room}


class IntervalsView(RhoView):
    """For which ρ each orbit is a MUPO. Click an interval to select its orbit."""

    slug, title = "intervals", "MUPO intervals"
    follows = ("table", "rho_zoom", "mupo", "room", "present")
    needs = ("room",)
    places, turn = {"explore": 3, "correlation": 3}, "mupos_as"
    ignores_glass = True
    window_setting = "rho_zoom"
    least_sizes = (Size(30, 23), Size(28, 26))
    intervals: MupoIntervals | None = None
    bounds: tuple[RhoBound, ...] = ()
    crossed = 0
    _crossing: frozenset[tuple[int, int]] = frozenset()

    @classmethod
    def fits(cls, table: Table) -> bool:
        return super().fits(table) and all(room.has_dial for room in table.rooms)

    @property
    def lack(self) -> str:
        return "with a room whose way out a slider widens"

    def build(self) -> list[figure]:
        spans = {"x_range": Range1d(), "y_range": Range1d(2, 200)}
        plot = style.make_figure(self.slug, "", "period", y_axis_type="log", **spans)
        plot.grid.visible, plot.yaxis.ticker = False, FixedTicker()
        self._all, self._hit, self._chosen = (
            ColumnDataSource(columns(x0=[], x1=[], y=[]), name=f"intervals-{name}") for name in ("all", "hit", "chosen")
        )
        self._now = ColumnDataSource(columns(x=[]), name="intervals-rho")
        self._bounds = ColumnDataSource(columns(x=[]), name="intervals-bounds")
        bar = {"y0": "y", "y1": "y", "line_cap": "round"}
        style.draw(plot, self._all, Segment(**bar, line_color=style.MUTED, line_width=1.6, line_alpha=0.6))
        style.draw(plot, self._bounds, VSpan(line_color=style.MUTED, line_dash="dotted"))
        style.draw(plot, self._now, VSpan(line_color=style.INK, line_width=1.5))
        style.draw(plot, self._hit, Segment(**bar, line_color=style.MUPO, line_width=6))
        style.draw(plot, self._chosen, Segment(**bar, line_color=style.SELECTED, line_width=8))
        # The names stand outside the frame, where no bar can cross them.
        self._names = LogAxis(ticker=FixedTicker(ticks=[]), name="intervals-names")
        style.style_axis(self._names, "")
        self._names.update(axis_line_color=None, major_tick_line_color=style.MUPO, major_label_text_color=style.INK)
        plot.add_layout(self._names, "right")
        plot.min_border_right = _NAME_PIXELS[1]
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
        self.plots[0].xaxis.axis_label = style.label_of(self.state.table.ranges[room.dial.name])
        self._ask_for_crossings()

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
        style.tick_logarithmically(self.plots[0].yaxis[0], low, high)
        self.bounds = rho_bounds(self.room.exact[1]) if self.room.is_round and self.room.exact else ()
        self._bounds.data = columns(x=[bound.rho for bound in self.bounds])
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
        self.crossed = len(hit)
        if not self.changed("hit", id(self.intervals), hit, self.state.mupo, self.pixels, self.state.present):
            return
        self._hit.data = self._bars(hit)
        self._chosen.data = self._bars([row for row in hit if pairs[row] == self.state.mupo])
        names = self._names_of(sorted(hit, key=lambda row: pairs[row] != self.state.mupo))
        self._names.ticker.ticks, self._names.major_label_overrides = list(names), names

    def _names_of(self, rows: list[int]) -> dict[float, str]:
        """The labels of these intervals, by their periods. Where two would overlap, the earlier one stays."""
        if (found := self.intervals) is None:
            return {}
        first, second = (found.p, found.q) if found.s is None or found.j is None else (found.s, found.j)
        primed = (second != found.p) & (not self.room.is_round)  # as Mupo.label marks those between the foci
        periods, names = self.plots[0].y_range, dict[float, str]()
        gap = (
            math.log(periods.end / periods.start)
            * _NAME_PIXELS[0]
            * style.type_scale(self.state.present)
            / self.pixels[0]
        )
        for row in rows:
            if all(abs(math.log(found.period[row] / period)) > gap for period in names):
                names[float(found.period[row])] = f"({first[row]}, {second[row]})" + ("′" if primed[row] else "")
        return names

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
