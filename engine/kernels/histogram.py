"""A histogram of escape times, whose sums of weights are exact and so do not depend on their order.

Bin k holds the particles that outlive exactly k times of the grid. The bin after the last is for lost particles.
A sum is a fixed-point number, held as several *digits* of 40 bits. tests/simulation/test_tallies.py holds the sums to
exact fractions.
"""

from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, kernel

DIGIT_BITS = 40  # leaves room in 64 bits for the carries of a million weights
_DIGITS = 3, 5, 5  # of weights, their squares and their products. The first digit is the whole part

_BASE = 2.0**DIGIT_BITS
_KEY_SHIFT = 47  # keeps a double's exponent and five more bits
_LOWEST_KEY = (1023 - 8) << 5
_KEYS = 33 << 5  # 33 octaves from 2⁻⁸


class WeightSums(NamedTuple):
    """With a row for each bin: the digits of three sums over samples, and the heaviest sample.

    A *sample* is all the scores of one particle. The sums are of its surviving weight, of the square of that, and of
    the product of that with its whole weight.
    """

    weights: np.ndarray
    squares: np.ndarray
    products: np.ndarray
    heaviest: np.ndarray


def empty_sums(bins: int) -> WeightSums:
    weights, squares, products = (np.zeros((bins, digits), np.int64) for digits in _DIGITS)
    return WeightSums(weights, squares, products, np.zeros(bins))


def bin_guesses(grid: np.ndarray) -> np.ndarray:
    """For the leading bits of a time, the first bin that it can be in. A search would cost far more."""
    edges = ((np.arange(_KEYS, dtype=np.int64) + _LOWEST_KEY) << _KEY_SHIFT).view(np.float64)
    edges[0] = 0
    return np.searchsorted(grid, edges)


@kernel
def find_bins(times: np.ndarray, grid: np.ndarray, guesses: np.ndarray, bins: np.ndarray) -> None:
    """Fill `bins` with the bin of each time."""
    bits = times.view(np.int64)
    for i in range(len(times)):
        time_bin = guesses[min(max((bits[i] >> _KEY_SHIFT) - _LOWEST_KEY, 0), _KEYS - 1)]
        while time_bin < len(grid) and times[i] > grid[time_bin]:
            time_bin += 1
        bins[i] = len(grid) + 1 if np.isnan(times[i]) else time_bin


@inlined
def _raise_sum(digits: np.ndarray, time_bin: int, old: float, new: float) -> None:
    """Add new − old, with each cut off after the last digit."""
    for place in range(digits.shape[1]):
        old_digit, new_digit = np.int64(old), np.int64(new)
        digits[time_bin, place] += new_digit - old_digit
        old, new = (old - old_digit) * _BASE, (new - new_digit) * _BASE


@kernel
def add_samples(sample: np.ndarray, bins: np.ndarray, weights: np.ndarray, sums: WeightSums) -> None:
    """Add some scores, of which each has a sample's number, a bin and a weight.

    Each bin gains only the change from the next one, so the caller accumulates from the last bin to the first.
    """
    # Put each sample's scores in a linked list, which is cheaper than sorting them.
    heads = np.full(sample.max() + 1 if len(sample) else 0, -1)
    links = np.empty(len(sample), np.int64)
    for score in range(len(sample)):
        links[score] = heads[sample[score]]
        heads[sample[score]] = score

    ending = np.zeros(len(sums.heaviest))  # the weight of one sample that ends in each bin
    last_bin = len(ending) - 1
    for score in heads:
        low, high = last_bin, -1
        while score >= 0:
            if bins[score] <= last_bin:
                ending[bins[score]] += weights[score]
                low, high = min(low, bins[score]), max(high, bins[score])
            score = links[score]
        whole = later = 0.0
        for time_bin in range(high, low - 1, -1):
            whole += ending[time_bin]
        for time_bin in range(high, low - 1, -1):
            if ending[time_bin]:
                alive = later + ending[time_bin]
                ending[time_bin] = 0.0
                _raise_sum(sums.weights, time_bin, later, alive)
                _raise_sum(sums.squares, time_bin, later * later, alive * alive)
                _raise_sum(sums.products, time_bin, later * whole, alive * whole)
                sums.heaviest[time_bin] = max(sums.heaviest[time_bin], alive)
                later = alive
