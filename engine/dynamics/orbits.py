"""Single orbits and escape times, from the plain tracer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine import limits
from engine.arguments import count_within, number_within, parse_stop
from engine.dynamics.arguments import parse_start
from engine.dynamics.billiard import billiard_of, slices, times_of_escape
from engine.dynamics.starts import in_island
from engine.dynamics.unfolding import unfold
from engine.errors import InputError
from engine.kernels.tracer import ESCAPED, FLYING, LOST, PIECE, T, X, Y
from engine.numerics import own_numerics
from engine.stop import Stop
from engine.table import Mushroom, check_table

COLLISIONS_MAX = 10**6  # of an orbit that is kept whole


@dataclass(frozen=True, eq=False)
class Orbit:
    """An orbit's collisions, with the start in row 0.

    `phi` and `theta` place each collision with the arc in the sticky view, and are nan on the other walls. The
    `unfolded_` arrays are the path in the hat reflected across its base walls. They have a length of their own, since
    they also hold each crossing of the stem's mouth, and x and y are nan between an entry and the next exit.
    `kind` is "regular", "chaotic", "escaped" or "lost".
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


@own_numerics
def trace_orbit(
    table: Mushroom, z: float, sin_theta: float, *, collisions: int = 2000, stop: Stop | None = None
) -> Orbit:
    """The orbit of the start (z, sin θ), until it escapes or has made `collisions`."""
    billiard, stop = billiard_of(check_table(table)), parse_stop(stop)
    first_z, first_sin = parse_start(table, z, sin_theta)
    start = billiard.states(first_z, first_sin)
    path, fate = billiard.trace(start[0], count_within(collisions, "collisions", 0, COLLISIONS_MAX), stop)
    t, x, y, along, sines, phi, theta = np.empty((7, len(path)))
    for rows in slices(len(path), stop):
        t[rows], x[rows], y[rows] = path[rows, [T, X, Y]].T
        along[rows], sines[rows] = billiard.birkhoff(path[rows])
        along[0], sines[0] = first_z[0] % table.perimeter, first_sin[0]  # as given, without rounding
        phi[rows], theta[rows] = np.where(path[rows, PIECE] == 0, _phase(table, along[rows], sines[rows]), np.nan)
    staying = "regular" if in_island(table, start)[0] else "chaotic"
    kind = {ESCAPED: "escaped", LOST: "lost"}.get(fate, staying)
    escape_time = float(t[-1]) if fate == ESCAPED else None
    return Orbit(t, x, y, along, sines, phi, theta, *unfold(table, path, stop), kind, escape_time)


def escape_times(
    table: Mushroom, z: ArrayLike, sin_theta: ArrayLike, t_max: float, stop: Stop | None = None
) -> np.ndarray:
    """When each start escapes, collision by collision: inf if it is still there at `t_max`, and nan if it is lost."""
    billiard = billiard_of(check_table(table))
    t_max = number_within(t_max, "t_max", 0, limits.TIME_MAX)
    along, sines = np.broadcast_arrays(np.asarray(z, float), np.asarray(sin_theta, float))
    if not (np.all((along >= 0) & (along <= table.perimeter)) and np.all(np.abs(sines) <= 1)):
        raise InputError(f"each z must be from 0 to {table.perimeter}, and each sin_theta from -1 to 1")
    states = billiard.states(along.ravel(), sines.ravel())
    chaotic = ~in_island(table, states)
    states, fates = states[chaotic], np.full(np.count_nonzero(chaotic), FLYING, np.uint8)
    billiard.advance(states, fates, t_max, parse_stop(stop))
    times = np.full(along.size, np.inf)
    times[chaotic] = times_of_escape(states, fates)
    return times.reshape(along.shape)


def _phase(table: Mushroom, z: np.ndarray, sin_theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (φ, θ) of collisions with the arc. A clockwise one belongs to the mirror image of the hat."""
    return np.where(sin_theta >= 0, z, 2 * table.walls[0].z_end - z), np.arcsin(np.abs(sin_theta))
