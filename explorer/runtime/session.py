"""The heartbeat of one tab.

A change of the state only marks components as out of date. One tick at a time then starts their jobs and draws what
the jobs have posted, and leaves the event loop at least as much time as it took, so input never queues behind drawing.
"""

import asyncio
import contextlib
import math
import time
import weakref
from typing import Any, ClassVar, Protocol

import panel as pn
import param
from panel.io import document as panel_document
from panel.io.notebook import block_comm

from explorer.model.state import State
from explorer.runtime.turns import TURNS

BUDGET_SECONDS = 120.0
_SETTLE_SECONDS = 0.07  # how long a slider rests before the costly views follow it
_DRAG_SECONDS = 0.2  # how often all but the urgent components catch up with a drag
_HEAD_START = 3.0  # how long the only tab simulates while its browser is still loading
_SHORTEST_GAP = 0.015
_HEARTBEAT = 0.5
_TABS_AT_FULL_RATE = 3


class Follower(Protocol):
    """What a session needs of a component."""

    urgent: ClassVar[bool]
    shown: bool
    outdated: bool
    fragment: Any

    def mark(self, names: set[str]) -> None: ...
    def update(self, flowing: bool) -> float: ...
    def cancel_all(self) -> None: ...


class Session:
    """Keeps the components of one state up to date."""

    _streaming: ClassVar["weakref.WeakSet[Session]"] = weakref.WeakSet()

    @classmethod
    def of(cls, state: State) -> "Session":
        if not hasattr(state, "_session"):
            state._session = cls(state)
        return state._session

    def __init__(self, state: State) -> None:
        self.state = state
        self.components: list[Follower] = []
        self.visible = True
        document = pn.state.curdoc
        self._document = document if document and document.session_context else None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._ticking = self._closed = False
        self._earliest = self._moved_at = self._caught_up_at = self._spent = 0.0
        self._ticked_at = time.monotonic()
        self._expected_until = self._ticked_at + (0 if self._streaming else _HEAD_START)
        state.param.watch(self._mark, list(state.param))
        if self._document:
            self._document.on_session_destroyed(lambda _: self.close())
            pn.state.onload(self.wake)

    @property
    def served(self) -> bool:
        return self._document is not None

    @property
    def attended(self) -> bool:
        """Whether anybody can see the page."""
        if self._document is None:
            return self.visible
        session = getattr(self._document.session_context, "session", None)
        if session is not None and session.connection_count > 0:
            self._expected_until = 0.0
            return self.visible
        return time.monotonic() < self._expected_until

    @property
    def loading(self) -> bool:
        """Whether the page is on its way to the browser. Panel drops the changes of its components meanwhile."""
        return self._ticking and self.served and not pn.state.loaded

    @property
    def settled(self) -> bool:
        return time.monotonic() - self._moved_at >= _SETTLE_SECONDS

    @property
    def crowding(self) -> float:
        """By how much streams are drawn less often, because many tabs share the event loop."""
        return math.sqrt(max(1.0, len(self._streaming) / _TABS_AT_FULL_RATE))

    def _mark(self, *events: param.parameterized.Event) -> None:
        names = {event.name for event in events}
        if names - {"curve", "rate", "resting", "pins"} and not self._ticking:
            self._spent = 0.0
        if "table" in names:
            if self.settled:
                self._caught_up_at = time.monotonic()
            self._moved_at = time.monotonic()
        for component in self.components:
            component.mark(names)
        self.wake()

    def wake_from_thread(self) -> None:
        if self._loop:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self.wake)

    def wake(self, delay: float = 0.0) -> None:
        """Have a tick after at most this delay."""
        if self._loop is None:
            with contextlib.suppress(RuntimeError):  # without an event loop there is no page to update
                self._loop = asyncio.get_running_loop()
        if self._loop is None or self._closed:
            return
        due = max(self._loop.time() + delay, self._earliest)
        if self._timer is None or due < self._timer.when():
            if self._timer:
                self._timer.cancel()
            self._timer = self._loop.call_at(due, self._request_tick)

    def _request_tick(self) -> None:
        if self._document:
            self._document.add_next_tick_callback(self._tick)
        else:
            self._tick_in_a_notebook()

    def _tick_in_a_notebook(self) -> None:
        known = len(self.components)
        with block_comm():
            self._tick()
            for component in self.components[known:]:
                component.fragment.inline_styles()
        pn.io.push_notebook(*(component.fragment for component in self.components if component.shown))

    def _tick(self) -> None:
        if self._closed or self._loop is None:
            return
        # Panel strands a message that is queued while it writes an earlier one, until some later change.
        if self._document and self._document in panel_document._WRITE_MSGS:
            panel_document.schedule_write_events(self._document, [], [])
        began, self._ticking = time.monotonic(), True
        try:
            # One message a tick. Sent singly, Panel's changes can overtake Bokeh's and name models not yet sent.
            with TURNS.right_of_way(), pn.io.unlocked():
                delay = self._update(began)
        finally:
            self._ticking, self._timer = False, None
        self._earliest = self._loop.time() + max(_SHORTEST_GAP, time.monotonic() - began)
        if not self.settled:
            delay = min(delay, self._moved_at + _SETTLE_SECONDS - time.monotonic())
        elif any(component.shown and component.outdated for component in self.components):
            delay = 0
        # Only a served tab can vanish, so only it needs a heartbeat.
        if self.served or delay < math.inf:
            self.wake(min(delay, _HEARTBEAT))

    def _update(self, now: float) -> float:
        """Update every component, and return how soon one needs it again."""
        flowing = self.attended and self.state.running
        if not self.settled and now < self._caught_up_at + self.crowding * _DRAG_SECONDS:
            return min([_HEARTBEAT, *(component.update(flowing) for component in self.components if component.urgent)])
        self._caught_up_at = now
        delay = min((component.update(flowing) for component in self.components), default=math.inf)
        if self in self._streaming:
            self._spent += now - self._ticked_at
        self._ticked_at = now
        if delay < math.inf:
            self._streaming.add(self)
        else:
            self._streaming.discard(self)
        if self._spent > BUDGET_SECONDS:
            self._spent = 0.0
            self.state.param.update(running=False, resting=True)
        return delay

    def close(self) -> None:
        self._closed = True
        if self._timer:
            self._timer.cancel()
        for component in self.components:
            component.cancel_all()
        self.components.clear()
        self._streaming.discard(self)
