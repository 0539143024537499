"""The random numbers of `engine.kernels.random`, for a set of lanes or for a vector."""

from typing import Any

import numpy as np

from engine.kernels.cpu import WIDTH
from engine.kernels.jit import inlined
from engine.kernels.random import FIRST, GOLDEN, SECOND, uniform
from engine.kernels.simd.vector import DOUBLES, WORDS, Vector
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


def next_uniform(stream: Vector) -> tuple[Vector, Vector]:
    """`uniform_from(stream, 0)` and `skipped(stream, 1)`, bit for bit. A double carries the 64 bits of a stream."""
    builder = stream.builder

    def words(number: int | np.integer) -> Any:
        return WORDS([int(number)] * WIDTH)

    def folded(bits: Any, shift: int) -> Any:
        return builder.xor(bits, builder.lshr(bits, words(shift)))

    state = builder.add(builder.bitcast(stream.value, WORDS), words(GOLDEN))
    bits = builder.mul(folded(state, 30), words(FIRST))
    bits = builder.mul(folded(bits, 27), words(SECOND))
    mantissa = builder.lshr(folded(bits, 31), words(12))
    from_one_to_two = builder.or_(mantissa, builder.bitcast(stream.like(1).value, WORDS))
    random = Vector(builder, builder.bitcast(from_one_to_two, DOUBLES)) - (1 - 2.0**-53)
    return random, Vector(builder, builder.bitcast(state, DOUBLES))
