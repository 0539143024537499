"""Long work takes turns at the interpreter.

The event loop lets go of the interpreter many times in one redraw, and each time waits for every thread that is busy in
Python. One such thread costs it little, but a handful make every tab ten times slower.
"""

import contextlib
import math
import threading
import time
from collections.abc import Iterator

from engine import Stop

FREE_SECONDS = 0.03  # of its own work, before which a step never waits
TURN_SECONDS = 0.01
WAY_SECONDS = 0.1  # the longest that the event loop keeps a step from its turn


class Turns:
    """A timetable, and not a lock, so that work which goes on in a kernel, or fails, holds up nobody."""

    def __init__(self) -> None:
        self._lock, self._booked_until = threading.Lock(), 0.0
        self._thread, self._loop_rests = threading.local(), threading.Event()
        self._loop_rests.set()

    @contextlib.contextmanager
    def right_of_way(self) -> Iterator[None]:
        """For the event loop, while it draws."""
        self._loop_rests.clear()
        try:
            yield
        finally:
            self._loop_rests.set()

    def begin_step(self) -> None:
        self._loop_rests.wait(WAY_SECONDS)
        self._thread.free_work, self._thread.free_until = time.thread_time() + FREE_SECONDS, 0.0

    def wait(self) -> None:
        """If this thread's time is up, wait for the next turn that nobody has booked."""
        if (
            time.thread_time() < getattr(self._thread, "free_work", math.inf)
            or time.monotonic() < self._thread.free_until
        ):
            return
        self._loop_rests.wait(WAY_SECONDS)
        with self._lock:
            now = time.monotonic()
            begins = max(now, self._booked_until)
            self._thread.free_until = self._booked_until = begins + TURN_SECONDS
        time.sleep(begins - now)


TURNS = Turns()


class PatientStop(Stop):
    """Each `check` is also a place to wait for a turn."""

    def __init__(self, turns: Turns) -> None:
        super().__init__()
        self._turns = turns

    def check(self) -> None:
        self._turns.wait()
        super().check()
