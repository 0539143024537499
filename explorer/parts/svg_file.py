"""Opening an SVG file that is chosen, dropped on the page or pasted, and asking which of its shapes is meant."""

from typing import Any

from engine import InputError, Outline, OutlineError, limits, parse_count
from explorer.parts.upload import Uploading
from explorer.text.wording import quoted


class SvgOpener(Uploading):
    """A bar under the header, which is empty until there is something to say of a file."""

    template = "parts/svg_file"
    limit = limits.SVG_FILE_MAX

    @staticmethod
    def read(data: bytes, name: str) -> Outline:
        return Outline.from_svg(data)

    def take(self, content: Any, name: str) -> None:
        self.state.draw_on(content)
        self._show_editor()

    def report(self, error: InputError, name: str) -> None:
        self.shapes = getattr(error, "shapes", ())
        self.trouble = f"{quoted(name)}: {error}."
        if isinstance(error, OutlineError) and error.needs_pick:  # the pictures say it better than the message's list
            offered = f" of the {len(self.shapes)} largest" if error.shape_count > len(self.shapes) else ""
            self.trouble = f"{quoted(name)} has {error.shape_count} shapes. Choose one{offered}:"

    def forget_file(self) -> None:
        super().forget_file()
        self.shapes = ()

    def on_pick(self, text: str) -> None:
        """Open one of the shapes. One that is no table becomes the draft, for the user to mend."""
        if not 1 <= (number := parse_count(text, "pick")) <= len(self.shapes):
            return  # a second click, after the first has closed the bar
        state, path_data = self.state, self.shapes[number - 1].path_data
        try:
            state.draw_on(Outline(path_data))
        except OutlineError:
            with state.in_gesture(path_data):
                state.draw_on(state.last_of("custom"))
                state.redraw(path_data)
        self._show_editor()
        self.forget_file()

    def on_dismiss(self, _: str) -> None:
        self.forget_file()

    def _show_editor(self) -> None:
        state = self.state
        if state.tab != "closed":
            state.tab = "explore"
        if state.enlarge != "editor":
            state.bring_forward("editor")
