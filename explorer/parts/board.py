"""Which views each tab shows."""

from explorer.model.state import TABS, State
from explorer.parts.shelf import Kind, Shelf
from explorer.views import View


def tabs_of(features: frozenset[str]) -> list[str]:
    """A tab is offered if it is the first place of some view that needs no more than these."""
    homes = {next(iter(view.places)) for view in View.registry.values() if features.issuperset(view.needs)}
    return [tab for tab in TABS if tab in homes]


def views_of(state: State) -> list[type[View]]:
    fitting = [view for view in View.registry.values() if view.fits(state.table)]
    ranks = {view: view.places[state.tab] for view in fitting if state.tab in view.places and _has_turn(view, state)}
    spare = {view.stands_in[state.tab]: view for view in fitting if state.tab in view.stands_in}
    if not any(view.is_tall for view in ranks):
        ranks |= {view: rank for rank, view in spare.items() if rank not in ranks.values()}
    return sorted(ranks, key=lambda view: (ranks[view], view.slug))


def _has_turn(view: type[View], state: State) -> bool:
    rivals, chosen = list(view.rivals(state.table)), getattr(state, view.turn, None)
    return view.slug == (chosen if chosen in rivals else rivals[0])


class Board(Shelf):
    follows = ("tab", "enlarge", "table", *{view.turn for view in View.registry.values() if view.turn})
    looks = "board"

    def choose(self) -> list[Kind]:
        if self.state.tab not in (tabs := tabs_of(self.state.table.features)):
            self.state.tab = tabs[0]
        views = views_of(self.state)
        return [view for view in views if view.is_enlarged(self.state)] or list(views)
