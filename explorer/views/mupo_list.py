"""The MUPOs of this table, as a list that sorts."""

from dataclasses import dataclass
from typing import Any

from engine import Mupo, Mushroom, Stop, find_mupos, parse_count
from explorer.cards.view import View
from explorer.model import settings

_ROWS_A_PAGE = 50
_ORDERS = ("q", "rho_min", "theta", "c")
_EXPORTED = ("p", "q", "s", "j", "rho_min", "rho_max", "theta", "width", "on_border", "c")


@dataclass(frozen=True)
class _Listing:
    mupos: tuple[Mupo, ...] = ()
    ordered: tuple[Mupo, ...] = ()
    total: float = 0.0


def _listing(table: Mushroom, max_q: int, order: str, falling: bool, stop: Stop) -> _Listing:
    mupos = find_mupos(table, max_q, stop=stop)
    ordered = sorted(mupos, key=lambda mupo: getattr(mupo, order) or 0, reverse=falling)
    return _Listing(mupos, tuple(ordered), sum(mupo.c or 0 for mupo in mupos))


class MupoListView(View):
    """The table's MUPOs. Click one to select it."""

    slug, title = "list", "MUPO list"
    follows = ("table", "max_q", "mupo")
    places, needs, turn = {"explore": 3, "correlation": 3}, ("round hat",), "mupos_as"
    _found = _Listing()
    order, falling, first = "q", False, 0

    def refresh(self) -> None:
        self.compute(
            self._keep, _listing, self.state.table, self.state.max_q, self.order, self.falling, keep=self.state.table
        )

    def _keep(self, found: _Listing | None) -> None:
        self._found, self.first = found or _Listing(), 0

    @property
    def mupos(self) -> tuple[Mupo, ...]:
        return self._found.mupos

    @property
    def total(self) -> float:
        return self._found.total

    @property
    def rows(self) -> list[Mupo]:
        return list(self._found.ordered[self.first : self.first + _ROWS_A_PAGE])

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
