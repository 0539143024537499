"""A component that takes a file from the browser, which sends it as assets/js/upload.js says."""

import base64
import binascii
from collections.abc import Callable
from typing import Any, ClassVar

from engine import InputError, limits
from explorer.model.state import State
from explorer.runtime.component import Component
from explorer.runtime.logs import engine_warnings
from explorer.text.wording import quoted

_TOO_LARGE, _UNREADABLE = "!", "?"  # what the browser sends in place of such a file


def _read(read: Callable[[bytes, str], Any], name: str, encoded: str, limit: int) -> tuple[Any, list[str]]:
    with engine_warnings() as warnings:
        try:
            content = read(_decoded(name, encoded, limit), name)
        except InputError as error:
            content = error
    return content, warnings


def _decoded(name: str, encoded: str, limit: int) -> bytes:
    if encoded == _UNREADABLE:
        raise InputError(f"cannot read {quoted(name)}: the browser could not open it")
    try:
        return bytes(limit + 1) if encoded == _TOO_LARGE else base64.b64decode(encoded)
    except binascii.Error:
        raise InputError(f"cannot read {quoted(name)}: it was damaged on its way from the browser") from None


class Uploading(Component):
    """`reading` is the name of the file that a worker is reading. Afterwards there may be `trouble` or `warnings`."""

    limit: ClassVar[int]  # bytes

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        self.reading = ""
        self._pieces: list[str] = []
        self._upload = ""
        self.forget_file()

    @staticmethod
    def read(data: bytes, name: str) -> Any:
        """What a file holds. This runs on a worker."""
        raise NotImplementedError

    def take(self, content: Any, name: str) -> None:
        """Bring what `read` gave into the state."""
        raise NotImplementedError

    def report(self, error: InputError, name: str) -> None:
        self.trouble = str(error)

    def forget_file(self) -> None:
        """Drop all that is said of the last file."""
        self.trouble = ""
        self.warnings: list[str] = []

    def refresh(self) -> None:
        if self.reading:
            file = self.reading, self._upload, self.limit
            self.compute(self._receive_content, _read, self.read, *file, at_once=True, is_cached=False)

    def on_piece(self, text: str, index: int) -> None:
        """Collect one piece of a file, in base64. Of a file far above the limit, the rest is dropped."""
        del self._pieces[index:]
        if sum(map(len, self._pieces)) < 2 * self.limit:
            self._pieces.append(text)

    def on_open(self, text: str) -> None:
        name, _, trouble = text.partition("/")
        self._upload, self._pieces = trouble or "".join(self._pieces), []
        self.reading = "".join(filter(str.isprintable, name[: limits.LABEL_MAX])) or "the file"
        self.forget_file()

    def _receive_content(self, upload: tuple[Any, list[str]] | None) -> None:
        if upload is None:
            return
        content, self.warnings = upload
        name, self.reading, self._upload = self.reading, "", ""
        try:
            if isinstance(content, InputError):
                raise content
            self.take(content, name)
        except InputError as error:
            self.report(error, name)
        self.repaint()
