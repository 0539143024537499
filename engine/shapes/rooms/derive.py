"""A table's rooms, from its walls and holes.

Each sector of a circle is a room, whatever stands in it, and so is a whole ellipse, or a half or a quarter between its
axes. A sector that theory can't treat is left out, so what the rooms give is a lower bound on the islands and on the
tail. tests/theory/test_derived_rooms.py holds the rooms to traced orbits.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.messages import listed, roughly
from engine.numerics import own_numerics
from engine.shapes.boundary import Boundary
from engine.shapes.facts import NO_DIAL, Barrier, Room, RoomHint
from engine.shapes.paths.errors import place
from engine.shapes.rooms.barriers import Floor, Interval, floor_of, gaps_in_arc, walls_within
from engine.shapes.rooms.closed_forms import upright_or, with_disc, with_missing_arc, with_mouth
from engine.shapes.rooms.precision import Slack, simplest
from engine.shapes.rooms.sectors import Sector, sectors_of
from engine.shapes.rooms.support import supports_of

ROOMS_MAX = 24  # sectors that are examined, which bounds the time that a table of many walls takes
BARRIERS_MAX = 200  # parts of walls in one circle
ELLIPTIC_BARRIERS_MAX = 500  # in all ellipses together, where a disc takes about 30
_NOISE = 2e-14  # of the largest coordinate, in walls that were written with all the digits of a double
_MISFITS = 8  # a number may be off by this many times the largest misfit that is seen
_WORTH_A_NOTE = 1e-10  # radii. Twelve digits leave less
_CURE = "Twelve digits mend that."


class DerivedRooms(NamedTuple):
    """The `rooms`, and `notes` on walls that belong to one but for rounding, and on any left out.

    Those with a hint come first, in the order of the hints. The others are in order of z.
    """

    rooms: tuple[Room, ...]
    notes: tuple[str, ...]


class _Candidate(NamedTuple):
    """A sector with the `gaps` in its arc, and the shape's `hint` for it."""

    sector: Sector
    gaps: list[Interval]
    hint: RoomHint | None


class _Found(NamedTuple):
    """A room, the indices of its `pieces`, and the shape's `hint` for it."""

    room: Room
    pieces: list[int]
    hint: RoomHint | None


@own_numerics
def derive_rooms(
    table: Boundary, hints: Sequence[RoomHint] = (), numbers: tuple[float, ...] = (), *, is_drawn: bool = True
) -> DerivedRooms:
    """A room's sizes are taken from among the shape's `numbers` where those fit. A drawing's walls may be rounded."""
    pieces_named = Counter(piece.name for piece in table.pieces)
    found: list[_Found] = []
    with_island: set[int] = set()
    candidates = list(_candidates(table, hints, is_drawn=is_drawn))
    largest = sorted(range(len(candidates)), key=lambda index: -candidates[index].sector.conic.radius)[:ROOMS_MAX]
    for index in sorted(largest):
        left = ELLIPTIC_BARRIERS_MAX - sum(len(each.room.barriers) for each in found if each.room.focus)
        most = BARRIERS_MAX if candidates[index].sector.conic.height == 1 else max(left, 0)
        new = _room_on(table, candidates[index], numbers, most, is_drawn=is_drawn)
        # A room names its walls, so it must have the whole of each. The kernels know of one island on a wall.
        if new and sum(pieces_named[name] for name in new.room.walls) == len(new.pieces):
            if new.room.has_island and with_island.intersection(new.pieces):
                continue
            with_island.update(new.pieces if new.room.has_island else ())
            found.append(new)
    found.sort(key=lambda each: hints.index(each.hint) if each.hint else len(hints))
    is_numbered = sum(each.hint is None for each in found) > 1
    rooms = tuple(_named(each, number if is_numbered else None) for number, each in enumerate(found, 1))
    notes = [_note_on(room) for room in rooms if room.misfit]
    if len(candidates) > ROOMS_MAX:
        notes.append(f"Theory examines only the {ROOMS_MAX} largest of {len(candidates)} possible rooms.")
    return DerivedRooms(rooms, tuple(notes))


def _candidates(table: Boundary, hints: Sequence[RoomHint], *, is_drawn: bool) -> Iterator[_Candidate]:
    """Every orbit leaves a lone arc of less than a half circle at once, so that is no room.

    A half circle holds no orbit for long either, and a shape that names its rooms has one only if it names it. A hat
    with α > ½ and no base walls is two rooms: its sector, and the whole circle, which has the MUPOs.
    """
    hint_on = {hint.walls[0]: hint for hint in hints}
    closed_by_radii = {name for name, hint in hint_on.items() if hint.alpha is not None}
    for sector in sectors_of(table.loops, closed_by_radii, is_drawn=is_drawn):
        hint = next(filter(None, (hint_on.get(table.pieces[arc.piece].name) for arc in sector.arcs)), None)
        gaps = gaps_in_arc(table, sector)
        widest = math.pi - sector.tolerance if hints and not hint else math.pi + sector.tolerance
        if sector.floor or all(high - low <= widest for low, high in gaps):
            yield _Candidate(sector, gaps, hint)
        if hint and hint.rho is not None and hint.rho.fraction == 1 and sector.opening > math.pi + sector.tolerance:
            circle = sector._replace(opening=math.tau, floor=False)
            yield _Candidate(circle, gaps_in_arc(table, circle), None)


def _room_on(
    table: Boundary, candidate: _Candidate, numbers: tuple[float, ...], most_barriers: int, *, is_drawn: bool
) -> _Found | None:
    sector, gaps, hint = candidate
    conic = sector.conic
    nearby = _pieces_near(table, sector)
    floor = floor_of(table, sector, nearby)
    others = (index for index in nearby if index not in floor.pieces)
    walls = list(islice(walls_within(table, sector, others), most_barriers + 1))
    if len(walls) > most_barriers:
        return None
    ends = [end for arc in sector.arcs for end in (arc.first, arc.last)]
    misfit = max(floor.misfit, *(abs(abs(sector.local(end)) - 1) for end in ends))
    slack = _slack_of(sector, misfit, numbers)
    arcs = sorted(arc.piece for arc in sector.arcs)
    arc_names, floor_names = (dict.fromkeys(table.pieces[at].name for at in part) for part in (arcs, floor.pieces))
    opening = _opening_of(sector, slack, hint)
    bare = Room(
        walls=(*arc_names, *floor_names),
        centre=(conic.centre.real, conic.centre.imag),
        radius=conic.radius,
        opening=opening,
        dial=NO_DIAL,
        floor=sector.floor,
        height=1.0 if conic.height == 1 else slack.meant(conic.height),
        name="hat" if sector.floor else "circle" if conic.height == 1 else "ellipse",
        arcs=len(arc_names),
        side=_side_of(sector),
    )
    bare = replace(bare, tilt=upright_or(conic.tilt + (sector.begin - bare.begin), slack))
    # A hole in the room is a part of its way out that the shape's hint knows nothing of.
    is_as_hinted = hint is not None and table.holed_walls.isdisjoint(bare.walls)
    if bare.focus and (bare.side or not bare.floor):
        room = None
    elif bare.floor:
        room = None if gaps or walls else with_mouth(bare, floor.openings, slack, hint if is_as_hinted else None)
    elif len(gaps) == 1 and not walls:
        room = with_missing_arc(bare, sector, gaps[0], slack)
    else:
        room = with_disc(replace(bare, name="ring"), walls, sector.tolerance, slack) if walls and not gaps else None
    if room and hint and is_as_hinted:
        room = replace(room, dial=hint.dial)
    room = room or _with_barriers(bare, sector, gaps, floor, walls)
    if room and is_drawn and (misfit := max(misfit, _largest_slant(table, sector))) > _WORTH_A_NOTE:
        room = replace(room, misfit=misfit)
    return _Found(room, arcs + floor.pieces, hint) if room else None


def _largest_slant(table: Boundary, sector: Sector) -> float:
    """The largest angle between an arc and the sector's conic. Ends that fit well can leave a centre far off."""
    slant = 0.0
    for piece in (table.pieces[arc.piece] for arc in sector.arcs):
        along = np.linspace(0, piece.length, 5)
        points, tangents = (x + 1j * y for x, y in (piece.point(along), piece.tangent(along)))
        directions = sector.local(sector.conic.centre + tangents)
        slant = max(slant, float(abs((directions / abs(directions) / sector.local(points)).real).max()))
    return slant


def _pieces_near(table: Boundary, sector: Sector) -> list[int]:
    """The other pieces that may come inside the sector's circle."""
    own = {arc.piece for arc in sector.arcs}
    from_end = abs(table.corners @ [1, 1j] - sector.conic.centre)
    is_near = from_end < np.diff(table.joints) + sector.conic.radius
    return [index for index in np.flatnonzero(is_near).tolist() if index not in own]


def _slack_of(sector: Sector, misfit: float, numbers: tuple[float, ...]) -> Slack:
    """A misfit shows that the walls were rounded, and then by chance it may be far smaller than the rounding."""
    conic = sector.conic
    noise = _NOISE * (1 + abs(conic.centre) / conic.radius) / conic.height
    rounding = sector.rounding if misfit > _WORTH_A_NOTE else 0.0
    return Slack(min(noise + max(_MISFITS * misfit, 2 * rounding), sector.tolerance), numbers, near=sector.tolerance)


def _opening_of(sector: Sector, slack: Slack, hint: RoomHint | None) -> float:
    if hint and hint.alpha is not None and abs(math.tau * float(hint.alpha) - sector.opening) < sector.tolerance:
        return math.tau * float(hint.alpha)
    if sector.conic.height < 1:
        return math.pi / 2 * round(2 * sector.opening / math.pi)
    if abs(sector.opening - math.pi) < sector.tolerance:
        return math.pi
    return math.tau * float(simplest(sector.opening / math.tau, slack.off / math.tau))


def _side_of(sector: Sector) -> int:
    """A half turn brings a quarter of an ellipse above the long axis, and a half to the right of the short one."""
    if sector.conic.height == 1 or not sector.floor:
        return 0
    begins_on_long_axis = abs(math.cos(sector.begin)) > 0.5
    if sector.opening < 0.75 * math.pi:
        return 1 if begins_on_long_axis else -1
    return 0 if begins_on_long_axis else 1


def _with_barriers(room: Room, sector: Sector, gaps: list[Interval], floor: Floor, walls: list[Barrier]) -> Room | None:
    """None for a table that is one closed room and so has no sea."""
    barriers = [Barrier(1, 1, low, high) for low, high in gaps] + walls
    for angle, openings in zip((0, room.opening), floor.openings, strict=False):
        barriers += [Barrier(low, high, angle, angle, axis=angle) for low, high in openings]
    if not barriers:
        return None
    inner, reach = 0.0, max(barrier.far for barrier in barriers)
    if room.focus:
        caustics = [support.caustics for support in supports_of(tuple(barriers), room.height, room.begin)]
        inner = min(room.focus, *(least for least, _ in caustics))
        reach = max(room.focus, *(greatest for _, greatest in caustics))
    return replace(
        room,
        barriers=tuple(barriers),
        reach=1.0 if reach > 1 - sector.tolerance else reach,
        inner=0.0 if inner < sector.tolerance else inner,
    )


def _named(found: _Found, number: int | None) -> Room:
    room, hint = found.room, found.hint
    if hint:
        return replace(room, name=hint.name, walls=hint.walls if set(room.walls) <= set(hint.walls) else room.walls)
    return replace(room, name=f"{room.name} {number}") if number else room


def _note_on(room: Room) -> str:
    centre = place(complex(*room.centre), room.radius)
    shared = f"concentric or radial about {centre}" if room.floor else f"concentric about {centre}"
    walls = listed(list(room.walls), "and") if len(room.walls) <= 6 else f"{room.walls[0]} and the room's other walls"
    note = f"Theory takes {walls} as {shared}, though rounding has left a misfit of {room.misfit:.1g} radii."
    if room.has_missing_arc and room.opening <= math.pi:  # which has neither MUPOs nor an island
        return note
    leak = ", and its island leaks slowly" if room.has_island else ""
    return f"{note} As drawn, the tail of its MUPOs may end as early as t = {roughly(room.holds_until)}{leak}. {_CURE}"
