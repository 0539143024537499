"""Counter-based random numbers: each is a hash of (seed, index, draw), so any one can be had at any time.

The hash is three rounds of SplitMix64, from Steele, Lea and Flood, "Fast splittable pseudorandom number generators",
OOPSLA 2014. A number has 52 random bits. tests/kernels/test_random.py checks that neighbours are independent.
"""

import numpy as np

from engine.kernels.jit import inlined, kernel, lean_kernel, subroutine

# The increment and the two multipliers of the SplitMix64 generator.
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
FIRST = np.uint64(0xBF58476D1CE4E5B9)
SECOND = np.uint64(0x94D049BB133111EB)


@subroutine
def _absorb(state: np.uint64, counter: int | np.integer) -> np.uint64:
    """Output number `counter` of the SplitMix64 stream that starts at `state`."""
    bits = state + GOLDEN + np.uint64(counter) * GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * SECOND
    return bits ^ (bits >> np.uint64(31))


@kernel(forceinline=True)
def uniform(seed: int | np.uint64, index: int | np.int64, draw: int | np.int64) -> float:
    """Random number `draw` of particle `index`: uniform on (0, 1), and never 0 or 1."""
    return uniform_from(stream_of(seed, index), draw)


@kernel(forceinline=True)
def stream_of(seed: int | np.uint64, index: int | np.int64) -> np.uint64:
    """The state from which all of a particle's random numbers follow."""
    return _absorb(_absorb(np.uint64(0), seed), index)


@inlined
def skipped(stream: np.uint64, draws: int | np.int64) -> np.uint64:
    """A stream without its first so many numbers."""
    return stream + np.uint64(draws) * GOLDEN


@inlined
def uniform_from(stream: np.uint64, draw: int | np.int64) -> float:
    bits = _absorb(stream, draw)
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@lean_kernel
def fill_uniform(seed: np.uint64, first: int, first_draw: int, numbers: np.ndarray) -> None:
    """A row for each draw from `first_draw` on, and a column for each particle from `first` on."""
    for draw in range(len(numbers)):
        for index in range(numbers.shape[1]):
            numbers[draw, index] = uniform(seed, first + index, first_draw + draw)
