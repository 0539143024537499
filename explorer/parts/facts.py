"""The strip of live facts above the views."""

from engine import Stop, Table, Theory, find_mupos, measures, theory_of
from explorer.runtime.component import Component


def _theory(table: Table, max_q: int, stop: Stop) -> tuple[Theory, int | None]:
    count = len(find_mupos(table, max_q, stop=stop)) if "round hat" in table.features else None
    return theory_of(table, stop=stop), count


class Facts(Component):
    template = "parts/facts"
    follows = ("table", "max_q", "curve", "rate", "running", "tab")
    theory: Theory | None = None
    mupos: int | None = None

    def refresh(self) -> None:
        table = self.state.table
        if self.changed("table", table):
            self.measures = measures(table)
        self.compute(self._show, _theory, table, self.state.max_q, keep=table.features)

    def _show(self, result: tuple[Theory, int | None] | None) -> None:
        self.theory, self.mupos = result or (None, None)
