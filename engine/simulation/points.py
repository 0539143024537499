"""The estimate of P_e and its errors at each time of the grid."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.dynamics.estimates import TAIL, binomial_interval
from engine.simulation.tally import Tally

_FEW = 10  # survivors, below which a standard error says little


@dataclass(frozen=True)
class Points:
    """`variance` is what the samples show, and `stderr` is that of a single sample where they show none."""

    survival: np.ndarray
    variance: np.ndarray
    stderr: np.ndarray
    low: np.ndarray
    high: np.ndarray
    uncertain: np.ndarray


def certain_points(size: int) -> Points:
    """With no hole, P_e = 1."""
    ones, zeros = np.ones(size), np.zeros(size)
    return Points(ones, zeros, zeros, ones, ones, np.zeros(size, bool))


def unknown_points(size: int) -> Points:
    unknown = np.full(size, np.nan)
    return Points(unknown, unknown, unknown, np.zeros(size), np.ones(size), np.ones(size, bool))


def counted_points(tally: Tally) -> Points:
    """Binomial errors and Clopper–Pearson intervals. No survivor, or no escape, has the error of a single one."""
    total, alive = float(tally.counts[0]), np.array(tally.counts[1:], float)
    variance = alive * (total - alive) / total**3
    low, high = binomial_interval(alive, total)
    stderr = np.where(variance > 0, np.sqrt(variance), 1 / total)
    return Points(alive / total, variance, stderr, low, high, alive < _FEW)


def weighted_points(tally: Tally) -> Points:
    """The ratio of the surviving weight to all weight, with the interval of a weighted count of rare events."""
    total = tally.weights[0]
    share, heaviest = (np.array([weight / total for weight in row[1:]]) for row in (tally.weights, tally.heaviest))
    # A tally of the earlier tail method has no products. Its squares are near them, and err on the safe side.
    rows = zip(tally.weights, tally.squares, tally.products or tally.squares, strict=True)
    spread = (
        square * total**2 - 2 * alive * total * product + alive**2 * tally.squares[0] for alive, square, product in rows
    )
    variance = np.array([max(each, 0) / total**4 for each in spread][1:])

    # As with counts, it is the rarer of surviving and escaping that is skewed.
    is_early = share > 0.5
    rarer = np.where(is_early, 1 - share, share)
    is_seen = (rarer > 0) & (variance > 0)
    typical = np.divide(variance, rarer, out=np.full(len(share), 1 / tally.counts[0]), where=is_seen)
    typical = np.where(is_early, typical, typical[np.maximum.accumulate(np.arange(len(share)) * is_seen)])
    least = _gamma_quantile(rarer, variance, TAIL)
    most = _gamma_quantile(rarer + typical, variance + typical**2, 1 - TAIL)
    low, high = np.where(is_early, [1 - most, 1 - least], [least, most]).clip(0, 1)

    stderr = np.where(is_seen, np.sqrt(variance), typical)
    return Points(share, variance, stderr, low, high, _FEW * heaviest >= share)


def _gamma_quantile(mean: np.ndarray, variance: np.ndarray, level: float) -> np.ndarray:
    """Of the gamma distribution with these moments. For equal weights that gives the exact Poisson interval."""
    quantile, spread = mean.copy(), (mean > 0) & (variance > 0)
    scale = variance[spread] / mean[spread]
    quantile[spread] = scale * special.gammaincinv(mean[spread] / scale, level)
    return quantile
