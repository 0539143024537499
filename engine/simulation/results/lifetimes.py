"""How long particles live, by two measures that assume no law: the half-life, and the mean of those that have left.

Both are read from the curve's own times, and each error includes what lies unseen between those.
tests/simulation/test_lifetimes.py checks them on known laws.
"""

import math

import numpy as np

from engine.simulation.results.error_bars import FEW, Points
from engine.simulation.results.fits.fit import Fit

_DRAINED = 0.01  # the P at which a curve without a plateau has said how long particles live
_CLEARLY_BELOW = 3  # standard errors
_LEAST = 1e-6  # stands for P = 0 in a logarithm
_FEWEST_TIMES = 4


def read_half_life(t: np.ndarray, points: Points) -> Fit | None:
    """The time at which P = ½, if the curve falls clearly below that."""
    survival = points.survival
    noise = float(points.stderr[np.argmin(abs(survival - 0.5))])
    if len(t) < _FEWEST_TIMES or not survival[-1] < 0.5 - _CLEARLY_BELOW * noise:
        return None
    value = _time_of(0.5, t, survival)
    error = (_time_of(0.5 - noise, t, survival) - _time_of(0.5 + noise, t, survival)) / 2
    return Fit(value, math.hypot(error, _unresolved(value, t, survival) / 2), (0.0, float(t[-1])))


def read_mean_lifetime(t: np.ndarray, points: Points, counted: int, *, has_plateau: bool) -> Fit | None:
    """∫Q dt once the table has drained, where Q is the part still inside of the particles that leave by the last time.

    `counted` is the number of particles, or 0 if the points are weighted.
    """
    left = 1 - points.survival[-1]
    is_drained = left >= 1 - _DRAINED or (has_plateau and left > 0)
    if not is_drained or len(t) < _FEWEST_TIMES or 0 < left * counted < FEW:
        return None
    inside = 1 - (1 - points.survival) / left
    value = _mean(t, inside)
    if counted:
        error = math.sqrt(max(_mean(t**2, inside) - value**2, 0) / (left * counted))
    else:
        # The errors of weighted points are added as if they all erred together, which is an upper bound.
        error = _integral(t, np.where(inside > 0, points.stderr, 0)) / left
    # A kink in the curve leaves an error that grows as the square of the step, and depends on where the steps fall.
    coarser = ((n, slice(first, None, n)) for n in (2, 3) for first in range(n))
    unresolved = max(abs(_mean(t[some], inside[some]) - value) / (n * n - 2) for n, some in coarser)
    return Fit(value, math.hypot(error, unresolved), (0.0, float(t[-1])))


def _unresolved(half_life: float, t: np.ndarray, survival: np.ndarray) -> float:
    """How far off it can be: as far as the decay of either neighbouring step leads, and at most its own step.

    The nearer of the two would be a bound only if ln P bent one way, and it need not where most leave at once.
    """
    after = min(max(int(np.searchsorted(t, half_life)), 2), len(t) - 2)
    t, logs = t[after - 2 : after + 2], np.log(np.maximum(survival[after - 2 : after + 2], _LEAST))
    rates = -np.diff(logs) / np.diff(t)
    misses = [abs(t[n] + (logs[n] + math.log(2)) / rates[n] - half_life) if rates[n] else math.inf for n in (0, 2)]
    return float(min(max(misses), t[2] - t[1]))


def _time_of(level: float, t: np.ndarray, survival: np.ndarray) -> float:
    """When P falls to this level, with an exponential decay from each time to the next."""
    falls = np.maximum.accumulate(-np.log(np.maximum(np.append(1, survival), _LEAST)))
    return float(np.interp(-math.log(level), falls, np.append(0, t)))


def _mean(t: np.ndarray, inside: np.ndarray) -> float:
    return float(t[0] * (1 + inside[0]) / 2) + _integral(t, inside)


def _integral(t: np.ndarray, values: np.ndarray) -> float:
    """By the trapezium rule in ln t."""
    terms = t * values
    return float(np.sum(np.diff(np.log(t)) * (terms[1:] + terms[:-1]) / 2))
