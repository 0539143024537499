"""Whether loops bound one table: one outside, obstacles inside it, and no two walls that meet.

Outlines and all other shapes are held to this. Each words its own refusal, since only an outline has a text to point
into. A loop is inside another if that has a winding number about its first point.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from engine.shapes.paths.conic_arcs import ConicArcs
from engine.shapes.paths.contacts import Contact, first_contact
from engine.shapes.paths.cubic_contacts import first_contact_of_cubic
from engine.shapes.paths.errors import place
from engine.shapes.pieces import Loop, signed_area

_TOUCHING = 1e-9  # of the size
_NOISE = 2e-15  # the relative error of a point


class Extent(NamedTuple):
    """`size` is the longer side of the box round some loops, and `farthest` the largest size of a coordinate."""

    size: float
    farthest: float

    @property
    def rounding(self) -> float:
        """How far a computed point may be from the true one."""
        return _NOISE * self.farthest

    @property
    def tolerance(self) -> float:
        """The gap below which the walls of a drawing meet."""
        return _TOUCHING * self.size + self.rounding


class EmptyLoop(NamedTuple):
    """A loop that encloses no area, and its first wall. Loops and walls are counted from 0."""

    loop: int
    wall: int


class Overlap(NamedTuple):
    """Walls that meet, or a loop in the wrong place. `words` follow the table's name, as in " crosses itself"."""

    words: str
    wall: int
    point: complex


def extent_of(arcs: ConicArcs) -> Extent:
    low, high = arcs.boxes()
    return Extent(float((high.max(axis=1) - low.min(axis=1)).max()), float(abs(np.array([low, high])).max()))


def first_fault(loops: Sequence[Loop], arcs: ConicArcs, size: float, tolerance: float) -> EmptyLoop | Overlap | None:
    """What keeps closed loops from being a table, if anything. Walls that come within `tolerance` meet."""
    areas = [abs(signed_area(loop)) for loop in loops]
    first_walls = list(accumulate(map(len, loops), initial=0))
    contact = first_contact(arcs, tolerance) or first_contact_of_cubic(arcs, tolerance)
    if not (contact and contact.is_crossing):  # the two halves of a figure of eight cancel
        for index, loop in enumerate(loops):
            if areas[index] <= tolerance * sum(wall.length for wall in loop) / 4:
                return EmptyLoop(index, first_walls[index])
    outside = areas.index(max(areas))
    if contact:
        return _meeting(contact, loops, first_walls, outside, size)
    if len(loops) == 1:
        return None
    starts = np.array([complex(*loop[0].start) for loop in loops])
    is_within = (arcs.windings(starts) != 0) & ~np.eye(len(starts), dtype=bool)
    for index, around in enumerate(is_within):
        if index != outside and not (around[outside] and around.sum() == 1):
            fault = "is inside another obstacle" if around[outside] else f"is outside the table, loop {outside + 1}"
            words = (
                f"'s loop {index + 1}, from {place(starts[index], size)}, {fault}; "
                "one loop is the outside, and the others are obstacles in the space that it leaves"
            )
            return Overlap(words, first_walls[index], starts[index])
    return None


def _meeting(contact: Contact, loops: Sequence[Loop], first_walls: list[int], outside: int, size: float) -> Overlap:
    first, second = contact.walls
    loop, other = (np.searchsorted(first_walls, contact.walls, side="right") - 1).tolist()
    verb = "crosses" if contact.is_crossing else "touches"
    are_neighbours = second - first in (1, len(loops[loop]) - 1)
    if loop != other:
        fault = f"has an obstacle that {verb} {'the outside' if outside in (loop, other) else 'another'}"
    elif are_neighbours and not contact.is_crossing:
        fault = "doubles back on itself"
    else:
        fault = f"{verb} itself"
    names = [wall.name for each in loops for wall in each]
    met = "itself" if names[first] == names[second] else names[first]
    where = f"at {place(contact.point, size)}, where {names[second]} meets {met}"
    return Overlap(f" {fault} {where}", second, contact.point)
