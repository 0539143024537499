"""The survival by exit: the share of the particles that is still inside, and will leave by each hole."""

import math
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, GlyphRenderer, Line, Segment
from bokeh.plotting import figure

from engine import SurvivalCurve, Transmissions, limits
from explorer.cards.exits import ExitsView
from explorer.cards.view import Offer
from explorer.drawing import style
from explorer.drawing.survival_lines import TINY
from explorer.drawing.survival_plot import log_figure
from explorer.model.state import EACH_HOLE_MAX, State
from explorer.runtime.feed import Feed
from explorer.text.notation import number
from explorer.text.survival import run_in_words

_DASHES: tuple[list[int], ...] = ([], [7, 4], [2, 3], [8, 3, 2, 3])
_GLASS = limits.HOLES_MAX + 1  # its place among the ways out
_WELL_APART = 6  # of the holes' colours, after which the dashes change
# A curve lacks the particles that outlast the run, so it ends this many times earlier. A tail as 1/t is then 10% low.
_MARGIN = 10
_UNIFORM = Offer("Only the uniform method tells the exits apart.", "Use that method", {})


class _Branch(NamedTuple):
    """The particles of a curve that leave by one `way` out. Its `entry` is the hole that they came in by, or 0."""

    entry: int
    way: int
    t: np.ndarray
    share: np.ndarray
    stderr: np.ndarray
    particles: int

    @property
    def words(self) -> str:
        way = "glass" if self.way == _GLASS else str(self.way)
        if self.entry:
            return f"{self.entry} → {way}"
        return way if self.way == _GLASS else f"hole {way}"


def _branches(curve: SurvivalCurve) -> list[_Branch]:
    if (exits := curve.by_exit) is None:
        return []
    ways = dict(enumerate(zip(exits.survival, exits.survival_stderr, strict=True), 1))
    if curve.far_field:
        leaks = np.round((curve.survival - exits.inside - exits.survival.sum(axis=0)) * curve.particles, 6)
        ways[_GLASS] = leaks / curve.particles, ExitsView.counting_error(leaks / curve.particles, curve.particles)
    shown = curve.t <= curve.t[-1] / (_MARGIN if exits.inside else 1)
    return [
        _Branch(curve.inject or 0, way, curve.t[shown], share[shown], stderr[shown], curve.particles)
        for way, (share, stderr) in ways.items()
    ]


class ByExitView(ExitsView):
    """The survival curve of each way out, from the page's starts or from each hole in turn."""

    slug, title = "by-exit", "Survival by exit"
    places, precedence = {"exits": 4}, 2
    follows = (*Feed.follows, "curve", "failure", "each_hole")
    most_entries = EACH_HOLE_MAX
    curves: tuple[SurvivalCurve, ...] = ()
    _transmissions: Transmissions | None = None

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        Feed.start(self.state)

    def build(self) -> list[figure]:
        self._lines: dict[tuple[int, int], GlyphRenderer] = {}  # by their dashes and their way out
        plot = log_figure(self.slug, "time t", "share yet to leave")
        style.tick_logarithmically(plot.yaxis[0], plot.y_range.start, 1)
        return [plot]

    @property
    def _is_live(self) -> bool:
        return self.applies and not self.offer and not self.state.shows_each_hole

    @property
    def busy(self) -> bool:
        return super().busy or (self._is_live and self.state.curve is None and self.state.running and not self.error)

    @property
    def awaits_first_batch(self) -> bool:
        return self.state.curve is None if self._is_live else super().awaits_first_batch

    @property
    def error(self) -> str:
        return super().error or (self.state.failure if self._is_live else "")

    @property
    def inside(self) -> float:
        """The largest share that a curve on show has left inside at its last time."""
        return max((curve.by_exit.inside for curve in self.curves if curve.by_exit), default=0.0)

    def refresh(self) -> None:
        if self.check_exits() and self.state.shows_each_hole:
            self.follow_transmissions(self._keep)
        elif not self.offer and self.state.experiment.method == "tail":  # as when it stands alone in a notebook
            self.offer = _UNIFORM
        self._draw()

    def on_offer(self, text: str) -> None:
        if self.offer is _UNIFORM:
            self.state.method = "uniform"
        else:
            super().on_offer(text)

    def _keep(self, transmissions: Transmissions | None) -> None:
        self._transmissions = transmissions
        self._draw()

    def _draw(self) -> None:
        if self.state.shows_each_hole:
            self.curves = self._transmissions.curves if self._transmissions else ()
        else:
            self.curves = (self.state.curve,) if self.state.curve else ()
        branches = [branch for curve in self.curves for branch in _branches(curve)]
        lines = [self._line_for(branch) for branch in branches]
        style.clear(*(line.data_source for line in self._lines.values() if line not in lines))
        for line, (_, _, t, share, stderr, _) in zip(lines, branches, strict=True):
            points = {"t": t, "p": share, "low": np.maximum(share - stderr, TINY), "high": share + stderr}
            line.data_source.data = style.columns(**{name: column[share > 0] for name, column in points.items()})
        if branches:
            self.legend = {line: branch.words for line, branch in zip(lines, branches, strict=True)}
            self._set_axes(branches)

    def _line_for(self, branch: _Branch) -> GlyphRenderer:
        dashes = branch.entry - 1 if self.state.shows_each_hole else (branch.way - 1) % limits.HOLES_MAX // _WELL_APART
        if (dashes, branch.way) not in self._lines:
            plot, color = self.plots[0], (*style.HOLES, style.LEAK)[branch.way - 1]
            source = ColumnDataSource(style.columns(t=[], p=[], low=[], high=[]), name=f"by-exit-{dashes}-{branch.way}")
            style.draw(plot, source, Segment(x0="t", y0="low", x1="t", y1="high", line_color=color, line_alpha=0.6))
            line = Line(x="t", y="p", line_color=color, line_width=2, line_dash=_DASHES[dashes])
            self._lines[dashes, branch.way] = style.draw(plot, source, line)
            self.restyler.include_new_models()
        return self._lines[dashes, branch.way]

    def _set_axes(self, branches: list[_Branch]) -> None:
        """Whole decades keep the axes still while the curves grow."""
        plot, first = self.plots[0], 10.0**self.state.table.decade
        last = max(branch.t[branch.share > 0].max(initial=100 * first) for branch in branches)
        lowest = min(branch.share[branch.share > 0].min(initial=0.01) for branch in branches)
        floor = 10.0 ** math.floor(math.log10(lowest))
        plot.x_range.update(start=0.8 * first, end=1.3 * 10.0 ** math.ceil(math.log10(last) - 1e-9))
        plot.y_range.update(start=floor / 2, end=floor**-0.03)
        style.tick_logarithmically(plot.yaxis[0], floor, 1)

    def settings_in_words(self) -> list[str]:
        particles = min((curve.particles for curve in self.curves), default=0)
        if not self.state.shows_each_hole:
            return [run_in_words(self.state.experiment, particles)]
        size = f"seed {self.state.seed}, {number(particles, 3)} particles a hole"
        return [*self.glass_in_words, f"injected through each hole in turn, {size}"]

    def data(self) -> dict[str, Any]:
        """One row a point. The way out through glass is −1, and `in_by` is 0 without an injection."""
        rows = [
            (branch.entry, -1 if branch.way == _GLASS else branch.way, *point, branch.particles)
            for curve in self.curves
            for branch in _branches(curve)
            for point in zip(branch.t.tolist(), branch.share.tolist(), branch.stderr.tolist(), strict=True)
        ]
        names = ("in_by", "out_by", "t", "survival", "stderr", "particles")
        return dict(zip(names, zip(*rows, strict=True), strict=True)) | self.run_columns(len(rows)) if rows else {}
