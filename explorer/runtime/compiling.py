"""numba compiles one thing at a time. The page says when it does, and has the survival curve go first."""

import threading

from llvmlite.binding import ffi
from numba.core import event

from engine import Experiment, Mushroom, Stop

_LOADING_SECONDS = 2.0


class _Watch(event.Listener):
    depth = 0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.depth -= 1


_watch = _Watch()
event.register("numba:compile", _watch)


def is_compiling() -> bool:
    return _watch.depth > 0


_survival = threading.Thread(target=lambda: Experiment(Mushroom(), method="tail").simulate(0, 1), daemon=True)


def start_compiling() -> None:
    """Return once the kernels have loaded from the cache, or leave them compiling."""
    if _survival.ident is None:
        _survival.start()
        _survival.join(_LOADING_SECONDS)


def stop_compiling() -> None:
    """Wait for any call into LLVM, and let no other thread make one. The process aborts if it exits during one."""
    ffi.lib._lock.__enter__()


def wait_for_survival(stop: Stop) -> None:
    while _survival.is_alive():
        stop.check()
        _survival.join(0.02)
