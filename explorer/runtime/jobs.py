"""Background work for every tab: one bounded pool, tabs served in turn, identical work done once.

Workers only write to a `Job`, which is the mailbox. They never touch the page.
"""

import contextlib
import functools
import logging
import os
import sys
import threading
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import numpy as np
from cachetools import LRUCache

from engine import InputError, Stop, Stopped
from explorer.runtime.turns import TURNS, PatientStop, Turns

CORES = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
# The most that one tab can have. The pool has twice as many.
STREAM_THREADS, PICTURE_THREADS = min(CORES, 8), 4
_SOLVER_THREADS = 2  # of all tabs together, since a solver may take 1 GB while it works
_CACHE_BYTES = 100_000_000
_SMALLEST_RESULT_BYTES = 100_000  # what a result without large arrays is charged, which bounds their number
_ITEM_BYTES = 500  # of a record in a tuple, such as a MUPO

Step = Callable[[], None]
Listener = Callable[[], None]
_log = logging.getLogger(__name__)


class Job:
    """The latest result of some work. It stops when its last listener leaves."""

    def __init__(self, listener: Listener, stop: Stop) -> None:
        self.latest: tuple[int, Any] = (0, None)  # the number of posts and the last one, which change together
        self.error = ""
        self.begun = self.done = False
        self.stop = stop
        self.listeners = [listener]
        self.held = False
        self.least_posts = 0  # which a stream reaches even while it is held
        self.parked: list[Step] = []

    def post(self, result: Any) -> None:
        self.latest = (self.posts + 1, result)

    @property
    def posts(self) -> int:
        return self.latest[0]

    @property
    def result(self) -> Any:
        return self.latest[1]

    @property
    def is_paused(self) -> bool:
        """Whether a stream is held, and has made the posts that it must make even so."""
        return self.held and self.posts >= self.least_posts

    def notify(self) -> None:
        for listener in tuple(self.listeners):
            listener()

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        """Turn whatever goes wrong into this job's error, so that the worker lives on."""
        try:
            with np.errstate(all="ignore"):
                yield
        except Stopped:
            pass
        except Exception as error:
            self.error, self.done = describe_failure(error), True
            self.stop.set()
            self.notify()


def describe_failure(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    _log.error("a view failed", exc_info=error)
    return f"This view failed: {type(error).__name__}: {error}"


class _Rota:
    """A round-robin pool of threads, which take one step from each owner (a tab) in turn.

    An owner gets a thread only while more are idle than it has. So however long its steps are, it has at most half, and
    the next owner at most half of the rest.
    """

    def __init__(self, name: str, threads: int, niceness: int) -> None:
        self._queues: OrderedDict[Hashable, deque[Step]] = OrderedDict()
        self._threads, self._taken = threads, Counter[Hashable]()
        self._waiting = threading.Condition()
        for _ in range(threads):
            threading.Thread(target=self._work, args=[niceness], name=name, daemon=True).start()

    def add(self, owner: Hashable, step: Step) -> None:
        with self._waiting:
            self._queues.setdefault(owner, deque()).append(step)
            self._waiting.notify()

    def _entitled(self) -> list[Hashable]:
        idle = self._threads - self._taken.total()
        return [owner for owner in self._queues if self._taken[owner] < idle]

    def _take_turn(self) -> None:
        with self._waiting:
            owner = self._waiting.wait_for(self._entitled)[0]
            queue = self._queues.pop(owner)
            if len(queue) > 1:
                self._queues[owner] = queue
            self._taken[owner] += 1
            step = queue.popleft()
        step()
        with self._waiting:
            self._taken -= Counter([owner])
            self._waiting.notify()

    def _work(self, niceness: int) -> None:
        if sys.platform == "linux":  # elsewhere this would slow the whole process, not one thread
            os.nice(niceness)
        while True:
            self._take_turn()


def _size(result: Any) -> int:
    fields = (result, *getattr(result, "__dict__", {}).values())
    sizes = (_ITEM_BYTES * len(field) if isinstance(field, tuple) else getattr(field, "nbytes", 0) for field in fields)
    return max(_SMALLEST_RESULT_BYTES, sum(sizes))


class Pool:
    """The workers and the cache of results that all tabs share.

    Pictures and streams have threads of their own, so that a picture never waits behind a simulation.
    """

    def __init__(self, turns: Turns) -> None:
        self._pictures = _Rota("picture", 2 * PICTURE_THREADS, niceness=0)
        self._streams = _Rota("stream", 2 * STREAM_THREADS, niceness=10)
        self._beginnings = _Rota("beginning", 2 * STREAM_THREADS, niceness=10)  # a first item waits for no stream
        self._solvers = _Rota("solver", _SOLVER_THREADS, niceness=0)
        self._lock, self._turns = threading.Lock(), turns
        self._running: dict[Hashable, Job] = {}
        self._finished: LRUCache[Hashable, Any] = LRUCache(_CACHE_BYTES, getsizeof=_size)

    def compute(self, owner: Hashable, key: Hashable, work: Callable[[Stop], Any], listener: Listener) -> Job:
        """Run `work` once for everybody who asks with the same key. Under None it is neither shared nor kept."""
        return self._share(self._pictures, owner, key, lambda stop: [work(stop)], listener)

    def solve(self, owner: Hashable, key: Hashable, work: Callable[[Stop], Iterable[Any]], listener: Listener) -> Job:
        """Like `compute`, for work that takes much memory, and so waits in line. It may yield early results."""
        return self._share(self._solvers, owner, key, work, listener)

    def _share(
        self, rota: _Rota, owner: Hashable, key: Hashable, work: Callable[[Stop], Iterable[Any]], listener: Listener
    ) -> Job:
        job = Job(listener, PatientStop(self._turns))
        with self._lock:
            if key in self._finished:
                job.post(self._finished[key])
                job.done = True
                return job
            if (running := self._running.get(key)) and not running.stop.is_set():
                job = running
                job.listeners.append(listener)
            elif key is not None:
                self._running[key] = job
        # A shared job stands in every owner's queue, since the first one's may be long.
        rota.add(owner, functools.partial(self._compute, job, key, work))
        return job

    def knows(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._finished

    def _compute(self, job: Job, key: Hashable, work: Callable[[Stop], Iterable[Any]]) -> None:
        with self._lock:
            if job.begun:
                return
            job.begun = True
        with job.guarded():
            self._turns.begin_step()
            job.stop.check()
            for result in (results := work(job.stop)):
                job.post(result)
                if isinstance(results, Iterator):  # more may follow
                    job.notify()
            job.done = True
            job.notify()
        with self._lock:
            if key is not None and job.done and not job.error and _size(job.result) < _CACHE_BYTES / 4:
                self._finished[key] = job.result
            if self._running.get(key) is job:
                del self._running[key]

    def stream(
        self,
        owner: Hashable,
        work: Callable[[Stop], Iterator[Any]],
        listener: Listener,
        lanes: int,
        is_picture: bool = False,
    ) -> Job:
        """Go through the iterator `work`, whose steps must be short, and post each item.

        After the first item, `lanes` copies of it run side by side. A picture's first item waits for no simulation.
        """
        job = Job(listener, PatientStop(self._turns))
        live = [0]

        def step(items: Iterator[Any] | None) -> None:
            with job.guarded():
                self._turns.begin_step()
                job.stop.check()
                items = items or work(job.stop)
                if (item := next(items, None)) is None:
                    live.pop()
                    job.done = not live
                    job.notify()
                    return
                job.post(item)
                if job.posts == 1:
                    job.notify()
                    for _ in range(lanes - 1):
                        live.append(len(live))
                        self._continue(owner, job, functools.partial(step, None))
                self._continue(owner, job, functools.partial(step, items))

        (self._pictures if is_picture else self._beginnings).add(owner, functools.partial(step, None))
        return job

    def _continue(self, owner: Hashable, job: Job, step: Step) -> None:
        with self._lock:
            if job.is_paused:
                job.parked.append(step)
            else:
                self._streams.add(owner, step)

    def hold(self, owner: Hashable, job: Job, held: bool, least_posts: int = 0) -> None:
        """Pause a stream after its current steps, or once it has made `least_posts`. Or let it go on."""
        with self._lock:
            job.held, job.least_posts = held, least_posts
            while job.parked and not job.is_paused:
                self._streams.add(owner, job.parked.pop())

    def leave(self, job: Job, listener: Listener) -> None:
        with self._lock:
            job.listeners.remove(listener)
            if not job.listeners:
                job.stop.set()
                job.parked.clear()


@functools.cache
def shared_pool() -> Pool:
    return Pool(TURNS)


# A forked process, as under `panel serve --num-procs`, has none of its parent's threads.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=shared_pool.cache_clear)
