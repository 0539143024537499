"""The controls at the side."""

import functools

from engine import InputError, Stop, Table, Verdict, find_mupos, limits, parse_count, parse_number, verdict
from explorer.drawing import scene, table_lines
from explorer.model import holes, settings
from explorer.model.editing import usual_table
from explorer.model.sliders import Slider, ValidRange, log_step, valid_ranges
from explorer.model.starts import form_of, start_as_text
from explorer.model.state import ALL, EXPERIMENT, State
from explorer.runtime.component import Component
from explorer.runtime.session import BUDGET_SECONDS
from explorer.text.notation import number

_VERDICTS = {
    "mupo-free": "MUPO-free",
    "finite": "finitely many MUPOs",
    "infinite": "infinitely many MUPOs",
}
_FIRST_INDEX = 3.3  # of the semiconductors from which microlasers are made
_OTHER_SIZE = 2  # times as long a boundary, or as short


@functools.cache
def _icons() -> dict[str, str]:
    return {name: table_lines.icon(usual_table(name)) for name in Table.shapes()}


def _verdict_in_words(table: Table, stop: Stop) -> tuple[Verdict, str]:
    found = verdict(table, stop=stop)
    others = " and ".join(found.other_orbits)
    if found.kind == "mupo-free" and others:
        return found, f"{others}, but no MUPO"
    if found.kind != "undecided":
        words = _VERDICTS[found.kind]
    elif table.rooms[0].is_round:
        words = "MUPOs, of undecided number" if find_mupos(table, stop=stop) else "no MUPO so far: undecided"
    else:
        count = len(find_mupos(table, stop=stop))
        words = f"MUPOs: {f'{count:,}' if count else 'none'} up to q = {number(found.checked_to, 13)}"
    return found, f"{words}, plus {others}" if others else words


def _for_exits(state: State) -> list[str]:
    """The controls of injection and glass that are on show. They keep to their own tab unless in use or asked for."""
    if state.table.solid:
        return []
    names = ("inject", "index") if state.table.holes else ("index",)
    return [name for name in names if state.tab == "exits" or name in state.controls or getattr(state, name)]


def chosen_controls(state: State) -> list[str]:
    """The names of the few controls on show, or none if all are. A lesson that names none may need any."""
    of_the_shape = [*(parameter.flag for parameter in state.table.parameters.values()), "hole"]
    if state.controls:
        offered = (*of_the_shape, *settings.CONTROLS_OF_ANY_SHAPE)
        return [] if ALL in state.controls else [name for name in state.controls if name in offered]
    return [*of_the_shape, *_for_exits(state)] if state.present and not state.lesson else []


class Controls(Component):
    template = "parts/controls"
    follows = (*EXPERIMENT, "tab", "draft", "start", "running", "resting", "controls", "present", "lesson")
    budget = round(BUDGET_SECONDS)
    verdict: Verdict | None = None
    icons = staticmethod(_icons)
    log_step = staticmethod(log_step)
    index_ends = limits.INDEX_MIN, limits.INDEX_MAX
    valid: dict[str, ValidRange]

    def refresh(self) -> None:
        table, start = self.state.table, self.state.start
        self.chosen = chosen_controls(self.state)
        self.for_exits = _for_exits(self.state)
        self.holes = [holes.hole_number(table, index) for index in range(len(table.holes))]
        self.hole_walls = holes.walls_for_holes(table)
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
        self.state.move_holes(holes.typed(self.state.table, index, "start", parse_number(text, "a hole's start")))

    def on_hole_end(self, text: str, index: int) -> None:
        self.state.move_holes(holes.typed(self.state.table, index, "end", parse_number(text, "a hole's end")))

    def on_slide_start(self, text: str, index: int) -> None:
        self.state.move_holes(holes.slid(self.state.table, index, "start", parse_number(text, "a hole's start")))

    def on_slide_end(self, text: str, index: int) -> None:
        self.state.move_holes(holes.slid(self.state.table, index, "end", parse_number(text, "a hole's end")))

    def on_hole_wall(self, wall: str, index: int) -> None:
        self.state.move_holes(holes.moved_to_wall(self.state.table, index, wall))

    def on_add_hole(self, _: str) -> None:
        self.state.move_holes(holes.added(self.state.table))

    def on_remove_hole(self, text: str) -> None:
        """Remove the hole with these ends. By its number, a late second click would remove another."""
        named = settings.read_hole(text) if text.count(",") > 1 else settings.read_list(text, "hole", "start, end")
        self.state.move_holes([hole for hole in self.state.table.holes if hole != named])

    def on_glass(self, text: str) -> None:
        has_glass = settings.read_flag(text, "glass")
        self.change("index", str(self.state.index or _FIRST_INDEX) if has_glass else "")

    def on_running(self, text: str) -> None:
        self.state.pause(text != "1")

    def on_restart(self, _: str) -> None:
        self.state.restart()
