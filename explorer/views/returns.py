"""How the hat sends back a nearly bouncing ball (Fig. 7)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import Mushroom, ReturnBranch, StemReturns, Stop, return_branches, stem_returns
from explorer.cards.bouncing import stem_offer
from explorer.cards.view import View
from explorer.drawing import style
from explorer.drawing.style import columns

_BALLS, _BALLS_A_BRANCH = 40, 3
_BRANCHES_MAX = 3
_THETA = 1e-3  # times ρ: a ball crosses the hat about 1/ρ times, and its angle must stay small beside that


@dataclass(frozen=True, eq=False)
class _Returns:
    branches: tuple[ReturnBranch, ...]
    traced: tuple[StemReturns, ...]


def _trace(table: Mushroom, stop: Stop) -> _Returns:
    """Trace balls through the hat, with some on each branch of the return map, however narrow it is."""
    branches, rho = return_branches(table), float(table.rho)
    theta = max(float(f"{_THETA * rho:.1g}"), 1e-6)
    counts = [max(_BALLS_A_BRANCH, math.ceil(_BALLS * np.ptp(branch.omega) / rho)) for branch in branches]
    traced = (
        stem_returns(table, count=count, theta=theta, omega_range=tuple(np.minimum(branch.omega, rho)), stop=stop)
        for branch, count in zip(branches, counts, strict=True)
    )
    return _Returns(branches, tuple(traced))


class ReturnsView(View):
    """θ_out/θ_in of traced balls against ω, over the straight lines of eq. 43."""

    slug, title = "returns", "Returns from the hat"
    places, needs = {"stem": 2}, ("round hat",)
    assumes = ("mirrors",)
    follows = ("table",)
    returns: _Returns | None = None

    def build(self) -> list[figure]:
        plot = style.make_figure(
            self.slug, "place of the last bounce ω", "θ out / θ in", x_range=Range1d(), y_range=Range1d()
        )
        plot.xaxis.formatter.use_scientific = False
        self._lines = [ColumnDataSource(columns(x=[], y=[]), name=f"returns-branch-{n}") for n in range(_BRANCHES_MAX)]
        self._traced = ColumnDataSource(columns(x=[], y=[]), name="returns-traced")
        slowed = plot.hstrip(y0=[-1], y1=[1], fill_color=style.MUTED, fill_alpha=0.1, line_color=None)
        looks: dict[str, Any] = {"line_width": 7, "line_alpha": 0.6, "line_cap": "round"}
        lines = [plot.line(source=each, line_color=style.CATEGORIES[n], **looks) for n, each in enumerate(self._lines)]
        dots = plot.scatter(source=self._traced, size=3.5, color=style.INK)
        self.legend = dict.fromkeys(lines, "") | {dots: "traced", slowed: "slowed down"}
        return [plot]

    def refresh(self) -> None:
        self.offer = stem_offer(self.mushroom, needs_hole=False)
        if not self.offer:
            self.compute(self._draw, _trace, self.mushroom.replace(holes=[]))

    def _draw(self, returns: _Returns | None) -> None:
        self.returns = returns
        if returns is None:
            style.clear(*self._lines, self._traced)
            return
        for branch, source, line in zip(returns.branches, self._lines, list(self.legend), strict=False):
            source.data = columns(x=branch.omega, y=branch.ratio)
            self.legend[line] = f"k = {branch.collisions}"
        rows, rho = self.data(), float(self.mushroom.rho)
        self._traced.data = columns(x=rows["omega"], y=rows["ratio"])
        reach = 1.12 * max(np.abs(branch.ratio).max() for branch in returns.branches)
        self.plots[0].x_range.update(start=-0.01 * rho, end=1.01 * rho)
        self.plots[0].y_range.update(start=-reach, end=reach)

    def data(self) -> dict[str, Any]:
        if self.returns is None:
            return {}
        branches, traced = self.returns.branches, self.returns.traced
        rows = {
            name: np.concatenate([getattr(balls, name) for balls in traced])
            for name in ("omega", "ratio", "collisions")
        }
        theory = [np.interp(balls.omega, line.omega, line.ratio) for line, balls in zip(branches, traced, strict=True)]
        return rows | {"theory_ratio": np.concatenate(theory), "theta_in": np.full(len(rows["omega"]), traced[0].theta)}
