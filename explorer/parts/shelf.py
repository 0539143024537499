"""Containers that show some components and hide the rest. A component is built when it is first wanted."""

from typing import ClassVar

from explorer.model.state import State
from explorer.runtime.component import Component
from explorer.runtime.jobs import describe_failure

Kind = type[Component]


class Shelf(Component):
    template = "parts/shelf"
    looks: ClassVar[str]

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.built: dict[Kind, Component] = {}
        self.wanted: list[Kind] = []
        self.failures: dict[Kind, str] = {}

    def choose(self) -> list[Kind]:
        """What the state asks to see, in order."""
        raise NotImplementedError

    def refresh(self) -> None:
        wanted = self.choose()
        for kind in wanted:
            if kind not in self.built and kind not in self.failures:
                self._build(kind)
        self.wanted = wanted
        for kind, component in self.built.items():
            component.shown = kind in wanted
        if new := list(self.built.values())[len(self.fragment.parts) :]:
            for component in new:
                component.update(flowing=self.state.running)
            self.fragment.parts = [component.fragment for component in self.built.values()]

    def _build(self, kind: Kind) -> None:
        known = len(self.session.components)
        try:
            self.built[kind] = kind(self.state)
        except Exception as error:
            self.failures[kind] = describe_failure(error)
            del self.session.components[known:]  # it has enrolled, but is only half made

    def on_retry(self, text: str) -> None:
        super().on_retry(text)
        self.failures.clear()

    @property
    def order(self) -> list[Kind]:
        return [*self.wanted, *(kind for kind in self.built if kind not in self.wanted)]

    def place(self, kind: Kind) -> int:
        return list(self.built).index(kind)
