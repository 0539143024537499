"""Reading an outline: from its text to checked loops, with notes on what the text left open."""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from engine import limits
from engine.messages import plural, quoted
from engine.numerics import own_numerics
from engine.shapes.paths.conic_arcs import ConicArcs
from engine.shapes.paths.cusps import trim_cusps, uncross_cubics
from engine.shapes.paths.errors import OutlineError, place
from engine.shapes.paths.joining import joined
from engine.shapes.paths.layout import EmptyLoop, Extent, Overlap, extent_of, first_fault
from engine.shapes.paths.loops import Sketch, no_area, sketch_of
from engine.shapes.paths.notes import KINKED
from engine.shapes.paths.strokes import Subpath, subpaths_of
from engine.shapes.pieces import Piece

# A text that begins so has each Bézier curve read as a circular arc, as files of format versions 1 and 2 had.
ONLY_ARCS = "arcs: "
_SMOOTH = 1e-6  # radians
_NEARLY_SMOOTH = math.radians(5)
_DECIMAL_COMMA = re.compile(r"[HhVv] ?-?[0-9]+,[0-9]+")


@dataclass(frozen=True)
class Drawing:
    """Two are equal if their `loops` are. `text` is as typed, and `size` is the longer side of the box round them.

    `drawn` has one wall for each command of the text, where `loops` has each cubic cut into simple parts.
    """

    loops: tuple[tuple[Piece, ...], ...] = field(repr=False)
    text: str = field(compare=False)
    size: float = field(compare=False, repr=False)
    notes: tuple[str, ...] = field(compare=False, repr=False)
    drawn: tuple[tuple[Piece, ...], ...] = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.text

    @property
    def path_data(self) -> str:
        """The text without the mark that an outline from an older file has."""
        return self.text.removeprefix(ONLY_ARCS)

    @property
    def summary(self) -> str:
        walls = sum(map(len, self.drawn))
        obstacles = len(self.loops) - 1
        of_obstacles = f" and {obstacles} {plural('obstacle', obstacles)}" if obstacles else ""
        return f"{walls} {plural('wall', walls)}{of_obstacles}"


@lru_cache(maxsize=32)
@own_numerics
def read_drawing(text: str) -> Drawing:
    only_arcs = text.startswith(ONLY_ARCS)
    path = text.replace(ONLY_ARCS, " " * len(ONLY_ARCS), 1) if only_arcs else text
    if not (subpaths := subpaths_of(path, only_arcs=only_arcs)):
        raise OutlineError(f"the outline {quoted(text)} draws no wall, so it encloses no area", (0, len(text)))
    try:
        return _drawing(text, subpaths)
    except OutlineError:
        # Only now, so that no outline which is a table as it stands is ever read as another.
        if len(whole := joined(subpaths)) == len(subpaths):
            raise
    return _drawing(text, whole)


def _drawing(text: str, subpaths: list[Subpath]) -> Drawing:
    sketch = sketch_of(subpaths)
    stretches = ConicArcs.of(sketch.loops)
    extent = extent_of(stretches)
    _check_extent(sketch, extent)
    size = extent.size
    tolerance = extent.tolerance
    if uncross_cubics(sketch, stretches, extent):
        stretches = ConicArcs.of(sketch.loops)
    _check_layout(sketch, stretches, size, tolerance)
    trim_cusps(sketch, stretches, size, tolerance)
    _note_kinks(sketch, stretches, size)
    loops = tuple(map(tuple, sketch.loops))
    drawn = tuple(map(tuple, sketch.drawn)) if stretches.is_cubic.any() else loops
    return Drawing(loops, text, size, (*_decimal_commas(text), *sketch.notes), drawn)


def _check_extent(sketch: Sketch, extent: Extent) -> None:
    size, farthest = extent
    span = sketch.spans[0]
    start = complex(*sketch.loops[0][0].start)
    if size < limits.SIZE_MIN:
        raise OutlineError(f"the outline must be at least {limits.SIZE_MIN:g} across, not {size:.3g}", span, start)
    if farthest > limits.DISTANCE_MAX * size:
        raise OutlineError(
            f"the outline is {size:.3g} across and {farthest:.3g} from the origin, which leaves too few digits; "
            f"move it to within {limits.DISTANCE_MAX:g} times its size",
            span,
            start,
        )


def _check_layout(sketch: Sketch, stretches: ConicArcs, size: float, tolerance: float) -> None:
    match first_fault(sketch.loops, stretches, size, tolerance):
        case EmptyLoop(loop, wall):
            error = no_area(loop + 1, sketch.spans[wall], complex(*sketch.loops[loop][0].start))
        case Overlap(words, wall, point):
            error = OutlineError(f"the outline{words}", sketch.spans[wall], point)
        case _:
            return
    error.loops = sketch.drawn
    raise error


def _decimal_commas(text: str) -> list[str]:
    """SVG allows "H1,5", but whoever writes it means 1.5."""
    if not (found := _DECIMAL_COMMA.search(text)):
        return []
    return [f"At character {found.start() + 1}, {quoted(found[0])} is read as two walls. A decimal needs a point."]


def _note_kinks(sketch: Sketch, stretches: ConicArcs, size: float) -> None:
    """Rounded numbers leave small corners where none was meant, and those change the dynamics."""
    turns = abs(np.angle(stretches.heading(-1)[stretches.following] / stretches.heading(1)))
    joints = stretches.point(1)
    for row in np.flatnonzero((turns > _SMOOTH) & (turns < _NEARLY_SMOOTH)):
        before, after = (sketch.numbers[wall] for wall in stretches.wall[[row, stretches.following[row]]])
        joint = f"The joint of walls {before} and {after} at {place(joints[row], size)}"
        turn = math.degrees(turns[row])
        sketch.notes.add(KINKED, before, f"{joint} is nearly smooth: it turns by {turn:.2g}°.")
