"""What the fast flight's kernels share: the table's constants, and the layout of a bank of particles.

A particle is the line that it is on: its direction (VX, VY), its MOMENTUM ℓ = x·vy − y·vx about the origin, and the
CLOCK time at which that line passes nearest to the origin. Collisions map lines to lines, so no position is kept.

A bank is one flat array with a row for each field and a column, or lane, for each particle. Rows a fixed distance
apart let the compiler see that they don't overlap, which it must before it vectorises a loop over the lanes.
"""

from typing import NamedTuple

import numpy as np

from engine.kernels.jit import kernel

LANES = 256
_ROW = LANES + 8  # rows a power of two apart would compete for the same cache lines
VX, VY, MOMENTUM, CLOCK, STAY, ESCAPE, INDEX, BANK_SIZE = (np.uint64(row * _ROW) for row in range(8))

# STAY counts the rounds of the present stay: up from 0 in the hat, where 0 means before the arc, and down from −1 in
# the stem. From LONG on, either way, the lane waits for a skip, or for a new particle if it is DONE or LOST.
HAT, ARC, STEM = 0.0, 1.0, -1.0
LONG, DONE, LOST = 24.0, 100.0, 200.0

ASTRAY = 1e-6  # a particle that is this far outside the table is lost

# Only kernels call these, and they allocate nothing, which spares much of their compile time.
part = kernel(cache=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
inlined = kernel(cache=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, forceinline=True)


class Hat(NamedTuple):
    """A sector of angle `opening`, whose right corner is at (sine, cosine)."""

    rho: float
    opening: float
    sine: float
    cosine: float


class Stem(NamedTuple):
    """The convex cell below the line between the mouth's corners (±half_width, top). Each side is `wall` long."""

    half_width: float
    top: float
    bottom: float
    wall: float
    is_box: bool


@inlined
def lane_range(count: int) -> range:
    """Unsigned lane numbers, which numba does not test for counting from the end."""
    return range(np.uint64(count))
