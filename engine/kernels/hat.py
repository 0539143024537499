"""A few collisions in the hat for every lane, without a branch.

Each line is mirrored so that it runs anticlockwise. The arc then turns its direction by 2ψ, where cos ψ = |ℓ|. The left
base wall, followed by one more mirroring, turns it back by the hat's opening.
"""

import math

import numpy as np

from engine.kernels.lanes import (
    ASTRAY, CLOCK, HAT, LONG, LOST, MOMENTUM, STAY, STEM, VX, VY, Hat, inlined, lane_range, part,
)

_STEPS = 2
_TANGENT = 1 - 2.0**-53  # the largest |ℓ| whose chords have a length
# The base walls reach this far past the arc, so that no chord slips through the joint. That biases nothing, since the
# two reflections commute.
_OVERLAP = 1e-13


@inlined
def chord_of(momentum: float) -> tuple[float, float]:
    """The (cos ψ, sin ψ) of a line."""
    cos = min(abs(momentum), _TANGENT)
    return cos, math.sqrt((1 - cos) * (1 + cos))


@inlined
def mouth_overlap(hat: Hat) -> float:
    """Without base walls, it is the mouth that has to overlap the arc."""
    return _OVERLAP if hat.rho == 1 else 0.0


@part
def cross_hat(bank: np.ndarray, count: int, hat: Hat) -> None:
    """Advance the lanes that are in the hat, and mark those whose line then enters the stem."""
    # In a hat of half a disc or more, the arc always comes next after a base wall or the mouth.
    wide = hat.cosine <= 0
    wide_share, unbounded = (1.0, 0.0) if wide else (0.0, math.inf)
    back_cos, back_sin = hat.cosine * hat.cosine - hat.sine * hat.sine, -2 * hat.sine * hat.cosine
    per_rho, overlap = 1 / hat.rho, mouth_overlap(hat)
    for lane in lane_range(count):
        momentum, stay, clock = bank[MOMENTUM + lane], bank[STAY + lane], bank[CLOCK + lane]
        side = math.copysign(1.0, momentum)
        vx, vy = side * bank[VX + lane], bank[VY + lane]
        unit = 1.5 - 0.5 * (vx * vx + vy * vy)  # one Newton step to unit speed
        vx, vy = vx * unit, vy * unit
        cos, sin = chord_of(momentum)
        arc_cos, arc_sin, chord = 2 * cos * cos - 1, 2 * cos * sin, 2 * sin
        then_cos, then_sin = (arc_cos, arc_sin) if wide else (1.0, 0.0)
        base_cos, base_sin = then_cos * back_cos - then_sin * back_sin, then_cos * back_sin + then_sin * back_cos
        at_rim, at_corner = cos - _OVERLAP, cos * per_rho - overlap

        fresh = wide & (stay == HAT)
        vx, vy = (vx * arc_cos - vy * arc_sin, vx * arc_sin + vy * arc_cos) if fresh else (vx, vy)
        flown = chord if fresh else 0.0
        lowest = 1.0
        for step in range(_STEPS + 1):
            # The line crosses the left radius at |ℓ|/(down + left) from the origin, the right one at |ℓ|/(left − down).
            down, left = -hat.sine * vy, -hat.cosine * vx
            enters = down > max(at_corner - left, wide_share * (left - at_corner))
            if step == _STEPS:
                break
            base = (down + left > at_rim) & (down + left <= at_corner + unbounded)
            turn_cos, turn_sin = (base_cos, base_sin) if base else (arc_cos, arc_sin)
            vx, vy = (vx, vy) if enters else (vx * turn_cos - vy * turn_sin, vx * turn_sin + vy * turn_cos)
            side = -side if base & ~enters else side
            on_arc = ~enters & (wide | ~base)
            flown += chord if on_arc else 0.0
            lowest = min(lowest, -cos * vx - sin * vy if on_arc else 1.0)

        after = STEM if enters else stay + (flown != 0)
        after = after if lowest > hat.cosine - ASTRAY else LOST
        moves = (stay >= HAT) & (stay < LONG)
        bank[VX + lane] = side * vx if moves else bank[VX + lane]
        bank[VY + lane] = vy if moves else bank[VY + lane]
        bank[MOMENTUM + lane] = side * cos if moves else momentum
        bank[CLOCK + lane] = clock + flown if moves else clock
        bank[STAY + lane] = after if moves else stay
