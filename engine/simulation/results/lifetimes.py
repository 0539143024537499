"""The mean and the median of the escape times, among the particles that have left by the end of the run.

With Q(t) the fraction of those that is still inside, the mean is ∫Q dt, by the trapezium rule in ln t, and the median
is where Q = ½. What each changes by on every second time is in its error. Under a C/t tail the mean grows as
C·ln t_max, so the median is the steadier measure. tests/simulation/test_lifetimes.py checks both on known laws.
"""

import math

import numpy as np

from engine.simulation.results.error_bars import FEW, Points
from engine.simulation.results.fits.fit import Fit

_DRAINED = 0.01  # the P at which a curve without a plateau has said how long particles live
_FEWEST_TIMES = 4


def read_lifetimes(t: np.ndarray, points: Points, counted: int, *, has_plateau: bool) -> tuple[Fit | None, Fit | None]:
    """The mean lifetime and the half-life, if the table has drained. `counted` is 0 for weighted points."""
    left = 1 - points.survival[-1]
    is_drained = left >= 1 - _DRAINED or (has_plateau and left > 0)
    if not is_drained or len(t) < _FEWEST_TIMES or 0 < left * counted < FEW:
        return None, None
    inside = 1 - (1 - points.survival) / left
    mean, median = _mean(t, inside), _median(t, inside)
    if counted:
        escapes = left * counted
        mean_error = math.sqrt(max(_mean(t**2, inside) - mean**2, 0) / escapes)
        half_error = 0.5 / math.sqrt(escapes)
    else:
        # The errors of weighted points are added as if they all erred together, which is an upper bound.
        mean_error = _integral(t, np.where(inside > 0, points.stderr, 0)) / left
        half_error = float(np.interp(median, t, points.stderr)) / left
    median_error = (_median(t, inside, 0.5 - half_error) - _median(t, inside, 0.5 + half_error)) / 2
    coarse = slice((len(t) - 1) % 2, None, 2)
    window = 0.0, float(t[-1])
    return (
        Fit(mean, math.hypot(mean_error, (mean - _mean(t[coarse], inside[coarse])) / 2), window),
        Fit(median, math.hypot(median_error, (median - _median(t[coarse], inside[coarse])) / 2), window),
    )


def _mean(t: np.ndarray, inside: np.ndarray) -> float:
    return float(t[0] * (1 + inside[0]) / 2) + _integral(t, inside)


def _integral(t: np.ndarray, values: np.ndarray) -> float:
    terms = t * values
    return float(np.sum(np.diff(np.log(t)) * (terms[1:] + terms[:-1]) / 2))


def _median(t: np.ndarray, inside: np.ndarray, level: float = 0.5) -> float:
    """When Q falls to this level, with an exponential decay from each time to the next."""
    falls = -np.log(np.maximum(np.append(1, inside), 1e-6))
    return float(np.interp(-math.log(min(max(level, 1e-3), 1)), np.maximum.accumulate(falls), np.append(0, t)))
