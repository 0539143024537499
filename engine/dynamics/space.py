"""Single orbits in a solid, from its plain tracer."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arguments import count_within, parse_stop
from engine.dynamics.orbits import COLLISIONS_MAX
from engine.errors import InputError
from engine.exact import parse_number
from engine.kernels.scalar.tracer_3d import (
    BOX,
    CELL,
    HAT,
    HOLE,
    NO_CELL,
    RX,
    RY,
    RZ,
    SOLID_STATE_SIZE,
    STEM,
    TIME,
    VX,
    VZ,
    Body,
    follow_in_solid,
)
from engine.kernels.simd.lanes import lane_array
from engine.kernels.solid.cells import SOLID_ROWS
from engine.kernels.solid.starts import draw_solid_starts, faces_of
from engine.numerics import own_numerics
from engine.shapes.table import Table, check_table
from engine.stop import Stop

_ON_THE_DOME = 1e-9
_NUDGE = 1e-13 * np.sqrt([1, 2, 3])  # of a neighbour's direction, along no symmetry of a table
_APART = 1e-3  # a distance that such a neighbour of a regular orbit does not reach
_HORIZONS = (500, 20_000)  # collisions of the test for chaos, which most orbits pass within the first


@dataclass(frozen=True, eq=False)
class SolidOrbit:
    """An orbit's collisions, with the start in row 0. Here z is the height.

    `phi`, `theta`, `room` and `kind` are those of an `Orbit`.
    """

    t: np.ndarray
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    phi: np.ndarray
    theta: np.ndarray
    room: np.ndarray
    kind: str
    escape_time: float | None


def body_of(table: Table) -> tuple[Body, np.ndarray]:
    """The table and its holes, as the kernels take them."""
    if not (solid := check_table(table).solid):
        raise InputError(f"this needs a table in space, which the {table.shape} table is not")
    return Body(*solid), np.array(table.holes, float).reshape(-1, 2)


def states_of(body: Body, rays: np.ndarray) -> np.ndarray:
    """The tracer's states at t = 0, from rows (x, y, z, vx, vy, vz) in the solid."""
    points = rays[:, :3]
    z = points[:, 2]
    headings = rays[:, 3:] / abs(rays[:, 3:]).max(axis=1, keepdims=True)  # so that no square overflows
    headings /= np.linalg.norm(headings, axis=1, keepdims=True)
    is_beside = np.hypot(points[:, 0], points[:, 1]) > body.rho * (1 + 1e-9)
    cell = np.where(is_beside, np.where(z > -body.length / 2, HAT, BOX), STEM)
    is_above = (z > 0) | ((z == 0) & (headings[:, 2] >= 0))
    return np.c_[points, headings, np.zeros(len(z)), np.select([is_above, z <= -body.length], [HAT, BOX], cell)]


@own_numerics
def trace_ray(
    table: Table,
    x: float,
    y: float,
    z: float,
    vx: float,
    vy: float,
    vz: float,
    *,
    collisions: int = 2000,
    stop: Stop | None = None,
) -> SolidOrbit:
    """The orbit from a point of a solid, heading along (vx, vy, vz), until it escapes or has made `collisions`."""
    body, holes = body_of(table)
    most = count_within(collisions, "collisions", 0, COLLISIONS_MAX)
    ray = list(map(parse_number, (x, y, z, vx, vy, vz), ("x", "y", "z", "vx", "vy", "vz")))
    assert table.solid
    table.solid.check_ray(*ray)
    parse_stop(stop).check()
    state = states_of(body, np.array([ray]))
    path = np.empty((most + 1, SOLID_STATE_SIZE))
    path[0] = state[0]
    path = path[: 1 + follow_in_solid(body, holes, state, math.inf, most, path[1:])]
    points = path[:, RX : RZ + 1]
    momenta = np.cross(points, path[:, VX : VZ + 1])
    on_dome = (path[:, CELL] == HAT) & (np.linalg.norm(points, axis=1) > 1 - _ON_THE_DOME)
    phi, theta = np.where(on_dome, _phase(points, momenta), np.nan)
    is_regular = path[0, CELL] == HAT and body.rho < 1 and math.hypot(*momenta[0]) > body.rho
    if path[-1, CELL] in (HOLE, NO_CELL):
        kind = "escaped" if path[-1, CELL] == HOLE else "lost"
    elif is_regular:
        kind = "regular"
    else:
        kind = "chaotic" if any(_separates(body, path[0], horizon) for horizon in _HORIZONS) else "undecided"
    escape_time = float(path[-1, TIME]) if kind == "escaped" else None
    return SolidOrbit(
        path[:, TIME], path[:, RX], path[:, RY], path[:, RZ], phi, theta, on_dome.astype(int), kind, escape_time
    )


def _separates(body: Body, start: np.ndarray, collisions: int) -> bool:
    """Whether a neighbour on each side leaves the orbit, with the holes closed. An edge would part only one of them."""
    paths = np.full((3, collisions, SOLID_STATE_SIZE), np.nan)
    for path, side in zip(paths, (0, 1, -1), strict=True):
        state = start[None].copy()
        state[0, VX : VZ + 1] += side * _NUDGE
        follow_in_solid(body, np.empty((0, 2)), state, math.inf, collisions, path)
    points = paths[:, :, RX : RZ + 1]
    return bool((abs(points[1:] - points[0]) > _APART).any(axis=(1, 2)).all())


def ray_of_particle(table: Table, seed: int, number: int) -> np.ndarray:
    """The start of one of a run's numbered particles, as `trace_ray` takes it."""
    body, _ = body_of(table)
    queue = lane_array(SOLID_ROWS)
    draw_solid_starts(queue, body, faces_of(body), np.uint64(seed), number)
    ray = queue[:TIME, 0].copy()
    if ray[RZ] == 0:  # the kernel's hat has no floor
        ray[VZ] = abs(ray[VZ])
    return ray


def lasts(table: Table, ray: np.ndarray, t: float, flights: int) -> bool:
    """Whether the plain tracer still has this ray inside at time t, within so many flights."""
    body, holes = body_of(table)
    states = states_of(body, ray[None])
    follow_in_solid(body, holes, states, t, flights, np.empty((0, SOLID_STATE_SIZE)))
    return bool(states[0, TIME] > t and states[0, CELL] != NO_CELL)


def _phase(points: np.ndarray, momenta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """φ runs in the orbit's plane from where it rises through z = 0, and is π further on if that is at x < 0."""
    size = np.linalg.norm(momenta, axis=1)
    rising_x, rising_y = -momenta[:, 1], momenta[:, 0]
    phi = np.arctan2(points[:, 2] * size, points[:, 0] * rising_x + points[:, 1] * rising_y)
    return phi + math.pi * (rising_x < 0), np.arcsin(np.minimum(size, 1))
