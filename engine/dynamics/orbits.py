"""Single orbits and escape times, from the plain tracer."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

from engine.arguments import count_within, parse_stop
from engine.dynamics.arguments import parse_start
from engine.dynamics.billiard import STOP_INTERVAL, Billiard, billiard_of, leaks_of
from engine.dynamics.chaos import are_chaotic
from engine.dynamics.unfolding import unfold
from engine.glass import Glass, parse_glass, parse_leak_seed
from engine.kernels.scalar.step import FLYING, LEAK, LEAKED, LOST
from engine.kernels.scalar.tracer import PIECE, VX, VY, T, X, Y
from engine.numerics import own_numerics
from engine.shapes.facts import ROUND_HAT, Room
from engine.shapes.table import Table
from engine.stop import Stop, slices
from engine.theory.rooms.rotation import Rotation

COLLISIONS_MAX = 10**6  # of an orbit that is kept whole


@dataclass(frozen=True, eq=False)
class Orbit:
    """An orbit's collisions, with the start in row 0.

    `phi` and `theta` place each collision with a room's arc in the sticky view of that `room`, which is counted from 1.
    On the other walls they are nan, and `room` is 0. The `unfolded_` arrays are the path in a round hat reflected
    across its base walls, and empty on other tables. They have a length of their own, since they also hold each
    crossing of the stem's mouth, and x and y are nan between an entry and the next exit.

    `kind` is "escaped" or "lost" for an orbit that ended. Otherwise it is "regular" in a known island, "chaotic" if a
    nearby orbit of the closed table separates from it exponentially, and else "undecided": it may be regular or sticky.

    An orbit that escaped has the `hole` and the `angle` of `Escapes`: its last point is on that hole, or on glass if
    that is −1, and its ray goes on from there at that angle, anticlockwise from +x. Any other has 0 and None.
    """

    t: np.ndarray
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    sin_theta: np.ndarray
    phi: np.ndarray
    theta: np.ndarray
    unfolded_t: np.ndarray
    unfolded_x: np.ndarray
    unfolded_y: np.ndarray
    kind: str
    escape_time: float | None
    room: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    hole: int = 0
    angle: float | None = None


@own_numerics
def trace_orbit(
    table: Table,
    z: float,
    sin_theta: float,
    *,
    collisions: int = 2000,
    index: float | str | None = None,
    polarisation: str | None = None,
    seed: int | str | None = None,
    stop: Stop | None = None,
) -> Orbit:
    """The orbit of the start (z, sin θ), until it escapes or has made `collisions`.

    `index`, `polarisation` and `seed` give it glass walls. It then leaks where `escapes` lets its first start leak.
    """
    billiard = billiard_of(table)
    stop = parse_stop(stop)
    first_z, first_sin = parse_start(table, z, sin_theta)
    start = billiard.states(first_z, first_sin)
    glass = parse_glass(index, polarisation)
    leaks = leaks_of(glass, parse_leak_seed(seed, glass), 0)
    path, fate = billiard.trace(start[0], count_within(collisions, "collisions", 0, COLLISIONS_MAX), stop, leaks)
    t, x, y, along, sines, phi, theta = np.full((7, len(path)), np.nan)
    rooms = np.zeros(len(path), int)
    for rows in slices(len(path), STOP_INTERVAL // 4, stop):
        t[rows], x[rows], y[rows] = path[rows, [T, X, Y]].T
        along[rows], sines[rows] = billiard.birkhoff(path[rows])
        along[0], sines[0] = first_z[0] % table.perimeter, first_sin[0]  # as given, without rounding
        for number, room in enumerate(table.rooms, 1):
            is_arc = billiard.pieces_of(*room.walls[: room.arcs])
            on = rows.start + np.flatnonzero(is_arc[path[rows, PIECE].astype(np.intp)])
            rooms[on] = number
            phi[on], theta[on] = _phase(room, path[on])
    if fate != FLYING:
        kind = "lost" if fate == LOST else "escaped"
    elif billiard.in_island(start)[0]:
        kind = "regular"
    else:
        kind = "chaotic" if are_chaotic(billiard, start, len(path), stop)[0] else "undecided"
    escape_time, hole, angle = None, 0, None
    if kind == "escaped":
        escape_time = float(t[-1])
        hole = LEAK if fate == LEAKED else billiard.hole_of(path[-1])
        angle = _angle_outside(billiard, path[-1], glass if fate == LEAKED else None)
    flat_t, flat_x, flat_y = unfold(billiard, path, stop) if ROUND_HAT in table.features else np.empty((3, 0))
    return Orbit(t, x, y, along, sines, phi, theta, flat_t, flat_x, flat_y, kind, escape_time, rooms, hole, angle)


def _angle_outside(billiard: Billiard, reflected: np.ndarray, glass: Glass | None) -> float:
    """The direction in which a ray goes through the wall, by Snell's law, from the state that reflects it there."""
    inward = complex(*billiard.normals(reflected[None])[:, 0])
    sin = (complex(*reflected[[VX, VY]]) / inward).imag * (glass.index if glass else 1)
    angle = cmath.phase(-inward) - math.asin(min(max(sin, -1), 1))
    return angle % math.tau % math.tau  # the first can round up to 2π


def _phase(room: Room, states: np.ndarray) -> tuple[np.ndarray, ...]:
    """The (φ, θ) of collisions with a room's arc. A clockwise one belongs to the mirror image of the room."""
    rotation = Rotation(room)
    x, y, vx, vy = states[:, X : VY + 1].T
    if room.floor and not room.focus:
        point = x + 1j * y - complex(*room.centre)
        angle = (np.angle(point / (1j * room.axis)) + room.opening / 2).clip(0, room.opening)
        sine = (point.conj() * (vx + 1j * vy)).imag / abs(point)
        return np.where(sine >= 0, angle, rotation.circle - angle), np.arcsin(np.minimum(abs(sine), 1))
    s, u = rotation.phase(x, y, vx, vy)
    return rotation.circle * ((u + rotation.lead(s)) % 1), np.arcsin(s)
