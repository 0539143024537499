"""Drawing a table. The browser does the editing, in assets/js/editor, and sends each outline here as text."""

import cmath
import functools
import json
import math
from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from engine import InputError, Outline, Table, limits
from explorer.cards.bands import Band, band_of
from explorer.cards.story import Story
from explorer.cards.view import Size, View
from explorer.drawing import scene, table_lines
from explorer.model.editing import usual_table
from explorer.model.examples import example_outlines
from explorer.model.state import LAUNCH
from explorer.text.wording import unknown

_DRAWN_COLLISIONS = 120


def _walls(piece: Any) -> Iterator[list[float]]:
    """A piece as the walls of assets/js/editor/walls.js: [x, y, turn, skew x, skew y]. A whole circle makes two.

    A cubic goes on with the (x, y) of its two handles.
    """
    if hasattr(piece, "controls"):
        start, first, second, end = piece.controls
        first, second = first - start, second - end
        yield [*piece.start, 0, 0, 1, first.real, first.imag, second.real, second.imag]
        return
    if not piece.turn:
        yield [*piece.start, 0, 0, 1]
        return
    (out, ahead), count = piece.semidiameters, 2 if piece.start == piece.end else 1
    turn = piece.sweep / count
    half = cmath.rect(1, turn / 2)
    skew = (out * half.real + ahead * half.imag) / (out * half.imag - ahead * half.real)
    for start in (complex(*piece.start), complex(*piece.start) - 2 * out)[:count]:
        yield [start.real, start.imag, turn, skew.real, skew.imag]


@functools.cache
def _starts() -> dict[str, str]:
    """The name and the icon of each table that a drawing can start from."""
    shapes = {name: usual_table(name) for name, kind in Table.shapes().items() if kind is not Outline}
    tables = example_outlines() | {name: table for name, table in shapes.items() if "plane" in table.features}
    return {name: table_lines.icon(table) for name, table in tables.items()}


class EditorView(View):
    """The outline of a custom table, to redraw by mouse, finger or keyboard."""

    slug, title = "editor", "Draw"
    follows = (*LAUNCH, "draft", "family")
    places, needs, turn = {"explore": 1, "closed": 1}, ("drawn outline",), "table_as"
    script = "editor/editor.js"
    least_sizes = (Size(24, 30),)
    urgent, is_tall, exports = True, True, False
    starts = staticmethod(_starts)
    drawing = orbit = band = answered = ""

    def refresh(self) -> None:
        table, draft = self.state.table, self.state.draft
        if self.changed("drawing", table.to_dict(), draft):
            # A text that breaks the grammar draws nothing, so the table stays on show.
            shown = draft if draft and draft.error.loops else None
            loops = shown.error.loops if shown else cast(Outline, table).outline.drawn
            fault = None
            if shown:
                fault = {"message": shown.message, "point": shown.error.point, "is_drawn": True}
            elif draft:
                fault = {"message": "The typed outline can't be read, so this is the last table."}
            drawing = {
                "loops": [[wall for piece in loop for wall in _walls(piece)] for loop in loops],
                "text": shown.text if shown else table.to_dict()["outline"],
                "holes": shown.holes if shown and shown.holes is not None else table.hole_bands,
                "fault": fault,
            }
            self.drawing = json.dumps(drawing, separators=(",", ":"))
        if not draft:
            self.follow_orbit(self._draw_orbit)
            if self.state.family:
                self.compute(self._draw_band, band_of, table, self.state.family)

    def _draw_band(self, band: Band | None) -> None:
        self.band = scene.band(band.areas, band.orbits, self.state.table) if band else ""

    def _draw_orbit(self, story: Story | None) -> None:
        self.orbit, table = "", self.state.table
        if story:
            path = table_lines.flight(table, story.orbit, with_way_out=bool(self.state.glass))[1][:_DRAWN_COLLISIONS]
            self.orbit = json.dumps(np.c_[path.real, path.imag].round(5 - table.decade).tolist())

    def on_edit(self, text: str) -> None:
        """Take an edit from the browser, which ignores our drawings until that edit's id comes back as `answered`."""
        try:
            edit = json.loads(text)
            self.answered, gesture, outline = str(edit["id"]), str(edit["gesture"]), str(edit["text"])
            holes = [(float(start), float(end)) for start, end in edit["holes"][: limits.HOLES_MAX + 1]]
            is_whole = all(map(math.isfinite, np.ravel(holes)))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            is_whole = False
        if not is_whole:
            raise InputError("the drawing did not arrive whole; reload the page")
        self.state.redraw(outline, holes, gesture)

    def on_start_from(self, name: str) -> None:
        if name not in _starts():
            raise unknown("table to start from", name, _starts())
        self.state.draw_on(example_outlines().get(name) or self.state.last_of(name))

    def on_undo(self, _: str) -> None:
        self.state.undo()

    def on_redo(self, _: str) -> None:
        self.state.redo()
