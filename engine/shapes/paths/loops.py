"""Closing each subpath into a loop of numbered walls.

A gap between its end and its start is bridged by a straight wall. One that is only a hair wide is welded instead: the
last stroke is drawn to the start.
"""

import math
from dataclasses import dataclass, field, replace

from engine.shapes.cubic import Cubic
from engine.shapes.paths.bezier_arcs import with_conics
from engine.shapes.paths.errors import OutlineError, Span
from engine.shapes.paths.notes import BEZIER, ENLARGED, UNCLOSED, WELDED, Notes
from engine.shapes.paths.strokes import Stroke, Subpath, check_count
from engine.shapes.pieces import Arc, EllipticArc, Piece, Segment, signed_area

_SPECK = 2e-9  # a stroke that is shorter than this fraction of its loop is rounding, and no wall
HAIR = 1e-3  # the widest gap that is welded, as a fraction of the loop's breadth
_ENLARGED = 1e-9  # a radius that grows by less is not worth a note


@dataclass
class Sketch:
    """Loops that are not checked yet, and sentences on what the text left open.

    `drawn` has one wall for each command, and `loops` has its cubics cut into simple parts. For each piece of those,
    `numbers` has the number of its wall, and `spans` that wall's text.
    """

    drawn: list[list[Piece]] = field(default_factory=list)
    loops: list[list[Piece]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)


def sketch_of(subpaths: list[Subpath]) -> Sketch:
    sketch = Sketch()
    for subpath in subpaths:
        first = sum(map(len, sketch.drawn)) + 1
        strokes, walls = _closed(subpath, sketch, first)
        walls = with_conics(walls, [stroke.may_be_arc for stroke in strokes])
        sketch.drawn.append(walls)
        sketch.loops.append([])
        for number, (stroke, wall) in enumerate(zip(strokes, walls, strict=True), first):
            check_count(number, stroke.span)
            parts = wall.parts() if isinstance(wall, Cubic) else [wall]
            sketch.loops[-1] += parts
            sketch.numbers += [number] * len(parts)
            sketch.spans += [stroke.span] * len(parts)
            if stroke.may_be_arc and isinstance(wall, Arc | EllipticArc):
                sketch.notes.add(BEZIER, number)
            radius = _first_radius(wall)
            if stroke.radius and radius > stroke.radius * (1 + _ENLARGED):
                growth = f"from {stroke.radius:.10g} to {radius:.10g}, so that it reaches its end"
                sketch.notes.add(ENLARGED, number, f"The radius of {wall.name} is enlarged {growth}.")
        if not sketch.loops[-1]:
            raise no_area(len(sketch.loops), strokes[0].span, subpath.start)
    return sketch


def _first_radius(wall: Piece) -> float:
    """What SVG calls rx, or 0 for a straight wall."""
    if isinstance(wall, Arc):
        return wall.radius
    return wall.a if isinstance(wall, EllipticArc) else 0.0


def _closed(subpath: Subpath, sketch: Sketch, first: int) -> tuple[list[Stroke], list[Piece]]:
    """The strokes of the sketch's next loop, and the wall of each, which are numbered from `first`."""
    loop = len(sketch.loops) + 1
    strokes = _without_specks(subpath)
    if not strokes:
        raise no_area(loop, subpath.strokes[0].span, subpath.start)
    *others, last = strokes
    back = Stroke(subpath.start, subpath.closing or last.span)
    gap = abs(last.end - subpath.start)
    walls = _walls(subpath.start, [*strokes, back] if gap else strokes, first)
    if not gap:
        return strokes, walls
    # Against the breadth and not the length, or the short end of a thin table would be welded away.
    perimeter = sum(wall.length for wall in walls)
    is_speck = gap <= _SPECK * perimeter
    if not is_speck and gap > min(HAIR * 4 * abs(signed_area(walls)) / perimeter, walls[-2].length / 10):
        if subpath.closing is None:
            sketch.notes.add(UNCLOSED, loop, f"Loop {loop} has no Z, and a straight wall closes it.")
        return [*strokes, back], walls
    if not is_speck:
        sketch.notes.add(WELDED, loop, f"Loop {loop} ends {gap:.2g} from its start, and is welded to it.")
    start = complex(*walls[-2].start)
    is_whole = start == subpath.start and not isinstance(walls[-2], Cubic)
    welded = _whole(walls[-2]) if is_whole else last.draw(walls[-2].name, start, subpath.start)
    return [*others, last], [*walls[:-2], welded]


def _without_specks(subpath: Subpath) -> list[Stroke]:
    ends = [stroke.end for stroke in subpath.strokes]
    speck = _SPECK * sum(abs(end - start) for start, end in zip([subpath.start, *ends], ends, strict=False))
    strokes = []
    at = subpath.start
    for stroke in subpath.strokes:
        gap = abs(stroke.end - at)
        if gap > speck or ((gap or stroke.may_be_arc) and stroke.draw("", at, stroke.end).length > speck):
            strokes.append(stroke)
            at = stroke.end
    return strokes


def _walls(start: complex, strokes: list[Stroke], first: int) -> list[Piece]:
    starts = [start, *(stroke.end for stroke in strokes)]
    return [stroke.draw(f"wall {first + index}", starts[index], stroke.end) for index, stroke in enumerate(strokes)]


def _whole(wall: Piece) -> Piece:
    """An arc that ends a hair from its start is how one command draws a whole circle."""
    if isinstance(wall, Arc):
        return replace(wall, end=wall.start, turn=math.copysign(2 * math.pi, wall.turn))
    if isinstance(wall, EllipticArc):
        return replace(wall, end=wall.start, sweep=math.copysign(2 * math.pi, wall.sweep))
    return Segment(wall.name, wall.start, wall.start)


def no_area(loop: int, span: Span, point: complex) -> OutlineError:
    return OutlineError(f"the outline's loop {loop}, at character {span[0] + 1}, encloses no area", span, point)
