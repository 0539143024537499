"""What every piece of the page has in common: it follows the state, asks for jobs and fills a template."""

import functools
import inspect
import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from panel.viewable import Viewable, Viewer

from engine import InputError, Stop, parse_count
from explorer import settings
from explorer.compiling import is_compiling
from explorer.fragment import Fragment, templates
from explorer.jobs import Job, describe_failure, shared_pool
from explorer.session import Session
from explorer.state import State

Draw = Callable[[Any], None]
_FASTEST_REDRAW, _SLOWEST_REDRAW = 0.15, 1.0


@dataclass(eq=False)
class _Order:
    key: Hashable
    job: Job
    streams: bool
    seen: int = 0
    began: float = field(default_factory=time.monotonic)
    due: float = 0.0

    @property
    def awaited(self) -> bool:
        return not self.seen and not self.job.error and not (self.streams and (self.job.held or self.job.done))


def _call(function: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any], stop: Stop) -> Any:
    takes_stop = "stop" in inspect.signature(function).parameters
    return function(*args, **options, **({"stop": stop} if takes_stop else {}))


class Component(Viewer):
    """A subclass names the parameters that it `follows`, and in `refresh` says what it needs for the present state.

    A control named `some-name` in the template calls `on_some_name(text)`, or else changes the setting of that name.
    One named `some-name:2` calls `on_some_name(text, 2)`. If that raises InputError, the text and the message wait in
    `refused` to be shown beside the control.
    """

    template: ClassVar[str] = ""
    follows: ClassVar[tuple[str, ...]] = ()
    behaviours: ClassVar[tuple[str, ...]] = ()
    waits_for_rest: ClassVar[bool] = False
    urgent: ClassVar[bool] = False  # follows every step of a drag, ahead of the others

    def __init__(self, state: State | None = None) -> None:
        super().__init__()
        if state is not None and not isinstance(state, State):
            raise InputError(f"state must be an explorer.State, not {settings.quoted(state)}")
        self.state = State() if state is None else state
        self.session = Session.of(self.state)
        self.shown = self.outdated = True
        self.refused: dict[str, tuple[str, str]] = {}
        self.failure = ""
        self.fragment = Fragment(self._receive, behaviours=list(self.behaviours), sizing_mode="stretch_width")
        self._orders: dict[Draw, _Order] = {}
        self._drawn: dict[str, Any] = {}
        self._painted: tuple[str, str, bool] | None = None
        self.session.components.append(self)

    def __panel__(self) -> Viewable:
        self.session.wake()
        self.update(flowing=self.state.running)
        return self.fragment

    def refresh(self) -> None:
        """Draw what is cheap, and `compute` or `stream` the rest. Asking again for the same thing costs nothing."""

    def table_changed(self) -> None:
        """Called at once when the table changes, even where `refresh` waits for the slider to rest."""

    def changed(self, name: str, *values: Any) -> bool:
        """Whether these values differ from the last ones given under this name."""
        same = self._drawn.get(name) == values
        self._drawn[name] = values
        return not same

    def compute(self, draw: Draw, function: Callable[..., Any], *args: Hashable, **options: Hashable) -> bool:
        """Call `function` on a worker, then `draw` with its result. Return whether this is a new request."""
        key = (function, args, tuple(options.items()))
        if fresh := self._replace(draw, key):
            work = functools.partial(_call, function, args, options)
            job = shared_pool().compute(id(self.session), key, work, self.session.wake_from_thread)
            self._orders[draw] = _Order(key, job, streams=False)
        return fresh

    def stream(self, draw: Draw, function: Callable[..., Any], *args: Any, lanes: int = 1, **options: Any) -> bool:
        """Like `compute`, for an iterator: its latest item is drawn while the page is watched and running."""
        key = (function, args, tuple(options.items()), self.state.restarts)
        if fresh := self._replace(draw, key):
            work = functools.partial(_call, function, args, options)
            job = shared_pool().stream(id(self.session), work, self.session.wake_from_thread, lanes)
            self._orders[draw] = _Order(key, job, streams=True)
        return fresh

    def _replace(self, draw: Draw, key: Hashable) -> bool:
        if draw in self._orders and self._orders[draw].key == key:
            return False
        self.cancel(draw)
        return True

    def cancel(self, draw: Draw) -> None:
        if order := self._orders.pop(draw, None):
            shared_pool().leave(order.job, self.session.wake_from_thread)

    def cancel_all(self) -> None:
        for draw in list(self._orders):
            self.cancel(draw)

    @property
    def busy(self) -> bool:
        """Whether what is on show is behind the state."""
        return self.outdated or any(order.awaited for order in self._orders.values())

    @property
    def activity(self) -> str:
        """What the reader is waiting for, if anything."""
        return "" if not self.busy else "compiling" if is_compiling() else "computing"

    @property
    def error(self) -> str:
        return self.failure or next((order.job.error for order in self._orders.values() if order.job.error), "")

    def mark(self, names: set[str]) -> None:
        if names.intersection(self.follows):
            self.outdated = True
            if "table" in names:
                self.refused.clear()
        if names.intersection(("theme", "present")):
            self._painted = None

    @np.errstate(all="ignore")  # whatever a notebook has told NumPy
    def update(self, flowing: bool) -> float:
        """Catch up with the state and the mailbox. Return how soon a stream needs this again."""
        delay = math.inf
        try:
            if "table" in self.follows and self.outdated and self.changed("table", self.state.table):
                self.table_changed()
            if self.shown and self.outdated and (self.session.settled or not self.waits_for_rest):
                self.outdated, self.failure, self._painted = False, "", None
                self.refresh()
            visited: set[_Order] = set()
            # A draw may place or cancel orders, and a cached result is ready at once.
            while waiting := [item for item in self._orders.items() if item[1] not in visited]:
                draw, order = waiting[0]
                visited.add(order)
                delay = min(delay, self._deliver(draw, order, flowing))
        except Exception as error:
            self.failure, self.outdated = describe_failure(error), False
            self._forget()
        status = (self.activity, self.error, self.session.settled)
        if self.shown and self.template and self._painted != status and not self.session.loading:
            self._painted = status
            self.paint()
        return delay

    def _deliver(self, draw: Draw, order: _Order, flowing: bool) -> float:
        job, now, current = order.job, time.monotonic(), self.shown and not self.outdated
        if order.streams:
            shared_pool().hold(id(self.session), job, not (current and flowing))
        elif not current and not job.done:
            self.cancel(draw)
            self.outdated = True
        live = order.streams and not job.held and not job.done
        if current and job.posts > order.seen and (now >= order.due or not live) and not (job.held and order.seen):
            order.seen, self._painted = job.posts, None
            # A young curve changes quickly and an old one slowly.
            pace = min(max(_FASTEST_REDRAW, (now - order.began) / 8), _SLOWEST_REDRAW)
            order.due = now + pace * self.session.crowding
            draw(job.result)
        return max(order.due - now, _FASTEST_REDRAW) if live else math.inf

    def restyle(self) -> None:
        """Bring whatever the template doesn't hold in line with the theme."""

    def paint(self) -> None:
        try:
            self.restyle()
            html = templates.get_template(f"templates/{self.template}.html").render(it=self, state=self.state)
        except Exception as error:
            # A template misses what an earlier failure left undone, and must not hide that one.
            self.failure = self.error or describe_failure(error)
            html = templates.get_template("templates/failure.html").render(it=self)
        looks = f"{self.state.theme} {'present' if self.state.present else ''}"
        busy = self.busy or not self.session.settled
        self.fragment.html = f'<div class="looks {looks}" aria-busy="{str(busy).lower()}">{html}</div>'

    def repaint(self) -> None:
        """Have `refresh` run and the template filled again, after a change outside the state."""
        self.outdated = True
        self.session.wake()

    @np.errstate(all="ignore")
    def _receive(self, name: str, text: str) -> None:
        action, _, index = name.partition(":")
        handler = getattr(self, f"on_{settings.attribute(action)}", None)
        self.refused.clear()
        try:
            if handler:
                handler(text, *([parse_count(index, action)] if index else []))
            else:
                settings.change(self.state, name, text)
        except InputError as error:
            self.refuse(name, text, str(error))
        except Exception as error:
            self.refuse(name, text, describe_failure(error))
        self.repaint()

    def on_retry(self, _: str) -> None:
        self._forget()

    def _forget(self) -> None:
        self.cancel_all()
        self._drawn.clear()

    def refuse(self, name: str, text: str, message: str) -> None:
        self.refused[name] = (text[:1000], message)
