"""The controls at the side."""

import functools
import math
from itertools import pairwise

from engine import Experiment, InputError, Stop, Table, Verdict, find_mupos, limits, parse_count, parse_number, verdict
from explorer.drawing import scene, table_lines
from explorer.model import settings
from explorer.model.sliders import Slider, ValidRange, log_step, valid_ranges
from explorer.model.starts import form_of, start_as_text
from explorer.model.state import ALL, State
from explorer.runtime.component import Component
from explorer.runtime.session import BUDGET_SECONDS
from explorer.text.notation import number, plain

_VERDICTS = {
    "mupo-free": "MUPO-free",
    "finite": "finitely many MUPOs",
    "infinite": "infinitely many MUPOs",
}
_OTHER_SIZE = 2  # times as long a boundary, or as short
_NEW_HOLE = 0.1  # of the wall


@functools.cache
def _icons() -> dict[str, str]:
    return {name: table_lines.icon(kind()) for name, kind in Table.shapes().items()}


def _verdict_in_words(table: Table, stop: Stop) -> tuple[Verdict, str]:
    found = verdict(table, stop=stop)
    others = " and ".join(found.other_orbits)
    if found.kind != "undecided":
        words = _VERDICTS[found.kind]
    elif table.rooms[0].is_round:
        words = "MUPOs, of undecided number" if find_mupos(table, stop=stop) else "no MUPO so far: undecided"
    else:
        count = len(find_mupos(table, stop=stop))
        words = f"MUPOs: {f'{count:,}' if count else 'none'} up to q = {number(found.checked_to, 13)}"
    return found, f"{words}, plus {others}" if others else words


def chosen_controls(state: State) -> list[str]:
    """The names of the few controls on show, or none if all are. A lesson that names none may need any."""
    of_the_shape = [*(parameter.flag for parameter in state.table.parameters.values()), "hole"]
    if state.controls:
        offered = (*of_the_shape, *settings.CONTROLS_OF_ANY_SHAPE)
        return [] if ALL in state.controls else [name for name in state.controls if name in offered]
    return of_the_shape if state.present and not state.lesson else []


class Controls(Component):
    template = "parts/controls"
    follows = ("table", "draft", "start", "running", "resting", "method", "starts", "controls", "present", "lesson")
    budget = round(BUDGET_SECONDS)
    verdict: Verdict | None = None
    icons = staticmethod(_icons)
    log_step = staticmethod(log_step)
    valid: dict[str, ValidRange]

    def refresh(self) -> None:
        table, start = self.state.table, self.state.start
        self.chosen = chosen_controls(self.state)
        self.methods = Experiment.methods_for(table)
        self.hole_step = 10.0 ** math.floor(math.log10(table.wall_length / 100))
        self.hole_reach = plain(round(math.ceil(table.wall_length / self.hole_step - 1e-9) * self.hole_step, 9))
        self.start = start_as_text(start)
        self.start_form = form_of(table)
        values = tuple(scene.values(table).items())
        self.compute(self._keep_ranges, valid_ranges, table, values, keep=table.shape, at_once=True)
        if table.rooms:
            self.compute(self._show_verdict, _verdict_in_words, table)

    def shows(self, control: str) -> bool:
        return not self.chosen or control in self.chosen

    def _keep_ranges(self, ranges: dict[str, ValidRange] | None) -> None:
        self.valid = ranges or {}

    def _show_verdict(self, result: tuple[Verdict, str] | None) -> None:
        self.verdict, self.verdict_words = result or (None, "")

    def on_slide(self, text: str) -> None:
        """Move a slider, given as NAME=POSITION. It stops at the last valid value on its way."""
        (name, _, position), values = text.partition("="), scene.values(self.state.table)
        if name not in values:  # the shape has changed meanwhile
            return
        slider = Slider(self.state.table, name, values[name])
        if (reached := slider.reach(parse_number(position, name))[0]) is not None:
            self.state.reshape(**slider.changes(reached))

    def change(self, name: str, text: str) -> None:
        """Change a setting, or one cell of a parameter that has rows, whose control is named NAME:ROW:COLUMN."""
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
        """Add a row, such as a hat. It copies the last but one, so that neighbours differ."""
        rows = self._rows(name)
        self.state.reshape(**{name: [*rows, rows[-2:][0]]})

    def on_remove_row(self, name: str, index: int) -> None:
        rows = self._rows(name, index)
        self.state.reshape(**{name: rows[:index] + rows[index + 1 :]})

    def on_outline(self, text: str) -> None:
        """Take a typed outline. If it is of quite another size, the holes keep their fractions of the boundary."""
        old = self.state.table
        self.state.redraw(text)
        ratio = self.state.table.wall_length / old.wall_length
        if not 1 / _OTHER_SIZE < ratio < _OTHER_SIZE and not old.default_hole:
            self.state.redraw(text, [(float(f"{a * ratio:.6g}"), float(f"{b * ratio:.6g}")) for a, b in old.hole_bands])

    def on_hole_start(self, text: str, index: int) -> None:
        self._move(index, 0, parse_number(text, "a hole's start"))

    def on_hole_end(self, text: str, index: int) -> None:
        self._move(index, 1, parse_number(text, "a hole's end"))

    def on_slide_start(self, text: str, index: int) -> None:
        self._slide(index, 0, parse_number(text, "a hole's start"))

    def on_slide_end(self, text: str, index: int) -> None:
        self._slide(index, 1, parse_number(text, "a hole's end"))

    @property
    def usual_holes(self) -> list[tuple[float, ...]]:
        """The holes that name no wall, which are those that have sliders."""
        return [hole for hole in self.state.table.holes if len(hole) == 2]

    def _set_holes(self, usual: list[list[float]]) -> None:
        table = self.state.table
        self.state.table = table.replace(holes=[*usual, *(hole for hole in table.holes if len(hole) == 3)])

    def _holes(self, index: int) -> list[list[float]]:
        holes = [list(hole) for hole in self.usual_holes]
        if index >= len(holes):
            raise InputError(f"there is no hole number {index + 1}; the table has {len(holes)}")
        return holes

    def free_stretch(self, index: int) -> tuple[float, float]:
        """The part of the wall in which a hole can move, between its neighbours."""
        holes = self._holes(index)
        high = holes[index + 1][0] if index + 1 < len(holes) else self.state.table.wall_length
        return holes[index - 1][1] if index else 0.0, high

    def _move(self, index: int, side: int, place: float) -> None:
        """Set a hole's start (side 0) or end (side 1) to a typed value.

        One that lands beyond the other takes the hole along, so the two may be typed in either order.
        """
        holes, (low, high) = self._holes(index), self.free_stretch(index)
        start, end = holes[index]
        if side == 0 and end <= place < high:
            holes[index][1] = min(round(place + end - start, 12), high)
        if side == 1 and low < place <= start:
            holes[index][0] = max(round(place - end + start, 12), low)
        holes[index][side] = place
        self._set_holes(holes)

    def _slide(self, index: int, side: int, place: float) -> None:
        """Drag a hole's start (side 0) or end (side 1). It pushes the other along, as far as the free stretch goes."""
        holes, (low, high) = self._holes(index), self.free_stretch(index)
        least, (start, end) = min(self.hole_step, high - low), holes[index]
        if side == 0:
            start = max(min(place, round(high - least, 9)), low)
            end = min(max(end, round(start + least, 9)), high)
        else:
            end = min(max(place, round(low + least, 9)), high)
            start = max(min(start, round(end - least, 9)), low)
        holes[index] = [start, end]
        self._set_holes(holes)

    def on_add_hole(self, _: str) -> None:
        """Add a hole in the middle of the longest stretch of wall that has none."""
        table = self.state.table
        if len(table.holes) == limits.HOLES_MAX:
            raise InputError(f"a table can have at most {limits.HOLES_MAX} holes")
        stretches = [
            (below[1], above[0]) for below, above in pairwise([(0, 0), *self.usual_holes, (table.wall_length,) * 2])
        ]
        low, high = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
        half = min(_NEW_HOLE * table.wall_length, (high - low) / 2) / 2
        if half < self.hole_step / 20:
            raise InputError("the wall has no room for another hole; shorten one first")
        digits = 1 - math.floor(math.log10(half))
        hole = [round((low + high) / 2 + side, digits) for side in (-half, half)]
        self.state.table = table.replace(holes=[*table.holes, hole])

    def on_remove_hole(self, text: str) -> None:
        """Remove the hole with these ends. By its number, a late second click would remove another."""
        table = self.state.table
        named = settings.read_hole(text) if text.count(",") > 1 else settings.read_list(text, "hole", "start, end")
        self.state.table = table.replace(holes=[hole for hole in table.holes if hole != named])

    def on_running(self, text: str) -> None:
        self.state.pause(text != "1")

    def on_restart(self, _: str) -> None:
        self.state.restart()
