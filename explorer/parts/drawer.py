"""The drawer beside the views."""

from explorer.parts.files import FileDesk
from explorer.parts.lessons import LessonPlayer
from explorer.parts.presets import PresetList
from explorer.parts.shelf import Kind, Shelf

_CONTENTS: dict[str, list[Kind]] = {
    "closed": [],
    "presets": [PresetList],
    "lessons": [LessonPlayer],
    "files": [FileDesk],
}


class Drawer(Shelf):
    follows = ("drawer",)
    looks = "contents"

    def choose(self) -> list[Kind]:
        return _CONTENTS[self.state.drawer]
