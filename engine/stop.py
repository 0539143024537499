"""A stop request that compiled kernels can poll."""

import numpy as np


class Stopped(Exception):
    """Raised by work whose `Stop` was set before it finished."""


class Stop:
    """Pass one as `stop=` to long work, and call `set()` from any thread to end that work with `Stopped`."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.uint8)

    def set(self) -> None:
        self.flag[0] = 1

    def is_set(self) -> bool:
        return bool(self.flag[0])

    def check(self) -> None:
        """Raise `Stopped` if a stop was asked for."""
        if self.is_set():
            raise Stopped
