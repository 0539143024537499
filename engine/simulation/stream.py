"""The one batching loop, for threads and for clusters. Batch sizes follow the clock, and never change a result."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass

from engine.arguments import count_within
from engine.simulation.tally import Tally
from engine.stop import Stop

THREADS_MAX = 1024

_FIRST_BATCH = 32  # on the slowest tables one particle takes milliseconds
_SMALLEST_BATCH = 256  # after the first ones, so that a batch's fixed cost cannot shrink it further and further
_SHORTEST_SECONDS = 0.02
_POLL_SECONDS = 0.01
_BATCHES_PER_RUN = 40  # a timed run abandons the batches in flight at its end, so they must be a small part of it
_MEMORY_SECONDS = 2.0
_BATCHES_AT_ONCE = 16  # more threads get longer batches, since one thread has to merge them all

Submit = Callable[[int, int], Future[Tally]]


@dataclass(frozen=True)
class Pace:
    """How long a batch should take, and how many to keep in flight for each thread."""

    seconds: float
    depth: int


LOCAL, REMOTE = Pace(0.08, 3), Pace(0.3, 3)


def parse_threads(threads: object) -> int:
    """The number of threads, where None means one for each core that this process may use."""
    if threads is not None:
        return count_within(threads, "threads", 1, THREADS_MAX)
    return _cores()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def thread_pool(simulate: Callable[[int, int, Stop], Tally], threads: int) -> Iterator[Submit]:
    """A way to submit batches. Leaving the block ends those that are running."""
    abandon = Stop()
    with ThreadPoolExecutor(threads, thread_name_prefix="survival") as pool:
        try:
            yield lambda first, count: pool.submit(simulate, first, count, abandon)
        finally:
            abandon.set()


def batches(
    submit: Submit, first: int, end: int, seconds: float | None, threads: int, pace: Pace, stop: Stop
) -> Generator[Tally, None, None]:
    """The tallies of particles first to end − 1, in order, until they or the seconds run out."""
    deadline = time.perf_counter() + (seconds or math.inf)
    sizer = _Sizer(min(pace.seconds, max((seconds or math.inf) / _BATCHES_PER_RUN, _SHORTEST_SECONDS)), threads)
    flying: deque[Future[Tally]] = deque()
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
                tally, has_result = flying.popleft().result(), True
                sizer.record(tally.particles)
                yield tally
                sizer.resume()
    finally:
        for future in flying:
            future.cancel()


class _Sizer:
    """Batch sizes that grow from a few particles until a batch takes the given time."""

    def __init__(self, seconds: float, threads: int) -> None:
        self._seconds, self._threads = seconds, threads
        self._size = _FIRST_BATCH
        self._particles = self._elapsed = 0.0
        self._clock = time.perf_counter()

    def record(self, particles: int) -> None:
        before, self._clock = self._clock, time.perf_counter()
        kept = math.exp((before - self._clock) / _MEMORY_SECONDS)
        self._particles = self._particles * kept + particles
        self._elapsed = self._elapsed * kept + self._clock - before
        fitting = self._particles / max(self._elapsed, 1e-6) * self._seconds / min(self._threads, _BATCHES_AT_ONCE)
        self._size = max(_SMALLEST_BATCH, int(min(fitting, 16 * max(particles, _SMALLEST_BATCH))))

    def resume(self) -> None:
        """The time that the reader of the stream took says nothing of the speed."""
        self._clock = time.perf_counter()

    def next_size(self, left: int) -> int:
        """The last batches shrink, so that the threads finish together."""
        return min(self._size, left, max(left // self._threads, self._size // 8, _SMALLEST_BATCH))
