"""A few collisions in the hat for every lane, without a branch.

The arc keeps ℓ, and turns a line's direction by 2ψ, where cos ψ = ℓ.
"""

import math

import numpy as np

from engine.kernels.lanes import (
    ASTRAY,
    CLOCK,
    FRESH,
    LANES,
    MOMENTUM,
    PACK_LANES,
    STAY,
    STEM,
    VX,
    VY,
    Hat,
    inlined,
    part,
)
from engine.kernels.pack import WIDTH, Pack, copies, flipped, fma, least, load, most, only, sqrt, store, where

_STEPS = 3
_SECTOR_STEPS = 2
TANGENT = 1 - 2.0**-53  # the largest |ℓ| whose chords have a length
_LEAST_SIN = 2.0**-26
# The walls reach this far past the arc, so that no chord slips through a joint. That biases nothing, since the two
# reflections at a base wall's joint commute.
OVERLAP = 1e-13


@inlined
def _turned(x: Pack, y: Pack, cos: Pack, sin: Pack) -> tuple[Pack, Pack]:
    return fma(x, cos, -(y * sin)), fma(x, sin, y * cos)


@part
def cross_half_disc(bank: np.ndarray, busy: int, hat: Hat) -> None:
    """Unfolded across its base, a half disc is a whole one, and the mouth is a slit that a line enters either way."""
    per_rho = 1 / hat.rho
    for lane in range(0, LANES, WIDTH):
        if not busy >> lane & PACK_LANES:
            continue
        vx, vy, momentum = load(bank, VX + lane), load(bank, VY + lane), load(bank, MOMENTUM + lane)
        clock, stay = load(bank, CLOCK + lane), load(bank, STAY + lane)
        sin = sqrt(most(fma(momentum, -momentum, 1.0), _LEAST_SIN**2))
        x, y = fma(sin, vx, momentum * vy), fma(sin, vy, -(momentum * vx))  # the next point on the arc
        at_corner = fma(abs(momentum), per_rho, -hat.overlap)
        inside = stay >= FRESH
        moves = inside & (abs(vy) <= at_corner) | (stay == FRESH)
        for _ in range(_STEPS):
            chord = only(moves, sin + sin)
            vx, vy, clock = fma(x, -chord, vx), fma(y, -chord, vy), clock + chord
            x, y = fma(vx, chord, x), fma(vy, chord, y)
            moves = moves & (abs(vy) <= at_corner)
        sheet = only(inside, -vy)
        store(bank, VX + lane, vx)
        store(bank, VY + lane, flipped(vy, sheet))
        store(bank, MOMENTUM + lane, flipped(momentum, sheet))
        store(bank, CLOCK + lane, clock)
        store(bank, STAY + lane, where(moves, stay + 1.0, least(stay, STEM)))


@part
def cross_sector(bank: np.ndarray, busy: int, hat: Hat) -> None:
    """Any other hat. Each line is mirrored so that it runs anticlockwise.

    The left base wall, followed by one more mirroring, turns it back by the hat's opening. In a hat that is wider
    than a half disc the arc always comes next after a base wall or the mouth, and a line can pass over the mouth.
    """
    wide, narrow = (1.0, 0.0) if hat.cosine < 0 else (0.0, 1.0)
    back_cos, back_sin = hat.cosine * hat.cosine - hat.sine * hat.sine, -2 * hat.sine * hat.cosine
    per_rho = 1 / hat.rho
    for lane in range(0, LANES, WIDTH):
        if not busy >> lane & PACK_LANES:
            continue
        vx, vy, momentum = load(bank, VX + lane), load(bank, VY + lane), load(bank, MOMENTUM + lane)
        clock, stay = load(bank, CLOCK + lane), load(bank, STAY + lane)
        unit = fma(fma(vx, vx, vy * vy), -0.5, 1.5)  # one Newton step to unit speed
        vx, vy, cos = flipped(vx * unit, momentum), vy * unit, abs(momentum)
        sin = sqrt(most(fma(cos, -cos, 1.0), _LEAST_SIN**2))
        chord = sin + sin
        arc_cos, arc_sin = fma(cos + cos, cos, -1.0), cos * chord
        base_cos, base_sin = _turned(fma(arc_cos, wide, narrow), arc_sin * wide, back_cos, back_sin)
        at_rim, at_corner = cos - OVERLAP, fma(cos, per_rho, -hat.overlap)

        fresh = stay == FRESH
        moves, lowest = stay >= FRESH, copies(0.0)
        for step in range(_SECTOR_STEPS + 1):
            # The line crosses the left radius at |ℓ|/left from the origin, and the right one at |ℓ|/right.
            across = -hat.cosine * vx
            left, right = fma(vy, -hat.sine, across), fma(vy, hat.sine, across)
            slit = left > at_corner
            moves, base = moves & (~slit | (right >= at_corner + 2 * narrow)), (left > at_rim) & ~slit
            if step == 0:
                moves, base = moves | fresh, base & ~fresh | fresh & (left > at_rim + 2 * wide)
            if step == _SECTOR_STEPS:
                break
            x, y = _turned(vx, vy, where(base, base_cos, arc_cos), where(base, base_sin, arc_sin))
            vx, vy, momentum = where(moves, x, vx), where(moves, y, vy), flipped(momentum, only(moves & base, -0.0))
            flown = only(moves, where(base, chord * wide, chord))
            clock = clock + flown
            lowest = least(lowest, only(flown > 0.0, fma(x, -cos, fma(y, -sin, ASTRAY - hat.cosine))))

        store(bank, VX + lane, flipped(vx, momentum))
        store(bank, VY + lane, vy)
        store(bank, MOMENTUM + lane, momentum)
        store(bank, CLOCK + lane, where(lowest < 0.0, math.nan, clock))
        store(bank, STAY + lane, where(moves, stay + 1.0, least(stay, STEM)))
