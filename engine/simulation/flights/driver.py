"""The one driver of the three vector kernels."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from engine.kernels.simd.lanes import Batch, KernelProgress, new_workspace
from engine.stop import Stop

_NO_STARTS = np.empty((0, 0))


class ParticleSource(NamedTuple):
    """So many initial conditions: the given `starts`, or else those that `seed` draws from number `first` on."""

    size: int
    starts: np.ndarray = _NO_STARTS
    seed: int = 0
    first: int = 0


class Flight:
    """A table that is prepared for a vector kernel. Threads may share it.

    An escape time is inf for a particle that is still inside at `t_max`, and nan for one that was lost. It depends
    only on the particle's own start, bit for bit. The starts that it draws are outside the known islands, unless it
    is made `with_islands`.
    """

    # Each kernel's subclass gives its `escape_times`, the rows of its particles' state, and the record of its table.
    _kernel: Callable[..., KernelProgress]
    _rows: int
    _arrays: Any
    _untimed: tuple[Any, ...] = ()  # the kernel's further arguments when nothing is timed
    t_max: float

    def uniform(self, seed: int, first: int, count: int, stop: Stop | None = None) -> np.ndarray:
        """The escape times of `count` particles from number `first` on, with uniform starts."""
        times, _ = self._run(ParticleSource(count, seed=seed, first=first), stop, *self._untimed)
        return times

    def _run(self, source: ParticleSource, stop: Stop | None, *timer: Any) -> tuple[np.ndarray, int]:
        """The escape times, and the work that they took in iterations of one lane."""
        stop = stop or Stop()
        stop.check()
        if not len(self._arrays.holes):
            return np.full(source.size, math.inf), 0
        times = np.empty(source.size)
        return times, self._drive(self._kernel, source, times, stop, *timer)

    def _drive(
        self, kernel: Callable[..., KernelProgress], source: ParticleSource, times: np.ndarray, stop: Stop, *more: Any
    ) -> int:
        """Call a kernel until it has filled in the `times`. Returns the work."""
        batch = Batch(source.starts, np.uint64(source.seed), int(source.first), self.t_max, times, stop.flag)
        workspace = new_workspace(self._rows)
        progress = KernelProgress(busy=0, launched=0, queued=0, work=0)
        while True:  # at least once, so that even an empty batch compiles the kernel
            progress = kernel(self._arrays, batch, workspace, progress, *more)
            stop.check()
            if progress.launched == source.size and not progress.busy and not progress.queued:
                return progress.work
