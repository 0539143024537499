"""A glass table with the rays that leave it, and round it their directions: the far field."""

from typing import Any

import numpy as np

from engine import FarField, SurvivalCurve
from explorer.cards.emission import Emission, first_emission
from explorer.cards.flat_stage import FlatStageView
from explorer.cards.view import Size
from explorer.drawing import scene
from explorer.model.state import State
from explorer.runtime.feed import Feed
from explorer.text.survival import run_in_words


class FarFieldView(FlatStageView):
    """The directions in which a glass table emits, as a ring of bars. assets/js/emission.js draws them."""

    slug, title = "far-field", "Far field"
    places, assumes = {"exits": 1, "explore": 1}, ("glass",)
    follows = (*FlatStageView.follows, *Feed.follows, "curve", "failure")
    least_sizes = (Size(25, 27), Size(34, 23))
    unfolds = False
    emission = "null"
    curve: SurvivalCurve | None = None
    _first: Emission | None = None

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        Feed.start(self.state)

    @property
    def error(self) -> str:
        return super().error or self.state.failure

    @property
    def far_field(self) -> FarField | None:
        return self.curve.far_field if self.curve else None

    @property
    def full_scale(self) -> float:
        """The share at the outer ring, a round number that leaves room for the error bars."""
        if (far := self.far_field) is None or not far.share.any():
            return 0.0
        top = float((far.share + far.stderr).max())
        decade = 10 ** np.floor(np.log10(top))
        return float(next(lead * decade for lead in (1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if lead * decade >= top))

    def refresh(self) -> None:
        super().refresh()
        self.compute(self._keep, first_emission, self.state.experiment, at_once=True)
        self._draw()

    def _keep(self, first: Emission | None) -> None:
        self._first = first
        self._draw()

    def _draw(self) -> None:
        """The old picture stays behind a drag. A paused curve is shown as it is, since the link repeats that."""
        if (first := self._first) is None:
            return
        live = self.state.curve
        is_better = live and (live.particles >= first.curve.particles or self.state.particles)
        self.curve = live if is_better else first.curve
        if far := self.far_field:
            scale = self.full_scale or 1
            bars = {"share": (far.share / scale).round(3).tolist(), "stderr": (far.stderr / scale).round(3).tolist()}
            rays = {
                "from": scene.line(first.rays[:, :2], self.state.table),
                "angle": first.rays[:, 2].round(3).tolist(),
            }
            self.emission = scene.as_json(bars | rays)

    def settings_in_words(self) -> list[str]:
        run = run_in_words(self.state.experiment, self.curve.particles if self.curve else 0)
        return [run, *self.start_in_words]

    def data(self) -> dict[str, Any]:
        if not (self.curve and (far := self.far_field)):
            return {}
        run = {"emission_from": far.window[0], "emission_to": far.window[1], "particles": self.curve.particles}
        run["inject"] = self.state.inject or 0
        columns = {"angle": far.angle, "share": far.share, "stderr": far.stderr}
        return (
            columns | {name: [value] * len(far.angle) for name, value in run.items()} | self.run_columns(len(far.angle))
        )
