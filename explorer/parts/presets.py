"""The presets in the drawer, and the caption of the chosen one."""

from itertools import groupby
from operator import attrgetter

from explorer.model.presets import all_presets
from explorer.model.scenes import look_up
from explorer.runtime.component import Component


class PresetList(Component):
    template = "parts/presets"
    follows = ("preset", "table")

    def refresh(self) -> None:
        presets = all_presets()
        self.groups = {group: list(members) for group, members in groupby(presets.values(), attrgetter("group"))}
        self.chosen = presets.get(self.state.preset)

    def on_open(self, name: str) -> None:
        """A lesson keeps its place, so that a lecturer can show a figure and go on."""
        preset, state = look_up(all_presets(), name, "preset"), self.state
        preset.scene.show(state, drawer=state.drawer, preset=preset.name, lesson=state.lesson, step=state.step)
