"""The stem for every lane, without a branch. Both kinds are unfolded, so that the particle flies straight.

A particle that escapes is left on its last line, which leads to the hole. Both kernels return the lanes that need more
than another round.
"""

import math

import numpy as np

from engine.kernels.lanes import (
    ASTRAY,
    CLOCK,
    ESCAPED,
    FRESH,
    LANES,
    LONG,
    MOMENTUM,
    PACK_LANES,
    STAY,
    VX,
    VY,
    Stem,
    inlined,
    part,
)
from engine.kernels.pack import (
    WIDTH,
    Pack,
    bits,
    ceil,
    copies,
    flipped,
    fma,
    least,
    load,
    most,
    only,
    rint,
    store,
    where,
)

_SLOWEST = 1e-100  # stands in for a divisor that is 0


@inlined
def time_to_hole(stem: Stem, vx: float, vy: float, momentum: float) -> float:
    """How long after its CLOCK a line meets the right wall."""
    x, y = stem.half_width - stem.wall * stem.sine, stem.bottom
    approach = stem.cosine * vx - stem.sine * vy
    along = (x * vy - y * vx - momentum) / (approach if approach > _SLOWEST else _SLOWEST)
    along = stem.wall if along > stem.wall else -stem.wall if along < -stem.wall else along
    return (x + along * stem.sine) * vx + (y + along * stem.cosine) * vy


@inlined
def _settle(
    bank: np.ndarray, lane: int, stem: Stem, until: float, vx: Pack, vy: Pack, momentum: Pack, clock: Pack, stay: Pack
) -> int:
    beside_mouth = fma(vy, -stem.half_width, abs(fma(vx, stem.top, momentum)))
    clock = where((stay == FRESH) & (beside_mouth > ASTRAY), math.nan, clock)
    store(bank, VX + lane, vx)
    store(bank, VY + lane, vy)
    store(bank, MOMENTUM + lane, momentum)
    store(bank, CLOCK + lane, clock)
    store(bank, STAY + lane, stay)
    return (bits((abs(stay) < LONG) & (clock < until)) ^ PACK_LANES) << lane


@part
def cross_box(bank: np.ndarray, busy: int, stem: Stem, holes: np.ndarray, until: float) -> int:
    """A whole stay in a rectangular stem, however many collisions it has."""
    period = 4 * stem.half_width
    per_period, waiting = 1 / period, 0
    for lane in range(0, LANES, WIDTH):
        if not busy >> lane & PACK_LANES:
            continue
        vx, vy, momentum = load(bank, VX + lane), load(bank, VY + lane), load(bank, MOMENTUM + lane)
        # Mirrored, the line runs up and to the right, with the foot at y = 0 and the mouth at ±wall. It passes through
        # (period·(offset + rate·y), y), and its collision n with the right wall is at x = period·(first + n).
        across, up = abs(vx), most(abs(vy), _SLOWEST)
        about_foot = flipped(flipped(fma(vx, stem.bottom, momentum), vx), vy)
        per_up = per_period / up
        offset, rate, first = about_foot * per_up, across * per_up, 0.5 - flipped(0.25, vx)
        behind, landing = offset - first, copies(math.inf)
        hole = np.uint64(0)
        while holes[hole, 1]:
            start, end = holes[hole, 0], holes[hole, 1]
            hole += np.uint64(1)
            falling, rising = most(ceil(fma(rate, -end, behind)), 0.0), most(ceil(fma(rate, start, behind)), 0.0)
            rising = where(rising <= fma(rate, end, behind), rising, math.inf)
            landing = least(landing, where(falling <= fma(rate, -start, behind), falling, rising))

        stay, escapes = load(bank, STAY + lane), landing < math.inf
        inside = stay < FRESH
        periods = where(escapes, landing + (first - 0.25), 0.5 * rint(2.0 * fma(rate, stem.wall, offset)))
        periods = only(inside, periods)
        vx = flipped(vx, only(~(rint(periods) == periods), -0.0))
        momentum = where(inside, fma(vx, -stem.bottom, flipped(fma(periods * period, -up, about_foot), vx)), momentum)
        up = where(inside, up, vy)
        clock = fma(periods * period, across, fma(vy - up, stem.bottom, load(bank, CLOCK + lane)))
        stay = where(inside, where(escapes, ESCAPED, FRESH), stay)
        waiting |= _settle(bank, lane, stem, until, vx, up, momentum, clock, stay)
    return waiting


@part
def cross_wedge(bank: np.ndarray, busy: int, stem: Stem, holes: np.ndarray, until: float) -> int:
    """Up to four collisions in a triangular stem.

    They keep the distance `miss` from the line to the tip. Unfolded, the line crosses a fan of copies of the walls,
    beginning with the left one if it runs anticlockwise. It crosses copy n at miss/cos_n from the tip, where cos_n is
    the speed at which it approaches that copy.
    """
    sine, cosine = stem.sine, stem.cosine
    twice, per_wall, waiting = 2 * (cosine * cosine - sine * sine), 1 / stem.wall, 0
    for lane in range(0, LANES, WIDTH):
        if not busy >> lane & PACK_LANES:
            continue
        vx, vy, momentum = load(bank, VX + lane), load(bank, VY + lane), load(bank, MOMENTUM + lane)
        about_tip = fma(vx, stem.bottom, momentum)
        miss, x, down = abs(about_tip) + _SLOWEST, flipped(vx, about_tip), -sine * vy
        cos0 = fma(x, -cosine, down)
        cos1 = fma(cos0, twice, fma(x, cosine, down))
        cos2 = fma(cos1, twice, -cos0)
        cos3 = fma(cos2, twice, -cos1)

        # Two of the four are copies of the right wall. The line lands in a hole if its depth there is not negative.
        right_first = flipped(1.0, about_tip) < 0.0
        early, late = where(right_first, cos0, cos1), where(right_first, cos2, cos3)
        early_hole = late_hole = miss < 0.0
        hole = np.uint64(0)
        while holes[hole, 1]:
            start, end = holes[hole, 0], holes[hole, 1]
            early_hole = early_hole | (early * start <= miss) & (miss <= early * end)
            late_hole = late_hole | (late * start <= miss) & (miss <= late * end)
            hole += np.uint64(1)

        stay, at_corner = load(bank, STAY + lane), miss * per_wall
        meets0 = (stay < FRESH) & ((cos0 > at_corner) | (vy < 0.0))
        bounce0 = meets0 & ~(right_first & early_hole)
        bounce1 = meets0 & (cos1 > at_corner) & ~early_hole
        meets2 = bounce1 & (cos2 > at_corner)
        bounce2 = meets2 & ~(right_first & late_hole)
        bounce3 = meets2 & (cos3 > at_corner) & ~late_hole
        stay = where(bounce3 & (fma(cos3, twice, -cos2) > at_corner), stay - 1.0, most(stay, FRESH))
        stay = where(meets0 & early_hole | meets2 & late_hole, ESCAPED, stay)

        # A bounce adds 2·cos_n times its wall's normal to the velocity, and reverses the momentum about the tip.
        even = only(bounce0, cos0) + only(bounce2, cos2)
        odd = only(bounce1, cos1) + only(bounce3, cos3)
        sideways, upward = flipped(even - odd, about_tip), even + odd
        momentum = momentum - only(bounce0 ^ bounce1 ^ bounce2 ^ bounce3, about_tip + about_tip)
        momentum = fma(sideways, -2 * cosine * stem.bottom, momentum)
        clock = fma(upward, -2 * sine * stem.bottom, load(bank, CLOCK + lane))
        vx, vy = fma(sideways, 2 * cosine, vx), fma(upward, 2 * sine, vy)
        waiting |= _settle(bank, lane, stem, until, vx, vy, momentum, clock, stay)
    return waiting
