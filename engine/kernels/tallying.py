"""Sorting escape times into the cells of a grid, with sums that are exact and so do not depend on their order.

Cell k holds the particles that outlive exactly k times of the grid. The cell after the last is for lost particles.
"""

import numpy as np

from engine.kernels.jit import kernel

DIGIT_BITS = 40  # leaves room in 64 bits for the carries of a million weights
WEIGHT_DIGITS, SQUARE_DIGITS = 2, 4

_BASE = 2.0**DIGIT_BITS
_KEY_SHIFT = 47  # keeps a double's exponent and five more bits
_LOWEST_KEY = (1023 - 8) << 5
_KEYS = 33 << 5  # 33 octaves from 2⁻⁸


def cell_guesses(grid: np.ndarray) -> np.ndarray:
    """For the leading bits of a time, the first cell that it can be in. A search would cost far more."""
    edges = ((np.arange(_KEYS, dtype=np.int64) + _LOWEST_KEY) << _KEY_SHIFT).view(np.float64)
    edges[0] = 0
    return np.searchsorted(grid, edges)


@kernel
def find_cells(times: np.ndarray, grid: np.ndarray, guesses: np.ndarray, cells: np.ndarray) -> None:
    bits, size = times.view(np.int64), grid.shape[0]
    for i in range(times.shape[0]):
        cell = guesses[min(max((bits[i] >> _KEY_SHIFT) - _LOWEST_KEY, 0), _KEYS - 1)]
        while cell < size and times[i] > grid[cell]:
            cell += 1
        cells[i] = cell if times[i] == times[i] else size + 1


@kernel(forceinline=True, cache=False)
def _raise_sum(digits: np.ndarray, cell: int, old: float, new: float) -> None:
    """Add new − old, with each cut off after the last digit."""
    for place in range(digits.shape[1]):
        old, new = old * _BASE, new * _BASE
        old_digit, new_digit = np.int64(old), np.int64(new)
        digits[cell, place] += new_digit - old_digit
        old, new = old - old_digit, new - new_digit


@kernel
def add_families(
    family: np.ndarray,
    cells: np.ndarray,
    weights: np.ndarray,
    sums: np.ndarray,
    squares: np.ndarray,
    heaviest: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Add up each family's surviving weight and its square. Members are adjacent, and `scratch` is zeros.

    Each cell gains only the change from the next one, so the caller accumulates from the last cell to the first.
    """
    i, last_cell = 0, sums.shape[0] - 1
    while i < family.shape[0]:
        name, low, high = family[i], last_cell, 0
        while i < family.shape[0] and family[i] == name:
            if cells[i] <= last_cell:
                scratch[cells[i]] += weights[i]
                low, high = min(low, cells[i]), max(high, cells[i])
            i += 1
        alive = 0.0
        for cell in range(high, low - 1, -1):
            more, scratch[cell] = alive + scratch[cell], 0.0
            _raise_sum(sums, cell, alive, more)
            _raise_sum(squares, cell, alive * alive, more * more)
            heaviest[cell] = max(heaviest[cell], more)
            alive = more
