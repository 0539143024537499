"""A fragment as something that Panel can show, in a notebook or among the objects of a script."""

from typing import Any, ClassVar

from bokeh.document import Document
from bokeh.model import Model
from panel.custom import JSComponent
from panel.io.model import remove_root

from explorer.resources import joined
from explorer.runtime.fragment import Fragment


class Screen(JSComponent):
    """It brings the script and the styles, which the served page has in its own HTML instead."""

    _esm = joined("js/*.js") + "\nexport const render = showInPanel"
    _stylesheets: ClassVar[list[str]] = [joined("css/*.css")]

    def __init__(self, fragment: Fragment, **layout: Any) -> None:
        super().__init__(margin=0, **layout)
        self._fragment = fragment

    def _get_model(self, doc: Document, *others: Any, **named: Any) -> Model:
        model, piece = super()._get_model(doc, *others, **named), self._fragment.model
        if piece.document not in (None, doc):  # each cell of a notebook has a document, and the latest gets the piece
            remove_root(piece, doc)
        model.tags = [piece]
        return model
