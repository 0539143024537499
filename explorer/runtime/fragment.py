"""A piece of HTML made of the browser's own controls, with slots for plots and other pieces."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import jinja2
from bokeh.core import properties
from bokeh.events import ModelEvent
from bokeh.model import DataModel, Model
from markupsafe import Markup

from explorer.resources import ASSETS
from explorer.text import notation
from explorer.text.survival import setup_in_words

# Autoescaping is what keeps users' text from becoming markup.
templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(ASSETS),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
templates.filters.update(number=notation.number, with_error=notation.with_error, plain=notation.plain, log10=math.log10)
templates.filters.update(setup_in_words=setup_in_words)
templates.globals["ui"] = templates.get_template("templates/macros.html").module
_SLOT = re.compile(r'data-part="(\d+)"[^>]*>')
_PIECE = Markup('<div class="piece" data-script="{}">{}</div>')


class ControlUsed(ModelEvent):
    """One input of the user's, from `sendControl` in assets/js/inputs.js. Its values are not checked yet."""

    event_name = "mushrooms_control"

    def __init__(
        self, model: Model, name: object = None, text: object = None, number: object = None, gesture: object = None
    ) -> None:
        super().__init__(model)
        self.name = name
        self.text = text
        self.number = number
        self.gesture = gesture


class MushroomsPiece(DataModel):
    """The Bokeh model that carries a fragment to assets/js/piece.js."""

    html = properties.String("")
    parts = properties.List(properties.Instance(Model))
    script = properties.String("")
    download = properties.Any(None)


class Fragment:
    """Shows `html`, puts each part into its `data-part` slot, and reports each named control that is used.

    `script` runs for this piece alone, and comes from `piece_script` in explorer/scripts.py.
    """

    def __init__(self, receive: Callable[..., None], script: str = "") -> None:
        self.receive = receive
        self._parts: tuple[Any, ...] = ()
        self._downloads = 0
        self.last_input = 0  # the number that the browser gave to this fragment's latest input
        self.model = MushroomsPiece(script=script)
        self.model.on_event(ControlUsed, self._heed)

    @property
    def html(self) -> str:
        return self.model.html

    @html.setter
    def html(self, html: str) -> None:
        self.model.html = html

    @property
    def parts(self) -> Sequence[Any]:
        """Fragments, plots and data sources. The list only ever grows."""
        return self._parts

    @parts.setter
    def parts(self, parts: Sequence[Any]) -> None:
        self._parts = tuple(parts)
        self.model.parts = [part.model if isinstance(part, Fragment) else part for part in parts]

    def _heed(self, event: ControlUsed) -> None:
        if isinstance(event.number, int):
            self.last_input = event.number
        if isinstance(event.name, str) and isinstance(event.text, str):
            self.receive(event.name, event.text, f"input {event.gesture}" if isinstance(event.gesture, int) else "")

    def whole(self) -> Markup:
        """Its HTML with that of the inner fragments in their slots, for the first screen."""
        inner = {str(index): part for index, part in enumerate(self.parts) if isinstance(part, Fragment)}
        html = _SLOT.sub(lambda slot: slot[0] + (str(inner[slot[1]].whole()) if slot[1] in inner else ""), self.html)
        return _PIECE.format(self.model.script, Markup(html))

    def download(self, filename: str, text: str, *, first: bool = True, last: bool = True) -> None:
        """Send a file, or one piece of it a tick, for the browser to save.

        After any piece but the `last`, the browser asks for the next with an input named `piece`.
        """
        self._downloads += 1  # so that the same file again is still a change
        self.model.download = {"filename": filename, "text": text, "first": first, "last": last, "n": self._downloads}
