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
from typing import Any

from engine.errors import InputError
from engine.messages import quoted, quoted_path
from engine.runs.locking import sole_writer
from engine.runs.paths import MOMENT_SECONDS, PathLike, as_path, patiently, real_path, remove

CHECKPOINT_SECONDS = 2.0
_WORK_PER_SAVE = 20  # a large sweep is saved less often, so that saving stays a small part of its time
PATIENCE_SECONDS = 5.0  # the wait for a held file, where giving up is an error
_DATA_LOST = (errno.EIO, errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ESTALE)
_log = logging.getLogger(__name__)


def check_output(path: PathLike, *, force: bool = False) -> Path:
    """The path, once it is known that a file can be written there. An existing file needs `force`."""
    target = as_path(path)
    if not isinstance(force, bool):
        raise InputError(f"force must be True or False, not {quoted(force)}")
    with reported(target):
        real = real_path(target)
        if os.fspath(path).endswith(("/", os.sep)) or (target.exists() and not target.is_file()):
            raise InputError(f"cannot write {quoted_path(target)}: it is a folder or a device; name a file")
        if target.exists() and not force:
            raise InputError(f"{quoted_path(target)} exists; choose another name, or use --force to overwrite it")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {quoted_path(target)}: it is read-only")
        with _scratch_for(real) as scratch:
            patiently(scratch.touch)
    return target


@contextmanager
def claimed(path: PathLike, *, force: bool = False) -> Iterator[Path]:
    """The checked path, which nobody else may write until the block ends."""
    with sole_writer(as_path(path)):
        yield check_output(path, force=force)


@contextmanager
def output_file(path: PathLike, *, force: bool = False) -> Iterator[Path]:
    """A scratch path to write to, which becomes `path` when the block ends well. An existing file needs `force`."""
    with claimed(path, force=force) as target, reported(target), _scratch_for(real := real_path(target)) as scratch:
        yield scratch
        try:
            _put_in_place(scratch, real, PATIENCE_SECONDS)
        except OSError as error:
            raise _unsaved(target, error, _write_spare(target, scratch.read_bytes())) from None


class Checkpoint:
    """Keeps a file up to date. While that fails, the latest text is in a spare file. With no path it does nothing."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        if path is not None:
            # Found once, so that it stays the locked file when a link or the working folder changes.
            with reported(path):
                self._real = real_path(path)
        self._spare: Path | None = None
        self._due = 0.0
        self._has_warned = False

    def begin(self, text: Callable[[], str]) -> None:
        """The save before any work, whose failure loses nothing."""
        if self._path is not None:
            with self._timed(), reported(self._path):
                _write(self._real, text().encode(), PATIENCE_SECONDS)

    def save_if_due(self, text: Callable[[], str]) -> None:
        """A save in the middle of the work, whose failure must not end it."""
        if self._path is None or time.monotonic() < self._due:
            return
        with self._timed():
            error = self._try(text().encode())
        if error and not self._has_warned:
            self._has_warned = True
            spare = f", with a spare copy in {quoted_path(self._spare.parent)}," if self._spare else ""
            _log.warning("%s; the run goes on%s and tries again", _refusal(self._path, error), spare)

    def finish(self, text: Callable[[], str]) -> None:
        """The last save. Its failure says where the text is instead."""
        if self._path is None:
            return
        # The spare comes before the long wait, which the user may cut short.
        data = text().encode()
        older = self._spare
        if self._try(data) is None:
            return
        try:
            _write(self._real, data, PATIENCE_SECONDS)
        except OSError as error:
            if older is not None and self._spare == older:
                raise InputError(f"{_refusal(self._path, error)}; an earlier save is in {quoted_path(older)}") from None
            raise _unsaved(self._path, error, self._spare) from None
        self._keep(None)

    def _try(self, data: bytes) -> OSError | None:
        """Write the file, or else a spare one, and return what kept it from the first."""
        try:
            _write(self._real, data, MOMENT_SECONDS)
        except OSError as error:
            self._keep(_write_spare(self._real, data) or self._spare)
            return error
        self._keep(None)
        return None

    def _keep(self, spare: Path | None) -> None:
        """Make this the only spare file."""
        if self._spare is not None and self._spare != spare:
            remove(self._spare)
        self._spare = spare

    @contextmanager
    def _timed(self) -> Iterator[None]:
        """Time a save, and set when the next is due."""
        began = time.monotonic()
        yield
        self._due = began + max(CHECKPOINT_SECONDS, _WORK_PER_SAVE * (time.monotonic() - began))


def _write(path: Path, data: bytes, patience: float) -> None:
    with _scratch_for(path) as scratch:
        patiently(partial(scratch.write_bytes, data), patience)
        _put_in_place(scratch, path, patience)


@contextmanager
def _scratch_for(target: Path) -> Iterator[Path]:
    """An unused name in the same folder, with the same suffix."""
    scratch = target.with_name(f".mushrooms-{secrets.token_hex(4)}{target.suffix[:8]}")
    try:
        yield scratch
    finally:
        remove(scratch)


def _put_in_place(scratch: Path, target: Path, patience: float) -> None:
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
                remove(spare)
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
def reported(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write a file into the user's error."""
    try:
        yield
    except OSError as error:
        raise InputError(_refusal(path, error)) from None
