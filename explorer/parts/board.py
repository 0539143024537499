"""Which views each tab shows. assets/js/board.js then leaves out those that the screen has no room for."""

from explorer.model.exits import WITH_MIRRORS
from explorer.model.state import ALL, TABS, State
from explorer.parts.shelf import Kind, Shelf
from explorer.views import View


def tabs_of(features: frozenset[str], conditions: frozenset[str] = WITH_MIRRORS) -> list[str]:
    """The tabs for a table with these features and conditions: each that is the first place of a view which fits it."""
    views = [view for view in View.registry.values() if features.issuperset(view.needs)]
    homes = {next(iter(view.places)) for view in views if conditions.issuperset(view.assumes)}
    return [tab for tab in TABS if tab in homes]


def views_of(state: State) -> list[type[View]]:
    """All the views that the open tab has for this table, in the order of their places."""
    fitting = [view for view in View.registry.values() if view.is_offered(state)]
    ranks = {view: view.places[state.tab] for view in fitting if state.tab in view.places and _has_turn(view, state)}
    spare = {view.stands_in[state.tab]: view for view in fitting if state.tab in view.stands_in}
    if not any(view.is_tall for view in ranks):
        ranks |= {view: rank for rank, view in spare.items() if rank not in ranks.values()}
    return sorted(ranks, key=lambda view: (ranks[view], view.slug))


def _has_turn(view: type[View], state: State) -> bool:
    rivals, chosen = list(view.rivals_in(state)), getattr(state, view.turn, None)
    return view.slug == (chosen if chosen in rivals else rivals[0])


def _sharing_place(view: type[View]) -> list[str]:
    """The slugs of all the views that take turns with this one, be they for this table or not."""
    return State.param[view.turn].objects if view.turn else [view.slug]


def wanted_views(state: State) -> list[type[View]]:
    """The views that the state asks for. The last is the first to go from a small screen."""
    views = views_of(state)
    if enlarged := [view for view in views if view.is_enlarged(state)]:
        return enlarged
    named = [view for slug in state.views for view in views if slug in _sharing_place(view)]
    usual = [*views[:1], *sorted(views[1:], key=lambda view: -view.precedence_on(state.table))]
    return list(dict.fromkeys([*named, *usual] if ALL in state.views or not named else named))


class Board(Shelf):
    template = "parts/board"
    follows = (
        "tab",
        "enlarge",
        "views",
        "table",
        "inject",
        "index",
        *{view.turn for view in View.registry.values() if view.turn},
    )
    looks = "board"

    def choose(self) -> list[Kind]:
        state = self.state
        if state.tab not in (tabs := tabs_of(state.table.features, state.conditions)):
            state.tab = tabs[0]
        views, self.by_priority = views_of(state), wanted_views(state)
        self.offered = [] if any(view.is_enlarged(state) for view in views) else views
        return [view for view in views if view in self.by_priority]

    def on_show(self, slug: str) -> None:
        self.state.bring_forward(slug)
