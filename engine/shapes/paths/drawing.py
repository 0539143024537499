"""An outline as a value: its text, the loops that it stands for, and what there is to say about reading it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.paths.checking import check_layout, checked_size
from engine.shapes.paths.cusps import trim_cusps
from engine.shapes.paths.errors import OutlineError, place
from engine.shapes.paths.loops import sketch_of
from engine.shapes.paths.stretches import Stretches
from engine.shapes.paths.strokes import runs_of
from engine.shapes.pieces import Piece

_SMOOTH, _NEARLY_SMOOTH = 1e-6, math.radians(5)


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
        return _summary([len(loop) for loop in self.loops])


@lru_cache(maxsize=32)
@own_numerics
def read_drawing(text: str) -> Drawing:
    if not (runs := runs_of(text)):
        raise OutlineError(f"the outline {quoted(text)} draws no wall, so it encloses no area", (0, len(text)))
    sketch = sketch_of(runs)
    stretches = Stretches.of(sketch.loops)
    size, tolerance = checked_size(sketch, stretches)
    check_layout(sketch, stretches, size, tolerance)
    trim_cusps(sketch, stretches, size, tolerance)
    counted = f"The outline has {_summary([len(loop) for loop in sketch.loops])}."
    return Drawing(tuple(map(tuple, sketch.loops)), text, size, (counted, *sketch.notes, *_kinks(stretches, size)))


def _summary(sizes: list[int]) -> str:
    walls, obstacles = sum(sizes), len(sizes) - 1
    return f"{walls} wall{'s' * (walls > 1)}" + f" and {obstacles} obstacle{'s' * (obstacles > 1)}" * bool(obstacles)


def _kinks(stretches: Stretches, size: float) -> Iterator[str]:
    """Rounded numbers leave small corners where none was meant, and those change the dynamics."""
    turns, joints = abs(np.angle(stretches.heading(-1)[stretches.following] / stretches.heading(1))), stretches.point(1)
    for row in np.flatnonzero((turns > _SMOOTH) & (turns < _NEARLY_SMOOTH)):
        before, after = stretches.wall[[row, stretches.following[row]]] + 1
        yield (
            f"The joint of walls {before} and {after} at {place(joints[row], size)} is nearly smooth: "
            f"it turns by {math.degrees(turns[row]):.2g}°."
        )
