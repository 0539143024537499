"""The escape rate and the tail constant, as a simulated curve shows them.

The points of a survival curve share their particles, so neither fit treats them as independent.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.simulation.points import Points

_RATE_FROM, _RATE_TO = 0.5, 0.01
_FEWEST_POINTS = 3
_FEWEST_ESCAPES = 50
_COARSEST_START = 0.1  # the relative error with which a decade may begin, which is that of 100 survivors
_LEVEL = 0.05  # how far t·P_e may truly stray from its mean and still be level
_SIGNIFICANCE = 1e-3
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Estimate:
    """A fitted value, its standard error, and the first and last time that it was fitted to."""

    value: float
    error: float
    window: tuple[float, float]


def fit_rate(t: np.ndarray, counts: np.ndarray, total: int) -> Estimate | None:
    """γ while P_e falls from 0.5 to 0.01: the mean of each step's rate, weighted by the time its particles spend in it.

    Given the survivors at its start, each step is a binomial trial of its own, so the steps' errors are independent.
    """
    inside = (counts > 0) & (counts >= _RATE_TO * total) & (counts <= _RATE_FROM * total)
    t, counts = t[inside], counts[inside]
    if len(t) < _FEWEST_POINTS or counts[0] - counts[-1] < _FEWEST_ESCAPES:
        return None
    before, after = counts[:-1], counts[1:]
    drop = np.log(before / after)
    present = before * special.exprel(-drop)
    exposure = present @ np.diff(t)
    error = math.sqrt(present**2 @ (1 / after - 1 / before)) / exposure
    return Estimate(float(present @ drop / exposure), float(error), (float(t[0]), float(t[-1])))


def fit_constant(t: np.ndarray, points: Points) -> Estimate | None:
    """The mean of t·P_e over the last decade that has enough survivors, if it is level there."""
    window = _last_decade(t, points)
    if window is None:
        return None
    t, survival = t[window], points.survival[window]
    values, unseen = t * survival, t * points.unseen[window]
    # Whoever is alive at the later of two times was alive at both. Thin points borrow their variance from the first.
    variance = np.maximum(points.variance[window], points.variance[window][0] * (survival[0] and t[0] / t) ** 2)
    order = np.arange(len(t))
    covariance = np.outer(t, t) * np.minimum.accumulate(variance)[np.maximum.outer(order, order)]
    covariance += np.outer(unseen, unseen)
    shares = 1 / t / (1 / t).sum()
    value = float(shares @ values)
    if not _is_level(t, values, value, covariance):
        return None
    return Estimate(value, math.sqrt(shares @ covariance @ shares), (float(t[0]), float(t[-1])))


def _last_decade(t: np.ndarray, points: Points) -> slice | None:
    is_start = (points.stderr <= _COARSEST_START * points.survival) & (10 * t <= t[-1] * (1 + _ROUNDING))
    if not is_start.any():
        return None
    first = int(np.flatnonzero(is_start)[-1])
    if points.survival[first] > _RATE_FROM:
        return None
    return slice(first, int(np.searchsorted(t, 10 * t[first] * (1 - _ROUNDING))) + 1)


def _is_level(t: np.ndarray, values: np.ndarray, mean: float, covariance: np.ndarray) -> bool:
    """Compares the start, the middle and the end of the decade, in pairs."""
    marks = [0, int(np.searchsorted(t, math.sqrt(t[0] * t[-1]) * (1 - _ROUNDING))), len(t) - 1]
    limit = -special.ndtri(_SIGNIFICANCE)
    for i, j in ((marks[0], marks[1]), (marks[1], marks[2]), (marks[0], marks[2])):
        spread = math.sqrt(max(covariance[i, i] + covariance[j, j] - 2 * covariance[i, j], 0))
        if abs(values[i] - values[j]) > math.hypot(2 * _LEVEL * mean, limit * spread):
            return False
    return True
