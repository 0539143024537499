"""What the three vector kernels share. Each offers `escape_times(table, batch, workspace, progress, …)`.

A kernel follows LANES particles side by side, one in each *lane*. An *iteration* advances them all by the same
instructions, and then the lanes of those that have finished are refilled. A set of lanes is an integer with one bit for
each. `engine.simulation.flights.driver` calls a kernel until its batch is done.
"""

from typing import Any, NamedTuple

import numpy as np

from engine.kernels.jit import kernel

LANES = 64
ALL_LANES = -1

Constant = Any  # a field that is a float in a kernel, and a `Vector` of its copies in a vectorized function

_CACHE_LINE = 64  # bytes


class Batch(NamedTuple):
    """The particles to follow until `t_max`, and their results.

    `starts` has their initial conditions, in the kernel's own form. If it is empty they are drawn from `seed`, for the
    particles from number `first` on. `times` gets each one's escape time, inf for a survivor and nan if it is lost.
    The kernel returns early once `stop[0]` is set.
    """

    starts: np.ndarray
    seed: np.uint64
    first: int
    t_max: float
    times: np.ndarray
    stop: np.ndarray


class Workspace(NamedTuple):
    """The state of the `particles` in the lanes, their `numbers` in the batch, and a `queue` of the next starts."""

    particles: np.ndarray
    numbers: np.ndarray
    queue: np.ndarray


class KernelProgress(NamedTuple):
    """How far a batch has come. A kernel returns it now and then, so that Python gets to see a Ctrl-C.

    It has the `busy` lanes, the number of particles `launched`, the slots of the queue in which one of those is still
    `queued`, and the `work` so far in iterations of one lane.
    """

    busy: int
    launched: int
    queued: int
    work: int


def lane_array(rows: int) -> np.ndarray:
    """Zeros, with a row for each quantity and a column for each lane. No vector of it straddles two cache lines."""
    memory = np.zeros(rows * LANES + _CACHE_LINE // 8)
    first = -memory.ctypes.data % _CACHE_LINE // 8
    return memory[first : first + rows * LANES].reshape(rows, LANES)


@kernel(cache=False, no_cpython_wrapper=True, _nrt=False, forceinline=True)  # `@inlined` cannot raise
def check_lanes(array: np.ndarray) -> None:
    """Vectorized functions rely on this shape. Once it is checked LLVM knows it too, and indexes the array faster."""
    if array.shape[1] != LANES:
        raise ValueError("this array needs a column for each lane")


def new_workspace(rows: int) -> Workspace:
    return Workspace(lane_array(rows), np.zeros(LANES, np.uint64), lane_array(rows))
