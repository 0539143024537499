"""The matrix of transmissions: where the particles that come in by each hole leave."""

import math
from typing import Any

import numpy as np

from engine import Transmissions
from explorer.cards.exits import ExitsView
from explorer.cards.view import Size
from explorer.text.notation import number

_MOST_DECIMALS = 5
_ROW_HEIGHT, _COLUMN_WIDTH = 1.25, 1.75  # at least, in units of the type


class TransmissionsView(ExitsView):
    """For each hole, the shares of its injected particles that leave by each way out."""

    slug, title = "transmissions", "Transmissions"
    places = {"exits": 3}
    follows = ("table", "index", "polarisation", "seed", "t_max", "restarts")
    result: Transmissions | None = None
    # A row for each hole. Glass has a column after those of the holes.
    shares = errors = np.empty((0, 0))
    particles = 0  # through each hole, at least

    @property
    def least_sizes(self) -> tuple[Size, ...]:  # type: ignore[override]
        count = len(self.state.table.holes)
        return (Size(max(24, 5 + _COLUMN_WIDTH * count), max(21, 11 + _ROW_HEIGHT * count)),)

    @property
    def decimals(self) -> int:
        """The decimals that show the first two digits of the largest error."""
        return min(-math.floor(math.log10(self.errors.max())) + 1, _MOST_DECIMALS)

    def refresh(self) -> None:
        if self.check_exits():
            self.follow_transmissions(self._keep)

    def _keep(self, result: Transmissions | None) -> None:
        self.result = result
        if result is None:
            self.particles = 0
            return
        self.shares, self.errors = result.matrix, result.stderr
        counts = np.array([curve.particles for curve in result.curves])
        self.particles = int(counts.min())
        if self.state.glass:
            leaked = np.maximum(1 - result.inside - result.matrix.sum(axis=1), 0)
            self.shares = np.c_[self.shares, leaked]
            self.errors = np.c_[self.errors, self.counting_error(leaked, counts)]

    def settings_in_words(self) -> list[str]:
        return [*self.glass_in_words, f"seed {self.state.seed}, {number(self.particles, 3)} particles a hole"]

    def data(self) -> dict[str, Any]:
        """One row a cell. As in `engine.escapes`, the way out through glass is −1."""
        if (result := self.result) is None:
            return {}
        entries, exits = np.indices(self.shares.shape).reshape(2, -1)
        return {
            "in_by": entries + 1,
            "out_by": np.where(exits < len(result.curves), exits + 1, -1),
            "share": self.shares.ravel(),
            "stderr": self.errors.ravel(),
            "still_inside": result.inside[entries],
            "particles": [result.curves[entry].particles for entry in entries],
        } | self.run_columns(len(entries))
