"""Which views each tab shows."""

from explorer.parts.shelf import Kind, Shelf
from explorer.state import State
from explorer.view import View
from explorer.views.approximations import ApproximationsView
from explorer.views.birkhoff import BirkhoffView
from explorer.views.design import DesignView
from explorer.views.episodes import EpisodesView
from explorer.views.intervals import IntervalsView
from explorer.views.landscape import LandscapeView
from explorer.views.lyapunov import LyapunovView
from explorer.views.mupo_list import MupoListView
from explorer.views.reasons import ReasonsView
from explorer.views.recurrences import RecurrencesView
from explorer.views.returns import ReturnsView
from explorer.views.sticky import StickyView
from explorer.views.survival import SurvivalView
from explorer.views.survivors import SurvivorsView
from explorer.views.sweep import SweepView
from explorer.views.table import TableView


def views_of(state: State) -> list[type[View]]:
    phase = StickyView if state.phase == "sticky" else BirkhoffView
    mupos = IntervalsView if state.mupos_as == "intervals" else MupoListView
    tabs: dict[str, list[type[View]]] = {
        "explore": [TableView, phase, mupos, SurvivalView],
        "numbers": [ReasonsView, ApproximationsView, DesignView, LandscapeView],
        "stem": [TableView, ReturnsView, SurvivorsView],
        "closed": [TableView, RecurrencesView, LyapunovView, EpisodesView],
        "sweep": [SweepView],
    }
    return tabs[state.tab]


class Board(Shelf):
    follows = ("tab", "enlarge", "phase", "mupos_as")
    looks = "board"
    sizing = "stretch_both"

    def choose(self) -> list[Kind]:
        views = views_of(self.state)
        return [view for view in views if view.is_enlarged(self.state)] or list(views)
