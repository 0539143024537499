"""What every piece of the page has in common: it follows the state, asks for jobs and fills a template."""

import functools
import inspect
import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from panel.viewable import Viewable, Viewer

from engine import InputError, Stop, parse_count
from explorer.model import settings
from explorer.model.state import State
from explorer.runtime.compiling import is_compiling
from explorer.runtime.fragment import Fragment, templates
from explorer.runtime.jobs import Job, describe_failure, shared_pool
from explorer.runtime.screen import Screen
from explorer.runtime.session import Session
from explorer.scripts import piece_script
from explorer.text.wording import quoted

Draw = Callable[[Any], None]
_FASTEST_REDRAW, _SLOWEST_REDRAW = 0.15, 1.0
_HEIGHT_ALONE = 420


@dataclass(eq=False)
class _Order:
    """A component's request for some work, from when it is asked for until it is no longer wanted.

    `key` identifies the work, `seen` counts the job's posts that have been drawn, and `due` is when a stream may be
    drawn next. `Component.compute` explains the other options.
    """

    key: Hashable
    keep: object
    start: Callable[[], Job]
    streams: bool = False
    at_once: bool = False
    can_wait: bool = False
    job: Job | None = None
    wanted: bool = True
    seen: int = 0
    began: float = 0.0
    due: float = 0.0

    @property
    def awaited(self) -> bool:
        job = self.job
        return job is None or not (self.seen or job.error or (self.streams and (job.held or job.done)))


def _call(function: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any], stop: Stop) -> Any:
    takes_stop = "stop" in inspect.signature(function).parameters
    return function(*args, **options, **({"stop": stop} if takes_stop else {}))


class Component(Viewer):
    """A piece of the page that keeps itself up to date with the state.

    A subclass names the parameters that it `follows`, and in `refresh` says what it needs for the present state.

    A control named `some-name` in the template calls `on_some_name(text)`, or else changes the setting of that name.
    One named `some-name:2` calls `on_some_name(text, 2)`. If that raises InputError, the text and the message wait in
    `refused` to be shown beside the control.
    """

    template: ClassVar[str] = ""
    follows: ClassVar[tuple[str, ...]] = ()
    script: ClassVar[str] = ""  # the first module, in assets/js, of a script that is too large to send to every page
    urgent: ClassVar[bool] = False  # follows every step of a drag, ahead of the others
    streams_picture: ClassVar[bool] = False  # ever finer, to an end that it reaches even while the page is paused
    actions_on_any_table: ClassVar[tuple[str, ...]] = ()  # the `on_…` methods that don't need it to apply

    is_built = True

    def __init__(self, state: State | None = None) -> None:
        super().__init__()
        if state is not None and not isinstance(state, State):
            raise InputError(f"state must be an explorer.State, not {quoted(state)}")
        self.state = State() if state is None else state
        self.session = Session.of(self.state)
        self.shown = self.outdated = True
        self.refused: dict[str, tuple[str, str]] = {}
        self.failure = ""
        self.fragment = Fragment(self._receive, self.script and piece_script(self.script))
        self._orders: dict[Draw, _Order] = {}
        self._drawn: dict[str, Any] = {}
        self._painted: tuple[str, str] | None = None
        self.session.components.append(self)

    def __panel__(self) -> Viewable:
        self.session.wake()
        self.update(flowing=self.state.running)
        return self.screen(_HEIGHT_ALONE)

    def screen(self, height: int | None) -> Screen:
        """This component as an object that Panel can show. Without a height it fills the browser's tab."""
        screen = Screen(self.fragment, height=height, sizing_mode="stretch_width" if height else "stretch_both")
        self.session.screens.append(screen)
        return screen

    @property
    def is_put_off(self) -> bool:
        return False

    def prepare(self) -> bool:
        """Do any slow set-up, and say whether it can refresh in this tick."""
        return True

    def refresh(self) -> None:
        """Draw what is cheap, and `compute` or `stream` the rest. What is no longer asked for is cleared."""

    @property
    def applies(self) -> bool:
        """Whether there is anything to refresh in this state."""
        return True

    def changed(self, name: str, *values: Any) -> bool:
        """Whether these values differ from the last ones given under this name."""
        same = self._drawn.get(name) == values
        self._drawn[name] = values
        return not same

    def compute(
        self,
        draw: Draw,
        function: Callable[..., Any],
        *args: Any,
        keep: Any = None,
        at_once: bool = False,
        can_wait: bool = False,
        is_cached: bool = True,
        **options: Any,
    ) -> None:
        """Call `function` on a worker, and then `draw` with its result. Asking again for the same costs nothing.

        A new request first calls `draw(None)`, to clear the old result, unless its `keep` is given and unchanged. The
        work waits until the table's sliders rest, unless it is wanted `at_once`. Work that `can_wait` also lets the
        other views answer them first. Unless it `is_cached`, neither the request nor the result is kept for others.
        """
        key, session = (function, args, tuple(options.items())), self.session
        work = functools.partial(_call, function, args, options)
        shared_key = key if is_cached else None
        start = functools.partial(shared_pool().compute, id(session), shared_key, work, session.wake_from_thread)
        self._place(draw, _Order(key, keep, start, at_once=at_once, can_wait=can_wait))

    def solve(self, draw: Draw, function: Callable[..., Any], *args: Any) -> None:
        """Like `compute`, for work that takes much memory. Each result that it yields is drawn, and the last cached."""
        key, work = (function, args), functools.partial(_call, function, args, {})
        start = functools.partial(shared_pool().solve, id(self.session), key, work, self.session.wake_from_thread)
        self._place(draw, _Order(key, None, start))

    def stream(self, draw: Draw, function: Callable[..., Any], *args: Any, lanes: int = 1, **options: Any) -> None:
        """Like `compute`, for an iterator: its latest item is drawn while the page is watched and running."""
        key, session = (function, args, tuple(options.items()), self.state.restarts), self.session
        work = functools.partial(_call, function, args, options)
        start = functools.partial(
            shared_pool().stream, id(session), work, session.wake_from_thread, lanes, self.streams_picture
        )
        self._place(draw, _Order(key, None, start, streams=True))

    def has_ordered(self, draw: Draw) -> bool:
        return draw in self._orders

    def _place(self, draw: Draw, order: _Order) -> None:
        if (old := self._orders.get(draw)) and old.key == order.key:
            old.wanted = True
            return
        self._orders[draw] = order
        if old:
            self._halt(old)
        if not old or order.keep is None or old.keep != order.keep:
            draw(None)

    def _halt(self, order: _Order) -> None:
        if order.job:
            shared_pool().leave(order.job, self.session.wake_from_thread)
            order.job = None

    def cancel_all(self) -> None:
        while self._orders:
            self._halt(self._orders.popitem()[1])

    def _reorder(self) -> None:
        for order in self._orders.values():
            order.wanted = False
        if self.applies:
            self.refresh()
        for draw in [draw for draw, order in self._orders.items() if not order.wanted]:
            self._halt(self._orders.pop(draw))
            draw(None)

    @property
    def busy(self) -> bool:
        """Whether what is on show is behind the state."""
        return self.outdated or any(order.awaited and not order.can_wait for order in self._orders.values())

    @property
    def batches_shown(self) -> int:
        """How many items of its stream lie behind what is on show."""
        return max((order.seen for order in self._orders.values() if order.streams), default=0)

    @property
    def batches_to_repeat(self) -> int:
        """How many items its stream is to reach although the page is paused."""
        return 0

    @property
    def awaits_first_batch(self) -> bool:
        """Whether a simulation has given nothing to show yet. Its first batch comes even while the page is paused."""
        streams = (order for order in self._orders.values() if order.streams)
        return any(not order.seen and not (order.job and order.job.done) for order in streams)

    @property
    def activity(self) -> str:
        """What the reader is waiting for, if anything."""
        if not (self.busy or self.awaits_first_batch):
            return ""
        return "compiling" if is_compiling() else "computing"

    @property
    def error(self) -> str:
        errors = (order.job.error for order in self._orders.values() if order.job)
        return self.failure or next(filter(None, errors), "")

    def mark(self, names: set[str]) -> None:
        if names.intersection(self.follows):
            self.outdated = True
            if "table" in names:
                self.refused.clear()
        if names.intersection(("theme", "present")):
            self._painted = None

    @np.errstate(all="ignore")  # whatever a notebook has told NumPy
    def update(self, flowing: bool) -> float:
        """Catch up with the state, and draw what jobs have posted. Return how soon a stream needs this again.

        Streams go on only while the page is `flowing`: watched, running and not being dragged.
        """
        delay = math.inf
        try:
            if self.shown and self.outdated and self.prepare():
                self.outdated, self.failure, self._painted = False, "", None
                self._reorder()
            visited: set[_Order] = set()
            # A draw may place orders, and a cached result is ready at once.
            while waiting := [item for item in self._orders.items() if item[1] not in visited]:
                draw, order = waiting[0]
                visited.add(order)
                delay = min(delay, self._deliver(draw, order, flowing))
        except Exception as error:
            self.failure, self.outdated = describe_failure(error), False
            self._forget()
        status = (self.activity, self.error)
        if self.shown and self.template and self._painted != status:
            self._painted = status
            self.paint()
        return delay

    def _deliver(self, draw: Draw, order: _Order, flowing: bool) -> float:
        now, current = time.monotonic(), self.shown and not self.outdated and not self.session.is_warm_up
        must_wait = order.job is None and order.can_wait and not shared_pool().knows(order.key)
        if must_wait and current and (rest := self.session.until_calm) > 0:
            return rest
        if order.job is None and current and (order.at_once or self.session.may_work):
            order.job, order.began = order.start(), now
        if (job := order.job) is None:
            return math.inf
        if order.streams:
            least_posts = self.batches_to_repeat if current and self.session.attended else 0
            shared_pool().hold(id(self.session), job, not (current and flowing), least_posts)
        elif not current and not job.done:
            self._halt(order)
        live = order.streams and not job.is_paused and not job.done
        posts, result = job.latest
        is_frozen = job.held and order.seen >= max(job.least_posts, 1)
        if current and posts > order.seen and (now >= order.due or not live) and not is_frozen:
            order.seen, self._painted = posts, None
            # A young curve changes quickly and an old one slowly.
            pace = min(max(_FASTEST_REDRAW, (now - order.began) / 8), _SLOWEST_REDRAW)
            order.due = now + pace * self.session.crowding
            draw(result)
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
        busy = self.busy
        marks = f'class="looks {looks}" aria-busy="{str(busy).lower()}" data-state="{self.session.number}"'
        marks += f' data-component="{self.template}" data-last-input="{self.fragment.last_input}"'
        self.fragment.html = f"<div {marks}>{html}</div>"

    def repaint(self) -> None:
        """Have `refresh` run and the template filled again, after a change outside the state."""
        self.outdated = True
        self.session.wake()

    @np.errstate(all="ignore")
    def _receive(self, name: str, text: str, gesture: str = "") -> None:
        action, _, index = name.partition(":")
        handler = getattr(self, f"on_{settings.attribute(action)}", None)
        self.refused.clear()
        try:
            with self.state.in_gesture(gesture):
                if handler is None:
                    self.change(name, text)
                # With a slow server, an input may have been meant for a table that has since gone.
                elif self.applies or action in self.actions_on_any_table:
                    handler(text, *([parse_count(index, action)] if index else []))
        except InputError as error:
            self.refuse(name, text, str(error))
        except Exception as error:
            self.refuse(name, text, describe_failure(error))
        self.repaint()

    def change(self, name: str, text: str) -> None:
        settings.change(self.state, name, text)

    def on_retry(self, _: str) -> None:
        self._forget()

    def _forget(self) -> None:
        self.cancel_all()
        self._drawn.clear()

    def refuse(self, name: str, text: str, message: str) -> None:
        self.refused[name] = (text[:1000], message)
