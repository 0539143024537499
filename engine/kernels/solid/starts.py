"""Initial conditions that are uniform over the solid's surface, with Lambert's cosine law, and outside the island.

A face is chosen by its measure, and a point of it is rejected if it is in one of the stem's openings. The plain twin
is tests/kernels/solid_twin.py, which rejects from the whole surface.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import kernel
from engine.kernels.scalar.tracer_3d import BOX, CELL, HAT, RX, RY, RZ, SOLID_STATE_SIZE, STEM, TIME, VX, VY, VZ, Body
from engine.kernels.simd.draws import draw_uniform
from engine.kernels.simd.lanes import ALL_LANES, check_lanes
from engine.kernels.simd.memory import LABEL, Particles, SharedArray
from engine.kernels.simd.trig import cos_sin, rotated
from engine.kernels.simd.vector import Mask, Vector, only
from engine.kernels.simd.vectorize import vectorized
from engine.kernels.solid.cells import motion_of

# A start's random numbers: for its face and u, for a, for sin²θ, and for its azimuth about the normal. Then its face.
_RANDOM_U, _RANDOM_A, _RANDOM_SIN, _RANDOM_SPIN, _FACE = range(SOLID_STATE_SIZE, SOLID_STATE_SIZE + 5)
_DRAWS = 4

_HAT_FLOOR, _CEILING, _FACES = 1, 3, 9  # two rows of `faces`, and their number


class _Face(NamedTuple):
    """A part of the surface, in which two coordinates u and a are uniform from 0 to 1.

    Its outward normal has the z of up + u·up_by, and the azimuth of turn + a·turn_by in turns. Its point is `radius`
    along that normal's level part, (u − ½)·out_by further out and (a − ½)·side_by sideways, at z = level + u·level_by.
    sin²θ is uniform up to `widest`.
    """

    cell: float
    up: float = 0
    up_by: float = 0
    turn: float = 0
    turn_by: float = 0
    radius: float = 0
    out_by: float = 0
    side_by: float = 0
    level: float = 0
    level_by: float = 0
    widest: float = 1
    unused: float = 0  # `gather` needs an even number of columns


# A row of `faces` has the fraction of the starts before it, how often its own fits into them, and then its `_Face`.
_BEGINS, _RATE, _FIELDS = range(3)


def faces_of(body: Body) -> np.ndarray:
    """The sea's starts on the hat's floor are the dome's chords that meet it, so the dome is listed for both."""
    rho, length, base, depth = body
    dome = _Face(HAT, up_by=1, turn_by=1, radius=1, level_by=1, widest=rho**2)
    measured = [
        (math.tau * rho**2, dome),
        (math.tau * rho**2, dome),
        (math.tau * rho * length, _Face(STEM, turn_by=1, radius=rho, level_by=-length)),
        (base**2, _Face(BOX, up=1, out_by=base, side_by=base, level=-length)),
        (base**2, _Face(BOX, up=-1, out_by=base, side_by=base, level=-length - depth)),
    ]
    for side in range(4):
        wall = _Face(BOX, turn=side / 4, radius=base / 2, side_by=base, level=-length, level_by=-depth)
        measured.append((base * depth, wall))
    measures, faces = map(np.array, zip(*measured, strict=True))
    fractions = measures / measures.sum()
    return np.c_[fractions.cumsum() - fractions, 1 / fractions, faces]


@kernel(_nrt=False, no_rewrites=True)
def draw_solid_starts(queue: np.ndarray, body: Body, faces: np.ndarray, seed: np.uint64, first: int) -> None:
    """Fill every lane of the queue, with the particles from number `first` on."""
    check_lanes(queue)
    undrawn = ALL_LANES
    draw = np.int64(0)  # a literal would compile `uniform` a second time
    while undrawn:
        draw_uniform(queue, undrawn, _RANDOM_U, _DRAWS, seed, first, draw)
        _choose_face(queue, undrawn, faces)
        _spin(queue, undrawn)
        _place(queue, undrawn, faces)
        undrawn = _reject(queue, undrawn, body)
        draw += _DRAWS


@vectorized
def _choose_face(queue: Particles, faces: SharedArray) -> None:
    place = queue[_RANDOM_U]
    label = place.like(LABEL)
    for face in range(1, _FACES):
        label += only(place >= faces.at(face, _BEGINS), 1)
    queue[_FACE] = label


@vectorized
def _spin(queue: Particles) -> None:
    """VX and VY get the direction within the tangent plane."""
    queue[VX], queue[VY] = cos_sin(queue[_RANDOM_SPIN])


@vectorized
def _place(queue: Particles, faces: SharedArray) -> None:
    row = faces.gather(queue.indices(_FACE))

    def face(field: str) -> Vector:
        return row(_FIELDS + _Face._fields.index(field))

    u = ((queue[_RANDOM_U] - row(_BEGINS)) * row(_RATE)).at_most(1)
    a = queue[_RANDOM_A]
    sin_squared = queue[_RANDOM_SIN] * face("widest")
    sin, cos = sin_squared.call("sqrt"), (1 - sin_squared).call("sqrt")
    up = face("up") + u * face("up_by")
    out = (1 - up * up).call("sqrt")
    azimuth = cos_sin(face("turn") + a * face("turn_by"))
    from_axis = face("radius") * out + (u - 0.5) * face("out_by")
    queue[RX], queue[RY] = rotated(from_axis, (a - 0.5) * face("side_by"), *azimuth)
    queue[RZ] = face("level") + u * face("level_by")
    outward, queue[VZ] = rotated(-cos, sin * queue[VX], out, up)
    queue[VX], queue[VY] = rotated(outward, sin * queue[VY], *azimuth)
    queue[CELL] = face("cell")
    queue[TIME] = a.like(0)


@vectorized
def _reject(queue: Particles, body: Body) -> Mask:
    """Take the starts of the hat's floor down to it. Gives those that miss it, and those in the stem's openings."""
    x, y, z, vx, vy, vz = motion_of(queue)
    on_floor = queue[_FACE].equals(LABEL + _HAT_FLOOR)
    on_ceiling = queue[_FACE].equals(LABEL + _CEILING)
    flight = only(on_floor, -z / vz)
    x, y = x + flight * vx, y + flight * vy
    queue[RX], queue[RY], queue[RZ] = x, y, only(~on_floor, z)
    square = x * x + y * y
    in_opening = (on_floor | on_ceiling) & (square < body.rho * body.rho)
    return in_opening | on_floor & ~((vz < 0) & (square < 1))
