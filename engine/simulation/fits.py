"""The escape rate and the tail constant, as a simulated curve shows them.

The points of a survival curve share their particles, so neither fit treats them as independent.
"""

import math

import numpy as np
from scipy import special

from engine.dynamics.estimates import Estimate
from engine.simulation.points import Points

_RATE_FROM, _RATE_TO = 0.5, 0.01
_LEVELLED = 0.9  # a curve that keeps more than this share over its last decade has no rate
_FEWEST_POINTS = 3
_FEWEST_ESCAPES = 50
_COARSEST_START = 0.1  # the relative error with which a decade may begin, which is that of 100 survivors
_LEVEL = 0.05  # how far t·P_e may truly stray from its mean and still be level
_FLAT, _FLAT_SPAN = 0.85, 3  # a curve has levelled off if this share is left after so many times as long
_COARSEST_LEVEL = 0.25
_SIGNIFICANCE = 1e-3
_ROUNDING = 1e-9


def fit_rate(t: np.ndarray, counts: np.ndarray) -> Estimate | None:
    """γ while P_e falls from 0.5 to 0.01: the escapes over the time at risk. `counts` has an entry for t = 0 too.

    The decay is taken as exponential within each step, so the window's ends move smoothly with the data. Given the
    survivors at its start, each step is a binomial trial of its own, so the steps' errors are independent.
    """
    needed = min(np.count_nonzero(counts > _RATE_TO * counts[0]) + 1, np.count_nonzero(counts))
    t, counts = np.append(0, t)[:needed], counts[:needed]
    inside = counts[counts <= _RATE_FROM * counts[:1]]
    if len(inside) < _FEWEST_POINTS or inside[0] - inside[-1] < _FEWEST_ESCAPES:
        return None
    if inside[-1] > _LEVELLED * np.interp(t[-1] / 10, t, counts):
        return None  # those in an island would fill the time at risk
    drops, errors = np.log(counts[:-1] / counts[1:]), np.sqrt(1 / counts[1:] - 1 / counts[:-1])
    value = float(_mean_rate(t, drops))
    error = float(np.linalg.norm(_mean_rate(t, drops + np.diag(errors)) - value))
    first, last = np.interp(-np.log([_RATE_FROM, _RATE_TO]), np.log(counts[0] / counts), t).tolist()
    return Estimate(value, error, (first, last))


def _mean_rate(t: np.ndarray, drops: np.ndarray) -> np.ndarray:
    """For each row of drops in ln P_e between the times."""
    fallen = drops.cumsum(axis=-1)
    before, after = np.clip([fallen - drops, fallen], -math.log(_RATE_FROM), -math.log(_RATE_TO))
    is_inside = (fallen > -math.log(_RATE_FROM)) & (fallen < -math.log(_RATE_TO))
    share = np.divide(after - before, drops, out=is_inside.astype(float), where=drops > 0)
    at_risk = share * np.diff(t) * np.exp(-before) * special.exprel(before - after)
    return (_RATE_FROM - np.exp(-after[..., -1])) / at_risk.sum(axis=-1)


def fit_constant(t: np.ndarray, points: Points) -> Estimate | None:
    """The mean of t·P_e over the last decade that has enough survivors, if it is level there."""
    window = _last_decade(t, points)
    if window is None:
        return None
    t, survival = t[window], points.survival[window]
    values = t * survival
    # Whoever is alive at the later of two times was alive at both. Thin points borrow their variance from the first.
    variance = np.maximum(points.variance[window], points.variance[window][0] * (survival[0] and t[0] / t) ** 2)
    order = np.arange(len(t))
    covariance = np.outer(t, t) * np.minimum.accumulate(variance)[np.maximum.outer(order, order)]
    shares = 1 / t / (1 / t).sum()
    value = float(shares @ values)
    if not _is_level(t, values, value, covariance):
        return None
    return Estimate(value, math.sqrt(shares @ covariance @ shares), (float(t[0]), float(t[-1])))


def fit_level(t: np.ndarray, points: Points, drained: float) -> Estimate | None:
    """The last P_e, if it has all but stopped falling long after the time in which the sea has `drained`.

    Over the last two thirds of the time a 1/t tail would lose two thirds. The window begins where the curve comes near.
    """
    survival, first = points.survival, int(np.searchsorted(t, t[-1] / _FLAT_SPAN * (1 + _ROUNDING))) - 1
    if first < 0 or t[first] < drained or not 0 < _FLAT * survival[first] <= survival[-1]:
        return None
    if points.stderr[-1] > _COARSEST_LEVEL * survival[-1]:
        return None
    begun = max(float(t[np.argmax(_FLAT * survival <= survival[-1])]), drained)
    return Estimate(float(survival[-1]), float(points.stderr[-1]), (begun, float(t[-1])))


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
