"""The simulations behind the survival curves: the live one, and those that a link names."""

import time
from collections import deque
from dataclasses import replace

from engine import Experiment, Sampler, limits
from explorer.model.state import EXPERIMENT, Pin, State
from explorer.runtime.component import Component, Draw
from explorer.runtime.jobs import STREAM_THREADS
from explorer.runtime.session import Session

_PARTICLES_WITHOUT_A_HOLE = 1000  # which all stay


class _Simulating(Component):
    urgent = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._samplers: dict[str, Sampler] = {}

    def _simulate(self, name: str, draw: Draw, experiment: Experiment, particles: int) -> None:
        if self.changed(name, experiment, particles, self.state.restarts) or not self.has_ordered(draw):
            self._samplers[name] = experiment.sampler(particles)
        self.stream(draw, self._samplers[name].steps, lanes=STREAM_THREADS)


class Feed(_Simulating):
    """Simulates the live survival curve, and writes it to `state.curve` for as long as the page runs."""

    follows = (*EXPERIMENT, "tab", "restarts", "rate_window", "tail_window", "running")

    @classmethod
    def start(cls, state: State) -> None:
        """Give the state its one feed."""
        if not any(isinstance(component, cls) for component in Session.of(state).components):
            cls(state)
            Replay(state)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._counts: deque[tuple[float, int]] = deque(maxlen=6)

    def update(self, flowing: bool) -> float:
        self.shown = self.state.is_live
        if not (flowing and self.shown):
            self._counts.clear()  # a pause says nothing of the speed
        delay = super().update(flowing)
        self.state.failure = self.error
        return delay

    def refresh(self) -> None:
        particles = _PARTICLES_WITHOUT_A_HOLE if self.state.experiment.is_closed else limits.PARTICLES_MAX
        # A link or a backup has brought a longer curve than this simulation has made, so it goes on from there.
        tally, live = self.state.tally, self._samplers.get("live")
        if self.state.running and tally and live and tally.particles > live.tally.particles:
            self._samplers["live"] = self.state.experiment.sampler(particles, tally=tally)
        self._simulate("live", self._publish, self.state.experiment, particles)
        if self.state.curve is None:  # the same table again, whose simulation may have ended
            self._publish(self._samplers["live"])
        if self.changed("windows", self.state.windows) and (tally := self.state.tally):
            self.state.curve = self.state.experiment.curve(tally, **self.state.windows)

    def _publish(self, sampler: Sampler | None) -> None:
        if sampler is None or not (tally := sampler.tally).particles:
            self._counts.clear()
            return
        if not self.state.running and self.state.tally and self.state.tally.particles > tally.particles:
            return  # a paused curve from an earlier session stays until the simulation runs
        now = time.monotonic()
        self._counts.append((now, tally.particles))
        then, before = self._counts[0]
        experiment = self.state.experiment
        rate = (tally.particles - before) / (now - then) if now > then and not experiment.is_closed else self.state.rate
        curve = experiment.curve(tally, **self.state.windows)
        self.state.param.update(curve=curve, tally=tally, rate=rate)


class Replay(_Simulating):
    """Simulates a link's pins and its paused curve again, also on a page that opens paused."""

    follows = (*Feed.follows, "pins", "particles")
    _has_run = False

    def update(self, flowing: bool) -> float:
        state, session = self.state, self.session
        self.shown, self._has_run = state.is_live, self._has_run or state.running
        is_opening = not (self._has_run or state.resting) and session.attended and session.until_calm <= 0
        delay = super().update(flowing or is_opening)
        state.failure = state.failure or self.error
        return delay

    @property
    def _waiting_pin(self) -> Pin | None:
        return next((pin for pin in self.state.pins if not pin.complete), None)

    def _is_longer(self, particles: int) -> bool:
        return particles > (self.state.tally.particles if self.state.tally else 0)

    def refresh(self) -> None:
        state = self.state
        if not state.running and self._is_longer(state.particles):
            self._has_run = False  # a lesson's step opens its paused curve on a page that has run
            self._simulate("paused", self._fill_curve, state.experiment, state.particles)
        if pin := self._waiting_pin:
            self._simulate("pin", self._fill_pin, pin.experiment, min(pin.particles, limits.PARTICLES_MAX))

    def _fill_curve(self, sampler: Sampler | None) -> None:
        state = self.state
        if sampler and self._is_longer((tally := sampler.tally).particles):
            state.param.update(curve=state.experiment.curve(tally, **state.windows), tally=tally)

    def _fill_pin(self, sampler: Sampler | None) -> None:
        if sampler and (tally := sampler.tally).particles and (waiting := self._waiting_pin):
            filled, key = waiting.experiment.curve(tally), (waiting.experiment, waiting.particles)
            self.state.pins = [
                replace(pin, curve=filled, tally=tally) if (pin.experiment, pin.particles) == key else pin
                for pin in self.state.pins
            ]
