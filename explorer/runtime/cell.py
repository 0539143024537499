"""The line from a kernel to one cell's output.

A notebook drops what arrives before the cell is drawn, and we send each change only once. So changes wait here, in
order, until the browser says that it has drawn the cell.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bokeh.document import Document
from bokeh.model import Model
from panel.io.model import diff
from panel.io.notebook import send


class CommCell:
    """A cell that Panel's own comm serves, as in JupyterLab."""

    @classmethod
    def of(cls, document: Document, comm: Any) -> "CommCell":
        """The views in one cell share its document, and so the order of its changes."""
        return vars(document).setdefault("_mushrooms_cell", cls(document, comm))

    def __init__(self, document: Document, comm: Any) -> None:
        self._document, self._comm = document, comm
        self._unsent: deque[Any] = deque()
        self._is_drawn = False

    @contextmanager
    def changing(self) -> Iterator[None]:
        yield
        # The changes can't wait in the document, since Panel drops those on any input.
        if (message := diff(self._document)) is not None:
            self._unsent.append(message)
        self._send()

    def note_drawn(self) -> None:
        self._is_drawn = True
        self._send()

    def _send(self) -> None:
        while self._is_drawn and self._unsent:
            send(self._comm, self._unsent.popleft())


class WidgetCell:
    """A cell that jupyter_bokeh serves. It puts the model into a document of its own, and sends what that lets go."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._is_drawn = False

    @contextmanager
    def changing(self) -> Iterator[None]:
        if self._model.document is not None and not self._is_drawn:
            self._model.document.hold()
        yield

    def note_drawn(self) -> None:
        self._is_drawn = True
        self._model.document.unhold()
