"""Bézier curves in stored outlines, whose reading a file's format version decides.

Versions 1 and 2 took each for a circular arc, more freely than today's reader does. A run must go on with the table
that it began on, so such an outline is marked in memory, and is written without the mark whenever the version says it.
"""

import re
from collections.abc import Mapping
from typing import Any

from engine.errors import InputError
from engine.shapes.oval import Oval
from engine.shapes.paths.drawing import ONLY_ARCS, read_drawing

_TRUE_CURVES_SINCE = 3
_BEZIER = re.compile("[CSQTcsqt]")


def has_true_curves(values: Mapping[str, Any]) -> bool:
    """Whether a scenario's values have a curve that an older format lacks, or would give another meaning."""
    return values.get("shape") == Oval.shape or _has_unmarked_beziers(values)


def _has_unmarked_beziers(values: Mapping[str, Any]) -> bool:
    text = values.get("outline")
    return isinstance(text, str) and not text.startswith(ONLY_ARCS) and bool(_BEZIER.search(text))


def as_read(values: dict[str, Any], version: int) -> dict[str, Any]:
    """A scenario's values from a file of this version."""
    if version >= _TRUE_CURVES_SINCE or not _has_unmarked_beziers(values):
        return values
    try:
        return values | {"outline": read_drawing(ONLY_ARCS + values["outline"]).text}
    except InputError:  # so no run was made that way, and the file was written by hand
        return values


def as_written(values: dict[str, Any], version: int) -> dict[str, Any]:
    """The inverse of `as_read`."""
    if version >= _TRUE_CURVES_SINCE or "outline" not in values:
        return values
    return values | {"outline": values["outline"].removeprefix(ONLY_ARCS)}
