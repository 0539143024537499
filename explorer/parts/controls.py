"""The controls at the side."""

import functools
import math
from itertools import pairwise

from engine import Experiment, InputError, Stop, Table, Verdict, find_mupos, limits, parse_count, parse_number, verdict
from explorer.drawing import table_lines
from explorer.model.starts import form_of
from explorer.runtime.component import Component
from explorer.runtime.session import BUDGET_SECONDS
from explorer.text.notation import number, plain

_VERDICTS = {
    "mupo-free": "MUPO-free",
    "finite": "finitely many MUPOs",
    "infinite": "infinitely many MUPOs",
    "undecided": "MUPOs: undecided",
}
_POWER_MAX = 30
_NEW_HOLE = 0.1  # of the wall


@functools.cache
def _icons() -> dict[str, str]:
    return {name: table_lines.icon(kind()) for name, kind in Table.shapes().items()}


def _verdict_in_words(table: Table, stop: Stop) -> tuple[Verdict, str]:
    found = verdict(table, stop=stop)
    words, others = _VERDICTS[found.kind], " and ".join(found.other_orbits)
    if found.kind == "undecided" and not table.rooms[0].is_round:
        count = len(find_mupos(table, stop=stop))
        words = f"MUPOs: {f'{count:,}' if count else 'none'} up to q = {number(found.checked_to, 13)}"
    return found, words + f", plus {others}" * bool(others)


class Controls(Component):
    template = "parts/controls"
    follows = ("table", "draft", "start", "running", "resting", "method")
    budget = round(BUDGET_SECONDS)
    verdict: Verdict | None = None
    icons = staticmethod(_icons)

    def refresh(self) -> None:
        table, start = self.state.table, self.state.start
        self.methods = Experiment.methods_for(table)
        self.hole_step = 10.0 ** math.floor(math.log10(table.wall_length / 100))
        self.hole_reach = plain(round(math.ceil(table.wall_length / self.hole_step - 1e-9) * self.hole_step, 9))
        self.start = ", ".join(f"{value:.6g}" for value in start or ())
        self.start_form = form_of(table)
        if table.rooms:
            self.compute(self._show_verdict, _verdict_in_words, table)

    def _show_verdict(self, result: tuple[Verdict, str] | None) -> None:
        self.verdict, self.verdict_words = result or (None, "")

    def change(self, name: str, text: str) -> None:
        """A logarithmic slider gives the power of ten of its parameter. A cell of rows is named NAME:ROW:COLUMN."""
        if name.startswith("log-"):
            name, power = name.removeprefix("log-"), min(max(parse_number(text, name), -_POWER_MAX), _POWER_MAX)
            text = f"{10**power:.3g}"
        if name.count(":") == 2:
            self._change_cell(text, *name.split(":"))
        else:
            super().change(name, text)

    def _rows(self, name: str, *needed: int) -> list[list[object]]:
        rows = self.state.table.to_dict().get(name)
        if not isinstance(rows, list) or any(index >= len(rows) for index in needed):
            raise InputError("the table has changed, and no longer has that row")
        return rows

    def _change_cell(self, text: str, name: str, row: str, column: str) -> None:
        rows = self._rows(name, index := parse_count(row, "row"))
        rows[index][parse_count(column, "column")] = text
        self.state.reshape(**{name: rows})

    def on_add_row(self, name: str) -> None:
        """A copy of the last but one, so that neighbours differ."""
        rows = self._rows(name)
        self.state.reshape(**{name: [*rows, rows[-2:][0]]})

    def on_remove_row(self, name: str, index: int) -> None:
        rows = self._rows(name, index)
        self.state.reshape(**{name: rows[:index] + rows[index + 1 :]})

    def on_outline(self, text: str) -> None:
        self.state.redraw(text)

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
