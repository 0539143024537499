"""What the views of several exits share."""

from typing import Any

import numpy as np

from engine import limits, stream_transmissions
from explorer.cards.view import Offer, View
from explorer.model import holes
from explorer.runtime.component import Draw

_ADD_A_HOLE = Offer("This view compares ways out, and needs at least two.", "Add a hole", {})


class ExitsView(View):
    """A view that compares a table's ways out, of which glass walls are one."""

    needs, assumes = ("plane",), ("exits",)

    def check_exits(self) -> bool:
        """Say whether there are two ways out, and else offer a hole."""
        self.offer = None if len(self.state.table.holes) + bool(self.state.glass) > 1 else _ADD_A_HOLE
        return self.offer is None

    @staticmethod
    def counting_error(share: Any, particles: Any) -> np.ndarray:
        """The binomial error of a share of so many particles. One that no particle has counts as one of them."""
        return np.sqrt(np.maximum(share * (1 - share), 1 / particles) / particles)

    def follow_transmissions(self, draw: Draw) -> None:
        """Have `draw` called with ever more precise `Transmissions`."""
        state = self.state
        run: dict[str, Any] = {"particles": limits.PARTICLES_MAX, "seed": state.seed, "t_max": state.t_max}
        self.stream(draw, stream_transmissions, state.table, **run, **state.glass)

    def on_offer(self, _: str) -> None:
        self.state.move_holes(holes.added(self.state.table))
