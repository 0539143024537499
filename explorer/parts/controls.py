"""The controls at the side."""

import math
from itertools import pairwise
from typing import Any

from engine import InputError, limits, parse_count, parse_number, verdict
from explorer.component import Component
from explorer.notation import plain
from explorer.session import BUDGET_SECONDS

_VERDICTS = {
    "mupo-free": "MUPO-free",
    "finite": "finitely many MUPOs",
    "infinite": "infinitely many MUPOs",
    "undecided": "MUPOs: undecided",
}
_NEW_HOLE = 0.1  # of the wall


class Controls(Component):
    template = "parts/controls"
    follows = ("table", "start", "running", "resting", "method")
    budget = round(BUDGET_SECONDS)
    verdict: Any = None

    def refresh(self) -> None:
        table, start = self.state.table, self.state.start
        self.rho, self.alpha, self.log_length = float(table.rho), float(table.alpha), math.log10(table.length)
        self.hole_step = 10.0 ** math.floor(math.log10(table.wall_length / 100))
        self.hole_reach = plain(round(math.ceil(table.wall_length / self.hole_step - 1e-9) * self.hole_step, 9))
        self.start = f"{start[0]:.6g}, {start[1]:.6g}" if start else ""
        if self.session.settled:
            self.compute(self._show_verdict, verdict, table)
        else:
            self.outdated = True

    def table_changed(self) -> None:
        self.cancel(self._show_verdict)
        self.verdict = None

    def _show_verdict(self, result: Any) -> None:
        table = self.state.table
        others = ["bouncing balls"] * (table.stem == "rectangular") + ["through-orbits"] * (float(table.alpha) > 0.5)
        self.verdict = result
        self.verdict_words = _VERDICTS[result.kind] + (f", plus {' and '.join(others)}" if others else "")

    def on_log_length(self, text: str) -> None:
        power = min(max(parse_number(text, "length"), -2), 2)
        self.state.reshape(length=f"{10**power:.3g}")

    def on_hole_start(self, text: str, index: int) -> None:
        self._move(index, 0, parse_number(text, "a hole's start"))

    def on_hole_end(self, text: str, index: int) -> None:
        self._move(index, 1, parse_number(text, "a hole's end"))

    def on_slide_start(self, text: str, index: int) -> None:
        self._slide(index, 0, parse_number(text, "a hole's start"))

    def on_slide_end(self, text: str, index: int) -> None:
        self._slide(index, 1, parse_number(text, "a hole's end"))

    def _holes(self, index: int) -> list[list[float]]:
        holes = [list(hole) for hole in self.state.table.holes]
        if index >= len(holes):
            raise InputError(f"there is no hole number {index + 1}; the table has {len(holes)}")
        return holes

    def _move(self, index: int, side: int, place: float) -> None:
        holes = self._holes(index)
        holes[index][side] = place
        self.state.table = self.state.table.replace(holes=holes)

    def _slide(self, index: int, side: int, place: float) -> None:
        """A handle pushes its partner along, and both stop at a neighbour or the end of the wall."""
        holes, table = self._holes(index), self.state.table
        low = holes[index - 1][1] if index else 0.0
        high = holes[index + 1][0] if index + 1 < len(holes) else table.wall_length
        least, (start, end) = min(self.hole_step, high - low), holes[index]
        if side == 0:
            start = max(min(place, round(high - least, 9)), low)
            end = min(max(end, round(start + least, 9)), high)
        else:
            end = min(max(place, round(low + least, 9)), high)
            start = max(min(start, round(end - least, 9)), low)
        holes[index] = [start, end]
        self.state.table = table.replace(holes=holes)

    def on_add_hole(self, _: str) -> None:
        """In the middle of the longest free stretch."""
        table = self.state.table
        if len(table.holes) == limits.HOLES_MAX:
            raise InputError(f"a table can have at most {limits.HOLES_MAX} holes")
        stretches = [
            (below[1], above[0]) for below, above in pairwise([(0, 0), *table.holes, (table.wall_length,) * 2])
        ]
        low, high = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
        half = min(_NEW_HOLE * table.wall_length, (high - low) / 2) / 2
        if half < self.hole_step / 20:
            raise InputError("the wall has no room for another hole; shorten one first")
        digits = 1 - math.floor(math.log10(half))
        hole = [round((low + high) / 2 + side, digits) for side in (-half, half)]
        self.state.table = table.replace(holes=[*table.holes, hole])

    def on_remove_hole(self, text: str) -> None:
        index = parse_count(text, "hole")
        holes = self._holes(index)
        self.state.table = self.state.table.replace(holes=holes[:index] + holes[index + 1 :])

    def on_running(self, text: str) -> None:
        self.state.param.update(running=text == "1", resting=False)

    def on_restart(self, _: str) -> None:
        self.state.restart()
