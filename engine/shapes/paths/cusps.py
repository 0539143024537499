"""Cusps whose walls cross by a hair, as rounded numbers leave them. Past the crossing, the tip would be inside out."""

import math
from dataclasses import replace

import numpy as np

from engine.shapes.cubic import Cubic
from engine.shapes.paths.conic_arcs import ConicArcs, cross
from engine.shapes.paths.errors import place
from engine.shapes.paths.layout import Extent
from engine.shapes.paths.loops import Sketch
from engine.shapes.paths.notes import CUT
from engine.shapes.pieces import Arc, EllipticArc, Piece, Point, Segment

_NOTICEABLE = 1000  # tolerances
_OSCULATING = 1e-4
_SHARP = 0.3  # radians: the widest opening of a corner whose walls rounding may have crossed
_SLIVER = 3e-4  # of the size: the widest that the inverted tip of a cubic's cusp may be
_FROM_TIP = 2 * 0.5 ** np.arange(30, 0.4, -0.5)  # values of 1 − u


def trim_cusps(sketch: Sketch, stretches: ConicArcs, size: float, tolerance: float) -> None:
    """End both conics of such a cusp where they cross."""
    after = stretches.take(stretches.following)
    opening = np.angle(-after.heading(-1) / stretches.heading(1))
    # At a distance d from the tip, the walls are opening·d + (the sum of their curvatures)·d²/2 apart.
    curvatures = stretches.curvature(1), after.curvature(-1)
    total = np.add(*curvatures)
    # Where the curvatures cancel, as between an ellipse and the circle at its vertex, their sum is only noise.
    depth = np.where(abs(total) > _OSCULATING * abs(curvatures[0]), -2 * opening / total, 0)
    is_crossed = (depth > tolerance / 100) & (abs(opening) * depth < 8 * tolerance) & (abs(opening) < 0.1)
    is_crossed &= ~stretches.is_cubic & ~after.is_cubic
    for row in np.flatnonzero(is_crossed).tolist():
        way = float(depth[row])
        loop, index, following = _joint(sketch, stretches, row)
        before = loop[index]
        on = loop[following]
        if way >= min(before.length, on.length) / 2:
            continue
        x, y = map(float, before.point(before.length - way))
        if math.dist((x, y), on.point(way)) < 8 * tolerance:
            _end_at(sketch, stretches, row, complex(x, y), size, tolerance)


def uncross_cubics(sketch: Sketch, stretches: ConicArcs, extent: Extent) -> bool:
    """Do the same where either wall is a cubic, and say whether any was cut.

    A drawing program rounds a cubic's handles to a few decimals, so a far wider sliver is put down to rounding here.
    """
    after = stretches.take(stretches.following)
    is_sharp = abs(np.angle(-after.heading(-1) / stretches.heading(1))) < _SHARP
    is_cut = False
    for row in np.flatnonzero(is_sharp & (stretches.is_cubic | after.is_cubic)).tolist():
        one, other = stretches.take([row]), after.take([row])
        u = 1 - _FROM_TIP
        gap = _gap(one, other, u)
        is_clear = abs(gap) > 8 * extent.rounding
        u, gap = u[is_clear], gap[is_clear]
        past = np.flatnonzero(gap * gap[:1] < 0)
        if len(past) == 0 or abs(gap[: past[0]]).max() > _SLIVER * extent.size:
            continue
        side = gap[0]
        near, far = u[past[0] - 1], u[past[0]]
        for _ in range(10):  # each round narrows the crossing down 32 times
            u = np.linspace(near, far, 33)
            first_past = max(int(np.argmax(_gap(one, other, u) * side <= 0)), 1)
            near, far = u[first_past - 1], u[first_past]
        crossing = one.point(np.array([far]))
        if abs(other.point(other.nearest(crossing)) - crossing)[0] < extent.tolerance:
            _end_at(sketch, stretches, row, complex(crossing[0]), extent.size, extent.tolerance)
            is_cut = True
    return is_cut


def _gap(one: ConicArcs, other: ConicArcs, u: np.ndarray) -> np.ndarray:
    """How far points of one are to the left of the other."""
    points = one.point(u)
    v = other.nearest(points)
    heading = other.heading(v)
    return cross(heading / abs(heading), points - other.point(v))


def _joint(sketch: Sketch, stretches: ConicArcs, row: int) -> tuple[list[Piece], int, int]:
    """The loop of a row, and the places in it of that row's piece and of the next."""
    loop = sketch.loops[stretches.loop[row]]
    index = stretches.wall[row] - sum(map(len, sketch.loops[: stretches.loop[row]]))
    return loop, index, (index + 1) % len(loop)


def _end_at(sketch: Sketch, stretches: ConicArcs, row: int, tip: complex, size: float, tolerance: float) -> None:
    """Move the joint at a row's end to a new tip."""
    loop, index, following = _joint(sketch, stretches, row)
    before, on = loop[index], loop[following]
    loop[index] = _cut(before, before.start, (tip.real, tip.imag))
    loop[following] = _cut(on, (tip.real, tip.imag), on.end)
    way = abs(tip - complex(*before.end))
    if way > _NOTICEABLE * tolerance:
        note = f"The cusp at {place(tip, size)} is cut {way:.2g} short, where its walls cross."
        sketch.notes.add(CUT, sketch.numbers[stretches.wall[row]], note)


def _cut(wall: Piece, start: Point, end: Point) -> Piece:
    """The wall with one of its ends moved a little way along it."""
    if isinstance(wall, Cubic):
        low = 0.0 if start == wall.start else float(wall.parameter_of(complex(*start)))
        high = 1.0 if end == wall.end else float(wall.parameter_of(complex(*end)))
        return replace(wall.cut(low, high), start=start, end=end)
    if not isinstance(wall, Arc | EllipticArc):
        return Segment(wall.name, start, end)
    step = complex(*np.subtract(start, wall.start) + np.subtract(end, wall.end))
    out, ahead = wall.semidiameters
    chord = math.hypot(cross(step, ahead), cross(out, step)) / abs(cross(out, ahead))  # on the unit circle
    sweep = wall.sweep - math.copysign(2 * math.asin(chord / 2), wall.sweep)
    if isinstance(wall, Arc):
        return replace(wall, start=start, end=end, turn=sweep)
    return replace(wall, start=start, end=end, sweep=sweep)
