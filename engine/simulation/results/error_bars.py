"""The estimate of P_e at each time of the grid, with its standard error and its 95% interval.

Plain counts have the exact binomial interval of Clopper and Pearson. Weighted samples give a ratio estimator, with the
variance of the delta method and a gamma interval for a weighted sum of Poisson counts (the method of Fay and Feuer,
1997, as the manual of R's `asht` package describes it). benchmarks/calibration.py measures how often they cover.
"""

from dataclasses import astuple, dataclass

import numpy as np
from scipy import special

from engine.dynamics.estimates import TAIL, binomial_interval
from engine.simulation.results.tally import Row, Tally, fractions_of
from engine.simulation.results.unsampled_weight import last_weight, unseen_weight

FEW = 10  # survivors, below which a standard error says little


@dataclass(frozen=True)
class Points:
    """Parallel arrays, as in `SurvivalCurve`. Where the samples show no variance, `stderr` is that of a single one."""

    survival: np.ndarray
    stderr: np.ndarray
    low: np.ndarray
    high: np.ndarray
    uncertain: np.ndarray

    def at(self, indices: np.ndarray) -> "Points":
        return Points(*(column[indices] for column in astuple(self)))


def certain_points(size: int) -> Points:
    """With no hole, P_e = 1."""
    ones, zeros = np.ones(size), np.zeros(size)
    return Points(ones, zeros, ones, ones, np.zeros(size, bool))


def unknown_points(size: int) -> Points:
    unknown = np.full(size, np.nan)
    return Points(unknown, unknown, np.zeros(size), np.ones(size), np.ones(size, bool))


def counted_points(tally: Tally) -> Points:
    """Binomial errors and Clopper–Pearson intervals."""
    total = float(tally.counts[0])
    alive = np.array(tally.counts[1:], float)
    return Points(*counted_fractions(alive, total), *binomial_interval(alive, total), alive < FEW)


def counted_fractions(counts: np.ndarray, total: float) -> tuple[np.ndarray, np.ndarray]:
    """Counts as fractions of a total, and their binomial errors. None, or all, has the error of a single one."""
    variance = counts * (total - counts) / float(total) ** 3
    return counts / total, np.where(variance > 0, np.sqrt(variance), 1 / total)


def weighted_points(t: np.ndarray, tally: Tally) -> Points:
    """The ratio of the surviving weight to all weight, with the interval of a weighted count of rare events.

    The interval comes from a gamma distribution with the samples' mean and variance. Its upper end allows for one more
    sample, which is of the typical weight or as heavy as `unseen_weight` says that one could be.
    """
    total = tally.weights[0]
    survival = fractions_of(tally.weights, total)
    # A tally of the earlier tail method has no products. Its squares are near them, and err on the safe side.
    variance = variance_of_ratio(tally.weights, tally.squares, tally.products or tally.squares)

    # As with counts, it is the rarer of surviving and escaping that is skewed.
    is_early = survival > 0.5
    rarer = np.where(is_early, 1 - survival, survival)
    unseen = unseen_weight(t, tally, variance)
    is_seen = (rarer > 0) & (variance > 0)
    typical = np.divide(variance, rarer, out=np.where(is_early, 1 / tally.counts[0], 0.0), where=is_seen)
    one_more = np.where(is_seen | is_early, np.maximum(typical, unseen), last_weight(tally))
    least = gamma_quantile(rarer, variance, TAIL)
    most = gamma_quantile(rarer + one_more, variance + one_more**2, 1 - TAIL)
    low, high = np.where(is_early, [1 - most, 1 - least], [least, most]).clip(0, 1)

    stderr = np.where(is_seen, np.sqrt(variance + unseen**2), one_more)
    heaviest = np.maximum(fractions_of(tally.heaviest, total), unseen)
    return Points(survival, stderr, low, high, uncertain=FEW * heaviest >= survival)


def variance_of_ratio(weights: Row, squares: Row, products: Row) -> np.ndarray:
    """Σ(w(t) − P_e·w(0))²/(Σw(0))² at each time, where w(t) is a sample's surviving weight.

    It is worked out in whole numbers, since its three terms nearly cancel at early times.
    """
    total = weights[0]
    variance = []
    for alive, square, product in zip(weights[1:], squares[1:], products[1:], strict=True):
        spread = square * total**2 - 2 * alive * total * product + alive**2 * squares[0]
        variance.append(max(spread, 0) / total**4)
    return np.array(variance)


def gamma_quantile(mean: np.ndarray, variance: np.ndarray, probability: float) -> np.ndarray:
    """A quantile of the gamma distribution with these moments. For equal weights it gives the exact Poisson bound."""
    quantile = mean.copy()
    is_spread = (mean > 0) & (variance > 0)
    scale = variance[is_spread] / mean[is_spread]
    quantile[is_spread] = scale * special.gammaincinv(mean[is_spread] / scale, probability)
    return quantile
