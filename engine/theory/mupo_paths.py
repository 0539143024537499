"""Where a MUPO lies: its intervals of the phase φ, and its path in the table.

φ is the place of a collision on the unfolded arc, which is the room's arc followed by its mirror image in the floor.
tests/theory/test_mupos.py and test_rooms.py compare both results with traced orbits.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.arguments import count_within, parse_stop, rising_pair
from engine.errors import InputError
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.facts import Room
from engine.shapes.table import Table, rooms_of
from engine.stop import Stop
from engine.theory.choice import theory_for
from engine.theory.records import Mupo, PhaseIntervals
from engine.theory.rooms.rotation import Rotation

_LIMIT_MAX = 10**6
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class MupoPath:
    """The collisions (x, y) of the orbit with the initial condition (z, sin_theta).

    It is closed if `complete`, and otherwise cut short. For a table in space it is the path in its `section`.
    """

    x: np.ndarray
    y: np.ndarray
    complete: bool
    z: float
    sin_theta: float


@own_numerics
def mupo_phases(
    table: Table,
    mupo: Mupo,
    *,
    phi_range: tuple[float, float] | None = None,
    limit: int = 2000,
    stop: Stop | None = None,
) -> np.ndarray:
    """The (n, 2) intervals of φ that the MUPO fills (eqs. 30–31, corrected), cut to the arc and to `phi_range`.

    In a round hat they are (−ψ + a + kM/q, −ψ − a + (k+1)M/q) for whole k, where M = 2απ, ψ = απp/q and
    a = arccos(cos ψ/ρ). Of more than `limit`, an evenly spaced choice is returned.
    """
    room, (starts, widths, repeats) = _locate(table, mupo, stop)
    limit = count_within(limit, "limit", 1, _LIMIT_MAX)
    wanted = (0.0, math.inf) if phi_range is None else rising_pair(phi_range, "phi_range")
    low, high = np.clip(wanted, 0, room.phi_span)
    spacing = Rotation(room).circle / repeats
    first = np.ceil((low - widths - starts) / spacing).min()
    last = np.floor((high - starts) / spacing).max()
    stride = max(1, math.ceil((last - first + 1) * len(starts) / limit))
    lows = (np.arange(first, last + 1, stride)[:, None] * spacing + starts).ravel()
    intervals = np.clip(np.c_[lows, lows + np.resize(widths, len(lows))], low, high)
    return intervals[intervals[:, 0] < intervals[:, 1]][:limit]


@own_numerics
def mupo_path(table: Table, mupo: Mupo, *, limit: int = 20000, stop: Stop | None = None) -> MupoPath:
    """One orbit of the MUPO's family (Figs. 2 and 4), with its bounces on the base walls, in at most `limit` points."""
    room, intervals = _locate(table, mupo, stop)
    # The orbit from the very centre of an interval runs into a corner or retraces itself.
    widest = intervals.widths.argmax()
    phi = float(intervals.starts[widest] + 0.75 * intervals.widths[widest])
    polygon = theory_for(room).polygon(mupo, phi, count_within(limit, "limit", 2, _LIMIT_MAX))
    points = room.placed(polygon.points)
    z, sin_theta = start_in(table, room, phi, mupo.invariant)
    return MupoPath(points.real, points.imag, polygon.is_complete, z, sin_theta)


def start_in(table: Table, room: Room, phi: float, s: float) -> tuple[float, float]:
    """The (z, sin θ) of the chord with the caustic s that begins at the phase φ. In a circle, −s is the other sense."""
    table = table.section
    point, sine = _on_sector(room, phi, s) if room.floor and not room.focus else _on_any_arc(room, phi, s)
    point = room.placed(point)
    for piece, (first, last) in zip(table.pieces, pairwise(table.joints), strict=True):
        if piece.name in room.walls[: room.arcs]:
            along = float(piece.along(point.real, point.imag))
            if abs(along - piece.length / 2) <= piece.length / 2 + _ROUNDING * room.radius:
                return min(first + max(along, 0), math.nextafter(last, 0)), sine if piece.turn > 0 else -sine
    raise InputError(f"phi must be on the room's arc, and {phi:.6g} is in a gap between its ends")


def _on_sector(room: Room, phi: float, s: float) -> tuple[complex, float]:
    """The point on an upright circular sector's arc, and the anticlockwise sin θ. Past its end φ is on its image."""
    phi %= room.phi_span
    angle = (math.pi + room.opening) / 2 - abs(phi - room.opening)
    return cmath.rect(1, angle), s if phi <= room.opening else -s


def _on_any_arc(room: Room, phi: float, s: float) -> tuple[complex, float]:
    """The same for an ellipse, or for a circle without a floor, from the chord itself."""
    rotation = Rotation(room)
    u = phi / rotation.circle - rotation.lead(abs(s))
    point = complex(rotation.chord_ends(abs(s), u)[0])
    vx, vy, _ = rotation.chord(abs(s), u)
    tangent = complex(-point.imag / room.height, point.real * room.height)
    sine = math.copysign(1, s) * float(vx * tangent.real + vy * tangent.imag) / abs(tangent)
    if room.has_level_floor and point.imag < 0:
        point, sine = point.conjugate(), -sine
    if room.side * point.real < 0:
        point, sine = -point.conjugate(), -sine
    return point, sine


def _locate(table: Table, mupo: object, stop: Stop | None) -> tuple[Room, PhaseIntervals]:
    """The MUPO's room and its intervals there. One of another table is refused."""
    rooms = rooms_of(table, "the theory of MUPOs")
    stop = parse_stop(stop)
    if not isinstance(mupo, Mupo):
        raise InputError(f"mupo must be one of those that find_mupos returns, not {quoted(mupo)}")
    if mupo.room <= len(rooms):
        room = rooms[mupo.room - 1]
        if intervals := theory_for(room).phase_intervals(mupo, stop):
            return room, intervals
    raise InputError(f"mupo {mupo.label} belongs to another table; take one from find_mupos for this table")
