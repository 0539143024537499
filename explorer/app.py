"""The whole page."""

from panel.viewable import Viewable

from explorer.model import link, settings, snippets
from explorer.model.state import TABS, State
from explorer.parts.backup import Backup
from explorer.parts.board import Board, tabs_of
from explorer.parts.controls import Controls, chosen_controls
from explorer.parts.drawer import Drawer
from explorer.parts.facts import Facts
from explorer.parts.svg_file import SvgOpener
from explorer.resources import LOGO
from explorer.runtime.component import Component
from explorer.runtime.feed import Feed

_HEIGHT_IN_A_NOTEBOOK = 760


class Explorer(Component):
    """Controls, facts and views on one state. Show it in a notebook, or call `servable()` in a Panel script."""

    template = "page"
    follows = (*map(settings.attribute, settings.SETTINGS), "table", "draft", "pins", "curve", "sweep", "notices")
    logo = LOGO

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        Feed.start(self.state)
        self._parts: list[Component] = [kind(self.state) for kind in (Controls, Facts, Board, Drawer, SvgOpener)]
        if self.session.served:
            self._parts.append(Backup(self.state))
        self.fragment.parts = [part.fragment for part in self._parts]

    def open(self) -> None:
        """Fill every template, as far as that takes no waiting."""
        for part in (*self._parts, self):
            part.update(flowing=self.state.running)
        self.session.wake_after_sending()

    def __panel__(self) -> Viewable:
        self.open()
        return self.screen(None if self.session.served else _HEIGHT_IN_A_NOTEBOOK)

    def refresh(self) -> None:
        state = self.state
        self.open_tabs = tabs_of(state.table.features, state.conditions)
        self.tabs = {
            tab: TABS[tab] for tab in tabs_of(state.usual_features) if tab != "sweep" or state.sweep or state.tab == tab
        }
        self.has_bar = state.present or bool(chosen_controls(state))
        self.link = link.write(state)
        self.as_python, self.as_command = snippets.as_python(state), snippets.as_command(state)

    def on_toggle_drawer(self, text: str) -> None:
        settings.change(self.state, "drawer", "closed" if text == self.state.drawer else text)

    def on_undo(self, _: str) -> None:
        self.state.undo()

    def on_redo(self, _: str) -> None:
        self.state.redo()

    def on_dismiss(self, _: str) -> None:
        self.state.notices = []

    def on_visible(self, text: str) -> None:
        self.session.report(text == "1")
