"""Whether numba is at work, so that the page can say why it waits."""

from numba.core import event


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
