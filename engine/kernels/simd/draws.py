"""Random numbers for a set of lanes, from which a kernel makes initial conditions by rejection sampling."""

import numpy as np

from engine.kernels.jit import inlined
from engine.kernels.random import uniform
from engine.kernels.simd.vectorize import lowest_bit


@inlined
def draw_uniform(
    queue: np.ndarray, lanes: int, first_row: int, count: int, seed: np.uint64, first: int, first_draw: np.int64
) -> None:
    """Fill `count` rows of the `lanes` with the draws from `first_draw` on. Lane n has the particle `first` + n."""
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        for row in range(count):
            queue[first_row + row, lane] = uniform(seed, first + lane, first_draw + row)
