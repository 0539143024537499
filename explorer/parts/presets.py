"""The presets in the drawer."""

from explorer.component import Component


class PresetList(Component):
    pass
