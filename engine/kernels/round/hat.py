"""A few collisions in the hat for every lane, without a branch, by unfolding the hat across its base walls.

This is the image reconstruction of Dettmann and Georgiou, arXiv:1011.0782, section III A. The arc keeps ℓ, and turns a
line's direction by 2ψ, where cos ψ = |ℓ| and ψ is the angle between a chord and the arc. A lane whose line enters the
stem stops there. ℓ is kept bit for bit, and the direction to rounding. The plain twin is the tracer, in
tests/kernels/test_flight.py.
"""

import math
from functools import partial

from engine.kernels.round.state import CLOCK, DIRECTION_X, DIRECTION_Y, FRESH, IN_STEM, MOMENTUM, VISIT, HatGeometry
from engine.kernels.simd.memory import Particles
from engine.kernels.simd.trig import rotated
from engine.kernels.simd.vector import Mask, Vector, negated_where, only, where
from engine.kernels.simd.vectorize import vectorized
from engine.kernels.tolerances import LEAST_SIN, LOST_DISTANCE

_HALF_DISC_STEPS, _SECTOR_STEPS = 3, 2  # in an iteration
# The walls reach this far past the arc, so that no chord slips through a joint. That biases nothing, since the two
# reflections at a base wall's joint commute.
OVERLAP = 1e-13


def _sin_psi(momentum: Vector) -> Vector:
    return (1 - momentum * momentum).at_least(LEAST_SIN**2).call("sqrt")


def _counted(visit: Vector, stays_in_hat: Mask) -> Vector:
    """VISIT after this iteration."""
    return where(stays_in_hat, visit + 1, visit.at_most(IN_STEM))


@vectorized
def cross_half_disc(particles: Particles, hat: HatGeometry) -> None:
    """Unfolded across its base, a half disc is a whole one, and the mouth is a slit that a line enters either way.

    A line crosses the base at |ℓ/vy| from the origin, so it misses the slit while |vy| ≤ |ℓ|/ρ.
    """
    vx, vy = particles[DIRECTION_X], particles[DIRECTION_Y]
    momentum = particles[MOMENTUM]
    clock = particles[CLOCK]
    visit = particles[VISIT]
    sin = _sin_psi(momentum)
    x, y = sin * vx + momentum * vy, sin * vy - momentum * vx  # the next point on the arc
    at_corner = abs(momentum) * (1 / hat.rho) - hat.overlap
    in_hat = visit >= FRESH
    moves = in_hat & (abs(vy) <= at_corner) | visit.equals(FRESH)
    for _ in range(_HALF_DISC_STEPS):
        chord = only(moves, sin + sin)
        vx, vy = vx - chord * x, vy - chord * y
        x, y = x + chord * vx, y + chord * vy
        clock += chord
        moves &= abs(vy) <= at_corner
    mirror = only(in_hat, -vy)  # of the line's two images, keep the one that heads down
    particles[DIRECTION_X], particles[DIRECTION_Y] = vx, vy.flipped(mirror)
    particles[MOMENTUM] = momentum.flipped(mirror)
    particles[CLOCK] = clock
    particles[VISIT] = _counted(visit, moves)


def _cross_sector(particles: Particles, hat: HatGeometry, *, wide: bool) -> None:
    """Any other hat. Each line is mirrored so that it runs anticlockwise.

    The left base wall, followed by one more mirroring, turns it back by the hat's opening. In a hat that is wider
    than a half disc the arc always comes next after a base wall or the mouth, and a line can pass over the mouth.
    """
    vx, vy = particles[DIRECTION_X], particles[DIRECTION_Y]
    momentum = particles[MOMENTUM]
    clock = particles[CLOCK]
    visit = particles[VISIT]
    scale = 1.5 - 0.5 * (vx * vx + vy * vy)  # one Newton step to unit speed
    vx, vy = (vx * scale).flipped(momentum), vy * scale
    cos, sin = abs(momentum), _sin_psi(momentum)
    chord = sin + sin
    # The angles through which the arc and a base wall turn the direction.
    arc_cos, arc_sin = (cos + cos) * cos - 1, cos * chord
    base_cos, base_sin = hat.cosine * hat.cosine - hat.sine * hat.sine, -2 * hat.sine * hat.cosine
    if wide:
        base_cos, base_sin = rotated(arc_cos, arc_sin, base_cos, base_sin)
    at_rim = cos - OVERLAP
    at_corner = cos * (1 / hat.rho) - hat.overlap

    def ahead(vx: Vector, vy: Vector) -> tuple[Mask, Mask]:
        """Whether a line meets the base wall, and whether it enters the stem."""
        # It crosses the left radius at |ℓ|/left from the origin, and the right one at |ℓ|/right.
        left = -hat.sine * vy - hat.cosine * vx
        right = hat.sine * vy - hat.cosine * vx
        within_rim, within_corner = left > at_rim, left > at_corner
        if wide:
            return within_rim & ~within_corner, within_corner & (right < at_corner)
        return within_rim, within_corner

    is_fresh = visit.equals(FRESH)
    is_lost = visit.no_lanes()
    meets_base, enters = ahead(vx, vy)
    if wide:
        meets_base &= ~is_fresh
    moves = (visit >= FRESH) & ~enters | is_fresh
    for _ in range(_SECTOR_STEPS):
        next_vx, next_vy = rotated(vx, vy, where(meets_base, base_cos, arc_cos), where(meets_base, base_sin, arc_sin))
        vx, vy = where(moves, next_vx, vx), where(moves, next_vy, vy)
        momentum = negated_where(moves & meets_base, momentum)
        on_arc = moves if wide else moves & ~meets_base
        clock += only(on_arc, chord)
        is_below_corners = next_vx * cos + next_vy * sin > LOST_DISTANCE - hat.cosine
        is_lost |= on_arc & is_below_corners
        meets_base, enters = ahead(vx, vy)
        moves &= ~enters
    particles[DIRECTION_X], particles[DIRECTION_Y] = vx.flipped(momentum), vy
    particles[MOMENTUM] = momentum
    particles[CLOCK] = where(is_lost, math.nan, clock)
    particles[VISIT] = _counted(visit, moves)


cross_narrow_sector = vectorized(partial(_cross_sector, wide=False))
cross_wide_sector = vectorized(partial(_cross_sector, wide=True))
