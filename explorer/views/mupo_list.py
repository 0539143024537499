"""The MUPOs of this table, as a list that sorts."""

from dataclasses import dataclass
from typing import Any

from engine import Mupo, Stop, Table, parse_count, search_mupos
from explorer.cards.view import View
from explorer.model import settings

_ROWS_A_PAGE = 50
_ORDERS = ("period", "rho_min", "theta", "c")
_EXPORTED = ("p", "q", "s", "j", "rho_min", "rho_max", "theta", "width", "on_border", "c", "invariant", "room")


@dataclass(frozen=True)
class _Listing:
    mupos: tuple[Mupo, ...] = ()
    ordered: tuple[Mupo, ...] = ()
    total: float = 0.0
    max_q: int = 0
    rest: float | None = None


def _value_of(mupo: Mupo, order: str) -> float:
    """What a MUPO sorts by in a column. Its period is s, or q where it has no s."""
    return (mupo.s or mupo.q) if order == "period" else getattr(mupo, order) or 0


def _listing(table: Table, max_q: int, order: str, falling: bool, stop: Stop) -> _Listing:
    mupos = (search := search_mupos(table, max_q, stop=stop)).mupos
    ordered = sorted(mupos, key=lambda mupo: _value_of(mupo, order), reverse=falling)
    return _Listing(mupos, tuple(ordered), sum(mupo.c or 0 for mupo in mupos), search.max_q, search.c_rest)


class MupoListView(View):
    """The table's MUPOs. Click one to select it."""

    slug, title = "list", "MUPO list"
    follows = ("table", "max_q", "mupo", "room", "tab")
    places, needs, turn = {"explore": 3, "correlation": 3}, ("room",), "mupos_as"
    ignores_glass = True
    stands_in = {"numbers": 2}
    found = _Listing()
    order, falling, first = "period", False, 0

    def refresh(self) -> None:
        self.compute(
            self._keep, _listing, self.state.table, self.state.max_q, self.order, self.falling, keep=self.state.table
        )

    def _keep(self, found: _Listing | None) -> None:
        self.found, self.first = found or _Listing(), 0

    @property
    def mupos(self) -> tuple[Mupo, ...]:
        return self.found.mupos

    @property
    def rows(self) -> list[Mupo]:
        return list(self.found.ordered[self.first : self.first + _ROWS_A_PAGE])

    def on_sort(self, text: str) -> None:
        if text in _ORDERS:
            self.order, self.falling, self.first = text, text == self.order and not self.falling, 0

    def on_turn(self, text: str) -> None:
        step = _ROWS_A_PAGE if parse_count(text, "turn") else -_ROWS_A_PAGE
        if 0 <= self.first + step < len(self.mupos):
            self.first += step

    def on_select(self, text: str) -> None:
        selection = settings.read_list(text, "mupo", "p, q, room" if text.count(",") > 1 else "p, q", parse_count)
        if (*selection, self.state.room_number)[:3] == self.state.selection:
            self.state.mupo = None
        else:
            self.state.select(*selection)

    def data(self) -> dict[str, Any]:
        return {name: [getattr(mupo, name) for mupo in self.mupos] for name in _EXPORTED}
