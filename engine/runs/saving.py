"""Writing files so that a crash at any moment leaves either the old one or the new one."""

import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.errors import InputError
from engine.messages import quoted, quoted_path

CHECKPOINT_SECONDS = 2.0
_WORK_PER_SAVE = 20  # a large sweep is saved less often, so that saving stays a small share of its time

PathLike = str | os.PathLike[str]


def as_path(path: object) -> Path:
    text = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"expected the path of a file, not {quoted(path)}")
    return Path(os.path.expanduser(text))  # noqa: PTH111 - Path.expanduser raises for an unknown ~name


def check_output(path: PathLike, *, force: bool = False) -> Path:
    """The path, once it is known that a file can be written there. An existing file needs `force`."""
    target = as_path(path)
    if not isinstance(force, bool):
        raise InputError(f"force must be True or False, not {quoted(force)}")
    with _reported(target):
        if os.fspath(path).endswith(("/", os.sep)) or (target.exists() and not target.is_file()):
            raise InputError(f"cannot write {quoted_path(target)}: it is a folder or a device; name a file")
        if target.exists() and not force:
            raise InputError(f"{quoted_path(target)} exists; choose another name, or use --force to overwrite it")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {quoted_path(target)}: it is read-only")
        tempfile.TemporaryFile(dir=target.resolve().parent).close()
    return target


@contextmanager
def output_file(path: PathLike, *, force: bool = False) -> Iterator[Path]:
    """A scratch path to write to, which becomes `path` when the block ends well. An existing file needs `force`."""
    with replacing(check_output(path, force=force)) as scratch:
        yield scratch


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path with the same suffix. When the block ends without error, it takes the place of `path`."""
    with _reported(as_path(path)):
        target = as_path(path).resolve()
        scratch = target.with_name(f".mushrooms-{secrets.token_hex(4)}{target.suffix[:8]}")
        try:
            yield scratch
            with scratch.open("ab") as file:
                os.fsync(file.fileno())
            with suppress(OSError):  # a new file, or a disk without permissions
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


class Checkpoint:
    """Keeps the file of a run up to date. With no path it does nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._due = 0.0

    def save(self, text: Callable[[], str]) -> None:
        if self._path is None:
            return
        began = time.monotonic()
        write_text(self._path, text())
        self._due = began + max(CHECKPOINT_SECONDS, _WORK_PER_SAVE * (time.monotonic() - began))

    def save_if_due(self, text: Callable[[], str]) -> None:
        if time.monotonic() >= self._due:
            self.save(text)


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"cannot write {quoted_path(path)}: its folder does not exist") from None
    except OSError as error:
        raise InputError(f"cannot write {quoted_path(path)}: {(error.strerror or 'failed').lower()}") from None
