import numpy as np
import pytest
from scipy import stats

from engine.kernels.random import uniform

COUNT = 40_000


@pytest.mark.parametrize("axis", range(3))
def test_neighbours_along_each_counter_are_uniform_and_independent(axis):
    values = np.array([uniform(*(n * (place == axis) for place in range(3))) for n in range(COUNT)])
    cells, _, _ = np.histogram2d(values[::2], values[1::2], bins=16, range=[(0, 1), (0, 1)])
    assert 0 < values.min() < values.max() < 1
    assert stats.kstest(values, "uniform").pvalue > 1e-3
    assert stats.chisquare(cells.ravel()).pvalue > 1e-3


def test_streams_do_not_overlap():
    counters = [(seed, index, draw) for seed in range(20) for index in range(20) for draw in range(20)]
    assert len({uniform(*counter) for counter in counters}) == len(counters)
