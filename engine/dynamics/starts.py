"""Initial conditions in Birkhoff coordinates: from a ray, from the sticky view, and at random in the chaotic sea."""

import cmath
import math

import numpy as np

from engine.arguments import number_within, parse_stop
from engine.dynamics.billiard import Billiard, billiard_of
from engine.errors import InputError
from engine.exact import parse_number
from engine.kernels.scalar.intersection import next_collision
from engine.kernels.scalar.tracer import T, X, Y
from engine.kernels.scalar.walls import NOWHERE
from engine.numerics import own_numerics
from engine.shapes.table import Table, room_of
from engine.stop import Stop
from engine.theory.mupo_paths import start_in

_RETRACED = 1e-7  # sin θ holds the direction of a grazing ray to only half of a double's digits
_ON_THE_BOUNDARY = 1e-12  # a point this near counts as inside
_PROBES = 7  # directions in which to look for a chord through a point


@own_numerics
def start_from_ray(table: Table, x: float, y: float, vx: float, vy: float) -> tuple[float, float]:
    """The (z, sin θ) of the last boundary point behind (x, y) on the ray with direction (vx, vy), of any length."""
    billiard = billiard_of(table)
    x, y, vx, vy = parse_number(x, "x"), parse_number(y, "y"), parse_number(vx, "vx"), parse_number(vy, "vy")
    largest = max(abs(vx), abs(vy))
    if largest == 0:
        raise InputError("the direction (vx, vy) must not be (0, 0)")
    vx, vy = vx / largest, vy / largest
    speed = math.hypot(vx, vy)
    start = _start_through(billiard, x, y, vx / speed, vy / speed, _RETRACED)
    if start:
        return start
    if any(_start_through(billiard, x, y, math.cos(n), math.sin(n), _ON_THE_BOUNDARY) for n in range(_PROBES)):
        raise InputError(f"the ray through ({x!r}, {y!r}) only touches a wall or a corner; move or turn it a little")
    raise InputError(f"the point ({x!r}, {y!r}) is outside the table; start inside it or on its boundary")


def _start_through(
    billiard: Billiard, x: float, y: float, vx: float, vy: float, slack: float
) -> tuple[float, float] | None:
    """The start behind a point, if its first flight comes back to that point. From outside or along a wall it won't."""
    piece, start_x, start_y, behind = next_collision(billiard.boundary, NOWHERE, x, y, -vx, -vy)
    if piece == NOWHERE or not behind < billiard.table.perimeter:
        return None
    z, sin_theta = billiard.birkhoff(np.array([[piece, start_x, start_y, vx, vy, 0.0]]))
    ahead = billiard.trace(billiard.states(z, sin_theta)[0], 1, Stop())[0][-1]
    flight = ahead[T]
    slack = max(slack * max(flight, billiard.table.unit), billiard.rounding)
    if flight < behind - slack or math.dist(ahead[[X, Y]], (start_x + flight * vx, start_y + flight * vy)) > slack:
        return None
    return float(z[0]), float(sin_theta[0])


@own_numerics
def start_from_phase(table: Table, phi: float, theta: float, *, room: int = 1) -> tuple[float, ...]:
    """The (z, sin θ) of a point (φ, θ) of a room's sticky sets. φ counts modulo 4απ in a hat, and else 2π.

    In a solid it is a ray for `trace_ray`, in an upright plane.
    """
    chosen = room_of(table, room, "the unfolded hat")
    phi = parse_number(phi, "phi")
    theta = number_within(theta, "theta", 0 if chosen.focus else -math.pi / 2, math.pi / 2)
    z, sine = start_in(table, chosen, phi, math.sin(theta))
    if not table.solid:
        return z, sine
    point = cmath.rect(1, z)
    return tuple(table.solid.lifted([point, point * complex(-math.sqrt(1 - sine**2), sine)]).ravel().tolist())


def chaotic_starts(
    table: Table, count: int, random: np.random.Generator, stop: Stop | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The (z, sin θ) of starts that are uniform outside the rooms' islands. Further islands take a `Survey`."""
    billiard = billiard_of(table)
    size = max(count // 2, 2048)
    found = np.empty((2, 0))
    while found.shape[1] < count:
        parse_stop(stop).check()
        starts = np.array(uniform_starts(table, size, random))
        found = np.hstack([found, starts[:, ~billiard.starts_in_island(*starts)]])
    return found[0, :count], found[1, :count]


def uniform_starts(table: Table, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The (z, sin θ) of starts that are uniform over the whole table."""
    return random.uniform(0, table.perimeter, count), random.uniform(-1, 1, count)
