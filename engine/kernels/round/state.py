"""The round kernel's table, and the rows of its particles' state.

The hat has the radius 1 and its centre at the origin. A particle is stored as the *line* that it is on: its direction
v, its angular momentum ℓ = x·vy − y·vx about the origin, and its *clock*, the time at which the line passes nearest to
the origin. Collisions map lines to lines, so no position is kept and no wall is searched for.
"""

from typing import NamedTuple

import numpy as np

from engine.kernels.simd.lanes import Constant

DIRECTION_X, DIRECTION_Y, MOMENTUM, CLOCK, LINE_SIZE = range(5)
VISIT = LINE_SIZE
# The rows of `timing.py`: when the present visit to each part began, and the longest so far. At the time OVERDUE some
# visit first outlasted the lane's LIMIT.
HAT_SINCE, STEM_SINCE, HAT_LONGEST, STEM_LONGEST, LIMIT, OVERDUE, ROUND_ROWS = range(VISIT + 1, VISIT + 8)

# VISIT counts the iterations of the present visit: up from IN_HAT, and down from IN_STEM.
IN_HAT, IN_STEM = 1.0, -1.0
FRESH = 0.0  # in the hat, on a line that has just left the stem or a base wall, and so cannot enter the stem yet
SKIP_AFTER = 24.0  # so many iterations, either way, and the rest of the visit is skipped
IN_HOLE = 100.0  # on the line that leads into a hole


class HatGeometry(NamedTuple):
    """A sector of the angle `opening`, with its right corner at (sine, cosine) of half that angle.

    So cosine is 0 for a half disc. The mouth's corners are at the radius ρ.
    """

    rho: Constant
    opening: Constant
    sine: Constant
    cosine: Constant
    overlap: Constant  # of the mouth and the arc, where no base wall lies between them


class StemGeometry(NamedTuple):
    """The convex cell from y = `bottom` up to the line between the mouth's corners (±half_width, top).

    Its right side is `wall` long and rises in the direction (sine, cosine), so sine is 0 for a rectangle.
    """

    half_width: Constant
    top: Constant
    bottom: Constant
    wall: Constant
    sine: Constant
    cosine: Constant
    clearance: Constant  # of a line from a triangle's tip, so that rounding cannot move it to the other side


class RoundTable(NamedTuple):
    """`sides` are the straight walls of `starts.py`, and `holes` has rows (from, to) up the stem's right side."""

    hat: HatGeometry
    stem: StemGeometry
    sides: np.ndarray
    holes: np.ndarray
