"""Long stays, one lane at a time: the hat by the rotation's first hit, and a thin wedge by one division.

Both work with δ, the angle from a line's point nearest to the cell's apex to the left wall.
"""

import math

import numpy as np

from engine.kernels.hat import chord_of, mouth_overlap
from engine.kernels.lanes import ARC, ASTRAY, CLOCK, DONE, LONG, MOMENTUM, STAY, STEM, VX, VY, Hat, Stem, inlined, part
from engine.kernels.rotation import TURN, WRAP, first_hit_in_ticks, to_ticks
from engine.kernels.stems import wedge_side

_MOST_CHORDS = 2.0**52


@inlined
def _angle(sine: float, cosine: float, vx: float, vy: float) -> float:
    """The δ of an anticlockwise line, for a left wall in the direction (−sine, cosine)."""
    return math.atan2(cosine * vy - sine * vx, -sine * vy - cosine * vx)


@inlined
def _direction(sine: float, cosine: float, delta: float) -> tuple[float, float]:
    along, approach = math.sin(delta), math.cos(delta)
    return -sine * along - cosine * approach, cosine * along - sine * approach


@part
def skip_hat(bank: np.ndarray, lane: np.uint64, hat: Hat, until: float) -> None:
    """Move a lane that has met the arc to its first chord that crosses a radius nearer to the origin than ρ."""
    side = math.copysign(1.0, bank[MOMENTUM + lane])
    cos, sin = chord_of(bank[MOMENTUM + lane])
    psi = math.atan2(sin, cos)
    depth = max(hat.rho - cos, 0.0) / hat.rho + mouth_overlap(hat)
    slit = 2 * math.asin(math.sqrt(depth / 2))  # arccos(cos ψ/ρ), without cancellation
    delta = _angle(hat.sine, hat.cosine, side * bank[VX + lane], bank[VY + lane])
    delta += 2 * math.pi if delta < -psi - ASTRAY else 0.0

    limit = int(min(max(until - bank[CLOCK + lane], 0.0) / (2 * sin) + 1, _MOST_CHORDS))
    start, step = to_ticks((delta + slit) / hat.opening), to_ticks(-2 * psi / hat.opening)
    chords = first_hit_in_ticks(start, step, int(min(2 * slit / hat.opening, 1.0) * TURN), limit)
    entry = ((start + chords * step) & WRAP) / TURN * hat.opening - slit
    bases = int(np.rint((entry - delta + 2 * psi * chords) / hat.opening))
    side *= 1 - 2 * (bases & 1)

    vx, bank[VY + lane] = _direction(hat.sine, hat.cosine, entry)
    bank[VX + lane], bank[MOMENTUM + lane] = side * vx, side * cos
    bank[CLOCK + lane] += 2 * sin * chords
    through = entry + 2 * math.pi - hat.opening < slit
    bank[STAY + lane] = DONE if chords == limit else ARC if through else STEM


@part
def skip_wedge(bank: np.ndarray, lane: np.uint64, stem: Stem, holes: np.ndarray) -> None:
    """Move a lane by an even number of collisions, to just short of the next hole or the mouth."""
    sine, cosine = wedge_side(stem)
    vx, vy = bank[VX + lane], bank[VY + lane]
    about_tip = bank[MOMENTUM + lane] + stem.bottom * vx
    side, miss = math.copysign(1.0, about_tip), abs(about_tip)
    delta = _angle(sine, cosine, side * vx, vy)
    target = math.acos(min(miss / stem.wall, 1.0))
    for hole in range(holes.shape[0]):
        if miss <= holes[hole, 1]:
            outer = math.acos(miss / holes[hole, 1])
            inner = math.acos(miss / holes[hole, 0]) if miss < holes[hole, 0] else 0.0
            if delta <= outer:
                target = min(target, -outer if delta <= -inner else inner)
    pair = 4 * math.atan2(sine, cosine)
    x, y = _direction(sine, cosine, delta + pair * max(np.floor((target - delta) / pair), 0.0))
    bank[VX + lane], bank[VY + lane] = side * x, y
    bank[MOMENTUM + lane] = about_tip - stem.bottom * side * x
    bank[CLOCK + lane] += stem.bottom * (vy - y)
    bank[STAY + lane] = 2 - LONG
