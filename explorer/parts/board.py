"""Which views each tab shows."""

from explorer.parts.shelf import Kind, Shelf
from explorer.state import State
from explorer.view import View
from explorer.views.birkhoff import BirkhoffView
from explorer.views.intervals import IntervalsView
from explorer.views.mupo_list import MupoListView
from explorer.views.sticky import StickyView
from explorer.views.survival import SurvivalView
from explorer.views.table import TableView


def views_of(state: State) -> list[type[View]]:
    phase = StickyView if state.phase == "sticky" else BirkhoffView
    mupos = IntervalsView if state.mupos_as == "intervals" else MupoListView
    tabs: dict[str, list[type[View]]] = {
        "explore": [TableView, phase, mupos, SurvivalView],
    }
    return tabs.get(state.tab, [])


class Board(Shelf):
    follows = ("tab", "enlarge", "phase", "mupos_as")
    looks = "board"
    sizing = "stretch_both"

    def choose(self) -> list[Kind]:
        views = views_of(self.state)
        return [view for view in views if view.is_enlarged(self.state)] or list(views)
