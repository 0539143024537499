"""The strip of live facts above the views."""

import math

from engine import MupoSearch, Stop, Table, Theory, measures, search_mupos, theory_of
from explorer.runtime.component import Component


def _theory(table: Table, max_q: int, stop: Stop) -> tuple[Theory, MupoSearch | None]:
    return theory_of(table, stop=stop), search_mupos(table, max_q, stop=stop) if table.rooms else None


class Facts(Component):
    template = "parts/facts"
    follows = ("table", "max_q", "curve", "rate", "running", "tab", "each_hole", "inject", "index")
    theory: Theory | None = None
    search: MupoSearch | None = None

    def refresh(self) -> None:
        table = self.state.table
        if self.changed("table", table):
            self.measures = measures(table)
        if not self.state.why_no_theory:
            self.compute(self._show, _theory, table, self.state.max_q, keep=table.shape)

    @property
    def critical_angle(self) -> float:
        """In degrees. Glass reflects every ray whose θ is larger."""
        return math.degrees(math.asin(1 / self.state.glass["index"]))

    def _show(self, result: tuple[Theory, MupoSearch | None] | None) -> None:
        self.theory, self.search = result or (None, None)
