"""The estimate of P_e and its errors at each time of the grid."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.simulation.tally import Tally

_TAIL = 0.025  # each side of a 95% interval
_FEW = 10  # survivors, below which a standard error says little


@dataclass(frozen=True)
class Points:
    """`variance` is what the samples show. `unseen` allows for starts too rare to have been drawn yet."""

    survival: np.ndarray
    variance: np.ndarray
    unseen: np.ndarray
    stderr: np.ndarray
    low: np.ndarray
    high: np.ndarray
    uncertain: np.ndarray


def certain_points(size: int) -> Points:
    """With no hole, P_e = 1."""
    ones, zeros = np.ones(size), np.zeros(size)
    return Points(ones, zeros, zeros, zeros, ones, ones, np.zeros(size, bool))


def unknown_points(size: int) -> Points:
    unknown = np.full(size, np.nan)
    return Points(unknown, unknown, unknown, unknown, np.zeros(size), np.ones(size), np.ones(size, bool))


def counted_points(tally: Tally) -> Points:
    """Binomial errors and Clopper–Pearson intervals. No survivor, or no escape, has the error of a single one."""
    total, alive = float(tally.counts[0]), np.array(tally.counts[1:], float)
    gone = total - alive
    variance = alive * gone / total**3
    low = np.where(alive > 0, special.betaincinv(np.maximum(alive, 1), gone + 1, _TAIL), 0)
    high = np.where(gone > 0, special.betaincinv(alive + 1, np.maximum(gone, 1), 1 - _TAIL), 1)
    stderr = np.where(variance > 0, np.sqrt(variance), 1 / total)
    return Points(alive / total, variance, np.zeros_like(alive), stderr, low, high, alive < _FEW)


def weighted_points(tally: Tally) -> Points:
    total = tally.weights[0]
    share = np.array([weight / total for weight in tally.weights[1:]])
    squares = np.array([square / total**2 for square in tally.squares])
    heaviest = np.array([weight / total for weight in tally.heaviest[1:]])
    variance = np.maximum(squares[1:] * (1 - 2 * share) + share**2 * squares[0], 0)
    stderr = np.sqrt(variance)
    low, high = np.maximum(share - 2 * stderr, 0), np.minimum(share + 2 * stderr, 1)
    return Points(share, variance, 0 * share, stderr, low, high, heaviest**2 * _FEW >= variance)
