"""How well a table's walls are known, and which numbers they stand for.

A shape computes its walls to nearly every digit of a double. A drawing's are often rounded to a few decimals. Either
gives a room's numbers only to rounding, while its MUPOs depend on their every digit. So each number is taken to be the
simplest that lies within a slack of it.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

SIMPLE = 60  # the largest denominator that is tried before decimals
_CHANCE = 0.05  # of a fraction's lying within the slack of any number, above which it is not believed
_COMPUTED = 1e-11  # of the largest coordinate
_DRAWN = 1e-5  # radii
_COARSEST = 8e-4  # radii. Numbers with fewer decimals than this allows were typed, and are meant exactly
_ROUNDINGS = 4  # that add up in the distance of a corner from a line through two others
_DECIMALS_MAX = 9


class Slack(NamedTuple):
    """By how much a room's numbers may be `off`, and the shape's own numbers, which are `known` to within `near`."""

    off: float
    known: tuple[float, ...] = ()
    near: float = 0.0

    def meant(self, value: float) -> float:
        """The number that a measured one stands for."""
        nearest = min(self.known, key=lambda number: abs(number - value), default=math.inf)
        return nearest if abs(nearest - value) <= self.near else float(simplest(value, self.off))


def simplest(value: float, slack: float) -> Fraction:
    """A simple fraction within the slack of a value, or else a short decimal, or else the value with all its digits."""
    fitting = (each for each in _candidates(value, slack) if abs(each - value) <= slack)
    return next(fitting, Fraction(repr(float(value))))


def _candidates(value: float, slack: float) -> Iterator[Fraction]:
    yield Fraction(round(value))
    yield Fraction(value).limit_denominator(max(1, min(SIMPLE, int(math.sqrt(_CHANCE / slack)))))
    yield from (round(Fraction(value), decimals) for decimals in range(1, _DECIMALS_MAX))


def computed_tolerance(centre: complex, radius: float) -> float:
    """How near to a shape's circle, or to a line through its centre, a wall lies on it. It is in radii."""
    return _COMPUTED * (1 + abs(centre) / radius)


def drawn_tolerance(rounding: float) -> float:
    """The same for a drawing."""
    return max(_DRAWN, _ROUNDINGS * rounding)


def drawn_rounding(points: Iterable[complex], radius: float) -> float:
    """How far, in radii, a coordinate of these points may be from what was meant, by their decimals."""
    decimals = _decimals_of([part for point in points for part in (point.real, point.imag)])
    rounding = 0.5 * 10.0**-decimals / radius
    return rounding if rounding <= _COARSEST else 0.0


def _decimals_of(values: list[float]) -> int:
    """The most that any has. Relative commands add the rounding of a sum, which is no decimal of the text."""
    count = 0
    for value in values:
        noise = 1e-13 * (1 + abs(value))
        while count < _DECIMALS_MAX and abs(math.remainder(value, 10.0**-count)) > noise:
            count += 1
    return count
