"""The recurrence times of the closed table."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import Recurrences, Stop, Table, recurrence_sections, stream_recurrences
from explorer.cards.view import View
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.text.notation import number

_GUIDE_LIFT = 6  # the slope's line stands clear of the points, so that nobody takes it for a fit
_GUIDE_COUNT = 30  # it is hung on the last point with this many recurrences
_FLAT = 0.97  # the axis starts just before the share falls below this
_LEAST_SPAN = 1000  # of the times on the axis. On a shorter one Bokeh leaves the first decade without ticks


def _statistics(table: Table, section: str, seed: int, stop: Stop) -> Iterator[Recurrences]:
    """The stream of results, which ends if the section is certain to have no sea."""
    for found in stream_recurrences(table, section=section, seed=seed, stop=stop):
        yield found
        if not found.has_sea and not found.regular_share_error:
            return


class RecurrencesView(View):
    """The share of the sea's recurrence times that exceed t, simulated live, and their mean against Kac's lemma."""

    slug, title = "recurrences", "Recurrences"
    places, stands_in, needs = {"closed": 2}, {"explore": 3}, ("plane",)
    ignores_glass = True
    follows = ("table", "section", "seed", "restarts")
    closes_holes = True
    found: Recurrences | None = None

    def build(self) -> list[figure]:
        logs = {"x_axis_type": "log", "y_axis_type": "log", "x_range": Range1d(0.1, 1e3), "y_range": Range1d(1e-6, 2)}
        plot = style.make_figure(self.slug, "time t", "share that take longer", **logs)
        self._points = ColumnDataSource(columns(t=[], share=[], low=[], high=[]), name="recurrences-points")
        self._guide = ColumnDataSource(columns(t=[], share=[]), name="recurrences-slope")
        self._kac = ColumnDataSource(columns(t=[]), name="recurrences-kac")
        kac = plot.vspan(x="t", source=self._kac, line_color=style.MUTED, line_dash=[5, 4])
        guide = plot.line("t", "share", source=self._guide, line_color=style.INK, line_dash=[2, 3], line_width=1.5)
        plot.segment("t", "low", "t", "high", source=self._points, line_color=style.SIMULATION)
        dots = plot.scatter("t", "share", source=self._points, size=4.5, color=style.SIMULATION)
        self.legend, self._guide_line = {dots: "simulated, 95% interval", kac: "Kac's mean"}, guide
        return [plot]

    @property
    def sections(self) -> dict[str, str]:
        return recurrence_sections(self.state.table)

    @property
    def section(self) -> str:
        """The chosen section, or the default while the table lacks that."""
        sections = self.sections
        return self.state.section if self.state.section in sections else next(iter(sections))

    def refresh(self) -> None:
        self.stream(self._draw, _statistics, self.state.table.closed, self.section, self.state.seed)

    def _draw(self, found: Recurrences | None) -> None:
        self.found = found
        if found is None or not len(t := found.t):
            style.clear(self._points, self._guide, self._kac)
            return
        kac = [] if math.isnan(found.kac_mean) else [found.kac_mean]
        self._points.data = columns(t=t, share=found.share, low=found.low, high=found.high)
        self._kac.data = columns(t=kac)
        self._draw_guide(found)
        # Whole decades keep the axes still while the curve grows.
        start = 10 ** np.floor(np.log10(min([t[np.argmax(found.share < _FLAT)], *kac]) / 2))
        end = 10 ** np.ceil(np.log10(1.3 * max([t[-1], *kac])))
        floor = 10 ** np.floor(np.log10(0.3 / found.count))
        self.plots[0].x_range.update(start=start, end=max(end, _LEAST_SPAN * start))
        self.plots[0].y_range.update(start=floor, end=floor**-0.05)

    def _draw_guide(self, found: Recurrences) -> None:
        slope, sampled = found.expected_slope, np.flatnonzero(found.share * found.count >= _GUIDE_COUNT)
        if slope and len(sampled):
            t, share = found.t[sampled[-1]], found.share[sampled[-1]]
            reach = np.array([0.1, 3])
            self._guide.data = columns(t=t * reach, share=_GUIDE_LIFT * share * reach**slope)
            self.legend[self._guide_line] = f"expected slope {number(slope)}, t → ∞"

    def settings_in_words(self) -> list[str]:
        return [f"times between {self.sections[self.section]}"]

    def data(self) -> dict[str, Any]:
        if (found := self.found) is None:
            return {}
        totals = ("count", "mean", "mean_error", "kac_mean", "expected_slope", "kac_error", "regular_share")
        curve = {name: getattr(found, name) for name in ("t", "share", "low", "high")}
        return curve | {name: [getattr(found, name)] * len(found.t) for name in totals}
