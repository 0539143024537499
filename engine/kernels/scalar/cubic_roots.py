"""Where a cubic polynomial in u rises through 0, between u = 0 and u = 1.

Its turning points bracket the root. Each step then goes to the rising root of the Taylor parabola, which is Cauchy's
method, or bisects if that is outside the bracket. It triples the digits, and unlike Newton's is not slowed by a double
root nearby. The root is right to rounding. tests/shapes/test_cubics.py holds the flights to `numpy.roots`.
"""

import math

from engine.kernels.jit import subroutine

_MOST_STEPS = 60
_LAST_STEP = 1e-6  # which leaves an error of about its cube


@subroutine
def turning_points(linear: float, square: float, cube: float) -> tuple[float, float]:
    """In order. One that is not from 0 to 1 becomes an end."""
    discriminant = square * square - 3 * linear * cube
    if not discriminant > 0:
        return 1.0, 1.0
    larger = -(square + math.copysign(math.sqrt(discriminant), square))
    one, other = min(max(linear / larger, 0.0), 1.0), min(max(larger / (3 * cube), 0.0), 1.0)
    return min(one, other), max(one, other)


@subroutine
def rising_crossing(constant: float, linear: float, square: float, cube: float, at_end: float) -> float:
    """The root, or nan. `at_end` is the value at u = 1, whose sign counts whatever the coefficients add up to."""
    early, late = turning_points(linear, square, cube)
    # A simple cubic has one rising stretch. Rounding may add a sliver of another at an end, so the widest counts.
    low = high = at_low = at_high = 0.0
    left, at_left = 0.0, constant
    for right in (early, late, 1.0):
        at_right = at_end if right == 1 else constant + right * (linear + right * (square + right * cube))
        if at_left <= 0 < at_right and right - left > high - low:
            low, high = left, right
            at_low, at_high = at_left, at_right
        left, at_left = right, at_right
    return rising_root(constant, linear, square, cube, low, high, at_low, at_high) if high > low else math.nan


@subroutine
def rising_root(
    constant: float, linear: float, square: float, cube: float, low: float, high: float, at_low: float, at_high: float
) -> float:
    """The root between `low` and `high`, where it rises from `at_low` to `at_high`, or else the nearer end."""
    if at_low >= 0 or at_high <= 0:
        return low if at_low >= 0 else high
    u = low + (high - low) * at_low / (at_low - at_high)
    for _ in range(_MOST_STEPS):
        value = constant + u * (linear + u * (square + u * cube))
        slope = linear + u * (2 * square + 3 * u * cube)
        if value < 0:
            low = u
        else:
            high = u
        step = -2 * value / (slope + math.sqrt(slope * slope - 4 * value * (square + 3 * u * cube)))
        if abs(step) < _LAST_STEP:
            return min(max(u + step, low), high)
        u = u + step if low < u + step < high else 0.5 * (low + high)
    return u
