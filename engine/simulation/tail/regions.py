"""The regions of a plane table, from its rooms and its corridors.

Each room that can hold an orbit for long is a region, and the other straight walls are together one more. A wall is in
at most one region, and all the walls of a family of periodic orbits must be in the same. So rooms that share a floor
are joined, and a room takes in the walls of any corridor that uses its floor.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from engine.dynamics.billiard import Billiard
from engine.dynamics.chords import Chords, chords_of
from engine.kernels.scalar.walls import AX, AY, BX, BY, KIND, LENGTH, NX, NY, SEGMENT
from engine.shapes.facts import Room
from engine.simulation.tail.interface import Region
from engine.stop import Stop, slices
from engine.theory.corridors.listing import corridors_to_sample
from engine.theory.rooms.mupo_search import families_of

ON_WALL = 1e-4  # in the table's units. Theory takes walls as one that are in line but for rounding
_FLIGHTS_AT_ONCE = 256
_NEGLIGIBLE_LEAK = 1e-3


class Footprints(NamedTuple):
    """Where the corridors meet the walls, as parallel arrays.

    corridor, width  The corridor's number in `corridors_to_sample`, and the distance between its edges.
    piece, covered   A straight piece, and the length of it that the corridor covers.
    sin_theta        That of the orbits which leave it there.
    """

    corridor: np.ndarray
    width: np.ndarray
    piece: np.ndarray
    covered: np.ndarray
    sin_theta: np.ndarray


class StickyWalls(NamedTuple):
    """A table's `regions`, and the `rooms` and the corridors' `footprints` in them.

    The `straight` pieces are those that are in a corridor or in none of these rooms.
    """

    regions: tuple[Region, ...]
    rooms: list[Chords]
    footprints: Footprints
    straight: np.ndarray


def _can_be_region(room: Room, t_max: float, stop: Stop) -> bool:
    """Whether a room can hold an orbit for long, and all such episodes stay among the caustics of its sea.

    Rounded walls let orbits into the island, where no proposal draws. About `misfit` of the sea is caught there,
    against a tail of the order of R/t. Where that matters, the room is left to splitting.
    """
    if room.has_island:
        return room.misfit * t_max < _NEGLIGIBLE_LEAK * room.radius
    return len(families_of(room, stop=stop).q) > 0


def sticky_walls(billiard: Billiard, t_max: float, stop: Stop) -> StickyWalls:
    table = billiard.table
    sticky = [room for room in table.rooms if _can_be_region(room, t_max, stop)]
    rooms = [chords_of(billiard, room) for room in sticky]
    footprints = _footprints(billiard, stop)
    corridors = [footprints.piece[footprints.corridor == number] for number in np.unique(footprints.corridor)]
    group = _connected([room.pieces for room in rooms] + corridors, len(table.pieces))

    with_room = list(dict.fromkeys(group[room.arcs[0]] for room in rooms))
    is_straight = billiard.boundary[:, KIND] == SEGMENT
    is_apart = is_straight & ~np.isin(group, with_room)
    members = [*(group == number for number in with_room), is_apart]
    regions = tuple(Region(tuple(np.flatnonzero(each).tolist())) for each in members if each.any())
    return StickyWalls(regions, rooms, footprints, np.union1d(np.flatnonzero(is_apart), footprints.piece))


def _connected(sets: Sequence[np.ndarray], size: int) -> np.ndarray:
    """A label for each of so many pieces, which is the same wherever the sets of pieces link two."""
    links = np.array([(each[0], piece) for each in sets for piece in each], np.intp).reshape(-1, 2).T
    graph = coo_array((np.ones(links.shape[1]), tuple(links)), shape=(size, size))
    return connected_components(graph, directed=False)[1]


def _footprints(billiard: Billiard, stop: Stop) -> Footprints:
    """Each flight of a corridor is a quadrilateral between two walls. Reversed, it is a corridor's flight too."""
    corridors = corridors_to_sample(billiard.table, stop)
    numbers = np.repeat(np.arange(len(corridors)), [len(corridor.polygons) for corridor in corridors])
    polygons = np.concatenate([np.empty((0, 4, 2)), *(corridor.polygons for corridor in corridors)]) @ [1, 1j]
    flight = polygons @ [-1, 1, 1, -1]
    numbers = np.tile(numbers, 2)
    ends = np.concatenate([polygons[:, [0, 3]], polygons[:, [1, 2]]])
    heading = np.append(flight, -flight) / np.tile(abs(flight), 2)

    pieces = np.flatnonzero(billiard.boundary[:, KIND] == SEGMENT)
    walls = billiard.boundary[pieces]
    start = walls[:, AX] + 1j * walls[:, AY]
    tangent = (walls[:, BX] + 1j * walls[:, BY] - start) / walls[:, LENGTH]
    normal = walls[:, NX] + 1j * walls[:, NY]
    covered = np.zeros((len(ends), len(pieces)), np.float32)
    for part in slices(len(ends), _FLIGHTS_AT_ONCE, stop):
        along = (ends[part, :, None] - start) / tangent
        is_on_line = abs(along.imag).max(axis=1) < ON_WALL * billiard.table.unit
        leaves = (heading[part, None] / normal).real > 0
        covered[part] = np.ptp(along.real.clip(0, walls[:, LENGTH]), axis=1) * is_on_line * leaves

    row, wall = np.nonzero(covered > ON_WALL * abs(ends[:, :1] - ends[:, 1:]))
    return Footprints(
        corridor=numbers[row],
        width=np.array([corridor.width for corridor in corridors])[numbers[row]],
        piece=pieces[wall],
        covered=covered[row, wall].astype(float),
        sin_theta=(heading[row] / tangent[wall]).real * billiard.senses[pieces[wall]],
    )
