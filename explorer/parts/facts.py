"""The strip of live facts above the views."""

from typing import Any

from engine import Mushroom, Stop, find_mupos, measures, tail_constants
from explorer.component import Component


def _theory(table: Mushroom, max_q: int, stop: Stop) -> tuple[Any, int]:
    return tail_constants(table, stop=stop), len(find_mupos(table, max_q, stop=stop))


class Facts(Component):
    template = "parts/facts"
    follows = ("table", "max_q", "curve", "rate", "running", "tab")
    tail: Any = None
    mupos: int | None = None
    behind = True

    def table_changed(self) -> None:
        self.cancel(self._show)
        self.measures, self.behind = measures(self.state.table), True
        self.wide = float(self.state.table.alpha) > 0.5

    def refresh(self) -> None:
        if self.session.settled:
            self.behind |= self.compute(self._show, _theory, self.state.table, self.state.max_q)
        else:
            self.outdated = True

    def _show(self, result: tuple[Any, int]) -> None:
        (self.tail, self.mupos), self.behind = result, False
