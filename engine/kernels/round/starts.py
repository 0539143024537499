"""The round kernel's initial conditions: rejection sampling of the chaotic ones, and Birkhoff coordinates to lines.

tests/kernels/test_flight.py holds the drawn ones to a plain rejection from the whole boundary.
"""

import math

from engine.kernels.round.state import (
    CLOCK,
    DIRECTION_X,
    DIRECTION_Y,
    FRESH,
    IN_HAT,
    IN_STEM,
    MOMENTUM,
    VISIT,
    HatGeometry,
    StemGeometry,
)
from engine.kernels.simd.memory import Particles, SharedArray
from engine.kernels.simd.vector import Mask, Vector, only, where
from engine.kernels.simd.vectorize import vectorized

# On its way to becoming a line, a start uses the line's rows: for two random numbers, and then for (z, sin θ).
RANDOM_Z, RANDOM_SIN = MOMENTUM, CLOCK  # which are adjacent
DRAWS = 2
START_Z, START_SIN = DIRECTION_X, DIRECTION_Y

# The rows of `sides` are the straight walls in order of z. One that the table lacks starts where the next one does.
SIDE_NAMES = ("left base", "left stem", "foot", "right stem", "right base")
_LEFT_STEM, _RIGHT_STEM, _RIGHT_BASE = map(SIDE_NAMES.index, ("left stem", "right stem", "right base"))
# Their columns are the wall's first z, its unit tangent t, and p × t and p·t at its first point p.
_FIRST_Z, TANGENT_X, TANGENT_Y, _DISTANCE, _ALONG, _SIDE_COLUMNS = range(6)

_GRAZING = 1e-8  # the least cos θ, at which sin θ already rounds to 1
_TERMS = 9  # of each Taylor series


def _cos_sin(angle: Vector) -> tuple[Vector, Vector]:
    """For |angle| ≤ π, from the series at a quarter of it."""
    quarter = 0.25 * angle
    cos = sin = angle.like(0)
    for n in reversed(range(_TERMS)):
        cos = cos * (quarter * quarter) + (-1) ** n / math.factorial(2 * n)
        sin = sin * (quarter * quarter) + (-1) ** n / math.factorial(2 * n + 1)
    sin *= quarter
    for _ in range(2):
        cos, sin = cos * cos - sin * sin, (cos + cos) * sin
    return cos, sin


@vectorized
def to_lines(queue: Particles, hat: HatGeometry, stem: StemGeometry, sides: SharedArray) -> None:
    """Turn each lane's (z, sin θ) into its line. The clock of a regular start is inf, so it survives at once."""
    z, sin = queue[START_Z], queue[START_SIN]
    cos = ((1 - sin) * (1 + sin)).call("sqrt").at_least(_GRAZING)
    arc_cos, arc_sin = _cos_sin(z - 0.5 * hat.opening)
    wall = [sides.at(0, column) for column in range(_SIDE_COLUMNS)]
    for side in range(1, len(SIDE_NAMES)):
        is_reached = z >= sides.at(side, _FIRST_Z)
        wall = [where(is_reached, sides.at(side, column), earlier) for column, earlier in enumerate(wall)]
    on_arc = z < hat.opening
    tx, ty = where(on_arc, -arc_cos, wall[TANGENT_X]), where(on_arc, -arc_sin, wall[TANGENT_Y])
    distance = where(on_arc, 1, wall[_DISTANCE])
    along = where(on_arc, 0, wall[_ALONG] + (z - wall[_FIRST_Z]))

    in_stem = (z >= sides.at(_LEFT_STEM, _FIRST_Z)) & (z < sides.at(_RIGHT_BASE, _FIRST_Z))
    clearance = only(in_stem, stem.clearance).flipped(z - sides.at(_RIGHT_STEM, _FIRST_Z))
    momentum = distance * sin + (along * cos + clearance)
    is_regular = ~in_stem & (abs(momentum) > hat.rho)
    queue[DIRECTION_X], queue[DIRECTION_Y] = sin * tx - cos * ty, sin * ty + cos * tx
    queue[MOMENTUM] = momentum
    queue[CLOCK] = where(is_regular, math.inf, distance * cos - along * sin)
    queue[VISIT] = where(in_stem, IN_STEM, where(on_arc | (hat.cosine > 0), IN_HAT, FRESH))


@vectorized
def propose(queue: Particles, hat: HatGeometry, sides: SharedArray) -> Mask:
    """Turn the random numbers into a uniform start on a set a little larger than the chaotic one. True to reject it.

    On the arc that set is |sin θ| < ρ, and in the stem it is everything. On a base wall at the radius r it is
    1 − |sin θ| < (ρ/r)², in which 1/r is uniform.
    """
    rho = hat.rho
    stem_start, stem_end = sides.at(_LEFT_STEM, _FIRST_Z), sides.at(_RIGHT_BASE, _FIRST_Z)
    # The measures of the set's parts are laid end to end: the arc, the stem, and the two base walls.
    arc = rho * hat.opening
    base = rho * (1 - rho)
    before_bases = arc + (stem_end - stem_start)
    place = queue[RANDOM_Z] * (before_bases + 2 * base)
    sin = 2 * queue[RANDOM_SIN] - 1
    on_arc, on_base = place < arc, place > before_bases

    rightward = place - (before_bases + base)
    nearness = rho + abs(rightward) * (1 / rho)  # ρ/r
    from_corner = rho / nearness - rho
    slack = abs(sin) * nearness * nearness  # 1 − |sin θ|
    base_z = where(rightward < 0, stem_start - from_corner, stem_end + from_corner)
    queue[START_Z] = where(on_arc, place * (1 / rho), where(on_base, base_z, stem_start + (place - arc)))
    queue[START_SIN] = where(on_arc, rho * sin, where(on_base, (1 - slack).flipped(sin), sin))
    return on_base & (abs(sin) * (2 - slack) > 1)
