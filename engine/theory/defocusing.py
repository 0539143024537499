"""Tables whose walls show that they have no island outside their rooms.

Straight and dispersing walls only spread a narrow beam of orbits. A circular arc of radius R, met at the angle θ,
focuses a spreading beam within R·cos θ, and the beam then spreads again. So no orbit that meets a curved wall is stable
if every flight between two arcs, with any reflections on its way, is at least as long as their two R·cos θ. This is
Bunimovich's defocusing mechanism, and it holds in two cases:

- Each focusing arc's whole disc lies in the table, as in a stadium. A dispersing table has no such arc.
- All the curved walls are arcs of one circle, and no straight wall faces away from its centre, as in a mushroom. A
  reflection in a wall at the distance h from the centre then adds 2h·cos θ to that flight. An orbit that meets only
  walls with h = 0 keeps its caustic, and is in the room's island.

Orbits that never meet a curved wall are taken to have no measure. tests/theory/test_defocusing.py looks for islands by
simulation.
"""

from functools import lru_cache

import numpy as np

from engine.shapes.pieces import Arc, Piece, senses_of
from engine.shapes.table import Table

_ROUNDING = 1e-9  # of a radius


@lru_cache(maxsize=16)
def is_defocusing(table: Table) -> bool:
    """Whether either case holds for a plane table. A polygon has no curved wall, and so neither."""
    senses = senses_of(table.loops)
    curved = [(piece, sense) for piece, sense in zip(table.pieces, senses, strict=True) if piece.turn]
    focusing = [piece for piece, sense in curved if piece.turn * sense > 0]
    arcs = [piece for piece in focusing if isinstance(piece, Arc)]
    if not curved or len(arcs) < len(focusing):
        return False
    if len(arcs) == len(curved) and _surround_one_centre(table, arcs, senses):
        return bool(table.rooms)  # a closed disc or sector has no way out and so no room, and is regular throughout
    straight = [piece for piece in table.pieces if not piece.turn]
    corners = table.corners @ [1, 1j]
    if not all(_is_disc_clear(arc, corners, straight) for arc in arcs):  # which settles most tables at once
        return False
    points = table.path(0, table.perimeter) if arcs else np.empty(0)
    return all(_is_disc_clear(arc, points, straight) for arc in arcs)


def _surround_one_centre(table: Table, arcs: list[Arc], senses: list[int]) -> bool:
    centre, radius = complex(*arcs[0].centre), arcs[0].radius
    if any(abs(complex(*arc.centre) - centre) + abs(arc.radius - radius) > _ROUNDING * radius for arc in arcs):
        return False
    for piece, sense in zip(table.pieces, senses, strict=True):
        if not piece.turn and sense * _seen_from(piece, centre).imag < -_ROUNDING * radius:
            return False
    return True


def _seen_from(wall: Piece, point: complex) -> complex:
    """A point as its distance along a straight wall, plus i times that to the wall's left."""
    start = complex(*wall.start)
    return (point - start) * wall.length / (complex(*wall.end) - start)


def _is_disc_clear(arc: Arc, points: np.ndarray, straight: list[Piece]) -> bool:
    """The curved walls are tested at the `points` that draw them."""
    centre, least = complex(*arc.centre), arc.radius * (1 - _ROUNDING)
    if np.nanmin(abs(points - centre)) < least:
        return False
    places = ((_seen_from(wall, centre), wall.length) for wall in straight)
    return not any(0 < place.real < length and abs(place.imag) < least for place, length in places)
