"""Containers that show some components and hide the rest. A component is built when it is first wanted."""

from typing import ClassVar, Literal

from explorer.component import Component
from explorer.jobs import describe_failure
from explorer.state import State

Kind = type[Component]


class Shelf(Component):
    template = "parts/shelf"
    looks: ClassVar[str]
    sizing: ClassVar[Literal["stretch_width", "stretch_both"]]

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fragment.sizing_mode = self.sizing
        self.built: dict[Kind, Component] = {}
        self.wanted: list[Kind] = []
        self.failures: dict[Kind, str] = {}

    def choose(self) -> list[Kind]:
        """What the state asks to see, in order."""
        raise NotImplementedError

    def refresh(self) -> None:
        self.wanted = self.choose()
        new = [kind for kind in self.wanted if kind not in self.built and self._build(kind)]
        for kind, component in self.built.items():
            component.shown = kind in self.wanted
        if new:
            for kind in new:
                self.built[kind].update(flowing=self.state.running)
            self.fragment.parts = [component.fragment for component in self.built.values()]

    def _build(self, kind: Kind) -> bool:
        known = len(self.session.components)
        try:
            self.built[kind] = kind(self.state)
        except Exception as error:
            self.failures[kind] = describe_failure(error)
            del self.session.components[known:]  # it has enrolled, but is only half made
            return False
        self.built[kind].fragment.sizing_mode = self.sizing
        return True

    @property
    def order(self) -> list[Kind]:
        return [*self.wanted, *(kind for kind in self.built if kind not in self.wanted)]

    def place(self, kind: Kind) -> int:
        return list(self.built).index(kind)
