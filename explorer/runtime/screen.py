"""A fragment as something that Panel can show, in a notebook or among the objects of a script."""

from typing import Any, ClassVar

import panel as pn
from bokeh.document import Document
from bokeh.model import Model
from panel.custom import JSComponent
from panel.io.model import remove_root

from explorer.resources import joined
from explorer.runtime.cell import CommCell, WidgetCell
from explorer.runtime.fragment import Fragment


def is_in_widgets() -> bool:
    """Whether Panel shows its objects through jupyter_bokeh, as it does in VS Code."""
    return pn.config.comms in ("vscode", "ipywidgets")


class Screen(JSComponent):
    """It brings the script and the styles, which the served page has in its own HTML instead."""

    _esm = joined("js/*.js") + "\nexport const render = showInPanel"
    _stylesheets: ClassVar[list[str]] = [joined("css/*.css")]

    def __init__(self, fragment: Fragment, **layout: Any) -> None:
        super().__init__(margin=0, **layout)
        self._fragment = fragment
        self.cell: CommCell | WidgetCell | None = None  # in a notebook

    def _get_model(self, doc: Document, root: Any = None, parent: Any = None, comm: Any = None) -> Model:
        model, piece = super()._get_model(doc, root, parent, comm), self._fragment.model
        if piece.document not in (None, doc):  # each cell of a notebook has a document, and the latest gets the piece
            remove_root(piece, doc)
        model.tags = [piece]
        if comm is not None:
            self.cell = CommCell.of(doc, comm)
        elif is_in_widgets():
            self.cell = WidgetCell(model)
        return model

    def _handle_msg(self, data: Any) -> None:
        if data == "drawn" and self.cell:
            self.cell.note_drawn()
