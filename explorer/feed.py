"""The simulation behind the survival curve. It writes `state.curve`, and fills in pins that came in a link."""

import functools
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from engine import Experiment, Stop, Tally
from explorer.component import Component, Draw
from explorer.jobs import STREAM_THREADS
from explorer.session import Session
from explorer.state import State

_SLICE_SECONDS = 0.04
_FIRST_SLICE = 32


class Sampler:
    """Simulates in short slices on any number of lanes.

    Its tally always holds the first so many particles, so that a run of that size gives the very same curve.
    """

    def __init__(self, experiment: Experiment, particles: int = 2**62) -> None:
        self.experiment, self._limit = experiment, particles
        self._lock = threading.Lock()
        self._next, self._merged = 0, 0
        self._early: dict[int, tuple[int, Tally]] = {}
        self.tally = experiment.empty()

    def __call__(self, stop: Stop) -> Iterator[bool]:
        size = _FIRST_SLICE
        while True:
            with self._lock:
                first, count = self._next, min(size, self._limit - self._next)
                self._next += count
            if not count:
                return
            # By the wall's clock, a busy machine would shrink the slices to their Python part, which holds the GIL.
            began = time.thread_time()
            self._merge(first, count, self.experiment.simulate(first, count, stop=stop))
            size = max(4, round(size * min(8, _SLICE_SECONDS / (time.thread_time() - began + 1e-6))))
            yield True

    def _merge(self, first: int, count: int, tally: Tally) -> None:
        with self._lock:
            self._early[first] = count, tally
            while self._merged in self._early:
                count, tally = self._early.pop(self._merged)
                self._merged, self.tally = self._merged + count, self.tally + tally


class Feed(Component):
    follows = ("table", "method", "seed", "t_max", "restarts", "pins")
    waits_for_rest = urgent = True

    @classmethod
    def start(cls, state: State) -> None:
        """Give the state its one feed."""
        if not any(isinstance(component, cls) for component in Session.of(state).components):
            cls(state)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._sampler: Sampler | None = None
        self._counts: deque[tuple[float, int]] = deque(maxlen=6)
        self._pins: dict[tuple[Experiment, int], tuple[Draw, Sampler]] = {}

    def table_changed(self) -> None:
        self.cancel(self._publish)
        self._sampler = None
        self._counts.clear()

    def update(self, flowing: bool) -> float:
        self.shown = self.state.tab == "explore"
        if not (flowing and self.shown):
            self._counts.clear()  # a pause says nothing of the speed
        delay = super().update(flowing)
        self.state.failure = self.error
        return delay

    def refresh(self) -> None:
        state = self.state
        if self.changed("run", state.experiment, state.restarts):
            self.table_changed()
        if self.changed("restarts", state.restarts):
            self.cancel_all()
            self._pins = {}
        self._sampler = self._sampler or Sampler(state.experiment)
        self.stream(self._publish, self._sampler, lanes=STREAM_THREADS)
        wanted = {(pin.experiment, pin.particles) for pin in state.pins if not pin.complete}
        for key in self._pins.keys() - wanted:
            self.cancel(self._pins.pop(key)[0])
        for key in wanted - self._pins.keys():
            self._pins[key] = functools.partial(self._fill_pin, key), Sampler(*key)
            self.stream(*self._pins[key], lanes=STREAM_THREADS)

    def _publish(self, _: bool) -> None:
        if self._sampler is None or not (tally := self._sampler.tally).particles:
            return
        now = time.monotonic()
        self._counts.append((now, tally.particles))
        then, before = self._counts[0]
        rate = (tally.particles - before) / (now - then) if now > then else self.state.rate
        self.state.param.update(curve=self._sampler.experiment.curve(tally), rate=rate)

    def _fill_pin(self, key: tuple[Experiment, int], _: bool) -> None:
        if (tally := self._pins[key][1].tally).particles:
            curve = key[0].curve(tally)
            pins = self.state.pins
            self.state.pins = [
                replace(pin, curve=curve) if (pin.experiment, pin.particles) == key else pin for pin in pins
            ]
