"""A piece of HTML made of the browser's own controls, with slots for plots and other pieces."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import jinja2
import param
from bokeh.models import UIElement
from panel.custom import Children, JSComponent
from panel.io.notebook import patch_inline_stylesheets

from explorer.resources import ASSETS, joined
from explorer.text import notation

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


class Fragment(JSComponent):
    """Shows `html`, puts each part into its `data-part` slot, and reports each named control that is used."""

    html = param.String("")
    parts = Children()
    behaviours = param.List([], doc="Names of the scripts in assets/js that run with this piece")
    script = param.String("", doc="A module for this piece alone. Its `start` runs like a behaviour")

    _esm = joined("js/*.js")
    _stylesheets: ClassVar[list[str]] = [joined("css/*.css")]

    def __init__(self, receive: Callable[[str, str], None], **params: Any) -> None:
        super().__init__(margin=0, **params)
        self._receive = receive

    @classmethod
    def _patch_datamodel_ref(cls, props: Any, ref: str) -> None:
        """Panel would search every plot inside for models to tag, at each change of the HTML. Each tags its own."""
        if (tag := f"__ref:{ref}") not in props.tags:
            props.tags.append(tag)

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict) and isinstance(data.get("name"), str) and isinstance(data.get("value"), str):
            self._receive(data["name"], data["value"])

    def inline_styles(self) -> None:
        """Panel links what is built after a notebook cell's output to styles on the internet, and hides it without."""
        for model, _ in self._models.values():
            for element in model.select({"type": UIElement}):
                patch_inline_stylesheets(element)

    def download(self, filename: str, text: str, *, first: bool = True, last: bool = True) -> None:
        """Save a file in the browser. After a piece that is not the `last`, the browser reports the control `piece`."""
        self._send_msg({"filename": filename, "text": text, "first": first, "last": last})
