"""Initial conditions that are uniform in (z, sin θ) outside the known islands, on any table and without trigonometry.

A cubic turns z into a point near its wall, and Newton's method puts that on the wall. The density of z is then off by
about 10⁻⁶ in the mean. The islands are left out by rejection. tests/kernels/test_plane_flight.py holds the starts to
those that the same random numbers give by the table's own coordinates.
"""

import numpy as np

from engine.kernels.cpu import WIDTH
from engine.kernels.jit import inlined, kernel, subroutine
from engine.kernels.plane import arrays
from engine.kernels.plane.arrays import CUBIC, FACET_PIECE_LABEL, PX, PY, SENSE, Facets
from engine.kernels.plane.collide import GRAZING, gradient, ray_of
from engine.kernels.plane.cubics import Polynomial, onto_cubic
from engine.kernels.plane.state import SPARE
from engine.kernels.random import uniform
from engine.kernels.scalar.tracer import PIECE, STATE_SIZE, VX, VY, X, Y
from engine.kernels.simd.lanes import LANES, check_lanes
from engine.kernels.simd.memory import LABEL, Lookup, Particles, Row, SharedArray, SharedLookup
from engine.kernels.simd.vector import Mask, Vector, only, where
from engine.kernels.simd.vectorize import lowest_bit, vectorized

# A slot of the queue has its particle's number in the batch, and the random numbers spent on rejected starts.
QUEUED_NUMBER, USED_DRAWS = SPARE, SPARE + 1
# Two random numbers, of which the second becomes sin θ, and the label of the facet that the first falls in.
_PLACE, SINE, _FACET = range(SPARE + 2, SPARE + 5)


@subroutine
def draw_starts(
    queue: np.ndarray, slots: int, seed: np.uint64, first: int | np.int64, facets: Facets, pieces: Lookup
) -> int:
    """Draw a start for each of the `slots`, and return those that are accepted. Drawing those again repeats them."""
    check_lanes(queue)
    if WIDTH == 8:  # AVX-512 multiplies vectors of integers, and hashes all the slots sooner than it would pick some
        for slot in range(LANES):
            _draw_numbers(queue, slot, seed, first)
    else:
        undrawn = slots
        while undrawn:
            _draw_numbers(queue, lowest_bit(undrawn), seed, first)
            undrawn &= undrawn - 1
    unplaced = slots
    while unplaced:
        slot = lowest_bit(unplaced)
        unplaced &= unplaced - 1
        place = queue[_PLACE, slot]
        facet = np.uint32(facets.guide[np.uint64(np.int64(place * len(facets.guide)))])
        while place >= facets.ends[facet]:
            facet = np.uint32(facet + 1)
        queue[_FACET, slot] = LABEL + facet
        queue[PIECE, slot] = facets.rows[facet, FACET_PIECE_LABEL]
    _place_near_wall(queue, slots, facets.rows)
    if pieces.rows.shape[1] == arrays.CONIC_COLUMNS:
        _place_on_wall(queue, slots, pieces)
    else:
        _place_among_cubics(queue, slots, pieces.rows)
    return aim(queue, slots, pieces)


@inlined
def _draw_numbers(queue: np.ndarray, slot: int, seed: np.uint64, first: int | np.int64) -> None:
    particle = first + np.int64(queue[QUEUED_NUMBER, slot])
    draw = np.int64(queue[USED_DRAWS, slot])
    queue[_PLACE, slot] = uniform(seed, particle, draw)
    queue[SINE, slot] = uniform(seed, particle, draw + 1)


@kernel(_nrt=False, no_rewrites=True)
def fill_starts(
    queue: np.ndarray, seed: np.uint64, numbers: np.ndarray, facets: Facets, pieces: Lookup, states: np.ndarray
) -> None:
    """Fill `states` with the starts of the particles that have these `numbers`."""
    for first in range(0, len(numbers), LANES):
        undrawn = 0
        for slot in range(min(len(numbers) - first, LANES)):
            queue[QUEUED_NUMBER, slot] = numbers[first + slot]
            queue[USED_DRAWS, slot] = 0
            undrawn |= 1 << slot
        while undrawn:
            accepted = draw_starts(queue, undrawn, seed, np.int64(0), facets, pieces)
            undrawn ^= accepted
            while accepted:
                slot = lowest_bit(accepted)
                accepted &= accepted - 1
                for row in range(STATE_SIZE):
                    states[first + slot, row] = queue[row, slot]


@vectorized
def _place_near_wall(queue: Particles, facets: SharedArray) -> None:
    """X and Y get a point that is nearly on the piece, as seen from the piece's start, and SINE gets sin θ."""
    facet = facets.gather(queue.indices(_FACET))
    fraction = (queue[_PLACE] - facet(arrays.FACET_START)) * facet(arrays.FACET_RATE)
    dx, dy = facet(CUBIC), facet(CUBIC + 1)
    for column in range(CUBIC + 2, SENSE, 2):
        dx, dy = dx * fraction + facet(column), dy * fraction + facet(column + 1)
    queue[X], queue[Y] = dx, dy
    queue[SINE] = (2 * queue[SINE] - 1) * (1 - GRAZING**2) * facet(SENSE)


@vectorized
def _place_on_wall(queue: Particles, pieces: SharedLookup) -> None:
    """Put the point on the piece by Newton's method. VX and VY get the gradient there."""
    wall = pieces.rows_of(queue, PIECE)
    _set_place(queue, wall, *_onto_conic(wall, queue[X], queue[Y]))


@vectorized
def _place_among_cubics(queue: Particles, pieces: SharedArray) -> None:
    wall = pieces.gather(queue.indices(PIECE))
    dx, dy = queue[X], queue[Y]
    x, y = (Polynomial(dx.like(0), *(wall(arrays.POWERS + 2 * k + axis) for k in range(3))) for axis in (0, 1))
    choices = zip(onto_cubic(x, y, dx, dy), _onto_conic(wall, dx, dy), strict=True)
    _set_place(queue, wall, *(where(wall(arrays.IS_CUBIC) > 0, *choice) for choice in choices))


def _onto_conic(wall: Row, dx: Vector, dy: Vector) -> tuple[Vector, Vector, Vector, Vector]:
    for _ in range(2):
        gx, gy, depth = gradient(wall, dx, dy)
        step = -0.5 * depth / (gx * gx + gy * gy)
        dx, dy = dx + step * gx, dy + step * gy
    return dx, dy, gx, gy


def _set_place(queue: Particles, wall: Row, dx: Vector, dy: Vector, gx: Vector, gy: Vector) -> None:
    queue[X], queue[Y] = wall(PX) + dx, wall(PY) + dy
    queue[VX], queue[VY] = gx, gy


@vectorized
def aim(queue: Particles, pieces: SharedLookup) -> Mask:
    """Turn the gradient into the velocity. Gives the lanes that are outside the islands."""
    wall = pieces.rows_of(queue, PIECE)
    x, y, gx, gy = ray_of(queue)
    sin = queue[SINE]
    cos = (1 - sin * sin).call("sqrt")
    scale = 1 / (gx * gx + gy * gy).call("sqrt")
    vx, vy = (sin * gy + cos * gx) * scale, (cos * gy - sin * gx) * scale
    queue[VX], queue[VY] = vx, vy
    dx, dy = x - wall(arrays.ROOM_X), y - wall(arrays.ROOM_Y)
    momentum = dx * vy - dy * vx
    along_foci = wall(arrays.FOCUS_X) * vx + wall(arrays.FOCUS_Y) * vy
    caustic_squared = momentum * momentum + along_foci * along_foci
    is_regular = (caustic_squared < wall(arrays.INNER_SQUARED)) | (caustic_squared > wall(arrays.REACH_SQUARED))
    in_island = is_regular & ~(dx * wall(arrays.INWARD_X) + dy * wall(arrays.INWARD_Y) < 0.0)
    queue[USED_DRAWS] += only(in_island, 2.0)
    return ~in_island
