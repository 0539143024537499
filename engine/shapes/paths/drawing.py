"""An outline as a value: its text, the loops that it stands for, and what there is to say about reading it."""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.paths.checking import check_layout, checked_size
from engine.shapes.paths.cusps import trim_cusps
from engine.shapes.paths.errors import OutlineError, place
from engine.shapes.paths.loops import sketch_of
from engine.shapes.paths.notes import KINKED, Notes
from engine.shapes.paths.stretches import Stretches
from engine.shapes.paths.strokes import runs_of
from engine.shapes.pieces import Piece

_SMOOTH, _NEARLY_SMOOTH = 1e-6, math.radians(5)
_DECIMAL_COMMA = re.compile(r"[HhVv] ?-?[0-9]+,[0-9]+")


@dataclass(frozen=True)
class Drawing:
    """Two are equal if their `loops` are. `text` is as typed, and `size` is the longer side of the box round them."""

    loops: tuple[tuple[Piece, ...], ...] = field(repr=False)
    text: str = field(compare=False)
    size: float = field(compare=False, repr=False)
    notes: tuple[str, ...] = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.text

    @property
    def summary(self) -> str:
        walls, obstacles = sum(map(len, self.loops)), len(self.loops) - 1
        of_obstacles = f" and {obstacles} obstacle{'s' * (obstacles > 1)}" if obstacles else ""
        return f"{walls} wall{'s' * (walls > 1)}{of_obstacles}"


@lru_cache(maxsize=32)
@own_numerics
def read_drawing(text: str) -> Drawing:
    if not (runs := runs_of(text)):
        raise OutlineError(f"the outline {quoted(text)} draws no wall, so it encloses no area", (0, len(text)))
    sketch = sketch_of(runs)
    stretches = Stretches.of(sketch.loops)
    size, tolerance = checked_size(sketch, stretches)
    try:
        check_layout(sketch, stretches, size, tolerance)
    except OutlineError as error:
        error.loops = sketch.loops
        raise
    trim_cusps(sketch, stretches, size, tolerance)
    _note_kinks(sketch.notes, stretches, size)
    return Drawing(tuple(map(tuple, sketch.loops)), text, size, (*_decimal_commas(text), *sketch.notes))


def _decimal_commas(text: str) -> list[str]:
    """SVG allows "H1,5", but whoever writes it means 1.5."""
    if not (found := _DECIMAL_COMMA.search(text)):
        return []
    return [f"At character {found.start() + 1}, {quoted(found[0])} is read as two walls. A decimal needs a point."]


def _note_kinks(notes: Notes, stretches: Stretches, size: float) -> None:
    """Rounded numbers leave small corners where none was meant, and those change the dynamics."""
    turns, joints = abs(np.angle(stretches.heading(-1)[stretches.following] / stretches.heading(1))), stretches.point(1)
    for row in np.flatnonzero((turns > _SMOOTH) & (turns < _NEARLY_SMOOTH)):
        before, after = (stretches.wall[[row, stretches.following[row]]] + 1).tolist()
        joint = f"The joint of walls {before} and {after} at {place(joints[row], size)}"
        notes.add(KINKED, before, f"{joint} is nearly smooth: it turns by {math.degrees(turns[row]):.2g}°.")
