"""The MUPOs of this table, as a list that sorts."""

from typing import Any

from engine import Mupo, find_mupos, parse_count
from explorer import settings
from explorer.view import View

_ROWS_A_PAGE = 50
_ORDERS = ("q", "rho_min", "theta", "c")
_EXPORTED = ("p", "q", "s", "j", "rho_min", "rho_max", "theta", "width", "on_border", "c")


class MupoListView(View):
    """The table's MUPOs. Click one to select it."""

    slug, title = "list", "List of MUPOs"
    follows = ("table", "max_q", "mupo")
    takes_turns_with = "intervals"
    mupos: tuple[Mupo, ...] = ()
    order, falling, first = "q", False, 0

    def table_changed(self) -> None:
        self.cancel_all()
        self.mupos = ()

    def refresh(self) -> None:
        self.compute(self._keep, find_mupos, self.state.table, self.state.max_q)

    def _keep(self, mupos: tuple[Mupo, ...]) -> None:
        self.mupos, self.first = mupos, 0

    @property
    def total(self) -> float:
        return sum(mupo.c or 0 for mupo in self.mupos)

    @property
    def rows(self) -> list[Mupo]:
        ordered = sorted(self.mupos, key=lambda mupo: getattr(mupo, self.order) or 0, reverse=self.falling)
        return ordered[self.first : self.first + _ROWS_A_PAGE]

    def on_sort(self, text: str) -> None:
        if text in _ORDERS:
            self.order, self.falling, self.first = text, text == self.order and not self.falling, 0

    def on_turn(self, text: str) -> None:
        step = _ROWS_A_PAGE if parse_count(text, "turn") else -_ROWS_A_PAGE
        if 0 <= self.first + step < len(self.mupos):
            self.first += step

    def on_select(self, text: str) -> None:
        pair = settings.read_list(text, "mupo", "p, q", parse_count)
        if pair == self.state.mupo:
            self.state.param.update(mupo=None, zoom=None)
        else:
            self.state.select(*pair)

    def data(self) -> dict[str, Any]:
        return {name: [getattr(mupo, name) for mupo in self.mupos] for name in _EXPORTED}
