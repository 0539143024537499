"""The one batching loop, for threads and for clusters. Batch sizes follow the clock, and never change a result."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from statistics import median

from engine.arguments import count_within
from engine.simulation.tally import Tally
from engine.stop import Stop

THREADS_MAX = 1024

_THREADS_A_CORE = 4  # more would only fight for the interpreter
_FIRST_BATCH = 32  # on the slowest tables one particle takes milliseconds
_SMALLEST_BATCH = 256  # after the first ones, so that on a busy machine the fixed cost cannot shrink them further
_POLL_SECONDS = 0.01
_BATCHES_PER_RUN = 40  # a timed run abandons the batches in flight at its end, so they must be a small part of it
_SHORTEST_SECONDS = 0.02  # well above the cost of an empty batch
_BATCHES_REMEMBERED = 7
_BATCHES_AT_ONCE = 16  # more threads get longer batches, since one thread has to merge them all

Simulate = Callable[[int, int, Stop], Tally]
Timed = tuple[Tally, float]  # with the seconds that it took where it ran
Submit = Callable[[int, int], Future[Timed]]


@dataclass(frozen=True)
class Pace:
    """How long a batch should take, and how many to keep in flight for each thread."""

    seconds: float
    depth: int


LOCAL, REMOTE = Pace(0.08, 3), Pace(0.6, 3)


def parse_threads(threads: object) -> int:
    """The number of threads, where None means one for each core that this process may use."""
    if threads is not None:
        return min(count_within(threads, "threads", 1, THREADS_MAX), _THREADS_A_CORE * _cores())
    return _cores()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def timed(simulate: Simulate, first: int, count: int, stop: Stop) -> Timed:
    began = time.perf_counter()
    return simulate(first, count, stop), time.perf_counter() - began


@contextmanager
def thread_pool(simulate: Simulate, threads: int) -> Iterator[Submit]:
    """A way to submit batches. Leaving the block ends those that are running."""
    abandon = Stop()
    with ThreadPoolExecutor(threads, thread_name_prefix="survival") as pool:
        try:
            yield lambda first, count: pool.submit(timed, simulate, first, count, abandon)
        finally:
            abandon.set()


def batches(
    submit: Submit, first: int, end: int, seconds: float | None, threads: int, pace: Pace, stop: Stop
) -> Generator[Tally, None, None]:
    """The tallies of particles first to end − 1, in order, until they or the seconds run out."""
    deadline = time.perf_counter() + (seconds or math.inf)
    sizer = _Sizer(min(pace.seconds, (seconds or math.inf) / _BATCHES_PER_RUN), threads)
    flying: deque[Future[Timed]] = deque()
    has_result = False
    try:
        while flying or first < end:
            stop.check()
            # Threads always answer, so a run on them is never left with no particles at all.
            if time.perf_counter() >= deadline and (has_result or pace is REMOTE):
                return
            while first < end and len(flying) < threads * pace.depth:
                count = sizer.next_size(end - first)
                flying.append(submit(first, count))
                first += count
            if wait([flying[0]], _POLL_SECONDS).done or flying[0].cancelled():
                (tally, took), has_result = flying.popleft().result(), True
                sizer.record(tally.particles, took)
                yield tally
    finally:
        for future in flying:
            future.cancel()


class _Sizer:
    """Batch sizes that grow from a few particles until a batch takes the given time.

    Only the time inside a batch counts. A slow network or reader would otherwise shrink the batches without end.
    """

    def __init__(self, seconds: float, threads: int) -> None:
        self._seconds, self._threads = max(seconds, _SHORTEST_SECONDS) * max(1, threads / _BATCHES_AT_ONCE), threads
        self._size = _FIRST_BATCH
        self._rates: deque[float] = deque(maxlen=_BATCHES_REMEMBERED)

    def record(self, particles: int, seconds: float) -> None:
        self._rates.append(particles / max(seconds, 1e-6))
        self._size = max(_SMALLEST_BATCH, int(min(median(self._rates) * self._seconds, 16 * particles)))

    def next_size(self, left: int) -> int:
        """The last batches shrink, so that the threads finish together."""
        return min(self._size, left, max(left // self._threads, self._size // 8, _SMALLEST_BATCH))
