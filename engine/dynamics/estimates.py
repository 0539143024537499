"""Measured values with their errors, for recurrences and survival curves alike."""

from dataclasses import dataclass

import numpy as np
from scipy import special

TAIL = 0.025  # each side of a 95% interval


@dataclass(frozen=True)
class Estimate:
    """A fitted value, its standard error, and the first and last time that it was fitted to."""

    value: float
    error: float
    window: tuple[float, float]


def binomial_interval(
    counts: np.ndarray, total: float | np.ndarray, tail: float | np.ndarray = TAIL
) -> tuple[np.ndarray, np.ndarray]:
    """Clopper and Pearson's interval for each count's share of the total, which leaves this chance on each side."""
    others = total - counts
    low = np.where(counts > 0, special.betaincinv(np.where(counts > 0, counts, 1), others + 1, tail), 0)
    high = np.where(others > 0, special.betaincinv(counts + 1, np.where(others > 0, others, 1), 1 - tail), 1)
    return low, high
