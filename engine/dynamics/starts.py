"""Starts in Birkhoff coordinates: from a ray, from the sticky view, and at random in the chaotic sea."""

import math

import numpy as np

from engine.arguments import number_within, parse_stop
from engine.dynamics.billiard import billiard_of
from engine.errors import InputError
from engine.exact import parse_number
from engine.kernels.tracer import NOWHERE, PIECE, VX, VY, T, X, Y, next_collision
from engine.numerics import own_numerics
from engine.stop import Stop
from engine.table import Mushroom, check_table

_ON_THE_BOUNDARY = 1e-13  # a point this near counts as inside
_RETRACED = 1e-7  # sin θ holds the direction of a grazing ray to only half of a double's digits


@own_numerics
def start_from_ray(table: Mushroom, x: float, y: float, vx: float, vy: float) -> tuple[float, float]:
    """The (z, sin θ) of the last boundary point behind (x, y) on the ray with direction (vx, vy), of any length."""
    billiard = billiard_of(check_table(table))
    x, y, vx, vy = parse_number(x, "x"), parse_number(y, "y"), parse_number(vx, "vx"), parse_number(vy, "vy")
    if not _contains(table, x, y):
        raise InputError(f"the point ({x!r}, {y!r}) is outside the table; start inside it or on its boundary")
    largest = max(abs(vx), abs(vy))
    if largest == 0:
        raise InputError("the direction (vx, vy) must not be (0, 0)")
    vx, vy = vx / largest, vy / largest
    speed = math.hypot(vx, vy)
    vx, vy = vx / speed, vy / speed
    piece, start_x, start_y, behind = next_collision(billiard.boundary, NOWHERE, x, y, -vx, -vy)
    # A line that only touches the boundary has the outside behind it, at least at first.
    if piece == NOWHERE or not all(_contains(table, x - vx * t, y - vy * t) for t in (min(behind, 1e-9), behind / 2)):
        raise InputError(f"the ray through ({x!r}, {y!r}) only touches the table; aim it into the table")
    z, sin_theta = billiard.birkhoff(np.array([[piece, start_x, start_y, vx, vy, 0.0]]))
    # On a wall, or exactly past a corner, the way forward need not retrace the way back.
    ahead = billiard.trace(billiard.states(z, sin_theta)[0], 1, Stop())[0][-1]
    flight, reach = ahead[T], _RETRACED * max(behind, ahead[T], 1)
    if flight < behind - reach or math.dist(ahead[[X, Y]], (start_x + flight * vx, start_y + flight * vy)) > reach:
        raise InputError(f"the ray through ({x!r}, {y!r}) only touches a wall or a corner; move or turn it a little")
    return float(z[0]), float(sin_theta[0])


@own_numerics
def start_from_phase(table: Mushroom, phi: float, theta: float) -> tuple[float, float]:
    """The (z, sin θ) of a point (φ, θ) of the unfolded hat. φ counts modulo 2M, where M = 2απ is the arc's length."""
    arc = check_table(table).walls[0].z_end
    phi = parse_number(phi, "phi") % (2 * arc)
    sin_theta = math.sin(number_within(theta, "theta", -math.pi / 2, math.pi / 2))
    z, sin_theta = (phi, sin_theta) if phi <= arc else (2 * arc - phi, -sin_theta)
    return min(z, math.nextafter(arc, 0)), sin_theta


def in_island(table: Mushroom, states: np.ndarray) -> np.ndarray:
    """Which states are regular: on the arc or a base wall, with an angular momentum above ρ."""
    in_hat = np.array([wall.name == "arc" or wall.name.endswith("base") for wall in table.walls])
    momentum = states[:, X] * states[:, VY] - states[:, Y] * states[:, VX]
    rho = float(table.rho)
    return in_hat[states[:, PIECE].astype(np.intp)] & (np.abs(momentum) > rho) & (rho < 1)


def chaotic_starts(
    table: Mushroom, count: int, random: np.random.Generator, stop: Stop | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The (z, sin θ) of starts that are uniform outside the island."""
    billiard, size = billiard_of(table), max(count // 2, 2048)
    found = np.empty((2, 0))
    while found.shape[1] < count:
        parse_stop(stop).check()
        starts = np.array([random.uniform(0, table.perimeter, size), random.uniform(-1, 1, size)])
        found = np.hstack([found, starts[:, ~in_island(table, billiard.states(*starts))]])
    return found[0, :count], found[1, :count]


def mouth_corner(table: Mushroom) -> tuple[float, float]:
    """The right corner of the stem's mouth."""
    x, y = table.corners[-1].tolist()
    return float(table.rho) * x, float(table.rho) * y


def _contains(table: Mushroom, x: float, y: float) -> bool:
    (end_x, end_y), x = table.corners[-1].tolist(), abs(x)
    above_base = end_x * y - end_y * x
    if above_base >= -_ON_THE_BOUNDARY and math.hypot(x, y) <= 1 + _ON_THE_BOUNDARY:
        return True
    half_width, top = mouth_corner(table)
    bottom = min(0.0, top) - table.length
    if table.stem == "triangular":
        half_width *= (y - bottom) / (top - bottom)
    return above_base <= 0 and y >= bottom - _ON_THE_BOUNDARY and x <= half_width + _ON_THE_BOUNDARY
