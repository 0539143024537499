"""The finite-time Lyapunov exponent along the launched orbit, in which sticky episodes are dips."""

import math
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import FiniteTimeLyapunov, Stop, Table, finite_time_lyapunov, measures
from explorer.cards.view import Offer, View
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.model.starts import start_in_words

_ORBIT_OFFER = Offer("This view follows one orbit. Launch one, or:", "Look for a sticky orbit", {})
_WINDOW_RETURNS, _WINDOW_FLIGHTS = 7, 20  # a window holds at least this many visits to the stem, and flights
_WINDOWS, _COLLISIONS_MAX = 60, 200_000
_DRAWN_POINTS = 2500
_TRIES, _SEARCH_COLLISIONS = 200, 1_500_000
_DIP = 0.3  # of the orbit's exponent while it is chaotic
_BEST_DIP = 0.15  # of the orbit's duration
_CLUTTER = 0.5  # what the time in other dips counts against an orbit


def _extent(table: Table) -> dict[str, Any]:
    """The averaging window and the orbit's number of collisions, scaled to the table's own times."""
    sizes = measures(table.closed)
    window = float(f"{np.fmax(_WINDOW_RETURNS * sizes.mean_return_time, _WINDOW_FLIGHTS * sizes.mean_free_path):.1g}")
    collisions = min(round(_WINDOWS * window / sizes.mean_free_path), _COLLISIONS_MAX)
    return {"window": window / table.unit, "collisions": collisions}


def _along(table: Table, start: tuple[float, float], stop: Stop) -> FiniteTimeLyapunov:
    return finite_time_lyapunov(table, start, stop=stop, **_extent(table))


def _flaws(found: FiniteTimeLyapunov) -> float:
    """A score that is least for an orbit which is chaotic except for one long dip of its exponent."""
    if not found.chaotic:
        return math.inf
    low = found.exponent < _DIP * np.quantile(found.exponent, 0.9)
    longest = np.diff(found.t[~low]).max(initial=0) / found.t[-1]  # only a dip with chaos on both sides
    return float(abs(longest - _BEST_DIP) + _CLUTTER * (np.diff(found.t)[low[1:]].sum() / found.t[-1] - longest))


def _sticky_start(table: Table, seed: tuple[int, int], stop: Stop) -> tuple[float, float]:
    """Of some random starts on one wall, the chaotic one with the clearest sticky episode, or else the first."""
    wall, random = table.return_wall, np.random.default_rng(seed)
    tries = min(_TRIES, _SEARCH_COLLISIONS // _extent(table)["collisions"])
    places = wall.z_start + (wall.z_end - wall.z_start) * random.uniform(0.2, 0.8, tries)
    # Six digits are what the field for a start shows, so typing them gives the same orbit.
    starts = [(float(f"{z:.6g}"), round(random.uniform(-0.9, 0.9), 3)) for z in places]
    return min(starts, key=lambda start: _flaws(_along(table, start, stop)))


class EpisodesView(View):
    """How fast the launched orbit's neighbours part from it, moment by moment."""

    slug, title = "episodes", "Sticky episodes"
    places, needs = {"closed": 4}, ("plane",)
    follows = ("table", "start")
    closes_holes = ignores_glass = True
    found: FiniteTimeLyapunov | None = None
    _searches, _searching = 0, False

    def build(self) -> list[figure]:
        plot = style.make_figure(self.slug, "time t", "exponent λ", x_range=Range1d(), y_range=Range1d())
        self._curve = ColumnDataSource(columns(t=[], exponent=[], running=[]), name="episodes-curve")
        self._escape = ColumnDataSource(columns(t=[]), name="episodes-escape")
        plot.varea("t", 0, "exponent", source=self._curve, fill_color=style.ORBIT, fill_alpha=0.2)
        local = plot.line(
            "t", "exponent", source=self._curve, line_color=style.ORBIT, line_width=1.5, line_join="round"
        )
        running = plot.line("t", "running", source=self._curve, line_color=style.INK, line_width=1.5)
        escape = plot.vspan(x="t", source=self._escape, line_color=style.HOLE, line_dash=[5, 4], line_width=1.5)
        self.legend = {local: "finite-time", running: "mean so far", escape: "escape, if open"}
        return [plot]

    def refresh(self) -> None:
        state = self.state
        self._searching &= not self.changed("table", state.table)
        self.offer = None if state.start or self._searching else _ORBIT_OFFER
        if self._searching:
            self.compute(self._launch, _sticky_start, state.table, (state.seed, self._searches))
        if state.start:
            self.compute(self._draw, _along, state.table, state.start)
        if self.changed("glass", bool(state.glass)):
            self._draw(self.found)

    def _draw(self, found: FiniteTimeLyapunov | None) -> None:
        self.found = found
        if found is None:
            style.clear(self._curve, self._escape)
            return
        t = found.t
        rows = np.unique(np.searchsorted(t, np.linspace(t[0], t[-1], _DRAWN_POINTS)))
        self._curve.data = columns(t=t[rows], exponent=found.exponent[rows], running=found.running[rows])
        self._escape.data = columns(t=[found.escape_time] if found.escape_time and not self.state.glass else [])
        low, high = min(found.exponent.min(), 0), max(found.exponent.max(), found.running.max(), 1 / found.window)
        self.plots[0].x_range.update(start=0, end=t[-1])
        self.plots[0].y_range.update(start=low - (high - low) / 20, end=high + (high - low) / 20)

    def _launch(self, start: tuple[float, float] | None) -> None:
        if start:
            self._searching, self.state.start = False, start
            self.repaint()

    def on_offer(self, _: str) -> None:
        self._searches, self._searching = self._searches + 1, True

    def settings_in_words(self) -> list[str]:
        return [start_in_words(self.state.table, self.state.start)] if self.state.start else []

    def data(self) -> dict[str, Any]:
        if (found := self.found) is None:
            return {}
        window = np.full(len(found.t), found.window)
        return {"t": found.t, "exponent": found.exponent, "running": found.running, "window": window}
