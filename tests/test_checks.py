"""The tools of the other tests can fail."""

import numpy as np
from pytest import approx


def test_approx_tells_a_small_probability_from_0():
    assert approx(9e-13, rel=0.01) != 0
    assert approx([1, 9e-15], rel=0.01) != [1, 0]
    assert approx(np.array([0, 9e-13])) != np.array([0, 8e-13])
    assert approx([0, 9e-13]) == [1e-16, 9e-13]
