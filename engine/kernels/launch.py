"""Starts for the fast flight: drawing the chaotic ones, and turning Birkhoff coordinates into lines."""

import math

import numpy as np

from engine.kernels.lanes import CLOCK, FRESH, HAT, LANES, MOMENTUM, PACK_LANES, STAY, STEM, VX, VY, Hat, part
from engine.kernels.pack import WIDTH, bits, copies, flipped, fma, load, lowest_bit, most, sqrt, store, where
from engine.kernels.random import uniform

_GRAZING = 1e-8  # the least cos θ, at which sin θ already rounds to 1
_SINE_SERIES = np.array([(-1) ** n / math.factorial(2 * n + 1) for n in reversed(range(9))])

# Before it is launched, a start has its Birkhoff coordinates in these rows, and before that two random numbers.
Z, SIN_THETA, _PLACE, _LEAN = VX, VY, MOMENTUM, CLOCK

# The straight walls are rows in order of z, and one that the table lacks starts where the next one does. A row has the
# wall's first z, its direction t, and x × t and x·t at its first point x.
SIDES = ("left base", "left stem", "foot", "right stem", "right base")
_LEFT_STEM, _RIGHT_BASE, _SIDE_COUNT = SIDES.index("left stem"), SIDES.index("right base"), len(SIDES)


@part
def launch(bank: np.ndarray, hat: Hat, sides: np.ndarray) -> None:
    """Turn each lane's (z, sin θ) into its line."""
    off_base = HAT if hat.cosine > 0 else FRESH
    for lane in range(0, LANES, WIDTH):
        z, sin = load(bank, Z + lane), load(bank, SIN_THETA + lane)
        cos = most(sqrt((1.0 - sin) * (1.0 + sin)), _GRAZING)

        # The arc's direction, from the series at a quarter of the angle from its middle.
        quarter = 0.25 * (z - 0.5 * hat.opening)
        series = copies(0.0)
        for term in range(len(_SINE_SERIES)):
            series = fma(series, quarter * quarter, _SINE_SERIES[term])
        series = series * quarter
        half_sin, half_cos = 2.0 * series * sqrt(fma(series, -series, 1.0)), fma(series, -2.0 * series, 1.0)
        tx, ty = (half_sin - half_cos) * (half_sin + half_cos), -2.0 * half_sin * half_cos

        distance, along = copies(1.0), copies(0.0)
        for side in range(_SIDE_COUNT):
            beyond = z - sides[side, 0]
            on = beyond >= 0.0
            tx, ty = where(on, sides[side, 1], tx), where(on, sides[side, 2], ty)
            distance, along = where(on, sides[side, 3], distance), where(on, sides[side, 4] + beyond, along)

        momentum = fma(distance, sin, along * cos)
        in_stem = (z >= sides[_LEFT_STEM, 0]) & (z < sides[_RIGHT_BASE, 0])
        regular = ~in_stem & (abs(momentum) > hat.rho)
        store(bank, VX + lane, fma(sin, tx, -(cos * ty)))
        store(bank, VY + lane, fma(sin, ty, cos * tx))
        store(bank, MOMENTUM + lane, momentum)
        store(bank, CLOCK + lane, where(regular, math.inf, fma(distance, cos, -(along * sin))))
        store(bank, STAY + lane, where(in_stem, STEM, where(z < hat.opening, HAT, off_base)))


@part
def draw(bank: np.ndarray, hat: Hat, sides: np.ndarray, seed: np.uint64, first: int) -> None:
    """Give the lanes the (z, sin θ) of the chaotic particles from number `first` on.

    They are uniform on a slightly larger set, and drawn again if regular. On a base wall at radius r that set is
    1 − |sin θ| < (ρ/r)², in which 1/r is uniform.
    """
    rho, per_rho, stem_start, stem_end = hat.rho, 1 / hat.rho, sides[_LEFT_STEM, 0], sides[_RIGHT_BASE, 0]
    arc, base = rho * hat.opening, rho * (1 - rho)
    before_bases = arc + stem_end - stem_start
    pending, used = np.int64(-1), np.int64(0)
    while pending:
        unfilled = pending
        while unfilled:
            slot = lowest_bit(unfilled)
            unfilled &= unfilled - 1
            bank[_PLACE + slot] = uniform(seed, first + slot, used)
            bank[_LEAN + slot] = uniform(seed, first + slot, used + 1)
        regular = 0
        for lane in range(0, LANES, WIDTH):
            if not pending >> lane & PACK_LANES:
                continue
            place, sin = load(bank, _PLACE + lane) * (before_bases + 2 * base), fma(load(bank, _LEAN + lane), 2.0, -1.0)
            rightward = place - (before_bases + base)
            nearness = fma(abs(rightward), per_rho, rho)  # ρ/r
            from_corner, slack = rho / nearness - rho, abs(sin) * nearness * nearness
            base_z = where(rightward < 0.0, stem_start - from_corner, stem_end + from_corner)
            on_arc, on_base = place < arc, place > before_bases
            store(bank, Z + lane, where(on_arc, place * per_rho, where(on_base, base_z, stem_start + (place - arc))))
            store(bank, SIN_THETA + lane, where(on_arc, rho * sin, where(on_base, flipped(1.0 - slack, sin), sin)))
            regular |= bits(on_base & (abs(sin) * (2.0 - slack) > 1.0)) << lane
        pending, used = regular, used + 2
