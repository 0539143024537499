"""Containers that show some components and hide the rest. A component is built when it is first wanted."""

from typing import ClassVar

from explorer.component import Component
from explorer.state import State

Kind = type[Component]


class Shelf(Component):
    template = "parts/shelf"
    looks: ClassVar[str]
    sizing: ClassVar[str]

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fragment.sizing_mode = self.sizing
        self.built: dict[Kind, Component] = {}
        self.wanted: list[Kind] = []

    def choose(self) -> list[Kind]:
        """What the state asks to see, in order."""
        raise NotImplementedError

    def refresh(self) -> None:
        self.wanted = self.choose()
        missing = [kind for kind in self.wanted if kind not in self.built]
        for kind in missing:
            self.built[kind] = kind(self.state)
            self.built[kind].fragment.sizing_mode = self.sizing
        for kind, component in self.built.items():
            component.shown = kind in self.wanted
        if missing:
            for kind in missing:
                self.built[kind].update(flowing=self.state.running)
            self.fragment.parts = [component.fragment for component in self.built.values()]

    @property
    def order(self) -> list[Kind]:
        return [*self.wanted, *(kind for kind in self.built if kind not in self.wanted)]

    def place(self, kind: Kind) -> int:
        return list(self.built).index(kind)
