"""A time limit that works on any thread, since the work itself polls it."""

import time

from engine.stop import Stop


class OutOfTime(Exception):
    """A `Budget` ran out."""


class Budget:
    def __init__(self, seconds: float, stop: Stop | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._stop = stop

    def check(self) -> None:
        if self._stop is not None:
            self._stop.check()
        if time.monotonic() >= self._deadline:
            raise OutOfTime
