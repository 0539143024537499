"""From escape times to tallies."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from engine.kernels import tallying
from engine.simulation.tally import TAIL_REVISION, WEIGHT_BITS, Row, Tally
from engine.simulation.times import Times, name_of


class Scores(NamedTuple):
    """Weighted escape times. A family is all that one start scores, and is one sample for the errors."""

    family: np.ndarray
    times: np.ndarray
    weights: np.ndarray

    @staticmethod
    def joined(parts: Iterable["Scores"]) -> "Scores":
        return Scores(*map(np.concatenate, zip(*parts, strict=True)))


class Counter:
    """Tallies escape times on one grid. A survivor's time is inf, and a lost particle's is nan."""

    def __init__(self, grid: Times) -> None:
        self._grid, self._name = np.array(grid), name_of(grid)
        self._guesses = tallying.cell_guesses(self._grid)
        self._size = len(grid) + 1

    def count(self, times: np.ndarray) -> Tally:
        counts = self._survivors(self._cells(times))
        return Tally(len(times), len(times) - counts[0], self._name, counts)

    def weigh(self, particles: int, parts: Iterable[tuple[Scores, np.ndarray]]) -> Tally:
        """Each part has the scores of some whole families, and the escape times of its uniform starts."""
        sums, squares, products = (np.zeros((self._size, digits), np.int64) for digits in tallying.DIGITS)
        heaviest, plain_cells, lost = np.zeros(self._size), [], 0
        for scores, plain_times in parts:
            cells = self._cells(scores.times)
            tallying.add_families(scores.family, cells, scores.weights, sums, squares, products, heaviest)
            plain_cells.append(self._cells(plain_times))
            lost += len(np.unique(scores.family[cells == self._size]))
        largest = np.ldexp(np.maximum.accumulate(heaviest[::-1])[::-1], WEIGHT_BITS)
        return Tally(
            particles=particles,
            lost=lost,
            grid_name=self._name,
            counts=self._survivors(np.concatenate(plain_cells)),
            weights=_accumulated(sums),
            squares=_accumulated(squares),
            heaviest=tuple(map(int, largest.tolist())),
            revisions=(TAIL_REVISION,),
            products=_accumulated(products),
        )

    def weigh_alike(self, times: np.ndarray) -> Tally:
        """The tally that `weigh` gives for families of one, each with the weight 1."""
        plain, one = self.count(times), 1 << WEIGHT_BITS
        squares = tuple(count * one**2 for count in plain.counts)
        weights, heaviest = zip(*((count * one, min(count, 1) * one) for count in plain.counts), strict=True)
        return replace(
            plain, revisions=(TAIL_REVISION,), weights=weights, squares=squares, heaviest=heaviest, products=squares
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
