"""The drawer beside the views."""

from explorer.parts.shelf import Kind, Shelf

_CONTENTS: dict[str, list[Kind]] = {"closed": []}


class Drawer(Shelf):
    follows = ("drawer",)
    looks = "contents"
    sizing = "stretch_width"

    def choose(self) -> list[Kind]:
        return _CONTENTS.get(self.state.drawer, [])
