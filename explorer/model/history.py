"""Undo and redo."""

import time
from collections import deque
from typing import Generic, TypeVar

T = TypeVar("T")
_GESTURE_SECONDS = 0.7
_DEPTH = 100


class History(Generic[T]):
    """The values that something has had, with one step for each gesture."""

    def __init__(self, present: T) -> None:
        self.past, self.present, self.future = deque[T](maxlen=_DEPTH), present, list[T]()
        self._gesture: str | None = None
        self._changed_at = 0.0

    def record(self, value: T, gesture: str = "") -> None:
        """Changes of one named gesture are one step. So are unnamed ones in quick succession, as from a script."""
        if value != self.present:
            now = time.monotonic()
            if gesture != self._gesture or (not gesture and now - self._changed_at > _GESTURE_SECONDS):
                self.past.append(self.present)
            self.future, self._gesture, self._changed_at = [], gesture, now
            if self.past and self.past[-1] == value:  # the gesture has come back to where it began
                self.past.pop()
                self._gesture = None
        self.present = value

    def back(self) -> T:
        if self.past:
            self.future.append(self.present)
            self.present, self._gesture = self.past.pop(), None
        return self.present

    def forward(self) -> T:
        if self.future:
            self.past.append(self.present)
            self.present, self._gesture = self.future.pop(), None
        return self.present
