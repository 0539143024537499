"""The check on a shape that overrides `rooms`: each must be the room that its walls and holes make."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.messages import quoted
from engine.shapes.boundary import Boundary
from engine.shapes.facts import Room, RoomHint
from engine.shapes.rooms.derive import derive_rooms

_AGREEMENT = 1e-6
_ADVICE = "leave `rooms` out, and they are found from the walls and holes"


def check_stated_rooms(table: Boundary, rooms: Sequence[Room], called: str, *, is_drawn: bool) -> None:
    """Raise InputError for a room that theory would be wrong about. `called` is what a refusal calls the table."""
    if not isinstance(rooms, list | tuple) or not all(isinstance(room, Room) and room.walls for room in rooms):
        raise InputError(f"{called}'s rooms must be a list of Room, each with its walls, not {quoted(rooms)}")
    hints = [RoomHint(room.name, room.walls, room.dial, *(room.exact or ())) for room in rooms]
    derived = derive_rooms(table, hints, is_drawn=is_drawn).rooms
    for stated in rooms:
        subject = f"{called}'s room {quoted(stated.name)}"
        found = next((room for room in derived if room.walls[0] == stated.walls[0]), None)
        fault = next(_differences(stated, found), "") if found else "is no room that theory knows"
        if fault and (holed := sorted(table.holed_walls.intersection(stated.walls))):
            raise InputError(f"{subject} is stated without the hole in its wall {quoted(holed[0])}; {_ADVICE}")
        if fault:
            raise InputError(f"{subject} {fault}; {_ADVICE}")


def _differences(stated: Room, found: Room) -> Iterator[str]:
    if stated.walls != found.walls:
        yield f"has the walls {', '.join(found.walls)}"
    if abs(math.remainder(stated.tilt - found.tilt, math.tau)) > _AGREEMENT:
        yield f"is turned by {math.degrees(found.tilt):.6g}°, not by {math.degrees(stated.tilt):.6g}°"
    if len(stated.barriers) != len(found.barriers) or stated.side != found.side:
        yield "has other ways out than one mouth or one disc"
    for field in ("centre", "radius", "opening", "floor", "height", "mouth", "disc", "reach", "inner", "barriers"):
        unit = found.radius if field in ("centre", "radius", "mouth") else 1.0
        said, true = getattr(stated, field), getattr(found, field)
        if not _agree(said, true, _AGREEMENT * unit):
            yield f"must have {field} = {true!r}, not {quoted(said)}"
    if stated.exact and not found.exact:
        yield "doesn't have the centred mouth that its `exact` numbers say"


def _agree(said: Any, true: Any, tolerance: float) -> bool:
    if said is None or true is None:
        return said is true
    return np.shape(said) == np.shape(true) and np.allclose(said, true, rtol=0, atol=tolerance)
