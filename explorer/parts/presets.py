"""The presets in the drawer, and the caption of the chosen one."""

from explorer.model.exits import EXIT_OPTIONS
from explorer.model.presets import all_presets
from explorer.model.scenes import look_up
from explorer.runtime.component import Component


class PresetList(Component):
    template = "parts/presets"
    follows = ("preset", "table", *EXIT_OPTIONS)

    def refresh(self) -> None:
        presets = all_presets()
        groups = (preset.group for preset in presets.values())
        self.groups = {group: [each for each in presets.values() if each.group == group] for group in groups}
        self.chosen = presets.get(self.state.preset)

    def on_open(self, name: str) -> None:
        """Show a preset. An open lesson keeps its step, so that a lecturer can show a figure and go on."""
        preset, state = look_up(all_presets(), name, "preset"), self.state
        preset.scene.show(state, drawer=state.drawer, preset=preset.name, lesson=state.lesson, step=state.step)
