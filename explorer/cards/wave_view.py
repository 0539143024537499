"""What the views of the tab Waves share: the block of modes, the mode on show and the chosen MUPO."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from engine import Mupo, MupoPath, Stop, Table, find_mupos, parse_count
from explorer.cards.levels import Block, Levels, stream_levels
from explorer.cards.selection import mupo_and_path
from explorer.cards.view import View
from explorer.model import settings
from explorer.model.state import MODE_MAX, Selection, renamed_mupo

if TYPE_CHECKING:
    from engine import Mode

_LISTED_MUPOS = 12


@dataclass(frozen=True, eq=False)
class Orbits:
    """The closed table's shortest MUPOs by the selections that name them, and the chosen one with its path."""

    listed: dict[Selection, Mupo]
    chosen: Mupo | None = None
    path: MupoPath | None = None


def _renamed(selection: Selection, old: Table, new: Table) -> Selection:
    p, q = renamed_mupo(selection[:2], old, new)
    return p, q, selection[2]


def orbits_of(table: Table, selection: Selection | None, stop: Stop) -> Orbits:
    """A selection has the open table's key, which a hole in a hat makes differ from the closed table's."""
    closed = table.closed
    if not closed.rooms:
        return Orbits({})
    own = _renamed(selection, table, closed) if selection else None
    chosen, path = mupo_and_path(closed, own, stop) or (None, None)
    shortest = sorted(find_mupos(closed, stop=stop), key=lambda mupo: mupo.s or mupo.q)[:_LISTED_MUPOS]
    mupos = [*shortest, chosen] if chosen else shortest
    return Orbits({_renamed((*mupo.key, mupo.room), closed, table): mupo for mupo in mupos}, chosen, path)


class WaveView(View):
    """A view of the modes. A subclass has `draw_modes`, which is called again whenever more are known."""

    needs: ClassVar[tuple[str, ...]] = ("plane",)
    follows: ClassVar[tuple[str, ...]] = ("table", "mode", "mupo", "room", "lesson")
    closes_holes = ignores_glass = True
    credit = "Open Mushrooms"
    needs_block: ClassVar[bool] = False  # and not only the mode on show
    mode_max = MODE_MAX
    levels: Levels | None = None
    orbits = Orbits({})

    def draw_modes(self) -> None:
        raise NotImplementedError

    @property
    def block(self) -> Block:
        return Block.around(self.state.table, self.state.mode)

    @property
    def mode(self) -> "Mode | None":
        return self.levels.modes.get(self.state.mode) if self.levels else None

    @property
    def complete_levels(self) -> Levels | None:
        return self.levels if self.levels and self.levels.is_complete else None

    @property
    def busy(self) -> bool:
        has_enough = self.complete_levels if self.needs_block else self.mode
        return super().busy or (self.applies and not (has_enough or self.error))

    def refresh(self) -> None:
        self.solve(self._keep_levels, stream_levels, self.block)
        self.compute(self._keep_orbits, orbits_of, self.state.table, self.state.selection)
        self.draw_modes()

    def _keep_levels(self, levels: Levels | None) -> None:
        self.levels = levels
        if levels:
            self.draw_modes()

    def _keep_orbits(self, orbits: Orbits | None) -> None:
        self.orbits = orbits or Orbits({})
        if orbits:
            self.draw_modes()

    def update(self, flowing: bool) -> float:
        """A hidden view lets go of its modes, so that a tab never holds more than one block."""
        if not self.shown:
            self.cancel_all()
            self.levels, self.outdated = None, True
        return super().update(flowing)

    def on_step_mode(self, text: str) -> None:
        step = 1 if text == "up" else -1
        self.state.mode = min(max(self.state.mode + step, 1), MODE_MAX)

    def on_scar(self, text: str) -> None:
        if text:
            self.state.select(*settings.read_list(text, "mupo", "p, q, room", parse_count))
        else:
            self.state.mupo = None

    def settings_in_words(self) -> list[str]:
        numbers, mode = self.block.numbers, self.mode
        if self.needs_block:
            return [f"modes {numbers[0]} to {numbers[-1]}"]
        return [f"mode {mode.number}, k = {mode.k:.5g}"] if mode else []
