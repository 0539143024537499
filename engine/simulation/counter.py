"""From escape times to tallies."""

from itertools import accumulate

import numpy as np

from engine.kernels import tallying
from engine.simulation.tally import WEIGHT_BITS, Row, Tally
from engine.simulation.times import Times, name_of


class Counter:
    """Tallies escape times on one grid. A survivor's time is inf, and a lost particle's is nan."""

    def __init__(self, grid: Times) -> None:
        self._grid, self._name = np.array(grid), name_of(grid)
        self._guesses = tallying.cell_guesses(self._grid)
        self._size = len(grid) + 1

    def count(self, times: np.ndarray) -> Tally:
        counts = self._survivors(self._cells(times))
        return Tally(len(times), len(times) - counts[0], self._name, counts)

    def weigh(self, family: np.ndarray, times: np.ndarray, weights: np.ndarray, is_plain: np.ndarray) -> Tally:
        """A family is one start and its clones, which must be adjacent. `is_plain` marks those to be counted too."""
        cells = self._cells(times)
        sums = np.zeros((self._size, tallying.WEIGHT_DIGITS), np.int64)
        squares = np.zeros((self._size, tallying.SQUARE_DIGITS), np.int64)
        heaviest = np.zeros(self._size)
        tallying.add_families(family, cells, weights, sums, squares, heaviest, np.zeros(self._size))
        largest = np.ldexp(np.maximum.accumulate(heaviest[::-1])[::-1], WEIGHT_BITS)
        return Tally(
            particles=int(family[-1] - family[0]) + 1,
            lost=len(np.unique(family[cells == self._size])),
            grid_name=self._name,
            counts=self._survivors(cells[is_plain]),
            weights=_accumulated(sums),
            squares=_accumulated(squares),
            heaviest=tuple(map(int, largest.tolist())),
        )

    def _cells(self, times: np.ndarray) -> np.ndarray:
        cells = np.empty(len(times), np.intp)
        tallying.find_cells(times, self._grid, self._guesses, cells)
        return cells

    def _survivors(self, cells: np.ndarray) -> Row:
        ended = np.bincount(cells, minlength=self._size)[: self._size]
        return tuple(ended[::-1].cumsum()[::-1].tolist())


def _accumulated(digits: np.ndarray) -> Row:
    numbers = [0] * len(digits)
    for place in digits[::-1].T.tolist():
        numbers = [(number << tallying.DIGIT_BITS) + digit for number, digit in zip(numbers, place, strict=True)]
    return tuple(accumulate(numbers))[::-1]
