"""The stem for every lane, without a branch. Both kinds are unfolded, so that the particle flies straight.

A pass looks at one hole and notes the earliest escape. Only the pass for the last hole moves the particles.
"""

import math

import numpy as np

from engine.kernels.lanes import (
    ASTRAY, CLOCK, DONE, ESCAPE, HAT, LONG, LOST, MOMENTUM, STAY, VX, VY, Stem, inlined, lane_range, part,
)

_WEDGE_STEPS = 4
_SLOWEST = 1e-100  # stands in for a component of the velocity that is 0


@inlined
def _first_landing(first: float, spacing: float, per_spacing: float, low: float, high: float) -> float:
    """The least j ≥ 0 with low ≤ first + j·spacing ≤ high, or inf."""
    j = max(np.ceil((low - first) * per_spacing), 0.0)
    return j if first + j * spacing <= high else math.inf


@part
def cross_box(bank: np.ndarray, count: int, stem: Stem, start: float, end: float, last: bool, until: float) -> None:
    """A whole stay in a rectangular stem, however many collisions it has."""
    half, height = stem.half_width, stem.wall
    per_width = 0.5 / half
    for lane in lane_range(count):
        vx, vy, momentum = bank[VX + lane], bank[VY + lane], bank[MOMENTUM + lane]
        stay, clock = bank[STAY + lane], bank[CLOCK + lane]
        inside = stay < HAT
        # Mirrored, the line runs up and to the right through (x, y), with the foot at y = 0 and the mouth at ±height.
        side = math.copysign(1.0, vx)
        across, up = max(abs(vx), _SLOWEST), max(abs(vy), _SLOWEST)
        x, y = side * momentum * vy, -math.copysign(1.0, vy) * (momentum * vx + stem.bottom)
        per_both = 1 / (across * up)
        per_across, per_up = per_both * up, per_both * across

        delay, period = ((2 - side) * half - x) * per_across, 4 * half * per_across  # of the right wall's collisions
        first, spacing, per_spacing = y + up * delay, up * period, 0.5 * per_width * across * per_up
        landing = min(
            _first_landing(first, spacing, per_spacing, -end, -start),
            _first_landing(first, spacing, per_spacing, start, end),
        )
        escape = min(bank[ESCAPE + lane], clock + delay + landing * period if inside else math.inf)
        bank[ESCAPE + lane] = escape

        duration = (height - y) * per_up
        x += across * duration
        bounces = np.rint(x * per_width)
        x = max(-half, min(half, x - 2 * half * bounces))
        side = side if np.rint(0.5 * bounces) == 0.5 * bounces else -side
        leaves = clock + duration
        after = HAT if (escape == math.inf) & (leaves < until) else DONE
        moves = inside & last
        bank[VX + lane] = side * across if moves else vx
        bank[VY + lane] = up if moves else vy
        bank[MOMENTUM + lane] = side * (x * up - stem.top * across) if moves else momentum
        bank[CLOCK + lane] = leaves - (x * across + stem.top * up) if moves else clock
        bank[STAY + lane] = after if moves else stay


@inlined
def wedge_side(stem: Stem) -> tuple[float, float]:
    """The direction of the right wall, from the tip."""
    return stem.half_width / stem.wall, (stem.top - stem.bottom) / stem.wall


@part
def cross_wedge(bank: np.ndarray, count: int, stem: Stem, start: float, end: float, last: bool, until: float) -> None:
    """A few collisions in a triangular stem.

    They keep the size of the momentum about the tip. Mirrored to run anticlockwise, a line meets the left wall, and
    that with one more mirroring turns it back by the wedge's angle.
    """
    sine, cosine = wedge_side(stem)
    back_cos, back_sin = cosine * cosine - sine * sine, -2 * sine * cosine
    per_wall, per_start, per_end = 1 / stem.wall, 1 / max(start, _SLOWEST), 1 / end
    for lane in lane_range(count):
        vx, vy, momentum = bank[VX + lane], bank[VY + lane], bank[MOMENTUM + lane]
        stay, clock = bank[STAY + lane], bank[CLOCK + lane]
        inside = (stay < HAT) & (stay > -LONG)
        about_tip, at_tip = momentum + stem.bottom * vx, clock + stem.bottom * vy
        side, miss = math.copysign(1.0, about_tip), max(abs(about_tip), _SLOWEST)
        at_corner, at_start, at_end = miss * per_wall, miss * per_start, miss * per_end
        x, y = side * vx, vy
        for step in range(_WEDGE_STEPS + 1):
            approach = -sine * y - cosine * x  # the wall is met at miss/approach from the tip
            hits = (approach > at_corner) | (y < 0)
            escapes = (side < 0) & (approach >= at_end) & (approach <= at_start)
            if step == _WEDGE_STEPS:
                break
            goes_on = hits & ~escapes
            x, y = (x * back_cos - y * back_sin, x * back_sin + y * back_cos) if goes_on else (x, y)
            side = -side if goes_on else side

        escape = at_tip + miss * (cosine * y - sine * x) / approach
        escape = min(bank[ESCAPE + lane], escape if inside & escapes else math.inf)
        bank[ESCAPE + lane] = escape

        leaves = at_tip - stem.bottom * y
        after = stay - 1 if hits else HAT
        after = after if hits | (miss - stem.wall * (sine * y - cosine * x) < ASTRAY) else LOST
        after = after if (escape == math.inf) & (leaves < until) else DONE
        moves = inside & last
        bank[VX + lane] = side * x if moves else vx
        bank[VY + lane] = y if moves else vy
        bank[MOMENTUM + lane] = side * (miss - stem.bottom * x) if moves else momentum
        bank[CLOCK + lane] = leaves if moves else clock
        bank[STAY + lane] = after if moves else stay
