"""Writing files so that a crash at any moment leaves the old one or the new one, and a refusal loses nothing."""

import errno
import logging
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from engine.errors import InputError
from engine.messages import quoted, quoted_path

CHECKPOINT_SECONDS = 2.0
_WORK_PER_SAVE = 20  # a large sweep is saved less often, so that saving stays a small share of its time
MOMENT_SECONDS, PATIENCE_SECONDS = 0.5, 5.0  # the wait for a held file, and the wait where giving up is an error
_BUSY = (errno.EAGAIN, errno.EBUSY, errno.ETXTBSY)
_DATA_LOST = (errno.EIO, errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ESTALE)
_log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]
Value = TypeVar("Value")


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
        with _scratch_for(target) as scratch:
            patiently(scratch.touch)
    return target


@contextmanager
def output_file(path: PathLike, *, force: bool = False) -> Iterator[Path]:
    """A scratch path to write to, which becomes `path` when the block ends well. An existing file needs `force`."""
    target = check_output(path, force=force)
    with _reported(target), _scratch_for(target) as scratch:
        yield scratch
        try:
            _put_in_place(scratch, target, PATIENCE_SECONDS)
        except OSError as error:
            raise _unsaved(target, error, _write_spare(target, scratch.read_bytes())) from None


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def patiently(action: Callable[[], Value], seconds: float | None = None) -> Value:
    """Try again while the system refuses, as Windows does while a virus scanner or an indexer holds the file."""
    pause, left = 0.01, MOMENT_SECONDS if seconds is None else seconds
    while True:
        try:
            return action()
        except OSError as error:
            if left <= 0 or not (isinstance(error, PermissionError) or error.errno in _BUSY):
                raise
        time.sleep(min(pause, left))
        pause, left = min(2 * pause, 0.5), left - pause


class Checkpoint:
    """Keeps a file up to date. While that fails, the latest text is in a spare file. With no path it does nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._spare: Path | None = None
        self._due = 0.0
        self._has_warned = False

    def begin(self, text: Callable[[], str]) -> None:
        """The save before any work, whose failure loses nothing."""
        if self._path is not None:
            with self._timed(), _reported(self._path):
                _write(self._path, text().encode(), PATIENCE_SECONDS)

    def save_if_due(self, text: Callable[[], str]) -> None:
        """A save in the middle of the work, whose failure must not end it."""
        if self._path is None or time.monotonic() < self._due:
            return
        with self._timed():
            error = self._try(self._path, text().encode())
        if error and not self._has_warned:
            self._has_warned = True
            spare = f", with a spare copy in {quoted_path(self._spare.parent)}," if self._spare else ""
            _log.warning("%s; the run goes on%s and tries again", _refusal(self._path, error), spare)

    def finish(self, text: Callable[[], str]) -> None:
        """The last save. Its failure says where the text is instead."""
        if self._path is None:
            return
        # The spare comes before the long wait, which the user may cut short.
        data, older = text().encode(), self._spare
        if self._try(self._path, data) is None:
            return
        try:
            _write(self._path, data, PATIENCE_SECONDS)
        except OSError as error:
            if older is not None and self._spare == older:
                raise InputError(f"{_refusal(self._path, error)}; an earlier save is in {quoted_path(older)}") from None
            raise _unsaved(self._path, error, self._spare) from None
        self._keep(None)

    def _try(self, path: Path, data: bytes) -> OSError | None:
        try:
            _write(path, data, MOMENT_SECONDS)
        except OSError as error:
            self._keep(_write_spare(path, data) or self._spare)
            return error
        self._keep(None)
        return None

    def _keep(self, spare: Path | None) -> None:
        if self._spare is not None and self._spare != spare:
            _remove(self._spare)
        self._spare = spare

    @contextmanager
    def _timed(self) -> Iterator[None]:
        began = time.monotonic()
        yield
        self._due = began + max(CHECKPOINT_SECONDS, _WORK_PER_SAVE * (time.monotonic() - began))


def _write(path: Path, data: bytes, patience: float) -> None:
    with _scratch_for(path) as scratch:
        patiently(partial(scratch.write_bytes, data), patience)
        _put_in_place(scratch, path, patience)


@contextmanager
def _scratch_for(path: Path) -> Iterator[Path]:
    """An unused name in the same folder, with the same suffix."""
    target = path.resolve()
    scratch = target.with_name(f".mushrooms-{secrets.token_hex(4)}{target.suffix[:8]}")
    try:
        yield scratch
    finally:
        _remove(scratch)


def _put_in_place(scratch: Path, path: Path, patience: float) -> None:
    target = path.resolve()
    _flush(scratch, patience)
    with suppress(OSError):  # a new file, or a disk without permissions
        shutil.copymode(target, scratch)
    patiently(partial(scratch.replace, target), patience)


def _flush(path: Path, patience: float) -> None:
    try:
        with patiently(partial(path.open, "ab"), patience) as file:
            os.fsync(file.fileno())
    except OSError as error:
        # Some network and cloud disks can't flush on request, and their files are sound all the same.
        if error.errno in _DATA_LOST:
            raise


def _remove(path: Path) -> None:
    with suppress(OSError):  # a file left over is no reason to fail
        patiently(partial(path.unlink, missing_ok=True))


def _write_spare(path: Path, data: bytes) -> Path | None:
    """A new file, so that no rename is needed, in the first of three folders that takes it."""
    name = f"{path.stem[:40]}-spare-{secrets.token_hex(3)}{path.suffix[:8]}"
    for folder in (lambda: path.absolute().parent, Path.home, tempfile.gettempdir):
        with suppress(OSError, RuntimeError):  # the second is for a user with no home
            spare = Path(folder(), name)
            file: Any = patiently(partial(spare.open, "xb"))
            try:
                with file:
                    file.write(data)
                _flush(spare, MOMENT_SECONDS)
            except OSError:
                _remove(spare)
                raise
            return spare
    return None


def _refusal(path: Path, error: OSError) -> str:
    cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror or "failed"
    return f"cannot write {quoted_path(path)}: {cause.lower()}"


def _unsaved(path: Path, error: OSError, spare: Path | None) -> InputError:
    rescue = f"it is saved as {quoted_path(spare)} instead" if spare else "no other folder took it either"
    return InputError(f"{_refusal(path, error)}; {rescue}")


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(_refusal(path, error)) from None
