"""The Poincaré sections of a closed table whose recurrences can be timed: each wall, and the mouths of its rooms."""

import math
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.messages import listed, quoted
from engine.shapes.facts import Room
from engine.shapes.table import Table, check_table
from engine.theory.rooms.islands import island_size_on

_NAMES_MAX = 12  # that a refusal lists


@dataclass(frozen=True)
class PoincareSection:
    """The wall of this `name`, or the mouths of some `rooms`. `words` say what ends a recurrence time there."""

    name: str
    words: str
    rooms: tuple[Room, ...] = ()

    @property
    def mouths(self) -> np.ndarray:
        """A row for each room's `Mouth`, with its middle where it is in the table."""
        rows = []
        for room in self.rooms:
            assert room.mouth
            x, y, half_width, rise = room.mouth
            centre = complex(*room.centre)
            middle = centre + room.axis * (complex(x, y) - centre) if room.tilt else complex(x, y)
            rows.append((middle.real, middle.imag, half_width, rise))
        return np.array(rows, float).reshape(-1, 4)

    def size_outside_islands(self, table: Table) -> float:
        """Its area in (position, sin θ), less that of the rooms' islands. No such island crosses a mouth."""
        if self.rooms:
            return sum(4 * math.hypot(half_width, rise) for _, _, half_width, rise in self.mouths.tolist())
        pieces = [piece for piece in table.pieces if piece.name == self.name]
        rooms = [room for room in table.rooms if room.has_island and self.name in room.walls]
        return sum(2 * piece.length - sum(island_size_on(room, piece) for room in rooms) for piece in pieces)


def recurrence_sections(table: Table) -> dict[str, str]:
    """The name of each section that `stream_recurrences` takes, with what ends a recurrence there, in words.

    The default comes first. That is the way out of the rooms that a parameter of the shape widens, or else the wall
    that has the shape's usual hole.
    """
    return {name: section.words for name, section in sections_of(check_table(table).closed).items()}


def sections_of(table: Table) -> dict[str, PoincareSection]:
    """A closed table's sections by name, with the default first."""
    article = "the " if table.hole_wall else ""
    walls = [PoincareSection(wall.name, f"collisions with {article}{wall.name}") for wall in table.walls]
    mouths = _mouths(table)
    usual_rooms = tuple(room for room in table.rooms if room.mouth in table.mouths)
    if usual_rooms:
        name = next((each.name for each in mouths if each.rooms == usual_rooms), "main mouths")
        usual = PoincareSection(name, table.recurrence, usual_rooms)
    else:
        usual = PoincareSection(table.return_wall.name, table.recurrence)
    return {usual.name: usual} | {each.name: each for each in (*mouths, *walls) if each.name != usual.name}


def parse_section(table: Table, name: object) -> PoincareSection:
    """The closed table's section of this name, or its default for None."""
    sections = sections_of(table)
    names = list(sections)
    if name is None:
        return sections[names[0]]
    if isinstance(name, str) and name in sections:
        return sections[name]
    if len(names) > _NAMES_MAX:
        names = [*names[:_NAMES_MAX], "another name from recurrence_sections(table)"]
    raise InputError(f"section must be {listed(names, 'or')}, not {quoted(name)}")


def _mouths(table: Table) -> list[PoincareSection]:
    """All of the rooms' mouths as one section, and each by its room's number if there are several."""
    numbered = {number: room for number, room in enumerate(table.rooms, 1) if room.mouth}
    if len(numbered) < 2:
        return [PoincareSection("mouth", f"departures from the {room.name}", (room,)) for room in numbered.values()]
    together = PoincareSection("mouths", "departures from any room", tuple(numbered.values()))
    single = [
        PoincareSection(f"mouth {number}", f"departures from {room.name}", (room,)) for number, room in numbered.items()
    ]
    return [together, *single]
