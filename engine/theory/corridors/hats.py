"""The edges at which a round hat sends bouncing balls back, recognised from the walls.

Such an edge is the middle of a diameter of a circle. Straight walls run along the rest of that diameter, if there is
any, and arcs of the circle rise from both its ends. That is a mushroom's half disc, or with ρ = 1 a stadium's end. A
table that is cut in half along the hat's axis unfolds to the same. Holes in the straight walls catch some balls.
"""

from typing import NamedTuple

import numpy as np

from engine.shapes.pieces import Arc
from engine.theory.bouncing_balls import hat_slowdown, slowdown_past_holes
from engine.theory.corridors.bands import Band
from engine.theory.corridors.walls import Walls, cross, dot

_ROUNDINGS = 10  # an arc's centre is known less well than its ends


class Hat(NamedTuple):
    """E, the mean of |θ_in/θ_out| for the balls that a hat sends back, and how many radii its `arc` is off centre."""

    slowdown: float
    arc: str
    misfit: float


class _Base(NamedTuple):
    """The straight walls from one end of a mouth to the `rim`, and the ends of each of the `holes` in them."""

    rim: complex
    holes: list[tuple[complex, complex]]


def hat_at(walls: Walls, band: Band, edge: int) -> Hat | None:
    """The round hat beyond an edge, if there is one."""
    if band.period != 2 or not walls.curves or not band.has_corner[edge]:
        return None
    near = _ROUNDINGS * walls.rounding
    first, last = band.edges[edge]
    across = band.direction[0]
    beyond = 1j * across * (1 - 2 * edge)
    sides = [(first, -across), (last, across)]
    hat_sides = [(end, outward) for end, outward in sides if not _wall_goes_on(walls, end, outward, beyond, near)]
    if not hat_sides or _is_touched(walls, first, last, near):
        return None
    centre = (first + last) / 2 if len(hat_sides) == 2 else first + last - hat_sides[0][0]
    bases = [_base_from(walls, end, outward, beyond, near) for end, outward in hat_sides]
    rims = [base.rim for base in bases]
    radii = [abs(rim - centre) for rim in rims]
    arcs = [arc for rim in rims if (arc := _rising_arc(walls, rim, centre, beyond, near))]
    if max(radii) - min(radii) > near or len(arcs) < len(rims):
        return None
    misfit, name = max((abs(complex(*arc.centre) - centre) / arc.radius, arc.name) for arc in arcs)
    rho = min(1.0, abs(hat_sides[0][0] - centre) / radii[0])
    holes = [tuple(dot(across, end - centre) / radii[0] for end in hole) for base in bases for hole in base.holes]
    if len(bases) == 1:
        holes += [(-inner, -outer) for inner, outer in holes]
    return Hat(slowdown_past_holes(rho, holes) if holes else float(hat_slowdown(rho)), name, float(misfit))


def _faces(walls: Walls, normal: complex) -> np.ndarray:
    """Whether each stretch has this normal."""
    return np.abs(1j * walls.tangent - normal) <= walls.slack + walls.angle_rounding


def _wall_goes_on(walls: Walls, end: complex, outward: complex, beyond: complex, near: float) -> bool:
    """Whether the wall at one end of the edge reflects beyond the edge too."""
    mirrors = np.flatnonzero(_faces(walls, -outward) & walls.is_mirror)
    offset = end + near * beyond - walls.start[mirrors]
    along = dot(walls.tangent[mirrors], offset)
    is_on_line = np.abs(cross(walls.tangent[mirrors], offset)) <= near
    return bool((is_on_line & (along >= 0) & (along <= walls.length[mirrors])).any())


def _is_touched(walls: Walls, first: complex, last: complex, near: float) -> bool:
    """Whether an obstacle touches the edge between its ends."""
    length = abs(last - first)
    direction = (last - first) / length
    marks = (np.append(walls.vertices, walls.tangent_points(np.array([direction]))) - first) / direction
    return bool(((np.abs(marks.imag) <= near) & (marks.real > near) & (marks.real < length - near)).any())


def _base_from(walls: Walls, end: complex, outward: complex, beyond: complex, near: float) -> _Base:
    """The stretches that face beyond the edge, and continue its line from one of its ends."""
    holes = []
    for each in sorted(np.flatnonzero(_faces(walls, beyond)), key=lambda each: dot(outward, walls.start[each])):
        inner, outer = sorted((walls.start[each], walls.end[each]), key=lambda point: dot(outward, point))
        if abs(inner - end) <= near:
            end = outer
            if not walls.is_mirror[each]:
                holes.append((inner, outer))
    return _Base(end, holes)


def _rising_arc(walls: Walls, rim: complex, centre: complex, beyond: complex, near: float) -> Arc | None:
    """The focusing arc about the centre that leaves the rim on the far side of the edge, unless a hole is there.

    Rounding the ends of a half circle moves its centre by the square root of as much, so ends and radius decide.
    """
    radius = abs(rim - centre)
    for piece, is_focusing, solid_ends in walls.curves:
        if not (isinstance(piece, Arc) and is_focusing):
            continue
        radii = [piece.radius, abs(complex(*piece.start) - centre), abs(complex(*piece.end) - centre)]
        if (
            max(abs(each - radius) for each in radii) > near
            or abs(complex(*piece.centre) - centre) ** 2 > near * radius
        ):
            continue
        for end in solid_ends:
            onward = 1j * (end - centre) * piece.turn * (1 if end == complex(*piece.start) else -1)
            if abs(end - rim) <= near and dot(onward, beyond) > 0:
                return piece
    return None
