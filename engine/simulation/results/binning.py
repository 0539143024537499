"""From escape times to tallies."""

from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from engine.kernels import histogram
from engine.simulation.results.tally import TAIL_REVISION, WEIGHT_BITS, Row, Tally
from engine.simulation.time_grid import Times, name_of


class Scores(NamedTuple):
    """Weighted escape times. All that one particle scores is one `sample` for the errors."""

    sample: np.ndarray
    times: np.ndarray
    weights: np.ndarray

    @staticmethod
    def joined(parts: Iterable["Scores"]) -> "Scores":
        return Scores(*map(np.concatenate, zip(*parts, strict=True)))


class ParticleScores(NamedTuple):
    """Of some particles: the escape times of their uniform starts, and their scores by splitting and the time shift."""

    plain_times: np.ndarray
    split: Scores
    shifted: Scores


class Counter:
    """Tallies escape times on one grid. A survivor's time is inf, and a lost particle's is nan."""

    def __init__(self, grid: Times) -> None:
        self._grid = np.array(grid)
        self._name = name_of(grid)
        self._guesses = histogram.bin_guesses(self._grid)
        self._size = len(grid) + 1

    def count(self, times: np.ndarray) -> Tally:
        counts = self._survivors(self._bins(times))
        return Tally(len(times), len(times) - counts[0], self._name, counts)

    def count_by_hole(self, times: np.ndarray, holes: np.ndarray, hole_count: int) -> Tally:
        """The same with a part for each hole. `holes` has each escape's, from 1, or −1 for a leak."""
        holes = holes * ((holes > 0) & (times < np.inf))
        width = self._size + 1  # with the bin of the lost
        ended = np.bincount(holes * width + self._bins(times), minlength=(hole_count + 1) * width)
        rows = ended.reshape(-1, width)[:, -2::-1].cumsum(axis=1)[:, ::-1]
        counts = tuple(rows.sum(axis=0).tolist())
        parts = tuple(Tally(row[0], 0, self._name, tuple(row)) for row in rows[1:].tolist())
        return Tally(len(times), len(times) - counts[0], self._name, counts, by_hole=parts)

    def weigh(self, particles: int, parts: Iterable[ParticleScores]) -> Tally:
        whole, split = histogram.empty_sums(self._size), histogram.empty_sums(self._size)
        plain_bins = []
        lost = 0
        for part in parts:
            scores = Scores.joined([part.split, part.shifted])
            bins = self._bins(scores.times)
            histogram.add_samples(scores.sample, bins, scores.weights, whole)
            histogram.add_samples(part.split.sample, bins[: len(part.split.times)], part.split.weights, split)
            plain_bins.append(self._bins(part.plain_times))
            lost += len(np.unique(scores.sample[bins == self._size]))
        return Tally(
            particles=particles,
            lost=lost,
            grid_name=self._name,
            counts=self._survivors(np.concatenate(plain_bins)),
            weights=_accumulated(whole.weights),
            squares=_accumulated(whole.squares),
            heaviest=_heaviest(whole),
            revisions=(TAIL_REVISION,),
            products=_accumulated(whole.products),
            split_weights=_accumulated(split.weights),
            split_heaviest=_heaviest(split),
        )

    def _bins(self, times: np.ndarray) -> np.ndarray:
        bins = np.empty(len(times), np.intp)
        histogram.find_bins(times, self._grid, self._guesses, bins)
        return bins

    def _survivors(self, bins: np.ndarray) -> Row:
        ended = np.bincount(bins, minlength=self._size)[: self._size]
        return tuple(ended[::-1].cumsum()[::-1].tolist())


def _heaviest(sums: histogram.WeightSums) -> Row:
    """For each bin, the largest weight that one sample has there or later."""
    largest = np.ldexp(np.maximum.accumulate(sums.heaviest[::-1])[::-1], WEIGHT_BITS)
    return tuple(map(int, largest.tolist()))


def _accumulated(digits: np.ndarray) -> Row:
    """For each bin, the sum from there to the last, as one integer."""
    numbers = [0] * len(digits)
    for place in digits[::-1].T.tolist():
        numbers = [(number << histogram.DIGIT_BITS) + digit for number, digit in zip(numbers, place, strict=True)]
    return tuple(accumulate(numbers))[::-1]
