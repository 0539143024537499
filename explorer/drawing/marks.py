"""The small picture of a glyph that stands beside its words in a plot's key."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import GlyphRenderer, HSpan, Line, Plot, Range, Range1d, Scatter, VSpan
from markupsafe import Markup

# Path data in a box of 18 by 12.
_MARKERS = {
    "circle": "M5.5 6a3.5 3.5 0 0 0 7 0a3.5 3.5 0 0 0-7 0",
    "square": "M5.5 2.5h7v7h-7z",
    "diamond": "M9 1l3.5 5L9 11 5.5 6z",
    "triangle": "M9 2l4.5 8h-9z",
    "inverted_triangle": "M9 10l4.5-8h-9z",
    "dash": "M5 6h8",
    "x": "M6 3l6 6M12 3l-6 6",
}
_LINE, _AREA = "M0 6h18", "M2 1h14v10H2z"
_SVG = Markup(
    '<svg class="mark" viewBox="0 0 18 12" aria-hidden="true"><path d="{}" fill="{}" fill-opacity="{}" stroke="{}"'
    ' stroke-opacity="{}" stroke-width="{}" stroke-dasharray="{}"/></svg>'
)


def _opacity(glyph: Any, name: str) -> float:
    """A glyph's opacity, or 1 if it varies from point to point."""
    value = getattr(glyph, name, 1)
    return value if isinstance(value, int | float) else 1


def is_drawn(renderer: GlyphRenderer, plots: Sequence[Plot]) -> bool:
    """Whether a renderer of one of these plots has something to see. A line may lie wholly outside its frame."""
    data, glyph = renderer.data_source.data, renderer.glyph
    if not (renderer.visible and any(map(len, data.values()))):
        return False
    if not isinstance(glyph, Line):
        return True
    plot = next(each for each in plots if renderer in each.renderers)
    x, y = (data[getattr(column, "field", column)] for column in (glyph.x, glyph.y))
    return _overlaps(x, plot.x_range) and _overlaps(y, plot.y_range)


def _overlaps(values: Any, axis_range: Range) -> bool:
    if not isinstance(axis_range, Range1d):  # any other follows the data
        return True
    low, high = sorted((axis_range.start, axis_range.end))
    values = np.asarray(values)
    return bool((values >= low).any() and (values <= high).any())


def mark_of(renderer: GlyphRenderer) -> Markup:
    """SVG in the glyph's present colours."""
    glyph = renderer.glyph
    is_line = isinstance(glyph, Line | HSpan | VSpan)
    path = _MARKERS[glyph.marker] if isinstance(glyph, Scatter) else _LINE if is_line else _AREA
    fill, stroke = (getattr(glyph, name, None) or "none" for name in ("fill_color", "line_color"))
    width, dashes = (glyph.line_width, " ".join(map(str, glyph.line_dash))) if is_line else (1, "")
    fill_opacity, line_opacity = _opacity(glyph, "fill_alpha"), _opacity(glyph, "line_alpha")
    return _SVG.format(path, fill, fill_opacity, stroke, line_opacity, width, dashes or "none")
